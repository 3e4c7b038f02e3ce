"""Lays out the states of all the submachines in one table, in the form that a chart runs fastest."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from combi.automata.submachine import Submachine, Transition
from combi.wirth.tree import Literal, Name, Pattern, Range

_ROOT = ""
_EMPTY = re.compile("")
_NOTHING = Transition(0, None, (), 0)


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
