"""Reads a file a piece at a time, for `Parser.stream`."""

import io
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from select import select
from typing import Any

from combi.engine.running import as_input

_PIECE = 1 << 16
_QUOTE_TIMEOUT = 0.2  # seconds
_KEPT_BEHIND = 1 << 10  # for lookbehind, and for the line that an error shows


class Window:
    """The part of a file that is in memory."""

    def __init__(self, file: Any) -> None:
        self.pipe = file if _is_pipe(file) else None
        self.read = _reader(file, self.pipe is not None)
        self.name = name if isinstance(name := getattr(file, "name", None), str) else None
        self.data = as_input(self.read(_PIECE))
        self.complete = not self.data
        self.before = (0, 0, 0)

    def advance(self, position: int, *, to_quote: bool = False) -> int:
        """Forget what is well before `position`, and read on. Returns that position in the new data.

        An error wants `to_quote` what follows it, but does not wait for a pipe that has fallen silent.
        """
        cut = max(0, position - _KEPT_BEHIND)
        feed: Any
        carriage: Any
        feed, carriage = ("\n", "\r") if isinstance(self.data, str) else (b"\n", b"\r")
        if cut and self.data[cut - 1 : cut + 1] == carriage + feed:
            cut -= 1
        self.count(self.data[:cut], feed, carriage)
        pieces = [self.data[cut:]]
        # Doubling a long record's input keeps the total time of matching it again linear.
        pending = len(self.data) - position
        wanted = max(_PIECE if to_quote else 1, pending if pending > _KEPT_BEHIND else 0)
        while wanted > 0 and not self.complete:
            if to_quote and self.pipe and not _has_more(self.pipe, _QUOTE_TIMEOUT):
                break
            pieces.append(self.read(max(_PIECE, wanted)))
            self.complete = not pieces[-1]
            wanted -= len(pieces[-1])
        self.data = self.data[:0].join(pieces)
        return position - cut

    def count(self, passed: Any, feed: Any, carriage: Any) -> None:
        offset, lines, columns = self.before
        lines += passed.count(feed)
        if carriage in passed:
            lines += passed.count(carriage) - passed.count(carriage + feed)
        line_start = max(passed.rfind(feed), passed.rfind(carriage)) + 1
        self.before = (offset + len(passed), lines, len(passed) - line_start + (0 if line_start else columns))


def _reader(file: Any, is_pipe: bool) -> Callable[[int], Any]:
    """A way to read up to so many items, which does not wait for a pipe to supply them all."""
    if isinstance(file, io.BufferedIOBase) and type(file).read1 is not io.BufferedIOBase.read1:
        return file.read1
    if is_pipe and isinstance(file, io.TextIOWrapper):
        return partial(_available_lines, file)
    return file.read  # type: ignore[no-any-return]


def _is_pipe(file: Any) -> bool:
    """Whether `file` is fed as time goes on, and can be asked if it has more. On Windows, no pipe can."""
    with suppress(OSError, ValueError):
        if isinstance(file, io.IOBase) and not file.seekable():
            _has_more(file)
            return True
    return False


def _has_more(file: Any, within: float = 0) -> bool:
    return bool(select([file], [], [], within)[0])


def _available_lines(file: io.TextIOWrapper, size: int) -> str:
    lines: list[str] = []
    while size > 0 and (not lines or _has_more(file)) and (line := file.readline(size)):
        lines.append(line)
        size -= len(line)
    return "".join(lines)
