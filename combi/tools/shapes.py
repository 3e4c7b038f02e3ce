"""Tells when two parts of a grammar are written alike, whatever their names and actions."""

from __future__ import annotations

from combi.analysis.terminals import identity
from combi.grammar import nodes
from combi.grammar.graph import children, wraps
from combi.grammar.nodes import Node

Shape = tuple[Node, ...]
_LONGEST_SHAPE = 32


def shapes_of(graph: list[Node]) -> dict[Node, Shape]:
    """Each node as a flat run of parts, without what only affects its value. Parts written alike are one object.

    `graph` lists children before their parents.
    """
    shapes: dict[Node, Shape] = {}
    alike: dict[object, Node] = {}
    for node in graph:
        parts = tuple(shapes.get(part, (part,)) for part in children(node))
        if node.inner and wraps(node, keeps_match=True, changes_skipping=False, writes_context=False):
            shapes[node] = shapes.get(node.inner, (node.inner,))
        elif isinstance(node, nodes.Succeed | nodes.Sequence) and sum(map(len, parts)) <= _LONGEST_SHAPE:
            shapes[node] = sum(parts, ())
        else:
            shapes[node] = (alike.setdefault(_likeness(node, parts), node),)
    return shapes


def _likeness(node: Node, parts: tuple[Shape, ...]) -> object:
    match node:
        case nodes.Repeat(_, least, most):
            return nodes.Repeat, least, most, parts
        case nodes.Look(_, negate):
            return nodes.Look, negate, parts
        case nodes.Choice() | nodes.Spaced():
            return type(node), parts
    return identity(node)
