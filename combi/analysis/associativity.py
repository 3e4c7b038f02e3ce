"""Makes a rule such as `e = e "-" e | number` associate to the left.

Left recursion alone would let the second `e` swallow the rest of the input, giving `1 - (2 - 3)`. Putting the rule's
other alternatives in its place accepts the same inputs and gives `(1 - 2) - 3`.
"""

from combi.grammar.graph import changed, look_through, outer_spacing, rewrapped, unwrapped
from combi.grammar.nodes import Choice, Node, Reference, Sequence, Spaced, Succeed

_DEEPEST = 40  # a bound on recursion; no rule that a person writes hides its own name under more choices and sequences


def associate_left(rule: Reference, body: Node) -> Node:
    """`body`, in which no alternative both starts and ends with `rule`."""
    if not _starts_with(rule, body, _DEEPEST):
        return body
    operand = _without_left_recursion(rule, body, _DEEPEST)
    return body if operand is None else _replace_right_operands(rule, body, operand, _DEEPEST)


def entrance(rule: Reference) -> Node:
    """How to enter `rule`. If it skips and then calls itself, it must skip first, or it would not see that call."""
    item, skip = outer_spacing(rule.body) if rule.body else (rule, None)
    return Spaced(rule, skip) if skip and _starts_with(rule, item, _DEEPEST) else rule


def _starts_with(rule: Reference, node: Node, depth: int) -> bool:
    level = {unwrapped(node)}
    for _ in range(depth):
        if rule in level or not level:
            return bool(level)
        level = {unwrapped(first) for parent in level for first in _written_first(parent)}
    return False


def _written_first(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Sequence):
        return tuple(node.items[index] for index in _reading(node)[:1])
    return node.options if isinstance(node, Choice) else ()


def _reading(sequence: Sequence) -> list[int]:
    return [index for index, item in enumerate(sequence.items) if not isinstance(item, Succeed)]


def _with_item(sequence: Sequence, index: int, item: Node) -> Node:
    return changed(sequence, items=(*sequence.items[:index], item, *sequence.items[index + 1 :]))


def _without_left_recursion(rule: Reference, node: Node, depth: int) -> Node | None:
    if not _starts_with(rule, node, depth):
        return node
    wrappers, core = look_through(node)
    if isinstance(core, Choice):
        rest = [kept for option in core.options if (kept := _without_left_recursion(rule, option, depth - 1))]
        return rewrapped(wrappers, Choice(tuple(rest))) if rest else None
    if isinstance(core, Sequence):
        first = _reading(core)[0]
        if item := _without_left_recursion(rule, core.items[first], depth - 1):
            return rewrapped(wrappers, _with_item(core, first, item))
    return None


def _replace_right_operands(rule: Reference, node: Node, operand: Node, depth: int) -> Node:
    if not _starts_with(rule, node, depth):
        return node
    wrappers, core = look_through(node)
    if isinstance(core, Choice):
        options = (_replace_right_operands(rule, option, operand, depth - 1) for option in core.options)
        return rewrapped(wrappers, Choice(tuple(options)))
    if isinstance(core, Sequence) and not _without_left_recursion(rule, core, depth):
        return _replace_last(rule, node, operand, depth)
    return node


def _replace_last(rule: Reference, node: Node, operand: Node, depth: int) -> Node:
    wrappers, core = look_through(node)
    if core is rule:
        return rewrapped(wrappers, operand)
    if depth and isinstance(core, Sequence) and (reading := _reading(core)):
        last = core.items[reading[-1]]
        if (replaced := _replace_last(rule, last, operand, depth - 1)) is not last:
            return rewrapped(wrappers, _with_item(core, reading[-1], replaced))
    if depth and isinstance(core, Choice):
        options = tuple(_replace_last(rule, option, operand, depth - 1) for option in core.options)
        if any(new is not old for new, old in zip(options, core.options, strict=True)):
            return rewrapped(wrappers, Choice(options))
    return node
