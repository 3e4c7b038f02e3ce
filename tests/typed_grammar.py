"""Checked by mypy in `test_typing.py`. Each `type: ignore` marks a line that a checker must reject."""

import gzip
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from io import BytesIO
from operator import add
from typing import Any, TypeVar, assert_type

from combi import (
    Lexer,
    Parser,
    ParserLike,
    Recovered,
    Span,
    Spanned,
    Token,
    ahead,
    apply,
    common,
    eof,
    extensible,
    fix,
    infix_left,
    keyword,
    literal,
    many,
    node,
    not_,
    one,
    operators,
    optional,
    or_,
    regex,
    scoped,
    separated,
    some,
    spaced,
    spanned,
    succeed,
    text,
    then,
    tight,
    token,
    whitespace,
)


def total(left: int, sign: str, right: int) -> int:
    return left + right


T = TypeVar("T")
integer = regex("[0-9]+").apply(int)
assert_type(integer, Parser[int])
assert_type(then(integer, "+", integer), Parser[tuple[int, str, int]])
assert_type(then(b"+", regex(b".")), Parser[tuple[bytes, bytes]])
assert_type(
    then(integer, "a", eof, "b", integer, "c", eof, one(1.5)), Parser[tuple[int, str, None, str, int, str, None, float]]
)
assert_type(then(integer, "+", integer).combine(total), Parser[int])
assert_type(then(integer, "+", integer).combine(lambda left, _, right: left / right), Parser[float])
assert_type(or_(integer, "x"), Parser[int | str])
assert_type(integer | "x", Parser[int | str])
assert_type("x" | integer, Parser[int | str])
assert_type("(" >> integer << ")", Parser[int])
assert_type(integer >> "x", Parser[str])
assert_type(many("x"), Parser[list[str]])
assert_type(many(some(str.isdigit)), Parser[list[str]])
assert_type(some(lambda item: item > 0), Parser[Any])
assert_type(apply("x", len), Parser[int])
assert_type(optional(integer), Parser[int | None])
assert_type(optional(integer, "none"), Parser[int | str])
assert_type(separated(integer, ","), Parser[list[int]])
assert_type(spaced(tight(scoped(ahead(integer)))), Parser[int])
assert_type(spanned(integer), Parser[Spanned[int]])
assert_type(then(not_(integer), text(integer), token("name"), keyword("if")), Parser[tuple[None, str, str, str]])
assert_type(literal("yes").to(1.5).where(bool, "zero").named("yes"), Parser[float])
assert_type(integer.bind(lambda count: succeed([count])), Parser[list[int]])
assert_type(fix("message", integer), Parser[int])
assert_type(fix(lambda items: ("[" >> many(items) << "]").apply(len)), Parser[int])
assert_type(operators(integer, [[infix_left("+", add)]]), Parser[int])
assert_type(extensible(integer).parse("1"), int)
assert_type(integer.parse_prefix("1"), tuple[int, int])
assert_type(integer.scan("1"), Iterator[Spanned[int]])
assert_type(integer.recover("1"), Recovered[int])


def bracketed(inner: ParserLike[T]) -> Parser[T]:
    return then("(", inner, ")").combine(lambda _, value, __: value)


assert_type(bracketed(integer), Parser[int])
assert_type(bracketed("x"), Parser[str])
assert_type(integer.stream(gzip.GzipFile(fileobj=BytesIO())), Iterator[int])
assert_type(Lexer({"int": integer, "plus": "+"}).tokenize("1")[0], Token)


@dataclass(frozen=True)
class Assignment:
    span: Span
    name: str
    value: int


@dataclass(frozen=True)
class Unplaced:
    name: str
    value: int


name = common.identifier(["if"])
assert_type(node(Assignment, name << "=", integer), Parser[Assignment])
assert_type(node(Assignment, "x", integer), Parser[Assignment])
assert_type(node(lambda span, value: span.end + value, integer), Parser[int])
assert_type(node(lambda span: span), Parser[Span])
assert_type(regex(".+").convert(date.fromisoformat), Parser[date])
assert_type(integer.convert(chr, "no such character"), Parser[str])
assert_type(name.replace("a"), str)
assert_type(regex(b"a").replace(b"a"), bytes)
assert_type(name, Parser[str])
assert_type(common.real | common.integer, Parser[float | int])
assert_type(common.quoted(), Parser[str])
assert_type(common.quoted("'", escape=None), Parser[str])
assert_type(common.quoted(b"'"), Parser[bytes])
assert_type(whitespace | common.line_comment("#") | common.block_comment("/*", "*/"), Parser[str])
assert_type(common.line_comment(b"#") | common.block_comment(b"/*", b"*/"), Parser[bytes])
assert_type(common.until(";"), Parser[Any])
assert_type(common.integer.bind(common.take), Parser[Any])
assert_type(common.groups("(a)"), Parser[tuple[Any, ...]])
assert_type(common.any_order(integer, "x", optional(common.real)), Parser[tuple[int, str, float | None]])
assert_type(common.any_order(name, integer).combine(Unplaced), Parser[Unplaced])


def rejected() -> None:
    node(Assignment, integer, name)  # type: ignore[arg-type]
    node(Assignment, name, optional(integer))  # type: ignore[arg-type]
    node(Assignment, name)  # type: ignore[arg-type]
    node(Assignment, name, "=", integer)  # type: ignore[arg-type]
    node(Unplaced, name, integer)  # type: ignore[arg-type]
    integer.convert(date.fromisoformat)  # type: ignore[arg-type]
    integer.replace("1")  # type: ignore[arg-type]
    name.replace(b"a")  # type: ignore[arg-type]
    common.any_order(integer, name).combine(Unplaced)  # type: ignore[arg-type]
    common.block_comment("/*", b"*/")  # type: ignore[type-var]
    then(integer, integer).combine(total)  # type: ignore[arg-type]
    then("1", "+", integer).combine(total)  # type: ignore[arg-type]
    integer.apply(str.upper)  # type: ignore[arg-type]
    many(1)  # type: ignore[arg-type]
