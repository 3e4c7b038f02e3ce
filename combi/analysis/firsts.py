"""What a match can start with. Every set here may hold too much, but never too little."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

WIDE = 1 << 256  # the bit that stands for every character above U+00FF
CHARACTERS = 2 * WIDE - 1  # the compiler uses the bits above these for keywords
_ALL_CODES = -1


class Firsts(NamedTuple):
    """`codes` has a bit for each character or byte. `tokens` holds pairs of a kind and a value, None being any.

    `empty` says that a match may consume nothing, in which case it may be followed by anything at all.
    """

    codes: int = 0
    tokens: frozenset[tuple[str | None, Any]] = frozenset()
    empty: bool = False

    def __or__(self, other: Firsts) -> Firsts:
        tokens = self.tokens | other.tokens if other.tokens else self.tokens
        return Firsts(self.codes | other.codes, tokens, self.empty or other.empty)

    def then(self, following: Firsts) -> Firsts:
        if not self.empty:
            return self
        tokens = self.tokens | following.tokens if self.tokens else following.tokens
        return Firsts(self.codes | following.codes, tokens, following.empty)

    def overlaps(self, other: Firsts) -> bool:
        """Whether one item can start both."""
        if self.codes & other.codes or (self.codes and other.tokens) or (self.tokens and other.codes):
            return True
        return any(
            (kind is None or other_kind is None or kind == other_kind)
            and (value is None or other_value is None or value == other_value)
            for kind, value in self.tokens
            for other_kind, other_value in other.tokens
        )

    @property
    def selective(self) -> bool:
        """Whether the next item can rule a match out."""
        return not self.empty and self.codes & CHARACTERS != CHARACTERS


NOTHING = Firsts()
EMPTY = Firsts(empty=True)
ANY_ITEM = Firsts(_ALL_CODES)
UNKNOWN = Firsts(_ALL_CODES, empty=True)


def of_codes(codes: Iterable[int], *, wide: bool = False) -> Firsts:
    bits = WIDE if wide else 0
    for code in codes:
        bits |= 1 << code if code < 256 else WIDE
    return Firsts(bits)


def union(sets: Iterable[Firsts]) -> Firsts:
    every = list(sets)
    codes = 0
    for firsts in every:
        codes |= firsts.codes
    return Firsts(codes, frozenset().union(*(firsts.tokens for firsts in every)), any(firsts.empty for firsts in every))
