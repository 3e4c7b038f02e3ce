"""Chooses the procedures that need a memo.

Input is parsed twice only where an attempt is abandoned and what is tried next can start with the same item. Among the
procedures that such an attempt can reach, recursive rules could multiply the work at each level of the input, and large
shared ones at each level of the grammar. A grammar that one item of lookahead decides has no such attempt.
"""

from collections import Counter
from collections.abc import Iterator

from combi.engine.compiler.analysis import Analysis, settle
from combi.engine.compiler.plan import Call, Continue, Loop, Procedure, callees, procedures, size, subtree
from combi.grammar import nodes
from combi.grammar.firsts import NOTHING, Firsts
from combi.grammar.graph import on_cycles, postorder
from combi.grammar.nodes import Node

_AFFORDABLE = 400  # nodes, counting those of callees, that are cheaper to run again than to remember


def choose_memos(root: Procedure, analysis: Analysis, *, restarts: bool) -> None:
    """With `restarts`, the root is tried at one position after another, so it is itself an abandoned attempt."""
    every = procedures(root)
    calls = {procedure: procedure.callees for procedure in every}
    follow = _what_follows(every, analysis)
    abandoned = {procedure: _abandoned_callees(procedure, follow[procedure], analysis) for procedure in every}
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


def _with_followers(node: Node, after: Firsts, analysis: Analysis) -> Iterator[tuple[Node, Firsts]]:
    pending = [(node, after)]
    while pending:
        node, after = pending.pop()
        yield node, after
        if node.parts:
            pending += analysis.followers(node, after)


def _what_follows(every: list[Procedure], analysis: Analysis) -> dict[Procedure, Firsts]:
    follow = dict.fromkeys(every, NOTHING)

    def spread(procedure: Procedure) -> Iterator[Procedure]:
        for node, after in _with_followers(procedure.body, follow[procedure], analysis):
            if type(node) is Call and (more := follow[node.procedure] | after) != follow[node.procedure]:
                follow[node.procedure] = more
                yield node.procedure

    settle(reversed(every), spread)
    return follow


def _abandoned_callees(procedure: Procedure, follow: Firsts, analysis: Analysis) -> list[Procedure]:
    attempts = [procedure.body] if procedure.grows else []
    for node, after in _with_followers(procedure.body, follow, analysis):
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
