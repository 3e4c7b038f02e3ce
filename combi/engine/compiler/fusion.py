"""Fuses each run of terminals and skips into one regex, with a group for every value that is wanted.

The run's nodes stay where they are, actions and all, but only read groups; a `Match` before the first does the work.
"""

from __future__ import annotations

from functools import cache
from itertools import takewhile
from typing import NamedTuple

from combi.analysis.regexes import embedded_source
from combi.engine.compiler.ir import (
    Call,
    Group,
    Held,
    Marked,
    Match,
    Position,
    Rounds,
    Skip,
    Switch,
    TokenEnd,
    Words,
    subtree,
)
from combi.engine.compiler.regular import compile_source, regex_source
from combi.engine.compiler.summaries import Analysis
from combi.engine.compiler.values import map_wanted, steps, with_steps
from combi.grammar import nodes
from combi.grammar.graph import children
from combi.grammar.nodes import Node, Sequence, Succeed

_REGEX_COST = 4  # a call of `match` takes as long as this many tests of one character
_LONG_SOURCE = 60
_READING_NOTHING = (nodes.Apply, Succeed, Held, Position, TokenEnd)
_NO_VALUE = Succeed(None)

Step = tuple[Node, bool]  # a node, and whether its value is wanted


class Piece(NamedTuple):
    """Part of a fused regex, and the node that makes the value from its groups."""

    source: str
    reader: Node
    final: str | None = None  # quicker source, with no atomic group, for where nothing after it can fail
    fallible: bool = True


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
        # Inlining puts one node in many places, and each level of a tree asks again about those below it.
        self.fuse, self.fits, self.source = cache(self._fuse), cache(self._fits), cache(self._source)
        self.fuse_inside = cache(self._fuse_inside)

    def _fuse(self, node: Node, wanted: bool) -> Node:
        if not node.parts:
            return node
        replacements: list[Node] = []
        run: list[Step] = []
        for step in steps(node, wanted):
            if self.fits(*step) and (run or not isinstance(step[0], _READING_NOTHING)):
                if self.is_long(step[0]) and run:
                    replacements += self.finish(run)
                    run = []
                run.append(step)
                if isinstance(step[0], Skip) and self.is_long(run[0][0]):
                    replacements += self.finish(run)
                    run = []
                continue
            # A choice that is only partly regular can still end the run, which then tries its regular options.
            if (count := self.regular_options(*step)) and _worth_fusing([*run, step], count):
                replacements += self.fuse_run([*run, step], count)
            else:
                replacements += [*self.finish(run), self.fuse_inside(*step)]
            run = []
        fused = with_steps(node, iter(replacements + self.finish(run)))
        self.analysis.known[fused] = self.analysis.firsts(node)  # a `Match` hides what lookahead tells
        return fused

    def is_long(self, node: Node) -> bool:
        """`re` is slow to compile, so a long regex, such as that of the reserved words, is kept the same everywhere."""
        return isinstance(node, nodes.Look) and len(self.source(node) or "") > _LONG_SOURCE

    def finish(self, run: list[Step]) -> list[Node]:
        return self.fuse_run(run) if _worth_fusing(run) else [self.fuse_inside(*step) for step in run]

    def regular_options(self, node: Node, wanted: bool) -> int:
        options = node.options if isinstance(node, nodes.Choice) else ()
        return sum(1 for _ in takewhile(lambda option: self.fits(option, wanted, True), options))

    def _fuse_inside(self, node: Node, wanted: bool) -> Node:
        return map_wanted(node, wanted, self.fuse) if node.parts and not isinstance(node, nodes.Apply) else node

    def fuse_run(self, run: list[Step], options: int = 0) -> list[Node]:
        """With `options`, the last step is a choice, and only that many of its options go into the regex."""
        groups, (last, wanted) = Groups(), run[-1]
        pieces = [self.piece(*step, groups) for step in run[:-1]]
        if not options and isinstance(last, Marked) and (piece := self.piece(last.item, wanted, groups, whole=True)):
            pieces.append(piece._replace(reader=Marked(piece.reader, 0)))
        elif not options:
            pieces.append(self.piece(last, wanted, groups))
        if options and isinstance(last, nodes.Choice):
            others = self.fuse(nodes.Choice(last.options[options:]), wanted)
            pieces.append(self.switch(last.options[:options], wanted, groups, others))
        consuming = [step for step, _ in run if not isinstance(step, nodes.Apply)]
        regex = compile_source(_final_source(list(filter(None, pieces))), self.analysis.target)
        readers = [piece.reader for piece in pieces if piece]
        first = next(index for index, (step, _) in enumerate(run) if step is consuming[0])
        straight = not any(isinstance(part, Switch) for reader in readers for part in subtree(reader))
        match = Match(regex, self.analysis.firsts(Sequence(tuple(consuming))), straight)
        readers[first] = Sequence((match, readers[first]), keep=1)
        return readers

    def _source(self, node: Node) -> str | None:
        return regex_source(node, self.analysis)

    def _fits(self, node: Node, wanted: bool, whole: bool = False) -> bool:
        """Whether `node` can be part of a fused regex."""
        if type(node) is Sequence or (whole and isinstance(node, nodes.Apply)):
            return all(self.fits(*step) for step in steps(node, wanted))
        if type(node) is nodes.Choice and node.options:
            return self.regular_options(node, wanted) == len(node.options)
        return self.piece(node, wanted, Groups(), whole=whole) is not None

    def piece(self, node: Node, wanted: bool, groups: Groups, *, whole: bool = False) -> Piece | None:
        """The piece for a step, or with `whole` for a node: as a step, an `Apply` is its action alone."""
        if isinstance(node, Position) and wanted:
            return Piece("()", Group(groups.add(), offset=True), fallible=False)
        if isinstance(node, Held | Position | TokenEnd) or (isinstance(node, nodes.Apply) and not whole):
            return Piece("", node, fallible=False)
        if type(node) in (Call, Rounds) or (type(node) is Marked and self.analysis.target.syntax):
            return None
        source = None if wanted and isinstance(node, Sequence | nodes.Choice) else self.source(node)
        match node:
            case Skip() | Succeed() if source is not None:
                return Piece(source, node if isinstance(node, Succeed) else _NO_VALUE, fallible=False)
            case nodes.Pattern(regex) if source is not None and source.startswith("(?>"):
                opener, reader = ("(", Group(groups.add())) if wanted else ("(?:", _NO_VALUE)
                return Piece(f"({source})" if wanted else source, reader, f"{opener}{embedded_source(regex)})")
            case _ if source is not None and not wanted:
                return Piece(source, _NO_VALUE)
            case nodes.Literal(value) | Words((nodes.Literal(value),)) if source is not None:
                return Piece(source, Succeed(value))
            case nodes.Look(_, True) | nodes.End() if source is not None:
                return Piece(source, _NO_VALUE)
            case nodes.Some() | nodes.Repeat() if self.analysis.target.kind == "bytes":
                return None  # their items are integers
            case nodes.Pattern() | Words() | nodes.Some() | nodes.Text() if source is not None:
                return Piece(f"({source})", Group(groups.add()))
            case nodes.Repeat(nodes.Some(), _, _, None) if source is not None:
                return Piece(f"({source})", nodes.Apply(Group(groups.add()), list))
            case Marked(item) if not self.analysis.firsts(item).empty and (
                inner := self.piece(item, wanted, groups, whole=True)
            ):
                return Piece(
                    f"{inner.source}()", Marked(inner.reader, groups.add()), f"{inner.final or inner.source}()"
                )
            case Sequence() | nodes.Apply():
                return self.line(node, wanted, groups)
            case nodes.Choice(options) if options:
                return self.switch(options, wanted, groups)
        return None

    def line(self, node: Node, wanted: bool, groups: Groups) -> Piece | None:
        pieces = []
        for step, flag in steps(node, wanted):
            if not (piece := self.piece(step, flag, groups)):
                return None
            pieces.append(piece)
        reader = with_steps(node, (piece.reader for piece in pieces))
        return Piece("".join(piece.source for piece in pieces), reader, _final_source(pieces))

    def switch(
        self, options: tuple[Node, ...], wanted: bool, groups: Groups, otherwise: Node | None = None
    ) -> Piece | None:
        sources, readers, telling = [], [], []
        for index, option in enumerate(options):
            if not (piece := self.piece(option, wanted, groups, whole=True)):
                return None
            source = piece.final or piece.source
            if otherwise or index < len(options) - 1:
                last_is_sure = any(
                    isinstance(step, Group) and step.number == groups.count for step, _ in steps(piece.reader, True)
                )
                telling.append(groups.count if last_is_sure else groups.add())
                source += "" if last_is_sure else "()"
            sources.append(source)
            readers.append(piece.reader)
        if otherwise:
            sources.append("")
            readers.append(otherwise)
        either = "|".join(sources)
        return Piece(
            f"(?>{either})", Switch(tuple(telling), tuple(readers), groups.count), f"(?:{either})", not otherwise
        )


def _final_source(pieces: list[Piece]) -> str:
    last = max((index for index, piece in enumerate(pieces) if piece.fallible), default=0)
    return "".join(piece.final if index >= last and piece.final else piece.source for index, piece in enumerate(pieces))


def _worth_fusing(run: list[Step], options: int = 0) -> bool:
    consuming = [step for step, _ in run if not isinstance(step, _READING_NOTHING)]
    only = consuming[0] if len(consuming) == 1 else None
    if isinstance(only, Marked | nodes.Look):
        only = only.item
    if only and (options or isinstance(only, nodes.Pattern | Words)):
        return False
    if options and isinstance(choice := consuming[-1], nodes.Choice):
        consuming[-1] = nodes.Choice(choice.options[:options])
    return sum(map(_cost, consuming)) >= _REGEX_COST


def _cost(node: Node) -> int:
    """Roughly how long `node` takes as Python code, in tests of one character."""
    match node:
        case nodes.Pattern() | nodes.Repeat() | Words((_, _, *_)):
            return _REGEX_COST
        case Words():  # with a skip alone, it takes no longer apart, and its regex is much quicker to compile
            return _REGEX_COST - 2
        case Skip() | nodes.Terminal():
            return 1
        case nodes.Choice(options):
            return max(map(_cost, options)) + len(options) // _REGEX_COST
    return sum(map(_cost, children(node)))
