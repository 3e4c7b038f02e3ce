"""Which values are wanted, so that the others are never built; and a node as a straight line of steps."""

from collections.abc import Callable, Iterator

from combi.engine.compiler import ir
from combi.grammar import nodes
from combi.grammar.graph import children, map_children
from combi.grammar.nodes import Node

_IN_LINE = (nodes.Sequence, nodes.Apply)


def wanted_children(node: Node, wanted: bool) -> list[tuple[Node, bool]]:
    """Each child of `node`, and whether its value is needed given whether that of `node` is."""
    if type(node) is nodes.Sequence:
        keep = node.keep
        return [(item, wanted and (keep is None or keep == index)) for index, item in enumerate(node.items)]
    if type(node) is ir.Let:
        held = [(item, slot is not None) for item, slot in zip(node.items, node.slots, strict=True)]
        return [*held, (node.body, wanted)]
    if node.reads_value:  # an action runs whether or not its result is used
        wanted = True
    elif isinstance(node, nodes.Text) or (type(node) is nodes.Look and node.negate):
        wanted = False
    return [(child, wanted) for child in children(node)]


def map_wanted(node: Node, wanted: bool, rewrite: Callable[[Node, bool], Node]) -> Node:
    flags = iter(wanted_children(node, wanted))
    return map_children(node, lambda child: rewrite(child, next(flags)[1]))


def steps(node: Node, wanted: bool) -> Iterator[tuple[Node, bool]]:
    """What `node` does, in order, looking through sequences and actions. An `Apply` comes after its own steps."""
    if isinstance(node, _IN_LINE):
        for child, flag in wanted_children(node, wanted):
            yield from steps(child, flag)
    if not isinstance(node, nodes.Sequence):
        yield node, wanted


def with_steps(node: Node, replacements: Iterator[Node]) -> Node:
    """`node`, with its first `steps` replaced one for one. An action stays, whatever stands in its place."""
    if not isinstance(node, _IN_LINE):
        return next(replacements, node)
    rebuilt = map_children(node, lambda child: with_steps(child, replacements))
    if isinstance(node, nodes.Apply):
        next(replacements, None)
    return rebuilt


def flat_options(node: Node) -> list[Node]:
    return [flat for option in node.options for flat in flat_options(option)] if type(node) is nodes.Choice else [node]
