"""Runs a structured pushdown automaton along every path at once.

This is Earley's algorithm on submachines. An item is a state and the position at which its submachine was called; all
calls of one submachine at one position share their items, which bounds the time by the cube of the input's length.
Leo's refinement returns through a chain of tail calls in one step, which makes right recursion linear.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from combi.automata.rejection import called, rejection
from combi.automata.submachine import Submachine, Transition
from combi.combinators import eof, literal
from combi.errors import ParseError, Source
from combi.parser import Parser
from combi.wirth.derivation import Tree
from combi.wirth.tree import Literal, Name, Pattern, Range
from combi.wirth.writer import write_expression

_SPACE = re.compile(r"\s*")

# A key is `origin * number of states + state`, so moving an item to another state is an addition.
# An item is its key and the first way found to reach it: the item before, the transition, and what that matched,
# which is a text, the callee's last item, a `_Shortcut` or None. These are plain tuples because there are millions.
Item: TypeAlias = tuple[int, Any, Any, Any]
Caller: TypeAlias = tuple[int, Item, Transition]  # the key to go on with, the item that called, and the call


@dataclass(slots=True)
class State:
    """A state of a submachine. One that is called both inside and outside tight rules has two copies of its states."""

    rule: str
    number: int
    entry: int
    tight: bool
    final: bool = False
    only_returns: bool = False
    # In each of these, the int is the target and the Transition is what the tree is built from.
    literals: dict[str, list[tuple[str, int, Transition]]] = field(default_factory=dict)  # by first character
    patterns: list[tuple[re.Pattern[str], int, Transition]] = field(default_factory=list)
    calls: list[tuple[int, int, Transition]] = field(default_factory=list)  # first, the callee's entry
    silent: list[tuple[int, Transition]] = field(default_factory=list)


@dataclass(slots=True)
class _Shortcut:
    """Stands for the returns from `innermost` through a chain of tail calls."""

    innermost: Item


_ROOT = ""
_EMPTY = re.compile("")
_NOTHING = Transition(0, None, (), 0)


def link(machines: Mapping[str, Submachine], start: str, tight: Collection[str]) -> list[State]:
    """All the states in one table. State 0 calls the start rule, and state 1 accepts."""
    machines = {**machines, _ROOT: Submachine(2, (1,), (Transition(0, Name(start), (), 1),))}
    states: list[State] = []
    entries: dict[tuple[str, bool], int] = {}

    def entry_of(rule: str, is_tight: bool) -> int:
        if (rule, is_tight) not in entries:
            entry = entries[rule, is_tight] = len(states)
            states.extend(State(rule, number, entry, is_tight) for number in range(machines[rule].size))
            for number in machines[rule].final:
                states[entry + number].final = True
                states[entry + number].only_returns = number in machines[rule].ends
        return entries[rule, is_tight]

    entry_of(_ROOT, start in tight)
    for state in states:  # the list grows as calls are found
        for step in machines[state.rule].leaving[state.number] if state.number >= 0 else ():
            target = state.entry + step.target
            match step.symbol:
                case Literal(text):
                    state.literals.setdefault(text[0], []).append((text, target, step))
                case Range() | Pattern():
                    state.patterns.append((step.symbol.regex, target, step))
                case Name(callee) if callee in tight and not state.tight:
                    # The call returns to a state that reads an empty terminal, and so skips white space.
                    states.append(State(state.rule, -1, state.entry, False, patterns=[(_EMPTY, target, _NOTHING)]))
                    skipping = len(states) - 1
                    state.calls.append((entry_of(callee, True), skipping, step))
                case Name(callee):
                    state.calls.append((entry_of(callee, state.tight), target, step))
                case None:
                    state.silent.append((target, step))
    return states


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
            key = item[0]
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
                        if caller[0] not in resumed:
                            resumed.add(caller[0])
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
            if len(waiting) != 1 or not self.states[waiting[0][0] % len(self.states)].only_returns:
                self.outermost[call] = None
                break
            chain.append((call, waiting[0]))
            call = self._call_of(waiting[0][0])
        outermost = self.outermost[call] or (chain[-1][1] if chain else None)
        for call, _ in chain:
            self.outermost[call] = outermost
        self.steps += len(chain)
        return outermost

    def tree(self, alternatives: Mapping[tuple[str, int], int]) -> Tree:
        """A derivation of the accepted text. `alternatives` numbers each rule's final states."""
        trees: dict[int, tuple[Item, Tree]] = {}  # empty matches are shared; holding the item keeps its id in use
        top: list[Any] = [self._path(self.items[self.accepting])[0][1]]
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
                state = self.states[item[0] % len(self.states)]
                trees[id(item)] = item, Tree(state.rule, children, alternatives[state.rule, state.number], tuple(tags))
            siblings[place] = trees[id(item)][1]
        return top[0]  # type: ignore[no-any-return]

    def _path(self, item: Item) -> list[tuple[Transition, Any]]:
        """The transitions from the submachine's entry to `item`, each with what it matched."""
        path = []
        while item[1] is not None:
            _, item, step, matched = item
            if isinstance(matched, _Shortcut):
                matched = matched.innermost
                while (caller := self.callers[self._call_of(matched[0])][0])[1] is not item:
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
