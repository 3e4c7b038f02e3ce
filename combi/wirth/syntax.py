"""The syntax of Wirth notation, and the pieces that the other notations share with it."""

from __future__ import annotations

import re
import unicodedata
import warnings
from functools import partial, reduce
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
    text,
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


def literal_of(text: str, ignore_case: bool = False) -> Expression:
    return tree.Literal(text, ignore_case and text.lower() != text.upper()) if text else tree.EMPTY


def use_of(name: Parser[str]) -> Parser[tree.Name]:
    return spanned(name).apply(lambda found: tree.Name(found.value, found.start))


def prose_of(text: Parser[str]) -> Parser[tree.Name]:
    return spanned(text).apply(lambda found: tree.Prose(" ".join(found.value.split()), found.start))


def counted(bounds: Parser[tuple[int, int | None]], item: Parser[Expression]) -> Parser[Expression]:
    """`item`, perhaps after the least and the most times that it may occur."""
    in_order = bounds.where(lambda pair: pair[1] is None or pair[0] <= pair[1], "not in order")
    checked = not_(not_(bounds)) >> fix("the least count is above the greatest", in_order)
    return then(optional(checked, (1, 1)), item).combine(lambda pair, found: tree.repeated(found, *pair))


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
count = regex("[0-9]{1,18}").apply(int).named("count")

_defined_as = or_("=", "::=")
_dots = or_("…", "...", "..")
_empty = regex(rf"#|[εϵ](?!{_LETTER})").to(tree.EMPTY).named("ε")
_regex_source = regex(r"(?:\[\^?\]?(?:[^\]\\\r\n]|\\.)*+\]|[^/\\\r\n]|\\.)++")
_pattern = tight(
    "/"
    >> fix("this is not a valid regular expression", _regex_source.apply(_compile).where(bool, "not a regex"))
    << fix("this regular expression needs a closing / on its line", "/")
).named("regex")


_bounds = then(count, optional(_dots >> then(optional(count)))).combine(
    lambda least, most: (least, least if most is None else most[0])
)

# What reports print besides: a quote or a backslash that stands bare between quotes, Go's backquotes, and the
# unlike quotes of a typesetter or of an old standard.
_AT_END = r"(?=[\s|,.;()\[\]{}]|\Z)"
_bare = regex(rf"""(?:"["\\]"|'['\\]'|‘[^\s‘]+?’|`[^\s`]+?'){_AT_END}|`[^`\r\n]*`|‘[^’\r\n]*’|“[^”\r\n]*”""")
_printed_quoted = (_bare.apply(lambda text: text[1:-1]) | quoted).named("terminal")


def range_of(quoted: Parser[str], dots: Parser[object]) -> Parser[Expression]:
    # Unlike `ahead`, two `not_` keep the dots out of what is expected after every terminal.
    return not_(not_(quoted >> dots)) >> fix(
        'a range goes from one character to a later one, as in "a" … "z"',
        then(quoted << dots, quoted).where(is_range, "not a range"),
    ).combine(tree.Range)


def _term_of(
    name: Parser[str], tag: Parser[str], quoted: Parser[str], dots: Parser[object], *, whole: bool
) -> Parser[Expression]:
    """Only the `whole` notation has counts, exceptions and `%i`."""

    def term(itself: Parser[Expression]) -> Parser[Expression]:
        inside = separated(itself, "|", min=1).apply(tree.choice).named("expression")
        symbol: Parser[Expression] = or_(
            not_(name >> _defined_as) >> use_of(name),  # so that a missing "." is reported where it belongs
            range_of(quoted, dots),
            quoted.apply(literal_of),
            _pattern.apply(tree.Pattern),  # type: ignore[arg-type]
            _empty,
            ("(" >> then(inside, optional("\\" >> inside)) << ")").combine(_group),
            ("[" >> inside << "]").apply(tree.Option),
            ("{" >> inside << "}").apply(tree.Repetition),
        )
        if whole:
            symbol |= "%i" >> quoted.apply(partial(literal_of, ignore_case=True))
        factor = then(symbol.named("symbol"), many(tag)).combine(lambda item, tags: reduce(tree.Tagged, tags, item))
        if whole:
            factor = counted(_bounds << "*", factor)
            factor = then(factor, optional(not_(not_(regex("-(?!-)"))) >> "-" >> factor)).combine(tree.difference)
        return separated(factor, optional(",")).apply(tree.sequence).named("term")

    return fix(term)


def expression_of(name: Parser[str] = name, tag: Parser[str] = tag) -> Parser[Expression]:
    """Alternatives with `|` between, for a notation that passes its own `name`, to keep its keywords out, and `tag`.

    It skips nothing by itself: run it inside `spaced(..., skip)`.
    """
    return separated(_term_of(name, tag, quoted, _dots, whole=False), "|", min=1).apply(tree.choice)


def _as_remark(found: Spanned[list[str]]) -> list[Spanned[Expression]]:
    words = (word for comment in found.value for word in comment[2:-2].split())
    return [Spanned(tree.Remark(" ".join(words)), found.start, found.end)]


def definition_of(
    name: Parser[str],
    defined_as: Parser[object],
    alternatives: Parser[list[Spanned[Expression]]],
    comment: Parser[object],
) -> Parser[Definition]:
    """A rule that ends with "." or ";". One that holds only a comment keeps that, as a `Remark`."""
    end = or_(".", ";")
    only_comments = spaced(defined_as >> spanned(many(text(comment), min=1)) << end).apply(_as_remark)
    return then(use_of(name), only_comments | defined_as >> alternatives << end).combine(Definition).named("rule")


def _definition(quoted: Parser[str], dots: Parser[object]) -> Parser[Definition]:
    term = _term_of(name, tag, quoted, dots, whole=True)
    return definition_of(name, _defined_as, separated(spanned(term), "|", min=1), comment)


grammar = spaced(many(_definition(quoted, _dots), min=1), skip)

# Some reports number or mark their lines. White space is taken a line at a time, so that a margin is seen.
_margin = regex(r"(?:\A|[\r\n])[ \t]*(?:[0-9]++(?![ \t]*(?:\*|…|\.\.))|\$)")
_printed_skip = or_(_margin, regex(r"[^\S\r\n]+|\s"), comment)
printed_grammar = spaced(many(_definition(_printed_quoted, "|" >> _dots << "|" | _dots), min=1), _printed_skip)
"""For a text that does not load as `grammar`, where three quotes in a row have another meaning."""

# To `scan` a valid grammar with: each `(* *)` comment, and None for whatever else may hold the text of one.
_noting = text(comment).apply(lambda found: found if found.startswith("(*") else None)
comments = or_(_noting, quoted.to(None), _pattern.to(None))
printed_comments = or_(_noting, _printed_quoted.to(None), _pattern.to(None))
