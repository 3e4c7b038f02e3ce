"""One pass over a text, along every path at once."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Any, TypeAlias

from combi.earley.columns import Cache, Column, ExcludedEnds, Kernel, MatchesEmpty, Question
from combi.earley.network import Rule, Token
from combi.earley.terminals import Terminal
from combi.errors import Source
from combi.wirth import tree
from combi.wirth.tokens import splits_word

# The work allowed on sets that were not met before. The grammars of real languages take about 10 a character.
BASE_STEPS, STEPS_PER_CHARACTER = 5_000_000, 100

_SPACE = re.compile(r"\s*")

# How a position was reached: the `Move`; where its terminal starts and ends; the trail at that start, which is None at
# the start of the run; and a further way to reach the same position, or None. There is one for each terminal read.
Trail: TypeAlias = tuple[Any, int, int, Any, Any] | None


class Reading:
    """A text, and how terminals match in it. With `whole_words`, no terminal may end inside a word.

    `refused_a_split` says whether that made any difference.
    """

    def __init__(self, cache: Cache, source: Source, *, whole_words: bool = False) -> None:
        self.cache, self.source, self.text = cache, source, source.text
        self.network = cache.network
        self.whole_words, self.refused_a_split = whole_words, False
        self.has_keywords = self.network.grammar.keywords
        self._steps_before = cache.steps
        self._skipped = -1, -1

    def skip(self, start: int) -> int:
        """The position after all the white space and skipped rules at `start`. A rule takes its longest match."""
        position: int = _SPACE.match(self.text, start).end()  # type: ignore[union-attr]
        if not self.network.skips:
            return position
        if self._skipped[0] != start:
            # A skipped rule may begin with white space, as a comment that must begin its line does.
            position = start
            while (end := max(self._after_one_skip(position))) > position:
                position = end
            self._skipped = start, position
        return self._skipped[1]

    def _after_one_skip(self, position: int) -> list[int]:
        character = self.text[position : position + 1]
        terminals = self.network.begun_by(character)
        rules = (rule for rule in self.network.skips if rule.entry.firsts & terminals)
        return [position + character.isspace(), *(end for rule in rules for end in self.ends(rule, position)[-1:])]

    def ends(self, rule: Rule, start: int) -> list[int]:
        """Where `rule` can end, in order, if it begins at `start`."""
        return Run(self, self.cache.first_kernel(rule), start).ends

    def matches(self, symbols: tuple[Terminal | Token, ...], start: int) -> list[tuple[Terminal | Token, int]]:
        """Each of `symbols` that matches at `start`, and its end."""
        found: list[tuple[Terminal | Token, int]] = []
        longest_token = start
        for symbol in symbols:
            if isinstance(symbol, Token):
                ends = self._token_ends(symbol, start)
                found += ((symbol, end) for end in ends)
                longest_token = max([longest_token, *ends[:1]])
            elif (match := symbol.regex.match(self.text, start)) and self._may_end(symbol, start, match.end()):
                found.append((symbol, match.end()))
        if longest_token == start:
            return found
        return [(symbol, end) for symbol, end in found if end >= longest_token]

    def _may_end(self, terminal: Terminal, start: int, end: int) -> bool:
        if not terminal.spaced:
            return True
        if self.has_keywords:
            if isinstance(terminal.expression, tree.Literal):
                return not splits_word(self.text, end)
            return terminal.single or self.network.keywords.allows(self.text[start:end])
        if self.whole_words and splits_word(self.text, end):
            self.refused_a_split = True
            return False
        return True

    def _token_ends(self, token: Token, start: int) -> list[int]:
        """The end of the longest match. Where that cuts a sign in two, as `1.` does in `1..9`, also the end before."""
        ends = self.ends(token.rule, start)
        if not ends or not self.network.keywords.allows(self.text[start : ends[-1]]):
            return []
        if len(ends) > 1 and not self.text[ends[-2]].isalnum():
            signs = (sign for sign in self.network.keywords.signs if ends[-2] + len(sign) > ends[-1])
            if any(self.text.startswith(sign, ends[-2]) for sign in signs):
                return ends[-2:]
        return ends[-1:]

    def answer(self, question: Question, position: int) -> Hashable:
        if isinstance(question, MatchesEmpty):
            symbol = question.symbol
            is_empty = (symbol, position) in self.matches((symbol,), position)
            return is_empty and not (symbol_is_spaced(symbol) and self.skip(position) > position)
        if isinstance(question, ExcludedEnds):
            rule = question.rule
            assert rule.excluded
            run = Run(self, self.cache.first_kernel(rule.excluded), position, first_end=rule.excludes_longer)
            if rule.excludes_longer:
                return position in run.ends, frozenset(run.ends)
            return position in run.ends, frozenset(run.ends) - {position}
        context = question.context
        is_free = position not in context.barred
        return is_free, is_free or not context.rule.excludes_longer

    def column(self, kernel: Kernel, position: int) -> Column:
        column = self.cache.column(kernel, self.text[position : position + 1], lambda each: self.answer(each, position))
        if self.cache.steps - self._steps_before > BASE_STEPS + STEPS_PER_CHARACTER * position:
            limit = f"{BASE_STEPS:,} steps and {STEPS_PER_CHARACTER:,} for each character"
            message = f"the grammar is too ambiguous for this input: following every path passes the limit of {limit}"
            raise self.source.error(message, position)
        return column


def symbol_is_spaced(symbol: Terminal | Token) -> bool:
    return isinstance(symbol, Token) or symbol.spaced


class Run:
    """Reads from `start` until no path goes on, or it has come to `stop`, or with `first_end` to the first end.

    `ends` are the positions where the top rule can end, and `accepted` is the column and the trail of the last one.
    `position`, `kernel` and `trail` tell where the last path stopped.
    """

    __slots__ = ("accepted", "ends", "kernel", "position", "reading", "trail")

    def __init__(self, reading: Reading, kernel: Kernel, start: int, stop: int = -1, first_end: bool = False) -> None:
        self.reading = reading
        self.ends: list[int] = []
        self.accepted: tuple[Column, Trail] | None = None
        text, position = reading.text, start
        trail: Trail = None
        arrivals: dict[int, list[tuple[Any, int, int, Trail]]] = {}
        while True:
            column = kernel.columns.get(text[position : position + 1])
            if type(column) is not Column:
                column = reading.column(kernel, position)
            if column.accepted:
                self.ends.append(position)
                self.accepted = column, trail
                if first_end or position == stop:
                    break
            move = column.sure_move
            if move and not arrivals:
                trail = move, position, (position := position + 1), trail, None
                kernel = move.kernel
                continue
            if move:
                arrivals.setdefault(position + 1, []).append((move, position, position + 1, trail))
            elif column.symbols:
                self._scan(column, position, trail, arrivals)
            if not arrivals:
                break
            position = min(arrivals)
            kernel, trail = self._join(arrivals.pop(position))
        self.position, self.kernel, self.trail = position, kernel, trail

    def _scan(self, column: Column, start: int, trail: Trail, arrivals: dict[int, Any]) -> None:
        reading = self.reading
        read: dict[tuple[int, int], int] = {}
        for symbol, end in reading.matches(column.symbols, start):
            ends = end, reading.skip(end) if symbol_is_spaced(symbol) else end
            read[ends] = read.get(ends, 0) | symbol.bit
        for (end, after), bits in read.items():
            if after > start:
                move = column.moves.get(bits) or reading.cache.move(column, bits)
                arrivals.setdefault(after, []).append((move, start, end, trail))

    def _join(self, arrivals: list[tuple[Any, int, int, Trail]]) -> tuple[Kernel, Trail]:
        trail: Trail = None
        for move, start, end, before in reversed(arrivals):
            trail = move, start, end, before, trail
        if len(arrivals) == 1:
            return arrivals[0][0].kernel, trail
        items = dict.fromkeys(item for move, _, _, _ in arrivals for item in move.kernel.items)
        return self.reading.cache.kernel(tuple(items)), trail
