"""Turns `rule = rule tail | base` into a loop, and marks every other left-recursive rule to grow at run time."""

from combi.engine.compiler.analysis import Analysis
from combi.engine.compiler.plan import Call, Continue, Held, Loop, Outgrown, Procedure, procedures
from combi.engine.compiler.values import alternatives, steps, with_steps
from combi.engine.growth import spine
from combi.grammar.graph import changed, on_cycles
from combi.grammar.nodes import Apply, Choice, Node, Reference, Sequence


def resolve_left_recursion(root: Procedure, analysis: Analysis) -> None:
    every = procedures(root)
    anywhere = Procedure("whatever bind returns", None)

    # A rule has a procedure for each skip that it runs under, and a call of any of them may be answered by a seed.
    variants: dict[Node, list[Procedure]] = {}
    for procedure in every:
        variants.setdefault(procedure.origins[0].node, []).append(procedure)

    def kin(procedure: Procedure) -> list[Procedure]:
        return variants[procedure.origins[0].node] if procedure.is_rule else [procedure]

    def left_calls(node: Node) -> list[Procedure]:
        leading = list(analysis.leading(node))
        unknown = any(isinstance(part, Continue) and analysis.firsts(part.item).empty for part in leading)
        called = [callee for part in leading if isinstance(part, Call) for callee in kin(part.procedure)]
        return called + [anywhere] * unknown

    loops = {procedure: loop for procedure in every if procedure.is_rule and (loop := _as_loop(procedure, analysis))}
    calls = {procedure: left_calls(loops.get(procedure, procedure.body)) for procedure in every}
    calls[anywhere] = every
    cyclic = on_cycles(every, calls.__getitem__)
    for procedure in every:
        if procedure.is_rule and not cyclic.isdisjoint(kin(procedure)):
            procedure.grows, procedure.body = True, _with_growth_checks(procedure.body, procedure)
        elif procedure in loops:
            procedure.body = loops[procedure]


def _with_growth_checks(node: Node, rule: Procedure) -> Node:
    origin = rule.origins[0].node
    if not (isinstance(origin, Reference) and isinstance(spine(origin)[-1], Choice)):
        return node
    if isinstance(node, Apply):
        return changed(node, item=_with_growth_checks(node.item, rule))
    if isinstance(node, Choice):
        return Choice(tuple(Sequence((option, Outgrown()), keep=0) for option in node.options))
    return node


def _as_loop(rule: Procedure, analysis: Analysis) -> Loop | None:
    options = alternatives(rule.body)
    count = next((index for index, option in enumerate(options) if not _starts_with_call(option, rule)), 0)
    base, slot = Choice(tuple(options[count:])), Held()
    if not count or analysis.firsts(base).empty:
        return None
    return Loop(base, slot, Choice(tuple(with_steps(option, iter([slot])) for option in options[:count])))


def _starts_with_call(node: Node, rule: Procedure) -> bool:
    first, _ = next(steps(node, True), (None, True))
    return isinstance(first, Call) and first.procedure is rule
