"""Parses a grammar's context-free language, and chooses among the derivations of an ambiguous text."""

from __future__ import annotations

import gc
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property

from combi import ParseError, Parser, Source, eof, optional
from combi.analysis.left_recursion import LeftRecursion
from combi.earley.columns import Cache
from combi.earley.errors import error_of
from combi.earley.network import Network
from combi.earley.recovery import later_errors
from combi.earley.run import Reading, Run
from combi.earley.trees import tree_of
from combi.grammar.graph import walk
from combi.parser import node_of
from combi.wirth.derivation import Tree
from combi.wirth.to_parser import parser_of
from combi.wirth.tokens import splits_word
from combi.wirth.tree import Difference, Grammar

_SPACE = re.compile(r"\s*")


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Python's collector would walk the growing trail and tree again and again, which triples the time of a parse."""
    if not gc.isenabled():  # only the thread that switched it off may switch it on, or it could be left off for good
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


class ContextFree:
    """A derivation that splits no word comes first. After that, for plain Wirth notation, that of ordered choice.

    Without `by_order`, ordered choice is not tried. `note` is told when every path is followed, and why.
    """

    def __init__(self, grammar: Grammar, note: Callable[[str], object] | None = None, *, by_order: bool = True) -> None:
        self.grammar, self.note, self._by_order = grammar, note, by_order

    @cached_property
    def ordered(self) -> Parser[Tree] | None:
        """The parser with ordered choice, if it is worth trying."""
        if not (self._by_order and suits_ordered_choice(self.grammar)):
            return None
        parser = parser_of(self.grammar)
        return None if LeftRecursion(walk(node_of(parser))).mutual else parser

    @cached_property
    def _quiet(self) -> Parser[Tree | None] | None:
        # To explain a failure of ordered choice costs many parses, and the text may yet be right.
        return self.ordered and optional(self.ordered << eof)

    @cached_property
    def _cache(self) -> Cache:
        return Cache(Network(self.grammar))

    def parse(self, source: Source, start: int = 0) -> Tree:
        """As `derive`, for a file. A tight start rule skips nothing, but a last line end is forgiven."""
        try:
            return self.derive(source, start)
        except ParseError as error:
            text = source.text.removesuffix("\n").removesuffix("\r") if source.text.endswith("\n") else None
            if text is None or self.grammar.start not in self.grammar.tight or error.offset < len(text):
                raise
            try:
                return self.derive(Source(text, source.filename), start)
            except ParseError as without:
                raise (error if error.offset > without.offset and "\r" in source.text else without) from None

    def derive(self, source: Source, start: int = 0) -> Tree:
        """A derivation of the text from the offset `start` on."""
        found = self._attempt(source, start)
        if isinstance(found, Run):
            error = error_of(found)
            del found  # the traceback would keep it
            raise error
        return found

    @_collector_paused()
    def accepts(self, text: str) -> bool:
        return self._run(Source(text), 0).ends[-1:] == [len(text)]

    @_collector_paused()
    def longest(self, source: Source, start: int) -> tuple[Tree, int] | None:
        """A derivation of the longest sentence that begins at `start`, and its end."""
        run = self._run(source, start)
        if not run.ends:
            return None
        end = run.ends[-1]
        if end == len(source.text):
            return self.derive(source, start), end
        if not run.reading.network.top.tight:
            unsplit = self._run(source, start, whole_words=True)
            run = unsplit if unsplit.ends[-1:] == [end] else run
        return tree_of(run), end

    def errors(self, source: Source) -> Iterator[ParseError]:
        """Those after the first, in a text that is no sentence."""
        with suppress(ParseError):  # past the limit on work, no more can be found
            yield from later_errors(self._run(source, 0))

    @_collector_paused()
    def _attempt(self, source: Source, start: int) -> Tree | Run:
        """A derivation, or the run that shows why there is none."""
        text = source.text
        by_order = self._quiet.parse_prefix(text, start)[0] if self._quiet else None
        if by_order and not self._splits_a_word(by_order, text, start):
            return by_order
        if self.note:
            self.note(f"{self._reason(by_order)}, so every path is now followed")
        try:
            run = self._run(source, start, whole_words=True)
        except ParseError:
            if by_order:
                return by_order
            raise
        if run.ends[-1:] != [len(text)] and run.reading.refused_a_split:
            if by_order:
                return by_order
            del run
            run = self._run(source, start)
        return tree_of(run) if run.ends[-1:] == [len(text)] else by_order or run

    def _reason(self, by_order: Tree | None) -> str:
        if self.ordered:
            return "ordered choice splits a word" if by_order else "ordered choice rejects the input"
        if suits_ordered_choice(self.grammar):
            return "the rules are mutually left-recursive"
        return "the grammar is not one for ordered choice"

    def _run(self, source: Source, start: int, whole_words: bool = False) -> Run:
        reading, top = Reading(self._cache, source, whole_words=whole_words), self._cache.network.top
        return Run(reading, self._cache.first_kernel(top), start if top.tight else reading.skip(start))

    def _splits_a_word(self, derivation: Tree, text: str, start: int) -> bool:
        tight = self.grammar.tight
        position = _SPACE.match(text, start).end()  # type: ignore[union-attr]
        pending: list[Tree | str] = [] if self.grammar.start in tight else [derivation]
        while pending:
            part = pending.pop()
            if isinstance(part, Tree) and part.rule not in tight:
                pending += reversed(part.children)
                continue
            position += _length(part)
            if position > start and splits_word(text, position):
                return True
            position = _SPACE.match(text, position).end()  # type: ignore[union-attr]
        return False


def suits_ordered_choice(grammar: Grammar) -> bool:
    """The other notations say that their choice has no order, and ordered choice only approximates these options."""
    is_plain = grammar.notation == "wirth" and not grammar.keywords and not grammar.skip
    return is_plain and not any(isinstance(part, Difference) for part in grammar.expressions())


def _length(derivation: Tree | str) -> int:
    length, parts = 0, [derivation]
    for part in parts:
        if isinstance(part, str):
            length += len(part)
        else:
            parts += part.children
    return length
