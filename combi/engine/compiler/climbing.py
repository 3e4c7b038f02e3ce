"""Precedence climbing: merges a ladder of procedures, each a loop over the one below, into one that takes a level.

An operand then costs one call, not one for each level of the operator table.
"""

from combi.analysis.firsts import UNKNOWN, union
from combi.engine.compiler.ir import Call, Exit, Loop, Procedure, procedures
from combi.engine.compiler.summaries import Analysis
from combi.grammar.graph import changed, map_children
from combi.grammar.nodes import Choice, Node

_SHORTEST = 3  # loops; a shorter ladder is better inlined


def climb_precedence(root: Procedure, analysis: Analysis) -> None:
    every = procedures(root)
    above: dict[Procedure, Procedure] = {}
    for procedure in every:
        _, bottom = _descend(procedure.body)
        if type(bottom) is Call and procedure is not root and not (procedure.grows or bottom.procedure.grows):
            above.setdefault(bottom.procedure, procedure)
    calls: dict[Procedure, Call] = {}
    rungs = set(above.values())
    for lowest in [procedure for procedure in above if procedure not in rungs and procedure is not root]:
        ladder = [lowest]
        while ladder[-1] in above:
            ladder.append(above[ladder[-1]])
        if sum(len(_descend(rung.body)[0]) for rung in ladder) >= _SHORTEST:
            merged = _merge(ladder, analysis)
            every.append(merged)
            calls.update({rung: Call(merged, level) for level, rung in enumerate(ladder)})

    def redirect(node: Node) -> Node:
        return calls.get(node.procedure, node) if type(node) is Call else map_children(node, redirect)

    if calls:
        for procedure in every:
            procedure.body = redirect(procedure.body)


def _descend(node: Node) -> tuple[list[Loop], Node]:
    """The loops that `node` is made of, innermost first, and what the innermost starts with."""
    loops: list[Loop] = []
    while isinstance(node, Loop) or (isinstance(node, Choice) and len(node.options) == 1):
        if isinstance(node, Loop):
            loops.insert(0, node)
        node = node.first if isinstance(node, Loop) else node.options[0]
    return loops, node


def _merge(ladder: list[Procedure], analysis: Analysis) -> Procedure:
    levels = [_descend(rung.body)[0] for rung in ladder[1:]]
    operators = union(analysis.firsts(loop.step) for loops in levels for loop in loops)
    body = ladder[0].body
    for level, loops in enumerate(levels):
        body = Exit(body, level, UNKNOWN if level else operators)
        for loop in loops:
            body = changed(loop, first=body)
    merged = Procedure(f"{ladder[-1].name}_operators", None, body)
    merged.origins = [rung.origins[0] for rung in ladder]
    merged.memoized = any(rung.memoized for rung in ladder)
    merged.firsts, merged.writes = ladder[-1].firsts, ladder[-1].writes
    return merged
