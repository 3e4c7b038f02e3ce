"""Makes a combi parser, with ordered choice, of a Wirth grammar."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

from combi import (
    Parser,
    eof,
    forward,
    keyword,
    literal,
    many,
    optional,
    or_,
    regex,
    spaced,
    succeed,
    then,
    tight,
    whitespace,
)
from combi import text as text_of
from combi.parser import node_of
from combi.wirth import tree
from combi.wirth.derivation import Tree, events, new_tree
from combi.wirth.reader import undefined_uses
from combi.wirth.tokens import Keywords
from combi.wirth.tree import Expression, Grammar
from combi.words import is_word_character

_OUTSIDE_WORD = regex(r"(?<!\w)|(?!\w)")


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
    parser = WirthParser(node_of(as_top(grammar, rule_parsers(grammar), grammar.start)))
    parser.grammar = grammar
    return parser


def as_top(grammar: Grammar, rules: dict[str, Parser[Tree]], name: str) -> Parser[Tree]:
    """The rule `name` with the grammar's skipping around it."""
    if name in grammar.tight:
        return rules[name]
    return spaced(rules[name], or_(*(rules[each] for each in grammar.skip), whitespace) if grammar.skip else whitespace)


def rule_parsers(grammar: Grammar) -> dict[str, Parser[Tree]]:
    """A parser for each rule, used or not. One for a rule that is not defined stays an undefined `forward`."""
    rules = {name: forward(name) for name in (*grammar.rules, *(use.name for _, use in undefined_uses(grammar)))}
    # Tightness goes around the rule, not inside it, so that a left-recursive rule meets itself under the same skip.
    uses: dict[str, Parser[Tree]] = {
        name: tight(rule) if name in grammar.tight else rule for name, rule in rules.items()
    }
    keywords = Keywords(grammar) if grammar.keywords else None
    tokens = {name: tight((uses[name] << _OUTSIDE_WORD).named(name)) for name in grammar.tight}
    outside = uses | {name: _unreserved(token, keywords) for name, token in tokens.items() if keywords}
    for name, productions in grammar.rules.items():
        is_spaced = keywords and name in keywords.spaced_rules
        build = partial(_build, rules=outside, keywords=keywords) if is_spaced else partial(_build, rules=uses)
        alternatives = (build(each.expression).apply(partial(_node, name, each.number)) for each in productions)
        rules[name].define(or_(*alternatives))
    return uses


def _build(expression: Expression, rules: dict[str, Parser[Tree]], keywords: Keywords | None = None) -> Parser[Any]:
    """Its value is texts, trees and tags in nested lists and tuples, for `_node` to flatten."""
    if isinstance(expression, tree.Difference):
        excluded = optional(then(_build(expression.excluded, rules), eof))
        return _build(expression.items[0], rules, keywords).where(partial(_is_not, excluded), "this is excepted")
    parts = [_build(part, rules, keywords) for part in tree.parts(expression)]
    match expression:
        case tree.Literal(text, ignore_case) if keywords and is_word_character(text[-1]):
            return text_of(keyword(text, ignore_case=True)) if ignore_case else keyword(text)
        case tree.Literal(text, False):
            return literal(text)
        case tree.Pattern() if keywords:
            return _unreserved(regex(expression.regex), keywords)
        case tree.Literal() | tree.Range() | tree.Pattern():
            return regex(expression.regex)
        case tree.Name(name):
            return rules[name]
        case tree.Sequence() | tree.Remark():
            return then(*parts)
        case tree.Choice():
            return or_(*parts)
        case tree.Option():
            return optional(parts[0])
        case tree.Repetition(_, least, most):
            return many(parts[0], min=least, max=most)
        case tree.Separated():
            item, separator = parts
            return then(item, many(then(separator, item)))
        case tree.Tagged(_, tag):
            return then(parts[0], succeed(_Tag(tag)))


def _unreserved(token: Parser[Any], keywords: Keywords) -> Parser[Any]:
    return token.where(partial(_is_allowed, keywords), "this is a keyword")


def _is_allowed(keywords: Keywords, value: Any) -> bool:
    return keywords.allows(_leaves_of(value))


def _is_not(excluded: Parser[Any], value: Any) -> bool:
    return excluded.parse_prefix(_leaves_of(value))[0] is None


def _leaves_of(value: Any) -> str:
    return "".join(text for kind, text, _ in events(_node("", 0, value)) if kind == "leaf")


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
    return new_tree(rule, children, alternative, tuple(tags))
