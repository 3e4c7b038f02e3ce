"""What is known about a node without running it: how it can start, and which registers it can change."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from types import NoneType

from combi.engine.compiler import plan
from combi.engine.compiler.plan import Call, Procedure, Target, subtree
from combi.grammar import nodes
from combi.grammar.characters import predicate_firsts
from combi.grammar.firsts import ANY_ITEM, EMPTY, NOTHING, UNKNOWN, Firsts, of_codes, union
from combi.grammar.graph import children
from combi.grammar.nodes import Node
from combi.grammar.regexes import regex_firsts

_WRITES = {plan.Marked: {"tail"}, nodes.Update: {"context"}, plan.Continue: {"context", "tail"}}


class Analysis:
    """No pass changes what a procedure matches, so what is found here holds through all of them."""

    def __init__(self, every: list[Procedure], target: Target) -> None:
        self.target = target
        self.known: dict[Node, Firsts] = {}
        self.has_writes = any(type(node) in _WRITES for procedure in every for node in subtree(procedure.body))
        callers: dict[Procedure, list[Procedure]] = {procedure: [] for procedure in every}
        for procedure in every:
            for callee in procedure.callees:
                callers[callee].append(procedure)
        settle(every, lambda procedure: callers[procedure] if self.summarise(procedure) else ())
        self.known.clear()

    def summarise(self, procedure: Procedure) -> bool:
        """Bring a procedure's summary up to date with those of its callees. True if it changed."""
        self.known.clear()
        before = procedure.firsts, procedure.writes
        procedure.firsts, procedure.writes = self.firsts(procedure.body), self.writes(procedure.body)
        return before != (procedure.firsts, procedure.writes)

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
            case nodes.Sequence() | plan.Let():
                firsts = EMPTY
                for item in children(node):
                    firsts = firsts.then(self.firsts(item))
                    if not firsts.empty:
                        break
                return firsts
            case nodes.Terminal():
                return self._terminal_firsts(node)
            case nodes.Choice(options) | plan.Switch(_, options):
                return union(map(self.firsts, options))
            case nodes.Repeat(item, least, _, first):
                rounds = self.firsts(first).then(self.firsts(item) | EMPTY) if first else self.firsts(item)
                return rounds if least else rounds | EMPTY
            case plan.Loop(first, _, step):
                return self.firsts(first).then(self.firsts(step) | EMPTY)
            case plan.Match(_, firsts):
                return firsts
            case nodes.Look(item):  # what it looks at counts, since a `fix` in there may stop the parse
                return self.firsts(item) | EMPTY
            case nodes.Commit(item):  # it acts on any input, if only to stop
                return self.firsts(item) | ANY_ITEM
            case plan.Continue(item):
                return self.firsts(item).then(UNKNOWN)
            case nodes.Wrapper():
                return self.firsts(node.item)
        return EMPTY

    def _terminal_firsts(self, node: nodes.Terminal) -> Firsts:
        textual = self.target.textual
        match node:
            case nodes.Literal(text) if textual:
                return of_codes([ord(text[:1])]) if text else EMPTY
            case nodes.Pattern(regex):
                return regex_firsts(regex)
            case nodes.Literal(value, False) if type(value) in (str, bytes):
                return Firsts(tokens=frozenset([(None, value)]))
            case nodes.TokenOf(kind, value) if type(kind) is str and type(value) in (str, NoneType):
                return Firsts(tokens=frozenset([(kind, value)]))
            case nodes.Some(predicate) if self.target.kind == "text":
                return predicate_firsts(predicate)
            case nodes.End():
                return EMPTY
        return UNKNOWN if isinstance(node, nodes.Foreign) else ANY_ITEM

    def leading(self, node: Node) -> Iterator[Node]:
        """`node`, and the nodes under it that can start where it does."""
        yield node
        in_turn = not isinstance(node, nodes.Choice)
        for child in children(node):
            yield from self.leading(child)
            if in_turn and not self.firsts(child).empty:
                break

    def followers(self, node: Node, after: Firsts) -> Iterator[tuple[Node, Firsts]]:
        """Each child of `node` with what can come after it, given what can come `after` the node."""
        match node:
            case nodes.Sequence() | plan.Let():
                for child in reversed(children(node)):
                    yield child, after
                    after = self.firsts(child).then(after)
                return
            case nodes.Repeat(again) | plan.Loop(_, _, again, False):
                after |= self.firsts(again)
            case plan.Loop(first, _, step):
                yield from [(first, after | self.firsts(step)), (step, after)]
                return
            case nodes.Look():
                after = NOTHING
            case plan.Continue():
                after = ANY_ITEM
        for child in children(node):
            yield child, after


def settle(every: Iterable[Procedure], update: Callable[[Procedure], Iterable[Procedure]]) -> None:
    """Update each procedure, and then whichever ones an update returns, until none is returned."""
    pending = dict.fromkeys(every)
    while pending:
        batch = list(pending)
        for procedure in batch:
            del pending[procedure]
            pending.update(dict.fromkeys(update(procedure)))
