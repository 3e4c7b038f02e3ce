"""Chooses the procedures that need a memo.

Input is parsed twice only where an attempt is abandoned and what is tried next can start with the same item. Among the
procedures that such an attempt can reach, recursive rules could multiply the work at each level of the input, and large
shared ones at each level of the grammar. A grammar that one item of lookahead decides has no such attempt.
"""

from collections import Counter

from combi.analysis.firsts import EMPTY, NOTHING, Firsts, union
from combi.analysis.fixpoint import solve
from combi.engine.compiler.ir import Call, Continue, Loop, Procedure, callees, procedures, size, subtree
from combi.engine.compiler.summaries import Analysis
from combi.grammar import nodes
from combi.grammar.graph import on_cycles, postorder
from combi.grammar.nodes import Node

_AFFORDABLE = 400  # nodes, counting those of callees, that are cheaper to run again than to remember
_OF_INTEREST = (Call, nodes.Choice, nodes.Repeat, Loop, nodes.Look)

Place = tuple[Node, Firsts]  # a node, and what can follow it in its procedure: `empty` if the procedure can end there


def choose_memos(root: Procedure, analysis: Analysis, *, restarts: bool) -> None:
    """With `restarts`, the root is tried at one position after another, so it is itself an abandoned attempt."""
    every = procedures(root)
    calls = {procedure: procedure.callees for procedure in every}
    places = {procedure: _places(procedure.body, analysis) for procedure in every}
    follow = _what_follows(places)
    abandoned = {
        procedure: procedure.callees if procedure.grows else _abandoned(places[procedure], follow[procedure], analysis)
        for procedure in every
    }
    starts = [callee for procedure in every for callee in abandoned[procedure]] + [root] * restarts
    at_risk = set(postorder(starts, calls.__getitem__))
    # What `bind` returns may call any rule, including the one that holds the `bind`.
    binding = {procedure for procedure in every if any(type(node) is Continue for node in subtree(procedure.body))}
    recursive = on_cycles(every, lambda procedure: every if procedure in binding else calls[procedure])
    sites = Counter(callee for procedure in every for callee in calls[procedure])
    cost: dict[Procedure, int] = {}
    for procedure in every:
        total = size(procedure.body) + sum(cost.get(callee, 0) for callee in calls[procedure])
        multiplies = bool(abandoned[procedure]) and sites[procedure] > 1 and total > _AFFORDABLE
        risky = procedure in at_risk and (multiplies or (procedure.is_rule and procedure in recursive))
        # Both sides of a choice may be `bind`s that return the rule, and then no call shows here at all.
        procedure.memoized = risky or procedure.grows or (procedure.is_rule and bool(binding))
        cost[procedure] = 0 if procedure.memoized else total


def _places(body: Node, analysis: Analysis) -> list[Place]:
    """The calls in `body`, and the nodes that can abandon an attempt."""
    places, pending = [], [(body, EMPTY)]
    while pending:
        node, after = place = pending.pop()
        if isinstance(node, _OF_INTEREST):
            places.append(place)
        if node.parts:
            pending += analysis.followers(node, after)
    return places


def _what_follows(places: dict[Procedure, list[Place]]) -> dict[Procedure, Firsts]:
    """The FOLLOW set of each procedure."""
    sites: dict[Procedure, list[tuple[Procedure, Firsts]]] = {procedure: [] for procedure in places}
    for caller in places:
        for node, after in places[caller]:
            if type(node) is Call:
                sites[node.procedure].append((caller, after))
    return solve(
        reversed(places),
        lambda procedure: [caller for caller, _ in sites[procedure]],
        lambda procedure, follow: union(after.then(follow[caller]) for caller, after in sites[procedure]),
        NOTHING,
    )


def _abandoned(places: list[Place], follow: Firsts, analysis: Analysis) -> list[Procedure]:
    """The procedures that are called in attempts which may be abandoned."""
    attempts = []
    for node, inside in places:
        after = inside.then(follow)
        match node:
            case nodes.Choice(options):
                later = NOTHING
                for option in reversed(options):
                    firsts = analysis.firsts(option)
                    if firsts.overlaps(later) or (firsts.empty and later != NOTHING):
                        attempts.append(option)
                    later |= firsts | after if firsts.empty else firsts
            case nodes.Repeat(item, _, _, first):
                attempts += [part for part in (first, item) if part and analysis.firsts(part).overlaps(after)]
            case Loop(_, _, step) if analysis.firsts(step).overlaps(after):
                attempts.append(step)
            case nodes.Look(item):
                attempts.append(item)
    return [callee for attempt in attempts for callee in callees(attempt)]
