"""A machine that tells which parts of a grammar a parse takes."""

from __future__ import annotations

from collections.abc import Callable

from combi.engine.frames import ChoiceFrame, FoldFrame, Frame, RepeatFrame, WrapperFrame
from combi.engine.machine import FAILED, MAX_DEPTH, Machine
from combi.generation.targets import Part
from combi.grammar.graph import children
from combi.grammar.nodes import Context, Data, Node


class Recorder(Machine):
    """Gives `note` each rule, alternative, round and operator that matches, even if the parse then backtracks."""

    def __init__(self, note: Callable[[Part], object], data: Data, context: Context, max_depth: int = MAX_DEPTH):
        super().__init__(data, context, max_depth)
        self.note = note

    def record(self, parent: Node, child: Node) -> None:
        if self.value is not FAILED:
            self.note((parent, child))

    def leave_named(self, frame: Frame) -> None:
        node = WrapperFrame._make(frame).node
        self.record(node, *children(node))
        super().leave_named(frame)

    def leave_choice(self, frame: Frame) -> Node | None:
        choice = ChoiceFrame._make(frame)
        self.record(choice.node, choice.node.options[choice.option])
        return super().leave_choice(frame)

    def leave_repeat(self, frame: Frame) -> Node | None:
        repeat = RepeatFrame._make(frame)
        if repeat.rounds or repeat.node.first is None:
            self.record(repeat.node, repeat.node.item)
        return super().leave_repeat(frame)

    def take_step(self, frame: Frame) -> None:
        fold = FoldFrame._make(frame)
        self.record(fold.node, fold.node.steps[fold.step])
        super().take_step(frame)
