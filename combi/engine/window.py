"""Reads a file a piece at a time, for `Parser.stream`."""

from typing import Any

from combi.engine.file_reader import FileReader

_PIECE = 1 << 16
_QUOTE_TIMEOUT = 0.2  # seconds
_KEPT_BEHIND = 1 << 10  # for lookbehind, and for the line that an error shows


class Window:
    """The part of a file that is in memory."""

    def __init__(self, file: Any) -> None:
        self.reader = FileReader(file)
        self.name = name if isinstance(name := getattr(file, "name", None), str) else None
        self.data: Any = self.reader.read(_PIECE)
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
            size = max(_PIECE, wanted)
            piece = self.reader.read_within(size, _QUOTE_TIMEOUT) if to_quote else self.reader.read(size)
            if piece is None:
                break
            pieces.append(piece)
            self.complete = not piece
            wanted -= len(piece)
        self.data = self.data[:0].join(pieces)
        return position - cut

    def count(self, passed: Any, feed: Any, carriage: Any) -> None:
        offset, lines, columns = self.before
        lines += passed.count(feed)
        if carriage in passed:
            lines += passed.count(carriage) - passed.count(carriage + feed)
        line_start = max(passed.rfind(feed), passed.rfind(carriage)) + 1
        self.before = (offset + len(passed), lines, len(passed) - line_start + (0 if line_start else columns))
