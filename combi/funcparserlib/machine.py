"""Runs a grammar with funcparserlib's bookkeeping, so that states and errors come out as they do there."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from funcparserlib.parser import NoParseError, State

from combi.engine.frames import Frame
from combi.engine.machine import FAILED, MAX_DEPTH, Machine
from combi.engine.running import NO_CONTEXT
from combi.funcparserlib import graph
from combi.funcparserlib.values import joined
from combi.grammar import nodes
from combi.grammar.nodes import Data, Node

_NOWHERE, _EVERYWHERE = -1, 1 << 62


def run(node: Node, tokens: Data, state: State) -> tuple[Any, State]:
    """The value and the state after a match, or a `NoParseError`."""
    machine = StateMachine(tokens, state)
    if machine.run(node):
        return machine.value, machine.state_at(machine.position)
    error = machine.error()
    del machine  # the traceback would keep it, with its memo, for as long as the error is kept
    raise error


class Recalling(Node):
    """Marks the frame under a rule whose result goes into the memo."""


_RECALLING = Recalling()


@dataclass(slots=True)
class _Result:
    """The registers as a rule left them."""

    value: Any
    end: int
    last_failure: tuple[int, NoParseError | None]
    reach: int
    blamed_at: int
    blamed: Any
    blamed_before: Any  # held so that no other object takes its id, which may be in the key


class StateMachine(Machine):
    def __init__(self, tokens: Data, state: State) -> None:
        super().__init__(tokens, NO_CONTEXT, MAX_DEPTH)
        self.adopt(state)
        self.last_failure: tuple[int, NoParseError | None] = (state.pos, None)  # with what the user's code raised
        self.results: dict[tuple[Any, ...], _Result] = {}
        self.interventions = 0  # how often the user's code has set the state

    def adopt(self, state: State) -> None:
        self.position, self.reach = state.pos, state.max
        self.blamed: Any = state.parser  # the parser to name as expected
        self.blamed_at = _NOWHERE  # where it failed

    def state_at(self, position: int) -> State:
        return State(position, self.reach, self.blamed)

    def error(self) -> NoParseError:
        if self.halt:
            message = f"got over {self.max_depth:,} nested rules"
            return NoParseError(message, State(self.position, self.position, None))
        position, raised = self.last_failure
        if raised is not None:
            raised.state = self.state_at(position)
            return raised
        found = "token" if position < len(self.data) else "end of input"
        return NoParseError(f"got unexpected {found}", self.state_at(position))

    def miss(self, owner: Any) -> None:
        position = self.position
        self.value, self.last_failure = FAILED, (position, None)
        if position == self.reach:
            self.blamed_at, self.blamed = position, owner

    def reject(self, error: NoParseError) -> None:
        self.interventions += 1
        if getattr(error, "state", None) is not None:
            self.adopt(error.state)
        self.value, self.last_failure = FAILED, (self.position, error)

    # Terminals

    def enter_item(self, node: graph.Item) -> None:
        position = self.position
        try:
            if position < len(self.data) and node.test(item := self.data[position]):
                self.value = item.value if node.unwrap else item
                self.position = position + 1
                if position >= self.reach:
                    self.reach = position + 1
            else:
                self.miss(node.owner)
        except NoParseError as error:
            self.reject(error)

    def enter_finished(self, node: graph.Finished) -> None:
        self.value = None
        if self.position < len(self.data):
            self.miss(node.owner)

    def enter_function(self, node: graph.Function) -> None:
        try:
            self.value, state = node.run(self.data, self.state_at(self.position))
        except NoParseError as error:
            self.reject(error)
        else:
            self.interventions += 1
            self.adopt(state)

    # Combinations

    def enter_cell(self, node: graph.Cell) -> Node | None:
        item = node.item
        return self.enter_item(item) if type(item) is graph.Item else item  # type: ignore[func-returns-value]

    def enter_pair(self, node: graph.Pair) -> Node:
        self.stack = (node, self.stack, FAILED)
        return node.items[0]

    def leave_pair(self, frame: Frame) -> Node | None:
        node, below, left = frame
        if self.value is FAILED:
            return None
        if left is FAILED:
            self.stack = (node, below, self.value)
            return node.items[1]  # type: ignore[no-any-return]
        if node.keep != 1:
            self.value = joined((left, self.value)) if node.keep is None else left
        return None

    # Only rules go through `enter_branching`, so any other action runs as often as it does in funcparserlib.
    enter_choice = Machine.begin_choice  # type: ignore[assignment]
    enter_repeat = Machine.begin_repeat  # type: ignore[assignment]

    def enter_either(self, node: graph.Either) -> Node:
        self.stack = (node, self.stack, self.position, False)
        return node.options[0]

    def leave_either(self, frame: Frame) -> Node | None:
        if self.value is FAILED:
            node, below, self.position, tried_both = frame
            if not tried_both:
                self.stack = (node, below, self.position, True)
                return node.options[1]  # type: ignore[no-any-return]
            if self.position == self.reach:
                self.blamed_at, self.blamed = self.position, node.owner
        return None

    def leave_apply(self, frame: Frame) -> None:
        if self.value is not FAILED:
            try:
                self.value = frame[0].function(self.value)
            except NoParseError as error:
                self.reject(error)

    def leave_bind(self, frame: Frame) -> Node | None:
        try:
            return super().leave_bind(frame)
        except NoParseError as error:
            self.reject(error)
            return None

    # The memo. Left to itself, a rule that runs again reaches no further, and changes the blame only if it failed at
    # the furthest place. Once the user's code has set the state, a result holds only for the state that it began with.

    def enter_branching(self, node: Node) -> Node | None:
        assert isinstance(node, nodes.Reference)
        if self.position > self.reached.get(node, -1):
            self.reached[node] = self.position
            return self.begin_reference(node)
        self.reached[node] = _EVERYWHERE
        key, state = self.memo_key(node, self.position, self.context), (self.reach, id(self.blamed))
        if (result := self.results.get(key)) and result.reach <= self.reach:
            if result.blamed_at == self.reach:
                self.blamed_at, self.blamed = result.blamed_at, result.blamed
        elif result := self.results.get((key, state)):
            self.reach, self.blamed_at, self.blamed = result.reach, result.blamed_at, result.blamed
            self.interventions += 1
        else:
            before = self.position, self.reach, self.blamed_at, self.blamed, self.interventions
            self.stack, self.blamed_at = (_RECALLING, self.stack, node, *before), _NOWHERE
            return self.begin_reference(node)
        self.value, self.position, self.last_failure = result.value, result.end, result.last_failure
        return None

    def leave_recalling(self, frame: Frame) -> None:
        _, _, node, start, reach, blamed_at, blamed, interventions = frame
        key = self.memo_key(node, start, self.context)
        result = _Result(self.value, self.position, self.last_failure, self.reach, self.blamed_at, self.blamed, blamed)
        if self.interventions > interventions:
            self.results[key, (reach, id(blamed))] = result
        else:
            self.results[key] = result
            if self.blamed_at == _NOWHERE:
                self.blamed_at, self.blamed = blamed_at, blamed
