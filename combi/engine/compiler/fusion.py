"""Fuses each run of terminals and skips into one regex, with a group for every value that is wanted.

The run's nodes stay where they are, actions and all, but only read groups; a `Match` before the first does the work.
"""

from __future__ import annotations

import re
import warnings
from itertools import groupby
from typing import NamedTuple

from combi.engine.compiler.analysis import Analysis
from combi.engine.compiler.plan import Group, Marked, Match, Procedure, Skip, Switch, procedures
from combi.engine.compiler.regular import regex_source
from combi.engine.compiler.values import map_wanted, steps, with_steps
from combi.grammar import nodes
from combi.grammar.graph import children
from combi.grammar.nodes import Node, Sequence, Succeed

_REGEX_COST = 4  # a call of `match` takes as long as this many tests of one character
_NO_VALUE = Succeed(None)


class Piece(NamedTuple):
    """Part of a fused regex, and the node that makes the value from its groups."""

    source: str
    reader: Node


class Groups:
    """Numbers the groups of one regex, from left to right."""

    def __init__(self) -> None:
        self.count = 0

    def add(self) -> int:
        self.count += 1
        return self.count


class Fusion:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.sources: dict[Node, str | None] = {}

    def fuse(self, node: Node, wanted: bool) -> Node:
        replacements: list[Node] = []
        for fusable, neighbours in groupby(steps(node, wanted), lambda step: self.can_fuse(*step)):
            run = list(neighbours)
            if fusable and _worth_fusing([step for step, _ in run]):
                replacements += self.fuse_run(run)
            else:
                replacements += [self.fuse_inside(*step) for step in run]
        return with_steps(node, iter(replacements))

    def fuse_inside(self, node: Node, wanted: bool) -> Node:
        if isinstance(node, Skip) and (source := self.source(node)) is not None:
            return Skip(node.item, self.match(source, node).regex)
        return node if isinstance(node, nodes.Apply) else map_wanted(node, wanted, self.fuse)

    def can_fuse(self, step: Node, wanted: bool) -> bool:
        return isinstance(step, nodes.Apply) or self.piece(step, wanted, Groups()) is not None

    def fuse_run(self, run: list[tuple[Node, bool]]) -> list[Node]:
        groups = Groups()
        pieces = [
            Piece("", step) if isinstance(step, nodes.Apply) else self.piece(step, wanted, groups)
            for step, wanted in run
        ]
        readers = [piece.reader for piece in pieces if piece]
        consuming = [step for step, _ in run if not isinstance(step, nodes.Apply)]
        match = self.match("".join(piece.source for piece in pieces if piece), Sequence(tuple(consuming)))
        first = next(index for index, (step, _) in enumerate(run) if step is consuming[0])
        readers[first] = Sequence((match, readers[first]), keep=1)
        return readers

    def match(self, source: str, node: Node) -> Match:
        with warnings.catch_warnings(action="ignore"):  # any warning was given when the user's pattern was compiled
            regex = re.compile(source if self.analysis.target.kind == "text" else source.encode("latin-1"))
        return Match(regex, self.analysis.firsts(node))

    def source(self, node: Node) -> str | None:
        if node not in self.sources:
            self.sources[node] = regex_source(node, self.analysis)
        return self.sources[node]

    def piece(self, node: Node, wanted: bool, groups: Groups) -> Piece | None:
        source = self.source(node)
        match node:
            case _ if source is not None and not wanted:
                return Piece(source, _NO_VALUE)
            case nodes.Literal(value) | Succeed(value) if source is not None:
                return Piece(source, Succeed(value))
            case nodes.Look(_, True) | nodes.End() | Skip() if source is not None:
                return Piece(source, _NO_VALUE)
            case nodes.Pattern() | nodes.Some() | nodes.Text() if source is not None:
                return Piece(f"({source})", Group(groups.add()))
            case nodes.Repeat(nodes.Some(), _, _, None) if source is not None:
                return Piece(f"({source})", nodes.Apply(Group(groups.add()), list))
            case Marked(item) if not self.analysis.firsts(item).empty and (inner := self.piece(item, wanted, groups)):
                return Piece(f"{inner.source}()", Marked(inner.reader, groups.add()))
            case Sequence() | nodes.Apply():
                return self.line(node, wanted, groups)
            case nodes.Choice(options) if options:
                return self.switch(options, wanted, groups)
        return None

    def line(self, node: Node, wanted: bool, groups: Groups) -> Piece | None:
        pieces = []
        for step, flag in steps(node, wanted):
            if not (piece := Piece("", step) if isinstance(step, nodes.Apply) else self.piece(step, flag, groups)):
                return None
            pieces.append(piece)
        return Piece("".join(piece.source for piece in pieces), with_steps(node, (piece.reader for piece in pieces)))

    def switch(self, options: tuple[Node, ...], wanted: bool, groups: Groups) -> Piece | None:
        sources, readers, telling = [], [], []
        for index, option in enumerate(options):
            if not (piece := self.piece(option, wanted, groups)):
                return None
            source = piece.source
            if index < len(options) - 1:
                own = [step.number for step, _ in steps(piece.reader, True) if isinstance(step, Group)]
                telling.append(own[0] if own else groups.add())
                source += "" if own else "()"
            sources.append(source)
            readers.append(piece.reader)
        return Piece(f"(?>{'|'.join(sources)})", Switch(tuple(telling), tuple(readers)))


def fuse_terminals(root: Procedure, analysis: Analysis) -> None:
    if analysis.target.textual:
        fusion = Fusion(analysis)
        for procedure in procedures(root):
            procedure.body = fusion.fuse(procedure.body, True)


def _worth_fusing(run: list[Node]) -> bool:
    consuming = [step for step in run if not isinstance(step, nodes.Apply | Succeed)]
    if len(consuming) == 1 and isinstance(consuming[0], nodes.Pattern):
        return False
    return sum(map(_cost, consuming)) >= _REGEX_COST


def _cost(node: Node) -> int:
    """Roughly how long `node` takes as Python code, in tests of one character."""
    match node:
        case nodes.Pattern() | nodes.Repeat():
            return _REGEX_COST
        case Skip() | nodes.Terminal():
            return 1
        case nodes.Choice(options):
            return max(map(_cost, options)) + len(options) // _REGEX_COST
    return sum(map(_cost, children(node)))
