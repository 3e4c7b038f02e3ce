"""The tokens that a `Lexer` makes."""

from functools import cached_property

from funcparserlib import lexer

from combi.errors import Source


class Token(lexer.Token):
    """A funcparserlib token, with a `type` and a `value`, that also knows its `source` and its `offset` there.

    >>> from combi import Lexer, regex
    >>> _, word = Lexer({"word": regex("[a-z]+")}).tokenize("one two")
    >>> word.offset, word.end_offset, word.start, word.end
    (4, 7, (1, 5), (1, 7))
    """

    def __init__(self, type: str, value: str, offset: int, source: Source) -> None:
        self.type = type
        self.value = value
        self.offset = offset
        self.source = source

    @property
    def end_offset(self) -> int:
        return self.offset + len(self.value)

    @cached_property
    def start(self) -> tuple[int, int]:  # type: ignore[override]
        return self.source.locate(self.offset)

    @cached_property
    def end(self) -> tuple[int, int]:  # type: ignore[override]
        """The line and column of the last character, as funcparserlib has it."""
        line, column = self.source.locate(self.end_offset)
        return line, column - 1

    def __eq__(self, other: object) -> bool:
        return isinstance(other, lexer.Token) and (self.type, self.value) == (other.type, other.value)


class Tokens(list[Token]):
    """A list that can say where it came from even when it is empty."""

    source: Source
