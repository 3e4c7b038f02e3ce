"""Left factoring: parses what alternatives start with once, so that `a b | a c` becomes `a (b | c)`.

The common start may lie behind actions, tests and calls, and other alternatives may stand between the two.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import cache

from combi.analysis.firsts import NOTHING
from combi.engine.compiler.heads import head_identity, head_of, with_head, with_head_expanded
from combi.engine.compiler.ir import (
    Call,
    Held,
    Let,
    Marked,
    Position,
    Procedure,
    makes_calls,
    procedures,
    size,
    subtree,
)
from combi.engine.compiler.summaries import Analysis
from combi.grammar.graph import map_children
from combi.grammar.nodes import Choice, Node, Succeed

_ROUNDS = 3  # each round nests the generated code one level deeper
_COPIED = 80  # nodes of callees that may be copied into an alternative to lay its start open
_REACH = 48  # alternatives to look through for one with the same start


def factor_prefixes(root: Procedure, analysis: Analysis) -> None:
    @cache
    def everywhere(node: Node) -> Node:
        if not node.parts:
            return node
        node = map_children(node, everywhere)
        return _factor(node, analysis, _ROUNDS) if isinstance(node, Choice) else node

    for procedure in procedures(root):
        procedure.body = everywhere(procedure.body)


def _factor(choice: Choice, analysis: Analysis, rounds: int) -> Choice:
    if not rounds or not _has_rivals(choice, analysis):
        return choice
    factored: list[Node] = []
    pending = list(choice.options)
    while pending:
        group = _take_group(pending, analysis)
        factored.append(_merge(group, analysis, rounds) if len(group) > 1 else group[0])
    return choice if len(factored) == len(choice.options) else Choice(tuple(factored))


def _has_rivals(choice: Choice, analysis: Analysis) -> bool:
    earlier = NOTHING
    for firsts in map(analysis.firsts, choice.options):
        if firsts.overlaps(earlier):
            return True
        earlier |= firsts
    return False


def _take_group(pending: list[Node], analysis: Analysis) -> list[Node]:
    """Takes out the first option and those that can join it, each opened up so that they all have the same head."""
    first = pending.pop(0)
    if not makes_calls(first):  # terminals alone are quick to try again, and they may fuse into one regex
        return [first]
    group = [_openings(first)]
    common = list(group[0])
    passed: list[Node] = []
    for option in pending[:_REACH]:
        openings = {} if analysis.excludes(first, option) else _openings(option)
        shared = [head for head in common if head in openings]
        if shared and all(analysis.excludes(other, option) for other in passed):
            group.append(openings)
            common = shared
            del pending[len(passed)]
        else:
            passed.append(option)
    return [openings[common[0]] for openings in group]


def _openings(option: Node) -> dict[Hashable, Node]:
    """For each head that `option` can be given by expanding calls, outermost first: the option with that head."""
    openings: dict[Hashable, Node] = {}
    room = _COPIED
    while (identity := head_identity(head := head_of(option)[0])) not in openings:
        openings[identity] = option
        if type(head) is not Call or head.procedure.grows or (room := room - size(head.procedure.body)) < 0:
            break
        option = with_head_expanded(option)
    return openings


def _merge(group: list[Node], analysis: Analysis, rounds: int) -> Node:
    items: list[Node] = []
    slots: list[Held | None] = []
    while (heads := list(map(head_of, group))) and len({head_identity(head) for head, _ in heads}) == 1:
        start, slot = Held(), Held() if any(wanted for _, wanted in heads) else None
        group = [with_head(option, slot or Succeed(None), start) for option in group]
        if any(start in subtree(option) for option in group):
            items.append(Position())
            slots.append(start)
        items.append(max((head for head, _ in heads), key=lambda head: isinstance(head, Marked)))
        slots.append(slot)
    return Let(tuple(items), tuple(slots), _factor(Choice(tuple(group)), analysis, rounds - 1))
