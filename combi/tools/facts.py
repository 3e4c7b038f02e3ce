"""What holds for each node of a grammar whatever the input. Nothing here recurses."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

from combi.grammar import nodes
from combi.grammar.graph import children, on_cycles, postorder, walk
from combi.grammar.nodes import Node
from combi.grammar.regexes import looks_around

V = TypeVar("V", bound=Hashable)

# When a node has a property: always, never, or once this many of these nodes have it.
Condition = bool | tuple[int, Sequence[V]]


def least_set(graph: list[V], condition: Callable[[V], Condition[V]]) -> set[V]:
    """The nodes that can be shown to have a property in finitely many steps."""
    missing: dict[V, int] = {}
    waiting: defaultdict[V, list[V]] = defaultdict(list)
    for node in graph:
        needed = condition(node)
        missing[node], parts = (int(not needed), ()) if isinstance(needed, bool) else needed
        for part in parts:
            waiting[part].append(node)
    found = [node for node in graph if not missing[node]]
    for node in found:
        for parent in waiting[node]:
            missing[parent] -= 1
            if not missing[parent]:
                found.append(parent)
    return set(found)


def required(node: Node) -> Sequence[Node]:
    """The parts that are in every match of `node`; of a choice, the ones of which one is."""
    match node:
        case nodes.Repeat(item, least, _, first):
            return [first or item, item][:least]
        case nodes.Fold(first):
            return [first]
        case nodes.Look(negate=True):
            return []
        case nodes.Wrapper():
            return [node.item]
    return children(node)


def can_end(node: Node) -> Condition[Node]:
    """An empty choice and `fail` count as ending: they are there on purpose."""
    parts = required(node)
    return (min(1, len(parts)) if isinstance(node, nodes.Choice) else len(parts)), parts


def can_be_empty(node: Node) -> Condition[Node]:
    """Only where it is certain: a test, such as lookahead, may be there to rule the empty match out."""
    match node:
        case nodes.Literal(text):
            return not text
        case nodes.Pattern(regex):
            return not looks_around(regex) and regex.match(regex.pattern[:0]) is not None
        case nodes.Terminal() | nodes.Fail() | nodes.Look() | nodes.Where() | nodes.Bind() | nodes.Reference(body=None):
            return False
        case nodes.Choice(options):
            return 1, options
    return can_end(node)


def can_consume(node: Node) -> Condition[Node]:
    match node:
        case nodes.Literal(text):
            return bool(text)
        case nodes.End() | nodes.Look():
            return False
        case nodes.Terminal() | nodes.Bind() | nodes.Reference(body=None):
            return True
        case nodes.Wrapper():
            return 1, [node.item]
    return 1, children(node)


def has_mutual_left_recursion(root: Node) -> bool:
    """Whether two rules can each begin with the other. Ordered choice takes exponential time in the number of such."""
    graph = walk(root)
    empty = least_set(graph, can_be_empty)

    def leading(node: Node) -> list[Node]:
        parts = [] if isinstance(node, nodes.Reference) else children(node)
        if isinstance(node, nodes.Sequence):
            return parts[: next((index + 1 for index, part in enumerate(parts) if part not in empty), None)]
        return parts

    rules = [node for node in graph if isinstance(node, nodes.Reference)]
    begins_with: dict[Node, list[Node]] = {
        rule: [node for node in postorder(children(rule), leading) if isinstance(node, nodes.Reference)]
        for rule in rules
    }
    return bool(on_cycles(begins_with, lambda rule: [other for other in begins_with[rule] if other is not rule]))
