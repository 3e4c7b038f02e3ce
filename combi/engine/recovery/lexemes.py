"""Where tokens end in input that the grammar could not read."""

import re
from collections.abc import Iterator

from combi.analysis.characters import NESTING
from combi.grammar import nodes
from combi.grammar.graph import walk
from combi.grammar.nodes import Data, Node

_GUESS = r"""(?s)"(?:[^"\\\r\n]|\\.)*+"?|'(?:[^'\\\r\n]|\\.)*+'|\w+|\r\n|."""


class Lexemes:
    def __init__(self, root: Node, data: Data) -> None:
        self.data = data
        self.textual = isinstance(data, str | bytes)
        # Bytes are read as Latin-1, so that one regex serves both.
        self.text: str = data.decode("latin-1") if isinstance(data, bytes) else data if self.textual else ""
        graph = walk(root) if self.textual else []
        self.terminals = [
            node for node in graph if isinstance(node, nodes.Literal | nodes.Pattern) and not node.misfit(data)
        ]
        self.has_words = any(isinstance(node, nodes.Spaced) for node in graph)
        self.guess, self.blank = re.compile(_GUESS), re.compile(r"[ \t]*")

    def ends(self, position: int) -> list[int]:
        """Where the token at `position` may end, likeliest first."""
        if position >= len(self.data):
            return []
        if not self.textual:
            return [position + 1]
        guessed = self.after(position)
        line_end = self.text.find("\n", position)
        matches = (terminal.match(self.data, position) for terminal in self.terminals)
        # A pattern such as "anything but a quote" is no token here if it runs on over lines.
        known = max((end for _, end in filter(None, matches) if not 0 <= line_end < end), default=position)
        spaced = self.blank.match(self.text, guessed)
        # Where words are tokens, dropping a letter would leave a word that nobody wrote.
        splits_word = self.text[position : position + 2].isalnum() and (self.has_words or known > position + 1)
        ends = [guessed, known, position if splits_word else position + 1, spaced.end() if spaced else guessed]
        return [end for end in dict.fromkeys(ends) if end > position]

    def after(self, position: int) -> int:
        found = self.guess.match(self.text, position)
        return found.end() if found else position + 1

    def text_at(self, position: int) -> object:
        if self.textual:
            return self.text[position : self.after(position)]
        return getattr(self.data[position], "value", self.data[position]) if position < len(self.data) else None

    def boundaries(self, position: int, *, balanced: bool) -> Iterator[tuple[int, bool]]:
        """The starts of tokens from `position` on, and whether a new line or statement begins there.

        With `balanced`, those inside brackets that open on the way are left out.
        """
        depth, fresh = 0, False
        while position < len(self.data):
            text = self.text_at(position)
            text = text if isinstance(text, str) else ""
            if not (balanced and depth):
                yield position, fresh
            depth = max(0, depth + NESTING.get(text, 0))
            fresh = text in (";", "}", "\n", "\r", "\r\n") or (fresh and text.isspace())
            position = self.after(position)
        yield position, True
