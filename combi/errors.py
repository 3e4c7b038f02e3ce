"""The exceptions, and the source text that gives them a place."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from combi.excerpt import Excerpt, excerpt_bytes, excerpt_text

_LINE_END = re.compile(r"\r\n?|\n")
_RED, _BOLD, _PLAIN = "\x1b[1;31m", "\x1b[1m", "\x1b[0m"


class GrammarError(Exception):
    """A mistake in a grammar, as opposed to one in its input.

    >>> from combi import forward
    >>> forward("term").parse("1")
    Traceback (most recent call last):
    combi.errors.GrammarError: the rule 'term' is not defined: call .define(parser) on it before parsing
    """


class ParseError(ValueError):
    """A mistake in the input, with its place. `line` and `column` count from 1.

    `expected` and `found` are worded as in the message. `Source.error` makes one for any span; one that is made
    directly shows no place.

    >>> from combi import then
    >>> try:
    ...     then("a", "b").parse("ac")
    ... except ParseError as error:
    ...     print(error.offset, error.line, error.column, set(error.expected), error.found)
    1 1 2 {"'b'"} 'c'
    """

    _length = 0  # of the text that the error marks
    incomplete: bool = False  # the input only ends too soon
    repair: tuple[int, int, Any] | None = None  # from `recover`: the text that was assumed between two offsets

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.message = message
        self.offset = 0
        self.line = 1
        self.column = 1
        self.filename: str | None = None
        self.expected: frozenset[str] = frozenset()
        self.found = ""
        self.notes: tuple[str, ...] = ()
        self._excerpt: Excerpt | None = None

    @property
    def end(self) -> int:
        """The offset after the text that the error marks.

        >>> Source("1 + depth").error("unknown name", 4, 9).end
        9
        """
        return self.offset + self._length

    def render(self, *, color: bool = False) -> str:
        """The place, the message, the source line with a caret, and the notes; with `color`, for a terminal.

        >>> Source("1 + x").error("unknown name", 4).render().splitlines()
        ['1:5: unknown name', '  1 | 1 + x', '    |     ^']
        """
        red, bold, plain = (_RED, _BOLD, _PLAIN) if color else ("", "", "")
        file = "" if self.filename is None else f"{self.filename}:"
        placed = self._excerpt or self.found or file or (self.line, self.column) != (1, 1)
        place = f"{bold}{file}{self.line}:{self.column}:{plain} " if placed else ""
        lines = [f"{place}{red}{self.message}{plain}"]
        margin = " " * len(f"  {self.line} ")
        if self._excerpt:
            shown, indent, width = self._excerpt
            lines += [f"  {self.line} | {shown}", f"{margin}| {' ' * indent}{red}{'^' * width}{plain}"]
        return "\n".join(lines + [f"{margin}= {note}" for note in self.notes])

    def __str__(self) -> str:
        return self.render()


class Source:
    """A text and its file name. It turns offsets into places, and makes an interpreter's own errors.

    >>> print(Source("let x = 1\\nx + depth", "sum.calc").error("unknown name 'depth'", 14, 19))
    sum.calc:2:5: unknown name 'depth'
      2 | x + depth
        |     ^^^^^
    """

    # For a piece of a stream: the characters, the lines and the columns of its first line that it lacks.
    _before = (0, 0, 0)

    def __init__(self, text: str, filename: str | None = None) -> None:
        self.text = text
        self.filename = filename

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in _LINE_END.finditer(self.text))]

    def locate(self, offset: int) -> tuple[int, int]:
        """The line and column of `offset`, both from 1. The text is indexed once, however often this is called.

        >>> Source("a\\r\\nbc").locate(4)
        (2, 2)
        """
        offset = max(0, offset)
        line = bisect_right(self._line_starts, offset)
        _, lines, columns = self._before
        return lines + line, offset - self._line_starts[line - 1] + 1 + (columns if line == 1 else 0)

    def error(self, message: str, start: int, end: int | None = None, *, notes: Iterable[str] = ()) -> ParseError:
        """An error to raise, with a caret under the text from `start` to `end` and a line for each note.

        >>> print(Source("1 / 0").error("division by zero", 2, notes=["the divisor is a constant"]))
        1:3: division by zero
          1 | 1 / 0
            |   ^
            = the divisor is a constant
        """
        start = max(0, min(start, len(self.text)))
        error = ParseError(message)
        error.offset, error.filename, error.notes = self._before[0] + start, self.filename, tuple(notes)
        error.line, error.column = self.locate(start)
        end = start + 1 if end is None else end
        error._excerpt, error._length = self._quote(start, end), max(min(end, len(self.text)) - start, 0)
        return error

    def _quote(self, start: int, end: int) -> Excerpt:
        starts = self._line_starts
        line = bisect_right(starts, start)
        return excerpt_text(self.text, starts[line - 1], start, end)


class BinarySource(Source):
    """Bytes, placed as if each were a character, and shown in hexadecimal unless they read as text."""

    def __init__(self, data: bytes, filename: str | None = None) -> None:
        super().__init__(data.decode("latin-1"), filename)
        self.data = data

    def error(self, message: str, start: int, end: int | None = None, *, notes: Iterable[str] = ()) -> ParseError:
        # Lines mean little in binary data.
        where = [f"at byte {self._before[0] + start}"] if excerpt_bytes(self.data, start, start) else []
        return super().error(message, start, end, notes=[*where, *notes])

    def _quote(self, start: int, end: int) -> Excerpt:
        return excerpt_bytes(self.data, start, end) or super()._quote(start, end)
