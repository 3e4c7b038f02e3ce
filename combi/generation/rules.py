"""Which rule each node of a grammar belongs to, and which nodes a sentence may have to go through."""

from __future__ import annotations

from collections.abc import Container, Iterable

from combi.grammar import nodes
from combi.grammar.graph import children, postorder
from combi.grammar.nodes import Node


def name_of(node: Node) -> str | None:
    """The name under which `overrides` may replace a node."""
    match node:
        case nodes.Named(_, name) | nodes.Some(_, str(name)) | nodes.TokenOf(name, None) | nodes.Foreign(_, name):
            return name
    return None


def outermost_name(node: Node) -> str | None:
    """The name of the rule that reads all that `node` reads, so that an override of it replaces the whole."""

    def inner(node: Node) -> list[Node]:
        if isinstance(node, nodes.Bind | nodes.Look):
            return []
        if isinstance(node, nodes.Wrapper):
            return [node.item]
        return children(node) if isinstance(node, nodes.Reference) else []

    return next(filter(None, map(name_of, reversed(postorder([node], inner)))), None)


def nearest_parents(tops: Iterable[Node]) -> dict[Node, Node | None]:
    """Every node, after its parent on a shortest way down from one of `tops`."""
    parents: dict[Node, Node | None] = dict.fromkeys(tops)
    for node in (reached := list(parents)):
        for child in children(node):
            if child not in parents:
                parents[child] = node
                reached.append(child)
    return parents


def enclosing_rules(root: Node) -> dict[Node, str | None]:
    """Every node, in the order of reading, with the name of the outermost of the rules that it is directly in."""
    rules: dict[Node | None, str | None] = {}
    for node, parent in nearest_parents([root]).items():
        rules[node] = parent.name if isinstance(parent, nodes.Named) else rules.get(parent)
    in_order: dict[Node, str | None] = {}
    pending = [root]
    while pending:
        if (node := pending.pop()) not in in_order:
            in_order[node] = rules[node]
            pending += reversed(children(node))
    return in_order


def has_description(node: Node) -> bool:
    """Whether `node` is the choice of a `Foreign` and its description."""
    first = node.options[0] if isinstance(node, nodes.Choice) and node.options else None
    return isinstance(first, nodes.Foreign) and first.is_described


def derived_children(node: Node, overridden: Container[str | None] = ()) -> list[Node]:
    """The children that a derivation may have to write input for. A skip is written apart, as a gap."""
    if name_of(node) in overridden or (isinstance(node, nodes.Look) and node.negate):
        return []
    if has_description(node):
        return children(node)[1:]
    return [node.item] if isinstance(node, nodes.Wrapper) else children(node)


def needed(root: Node, overridden: Container[str | None] = ()) -> list[Node]:
    """The nodes that a sentence or its gaps may have to hold input for."""

    def parts(node: Node) -> list[Node]:
        return children(node) if isinstance(node, nodes.Spaced) else derived_children(node, overridden)

    return postorder([root], parts)
