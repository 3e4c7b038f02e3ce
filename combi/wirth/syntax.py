"""The syntax of Wirth notation."""

from __future__ import annotations

import re
import unicodedata
import warnings
from functools import reduce
from typing import NamedTuple

from combi import (
    Parser,
    Spanned,
    fix,
    literal,
    many,
    not_,
    optional,
    or_,
    regex,
    separated,
    spaced,
    spanned,
    then,
    tight,
    whitespace,
)
from combi.wirth import tree
from combi.wirth.tree import Expression

_LETTER = r"[\w\u0300-\u036f-]"  # an accent may be a character of its own
NAME = re.compile(rf"(?![εϵ](?!{_LETTER}))[^\W\d]{_LETTER}*")
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t", "\\": "\\", '"': '"', "'": "'"}


class Definition(NamedTuple):
    """`name = a | b .`, as it was written."""

    name: tree.Name
    alternatives: list[Spanned[Expression]]


_code = regex("x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U00(?:0[0-9a-fA-F]|10)[0-9a-fA-F]{4}")
_code_escape = "\\" >> _code.apply(lambda code: chr(int(code[1:], 16)))
_other_escape = "\\" >> regex(r"[^\r\n]").apply(lambda letter: _ESCAPES.get(letter, "\\" + letter))


def _quoted(quote: str) -> Parser[str]:
    pieces = many(or_(regex(rf"[^{quote}\\\r\n]+"), literal(2 * quote).to(quote), _code_escape, _other_escape))
    closing = fix(f'this terminal needs a closing {quote} on its line (a backslash is written "\\\\")', quote)
    return tight(quote >> pieces << closing).apply("".join)


def _compile(source: str) -> re.Pattern[str] | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            return re.compile(source)
    except (re.error, OverflowError, RecursionError, ValueError):
        return None


def is_range(ends: tuple[str, str]) -> bool:
    low, high = ends
    return len(low) == len(high) == 1 and low <= high


def _group(item: Expression, separator: Expression | None) -> Expression:
    return item if separator is None else tree.Separated(item, separator)


comment = or_(
    tight("(*" >> fix("this comment is never closed with *)", regex(r"(?s).*?\*\)"))),
    tight("/*" >> fix("this comment is never closed with */", regex(r"(?s).*?\*/"))),
).named("comment")
skip = whitespace | comment

name = regex(NAME).apply(lambda text: unicodedata.normalize("NFC", text)).named("name")
quoted = (_quoted('"') | _quoted("'")).named("terminal")
tag_name = regex(rf"{_LETTER}+").named("tag")
tag = "^" >> tag_name

_defined_as = or_("=", "::=")
_dots = or_("…", "...", "..")
_empty = regex(rf"#|[εϵ](?!{_LETTER})").to(tree.EMPTY).named("ε")
_literal = quoted.apply(lambda text: tree.Literal(text) if text else tree.EMPTY)
# Unlike `ahead`, this keeps the dots out of what is expected after every terminal.
_range = not_(not_(quoted >> _dots)) >> fix(
    'a range goes from one character to a later one, as in "a" … "z"',
    then(quoted << _dots, quoted).where(is_range, "not a range"),
).combine(tree.Range)
_regex_source = regex(r"(?:\[\^?\]?(?:[^\]\\\r\n]|\\.)*+\]|[^/\\\r\n]|\\.)++")
_pattern = tight(
    "/"
    >> fix("this is not a valid regular expression", _regex_source.apply(_compile).where(bool, "not a regex"))
    << fix("this regular expression needs a closing / on its line", "/")
).named("regex")


def _use_of(name: Parser[str]) -> Parser[tree.Name]:
    return spanned(name).apply(lambda found: tree.Name(found.value, found.start))


def term_of(name: Parser[str] = name, tag: Parser[str] = tag) -> Parser[Expression]:
    """One alternative. Another notation passes its own `name`, to keep its keywords out, and its own `tag`.

    It skips nothing by itself: run it inside `spaced(..., skip)`.
    """

    def term(itself: Parser[Expression]) -> Parser[Expression]:
        inside = separated(itself, "|", min=1).apply(tree.choice).named("expression")
        symbol: Parser[Expression] = or_(
            not_(name >> _defined_as) >> _use_of(name),  # so that a missing "." is reported where it belongs
            _range,
            _literal,
            _pattern.apply(tree.Pattern),  # type: ignore[arg-type]
            _empty,
            ("(" >> then(inside, optional("\\" >> inside)) << ")").combine(_group),
            ("[" >> inside << "]").apply(tree.Option),
            ("{" >> inside << "}").apply(tree.Repetition),
        ).named("symbol")
        factor = then(symbol, many(tag)).combine(lambda item, tags: reduce(tree.Tagged, tags, item))
        return separated(factor, optional(",")).apply(tree.sequence).named("term")

    return fix(term)


def expression_of(name: Parser[str] = name, tag: Parser[str] = tag) -> Parser[Expression]:
    """Alternatives with `|` between. The arguments are those of `term_of`."""
    return separated(term_of(name, tag), "|", min=1).apply(tree.choice)


_alternatives = separated(spanned(term_of()), "|", min=1)
definition = then(_use_of(name) << _defined_as, _alternatives << or_(".", ";")).combine(Definition).named("rule")
grammar = spaced(many(definition, min=1), skip)


# The notation cannot say that a rule is tight, so a comment that begins a line may hold the option.
_tight_names = regex(r"(?<![^\r\n])[ \t]*\(\* --tight ") >> many(name | regex("[^*]").to("")) << "*)"
_no_names: Parser[list[str]] = or_(comment, quoted, _pattern).to([])  # whatever else may hold the same text
tight_comment = _tight_names.apply(lambda found: list(filter(None, found))) | _no_names
"""To `scan` a valid grammar with."""
