"""Which nodes can match the empty input, consume something, or end at all.

Each equation is for `nodes_where`, and may ask `holds` about the children of its node.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from combi.analysis.fixpoint import least_set
from combi.analysis.regexes import looks_around, regex_firsts
from combi.grammar import nodes
from combi.grammar.graph import children, unwrapped
from combi.grammar.nodes import Node

Holds = Callable[[Node], bool]


def nodes_where(equation: Callable[[Node, Holds], bool], graph: list[Node]) -> set[Node]:
    return least_set(graph, children, equation)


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


def can_end(node: Node, holds: Holds) -> bool:
    """An empty choice and `fail` count as ending: they are there on purpose."""
    parts = required(node)
    return (any if isinstance(node, nodes.Choice) and parts else all)(map(holds, parts))


def may_be_empty(node: Node, holds: Holds) -> bool:
    if isinstance(node, nodes.Terminal):
        return not surely_consumes(node)
    return isinstance(node, nodes.Look) or can_end(node, holds)


def can_be_empty(node: Node, holds: Holds) -> bool:
    """A test, such as lookahead, may be there to rule the empty match out, so it does not count."""
    match node:
        case nodes.Literal(text):
            return not text
        case nodes.Pattern(regex):
            return not looks_around(regex) and regex.match(regex.pattern[:0]) is not None
        case nodes.Terminal() | nodes.Fail() | nodes.Look() | nodes.Bind() | nodes.Reference(body=None):
            return False
        case nodes.Choice(()):
            return False
    return (node.keeps_match or node.commits) and can_end(node, holds)


def may_consume(node: Node, holds: Holds) -> bool:
    match node:
        case nodes.Literal(text):
            return bool(text)
        case nodes.End() | nodes.Look():
            return False
        case nodes.Terminal() | nodes.Bind() | nodes.Reference(body=None):
            return True
        case nodes.Wrapper():
            return holds(node.item)
    return any(map(holds, children(node)))


def surely_consumes(terminal: Node) -> bool:
    match terminal:
        case nodes.Pattern(regex):
            return not regex_firsts(regex).empty
        case nodes.Literal(text):
            return bool(text)
    return isinstance(terminal, nodes.Some | nodes.One | nodes.TokenOf | nodes.Whitespace)


def surely_fails(node: Node, depth: int = 4) -> bool:
    """Whether `node` is there only to give a message, as `"\\r" >> fail("...")` is."""
    core = unwrapped(node)
    if isinstance(core, nodes.Sequence) and depth:
        return any(surely_fails(item, depth - 1) for item in core.items)
    return isinstance(core, nodes.Fail)
