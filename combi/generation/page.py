"""An unfinished sentence, and the one way to make it longer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from combi.analysis.regexes import looks_ahead
from combi.generation.claims import Claim, Conflict, Extent, end_of, review
from combi.grammar import nodes
from combi.grammar.nodes import Context, Data, Node

Route = tuple[frozenset[Node], ...]  # for each literal that is wanted, in turn: the nodes yet to pass on the way to it


class Written(NamedTuple):
    """Where a terminal is, with a link to the one before."""

    start: int
    end: int
    previous: Written | None


class Page(NamedTuple):
    """Pages never change, so to go back is to take up an earlier one."""

    data: Data
    context: Context
    wish: Data  # what a lookahead would like to come next
    skips: tuple[nodes.Repeat, ...] = ()  # the skips that will run before the next terminal
    claims: tuple[Claim, ...] = ()
    last: Written | None = None
    open_rules: tuple[Node, ...] = ()  # the rules entered since the last terminal, and not yet left
    route: Route = ()

    def skipping(self, skip: nodes.Repeat | None) -> Page:
        return self if skip is None or skip in self.skips else self._replace(skips=(*self.skips, skip))

    def is_on_route(self, node: Node) -> bool:
        return bool(self.route) and node in self.route[0]

    def passing(self, node: Node) -> Page:
        """Each node on the route lures only once, so that following it through a cycle comes to an end."""
        way, *later = self.route
        return self._replace(route=tuple(later) if isinstance(node, nodes.Literal) else (way - {node}, *later))

    def since(self, earlier: Page) -> tuple[int, int]:
        """The span of the terminals that were written after `earlier`."""
        return min((start for start, _ in self.spans(earlier)), default=len(self.data)), len(self.data)

    def text_since(self, earlier: Page) -> Data:
        start, end = self.since(earlier)
        return self.data[start:end]

    def spans(self, earlier: Page | None = None) -> Iterator[tuple[int, int]]:
        """Where each terminal is that was written after `earlier`, latest first."""
        written = self.last
        while written is not None and not (earlier and written is earlier.last):
            yield written.start, written.end
            written = written.previous

    def without_doubts(self) -> Page:
        """A regex that looks ahead may take the next terminal as it stands, and yet leave it once more has come."""
        certain = tuple(claim for claim in self.claims if not (isinstance(claim, Extent) and _looks_ahead(claim.node)))
        return self if len(certain) == len(self.claims) else self._replace(claims=certain)

    def next_wish(self) -> Data:
        wish = self.wish
        for skip in self.skips if wish else ():
            wish = wish[end_of(skip, wish, 0, self.context) or 0 :]
        return wish

    def write(
        self, node: Node, piece: Data, ahead: Data, gaps: Iterable[Data], skip: nodes.Repeat | None, clock: int
    ) -> Page:
        """This page with `piece` for `node`, after the first of `gaps` that breaks no claim. `skip` runs next."""
        conflict = Conflict()
        for gap in gaps:
            before = self.data + gap
            start, data = len(before), before + piece
            if end_of(node, data + ahead, start, self.context) != len(data):
                conflict.since = max(conflict.since, clock - 1)
                continue
            claims = self.claims
            if self.skips:
                skipped = self.skips[0] if len(self.skips) == 1 else nodes.Sequence(self.skips)
                claims = (Extent(skipped, len(self.data), start, self.context, clock - 1), *claims)
            try:
                claims = review(claims, data, start, mid_word=skip is None, final=isinstance(node, nodes.End))
            except Conflict as broken:
                conflict.since = max(conflict.since, broken.since)
                continue
            if not _is_rigid(node):
                claims += (Extent(node, start, len(data), self.context, clock, waiting=bool(ahead)),)
            wish = self.next_wish()
            wish = ahead or (wish[len(piece) :] if wish[: len(piece)] == piece else wish[:0])
            last = Written(start, len(data), self.last)
            skips, open_rules = (skip,) if skip else (), () if piece else self.open_rules
            return Page(data, self.context, wish, skips, claims, last, open_rules, self.route)
        raise conflict


def _looks_ahead(node: Node) -> bool:
    return isinstance(node, nodes.Pattern) and looks_ahead(node.regex)


def _is_rigid(node: Node) -> bool:
    """Whether a match of `node` is the same whatever follows it."""
    if isinstance(node, nodes.Literal):
        return not node.whole_word
    return isinstance(node, nodes.Some | nodes.One | nodes.TokenOf)
