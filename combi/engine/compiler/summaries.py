"""Carries the facts of `combi.analysis` over to procedures: how a node can start, and which registers it can change."""

from __future__ import annotations

from collections.abc import Iterator

from combi.analysis.first_sets import terminal_firsts
from combi.analysis.firsts import ANY_ITEM, EMPTY, NOTHING, UNKNOWN, Firsts, union
from combi.analysis.fixpoint import solve
from combi.analysis.left_recursion import left_corners
from combi.engine.compiler import ir
from combi.engine.compiler.ir import Call, Procedure, Target, subtree
from combi.engine.compiler.keywords import Keywords
from combi.grammar import nodes
from combi.grammar.graph import children
from combi.grammar.nodes import Node

_WRITES = {ir.Marked: {"token_end"}, nodes.Update: {"context"}, ir.Continue: {"context", "token_end"}}


class Analysis:
    """No pass changes what a procedure matches, so what is found here holds through all of them."""

    def __init__(self, every: list[Procedure], target: Target) -> None:
        self.target = target
        self.known: dict[Node, Firsts] = {}
        self.of_terminals: dict[Node, Firsts] = {}
        parts = {procedure: subtree(procedure.body) for procedure in every}
        words = (part for each in parts.values() for part in each if type(part) is ir.Words)
        self.keywords = Keywords((literal for each in words for literal in each.literals), target)
        solve(every, lambda procedure: procedure.callees, self.summarise, NOTHING)
        self.known.clear()

        def own_writes(procedure: Procedure, _: object) -> frozenset[str]:
            procedure.writes = _writes(parts[procedure])
            return procedure.writes

        self.has_writes = any(type(part) in _WRITES for each in parts.values() for part in each)
        if self.has_writes:
            parts = {key: [p for p in each if type(p) in _WRITES or isinstance(p, Call)] for key, each in parts.items()}
            solve(every, lambda procedure: procedure.callees, own_writes, frozenset[str]())

    def summarise(self, procedure: Procedure, _: object) -> Firsts:
        """Bring a procedure's FIRST set up to date with those of its callees."""
        self.known.clear()
        procedure.firsts = self.firsts(procedure.body)
        return procedure.firsts

    def writes(self, node: Node) -> frozenset[str]:
        return _writes(subtree(node)) if self.has_writes else frozenset()

    def firsts(self, node: Node) -> Firsts:
        if node not in self.known:
            self.known[node] = self._firsts(node)
        return self.known[node]

    def _firsts(self, node: Node) -> Firsts:
        match node:
            case Call(procedure):
                return procedure.firsts
            case nodes.Sequence() | ir.Let():
                return self._firsts_in_turn(children(node))
            case nodes.Terminal():
                if node not in self.of_terminals:
                    self.of_terminals[node] = self._terminal_firsts(node)
                return self.of_terminals[node]
            case nodes.Choice(options) | ir.Switch(_, options):
                return union(map(self.firsts, options))
            case nodes.Repeat(item, least, _, first):
                rounds = self.firsts(first).then(self.firsts(item) | EMPTY) if first else self.firsts(item)
                return rounds if least else rounds | EMPTY
            case ir.Loop(first, _, step):
                return self.firsts(first).then(self.firsts(step) | EMPTY)
            case ir.Match(_, firsts):
                return firsts
            case nodes.Look(item):  # what it looks at counts if a `fix` in there may stop the parse
                return EMPTY if ir.only_reads_input(item) else self.firsts(item) | EMPTY
            case nodes.Commit(item):  # it acts on any input, if only to stop
                return self.firsts(item) | ANY_ITEM
            case ir.Continue(item):
                return self.firsts(item).then(UNKNOWN)
            case nodes.Wrapper():
                return self.firsts(node.item)
        return EMPTY

    def _firsts_in_turn(self, items: list[Node]) -> Firsts:
        """Lookahead at the very start narrows what the rest can start with."""
        firsts, allowed, required = EMPTY, -1, None
        for item in items:
            if isinstance(item, nodes.Look) and firsts == EMPTY:
                if not item.negate and not self.firsts(item.item).empty:
                    required = self.firsts(item.item)
                elif item.negate and isinstance(item.item, ir.Words):
                    allowed &= ~self.keywords.ruled_out(item.item)
            firsts = firsts.then(self.firsts(item))
            if not firsts.empty:
                return required or (firsts if allowed == -1 else firsts._replace(codes=firsts.codes & allowed))
        return firsts

    def _terminal_firsts(self, node: nodes.Terminal) -> Firsts:
        if isinstance(node, ir.Words):
            return self.keywords.firsts(node)
        firsts = terminal_firsts(node, self.target.kind)
        return self.keywords.widened(firsts)

    def excludes(self, first: Node, second: Node) -> bool:
        """Whether at most one of the two can get under way at any place."""
        one, other = self.firsts(first), self.firsts(second)
        return not (one.empty or other.empty or one.overlaps(other))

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


def _writes(parts: list[Node]) -> frozenset[str]:
    registers: set[str] = set()
    for part in parts:
        if isinstance(part, Call):
            registers |= part.procedure.writes - {"token_end"} if type(part) is ir.Skip else part.procedure.writes
        else:
            registers.update(_WRITES.get(type(part), ()))
    return frozenset(registers)
