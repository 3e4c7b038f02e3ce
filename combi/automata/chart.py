"""Runs a structured pushdown automaton along every path at once.

This is Earley's algorithm on submachines. An item is a state and the position at which its submachine was called; all
calls of one submachine at one position share their items, which bounds the time by the cube of the input's length.
Leo's refinement returns through a chain of tail calls in one step, which makes right recursion linear.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Final, TypeAlias

from combi.automata.linking import State
from combi.automata.rejection import called, rejection
from combi.automata.submachine import Transition
from combi.combinators import eof, literal
from combi.errors import ParseError, Source
from combi.parser import Parser
from combi.wirth.derivation import Tree
from combi.wirth.tree import Pattern
from combi.wirth.writer import write_expression

_SPACE = re.compile(r"\s*")

# A key is `origin * number of states + state`, so moving an item to another state is an addition.
# An item is its key and the first way found to reach it: the item before, the transition, and what that matched,
# which is a text, the callee's last item, a `_Shortcut` or None. These are plain tuples because there are millions.
Item: TypeAlias = tuple[int, Any, Any, Any]
Caller: TypeAlias = tuple[int, Item, Transition]  # the key to go on with, the item that called, and the call
_KEY: Final = 0  # in both
_BEFORE: Final = 1


@dataclass(slots=True)
class _Shortcut:
    """Stands for the returns from `innermost` through a chain of tail calls."""

    innermost: Item


class Chart:
    """One run over `text`, from the offset `start`. `steps` counts its work.

    With `midway`, anything may have come before `start`, so the run accepts every ending of a sentence.
    """

    def __init__(self, states: list[State], text: str, start: int = 0, *, midway: bool = False) -> None:
        self.states, self.text, self.steps = states, text, 0
        self.callers: dict[int, list[Caller]] = {}  # by the key of the callee's first item
        self.outermost: dict[int, Caller | None] = {}  # by the same key: where its chain of tail calls ends
        self.position = start if states[0].tight else self._skip(start)
        origin = (-1 if midway else self.position) * len(states)
        self.accepting = origin + 1
        arrivals = {
            self.position: [(origin + index, None, None, None) for index in range(len(states) if midway else 1)]
        }
        if midway:  # any submachine may be open, and may return to any place that calls it
            for state, item in zip(states, arrivals[self.position], strict=True):
                for entry, target, step in state.calls:
                    self.callers.setdefault(origin + entry, []).append((origin + target, item, step))
        while True:
            self.items = self._close(arrivals)
            if not arrivals:
                break
            self.position = min(arrivals)

    @property
    def accepted(self) -> bool:
        return self.position == len(self.text) and self.accepting in self.items

    def _skip(self, position: int) -> int:
        return _SPACE.match(self.text, position).end()  # type: ignore[union-attr]

    def _close(self, arrivals: dict[int, Any]) -> dict[int, Item]:
        """All the items at this position. Those that read a terminal are added to `arrivals`."""
        states, size, text, position, callers = self.states, len(self.states), self.text, self.position, self.callers
        here, character = position * size, text[position : position + 1]
        agenda: list[Item] = arrivals[position]
        items: dict[int, Item] = {}
        returned: dict[int, Item] = {}
        resumed: set[int] = set()
        for item in agenda:
            key = item[_KEY]
            if key in items:
                continue
            items[key] = item
            state = states[index := key % size]
            origin = key - index
            for terminal, target, step in state.literals.get(character, ()):
                if text.startswith(terminal, position):
                    end = position + len(terminal)
                    arrival = origin + target, item, step, terminal
                    arrivals.setdefault(end if state.tight else self._skip(end), []).append(arrival)
            for pattern, target, step in state.patterns:
                if found := pattern.match(text, position):
                    end = found.end()
                    arrival = origin + target, item, step, found[0]
                    arrivals.setdefault(end if state.tight else self._skip(end), []).append(arrival)
            for entry, target, step in state.calls:
                call = here + entry
                if call not in callers:
                    callers[call] = []
                    agenda.append((call, None, None, None))
                callers[call].append((origin + target, item, step))
                if call in returned:  # it has already matched the empty string here
                    agenda.append((origin + target, item, step, returned[call]))
            for target, step in state.silent:
                agenda.append((origin + target, item, step, None))
            if state.final and (call := origin + state.entry) not in returned:
                returned[call] = item
                waiting = callers.get(call, ())
                if len(waiting) == 1 and origin != here and (outermost := self._outermost(call)):
                    agenda.append((*outermost, _Shortcut(item)))
                else:
                    self.steps += len(waiting)
                    for caller in waiting:
                        if caller[_KEY] not in resumed:
                            resumed.add(caller[_KEY])
                            agenda.append((*caller, item))
        self.steps += len(agenda)
        del arrivals[position]
        return items

    def _call_of(self, key: int) -> int:
        index = key % len(self.states)
        return key - index + self.states[index].entry

    def _outermost(self, call: int) -> Caller | None:
        """The last of the callers that must return in turn once `call` does, having nothing else to do."""
        chain: list[tuple[int, Caller]] = []
        while call not in self.outermost:
            waiting = self.callers.get(call, [])
            if len(waiting) != 1 or not self.states[waiting[0][_KEY] % len(self.states)].only_returns:
                self.outermost[call] = None
                break
            chain.append((call, waiting[0]))
            call = self._call_of(waiting[0][_KEY])
        outermost = self.outermost[call] or (chain[-1][1] if chain else None)
        for call, _ in chain:
            self.outermost[call] = outermost
        self.steps += len(chain)
        return outermost

    def tree(self, alternatives: Mapping[tuple[str, int], int]) -> Tree:
        """A derivation of the accepted text. `alternatives` numbers each rule's final states."""
        trees: dict[int, tuple[Item, Tree]] = {}  # empty matches are shared; holding the item keeps its id in use
        (_, start_rule), *_ = self._path(self.items[self.accepting])
        top: list[Any] = [start_rule]
        unbuilt = [(top, 0)]
        while unbuilt:
            siblings, place = unbuilt.pop()
            item = siblings[place]
            if id(item) not in trees:
                children: list[Any] = []
                tags: list[tuple[int, str]] = []
                for step, matched in self._path(item):
                    if isinstance(matched, tuple):
                        unbuilt.append((children, len(children)))
                    if matched:
                        children.append(matched)
                    tags += [(len(children), tag) for tag in step.tags]
                state = self.states[item[_KEY] % len(self.states)]
                number = alternatives[state.rule, state.number]
                trees[id(item)] = item, Tree(state.rule, children, alternative=number, tags=tuple(tags))
            siblings[place] = trees[id(item)][1]
        return top[0]  # type: ignore[no-any-return]

    def _path(self, item: Item) -> list[tuple[Transition, Any]]:
        """The transitions from the submachine's entry to `item`, each with what it matched."""
        path = []
        while item[_BEFORE] is not None:
            _, item, step, matched = item
            if isinstance(matched, _Shortcut):
                matched = matched.innermost
                while (caller := self.callers[self._call_of(matched[_KEY])][0])[_BEFORE] is not item:
                    matched = (*caller, matched)
            path.append((step, matched))
        return path[::-1]

    def error(self, filename: str | None) -> ParseError:
        return rejection(Source(self.text, filename), self.position, self._expected())

    def _expected(self) -> Iterator[Parser[Any]]:
        if self.accepting in self.items:
            yield eof
        for key in self.items:
            origin, index = divmod(key, len(self.states))
            state, unstarted = self.states[index], origin == self.position
            if state.tight and unstarted and not self.states[0].tight:
                continue  # its caller names it
            yield from (literal(text) for moves in state.literals.values() for text, _, _ in moves)
            if not self.states[0].tight:
                yield from (called(self.states[entry].rule) for entry, _, _ in state.calls if self.states[entry].tight)
            for _, _, step in state.patterns:
                if step.symbol:
                    by_rule = isinstance(step.symbol, Pattern) and unstarted
                    yield called(state.rule if by_rule else write_expression(step.symbol))
