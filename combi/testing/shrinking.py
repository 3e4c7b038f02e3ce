"""Makes an input smaller for as long as it keeps some property."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from combi.generation.alphabet import ASCII
from combi.grammar.nodes import Data

_RANK = {character: rank for rank, character in enumerate(ASCII)}
_SHORT = 40  # up to this length, every slice is tried


def size(data: Data) -> tuple[int, list[int]]:
    """Shorter is smaller, and then plainer."""
    if isinstance(data, str):
        return len(data), [_RANK.get(character, ord(character)) for character in data]
    return len(data), list(data) if isinstance(data, bytes) else [len(repr(item)) for item in data]


def shrink(
    data: Data, holds: Callable[[Data], bool], fillers: Sequence[Data] = (), *, plain: bool = True, tries: int = 10_000
) -> Data:
    """The smallest input found of which `holds` is true, by cutting `data` and filling the holes.

    The holes take `fillers`, and with `plain` the plainest characters too.
    """
    if plain and isinstance(data, str | bytes):
        fillers = [*("01a " if isinstance(data, str) else [b"\0", b"\1", b"0", b"a"]), *fillers]
    while True:
        limit = size(data)
        for candidate in islice((other for other in _variants(data, fillers) if size(other) < limit), tries):
            tries -= 1
            if holds(candidate):
                data = candidate
                break
        else:
            return data


def _variants(data: Data, fillers: Sequence[Data]) -> Iterator[Data]:
    slices = _slices(len(data))
    for start, end in slices:
        yield data[start:end]
        yield data[:start] + data[end:]
    for start, end in slices:
        for filler in fillers:
            yield data[:start] + filler + data[end:]
    if len(data) <= _SHORT:
        # Two places at once: a pair of brackets, a name and its use, or a count and what it counts.
        for start, end in slices:
            middle = data[start + 1 : end - 1]
            if end - start > 1:
                yield data[:start] + middle + data[end:]
                for filler in fillers[:3]:
                    yield data[:start] + filler + middle + filler + data[end:]
                    yield data[:start] + filler + data[end:-1]


def _slices(length: int) -> list[tuple[int, int]]:
    """Longest first. A long input has too many, so there the longer slices start further apart."""
    widths = [width for width in range(length, 0, -1) if length <= _SHORT or width <= 8 or width & (width - 1) == 0]
    return [
        (start, start + width)
        for width in widths
        for start in range(0, length - width + 1, 1 if length <= _SHORT else max(1, width // 4))
    ]
