"""Mixed-mode execution: a machine that leaves to compiled code all that lies before a *fence*.

The compiled code gets only the input before the fence, and raises rather than look at its end. So whatever it returns
is what the machine would have found, and any failure that it passed over lies at the fence or before it. If it does
raise, the machine steps into that node itself. Each repetition that was interrupted has noted how far it got, so the
machine comes down to the fence with its whole stack, and nothing on the way is parsed twice.
"""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from combi.engine.compiler.ir import Origin
from combi.engine.compiler.program import Program
from combi.engine.compiler.runtime import Function, NeedMore, ParserState
from combi.engine.frames import FoldFrame, Frame
from combi.engine.machine import FAILED, MAX_DEPTH, Machine
from combi.engine.open_ended import OpenEndedMachine
from combi.grammar import nodes
from combi.grammar.nodes import Context, Data, Matched, Node
from combi.results import source_span

_LONG = 64  # items of input; a loop that is shorter is not worth taking care over


class Progress(NamedTuple):
    """The rounds that a repetition got through, and the registers after them."""

    values: list[Any]
    position: int
    token_end: int
    context: Context


class _Note(NamedTuple):
    context: Context  # at the start
    token_end: int
    progress: Progress | None
    interrupted: bool


class FencedState(ParserState):
    """The state of compiled code that runs up to one fence."""

    machine_type = OpenEndedMachine

    def __init__(self, data: Data, whole: Data, context: Context, weight: int) -> None:
        super().__init__(data, context, MAX_DEPTH, weight)
        self.whole = whole
        self.notes: dict[tuple[Function, int], _Note] = {}
        self.interrupted: set[tuple[Function, int]] = set()
        # A finished repetition is noted if it is a fair part of the input. The machine may yet have to pass over it.
        self.long = max(len(data) // 16, _LONG)

    def note(
        self, function: Function, entry: tuple[int, Context, int], values: Any, after: Any, interrupted: bool
    ) -> None:
        start, context, token_end = entry
        if interrupted:
            self.interrupted.add((function, start))
        elif after:
            values = values[:]  # an action is about to get the list
        progress = Progress(values, *after) if after else None
        self.notes.setdefault((function, start), _Note(context, token_end, progress, interrupted))

    def descend(self, origin: Origin, position: int, depth: int, marks: bool) -> Matched:
        raise NeedMore  # the machine that is waiting has room for any depth


class CompiledInput:
    """An input, and the program that runs on it up to any fence. It serves any number of machines."""

    def __init__(self, program: Program, data: Data) -> None:
        self.program = program
        self.data = data
        self.before = lru_cache(maxsize=4)(lambda fence: data[:fence])
        self.functions: dict[tuple[Node, Node | None], Function | None] = {}

    def function(self, node: Node, skip: nodes.Repeat | None) -> Function | None:
        if (node, skip) not in self.functions:
            procedure = self.program.entries.get(Origin(node, skip))
            self.functions[node, skip] = self.program.module.function(procedure) if procedure else None
        return self.functions[node, skip]


class MixedMachine(Machine):
    """With no `compiled`, or no fence ahead of it, it is the plain machine."""

    compiled: CompiledInput | None = None
    fence = -1

    def __init__(self, data: Data, context: Context, max_depth: int = MAX_DEPTH) -> None:
        super().__init__(data, context, max_depth)
        self.states: dict[int, FencedState] = {}
        self.passed = 0  # how much input compiled code has got through
        self.reach = -1  # the furthest position that it is known to have gone back from

    def fence_ahead(self) -> int:
        return self.fence

    def new_state(self, before: Data, weight: int) -> FencedState:
        return FencedState(before, self.data, self.context, weight)

    def compiled_state(self) -> FencedState | None:
        """The state in which compiled code can take over from here, if it can."""
        if not self.compiled or (fence := self.fence_ahead()) <= self.position:
            return None
        attempt = self.attempt
        while attempt and attempt.position == self.position:
            if attempt.rule not in self.compiled.program.plain_rules:
                return None  # a call may have to be answered by this rule's seed, which the compiled code does not know
            attempt = attempt.outer
        if fence not in self.states:
            self.states[fence] = self.new_state(self.compiled.before(fence), self.compiled.program.weight)
        run = self.states[fence]
        run.context, run.token_end, run.attempt = self.context, self.token_end, None
        return run if run.limit_depth(self.max_depth - self.depth) else None

    def call(self, function: Function, run: FencedState) -> Matched:
        try:
            matched = function(run.data, self.position, len(run.data), 0, run)
        finally:
            self.reach = max(self.reach, run.reach)
        self.passed += max(run.reach, matched[1] if matched else 0, self.position) - self.position
        return matched

    def enter_reference(self, node: nodes.Reference) -> Node | None:
        if run := self.compiled_state():
            with suppress(Exception):  # if it is an action's, the machine will meet it again
                if self.compiled and (function := self.compiled.function(node, self.skip)):
                    if matched := self.call(function, run):
                        (self.value, self.position), self.token_end, self.context = matched, run.token_end, run.context
                    else:
                        self.value = FAILED
                    return None
        return super().enter_reference(node)

    def pass_rounds(self, node: Node) -> tuple[list[Any], bool]:
        """Gets through as many rounds as compiled code can. Returns their values, and whether they are the last."""
        if not (run := self.compiled_state()):
            return [], False
        function = None
        with suppress(Exception):
            function = self.compiled and self.compiled.function(node, self.skip)
            if function and (function, self.position) not in run.notes and (matched := self.call(function, run)):
                (values, self.position), self.token_end, self.context = matched, run.token_end, run.context
                return values, True
        note = function and run.notes.get((function, self.position))
        if not (note and note.progress and note.context is self.context):
            return [], False
        self.passed += note.progress.position - self.position
        self.replay_tokens(self.position, note.token_end, note.progress.token_end)
        values, self.position, _, self.context = note.progress
        return values, not note.interrupted

    def start_round(self, node: nodes.Repeat, rounds: int, values: list[Any], length: int) -> Node | None:
        if self.compiled and node.max is None and rounds >= node.min and (rounds or not node.first):
            more, finished = self.pass_rounds(node)
            if more:
                values = values if length and len(values) == length else values[:length]
                values += more
                rounds, length = rounds + len(more), len(values)
            if finished:
                self.value = values[:length]
                return None
        return super().start_round(node, rounds, values, length)

    def take_step(self, frame: Frame) -> None:
        super().take_step(frame)
        fold = FoldFrame._make(frame)
        if self.compiled and not fold.node.once and self.position - fold.origin > _LONG:
            for step in self.pass_rounds(fold.node)[0]:
                function, *operands = step.value if fold.node.spans else step
                span = [source_span(self.data, fold.origin, step.end)] if fold.node.spans else []
                self.value = function(*span, self.value, *operands)
