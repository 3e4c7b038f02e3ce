"""`Parser.stream`.

Until the file has ended, records are matched by an open-ended program, which raises rather than look at the end of
what has been read. The record is then matched again on more input, so no result depends on where a piece ends.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from combi.engine.compiler.runtime import Halt, NeedMore
from combi.engine.explain import explain
from combi.engine.machine import Machine
from combi.engine.matching import Matcher
from combi.engine.places import TextPlaces, places_in
from combi.engine.running import Runner, target_of, to_the_end
from combi.engine.window import Window
from combi.errors import ParseError
from combi.grammar.graph import outer_spacing
from combi.grammar.nodes import Context, Spaced, Succeed


def stream(runner: Runner, file: Any, context: Context) -> Iterator[Any]:
    if not hasattr(file, "read"):
        raise TypeError(f"stream needs an open file, not a {type(file).__name__}: use open(path), or io.StringIO(text)")
    return _records(runner, file, context)


def _records(runner: Runner, file: Any, context: Context) -> Iterator[Any]:
    window, position = Window(file), 0
    while position < len(window.data) or not window.complete:
        target = target_of(window.data)._replace(open_ended=not window.complete, streamed=True)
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
                if _is_blank(runner, window, position, context):
                    return
                raise _error(runner, window, position, context)
        position = window.advance(position)


def _is_blank(runner: Runner, window: Window, position: int, context: Context) -> bool:
    """Whether the rest of the file is only what the grammar skips at its start."""
    _, skip = outer_spacing(runner.node)
    if not window.complete or not skip:
        return False
    machine = Machine(window.data, context)
    machine.position = position
    return machine.run(to_the_end(Spaced(Succeed(None), skip)))


def _error(runner: Runner, window: Window, position: int, context: Context) -> ParseError:
    position = window.advance(position, to_quote=True)
    machine = Machine(window.data, context)
    machine.position, machine.base = position, window.before[0]
    machine.run(to_the_end(runner.node))
    places = places_in(window.data, window.name)
    assert isinstance(places, TextPlaces)
    places.source._before = window.before
    return explain(machine, runner.lexemes(places, context))
