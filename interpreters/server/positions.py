"""Offsets in a text, and the lines and columns of the protocol.

pygls has its own conversion, but that also ends a line at a form feed or U+2028, and takes time in proportion to the
text for each position.
"""

import re
from bisect import bisect_left, bisect_right
from itertools import accumulate

from lsprotocol.types import Position, Range

LINE_END = re.compile(r"\r\n?|\n")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}  # with the bytes in a unit


class Positions:
    """Columns count the code units of `encoding`. The editor's text has `hidden` before `text`, on its first line."""

    def __init__(self, text: str, encoding: str = "utf-16", hidden: str = "") -> None:
        breaks = list(LINE_END.finditer(text))
        self.line_starts = [0, *(found.end() for found in breaks)]
        self.line_ends = [*(found.start() for found in breaks), len(text)]
        self._codec, self._unit = _CODECS[encoding]
        self._hidden = self._width(hidden)
        self._wide = [found.start() for found in _NOT_ASCII.finditer(text)]
        self._extra_units = [0, *accumulate(self._width(text[offset]) - 1 for offset in self._wide)]

    def _width(self, text: str) -> int:
        return len(text.encode(self._codec, "surrogatepass")) // self._unit

    def _units_before(self, offset: int) -> int:
        return offset + self._extra_units[bisect_left(self._wide, offset)]

    def line(self, offset: int) -> int:
        return bisect_right(self.line_starts, offset) - 1

    def column(self, offset: int, line: int) -> int:
        units = self._units_before(min(offset, self.line_ends[line])) - self._units_before(self.line_starts[line])
        return units if line else self._hidden + units

    def position(self, offset: int) -> Position:
        line = self.line(offset)
        return Position(line, self.column(offset, line))

    def range(self, start: int, end: int) -> Range:
        return Range(self.position(start), self.position(end))

    def offset(self, position: Position) -> int:
        """A position past the end of its line, or of the text, stands for that end."""
        if (line := position.line) >= len(self.line_starts):
            return self.line_ends[-1]
        offsets = range(self.line_starts[line], self.line_ends[line])
        return offsets.start + bisect_left(offsets, position.character, key=lambda offset: self.column(offset, line))
