"""Turns `rule = rule tail | base` into a loop, and marks every other left-recursive rule to grow at run time."""

from combi.engine.compiler.analysis import Analysis
from combi.engine.compiler.plan import Call, Continue, Held, Loop, Procedure, procedures
from combi.engine.compiler.values import alternatives, steps, with_steps
from combi.grammar.graph import on_cycles
from combi.grammar.nodes import Choice, Node


def resolve_left_recursion(root: Procedure, analysis: Analysis) -> None:
    every = procedures(root)
    anywhere = Procedure("whatever bind returns", None)

    def left_calls(node: Node) -> list[Procedure]:
        leading = list(analysis.leading(node))
        unknown = any(isinstance(part, Continue) and analysis.firsts(part.item).empty for part in leading)
        return [part.procedure for part in leading if isinstance(part, Call)] + [anywhere] * unknown

    loops = {procedure: loop for procedure in every if procedure.is_rule and (loop := _as_loop(procedure, analysis))}
    calls = {procedure: left_calls(loops.get(procedure, procedure.body)) for procedure in every}
    calls[anywhere] = every
    cyclic = on_cycles(every, calls.__getitem__)
    for procedure in every:
        if procedure in cyclic:
            procedure.grows = procedure.is_rule
        elif procedure in loops:
            procedure.body = loops[procedure]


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
