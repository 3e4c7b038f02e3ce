"""Pairs up the brackets of a text, and reads from its indentation where one was lost or written twice.

A parser gives each closer to the innermost open bracket. So when one is missing, the error shows at an outer bracket,
and often far away. The bracket that lost it is the first whose closer stands further left than its own line.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from combi.analysis.characters import BRACKETS
from combi.analysis.vocabulary import Bracket
from combi.engine.lexemes import Lexeme, Lexemes

MOST_TOKENS = 20_000  # that are read for one error
_UNCLOSED = 8


@dataclass(eq=False)
class Block:
    opener: Lexeme
    bracket: Bracket
    indent: int  # that of the line on which its phrase begins
    awaited: set[str]  # words of its own that might be taken for openers, as the `do` of a `while` might
    parent: Block | None
    twin: Lexeme | None = None  # the same opener again, directly after it
    has_body: bool = False  # it starts with lines that are indented further
    indented: bool = False  # it has such a body, or something on its own line
    outside: Lexeme | None = None  # the first token in it that is laid out as if it were not
    closer: Lexeme | None = None
    closer_indent: int = 0
    closer_doubled: bool = False
    spans_lines: bool = False
    continues: bool = False  # the line after its closer is still laid out as if it were inside


class Blocks:
    """`every` has the blocks in the order in which they close, and then `unclosed`, the innermost first."""

    def __init__(self, lexemes: Lexemes, tokens: Iterable[Lexeme], failure: int) -> None:
        self.brackets = lexemes.vocabulary.brackets
        self.open: list[Block] = []
        self.every: list[Block] = []
        self.closed_on_line: list[Block] = []
        self.line_starts: list[Lexeme] = []
        self.indent = self.phrase_indent = 0
        self.count = 0
        previous = None
        for token in islice(tokens, MOST_TOKENS):
            self.count += 1
            if token.indent is not None:
                self.start_line(token, token.indent)
            if token.start >= failure:  # the parser did not take it, so only its place on the line counts
                break
            if token.indent is None and not previous:
                self.indent = self.phrase_indent = lexemes.indentation(
                    lexemes.places.offsets(token.start, token.end)[0]
                )
            elif token.indent is None and self.open:
                self.open[-1].indented |= not self.open[-1].spans_lines
            self.take(token, previous if previous and token.indent is None else None)
            previous = token
        if self.count == MOST_TOKENS:  # what is open so far may well be closed further on
            self.open, self.every = [], []
        self.unclosed = self.open[::-1]
        self.every += self.unclosed

    def start_line(self, token: Lexeme, indent: int) -> None:
        self.line_starts.append(token)
        self.indent = self.phrase_indent = indent
        for block in self.closed_on_line:
            block.continues = indent > block.indent
        self.closed_on_line.clear()
        for block in reversed(self.open):
            block.spans_lines = True
            block.has_body |= indent > block.indent and not block.outside
            block.indented |= block.has_body
            if indent > block.indent or block.outside:
                break
            closers, required, inside = block.bracket
            if indent < block.indent or token.text not in closers | block.awaited | (inside - required):
                block.outside = token

    def take(self, token: Lexeme, previous: Lexeme | None) -> None:
        block, is_doubled = self.open[-1] if self.open else None, bool(previous and previous.text == token.text)
        if block and token.text in block.awaited:
            block.awaited.remove(token.text)
        elif block and token.text in block.bracket.closers:
            block.closer, block.closer_indent, block.closer_doubled = token, self.indent, is_doubled
            self.every.append(self.open.pop())
            self.closed_on_line.append(block)
            self.phrase_indent = min(self.phrase_indent, block.indent)
            if self.open:
                self.open[-1].spans_lines |= block.spans_lines
        elif bracket := self.brackets.get(token.text):
            if block and is_doubled:
                block.twin = block.twin or token
            self.open.append(Block(token, bracket, self.phrase_indent, set(bracket.required), block))

    def lacking_closers(self) -> Iterator[Block]:
        """The blocks that may have lost their closer, the likeliest first."""
        for unclosed in self.unclosed[:_UNCLOSED]:
            inner = [each for each in self.every if each.closer and each.opener.start > unclosed.opener.start]
            inner = [each for each in inner if each.bracket.closers & unclosed.bracket.closers and _is_shifted(each)]
            yield from (each for each in inner if each.closer_indent < each.indent)
            if unclosed.outside and (unclosed.indented or unclosed.opener.text in BRACKETS):
                yield unclosed
            if not unclosed.indented:  # its own lines say nothing, so one that is level with it may have its closer
                yield from (each for each in inner if each.indented and each.closer_indent == each.indent)

    def closed_early(self) -> Iterator[Block]:
        """The blocks whose closer may be one too many, the likeliest first."""
        early = [each for each in self.every if each.closer and each.closer_indent > each.indent and each.spans_lines]
        yield from (each for each in reversed(early) if each.closer_doubled)
        misplaced = [
            each for each in early if each.closer and each.closer.indent is not None and not each.closer_doubled
        ]
        # Each closer after the one too many is misplaced as well, and closes a block that is further out.
        while misplaced:
            block = misplaced.pop()
            while misplaced and misplaced[-1].opener.start > block.opener.start:
                block = misplaced.pop()
            yield block


def _is_shifted(block: Block | None) -> bool:
    """If a block has taken the closer of the one around it, so has that one, and so on up to one that is unclosed."""
    while block and block.closer:
        if not block.outside:
            return False
        block = block.parent
    return block is not None
