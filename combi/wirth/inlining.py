"""Puts the rules that were made up for a combi parser back into the rules that use them, where that stays readable."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from functools import partial

from combi.grammar.graph import postorder
from combi.wirth import tree
from combi.wirth.tree import MAX_NESTING, Expression, Name

_MOST_COPIED = 200  # parts, for each rule; parts that each use the one before twice would double the text every time


def inlined(bodies: dict[str, Expression], made_up: Collection[str]) -> dict[str, Expression]:
    """The same language. A rule in `made_up` stays only if it recurses, is large and used often, or lies too deep."""
    bodies = {name: tree.rewritten(body, partial(_as_list, made_up)) for name, body in bodies.items()}
    bodies |= {name: _as_loop(Name(name), bodies[name]) for name in made_up}
    count = Counter(name for body in bodies.values() for name in _names_in(body))
    substitutes: dict[Expression, Expression] = {}

    def substitute(expression: Expression) -> Expression:
        match expression:
            case Name():
                return substitutes.get(expression, expression)
            case tree.Sequence(items):
                return tree.sequence(items)
            case tree.Choice(options):
                return tree.choice(inner for option in options for inner in _options(option))
        return expression

    def made_up_in(name: str) -> list[str]:
        return [used for used in _names_in(bodies[name]) if used in made_up]

    # A rule that is used before its own turn is on a cycle.
    still_used: set[str] = set()
    for name in [*postorder(made_up, made_up_in), *(name for name in bodies if name not in made_up)]:
        body = bodies[name] = tree.rewritten(bodies[name], substitute)
        still_used.update(made_up_in(name))
        is_small = (count[name] - 1) * tree.written_out_size(body) <= _MOST_COPIED
        if name in made_up and name not in still_used and is_small and tree.nesting(body) <= MAX_NESTING // 2:
            substitutes[Name(name)] = body
    return bodies


def _names_in(expression: Expression) -> list[str]:
    return [part.name for part in tree.walk(expression) if isinstance(part, Name)]


def _options(expression: Expression) -> tuple[Expression, ...]:
    return expression.options if isinstance(expression, tree.Choice) else (expression,)


def _before(last: Expression, expression: Expression) -> Expression | None:
    """What comes before `last`, if every option of `expression` ends with it."""
    options = _options(expression)
    starts = [each.items[:-1] for each in options if isinstance(each, tree.Sequence) and each.items[-1:] == (last,)]
    return tree.choice(map(tree.sequence, starts)) if len(starts) == len(options) else None


def _as_list(made_up: Collection[str], expression: Expression) -> Expression:
    r"""`a { "+" a | "-" a }`, a level of an operator table, as `( a \ "+" | "-" )`, which needs `a` only once."""
    match expression:
        case tree.Sequence((Name(name) as operand, tree.Repetition(steps, 0, None), *rest)) if name in made_up:
            if operators := _before(operand, steps):
                return tree.sequence([tree.Separated(operand, operators), *rest])
    return expression


def _as_loop(rule: Name, body: Expression) -> Expression:
    r"""`x = ( "-" x | a ) [ "^" x ]`, a level of prefix or right operators, as `( { "-" } a \ "^" )`."""
    match body:
        case tree.Sequence((*head, tree.Option(steps))) if operators := _before(rule, steps):
            return tree.Separated(_with_prefixes(rule, tree.sequence(head)), operators)
    return _with_prefixes(rule, body)


def _with_prefixes(rule: Name, operand: Expression) -> Expression:
    prefixes = [prefix for option in _options(operand) if (prefix := _before(rule, option))]
    others = [option for option in _options(operand) if not _before(rule, option)]
    return tree.sequence([tree.Repetition(tree.choice(prefixes)), tree.choice(others)]) if prefixes else operand
