"""Chooses the procedures that need a memo.

Input is parsed twice only where an attempt is abandoned and what is tried next can start with the same item. Among the
procedures that such an attempt can reach, recursion could multiply the work at each level of the input, so each cycle
gets a memo. Large shared procedures could multiply it at each level of the grammar. A grammar that one item of
lookahead decides has no such attempt.
"""

from collections import Counter

from combi.analysis.firsts import EMPTY, NOTHING, Firsts, union
from combi.analysis.fixpoint import solve
from combi.engine.compiler.ir import Call, Continue, Loop, Procedure, cycle_cutters, procedures, size, subtree
from combi.engine.compiler.summaries import Analysis
from combi.grammar import nodes
from combi.grammar.graph import postorder
from combi.grammar.nodes import Node

_AFFORDABLE = 400  # nodes, counting those of callees, that are cheaper to run again than to remember
_MOST_RUNS = 24  # it adds up attempts that are seldom made at one place, so the true number is far lower
_OF_INTEREST = (Call, Continue, nodes.Choice, nodes.Repeat, Loop, nodes.Look)

Place = tuple[Node, Firsts]  # a node, and what can follow it in its procedure: `empty` if the procedure can end there


def choose_memos(root: Procedure, analysis: Analysis, *, restarts: bool) -> None:
    """With `restarts`, the root is tried at one position after another, so it is itself an abandoned attempt."""
    every = procedures(root)
    calls = {procedure: procedure.callees for procedure in every}
    places = {procedure: _places(procedure.body, analysis) for procedure in every}
    follow = _what_follows(places)
    abandoned = {
        procedure: [procedure.callees] * bool(procedure.callees)
        if procedure.grows
        else _abandoned(places[procedure], follow[procedure], analysis)
        for procedure in every
    }
    starts = [callee for procedure in every for attempt in abandoned[procedure] for callee in attempt] + [
        root
    ] * restarts
    at_risk = set(postorder(starts, calls.__getitem__))
    # What `bind` returns may call any rule, including the one that holds the `bind`.
    binding = any(type(node) is Continue for procedure in every for node, _ in places[procedure])
    cutters = cycle_cutters(every)
    sites = Counter(callee for procedure in every for callee in calls[procedure])
    cost: dict[Procedure, int] = {}
    runs: dict[Procedure, int] = {}  # the most times that one call may run any part with no memo in between
    for procedure in every:
        total = size(procedure.body) + sum(cost.get(callee, 0) for callee in calls[procedure])
        below = max((runs.get(callee, 1) for callee in calls[procedure]), default=1)
        most = below + sum(max(runs.get(callee, 1) for callee in attempt) for attempt in abandoned[procedure])
        multiplies = most > _MOST_RUNS and sites[procedure] > 1 and total > _AFFORDABLE
        risky = procedure in at_risk and (multiplies or procedure in cutters)
        # Both sides of a choice may be `bind`s that return the rule, and then no call shows here at all.
        procedure.memoized = risky or procedure.grows or (procedure.is_rule and binding)
        cost[procedure], runs[procedure] = (0, 1) if procedure.memoized else (total, most)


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
            if isinstance(node, Call):
                sites[node.procedure].append((caller, after))
    return solve(
        reversed(places),
        lambda procedure: [caller for caller, _ in sites[procedure]],
        lambda procedure, follow: union(after.then(follow[caller]) for caller, after in sites[procedure]),
        NOTHING,
    )


def _abandoned(places: list[Place], follow: Firsts, analysis: Analysis) -> list[list[Procedure]]:
    """For each attempt that may be abandoned, the procedures that it calls, if any."""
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
    called = ([part.procedure for part in subtree(attempt) if type(part) is Call] for attempt in attempts)
    return list(filter(None, called))
