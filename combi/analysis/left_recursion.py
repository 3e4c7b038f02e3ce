"""Finds the rules that may call themselves before they have consumed anything."""

from __future__ import annotations

from collections.abc import Callable

from combi.analysis.nullability import may_be_empty, nodes_where
from combi.grammar import nodes
from combi.grammar.graph import children, cycles
from combi.grammar.nodes import Node

# Stand-ins for what the graph does not show: any parser that a `bind` returns, and any skip that is in force.
_ANY_RULE, _ANY_SKIP = nodes.Reference(), Node()


def left_corners(node: Node, is_nullable: Callable[[Node], bool]) -> list[Node]:
    """The children of `node` that may start where it does."""
    parts = children(node)
    if not isinstance(node, nodes.Choice):
        for index, part in enumerate(parts):
            if not is_nullable(part):
                return parts[: index + 1]
    return parts


class LeftRecursion:
    """`cycles` has the sets of rules that may start with each other. The `mutual` rules are not alone in theirs."""

    def __init__(self, graph: list[Node]) -> None:
        self.cycles: list[set[Node]] = []
        self.mutual: set[Node] = set()
        every_rule: list[Node] = [node for node in graph if isinstance(node, nodes.Reference)]
        nullable = self.nullable = nodes_where(may_be_empty, graph)
        hidden: dict[Node, list[Node]] = {
            _ANY_RULE: every_rule,
            _ANY_SKIP: [node.skip for node in graph if isinstance(node, nodes.Spaced) and node.skip],
        }

        def corners(node: Node) -> list[Node]:
            if node not in hidden:
                found = children(node) if isinstance(node, nodes.Fold) and node.first in nullable else None
                hidden[node] = found or left_corners(node, nullable.__contains__)
                if isinstance(node, nodes.Bind) and node.item in nullable:
                    hidden[node].append(_ANY_RULE)
                elif isinstance(node, nodes.Terminal | nodes.Spaced) and node in nullable:
                    hidden[node].append(_ANY_SKIP)
            return hidden[node]

        for cycle in cycles(every_rule, corners):
            rules: set[Node] = {node for node in cycle if isinstance(node, nodes.Reference)}
            self.cycles.append(rules - {_ANY_RULE})
            if len(rules) > 1:
                self.mutual |= rules - {_ANY_RULE}
