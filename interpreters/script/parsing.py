"""The combi parser that a SYNTAX module describes.

It yields a LAMB expression and not a value, so that a parsed program can go to any back end.
"""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from combi import (
    ParseError,
    Parser,
    Source,
    ahead,
    forward,
    keyword,
    literal,
    many,
    not_,
    optional,
    or_,
    regex,
    spaced,
    spanned,
    text,
    then,
    tight,
    whitespace,
)
from interpreters.lamb.spelling import has_list_mark, split_name
from interpreters.lamb.tree import Constant, List, Name, Tree
from interpreters.script.grammars import Grammar
from interpreters.script.tree import Alternative, Rule, Terminal


def parse(grammar: Grammar, start: str, source: Source) -> Tree:
    """Ordered choice is fast, but rules are written as BNF, so the longest matches get a try if it fails."""
    errors = []
    for choice in or_, _longest:
        try:
            return _parser(grammar, start, choice).parse(source.text, filename=source.filename)
        except ParseError as error:
            errors.append(error)
    raise max(errors, key=lambda error: error.offset)


def _parser(grammar: Grammar, start: str, choice: Callable[..., Parser[Tree]]) -> Parser[Tree]:
    rules = {name: forward(name) for name in grammar.rules}
    phrases = [alternative for rule in grammar.rules.values() if not rule.lexical for alternative in rule.alternatives]
    reserved = {
        item.text for each in phrases for item in each.items if isinstance(item, Terminal) and _is_word(item.text)
    }

    def token(name: str) -> Parser[Tree]:
        reserved_word = text(rules[name]).where(reserved.__contains__, "a reserved word")
        return (not_(reserved_word) >> tight(rules[name])).named(name)

    phrase_items = {name: token(name) if rule.lexical else rules[name] for name, rule in grammar.rules.items()}
    for name, rule in grammar.rules.items():
        known = rules if rule.lexical else phrase_items
        left_recursive: list[Parser[Tree]] = []
        others: list[Parser[Tree]] = []
        for each in _in_order(grammar, rule):
            (left_recursive if _starts_with(grammar, each, name) else others).append(
                _alternative(grammar, each, rule, known)
            )
        # Under the longest match `exp "-" exp` would associate to the right, so left recursion is always in order.
        rules[name].define(or_(*left_recursive, choice(*others)))
    # A rule that matched nothing would keep white space from being tried.
    skipped = [text(rules[name.text]).where(bool, "") for name in grammar.skipped]
    return spaced(phrase_items[start], or_(*skipped, whitespace))


def _starts_with(grammar: Grammar, alternative: Alternative, rule: str) -> bool:
    match alternative.items:
        case [Name(text) as first, *_]:
            return grammar.rule_for(first) == rule and not has_list_mark(text)
    return False


def _in_order(grammar: Grammar, rule: Rule) -> list[Alternative]:
    """The alternatives as written, except that none may come before one that it would always cut short."""

    def spelled(alternative: Alternative) -> str:
        return "".join(
            f"\0{grammar.rule_for(item)}{split_name(item.text).marks}\0"
            if isinstance(item, Name)
            else f"\0{item}\0"
            if item.negated
            else item.text + (f"\0{item.last}{item.marks}\0" if item.last or item.marks else "")
            for item in alternative.items
        )

    ordered: list[tuple[str, Alternative]] = []
    for alternative in rule.alternatives:
        mine = spelled(alternative)
        shorter = [at for at, (other, _) in enumerate(ordered) if mine.startswith(other) and mine != other]
        ordered.insert(min(shorter, default=len(ordered)), (mine, alternative))
    return [alternative for _, alternative in ordered]


def _alternative(grammar: Grammar, alternative: Alternative, rule: Rule, known: dict[str, Any]) -> Parser[Tree]:
    sequence = then(*[_item(grammar, item, rule, known) for item in alternative.items])
    build = grammar.builds[id(alternative)]
    if build is None:
        return text(sequence).apply(Constant)
    kept = [index for index, item in enumerate(alternative.items) if isinstance(item, Name)]
    return sequence.apply(lambda values: build([values[index] for index in kept]))


def _item(grammar: Grammar, item: Terminal | Name, rule: Rule, known: dict[str, Any]) -> Parser[Any]:
    parser: Parser[Any]
    if isinstance(item, Name):
        parser, marks = known[grammar.rule_for(item)], split_name(item.text).marks
    elif item.last is not None:
        parser, marks = regex(f"[{re.escape(item.text)}-{re.escape(item.last)}]"), item.marks
        parser = parser.named(f"{item.text!r} .. {item.last!r}")
    else:
        parser, marks = (keyword if _is_word(item.text) and not rule.lexical else literal)(item.text), item.marks
    if isinstance(item, Terminal) and item.negated:
        parser = not_(parser) >> regex(r"(?s:.)").named("character")
    for mark in marks:
        parser = many(parser, min=int(mark == "+")).apply(lambda items: List(tuple(items)))
    return parser


def _is_word(terminal: str) -> bool:
    return re.fullmatch(r"[^\W\d](?:.*\w)?", terminal) is not None


def _longest(*alternatives: Parser[Tree]) -> Parser[Tree]:
    """The first of the alternatives that reach furthest."""
    if len(alternatives) < 2:
        return or_(*alternatives)
    ends = then(*[optional(ahead(spanned(each)).apply(lambda found: found.end), -1) for each in alternatives])
    return or_(*[ends.where(partial(_is_furthest, index), "") >> each for index, each in enumerate(alternatives)])


def _is_furthest(index: int, ends: tuple[int, ...]) -> bool:
    return ends[index] == max(ends)
