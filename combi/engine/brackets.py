"""Finds the bracket that a failure leaves unclosed."""

from collections.abc import Iterator
from itertools import islice

from combi.analysis.characters import BRACKETS
from combi.analysis.terminals import fixed_text
from combi.engine.blocks import MOST_TOKENS, Blocks
from combi.engine.failure import Miss
from combi.engine.frames import Frame, RepeatFrame, SequenceFrame, frames
from combi.engine.lexemes import Lexemes
from combi.grammar import nodes
from combi.grammar.nodes import Node

_CLOSERS = {**BRACKETS, "<": ">", '"': '"', "'": "'"}
_STACKS, _FRAMES = 8, 200  # how much to search

Opener = tuple[int, str]  # where it stands, and its text


def unclosed_bracket(failed: list[Miss], lexemes: Lexemes, position: int) -> Opener | None:
    """The innermost bracket that is open at `position` and never closed, or the one that indentation blames."""
    found = [*filter(None, [_unclosed_mark(failed, lexemes, position), _unclosed_word(failed, lexemes, position)])]
    return max(found, default=None)


def _unclosed_mark(failed: list[Miss], lexemes: Lexemes, position: int) -> Opener | None:
    opened = max((list(_open_marks(miss.stack)) for miss in failed[:_STACKS]), default=[])
    # The item that holds a bracket may begin with something skipped, or with a token that recovery dropped.
    opened = [(place, mark) for start, mark in opened if (place := _find(lexemes, mark, start, position)) is not None]
    for mark in dict.fromkeys(mark for _, mark in opened):
        closer, alike = _CLOSERS[mark], [each for each in opened if each[1] == mark]
        to_come = _count(lexemes, closer, position) - (0 if closer == mark else _count(lexemes, mark, position))
        if to_come < len(alike):
            if mark in BRACKETS and (blamed := _blamed(_blocks(lexemes, alike[-1][0], position), closer)):
                return blamed
            if to_come <= 0 and alike[0] == opened[0]:
                return alike[0]
    return None


def _unclosed_word(failed: list[Miss], lexemes: Lexemes, position: int) -> Opener | None:
    """A keyword is unclosed if its closer could stand here, but what is there belongs outside it."""
    vocabulary, found = lexemes.vocabulary, lexemes.places.word_at(position)
    awaiting = [miss for miss in failed if fixed_text(miss.node) in vocabulary.closers & vocabulary.keywords]
    ending = vocabulary.closers.union(*(bracket.inside - bracket.required for bracket in vocabulary.brackets.values()))
    if not awaiting:
        return None
    closer = fixed_text(awaiting[0].node) or ""
    start = next((frame.start for frame in frames(awaiting[0].stack) if isinstance(frame, RepeatFrame)), 0)
    if position < len(lexemes.data) and found not in ending:
        token, (opening, _) = lexemes.at(position), lexemes.places.offsets(start, position)
        is_outside = token and token.indent is not None and token.indent <= lexemes.indentation(opening)
        return _blamed(_blocks(lexemes, start, position), closer) if is_outside else None
    blocks = _blocks(lexemes, start, position)
    innermost = (block.opener for block in (blocks.unclosed[:1] if blocks else []) if closer in block.bracket.closers)
    return _blamed(blocks, closer) or next(((opener.start, opener.text) for opener in innermost), None)


def _blocks(lexemes: Lexemes, start: int, end: int) -> Blocks | None:
    """None if there is much to read, and no line to learn from."""
    first, last = lexemes.places.offsets(start, end)
    if last - first > MOST_TOKENS and not lexemes.has_line_end(first, last):
        return None
    return Blocks(lexemes, lexemes.edited_from(start), end)


def _blamed(blocks: Blocks | None, closer: str) -> Opener | None:
    lacking = (
        block.opener for block in (blocks.lacking_closers() if blocks else ()) if closer in block.bracket.closers
    )
    return next(((opener.start, opener.text) for opener in lacking), None)


def _open_marks(stack: Frame) -> Iterator[Opener]:
    """The marks that the sequences on a stack have opened and have yet to close, the innermost first."""
    for frame in islice(frames(stack), _FRAMES):
        if isinstance(frame, SequenceFrame):
            items, earlier = frame.node.items, frame
            awaited = {fixed_text(_edge(item, -1)[0]) for item in items[frame.item :]}
            while earlier.previous:
                earlier = SequenceFrame._make(earlier.previous)
                first, alone = _edge(items[earlier.item], 0)
                opener = fixed_text(first)
                if not (alone and opener in _CLOSERS):
                    awaited.discard(fixed_text(_edge(items[earlier.item], -1)[0]))
                if opener in _CLOSERS and _CLOSERS[opener] in awaited:
                    yield earlier.start, opener
                    break


def _edge(node: Node, side: int) -> tuple[Node, bool]:
    """The node that `node` starts (0) or ends (-1) with, and whether it is all there is to `node`."""
    alone = True
    while True:
        if isinstance(node, nodes.Sequence) and node.items:
            alone &= len(node.items) == 1
            node = node.items[side]
        elif isinstance(node, nodes.Wrapper) and not isinstance(node, nodes.Look):
            node = node.item
        else:
            return node, alone


def _find(lexemes: Lexemes, mark: str, start: int, end: int) -> int | None:
    if lexemes.target.textual:
        return place if (place := lexemes.source.find(mark, start, end)) >= 0 else None
    return next((place for place in range(start, end) if lexemes.places.word_at(place) == mark), None)


def _count(lexemes: Lexemes, mark: str, start: int) -> int:
    if lexemes.target.textual:
        return lexemes.source.count(mark, start)
    return sum(lexemes.places.word_at(place) == mark for place in range(start, len(lexemes.data)))
