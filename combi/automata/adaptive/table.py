"""A set of transitions that is never changed in place, so that each path can have its own at little cost."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any, TypeAlias

from combi.automata.adaptive.model import Transition, show

Row: TypeAlias = dict[Hashable, dict[Transition, None]]  # one state's transitions, by the first symbol that they read

# The rows hang from a tree of tuples, by the digits of their state's hash. An edit copies one branch of it.
_WIDTH, _DEPTH = 32, 3
_EMPTY: list[Any] = [{}]
for _ in range(_DEPTH):
    _EMPTY.append((_EMPTY[-1],) * _WIDTH)


@dataclass(frozen=True, slots=True)
class Incoming:
    """In place of a state, stands for the row of the transitions that lead to it."""

    target: Hashable


def first_symbol(read: Hashable) -> Hashable:
    return read[:1] or None if isinstance(read, str) else read


class Table:
    """`version` stands for a table, without keeping it in memory, among those edited from the same empty one.

    With `backwards` it has `Incoming` rows too, which double the cost of an edit.
    """

    def __init__(self, backwards: bool, root: Any = _EMPTY[_DEPTH], versions: Iterator[int] | None = None) -> None:
        self._backwards, self._root, self._versions = backwards, root, versions or count()
        self.version = next(self._versions)

    def row(self, state: Hashable) -> Row:
        node, digits = self._root, hash(state)
        for _ in range(_DEPTH):
            digits, digit = divmod(digits, _WIDTH)
            node = node[digit]
        return node.get(state, {})  # type: ignore[no-any-return]

    def __contains__(self, transition: Transition) -> bool:
        return transition in self.row(transition.source).get(first_symbol(transition.read), ())

    def __iter__(self) -> Iterator[Transition]:
        """In an order that does not depend on hashes."""
        nodes = [self._root]
        for empty in reversed(_EMPTY[:_DEPTH]):
            nodes = [child for node in nodes for child in node if child is not empty]
        rows = {state: row for leaf in nodes for state, row in leaf.items() if not isinstance(state, Incoming)}
        for state in sorted(rows, key=lambda state: (len(name := show(state)), name)):
            for transitions in rows[state].values():
                yield from transitions

    def _places(self, transition: Transition) -> list[tuple[Hashable, Hashable]]:
        symbol = first_symbol(transition.read)
        return [(transition.source, symbol), *([(Incoming(transition.target), symbol)] if self._backwards else [])]

    def cost_of_editing(self, transitions: list[Transition]) -> int:
        """How many entries `edited` would copy."""
        places = {place for transition in transitions for place in self._places(transition)}
        rows = sum(len(self.row(state)) for state in {state for state, _ in places})
        return rows + sum(len(self.row(state).get(symbol, ())) for state, symbol in places)

    def edited(self, removals: Iterable[Transition], insertions: Iterable[Transition]) -> Table:
        groups: dict[tuple[Hashable, Hashable], dict[Transition, None]] = {}

        def group_of(state: Hashable, symbol: Hashable) -> dict[Transition, None]:
            if (state, symbol) not in groups:
                groups[state, symbol] = self.row(state).get(symbol, {}).copy()
            return groups[state, symbol]

        for transition in removals:
            for place in self._places(transition):
                group_of(*place).pop(transition, None)
        for transition in insertions:
            for place in self._places(transition):
                group_of(*place)[transition] = None
        changes: dict[Hashable, Row] = {}
        for (state, symbol), group in groups.items():
            if group != self.row(state).get(symbol, {}):
                changes.setdefault(state, {})[symbol] = group
        root = self._root
        for state, change in changes.items():
            root = _with_row(root, hash(state), state, self.row(state) | change)
        return Table(self._backwards, root, self._versions) if changes else self


def _with_row(node: Any, digits: int, state: Hashable, row: Row) -> Any:
    if isinstance(node, dict):
        return node | {state: row}
    digits, digit = divmod(digits, _WIDTH)
    return (*node[:digit], _with_row(node[digit], digits, state, row), *node[digit + 1 :])
