"""Parses a grammar's context-free language: by ordered choice where that succeeds, since it is the faster."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from combi.analysis.left_recursion import LeftRecursion
from combi.automata.pushdown import derive
from combi.combinators import eof, optional
from combi.errors import ParseError, Source
from combi.grammar.graph import walk
from combi.parser import node_of
from combi.tools.running import Tracer
from combi.wirth.derivation import Tree
from combi.wirth.to_parser import parser_of
from combi.wirth.tree import Grammar


class ContextFree:
    """`trace` is given a line for each step of ordered choice, and one where that is given up."""

    def __init__(self, grammar: Grammar, trace: Callable[[str], object] | None = None) -> None:
        self.grammar, self.trace = grammar, trace
        self.parser = parser_of(grammar)
        self.whole = self.parser << eof
        self.quiet = optional(self.whole)  # to explain a failure costs many parses, and the text may yet be right
        self.is_tangled = bool(LeftRecursion(walk(node_of(self.parser))).mutual)

    def parse(self, source: Source, start: int = 0) -> Tree:
        """The text from the offset `start` on. A tight start rule skips nothing, but a last line end is forgiven."""
        parse, text = partial(self._parse, source.filename, start), source.text
        try:
            return parse(text)
        except ParseError as error:
            if self.grammar.start in self.grammar.tight and text.endswith("\n") and error.offset >= len(text) - 1:
                return parse(text[:-1])
            raise

    def _parse(self, filename: str | None, start: int, text: str) -> Tree:
        if not self.is_tangled:
            if self.trace:
                tracer = Tracer(text, self.trace)
                tracer.position = start
                tracer.run(node_of(self.whole))
            if tree := self.quiet.parse_prefix(text, start)[0]:
                return tree
        if self.trace:
            reason = "the rules are mutually left-recursive" if self.is_tangled else "ordered choice rejects the input"
            self.trace(f"{reason}, so every path is now followed")
        try:
            return derive(self.grammar, Source(text, filename), start)
        except ParseError as error:
            try:
                if not self.is_tangled:
                    self.whole.parse_prefix(text, start)
            except ParseError as ordered:
                with_notes(error, [ordered])
            raise


def with_notes(error: ParseError, ordered: list[ParseError]) -> ParseError:
    """Only ordered choice knows of an unclosed bracket."""
    notes = (note for other in ordered if other.offset == error.offset for note in other.notes)
    error.notes = tuple(dict.fromkeys([*error.notes, *notes]))
    return error
