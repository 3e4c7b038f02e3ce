"""An unfinished sentence, and the one way to make it longer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from combi.analysis.regexes import looks_ahead
from combi.generation.constraints import CONSUMES_NOTHING, Conflict, Constraint, end_of
from combi.grammar import nodes
from combi.grammar.nodes import Context, Data, Node


class Written(NamedTuple):
    """Where a terminal is, with a link to the one before."""

    start: int
    end: int
    previous: Written | None


class Output(NamedTuple):
    """It never changes, so to go back is to take up an earlier one."""

    data: Data
    context: Context
    foreseen: Data  # what a lookahead has derived, and so is likely to do as the next input
    skips: tuple[nodes.Repeat, ...] = ()  # the skips that will run before the next terminal
    constraints: tuple[Constraint, ...] = ()
    last: Written | None = None
    open_rules: tuple[Node, ...] = ()  # the rules entered since the last terminal, and not yet left

    def skipping(self, skip: nodes.Repeat | None) -> Output:
        return self if skip is None or skip in self.skips else self._replace(skips=(*self.skips, skip))

    def since(self, earlier: Output) -> tuple[int, int]:
        """The span of the terminals that were written after `earlier`."""
        return min((start for start, _ in self.spans(earlier)), default=len(self.data)), len(self.data)

    def text_since(self, earlier: Output) -> Data:
        start, end = self.since(earlier)
        return self.data[start:end]

    def spans(self, earlier: Output | None = None) -> Iterator[tuple[int, int]]:
        """Where each terminal is that was written after `earlier`, latest first."""
        written = self.last
        while written is not None and not (earlier and written is earlier.last):
            yield written.start, written.end
            written = written.previous

    def next_foreseen(self) -> Data:
        foreseen = self.foreseen
        for skip in self.skips if foreseen else ():
            foreseen = foreseen[end_of(skip, foreseen, 0, self.context) or 0 :]
        return foreseen

    def write(
        self, node: Node, piece: Data, ahead: Data, gaps: Sequence[Data], skip: nodes.Repeat | None, clock: int
    ) -> Output:
        """This with `piece` for `node`, after the first of `gaps` that breaks no constraint. `skip` runs next."""
        since = -1
        for constraints in self.constraints_by_strictness():
            for gap in gaps:
                try:
                    return self.extended(constraints, node, gap, piece, ahead, skip, clock)
                except Conflict as conflict:
                    since = max(since, conflict.since)
        raise Conflict(since)

    def constraints_by_strictness(self) -> Iterator[tuple[Constraint, ...]]:
        """A regex that looks ahead may end in the wrong place for now, and in the right one once more has come."""
        yield self.constraints
        lenient = tuple(each._replace(may_wait=True) if _looks_ahead(each.node) else each for each in self.constraints)
        if lenient != self.constraints:
            yield lenient

    def extended(
        self,
        constraints: tuple[Constraint, ...],
        node: Node,
        gap: Data,
        piece: Data,
        ahead: Data,
        skip: nodes.Repeat | None,
        clock: int,
    ) -> Output:
        start, data = len(self.data) + len(gap), self.data + gap + piece
        if end_of(node, data + ahead, start, self.context) != len(data):
            raise Conflict(clock)
        if not gap:  # a skip is usually one terminal, which needs no machine to check it
            constraints += tuple(Constraint(each.item, CONSUMES_NOTHING, self.context, clock) for each in self.skips)
        else:
            skipped = self.skips[0] if len(self.skips) == 1 else nodes.Sequence(self.skips)
            constraints += (Constraint(skipped, (len(gap),), self.context, clock, len(self.data)),)
        is_whole = isinstance(node, nodes.End)
        left = [each.after(data, start, is_tight=skip is None, is_whole=is_whole) for each in constraints]
        if not _is_rigid(node):
            left.append(Constraint(node, (len(piece),), self.context, clock, start))
        foreseen = self.next_foreseen()
        foreseen = ahead or (foreseen[len(piece) :] if foreseen[: len(piece)] == piece else foreseen[:0])
        last, open_rules = Written(start, len(data), self.last), () if piece else self.open_rules
        return Output(data, self.context, foreseen, (skip,) if skip else (), (*filter(None, left),), last, open_rules)


def _looks_ahead(node: Node) -> bool:
    return isinstance(node, nodes.Pattern) and looks_ahead(node.regex)


def _is_rigid(node: Node) -> bool:
    """Whether a match of `node` is the same whatever follows it."""
    if isinstance(node, nodes.Literal):
        return not node.whole_word
    return isinstance(node, nodes.Some | nodes.One | nodes.TokenOf)
