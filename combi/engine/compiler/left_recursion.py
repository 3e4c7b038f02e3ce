"""Turns `rule = rule suffix | base` into a loop, and marks every other left-recursive rule to grow at run time."""

from combi.analysis.left_recursion import LeftRecursion
from combi.engine.compiler.ir import Call, Held, Loop, Procedure, procedures
from combi.engine.compiler.summaries import Analysis
from combi.engine.compiler.values import alternatives, steps, with_steps
from combi.grammar.graph import postorder
from combi.grammar.nodes import Choice, Node


def resolve_left_recursion(root: Procedure, analysis: Analysis, recursion: LeftRecursion) -> None:
    for procedure in procedures(root):
        if (rule := procedure.origins[0].node) in recursion.rules:
            loop = None if rule in recursion.mutual else _as_loop(procedure, analysis)
            if loop and not _starts_with_rule(loop, rule, analysis):
                procedure.body = loop
            else:
                procedure.grows = True


def _starts_with_rule(body: Node, rule: Node, analysis: Analysis) -> bool:
    def left_calls(node: Node) -> list[Procedure]:
        return [part.procedure for part in analysis.leading(node) if isinstance(part, Call)]

    return any(each.origins[0].node is rule for each in postorder(left_calls(body), lambda each: left_calls(each.body)))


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
