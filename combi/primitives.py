"""The seven primitives: `some`, `one`, `or_`, `then`, `many`, `apply` and `fix`."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar, overload

from combi.errors import GrammarError
from combi.grammar import nodes
from combi.parser import Forward, Parser, ParserLike, choice_of, function_of, node_of, text_of

A = TypeVar("A")
B = TypeVar("B")
C = TypeVar("C")
D = TypeVar("D")
E = TypeVar("E")
F = TypeVar("F")
G = TypeVar("G")
H = TypeVar("H")

if TYPE_CHECKING:
    import typing_extensions

    # The bound and the default give `some(lambda item: ...)` a type, although a lambda does not say what it takes.
    Item = typing_extensions.TypeVar("Item", bound=Any, default=Any)


def some(predicate: Callable[[Item], object], name: str | None = None) -> Parser[Item]:
    """Match one item for which `predicate` is true, and yield it. Errors call it `name`.

    >>> some(str.isupper, "capital").parse("Q")
    'Q'
    """
    return Parser(nodes.Some(function_of(predicate, "some"), name if name is None else text_of(name, "some")))


def one(item: A) -> Parser[A]:
    """Match one item equal to `item`, and yield it. The items of a `bytes` are integers.

    >>> one(7).parse([7])
    7
    """
    return Parser(nodes.One(item))


@overload
def or_(a: ParserLike[A], /) -> Parser[A]: ...
@overload
def or_(a: ParserLike[A], b: ParserLike[B], /) -> Parser[A | B]: ...
@overload
def or_(a: ParserLike[A], b: ParserLike[B], c: ParserLike[C], /) -> Parser[A | B | C]: ...
@overload
def or_(a: ParserLike[A], b: ParserLike[B], c: ParserLike[C], d: ParserLike[D], /) -> Parser[A | B | C | D]: ...
@overload
def or_(
    a: ParserLike[A], b: ParserLike[B], c: ParserLike[C], d: ParserLike[D], e: ParserLike[E], /
) -> Parser[A | B | C | D | E]: ...
@overload
def or_(
    a: ParserLike[A], b: ParserLike[B], c: ParserLike[C], d: ParserLike[D], e: ParserLike[E], f: ParserLike[F], /
) -> Parser[A | B | C | D | E | F]: ...
@overload
def or_(
    a: ParserLike[A],
    b: ParserLike[B],
    c: ParserLike[C],
    d: ParserLike[D],
    e: ParserLike[E],
    f: ParserLike[F],
    g: ParserLike[G],
    /,
) -> Parser[A | B | C | D | E | F | G]: ...
@overload
def or_(
    a: ParserLike[A],
    b: ParserLike[B],
    c: ParserLike[C],
    d: ParserLike[D],
    e: ParserLike[E],
    f: ParserLike[F],
    g: ParserLike[G],
    h: ParserLike[H],
    /,
) -> Parser[A | B | C | D | E | F | G | H]: ...
@overload
def or_(*parsers: ParserLike[A]) -> Parser[A]: ...
def or_(*parsers: ParserLike[Any]) -> Parser[Any]:
    """Match the first of `parsers` that matches, each tried from the same place, and yield its value.

    >>> or_("ab", "a").parse("a")
    'a'
    """
    return Parser(choice_of(map(node_of, parsers)))


@overload
def then(a: ParserLike[A], /) -> Parser[tuple[A]]: ...
@overload
def then(a: ParserLike[A], b: ParserLike[B], /) -> Parser[tuple[A, B]]: ...
@overload
def then(a: ParserLike[A], b: ParserLike[B], c: ParserLike[C], /) -> Parser[tuple[A, B, C]]: ...
@overload
def then(a: ParserLike[A], b: ParserLike[B], c: ParserLike[C], d: ParserLike[D], /) -> Parser[tuple[A, B, C, D]]: ...
@overload
def then(
    a: ParserLike[A], b: ParserLike[B], c: ParserLike[C], d: ParserLike[D], e: ParserLike[E], /
) -> Parser[tuple[A, B, C, D, E]]: ...
@overload
def then(
    a: ParserLike[A], b: ParserLike[B], c: ParserLike[C], d: ParserLike[D], e: ParserLike[E], f: ParserLike[F], /
) -> Parser[tuple[A, B, C, D, E, F]]: ...
@overload
def then(
    a: ParserLike[A],
    b: ParserLike[B],
    c: ParserLike[C],
    d: ParserLike[D],
    e: ParserLike[E],
    f: ParserLike[F],
    g: ParserLike[G],
    /,
) -> Parser[tuple[A, B, C, D, E, F, G]]: ...
@overload
def then(
    a: ParserLike[A],
    b: ParserLike[B],
    c: ParserLike[C],
    d: ParserLike[D],
    e: ParserLike[E],
    f: ParserLike[F],
    g: ParserLike[G],
    h: ParserLike[H],
    /,
) -> Parser[tuple[A, B, C, D, E, F, G, H]]: ...
@overload
def then(*parsers: ParserLike[Any]) -> Parser[tuple[Any, ...]]: ...
def then(*parsers: ParserLike[Any]) -> Parser[tuple[Any, ...]]:
    """Match each of `parsers` in turn, and yield a tuple with one slot for each.

    >>> then("a", then("b", "c")).parse("abc")
    ('a', ('b', 'c'))
    """
    return Parser(nodes.Sequence(tuple(map(node_of, parsers))))


def many(parser: ParserLike[A], *, min: int = 0, max: int | None = None) -> Parser[list[A]]:
    """Match `parser` as often as possible, never giving a round back, and yield a list.

    Once `min` is met, a round that consumes nothing ends the repetition and is not collected.

    >>> many("a", min=1).parse("aaa")
    ['a', 'a', 'a']
    """
    check_bounds(min, max)
    return Parser(nodes.Repeat(node_of(parser), min, max))


def apply(parser: ParserLike[A], fn: Callable[[A], B]) -> Parser[B]:
    """Match `parser` and yield `fn(value)`.

    >>> apply(many("a"), len).parse("aaa")
    3
    """
    return Parser(node_of(parser)).apply(fn)


@overload
def fix(build: Callable[[Parser[Any]], ParserLike[A]], /) -> Parser[A]: ...
@overload
def fix(message: str, parser: ParserLike[A], /, *, skip_to: ParserLike[object] | None = None) -> Parser[A]: ...
@overload
def fix(
    message: str, parser: ParserLike[A], /, *, skip_to: ParserLike[object] | None = None, value: B
) -> Parser[A | B]: ...
def fix(build_or_message: Any, parser: Any = None, /, *, skip_to: Any = None, value: Any = ...) -> Parser[Any]:
    """`fix(build)` is a recursive parser: `build` receives the parser that it is defining.

    >>> fix(lambda nested: "(" >> nested << ")" | "x").parse("((x))")
    'x'

    `fix(message, parser)` matches `parser`, or else stops the whole parse with `message`: no choice is retried.
    `Parser.recover` then goes on from the next match of `skip_to`, with `value` in place of the parser's.

    >>> or_("#" >> fix("a flag is 0 or 1", or_("0", "1")), "#x").parse("#x")
    Traceback (most recent call last):
    combi.errors.ParseError: 1:2: a flag is 0 or 1
      1 | #x
        |  ^
    """
    if parser is not None:
        resume = None if skip_to is None else node_of(skip_to)
        placeholder = () if value is ... else (value,)
        return Parser(nodes.Commit(node_of(parser), text_of(build_or_message, "fix"), resume, placeholder))
    if not callable(build_or_message) or skip_to is not None or value is not ...:
        raise TypeError("call fix(build) for recursion, or fix(message, parser) to stop on a failure")
    rule: Forward[Any] = Forward(nodes.Reference())
    rule.define(build_or_message(rule))
    return Parser(node_of(rule))


def check_bounds(min: int, max: int | None) -> None:
    if not isinstance(min, int) or not isinstance(max, int | None):
        raise TypeError(f"min and max must be integers, not {min!r} and {max!r}")
    if min < 0 or (max is not None and max < min):
        raise GrammarError(f"a repetition needs 0 <= min <= max, but min is {min} and max is {max}")
