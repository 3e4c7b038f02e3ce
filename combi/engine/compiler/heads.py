"""The head of a node: the first thing in it that reads the input. Passes take heads out, to run them earlier."""

from __future__ import annotations

from collections.abc import Hashable

from combi.engine.compiler.ir import Call, Held, Marked, Position
from combi.engine.compiler.values import wanted_children
from combi.grammar import nodes
from combi.grammar.graph import changed, map_children
from combi.grammar.nodes import Node, Sequence


def is_inert(node: Node) -> bool:
    """Whether `node` gives a value without reading the input, the registers or anything of the user's."""
    if type(node) is Sequence:
        return all(map(is_inert, node.items))
    return isinstance(node, Held | Position | nodes.Succeed)


def leading_part(node: Node) -> Node | None:
    """The child that every match of `node` starts with, if nothing in `node` has to happen before that."""
    match node:
        case Sequence(items):
            return next((item for item in items if not is_inert(item)), None)
        case nodes.Apply(item) | nodes.Where(item) | nodes.Choice((item,)):
            return None if is_inert(item) else item
        case nodes.Repeat(_, least, _, first) if least and first:
            return None if is_inert(first) else first
    return None


def with_leading_part(node: Node, part: Node, start: Held) -> Node:
    """`node` with another leading part. Whatever reads the position before that part gets it from `start`."""
    if isinstance(node, Sequence):
        at = next(index for index, item in enumerate(node.items) if not is_inert(item))
        return changed(node, items=(*(_at(item, start) for item in node.items[:at]), part, *node.items[at + 1 :]))
    if isinstance(node, nodes.Repeat):
        return changed(node, first=part)
    return map_children(node, lambda _: part)


def _at(inert: Node, start: Held) -> Node:
    return start if isinstance(inert, Position) else map_children(inert, lambda item: _at(item, start))


def head_of(node: Node) -> tuple[Node, bool]:
    """The head, and whether its value is wanted."""
    wanted = True
    while part := leading_part(node):
        wanted = any(flag for child, flag in wanted_children(node, wanted) if child is part)
        node = part
    return node, wanted


def with_head(node: Node, head: Node, start: Held) -> Node:
    part = leading_part(node)
    return with_leading_part(node, with_head(part, head, start), start) if part else head


def with_head_expanded(node: Node) -> Node:
    """`node`, whose head is a call, with the body of the callee in its place."""
    part = leading_part(node)
    if part is None:
        assert isinstance(node, Call)
        return node.procedure.body
    expanded = with_head_expanded(part)
    if isinstance(node, Sequence):
        at = node.items.index(part)
        return changed(node, items=(*node.items[:at], expanded, *node.items[at + 1 :]))
    return with_leading_part(node, expanded, Held())


def head_identity(head: Node) -> Hashable:
    """Equal for two heads only if they do the same. An action is like nothing else, so that none changes its turn.

    A mark makes no difference, since one that no span needs does no harm.
    """
    if isinstance(head, Call):
        return head.procedure
    if isinstance(head, Marked):
        return (head.name, head_identity(head.item)) if head.name else head_identity(head.item)
    return object() if is_inert(head) or isinstance(head, nodes.Apply | nodes.Where) else head
