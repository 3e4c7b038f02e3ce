"""Makes a combi parser, with ordered choice, of a Wirth grammar."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

from combi import Parser, forward, literal, many, optional, or_, regex, spaced, succeed, then, tight
from combi.parser import node_of
from combi.wirth import tree
from combi.wirth.derivation import Tree
from combi.wirth.reader import undefined_uses
from combi.wirth.tree import Expression, Grammar


class WirthParser(Parser[Tree]):
    """Remembers its grammar, whose tags and unused rules are no part of the parser, for the tools."""

    grammar: Grammar

    def __getstate__(self) -> tuple[Any, ...]:
        return super().__getstate__(), self.grammar

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        inherited, self.grammar = state
        super().__setstate__(inherited)


class _Tag(NamedTuple):
    name: str


def parser_of(grammar: Grammar) -> WirthParser:
    start = rule_parsers(grammar)[grammar.start]
    parser = WirthParser(node_of(start if grammar.start in grammar.tight else spaced(start)))
    parser.grammar = grammar
    return parser


def rule_parsers(grammar: Grammar) -> dict[str, Parser[Tree]]:
    """A parser for each rule, used or not. One for a rule that is not defined stays an undefined `forward`."""
    rules = {name: forward(name) for name in (*grammar.rules, *(use.name for _, use in undefined_uses(grammar)))}
    # Tightness goes around the rule, not inside it, so that a left-recursive rule meets itself under the same skip.
    uses: dict[str, Parser[Tree]] = {
        name: tight(rule) if name in grammar.tight else rule for name, rule in rules.items()
    }
    for name, productions in grammar.rules.items():
        alternatives = (_build(each.expression, uses).apply(partial(_node, name, each.number)) for each in productions)
        rules[name].define(or_(*alternatives))
    return uses


def _build(expression: Expression, rules: dict[str, Parser[Tree]]) -> Parser[Any]:
    """Its value is texts, trees and tags in nested lists and tuples, for `_node` to flatten."""
    parts = [_build(part, rules) for part in tree.parts(expression)]
    match expression:
        case tree.Literal(text):
            return literal(text)
        case tree.Range() | tree.Pattern():
            return regex(expression.regex)
        case tree.Name(name):
            return rules[name]
        case tree.Sequence() | tree.Remark():
            return then(*parts)
        case tree.Choice():
            return or_(*parts)
        case tree.Option():
            return optional(parts[0])
        case tree.Repetition():
            return many(parts[0])
        case tree.Separated():
            item, separator = parts
            return then(item, many(then(separator, item)))
        case tree.Tagged(_, tag):
            return then(parts[0], succeed(_Tag(tag)))


def _node(rule: str, alternative: int, value: Any) -> Tree:
    children: list[Tree | str] = []
    tags: list[tuple[int, str]] = []
    pending = [value]
    while pending:
        part = pending.pop()
        kind = type(part)
        if kind is tuple or kind is list:
            pending += reversed(part)
        elif kind is _Tag:
            tags.append((len(children), part.name))
        elif part:
            children.append(part)
    return Tree(rule, children, alternative=alternative, tags=tuple(tags))
