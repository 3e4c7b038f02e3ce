"""Carries the facts of `combi.analysis` over to procedures: how a node can start, and which registers it can change."""

from __future__ import annotations

from collections.abc import Iterator

from combi.analysis.first_sets import terminal_firsts
from combi.analysis.firsts import ANY_ITEM, EMPTY, NOTHING, UNKNOWN, Firsts, union
from combi.analysis.fixpoint import solve
from combi.analysis.left_recursion import left_corners
from combi.engine.compiler import ir
from combi.engine.compiler.ir import Call, Procedure, Target, subtree
from combi.grammar import nodes
from combi.grammar.graph import children
from combi.grammar.nodes import Node

_WRITES = {ir.Marked: {"token_end"}, nodes.Update: {"context"}, ir.Continue: {"context", "token_end"}}


class Analysis:
    """No pass changes what a procedure matches, so what is found here holds through all of them."""

    def __init__(self, every: list[Procedure], target: Target) -> None:
        self.target = target
        self.known: dict[Node, Firsts] = {}
        self.has_writes = any(type(node) in _WRITES for procedure in every for node in subtree(procedure.body))
        solve(every, lambda procedure: procedure.callees, self.summarise, None)
        self.known.clear()

    def summarise(self, procedure: Procedure, _: object) -> object:
        """Bring a procedure's summary up to date with those of its callees."""
        self.known.clear()
        procedure.firsts, procedure.writes = self.firsts(procedure.body), self.writes(procedure.body)
        return procedure.firsts, procedure.writes

    def writes(self, node: Node) -> frozenset[str]:
        registers: set[str] = set()
        if self.has_writes:
            for part in subtree(node):
                registers.update(part.procedure.writes if type(part) is Call else _WRITES.get(type(part), ()))
        return frozenset(registers)

    def firsts(self, node: Node) -> Firsts:
        if node not in self.known:
            self.known[node] = self._firsts(node)
        return self.known[node]

    def _firsts(self, node: Node) -> Firsts:
        match node:
            case Call(procedure):
                return procedure.firsts
            case nodes.Sequence() | ir.Let():
                firsts = EMPTY
                for item in children(node):
                    firsts = firsts.then(self.firsts(item))
                    if not firsts.empty:
                        break
                return firsts
            case nodes.Terminal():
                return terminal_firsts(node, self.target.kind)
            case nodes.Choice(options) | ir.Switch(_, options):
                return union(map(self.firsts, options))
            case nodes.Repeat(item, least, _, first):
                rounds = self.firsts(first).then(self.firsts(item) | EMPTY) if first else self.firsts(item)
                return rounds if least else rounds | EMPTY
            case ir.Loop(first, _, step):
                return self.firsts(first).then(self.firsts(step) | EMPTY)
            case ir.Match(_, firsts):
                return firsts
            case nodes.Look(item):  # what it looks at counts, since a `fix` in there may stop the parse
                return self.firsts(item) | EMPTY
            case nodes.Commit(item):  # it acts on any input, if only to stop
                return self.firsts(item) | ANY_ITEM
            case ir.Continue(item):
                return self.firsts(item).then(UNKNOWN)
            case nodes.Wrapper():
                return self.firsts(node.item)
        return EMPTY

    def leading(self, node: Node) -> Iterator[Node]:
        """`node`, and the nodes under it that can start where it does."""
        yield node
        for child in left_corners(node, lambda child: self.firsts(child).empty):
            yield from self.leading(child)

    def followers(self, node: Node, after: Firsts) -> Iterator[tuple[Node, Firsts]]:
        """Each child of `node` with what can come after it, given what can come `after` the node."""
        match node:
            case nodes.Sequence() | ir.Let():
                for child in reversed(children(node)):
                    yield child, after
                    after = self.firsts(child).then(after)
                return
            case nodes.Repeat(again) | ir.Loop(_, _, again, False):
                after |= self.firsts(again)
            case ir.Loop(first, _, step):
                yield from [(first, after | self.firsts(step)), (step, after)]
                return
            case nodes.Look():
                after = NOTHING
            case ir.Continue():
                after = ANY_ITEM
        for child in children(node):
            yield child, after
