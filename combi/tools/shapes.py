"""Tells when two parts of a grammar are written alike, whatever their names and actions."""

from __future__ import annotations

from combi.grammar import nodes
from combi.grammar.graph import children
from combi.grammar.nodes import Node

Shape = tuple[Node, ...]
_LONGEST_SHAPE = 32
_SAME_LANGUAGE = (nodes.Apply, nodes.Named, nodes.Span, nodes.Text)


def shapes_of(graph: list[Node]) -> dict[Node, Shape]:
    """Each node as a flat run of parts, without what only affects its value. Parts written alike are one object.

    `graph` lists children before their parents.
    """
    shapes: dict[Node, Shape] = {}
    alike: dict[object, Node] = {}
    for node in graph:
        parts = tuple(shapes.get(part, (part,)) for part in children(node))
        if isinstance(node, _SAME_LANGUAGE):
            shapes[node] = parts[0]
        elif isinstance(node, nodes.Succeed | nodes.Sequence) and sum(map(len, parts)) <= _LONGEST_SHAPE:
            shapes[node] = sum(parts, ())
        else:
            shapes[node] = (alike.setdefault(_likeness(node, parts), node),)
    return shapes


def _likeness(node: Node, parts: tuple[Shape, ...]) -> object:
    match node:
        case nodes.Literal() | nodes.Pattern() | nodes.TokenOf() | nodes.One(str() | int()):
            return type(node), *vars(node).values()
        case nodes.Some(predicate):
            return nodes.Some, id(predicate)
        case nodes.Repeat(_, least, most):
            return nodes.Repeat, least, most, parts
        case nodes.Look(_, negate):
            return nodes.Look, negate, parts
        case nodes.Choice() | nodes.Spaced():
            return type(node), parts
    return node
