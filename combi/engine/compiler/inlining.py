"""Decides what each function holds: calls give way to the bodies that they call, within what CPython can compile."""

from __future__ import annotations

from collections import Counter
from functools import cache

from combi.analysis.firsts import NOTHING
from combi.engine.compiler.ir import (
    Call,
    Continue,
    Held,
    Let,
    Loop,
    Procedure,
    Rounds,
    cycle_cutters,
    makes_calls,
    procedures,
    size,
    subtree,
)
from combi.engine.compiler.summaries import Analysis
from combi.grammar import nodes
from combi.grammar.graph import children, map_children
from combi.grammar.nodes import Choice, Node

# Sizes are in nodes. Copies make a parse quicker and its first run slower, so a grammar has a budget for them.
_TINY, _LARGE = 8, 40  # a body up to the first size is always copied, and one over the second never
_INLINING_BUDGET = 400
_LIKELY = (
    0.1  # a call that runs less often than this, for each call of the procedure that it is in, is not worth a copy
)
_SELDOM_INLINE = 20
_PEELED, _PEELING_BUDGET = 48, 400  # at one call, and in all
_TALLEST = 40  # the passes recurse on a body
_NESTING = 12  # CPython allows 20 loops within each other
_WIDEST = 48  # alternatives; CPython compiles an `elif` chain by recursion
_UNCHECKED = 6
_NESTS = (Choice, nodes.Repeat, nodes.Look, nodes.Commit, Loop)


def inline_calls(root: Procedure) -> None:
    """A body with one caller moves there. Others are copied to where they are likely to run."""
    every = procedures(root)
    sites = Counter(callee for procedure in every for callee in procedure.callees)
    cutters = cycle_cutters(every)
    shapes: dict[Procedure, tuple[int, int]] = {}  # the size and the height of those that may be inlined
    budget = _INLINING_BUDGET

    def inline(node: Node, depth: int, share: float) -> Node:
        """`share` guesses how often `node` runs for each call of its procedure: all alternatives are as likely."""
        nonlocal budget
        if type(node) is not Call:
            if isinstance(node, Choice | nodes.Repeat):
                share = share / (len(node.options) or 1) if isinstance(node, Choice) else 2 * share
            return map_children(node, lambda child: inline(child, depth + 1, share)) if node.parts else node
        length, height = shapes.get(node.procedure, (0, _TALLEST + 1))
        if depth + height > _TALLEST:
            return node
        if length > _TINY and sites[node.procedure] > 1:
            if length > min(budget, _LARGE) or share < _LIKELY:
                return node
            budget -= length
        return node.procedure.body

    for procedure in every:  # callees come first, and they are the ones that run most often
        procedure.body = inline(procedure.body, 0, 1)
        stays = procedure in cutters or procedure.memoized or type(procedure.body) is Rounds
        if not stays and len(procedure.origins) == 1:
            shapes[procedure] = size(procedure.body), _height(procedure.body)


def _height(node: Node) -> int:
    return 1 + max(map(_height, children(node)), default=0)


def peel_leaves(root: Procedure, analysis: Analysis) -> None:
    """In a repetition, tries a rule's simple alternatives on the spot, and calls the rule only for the others."""
    every = procedures(root)
    bodies = {procedure: None if procedure.grows else procedure.body for procedure in every}
    leaves_of = cache(lambda procedure: _leaf_options(bodies[procedure], analysis))
    budget = _PEELING_BUDGET

    def peel(node: Node, repeated: bool) -> Node:
        nonlocal budget
        if budget <= 0:
            return node
        if type(node) is Call and repeated and (options := leaves_of(node.procedure)):
            budget -= sum(map(size, options))
            return Choice((*options, node))
        if not node.parts:
            return node
        return map_children(node, lambda child: peel(child, repeated or isinstance(node, nodes.Repeat)))

    for procedure in every:
        if any(map(leaves_of, procedure.callees)):
            procedure.body = peel(procedure.body, False)


def _leaf_options(body: Node | None, analysis: Analysis) -> list[Node]:
    if not isinstance(body, Choice):
        return []
    leaves, passed_over, room = [], NOTHING, _PEELED
    for option in body.options:
        firsts = analysis.firsts(option)
        if firsts.empty:
            break
        if not firsts.overlaps(passed_over) and size(option) <= room and not makes_calls(option):
            leaves.append(option)
            room -= size(option)
        else:
            passed_over |= firsts
    return leaves


def split_functions(root: Procedure, analysis: Analysis) -> None:
    """Moves whatever is nested too deeply, or has too many alternatives, into procedures of its own."""

    def outline(node: Node, owner: Procedure) -> Node:
        part = Procedure(owner.name, None, split(node, owner, 0))
        part.firsts, part.writes = analysis.firsts(node), analysis.writes(node)
        return Call(part)

    def split(node: Node, owner: Procedure, nesting: int) -> Node:
        if not node.parts:
            return node
        if isinstance(node, Choice) and len(node.options) > _WIDEST and _stands_alone(node):
            width = max(_WIDEST // 2, len(node.options) // _WIDEST + 1)
            groups = [node.options[start : start + width] for start in range(0, len(node.options), width)]
            return Choice(tuple(outline(Choice(group), owner) for group in groups))
        if nesting >= _NESTING and isinstance(node, _NESTS) and _stands_alone(node):
            return outline(node, owner)
        before = node.first if isinstance(node, Loop) else None  # it runs before the loop, not in it
        nests = isinstance(node, _NESTS)
        is_unlikely = isinstance(node, Choice) and len(node.options) * _LIKELY > 1

        def part(child: Node) -> Node:
            # A function is only compiled once it is called, so what seldom runs is better off in one of its own.
            if is_unlikely and size(child) > _SELDOM_INLINE and _stands_alone(child):
                return outline(child, owner)
            return split(child, owner, nesting + (nests and child is not before))

        return map_children(node, part)

    for procedure in procedures(root):
        procedure.body = split(procedure.body, procedure, 0)


def place_depth_checks(root: Procedure) -> None:
    """Only recursion can fill the stack, and chains of calls in a grammar that was built in a loop."""
    every = procedures(root)
    cutters = cycle_cutters(every)
    unchecked: dict[Procedure, int] = {}  # the most calls that can be open from here on with no check
    for procedure in every:
        below = max((unchecked.get(callee, 0) for callee in procedure.callees), default=0)
        binds = any(type(node) is Continue for node in subtree(procedure.body))
        procedure.checks_depth = bool(procedure.origins) and (procedure in cutters or binds or below >= _UNCHECKED)
        unchecked[procedure] = 0 if procedure.checks_depth else below + 1


def _stands_alone(node: Node) -> bool:
    """Whether `node` needs no value that is held outside it."""
    parts = list(subtree(node))
    owned = {slot for part in parts if isinstance(part, Loop) for slot in (part.slot, part.origin)}
    owned.update(slot for part in parts if isinstance(part, Let) for slot in part.slots)
    return all(part in owned for part in parts if isinstance(part, Held))
