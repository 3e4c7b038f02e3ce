"""Texts that are being read, changes to them, and the way back from a changed text to the user's file."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from combi import Source
from interpreters.macro.syntax import placeholders

Change: TypeAlias = tuple[int, int, str]
"""A start, an end, and the text that replaces what is between. Lists of these are in order and do not overlap."""

LONG = 256
"""The length from which handling a text costs steps of its own."""


class Query(str):
    """What `QUERY` stores: it reads as the pattern, and as a pattern it means just the occurrences that it marked."""

    __slots__ = ()


class Mark(NamedTuple):
    """An occurrence that a query found."""

    start: int
    end: int
    query: Query


class Origin:
    """Where a text came from: the part of another from `start` on, after `changes`."""

    __slots__ = ("changes", "parent", "start")

    def __init__(self, parent: Origin | Source | None, start: int, changes: Sequence[Change] = ()) -> None:
        self.parent = parent
        self.start = start
        self.changes = changes


class Text:
    """A text to read. `values` go into its placeholders as it is read; it has none if that is None."""

    __slots__ = ("content", "marks", "origin", "values")

    def __init__(self, content: str, origin: Origin | Source | None, values: Sequence[str] | None = None) -> None:
        self.content = content
        self.origin = origin
        self.values = values
        self.marks: Sequence[Mark] = ()

    def fillings(self, start: int, end: int) -> list[Change]:
        """The changes that put the values into the placeholders between two offsets."""
        values = self.values
        if values is None:
            return []
        return [
            (start + left, start + right, slot if isinstance(slot, str) else values[slot - 1])
            for slot, left, right in _placeholders_in(self.content[start:end])
            if isinstance(slot, str) or slot <= len(values)
        ]

    def place(self, offset: int) -> tuple[Source, int] | None:
        """Where in a user's file an offset of this text was written. What a change put in is placed at the change."""
        origin = self.origin
        while isinstance(origin, Origin):
            offset += origin.start
            for start, end, replacement in origin.changes:
                if offset < start:
                    break
                if offset < start + len(replacement):
                    offset = start
                    break
                offset += end - start - len(replacement)
            origin = origin.parent
        return None if origin is None else (origin, offset)


_remembered_placeholders = lru_cache(maxsize=4096)(placeholders.parse)


def _placeholders_in(written: str) -> Sequence[tuple[int | str, int, int]]:
    if "#" not in written:
        return ()
    return _remembered_placeholders(written) if len(written) < 16 * LONG else placeholders.parse(written)


@lru_cache(maxsize=4096)
def template(written: str, count: int) -> str:
    """A short stretch of a body as a format string for `count` values."""
    # Doubling the braces moves the placeholders, but makes and breaks none.
    escaped = Text(written.replace("{", "{{").replace("}", "}}"), None, [f"{{{index}}}" for index in range(count)])
    end = len(escaped.content)
    return "".join(spliced(escaped.content, 0, end, escaped.fillings(0, end)))


def takes_arguments(body: str) -> bool:
    return any(isinstance(slot, int) for slot, _, _ in _placeholders_in(body))


def placeholder_at(content: str, offset: int) -> bool:
    return content.startswith("#", offset) and content[offset + 1 : offset + 2].isdigit()


def spliced(content: str, start: int, end: int, changes: Sequence[Change]) -> list[str]:
    """The pieces of `content[start:end]` after `changes`. The caller joins them if it can afford to."""
    pieces = []
    for left, right, replacement in changes:
        if start < left:
            pieces.append(content[start:left])
        pieces.append(replacement)
        start = right
    if start < end:
        pieces.append(content[start:end])
    return pieces
