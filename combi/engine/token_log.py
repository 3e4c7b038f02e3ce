"""Logs the tokens and the rules of a parse, for a syntax tree.

Both engines save `token_end` wherever they may go back. In a parse that keeps a log, that register is the number of the
latest event, and each event holds the number of the one before. So going back drops events without any further work.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from combi.engine.frames import Frame, WrapperFrame
from combi.engine.machine import FAILED
from combi.engine.mixed_mode import FencedState
from combi.engine.recovery.edits import Edits, Supplied
from combi.engine.recovery.repairing import RepairingMachine
from combi.grammar import nodes
from combi.grammar.graph import rule_name, unwrapped
from combi.grammar.nodes import Context, Data, Node

# The event before; a role, or None for a remembered run of events; a name, or the ends of that run; a start and an end.
# A rule comes after its own events. Tokens that are supplied at one position each take up a small fraction of it.
Event = tuple[int, Any, Any, float, float]

_SUPPLIED_WIDTH = 1 / 1024


def new_log() -> list[Event]:
    return [(0, None, (0, 0), -1, 0)]


def events_up_to(log: list[Event], latest: int) -> list[Event]:
    """The events that were not gone back on, in order."""
    found, pending = [], [(0, latest)]
    while pending:
        before, number = pending.pop()
        while number > before:
            event = log[number]
            number = event[0]
            if event[1]:
                found.append(event)
            else:
                pending.append((before, number))
                before, number = event[2]
    return found[::-1]


class _Logging:
    events: list[Event]
    token_end: int

    def log(self, role: str | None, name: Any, start: float, end: float) -> None:
        self.events.append((self.token_end, role, name, start, end))
        self.token_end = len(self.events) - 1

    def end_rule(self, name: str, start: float, value: Any = None) -> Any:
        """A rule that has matched nothing is left out."""
        events = self.events
        if (end := events[self.token_end][-1]) > start:
            events.append((self.token_end, "rule", name, start, end))
            self.token_end = len(events) - 1
        return value

    def replay_tokens(self, start: int, before: int, after: int) -> None:
        if after != before:
            self.log(None, (before, after), start, self.events[after][-1])


class _LoggingState(_Logging, FencedState):
    pass


class OpenRule(nodes.Wrapper):
    """Marks the frame under a named rule."""

    def __init__(self, item: nodes.Named) -> None:
        self.item = item
        self.name = item.name


_open_rule = lru_cache(maxsize=1024)(OpenRule)  # trials are compared by the nodes on their stacks


class LoggingMachine(_Logging, RepairingMachine):
    def __init__(self, events: list[Event], data: Data, context: Context, edits: Edits, missing: Any) -> None:
        super().__init__(data, context, edits, missing)
        self.events = events

    def new_state(self, before: Data, weight: int) -> FencedState:
        state = _LoggingState(before, self.data, self.context, weight)
        state.events = self.events
        return state

    def end_of_token(self) -> int:
        return int(self.events[self.token_end][-1])

    def end_token(self, token: Node, start: int) -> None:
        while self.events[self.token_end][-1] > start + 1 / 2:  # a tight parser stands for all the tokens inside it
            self.token_end = self.events[self.token_end][0]
        supplied = len(self.repairs[start].supplied) if start in self.repairs else 0
        name = rule_name(token) or rule_name(unwrapped(token))  # `tight` may stand around a `forward`
        self.log("terminal", name, start + supplied * _SUPPLIED_WIDTH, self.position)

    def take_supplied(self, token: Node, supplied: Supplied, resume: int) -> None:
        start, latest = self.position + self.used_here() * _SUPPLIED_WIDTH, self.token_end
        super().take_supplied(token, supplied, resume)
        self.token_end = latest
        self.log("missing", token.kind if isinstance(token, nodes.TokenOf) else None, start, start + _SUPPLIED_WIDTH)

    def enter_named(self, node: nodes.Wrapper) -> Node:
        assert isinstance(node, nodes.Named)
        self.stack = (_open_rule(node), self.stack, self.position + self.used_here() * _SUPPLIED_WIDTH)
        return super().enter_named(node)

    def leave_openrule(self, frame: Frame) -> None:
        rule, _, start = WrapperFrame._make(frame)
        assert isinstance(rule, OpenRule)
        if self.value is not FAILED:
            self.end_rule(rule.name, start)

    def meet(self, error: Exception) -> None:
        """A tree holds no values, so it does not matter that an action has none to give."""
