"""Translates one node of a combi parser to Wirth notation, given the translations of its parts."""

from __future__ import annotations

from collections.abc import Callable

from combi.grammar import nodes
from combi.grammar.graph import children
from combi.grammar.nodes import Node
from combi.wirth import tree
from combi.wirth.terminals import plain_terminal
from combi.wirth.tree import EMPTY, Expression
from combi.wirth.writer import write_expression

NOTHING = tree.Choice(())
_EXTENSIONS = tree.Remark("or what the input adds")
_SKETCH_NODES, _SKETCH_WIDTH = 40, 60

Times = Callable[[Expression, int], Expression]


def parts_of(node: Node) -> list[Node]:
    """The nodes whose translations `translate` needs."""
    match node:
        case nodes.Look():
            return []
        case nodes.Wrapper():
            return [node.item]
        case nodes.Repeat(nodes.Sequence((separator, item)), first=first) if item is first:
            return [item, separator]
    return children(node)


def translate(node: Node, parts: list[Expression], times: Times) -> Expression:
    """`times` writes an expression a given number of times over."""
    match node:
        case nodes.Terminal():
            return plain_terminal(node)
        case nodes.Fail():
            return NOTHING
        case nodes.Choice():
            return _choice(parts)
        case nodes.Repeat():
            return _repeat(node, parts, times)
        case nodes.Fold(once=once):
            return _sequence([parts[0], (tree.Option if once else tree.Repetition)(_choice(parts[1:]))])
        case nodes.Look(item, negate):
            return tree.Remark(f"{'not ' if negate else ''}followed by {sketch(item)}")
        case nodes.Where(_, predicate, message) if not hasattr(predicate, "implicit"):
            return _sequence([*parts, tree.Remark(f"where a test holds, or else: {message}")])
        case nodes.Bind(nodes.ReadContext()):
            return _EXTENSIONS
        case nodes.Bind():
            return _sequence([*parts, tree.Remark("bind: what follows depends on what was read")])
    return _sequence(parts)


def sketch(root: Node, *, lookahead: bool = True) -> str:
    """A node in a few words of Wirth notation, for a message. `lookahead` says whether to mark where it has any."""
    budget = _SKETCH_NODES

    def expression(node: Node) -> Expression:
        nonlocal budget
        budget -= 1
        if isinstance(node, nodes.Named | nodes.Reference) and node.name:
            return tree.Name(node.name)
        if budget < 0 or (isinstance(node, nodes.Reference) and budget < _SKETCH_NODES // 2):
            return tree.Name("…")
        parts = [expression(part) for part in parts_of(node)[:_SKETCH_NODES]]
        if isinstance(node, nodes.Look):
            return tree.Remark("lookahead") if lookahead else EMPTY
        return translate(node, parts, lambda item, count: _sequence([item] * min(count, _SKETCH_NODES)))

    text = write_expression(expression(root))
    return text if len(text) <= _SKETCH_WIDTH else text[: _SKETCH_WIDTH - 1] + "…"


def _sequence(items: list[Expression]) -> Expression:
    return NOTHING if NOTHING in items else tree.sequence(items)


def _choice(options: list[Expression]) -> Expression:
    if _EXTENSIONS in options:
        return _sequence([_choice([option for option in options if option != _EXTENSIONS]), _EXTENSIONS])
    flat = [inner for option in options for inner in (option.options if isinstance(option, tree.Choice) else [option])]
    if len(flat) > 1 and flat[-1] == EMPTY:
        return tree.Option(tree.choice(flat[:-1]))
    return tree.choice(flat)


def _repeat(node: nodes.Repeat, parts: list[Expression], times: Times) -> Expression:
    def rounds(item: Expression, least: int, most: int | None) -> Expression:
        further = tree.Repetition(item) if most is None else times(tree.Option(item), most - least)
        return _sequence([times(item, least), further])

    if node.first is None:
        return rounds(parts[0], node.min, node.max)
    first, item = parts
    separated = parts_of(node)[1] is not node.item
    if separated and node.min <= 1 and node.max is None:
        some: Expression = tree.Separated(first, item)
    else:
        another = _sequence([item, first]) if separated else item
        some = _sequence([first, rounds(another, max(node.min - 1, 0), node.max and node.max - 1)])
    return some if node.min else tree.Option(some)
