"""`any_order`.

A grammar with a rule for each set of parts that have been read would be exponentially large. So the set is kept in the
state, as a pair of a bit mask and the user's own state, and each part runs with the user's state alone.
"""

from functools import partial
from operator import add, itemgetter
from typing import Any, overload

from combi.combinators import fail, not_, optional, succeed
from combi.context import scoped, state
from combi.parser import Parser, ParserLike
from combi.primitives import A, B, C, D, E, F, G, H, or_, then
from combi.spans import spanned

Progress = tuple[int, Any]
Numbered = tuple[tuple[int, Any], ...]  # values, each with the index of its part
Reading = tuple[tuple[Any, int, int], Any]  # the `Spanned` value of a part, and the user's state after it


@overload
def any_order(a: ParserLike[A], /) -> Parser[tuple[A]]: ...
@overload
def any_order(a: ParserLike[A], b: ParserLike[B], /) -> Parser[tuple[A, B]]: ...
@overload
def any_order(a: ParserLike[A], b: ParserLike[B], c: ParserLike[C], /) -> Parser[tuple[A, B, C]]: ...
@overload
def any_order(
    a: ParserLike[A], b: ParserLike[B], c: ParserLike[C], d: ParserLike[D], /
) -> Parser[tuple[A, B, C, D]]: ...
@overload
def any_order(
    a: ParserLike[A], b: ParserLike[B], c: ParserLike[C], d: ParserLike[D], e: ParserLike[E], /
) -> Parser[tuple[A, B, C, D, E]]: ...
@overload
def any_order(
    a: ParserLike[A], b: ParserLike[B], c: ParserLike[C], d: ParserLike[D], e: ParserLike[E], f: ParserLike[F], /
) -> Parser[tuple[A, B, C, D, E, F]]: ...
@overload
def any_order(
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
def any_order(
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
def any_order(*parsers: ParserLike[Any]) -> Parser[tuple[Any, ...]]: ...
def any_order(*parsers: ParserLike[Any]) -> Parser[tuple[Any, ...]]:
    """Match each of `parsers` once, in any order, and yield a tuple of their values in the order written.

    One that can match nothing, as an `optional` can, may be absent. Where several match, the first that has not been
    used is taken. A duplicate ends the match, and is the error unless what follows in the grammar takes it. What a part
    adds to an `extensible` rule ends with that part.

    >>> from combi import optional
    >>> any_order("r", "w", optional("x")).parse("wr")
    ('r', 'w', None)
    >>> any_order("r", "w", optional("x")).parse("wrw")
    Traceback (most recent call last):
    combi.errors.ParseError: 1:3: this is a duplicate: it may be given only once
      1 | wrw
        |   ^
    """
    present, absent = [], []
    for index, parser in enumerate(parsers):
        reading = scoped(_end >> then(spanned(parser), state)).update(partial(_record, index))
        has = state.where(partial(_has, index), f"part {index + 1} has not been read")
        lacks = state.where(partial(_lacks, index), f"part {index + 1} has been read")
        # `not_` keeps a failure out of errors. The test after it is for `sentences`, which checks a lookahead late.
        is_read, is_unread = not_(lacks) >> has, not_(has) >> lacks
        part = is_unread >> reading.apply(partial(_numbered, index))
        present.append(part << is_read)
        absent.append(part << is_unread | is_read.to(()))
    next_part = _first_of(present)
    duplicate = not_(not_(_end >> _begin >> next_part)) >> fail("this is a duplicate: it may be given only once")
    # There is a round for each part. With `many`, `sentences` would stop early and have no way to go on.
    rest = no_more = optional(duplicate) >> then(*absent).apply(_joined)
    for _ in parsers:
        rest = then(next_part, rest).combine(add) | no_more
    return (_begin >> rest << _end).apply(_in_order)


def _first_of(options: list[Parser[Numbered]]) -> Parser[Numbered]:
    """As `or_`, but by halves: `sentences` tries only a few options of a choice, and just one may be left unread."""
    if len(options) <= 2:
        return or_(*options)
    half = len(options) // 2
    return _first_of(options[:half]).apply(tuple) | _first_of(options[half:]).apply(tuple)


def _has(index: int, progress: Progress) -> bool:
    return bool(progress[0] >> index & 1)


def _lacks(index: int, progress: Progress) -> bool:
    return not progress[0] >> index & 1


def _nothing_read(users_state: Any, _: None) -> Progress:
    return 0, users_state


def _users_state(progress: Progress, _: None) -> Any:
    return progress[1]


def _record(index: int, progress: Progress, reading: Reading) -> Progress:
    (_, start, end), users_state = reading
    return progress[0] | (end > start) << index, users_state


def _numbered(index: int, reading: Reading) -> Numbered:
    (value, _, _), _ = reading
    return ((index, value),)


def _joined(parts: tuple[Numbered, ...]) -> Numbered:
    return sum(parts, ())


def _in_order(numbered: Numbered) -> tuple[Any, ...]:
    return tuple(value for _, value in sorted(numbered, key=itemgetter(0)))


_begin = succeed(None).update(_nothing_read)
_end = succeed(None).update(_users_state)
