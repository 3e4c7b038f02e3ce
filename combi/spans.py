"""The combinators that say where in the input a value came from."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, overload

from combi.grammar import nodes
from combi.parser import Parser, ParserLike, function_of, node_of, span_of
from combi.primitives import A, B, C, D, E, F, G, H
from combi.results import Span, Spanned

T = TypeVar("T")


def spanned(parser: ParserLike[T]) -> Parser[Spanned[T]]:
    """Match `parser`, and yield its value with its start and end, leaving out what is skipped after it.

    >>> from combi import spaced
    >>> spaced(spanned("ab")).parse(" ab ")
    Spanned(value='ab', start=1, end=3)
    """
    return Parser(span_of(node_of(parser)))


@overload
def node(fn: Callable[[Span], T], /) -> Parser[T]: ...
@overload
def node(fn: Callable[[Span, A], T], a: ParserLike[A], /) -> Parser[T]: ...
@overload
def node(fn: Callable[[Span, A, B], T], a: ParserLike[A], b: ParserLike[B], /) -> Parser[T]: ...
@overload
def node(fn: Callable[[Span, A, B, C], T], a: ParserLike[A], b: ParserLike[B], c: ParserLike[C], /) -> Parser[T]: ...
@overload
def node(
    fn: Callable[[Span, A, B, C, D], T], a: ParserLike[A], b: ParserLike[B], c: ParserLike[C], d: ParserLike[D], /
) -> Parser[T]: ...
@overload
def node(
    fn: Callable[[Span, A, B, C, D, E], T],
    a: ParserLike[A],
    b: ParserLike[B],
    c: ParserLike[C],
    d: ParserLike[D],
    e: ParserLike[E],
    /,
) -> Parser[T]: ...
@overload
def node(
    fn: Callable[[Span, A, B, C, D, E, F], T],
    a: ParserLike[A],
    b: ParserLike[B],
    c: ParserLike[C],
    d: ParserLike[D],
    e: ParserLike[E],
    f: ParserLike[F],
    /,
) -> Parser[T]: ...
@overload
def node(
    fn: Callable[[Span, A, B, C, D, E, F, G], T],
    a: ParserLike[A],
    b: ParserLike[B],
    c: ParserLike[C],
    d: ParserLike[D],
    e: ParserLike[E],
    f: ParserLike[F],
    g: ParserLike[G],
    /,
) -> Parser[T]: ...
@overload
def node(
    fn: Callable[[Span, A, B, C, D, E, F, G, H], T],
    a: ParserLike[A],
    b: ParserLike[B],
    c: ParserLike[C],
    d: ParserLike[D],
    e: ParserLike[E],
    f: ParserLike[F],
    g: ParserLike[G],
    h: ParserLike[H],
    /,
) -> Parser[T]: ...
@overload
def node(
    fn: Callable[..., T],
    a: ParserLike[Any],
    b: ParserLike[Any],
    c: ParserLike[Any],
    d: ParserLike[Any],
    e: ParserLike[Any],
    f: ParserLike[Any],
    g: ParserLike[Any],
    h: ParserLike[Any],
    i: ParserLike[Any],
    /,
    *more: ParserLike[Any],
) -> Parser[T]: ...
def node(fn: Callable[..., T], /, *parsers: ParserLike[Any]) -> Parser[T]:
    """Match each of `parsers` in turn, and yield `fn(span, *values)`. On a lexer's tokens, the span is in the source.

    >>> from combi import regex, spaced
    >>> spaced(node(lambda *parts: parts, regex("[a-z]+") << "=", regex("[0-9]+"))).parse(" x = 1 ")
    (Span(start=1, end=6), 'x', '1')
    """
    sequence = nodes.Sequence(tuple(map(node_of, parsers)))
    return Parser(span_of(sequence, leading=True)).combine(function_of(fn, "node"))
