"""Cuts input into tokens without parsing it, for the places where the grammar could not read it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from combi.analysis.characters import GUESSED_STRING
from combi.analysis.firsts import CHARACTERS
from combi.analysis.vocabulary import Vocabulary, token_text
from combi.engine.compiler.ir import Origin, Target
from combi.engine.compiler.program import Program, first_set
from combi.engine.compiler.runtime import ParserState
from combi.engine.machine import MAX_DEPTH
from combi.engine.places import Places, TextPlaces, TokenPlaces
from combi.errors import GrammarError
from combi.grammar import nodes
from combi.grammar.nodes import Context, Node
from combi.words import is_word, word_end

# A string that the grammar does not read as one token, or that is broken; or else any one character.
_GUESS = rf"{GUESSED_STRING}|\w+|\r\n|."
_GUESSED = re.compile(rf"(?s)\s*({_GUESS})")
_LINE_END = re.compile(r"[\r\n]")
_LONGEST_LINE = 1000
_MARGIN = re.compile(r"[ \t]*")
_FEW = 8  # characters. A token that can start with more is a word or free text, and hides no brackets.


class Lexeme(NamedTuple):
    start: int
    end: int
    text: str
    indent: int | None  # that of its line, if it is the first token there


class Scanner:
    """A grammar that skips what the real one does, and matches any one token. It serves all inputs."""

    def __init__(self, root: Node) -> None:
        self.vocabulary = Vocabulary(root)
        self.programs: dict[Target, Program] = {}

    def program(self, target: Target) -> Program:
        if target not in self.programs:
            vocabulary = self.vocabulary
            marks = sorted((text for text in vocabulary.texts if not is_word(text[0])), key=len, reverse=True)
            rest = "|".join([*(re.escape(mark) for mark in marks if len(mark) > 1), _GUESS])
            delimited = [token for token in vocabulary.spaced_tokens if self.is_delimited(token, target)]
            any_token = nodes.Choice((*delimited, nodes.Pattern(re.compile(_encoded(rest, target), re.DOTALL))))
            skip = vocabulary.skips[0] if vocabulary.skips else nodes.Repeat(nodes.Whitespace())
            self.programs[target] = Program(Origin(nodes.Spaced(nodes.Span(any_token), skip), None), target)
        return self.programs[target]

    @staticmethod
    def is_delimited(token: Node, target: Target) -> bool:
        """Whether `token` is such a thing as a string, which starts with a mark of its own."""
        if token_text(token) or not isinstance(token, nodes.Pattern | nodes.Spaced):
            return False
        with suppress(GrammarError):
            firsts = first_set(token, target)
            return not firsts.empty and (firsts.codes & CHARACTERS).bit_count() <= _FEW
        return False


def _encoded(source: str, target: Target) -> Any:
    return source if target.kind == "text" else source.encode("latin-1")


class Lexemes:
    """The tokens of one input. Bytes are read as Latin-1."""

    def __init__(self, scanner: Scanner, places: Places, target: Target, context: Context) -> None:
        self.scanner = scanner
        self.vocabulary = scanner.vocabulary
        self.places = places
        self.data = places.items
        self.target = target
        self.context = context
        # What recovery has assumed: at each position, the texts in place of the input up to another.
        self.edits: dict[int, tuple[list[str], int]] = {}
        self.source = places.source.text if isinstance(places, TextPlaces | TokenPlaces) else ""

    def starting_at(self, position: int) -> Iterator[Lexeme]:
        return self.with_indents(self.scan(position) if self.target.textual else self.items(position))

    def edited_from(self, position: int) -> Iterator[Lexeme]:
        """The tokens as recovery has assumed them to be."""
        return self.with_edits(self.starting_at(position)) if self.edits else self.starting_at(position)

    def with_edits(self, tokens: Iterator[Lexeme]) -> Iterator[Lexeme]:
        resume = -1
        for token in tokens:
            if token.start in self.edits:
                texts, resume = self.edits[token.start]
                yield from (Lexeme(token.start, token.start, text, None) for text in texts)
            if token.start >= resume:
                yield token

    def with_indents(self, tokens: Iterator[tuple[int, int, str]]) -> Iterator[Lexeme]:
        data, source, is_textual, previous_end = self.data, self.source, self.target.textual, -1
        for start, end, text in tokens:
            offset = start if is_textual else getattr(data[start], "offset", 0)
            if previous_end < 0:
                is_first = bool(source) and not source[self.line_start(offset) : offset].strip()
            else:
                gap = source[previous_end:offset]
                is_first = "\n" in gap or "\r" in gap
            previous_end = offset + len(text)
            yield tuple.__new__(Lexeme, (start, end, text, self.indentation(offset) if is_first else None))

    def at(self, position: int) -> Lexeme | None:
        return next(self.starting_at(position), None)

    def starts_line(self, position: int) -> bool:
        """Whether the next token is the first on its line."""
        return (token := self.at(position)) is not None and token.indent is not None

    def after(self, position: int, count: int) -> int:
        """Where so many tokens from `position` end. If there are fewer, past the end of the input."""
        last = next(islice(self.starting_at(position), count - 1, None), None)
        return last.end if last else len(self.data) + 1

    def ends(self, position: int, *, is_spaced: bool) -> list[int]:
        """Where the token at `position` may end, likeliest first."""
        if position >= len(self.data) or not self.target.textual:
            return [position + 1] * (position < len(self.data))
        token, source = self.at(position), self.source
        guessed = token.end if token and token.start == position else position + 1
        terminals = (each for each in self.vocabulary.spaced_tokens if isinstance(each, nodes.Pattern))
        matches = (terminal.match(self.data, position) for terminal in terminals if not terminal.misfit(self.data))
        # A pattern such as "anything but a quote" is no token here if it runs on over lines.
        known = max((end for _, end in filter(None, matches) if not self.has_line_end(position, end)), default=0)
        ends = [max(guessed, known), guessed]
        if not is_spaced:  # where words are tokens, dropping a letter would leave a word that nobody wrote
            splits_word = is_word(source[position : position + 2]) and known > position + 1
            blank = _MARGIN.match(source, guessed)
            ends += [guessed if splits_word else position + 1, blank.end() if blank else guessed]
        return list(dict.fromkeys(ends))

    def end_of_line(self, position: int) -> int:
        found = _LINE_END.search(self.source, position) if self.target.textual else None
        return found.start() if found else len(self.data)

    def start_of_line(self, position: int) -> int:
        return self.line_start(position) if self.target.textual else position

    def items(self, position: int) -> Iterator[tuple[int, int, str]]:
        for index in range(position, len(self.data)):
            yield index, index + 1, self.places.word_at(index)

    def scan(self, position: int) -> Iterator[tuple[int, int, str]]:
        program, data, source = self.scanner.program(self.target), self.data, self.source
        run = ParserState(data, self.context, MAX_DEPTH, program.weight)
        match, length, may_have_marks = program.start, len(data), self.target.kind == "text" and not source.isascii()
        while position < length:
            try:
                if not (matched := match(data, position, length, 0, run)):
                    return
                (_, start, end), position = matched
            except Exception:  # a `fix` or an action has met a broken token
                guess = _GUESSED.match(source, position)
                start, end = guess.span(1) if guess else (position, len(data))
                position = end
            if may_have_marks and is_word(source[start:end]):
                end = word_end(source, end, len(source))
                position = max(position, end)
            yield start, end, source[start:end]

    def has_line_end(self, start: int, end: int) -> bool:
        return _LINE_END.search(self.source, start, end) is not None

    def line_start(self, offset: int) -> int:
        earliest = max(0, offset - _LONGEST_LINE)
        after_feed = self.source.rfind("\n", earliest, offset) + 1 or earliest
        return self.source.rfind("\r", after_feed, offset) + 1 or after_feed

    def margin(self, offset: int) -> str:
        """The white space at the start of the line that holds `offset`."""
        found = _MARGIN.match(self.source, self.line_start(offset))
        return found[0] if found else ""

    def indentation(self, offset: int) -> int:
        return len(self.margin(offset).expandtabs())
