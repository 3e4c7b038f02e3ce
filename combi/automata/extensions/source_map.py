"""A rewritten text that knows where each of its characters came from."""

from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple


class Piece(NamedTuple):
    """Text that is copied from the offset `origin`, or else that a template gives for the construct there."""

    text: str
    origin: int
    is_copied: bool


class SourceMap:
    def __init__(self, pieces: list[Piece]) -> None:
        self.pieces = [piece for piece in pieces if piece.text] or pieces
        self.text = "".join(piece.text for piece in self.pieces)

    def locate(self, offset: int) -> tuple[int, int]:
        """The index of the piece that holds `offset`, and the offset within it."""
        starts = [0, *accumulate(len(piece.text) for piece in self.pieces[:-1])]
        index = bisect_right(starts, offset) - 1
        return index, offset - starts[index]

    def origin(self, offset: int) -> int:
        """The offset in the text that was rewritten."""
        index, within = self.locate(offset)
        piece = self.pieces[index]
        return piece.origin + within if piece.is_copied else piece.origin
