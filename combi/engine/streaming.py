"""`Parser.stream`.

Until the file has ended, records are matched by an open-ended program, which raises rather than look at the end of
what has been read. The record is then matched again on more input, so no result depends on where a piece ends.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

from combi.engine.compiler.runtime import Halt, NeedMore
from combi.engine.explain import explain
from combi.engine.machine import Machine
from combi.engine.matching import Matcher
from combi.engine.places import TextPlaces, places_in
from combi.engine.running import NO_CONTEXT, Runner, as_input, target_of, to_the_end
from combi.errors import ParseError
from combi.grammar.graph import outer_spacing
from combi.grammar.nodes import Context, Spaced, Succeed

_PIECE = 1 << 16
_KEPT_BEHIND = 1 << 10  # for lookbehind, and for the line that an error shows


class Window:
    """The part of a file that is in memory."""

    def __init__(self, file: IO[Any]) -> None:
        self.read = getattr(file, "read1", file.read)  # the first does not wait for a pipe to fill a whole piece
        self.name = name if isinstance(name := getattr(file, "name", None), str) else None
        self.data = as_input(self.read(_PIECE))
        self.complete = not self.data
        self.before = (0, 0, 0)

    def advance(self, position: int, at_least: int = 1) -> int:
        """Forget what is well before `position`, and read on. Returns that position in the new data."""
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
        wanted = max(at_least, pending if pending > _KEPT_BEHIND else 0)
        while wanted > 0 and not self.complete:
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


def stream(runner: Runner, file: IO[Any]) -> Iterator[Any]:
    if not hasattr(file, "read"):
        raise TypeError(f"stream needs an open file, not a {type(file).__name__}: use open(path), or io.StringIO(text)")
    return _records(runner, file)


def _records(runner: Runner, file: IO[Any]) -> Iterator[Any]:
    window, position, context = Window(file), 0, NO_CONTEXT
    while position < len(window.data) or not window.complete:
        target = target_of(window.data)._replace(open_ended=not window.complete)
        matcher = Matcher(runner, window.data, target)
        data, run, length = window.data, matcher.run, len(window.data)
        run.base, start = window.before[0], matcher.program and matcher.program.start
        try:
            run.context = context
            with suppress(Halt):  # this saves a call for each record; the next loop deals with any that fails
                while start and position < length and (matched := start(data, position, length, 0, run)):
                    if matched[1] == position:
                        break
                    value, position = matched
                    context = run.context
                    yield value
            vars(run).pop("deep_machine", None)  # it may have halted
            while position < length and (matched := matcher.match(position, context)) and matched[1] > position:
                value, position = matched
                context = run.context
                yield value
        except NeedMore:
            pass
        except Halt:
            raise _error(runner, window, position, context) from None
        else:
            if position < length:
                if _is_blank(runner, window, position):
                    return
                raise _error(runner, window, position, context)
        position = window.advance(position)


def _is_blank(runner: Runner, window: Window, position: int) -> bool:
    """Whether the rest of the file is only what the grammar skips at its start."""
    _, skip = outer_spacing(runner.node)
    if not window.complete or not skip:
        return False
    machine = Machine(window.data, NO_CONTEXT)
    machine.position = position
    return machine.run(to_the_end(Spaced(Succeed(None), skip)))


def _error(runner: Runner, window: Window, position: int, context: Context) -> ParseError:
    position = window.advance(position, at_least=_PIECE)  # the message quotes what follows
    machine = Machine(window.data, context)
    machine.position, machine.base = position, window.before[0]
    machine.run(to_the_end(runner.node))
    places = places_in(window.data, window.name)
    assert isinstance(places, TextPlaces)
    places.source._before = window.before
    return explain(machine, runner.node, places)
