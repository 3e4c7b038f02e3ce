"""`--trim`: drops each line that holds only calls that yield nothing, and blanks."""

from bisect import bisect_left
from collections.abc import Callable, Sequence

from combi import Source
from interpreters.macro.frames import BlankLine, Frame
from interpreters.macro.machine import Machine, Options
from interpreters.macro.syntax import BLANKS, rest_of_blank_line
from interpreters.macro.tables import Macro, Primitive, Tables
from interpreters.macro.texts import placeholder_at
from interpreters.macro.tree import Call


class TrimmingMachine(Machine):
    """Follows the line that each frame is reading for as long as it stays blank.

    Only a whole line can be dropped. The first and last lines of an argument or a body are parts of other lines.
    """

    def __init__(self, tables: Tables, options: Options) -> None:
        super().__init__(tables, options)
        self.compiles = False  # compiled code knows nothing of lines

    def begin_file(self, frame: Frame, source: Source) -> None:
        super().begin_file(frame, source)
        frame.line = BlankLine(self.size, self.size)

    def end_file(self, frame: Frame) -> None:
        if (line := self._blank_line(frame)) and line.has_calls:
            self._retract(frame, line)
        super().end_file(frame)

    def shift_offsets(self, frames: Sequence[Frame], shift: Callable[[int], int]) -> None:
        super().shift_offsets(frames, shift)
        for frame in frames:
            if line := frame.line:
                line.start, line.end = shift(line.start), shift(line.end)

    def _begin(self, caller: Frame, call: Call, meaning: Macro | Primitive | None) -> None:
        if line := self._blank_line(caller):
            line.has_calls = True
        super()._begin(caller, call, meaning)

    def _copy(self, frame: Frame, stop: int) -> bool:
        line, text = self._blank_line(frame), frame.text
        if line and line.has_calls:
            line_end, end = rest_of_blank_line.parse_prefix(text.content, frame.at)
            if line_end:
                self._retract(frame, line)
                frame.at, frame.line = end, BlankLine(self.size, self.size)
                return False
            if text.values is not None and placeholder_at(text.content, end):  # its value may end the line
                self.rewrite(frame, self.fillings(text, frame.at, frame.end))
                return False
        size = self.size
        is_done = super()._copy(frame, stop)
        if self.size > size:
            copied = frame.out[-1][size - self.size :]
            before_blanks = copied.rstrip(BLANKS)
            if before_blanks.endswith(("\n", "\r")):
                frame.line = BlankLine(size + len(before_blanks), self.size)
            elif line and not before_blanks:
                line.end = self.size
        return is_done

    def _blank_line(self, frame: Frame) -> BlankLine | None:
        if frame.line and frame.line.end != self.size:
            frame.line = None
        return frame.line

    def _retract(self, frame: Frame, line: BlankLine) -> None:
        """Take the line's blanks back out of the output."""
        while self.size > line.start:
            piece = frame.out.pop()
            self.size -= len(piece)
            if self.size < line.start:
                frame.out.append(piece[: line.start - self.size])
                self.size = line.start
        del self.marks[bisect_left(self.marks, (line.start,)) :]
