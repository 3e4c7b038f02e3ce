"""The machine's stack. A frame is a plain tuple, for speed, and all but the machine read one through these names."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from combi.engine.growth import Attempt
from combi.grammar import nodes
from combi.grammar.nodes import Context, Node

Frame = tuple[Any, ...]  # a node, the frame below, and then what that kind of node needs


class Skipping(Node):
    """Marks the frame under a skip."""


class Remembering(Node):
    """Marks the frame under a node whose result goes into the memo."""


class WrapperFrame(NamedTuple):
    node: Node
    below: Frame | None
    start: int


class SequenceFrame(NamedTuple):
    node: nodes.Sequence
    below: Frame | None
    item: int
    start: int  # of this item
    kept: Any
    previous: Frame | None  # the frame of the item before, which tells errors where a bracket was opened


class ChoiceFrame(NamedTuple):
    node: nodes.Choice
    below: Frame | None
    option: int
    start: int
    context: Context
    token_end: int


class RepeatFrame(NamedTuple):
    node: nodes.Repeat
    below: Frame | None
    rounds: int
    values: list[Any]
    length: int  # snapshots share `values`, so only this many of them are its own
    start: int  # of this round
    context: Context
    token_end: int


class FoldFrame(NamedTuple):
    node: nodes.Fold
    below: Frame | None
    origin: int
    step: int  # -1 while the first operand is being read
    left: Any
    start: int  # of this step
    context: Context
    token_end: int


class LookFrame(NamedTuple):
    node: nodes.Look
    below: Frame | None
    start: int
    context: Context
    token_end: int
    outer_skip: nodes.Repeat | None


class RuleFrame(NamedTuple):
    node: nodes.Reference
    below: Frame | None
    attempt: Attempt
    context: Context
    token_end: int


class SpacedFrame(NamedTuple):
    node: nodes.Spaced
    below: Frame | None
    start: int
    outer_skip: nodes.Repeat | None


class ScopedFrame(NamedTuple):
    node: nodes.Scoped
    below: Frame | None
    context: Context


class BindFrame(NamedTuple):
    node: nodes.Bind
    below: Frame | None
    continued: bool


class OtherFrame(NamedTuple):
    node: Node
    below: Frame | None


_READERS: dict[type, Any] = {
    nodes.Sequence: SequenceFrame,
    nodes.Choice: ChoiceFrame,
    nodes.Repeat: RepeatFrame,
    nodes.Fold: FoldFrame,
    nodes.Look: LookFrame,
    nodes.Reference: RuleFrame,
    nodes.Spaced: SpacedFrame,
    nodes.Scoped: ScopedFrame,
    nodes.Bind: BindFrame,
}


def frames(stack: Frame | None) -> Iterator[Any]:
    """The frames of a stack with their fields named, innermost first. Each can also serve as a stack."""
    while stack is not None:
        node, below, *_ = stack
        reader = _READERS.get(type(node), WrapperFrame if isinstance(node, nodes.Wrapper) else None)
        yield reader._make(stack) if reader else OtherFrame(node, below)
        stack = below
