"""Finds the bracket that a failure leaves unclosed, by reading the sequences on the machine's stack."""

from itertools import islice
from typing import Any

from combi.analysis.terminals import fixed_text
from combi.engine.failure import Miss
from combi.engine.frames import Frame, SequenceFrame, frames
from combi.grammar import nodes
from combi.grammar.nodes import Data, Node

_CLOSERS = {"(": ")", "[": "]", "{": "}", "<": ">", '"': '"', "'": "'"}
_STACKS, _FRAMES = 8, 200  # how much to search


def unclosed_bracket(failed: list[Miss], data: Data, position: int) -> tuple[str, int] | None:
    """The innermost bracket that is open at `position`, and where it stands, unless the rest of the input closes it."""
    found = [bracket for miss in failed[:_STACKS] if (bracket := _innermost(miss.stack))]
    if not found:
        return None
    start, opener = max(found)
    closer = _CLOSERS[opener]
    if _count(data, position, closer) > (0 if closer == opener else _count(data, position, opener)):
        return None
    # The item that holds the bracket may begin with something skipped, or with a token that recovery dropped.
    places = (place for place in range(start, position) if _text_of(data[place]) == opener)
    return next(((opener, place) for place in places), None)


def _innermost(stack: Frame) -> tuple[int, str] | None:
    for frame in islice(frames(stack), _FRAMES):
        if isinstance(frame, SequenceFrame):
            sequence, earlier = frame.node, frame
            awaited = {fixed_text(_edge(item, -1)[0]) for item in sequence.items[frame.item :]}
            closed = set()
            while earlier.previous:
                earlier = SequenceFrame._make(earlier.previous)
                index, start = earlier.item, earlier.start
                first, alone = _edge(sequence.items[index], 0)
                opener = fixed_text(first)
                if not (alone and opener in _CLOSERS):
                    closed.add(fixed_text(_edge(sequence.items[index], -1)[0]))
                if opener in _CLOSERS and _CLOSERS[opener] in awaited - closed:
                    return start, opener
    return None


def _edge(node: Node, side: int) -> tuple[Node, bool]:
    """The node that `node` starts (0) or ends (-1) with, and whether it is all there is to `node`."""
    alone = True
    while True:
        if isinstance(node, nodes.Sequence) and node.items:
            alone &= len(node.items) == 1
            node = node.items[side]
        elif isinstance(node, nodes.Wrapper) and not isinstance(node, nodes.Look):
            node = node.item
        else:
            return node, alone


def _count(data: Data, position: int, bracket: str) -> int:
    if isinstance(data, str):
        return data.count(bracket, position)
    if isinstance(data, bytes):
        return data.count(bracket.encode(), position)
    return sum(_text_of(item) == bracket for item in islice(data, position, None))


def _text_of(item: Any) -> str | None:
    value = getattr(item, "value", item)
    return chr(value) if type(value) is int and 0 <= value < 128 else value if isinstance(value, str) else None
