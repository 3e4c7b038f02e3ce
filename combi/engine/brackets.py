"""Finds the bracket that a failure leaves unclosed, by reading the sequences on the machine's stack."""

from itertools import islice
from typing import Any

from combi.engine.machine import Frame, frames
from combi.grammar import nodes
from combi.grammar.nodes import Data, Node

_CLOSERS = {"(": ")", "[": "]", "{": "}", "<": ">", '"': '"', "'": "'"}
_STACKS, _FRAMES = 8, 200  # how much to search


def unclosed_bracket(failed: list[tuple[Node, Frame]], data: Data, position: int) -> tuple[str, int] | None:
    """The innermost bracket that is open at `position`, and where it stands, unless the rest of the input closes it."""
    found = [bracket for _, stack in failed[:_STACKS] if (bracket := _innermost(stack))]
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
        if type(frame[0]) is nodes.Sequence:
            sequence: nodes.Sequence = frame[0]
            index, _, _, earlier = frame[2:]
            awaited = {_literal(_edge(item, -1)[0]) for item in sequence.items[index:]}
            closed = set()
            while earlier:
                _, _, index, start, _, earlier = earlier
                first, alone = _edge(sequence.items[index], 0)
                opener = _literal(first)
                if not (alone and opener in _CLOSERS):
                    closed.add(_literal(_edge(sequence.items[index], -1)[0]))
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


def _literal(node: Node) -> Any:
    match node:
        case nodes.Literal(text) | nodes.TokenOf(_, text) | nodes.One(str(text)):
            return text.decode("latin-1") if isinstance(text, bytes) else text
    return None


def _count(data: Data, position: int, bracket: str) -> int:
    if isinstance(data, str):
        return data.count(bracket, position)
    if isinstance(data, bytes):
        return data.count(bracket.encode(), position)
    return sum(_text_of(item) == bracket for item in islice(data, position, None))


def _text_of(item: Any) -> str | None:
    value = getattr(item, "value", item)
    return chr(value) if type(value) is int and 0 <= value < 128 else value if isinstance(value, str) else None
