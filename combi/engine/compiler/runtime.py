"""What generated code calls: the state of one parse, the memo, left recursion, and the way over to the machine."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import cached_property
from typing import Any, NoReturn

from combi.engine.compiler.ir import Origin
from combi.engine.contexts import Contexts
from combi.engine.growth import Attempt, Cycles
from combi.engine.machine import Machine, QuietMachine
from combi.engine.stack_blocks import on_a_fresh_block
from combi.grammar.nodes import Context, Data, Matched, Node, Reference

Function = Callable[..., Matched]

_UNCHECKED_CALLS = 12  # most parses stay within this depth, and so never have to measure the stack
_MOST_CALLS = 2000
_RESERVE = 50  # frames left for the machine and for actions, however full the stack is


class Halt(Exception):
    """The parse must stop, and the machine will say why."""


class NeedMore(Exception):
    """The result depends on input that has not been read yet."""


def need_more() -> NoReturn:
    raise NeedMore


class NoToken:
    """Stands past the last token, and is like none."""

    type = value = object()


class CompiledState:
    """The state of one parse. `weight` is the most rules that one call of a generated function can stand for."""

    attempt: Attempt | None = None
    room: int | None = None  # how deep calls may go on this stack, once that has been measured

    def __init__(self, data: Data, context: Context, max_depth: int, weight: int) -> None:
        self.data = self.whole = data  # they differ if `data` ends at a fence
        self.context = context
        self.token_end = 0
        self.reach = 0  # the furthest position that the code is known to have gone back from
        self.max_depth = max_depth
        self.weight = weight
        self.limit = min(_UNCHECKED_CALLS, max_depth // weight - 2)
        self.reached: dict[Function, int] = {}
        self.memo: dict[tuple[Any, ...], tuple[Matched, Context, int, int, Context]] = {}

    @cached_property
    def cycles(self) -> Cycles:
        return Cycles()

    @cached_property
    def contexts(self) -> Contexts:
        return Contexts()

    def fail(self, position: int) -> None:
        if position > self.reach:
            self.reach = position

    def update(self, update: Callable[[Context, Any], Context], value: Any, start: int, end: int) -> None:
        context = self.context
        self.context = (
            self.contexts.updated(context, update, value, start, end) if self.memo else update(context, value)
        )

    def limit_depth(self, max_depth: int) -> bool:
        """Allow so many more open rules. False if that is too few for any call."""
        self.max_depth = max_depth
        self.limit = min(_UNCHECKED_CALLS if self.room is None else self.room, max_depth // self.weight - 2)
        return self.limit >= 0

    def too_deep(self, depth: int) -> bool:
        if self.room is None:
            frame: Any = sys._getframe()
            in_use = 0
            while frame:
                frame, in_use = frame.f_back, in_use + 1
            self.room = depth + min((sys.getrecursionlimit() - in_use - _RESERVE) // 2, _MOST_CALLS)
        self.limit = min(self.room, self.max_depth // self.weight - 2)
        return depth > self.limit

    def replay_tokens(self, start: int, before: int, after: int) -> None:
        """Does to `token_end` what a remembered call at `start` did."""
        self.token_end = after if after > start else self.token_end

    def recall(self, function: Function, node: Node, i: int, d: int, level: int) -> Matched:
        """The result of a memoised function that has been called at or past `i` before.

        A call past all earlier ones is not remembered, so no call runs more than twice, and input that is parsed only
        once costs no memory.
        """
        context, before = self.context, self.token_end
        key = (function, level, i, id(context))
        if entry := self.memo.get((key, self.attempt and self.cycles.anchor(self.attempt, node, i))):
            result, self.context, before, after, _ = entry
            self.replay_tokens(i, before, after)
            return result
        result = function(self.data, i, len(self.data), d + 2, self, level, True)
        # The entry holds on to the context so that no other object can take its id.
        anchor = self.attempt and self.cycles.anchor(self.attempt, node, i)
        self.memo[key, anchor] = (result, self.context, before, self.token_end, context)
        return result


class ParserState(CompiledState):
    """The state of a parse in which compiled code can hand a node over to the machine."""

    machine_type: Callable[[Data, Context, int], Machine] = QuietMachine
    base = 0  # where `data` starts in the whole input, which for a stream is not at 0

    @cached_property
    def deep_machine(self) -> Machine:
        return self.new_machine()

    def new_machine(self) -> Machine:
        machine = self.machine_type(self.data, self.context, self.max_depth)
        machine.base = self.base
        return machine

    @on_a_fresh_block
    def descend(self, origin: Origin, position: int, depth: int, marks: bool) -> Matched:
        """Go on with the machine. One machine serves all the deep places of a parse, so that they share its memo."""
        token_end = self.token_end
        result = self.interpret(self.deep_machine, origin, position, depth)
        if not marks:  # the caller does not expect `token_end` to move, and would not put it back
            self.token_end = token_end
        return result

    def interpret(self, machine: Machine, origin: Origin, position: int, depth: int) -> Matched:
        machine.position, machine.skip, machine.context, machine.token_end = (
            position,
            origin.skip,
            self.context,
            self.token_end,
        )
        machine.attempt, machine.cycles, machine.contexts = self.attempt, self.cycles, self.contexts
        machine.revisiting |= bool(self.memo)
        # This overstates the depth. If that stops the machine, the replay counts exactly and may well succeed.
        machine.depth = depth and (depth + 1) * self.weight
        if machine.run(origin.node):
            self.context, self.token_end = machine.context, machine.token_end
            return machine.value, machine.position
        if machine.halt:
            machine.halt = None  # the machine may be used again
            raise Halt
        return None


def left_recursive(rule: Reference) -> Callable[[Function], Function]:
    """Runs a rule's body for as long as its result grows, as `combi.engine.growth` describes."""

    def decorate(body: Function) -> Function:
        def grow(
            s: Data, i: int, n: int, d: int, run: CompiledState, level: int = 0, recalled: bool = False
        ) -> Matched:
            if not recalled:
                if run.attempt and (repeated := run.cycles.find(run.attempt, rule, i)):
                    return _resume(repeated, run)
                if i <= run.reached.get(grow, -1):
                    return run.recall(grow, rule, i, d, level)
                run.reached[grow] = i
            outer, context, token_end = run.attempt, run.context, run.token_end
            attempt = Attempt(rule, i, outer)
            while True:
                run.attempt = attempt
                result = body(s, i, n, d + 1, run)
                run.attempt = outer
                if attempt.seed and (result is None or not attempt.grew_to(result[1])):
                    return _resume(attempt, run)
                if result is None or not attempt.may_grow(result[1]):
                    return result
                attempt = attempt.again((*result, run.context, run.token_end))
                run.context, run.token_end = context, token_end

        return grow

    return decorate


def _resume(attempt: Attempt, run: CompiledState) -> Matched:
    if attempt.seed is None:
        return None
    value, end, run.context, run.token_end = attempt.seed
    return value, end
