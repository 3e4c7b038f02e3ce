"""The loop that splits a text into tokens, however each kind is matched. Exported lexers run it too."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from combi.analysis.firsts import Firsts, of_codes
from combi.engine.failure import has_message
from combi.engine.machine import Machine
from combi.errors import ParseError, Source
from combi.grammar.nodes import Choice, Node
from combi.indentation import Report, with_indentation
from combi.tokens import Token, Tokens

Match = Callable[[str, int], Any]  # gives something with `end()`, as a regex does, or None
OnError = Callable[[Callable[[], ParseError], int], int]  # raises the error, or returns where to go on
SKIPPED = ""  # the kind of what is skipped
Kind = tuple[str, Firsts, Match]


def _raise(make_error: Callable[[], ParseError], position: int) -> int:
    raise make_error()


def _itself(error: ParseError) -> ParseError:
    return error


class Splitter:
    _keywords: frozenset[str]
    _indentation: bool

    def _kinds_for(self, source: Source) -> list[list[Kind]]:
        """The kinds in groups. One group is tried only if nothing in those before it matches."""
        raise NotImplementedError

    def _unexpected(self, source: Source, position: int) -> ParseError:
        raise NotImplementedError

    def _tokens(
        self, text: str, filename: str | None, on_error: OnError = _raise, report: Report | None = None
    ) -> Tokens:
        if not isinstance(text, str):
            raise TypeError(f"a lexer reads a str, not a {type(text).__name__}")
        source = Source(text, filename)
        found = self._split(source, on_error)
        tokens = Tokens(with_indentation(found, source, report) if self._indentation else found)
        tokens.source = source
        return tokens

    def _split(self, source: Source, on_error: OnError) -> Iterable[Token]:
        text, keywords = source.text, self._keywords
        by_character = Candidates(self._kinds_for(source))
        position, length, new = 0, len(text), object.__new__
        while position < length:
            try:
                kind, match = by_character[text[position]]
                if not (found := match(text, position)) or (end := found.end()) == position:
                    kind, end = by_character.longest(text, position)
                    if end == position:
                        kind, end = SKIPPED, on_error(partial(self._unexpected, source, position), position)
            except ParseError as stopped:  # by a `fix`
                kind, end = SKIPPED, on_error(partial(_itself, stopped), position)
            if kind:
                token = new(Token)  # a call of `__init__` would take a fifth of the time
                value = text[position:end]
                token.type = "keyword" if value in keywords else kind
                token.value = value
                token.offset = position
                token.source = source
                yield token
            position = end


def unexpected_character(
    machine: Machine, kinds: list[tuple[str, Node]], source: Source, position: int
) -> ParseError | None:
    """The error where no token starts, or None if the failure that `machine` then holds has more to say."""
    machine.position = position
    # A kind that got under way, such as a string with no closing quote, knows best what is wrong.
    matched = machine.run(Choice(tuple(node for _, node in kinds)))
    if not matched and (machine.furthest > position or has_message(machine.failure)):
        return None
    found = repr(source.text[position])
    error = source.error(f"unexpected character {found}", position)
    error.expected, error.found = frozenset(kind for kind, _ in kinds), found
    return error


class End(int):
    def end(self) -> int:
        return int(self)


def _no_match(text: str, position: int) -> None:
    return None


class Candidates(dict[str, tuple[str, Match]]):
    """For each character met, the kind to try first, if only one of the first group that fits can start with it."""

    def __init__(self, tiers: list[list[Kind]]) -> None:
        self.tiers = tiers
        self.fitting: dict[str, list[list[tuple[str, Match]]]] = {}

    def __missing__(self, char: str) -> tuple[str, Match]:
        start = of_codes([ord(char)])
        fitting = ([(name, match) for name, firsts, match in tier if firsts.overlaps(start)] for tier in self.tiers)
        tiers = self.fitting[char] = list(filter(None, fitting))
        self[char] = tiers[0].pop() if tiers and len(tiers[0]) == 1 else (SKIPPED, _no_match)
        return self[char]

    def longest(self, text: str, position: int) -> tuple[str, int]:
        """Of the other kinds that fit, the one with the longest match in the first group that has a match."""
        kind, end = SKIPPED, position
        for tier in self.fitting[text[position]]:
            for candidate, match in tier:
                if (found := match(text, position)) and found.end() > end:
                    kind, end = candidate, found.end()
            if end > position:
                break
        return kind, end
