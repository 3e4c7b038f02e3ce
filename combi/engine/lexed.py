"""What a parser needs of a lexer."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from combi.analysis.terminals import END_OF_INPUT
from combi.errors import ParseError
from combi.grammar.nodes import Node


class Lexed(NamedTuple):
    """The input of a parser, and what a lexer that went on past its errors has to add."""

    items: Any
    errors: Sequence[ParseError] = ()
    unread: Sequence[tuple[int, int]] = ()  # the text of each error
    skip: Node | None = None

    def with_errors(self, others: list[ParseError]) -> list[ParseError]:
        """All the errors in order. One at the token after unread text only shows that the text is lost."""
        starts = [token.offset for token in self.items] if self.unread else []
        lost = {bisect_left(starts, end) for _, end in self.unread}
        at_end = len(starts) in lost
        kept = [e for e in others if not (at_end if e.found == END_OF_INPUT else bisect_left(starts, e.offset) in lost)]
        return sorted([*self.errors, *kept], key=lambda error: error.offset) if self.errors else others

    def position_of(self, offset: int) -> int | None:
        """The position of what starts at `offset` in the text, or None if that is inside a token or a comment."""
        if isinstance(self.items, str):
            return offset
        position = bisect_right([token.end_offset for token in self.items], offset)
        is_unread = any(start == offset for start, _ in self.unread)
        return position if is_unread or any(t.offset == offset for t in self.items[position : position + 1]) else None


class Tokenizer(Protocol):
    """A `Lexer`."""

    def tokenize(self, source: str, filename: str | None = None) -> Sequence[Any]: ...
    def _tokenize_all(self, source: str, filename: str | None = None) -> Lexed: ...
