"""Follows all the paths of an adaptive automaton, a step of each in turn, so that an endless one starves no other."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from itertools import count
from typing import NamedTuple

from combi.automata.adaptive.editing import Editor
from combi.automata.adaptive.model import RETURN, Function, Transition, show
from combi.automata.adaptive.table import Row, Table
from combi.automata.rejection import rejection
from combi.combinators import eof, literal
from combi.errors import ParseError, Source

_LISTED = 12


class Configuration(NamedTuple):
    """`inserted` is what transitions have put in front of the input. It and `stack` are numbers of `_Stacks`."""

    state: Hashable
    position: int
    inserted: int
    stack: int


class _Stacks:
    """Numbers each different stack, so that stacks are shared, and compared in constant time. 0 is the empty one."""

    def __init__(self) -> None:
        self.cells: list[tuple[Hashable, int]] = [(None, 0)]
        self.numbers: dict[tuple[Hashable, int], int] = {}

    def push(self, top: Hashable, rest: int) -> int:
        if (top, rest) not in self.numbers:
            self.numbers[top, rest] = len(self.cells)
            self.cells.append((top, rest))
        return self.numbers[top, rest]

    def pop(self, stack: int) -> tuple[Hashable, int]:
        return self.cells[stack]


def _symbols(value: Hashable) -> list[Hashable]:
    return list(value) if isinstance(value, str) else [] if value is None else [value]


def _either(symbols: list[str]) -> str:
    if len(symbols) > _LISTED:
        symbols = [*symbols[: _LISTED - 1], f"one of {len(symbols) - _LISTED + 1} more"]
    return " or ".join(filter(None, [", ".join(symbols[:-1]), *symbols[-1:]])) or "nothing more"


class Simulation:
    def __init__(
        self,
        final: Collection[Hashable],
        functions: Mapping[str, Function],
        source: Source,
        max_steps: int,
        trace: Callable[[str], object] | None,
    ) -> None:
        self.final, self.source, self.max_steps, self.trace = final, source, max_steps, trace
        self.editor = Editor(functions, self._count_steps, trace)
        self.stacks = _Stacks()
        self.steps = self.furthest = 0
        self.frontier: deque[tuple[Configuration, Row]] = deque(maxlen=1000)  # what stood at the furthest position

    def run(self, start: Hashable, table: Table, end: int) -> tuple[Table, ParseError | None]:
        """The machine as it ended on the path that got furthest, and the rejection. A path must read up to `end`."""
        queue = deque([(1, Configuration(start, 0, 0, 0), table)])
        seen: set[tuple[Configuration, int]] = set()
        new_paths, ended = count(2), table
        while queue:
            path, now, table = queue.popleft()
            if (now, table.version) in seen:
                continue
            seen.add((now, table.version))
            if self._may_end(now) and now.position >= end:
                return table, None
            row = table.row(now.state)
            if now.position > self.furthest:
                self.furthest = now.position
                self.frontier.clear()
            if now.position == self.furthest:
                self.frontier.append((now, row))
                ended = table
            for index, (transition, after) in enumerate(self._moves(now, row)):
                path = next(new_paths) if index else path
                if self.trace:
                    line, column = self.source.locate(now.position)
                    self.trace(f"{line}:{column} {f'[path {path}] ' if path > 1 else ''}{transition}")
                edited = self.editor.run(transition.before, table)
                if transition.before and transition not in edited:  # it removed itself, so the choice is made anew
                    queue.append((path, now, edited))
                else:
                    queue.append((path, after, self.editor.run(transition.after, edited)))
        return ended, self._rejection()

    def _count_steps(self, steps: int) -> None:
        self.steps += steps
        if self.steps > self.max_steps:
            raise self.source.error(f"the automaton has not ended within {self.max_steps:,} steps", self.furthest)

    def _may_end(self, now: Configuration) -> bool:
        return now.state in self.final and not now.stack and not now.inserted

    def _peek(self, position: int, inserted: int) -> Hashable:
        return self.stacks.pop(inserted)[0] if inserted else self.source.text[position : position + 1]

    def _moves(self, now: Configuration, row: Row) -> Iterator[tuple[Transition, Configuration]]:
        for transition in (*row.get(self._peek(now.position, now.inserted), ()), *row.get(None, ())):
            self._count_steps(1)
            if (moved := self._move_stack(transition, now.stack)) and (read := self._move_input(transition, now)):
                (state, stack), (position, inserted) = moved, read
                yield transition, Configuration(state, position, inserted, stack)

    def _move_stack(self, transition: Transition, stack: int) -> tuple[Hashable, int] | None:
        """The next state and stack, if the stack allows the transition."""
        target = transition.target
        if transition.pop is not None:
            top, stack = self.stacks.pop(stack)
            if top != transition.pop:
                return None
        if target == RETURN:
            if not stack:
                return None
            target, stack = self.stacks.pop(stack)
        return target, stack if transition.push is None else self.stacks.push(transition.push, stack)

    def _move_input(self, transition: Transition, now: Configuration) -> tuple[int, int] | None:
        """The next position and inserted symbols, if the input allows the transition."""
        position, inserted = now.position, now.inserted
        for symbol in _symbols(transition.read):
            if symbol != self._peek(position, inserted):
                return None
            position, inserted = (position, self.stacks.pop(inserted)[1]) if inserted else (position + 1, 0)
        if transition.put == transition.read:  # a lookahead, which must not move the place of an error
            return now.position, now.inserted
        for symbol in reversed(_symbols(transition.put)):
            inserted = self.stacks.push(symbol, inserted)
        return position, inserted

    def _rejection(self) -> ParseError:
        last, row = self.frontier[-1]
        if last.inserted:
            wanted = _either(list(map(show, self._expected(last, row))))
            found = show(self._peek(last.position, last.inserted))
            error = self.source.error(
                f"state {show(last.state)} expected {wanted}, and was given {found}", self.furthest
            )
        else:
            reading = [(now, row) for now, row in self.frontier if not now.inserted and not self._looks_ahead(now, row)]
            expected = {read for now, row in reading for read in self._expected(now, row) if isinstance(read, str)}
            ending = [eof] if any(self._may_end(now) for now, _ in reading) else []
            error = rejection(self.source, self.furthest, [*map(literal, expected), *ending])
        error.message = f"rejected: {error.message}"
        return error

    def _looks_ahead(self, now: Configuration, row: Row) -> bool:
        """Whether `now` takes the next character and puts it back, so that the failure is that of a later state."""
        transitions = row.get(self._peek(now.position, now.inserted), ())
        return any(self._move_stack(each, now.stack) and self._move_input(each, now) for each in transitions)

    def _expected(self, now: Configuration, row: Row) -> list[Hashable]:
        """What `now` could have read, had the input been different."""
        transitions = (each for group in row.values() for each in group if self._move_stack(each, now.stack))
        return list(dict.fromkeys(each.read for each in transitions if not self._move_input(each, now)))
