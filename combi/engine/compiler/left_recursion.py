"""Turns left recursion into loops, and marks the rules where that is not sure to be right to grow at run time.

It evaluates the growing of `engine/growth.py` at compile time. The rules of a cycle are expanded into the one that is
entered, until a call meets a rule that is already open. In a rule's first round, such a call fails. In later rounds,
a call of the rule itself yields its result so far, and its *bases*, the alternatives with no such call, are left out.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import NamedTuple

from combi.analysis.firsts import EMPTY
from combi.analysis.fixpoint import least_set
from combi.analysis.left_recursion import LeftRecursion, left_corners
from combi.engine.compiler.heads import head_identity, head_of, leading_part, with_head, with_leading_part
from combi.engine.compiler.ir import (
    Call,
    Continue,
    Held,
    Let,
    Loop,
    Outgrown,
    Position,
    Procedure,
    callees,
    procedures,
    subtree,
)
from combi.engine.compiler.summaries import Analysis
from combi.engine.growth import RuleBody
from combi.grammar.graph import changed, postorder
from combi.grammar.nodes import Choice, Node, Sequence, Succeed

# Rules that all start with each other expand to every order of them, and the passes recurse on what comes out.
_MOST_NODES, _DEEPEST = 2000, 36


class _MustGrow(Exception):
    pass


def resolve_left_recursion(root: Procedure, analysis: Analysis, recursion: LeftRecursion) -> None:
    every = procedures(root) if recursion.cycles else []
    for rules in recursion.cycles:
        members = [procedure for procedure in every if procedure.origins[0].node in rules]
        involved = _leading_to(members, analysis)
        loops = {member: _as_loop(member, involved, analysis) for member in members}
        # A rule that cannot be a loop does no harm if the loops no longer call it.
        calls = {each: callees(loop) if (loop := loops.get(each)) else each.callees for each in every}
        in_use = postorder([root, *(each for each in root.entries.values() if each not in loops)], calls.__getitem__)
        must_grow = any(loops[member] is None for member in loops.keys() & in_use)
        for member, loop in loops.items():
            if must_grow or loop is None:
                member.grows = True
            else:
                member.body = loop
        if not must_grow:
            root.entries = {origin: each for origin, each in root.entries.items() if loops.get(each, each)}


def _leading_to(members: list[Procedure], analysis: Analysis) -> set[Procedure]:
    """The rules of a cycle, and the parts of them that lead from one to the next."""

    def left_calls(procedure: Procedure) -> list[Procedure]:
        if procedure not in calls:
            calls[procedure] = [part.procedure for part in analysis.leading(procedure.body) if isinstance(part, Call)]
        return calls[procedure]

    def is_involved(procedure: Procedure, holds: Callable[[Procedure], bool]) -> bool:
        if procedure in members or any(map(holds, left_calls(procedure))):
            return True
        return _starts_unknown(procedure.body, analysis)

    calls: dict[Procedure, list[Procedure]] = {}
    return least_set(postorder(members, left_calls), left_calls, is_involved)


def _starts_unknown(node: Node, analysis: Analysis) -> bool:
    return any(isinstance(part, Continue) and analysis.firsts(part.item).empty for part in analysis.leading(node))


def _as_loop(rule: Procedure, involved: set[Procedure], analysis: Analysis) -> Node | None:
    expansion = _Expansion(involved, analysis)
    try:
        loop = expansion.rule(rule, None, 0).node or Choice(())
    except _MustGrow:
        return None
    return Let((Position(),), (expansion.start,), loop) if expansion.start in subtree(loop) else loop


class _OpenRule:
    """What is sure to have happened in the first round of a rule by the time that it reaches a base."""

    def __init__(self, procedure: Procedure) -> None:
        self.rule = procedure.origins[0].node
        self.seed = Held()
        self.reached_base = False
        self.called = False  # at all, and not just by that time
        self.recursed = False
        self.in_cycle = False
        self.alternatives: list[Node] = []  # those that growing may pass over, as they are in the first round


class _Expanded(NamedTuple):
    node: Node | None  # None if it cannot match
    has_base: bool


class _Expansion:
    """In each method, `growing` is the open rule that has a result so far. While there is one, bases are left out."""

    def __init__(self, involved: set[Procedure], analysis: Analysis) -> None:
        self.involved = involved
        self.analysis = analysis
        self.start = Held()
        self.open: list[_OpenRule] = []
        self.room = _MOST_NODES
        self.is_involved = cache(self._is_involved)
        self.expanded: dict[object, _Expanded] = {}  # alternatives that start with one rule share it, to be factored

    def rule(self, procedure: Procedure, growing: _OpenRule | None, depth: int) -> _Expanded:
        if procedure.firsts.empty:
            raise _MustGrow
        self.open.append(rule := _OpenRule(procedure))
        first = self.expand(procedure.body, growing, depth)
        again = self.expand(procedure.body, rule, depth).node if rule.called and first.node else None
        self.open.pop()
        if not (again and first.node):
            return first
        if not rule.recursed or self.analysis.firsts(again).empty or self.may_lose(rule.alternatives):
            raise _MustGrow
        return first._replace(node=Loop(first.node, rule.seed, again))

    def expand(self, node: Node, growing: _OpenRule | None, depth: int) -> _Expanded:
        self.room -= 1
        if self.room < 0 or depth > _DEEPEST:
            raise _MustGrow
        if not self.is_involved(node):
            for rule in self.open:
                rule.reached_base = True
            return _Expanded(None if growing else node, True)
        if type(node) is Call:
            return self.call(node.procedure, growing, depth)
        if isinstance(node, Choice):
            return self.choice(node, growing, depth + 1)
        if isinstance(node, Loop) and not node.origin:
            part: Node | None = node.first
        else:
            part = leading_part(node)
        if part is None or (self.analysis.firsts(part).empty and not _is_alternative(node)):
            raise _MustGrow
        inner = self.expand(part, growing, depth + (not _is_alternative(node)))
        if inner.node is None or _is_alternative(node):
            return inner
        if isinstance(node, Loop):
            return inner._replace(node=changed(node, first=inner.node))
        return inner._replace(node=with_leading_part(node, inner.node, self.start))

    def _is_involved(self, node: Node) -> bool:
        if isinstance(node, Call):
            return node.procedure in self.involved or _holds_alternatives(node.procedure)
        if _is_alternative(node) or (isinstance(node, Continue) and self.analysis.firsts(node.item).empty):
            return True
        return any(map(self.is_involved, left_corners(node, lambda child: self.analysis.firsts(child).empty)))

    def call(self, procedure: Procedure, growing: _OpenRule | None, depth: int) -> _Expanded:
        if not procedure.is_rule:
            return self.expand(procedure.body, growing, depth)
        for index, rule in enumerate(self.open):
            if rule.rule is procedure.origins[0].node:
                rule.called = True
                rule.recursed |= not rule.reached_base
                for member in self.open[index:] if index < len(self.open) - 1 else ():
                    member.in_cycle |= not member.reached_base
                return _Expanded(rule.seed if rule is growing else None, False)
        key = (procedure, growing, *self.open)
        if key not in self.expanded:
            self.expanded[key] = self.rule(procedure, growing, depth + 1)
        return self.expanded[key]

    def choice(self, node: Choice, growing: _OpenRule | None, depth: int) -> _Expanded:
        kept, has_base, rule = [], False, self.open[-1]
        for option in node.options:
            known = len(rule.alternatives)
            expanded = self.expand(option, growing, depth)
            if expanded.node:
                if not growing and _is_alternative(option) and len(rule.alternatives) == known:
                    rule.alternatives.append(expanded.node)
                # A base that was left out would have matched first, unless growing passes over it.
                if growing and has_base and not (_is_alternative(option) and rule.recursed and rule.in_cycle):
                    raise _MustGrow
                kept.append(expanded.node)
            has_base |= expanded.has_base
        return _Expanded(None if not kept else kept[0] if len(kept) == 1 else Choice(tuple(kept)), has_base)

    def may_lose(self, options: list[Node]) -> bool:
        """Whether a later base can be longer than the first that matches, in which case growing would pick it."""
        return any(self.may_be_longer(later, earlier) for earlier, later in combinations(options, 2))

    def may_be_longer(self, later: Node, earlier: Node) -> bool:
        for one, other in (later, earlier), (earlier, later):
            if isinstance(choice := head_of(one)[0], Choice) and choice is not head_of(other)[0]:
                ways = [with_head(one, option, self.start) for option in choice.options]
                return any(self.may_be_longer(*((way, other) if one is later else (other, way))) for way in ways)
        while head_identity(head_of(later)[0]) == head_identity(head_of(earlier)[0]):
            later, earlier = (with_head(each, Succeed(None), self.start) for each in (later, earlier))
        return self.analysis.firsts(later) != EMPTY and not self.analysis.excludes(later, earlier)


def _is_alternative(node: Node) -> bool:
    """Whether `node` is an alternative of a rule that may have to pass over it."""
    return isinstance(node, Sequence) and bool(node.items) and isinstance(node.items[-1], Outgrown)


def _holds_alternatives(procedure: Procedure) -> bool:
    return isinstance(procedure.origins[0].node, RuleBody)
