"""The syntax tree. Each node keeps the token that an error about it should point at."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from combi import Token


@dataclass(frozen=True, slots=True, eq=False)
class Tree:
    """A number or a name, with no operands; an operator; or a call, which alone has a `closing` parenthesis.

    The operands of `=` are a name and an expression.
    """

    token: Token
    operands: tuple[Tree, ...] = ()
    closing: Token | None = None


def top_down(tree: Tree) -> Iterator[tuple[Tree, int]]:
    """Each node with its depth. A long sum is a deep tree, so nothing here recurses."""
    pending = [(tree, 0)]
    while pending:
        node, depth = pending.pop()
        yield node, depth
        pending += [(operand, depth + 1) for operand in reversed(node.operands)]


def bottom_up(tree: Tree) -> list[Tree]:
    """Each node after its operands, from left to right."""
    order, pending = [], [tree]
    while pending:
        order.append(pending.pop())
        pending += order[-1].operands
    return order[::-1]
