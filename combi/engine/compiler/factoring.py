"""Parses what neighbouring alternatives start with once: `a b | a c` becomes `a (b | c)`."""

from itertools import chain, groupby, takewhile

from combi.engine.compiler.ir import Call, Held, Let, Marked, Procedure, Skip, callees, procedures
from combi.engine.compiler.values import steps, with_steps
from combi.grammar import nodes
from combi.grammar.graph import map_children
from combi.grammar.nodes import Choice, Node

_ROUNDS = 3  # each round nests the generated code one level deeper


def factor_prefixes(root: Procedure) -> None:
    for procedure in procedures(root):
        procedure.body = _factor_everywhere(procedure.body)


def _factor_everywhere(node: Node) -> Node:
    node = map_children(node, _factor_everywhere)
    return _factor(node.options, _ROUNDS) if isinstance(node, Choice) else node


def _factor(options: tuple[Node, ...], rounds: int) -> Choice:
    factored: list[Node] = []
    for _, neighbours in groupby(options, _first_identity):
        group = list(neighbours)
        merged = _merge(group, rounds) if len(group) > 1 and rounds else None
        factored += [merged] if merged else group
    return Choice(tuple(factored))


def _merge(group: list[Node], rounds: int) -> Node | None:
    columns = zip(*(steps(option, True) for option in group), strict=False)
    common = list(takewhile(lambda column: len({_identity(node) for node, _ in column}) == 1, columns))
    if not common or not any(map(callees, group[:-1])):
        return None  # alternatives of terminals alone are quick to try again, and they may fuse into one regex
    items = tuple(column[0][0] for column in common)
    slots = tuple(Held() if any(wanted for _, wanted in column) else None for column in common)
    rests = tuple(with_steps(option, (slot or nodes.Succeed(None) for slot in slots)) for option in group)
    return Let(items, slots, _factor(rests, rounds - 1))


def _first_identity(option: Node) -> object:
    consuming = (node for node, _ in steps(option, True) if not isinstance(node, Held | nodes.Succeed))
    return _identity(next(chain(consuming, [option])))


def _identity(node: Node) -> object:
    """Equal for two nodes only if they do the same. An action is like nothing else, so that none changes its turn."""
    match node:
        case Call(procedure):
            return procedure
        case Skip(item) | Marked(item):
            return type(node), _identity(item)
        case nodes.Pattern(regex):
            return regex
        case nodes.Succeed(value):
            return nodes.Succeed, id(value)
        case nodes.Apply():
            return object()
    return node
