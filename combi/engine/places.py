"""What a position in the input means to a person, for each kind of input."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable

from combi.analysis.terminals import END_OF_INPUT
from combi.errors import BinarySource, ParseError, Source
from combi.grammar.nodes import Data
from combi.words import word_end, word_start

_LONGEST_WORD = 40


def places_in(data: Data, filename: str | None) -> Places:
    if isinstance(data, str):
        return TextPlaces(Source(data, filename))
    if isinstance(data, bytes):
        return BytePlaces(BinarySource(data, filename))
    source = getattr(data, "source", None) or (len(data) and getattr(data[0], "source", None))
    if isinstance(source, Source):
        return TokenPlaces(data, source if filename is None else Source(source.text, filename))
    return Places(data, filename)


class Places:
    """Positions in a plain sequence, which has one line unless its items know their own places."""

    def __init__(self, data: Data, filename: str | None) -> None:
        self.data = self.items = data  # for bytes, `data` is the same as text
        self.filename = filename

    def locate(self, position: int) -> tuple[int, int]:
        at_end = position >= len(self.data)
        item = self.data[len(self.data) - 1 if at_end else position] if len(self.data) else None
        match getattr(item, "end" if at_end else "start", None):
            case (int(line), int(column)):
                return line, column + at_end
        return 1, position + 1

    def error(self, message: str, position: int, end: int, notes: Iterable[str]) -> ParseError:
        """The caret spans the input up to `end`, or the word or token at `position` if that is empty."""
        error = ParseError(message)
        error.offset, error.filename, error.notes = position, self.filename, tuple(notes)
        error.line, error.column = self.locate(position)
        return error

    def offsets(self, start: int, end: int) -> tuple[int, int]:
        """Where the input between two positions stands in what the user wrote."""
        return start, end

    def found(self, position: int) -> str:
        if position >= len(self.data):
            return END_OF_INPUT
        item = self.data[position]
        value = getattr(item, "value", item)
        if isinstance(value, str) and not value.strip() and isinstance(kind := getattr(item, "type", None), str):
            return kind
        return reprlib.repr(value)

    def word_at(self, position: int) -> str:
        item = self.data[position] if 0 <= position < len(self.data) else None
        value = getattr(item, "value", item)
        return value if isinstance(value, str) else ""

    def word_before(self, position: int) -> str:
        return self.word_at(position - 1)

    def text_between(self, start: int, end: int) -> str:
        return " ".join(map(self.word_at, range(start, end)))


class TokenPlaces(Places):
    """Positions in a lexer's tokens, shown in the text that they came from."""

    def __init__(self, data: Data, source: Source) -> None:
        super().__init__(data, source.filename)
        self.source = source

    def span(self, position: int) -> tuple[int, int]:
        if position < len(self.data):
            token = self.data[position]
            return getattr(token, "offset", 0), getattr(token, "end_offset", 0)
        end = getattr(self.data[-1], "end_offset", 0) if self.data else len(self.source.text)
        return end, end

    def offsets(self, start: int, end: int) -> tuple[int, int]:
        return self.span(start)[0], self.span(end - 1)[1] if end > start else self.span(start)[0]

    def locate(self, position: int) -> tuple[int, int]:
        return self.source.locate(self.span(position)[0])

    def error(self, message: str, position: int, end: int, notes: Iterable[str]) -> ParseError:
        return self.source.error(message, self.span(position)[0], self.span(max(position, end - 1))[1], notes=notes)


class TextPlaces(Places):
    def __init__(self, source: Source) -> None:
        super().__init__(source.text, source.filename)
        self.items = source.data if isinstance(source, BinarySource) else source.text
        self.source = source

    def locate(self, position: int) -> tuple[int, int]:
        return self.source.locate(position)

    def error(self, message: str, position: int, end: int, notes: Iterable[str]) -> ParseError:
        end = end if end > position else position + len(self.word_at(position))
        return self.source.error(message, position, end, notes=notes)

    def found(self, position: int) -> str:
        word = self.word_at(position)
        return "end of line" if word in ("\n", "\r", "\r\n") else repr(word) if word else END_OF_INPUT

    def word_at(self, position: int) -> str:
        end = word_end(self.data, position, position + _LONGEST_WORD)
        other = 2 if self.data.startswith("\r\n", position) else 1
        return self.source.text[position : end if end > position else position + other]

    def word_before(self, position: int) -> str:
        before = self.source.text[max(0, position - _LONGEST_WORD) : position].rstrip(" \t")
        return before[word_start(before, len(before)) :]

    def text_between(self, start: int, end: int) -> str:
        return self.source.text[start:end]


class BytePlaces(TextPlaces):
    def found(self, position: int) -> str:
        word = self.word_at(position)
        return repr(word.encode("latin-1")) if word else END_OF_INPUT

    def word_at(self, position: int) -> str:
        word = super().word_at(position)
        return word if word.isascii() else word[0]
