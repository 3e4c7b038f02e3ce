"""Makes a rule such as `e = e "-" e | number` lean left.

Left recursion alone would let the second `e` swallow the rest of the input, giving `1 - (2 - 3)`. Putting the rule's
other alternatives in its place accepts the same inputs and gives `(1 - 2) - 3`.
"""

from combi.grammar.graph import changed, outer_spacing
from combi.grammar.nodes import Apply, Choice, Named, Node, Reference, Sequence, Spaced, Span, Text, Where

_TRANSPARENT = (Apply, Named, Spaced, Span, Text, Where)
_DEEPEST = 40  # a bound on recursion; no rule that a person writes hides its own name deeper


def lean_left(rule: Reference, body: Node) -> Node:
    """`body`, in which no alternative both starts and ends with `rule`."""
    if not _starts_with(rule, body, _DEEPEST):
        return body
    operand = _without_left_recursion(rule, body)
    return body if operand is None else _replace_right_operands(rule, body, operand)


def entrance(rule: Reference) -> Node:
    """How to enter `rule`. If it skips and then calls itself, it must skip first, or it would not see that call."""
    item, skip = outer_spacing(rule.body) if rule.body else (rule, None)
    return Spaced(rule, skip) if skip and _starts_with(rule, item, _DEEPEST) else rule


def _starts_with(rule: Reference, node: Node, depth: int) -> bool:
    level = {node}
    for _ in range(depth):
        if rule in level or not level:
            return bool(level)
        level = {first for parent in level for first in _firsts(parent)}
    return False


def _firsts(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Choice):
        return node.options
    if isinstance(node, Sequence):
        return node.items[:1]
    return (node.item,) if isinstance(node, _TRANSPARENT) else ()


def _without_left_recursion(rule: Reference, node: Node, depth: int = _DEEPEST) -> Node | None:
    if not _starts_with(rule, node, depth):
        return node
    if isinstance(node, Choice):
        rest = [kept for option in node.options if (kept := _without_left_recursion(rule, option, depth - 1))]
        return Choice(tuple(rest)) if rest else None
    if isinstance(node, _TRANSPARENT) and (item := _without_left_recursion(rule, node.item, depth - 1)):
        return changed(node, item=item)
    if isinstance(node, Sequence) and (item := _without_left_recursion(rule, node.items[0], depth - 1)):
        return changed(node, items=(item, *node.items[1:]))
    return None


def _replace_right_operands(rule: Reference, node: Node, operand: Node, depth: int = _DEEPEST) -> Node:
    if not _starts_with(rule, node, depth):
        return node
    if isinstance(node, Choice):
        return Choice(tuple(_replace_right_operands(rule, option, operand, depth - 1) for option in node.options))
    if isinstance(node, _TRANSPARENT):
        return changed(node, item=_replace_right_operands(rule, node.item, operand, depth - 1))
    if isinstance(node, Sequence) and len(node.items) > 1 and not _without_left_recursion(rule, node, depth):
        return _replace_last(rule, node, operand, depth)
    return node


def _replace_last(rule: Reference, node: Node, operand: Node, depth: int) -> Node:
    if node is rule:
        return operand
    if depth and isinstance(node, Sequence) and node.items:
        last = _replace_last(rule, node.items[-1], operand, depth - 1)
        return node if last is node.items[-1] else changed(node, items=(*node.items[:-1], last))
    if depth and isinstance(node, _TRANSPARENT):
        item = _replace_last(rule, node.item, operand, depth - 1)
        return node if item is node.item else changed(node, item=item)
    return node
