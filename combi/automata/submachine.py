"""A submachine is a finite automaton over terminals and calls. This module builds one directly from a rule."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import NamedTuple, assert_never

from combi.wirth import tree
from combi.wirth.tree import Expression, Name, Terminal


class Transition(NamedTuple):
    """Reads a terminal, calls the submachine of a `Name`, or does neither; then it meets its tags."""

    source: int
    symbol: Terminal | Name | None
    tags: tuple[str, ...]
    target: int


@dataclass(frozen=True)
class Submachine:
    """The states are `range(size)`, and 0 is the initial one. A final state may return to the caller."""

    size: int
    final: tuple[int, ...]
    transitions: tuple[Transition, ...]

    @cached_property
    def leaving(self) -> list[list[Transition]]:
        by_state: list[list[Transition]] = [[] for _ in range(self.size)]
        for transition in self.transitions:
            by_state[transition.source].append(transition)
        return by_state

    @cached_property
    def calls(self) -> list[str]:
        return list(dict.fromkeys(step.symbol.name for step in self.transitions if isinstance(step.symbol, Name)))

    @cached_property
    def ends(self) -> set[int]:
        """The states that can only return. A call that leads to one is a tail call."""
        return {state for state in self.final if not self.leaving[state]}


def build(alternatives: Iterable[Expression]) -> Submachine:
    """The direct construction. Each alternative ends in a final state of its own, and `final` lists them in order."""
    transitions: list[Transition] = []
    states = count(1)

    def connect(source: int, expression: Expression, tags: tuple[str, ...], target: int | None) -> int:
        """Add paths from `source` to `target`, or to a new state, and return the state in which they end.

        No path enters `source` or leaves `target`, so alternatives can share both.
        """
        match expression:
            case tree.Literal() | tree.Range() | tree.Pattern() | tree.Name():
                return step(source, expression, tags, target)
            case tree.Remark() | tree.Sequence(()):
                return step(source, None, tags, target)
            case tree.Sequence(items):
                *others, last = [item for item in items if not isinstance(item, tree.Remark)] or [tree.EMPTY]
                for item in others:
                    source = connect(source, item, (), None)
                return connect(source, last, tags, target)
            case tree.Choice(options):
                for option in options:
                    target = connect(source, option, tags, target)
                return next(states) if target is None else target
            case tree.Option(item):
                return step(source, None, tags, connect(source, item, tags, target))
            case tree.Repetition(item):
                loop = step(source, None, (), None)
                return step(connect(loop, item, (), loop), None, tags, target)
            case tree.Separated(item, separator):
                loop = step(source, None, (), None)
                after_item = connect(loop, item, (), None)
                connect(after_item, separator, (), loop)
                return step(after_item, None, tags, target)
            case tree.Tagged(item, tag):
                return connect(source, item, (tag, *tags), target)
            case _:
                assert_never(expression)

    def step(source: int, symbol: Terminal | Name | None, tags: tuple[str, ...], target: int | None) -> int:
        transitions.append(Transition(source, symbol, tags, next(states) if target is None else target))
        return transitions[-1].target

    final = tuple(connect(0, alternative, (), None) for alternative in alternatives)
    return Submachine(next(states), final, tuple(transitions))
