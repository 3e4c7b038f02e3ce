"""Errors and warnings, with the text to underline."""

from bisect import bisect_left
from typing import Literal, NamedTuple

from combi import ParseError, Source

_LONGEST_MARK = 128  # characters, which is more than an error quotes of a line


class Problem(NamedTuple):
    """`field` names the editor that `start` and `end` are offsets in, if the problem has a place."""

    message: str
    field: str | None = None
    start: int = 0
    end: int = 0
    notes: tuple[str, ...] = ()
    severity: Literal["error", "warning"] = "error"


def problem_of(error: ParseError, field: str, source: Source) -> Problem:
    """An error tells its end only by its carets, so this looks for the span that draws as many."""
    start = min(error.offset, len(source.text))
    ends = range(start, min(start + _LONGEST_MARK, len(source.text)) + 1)
    length = bisect_left(ends[1:], _carets(error), key=lambda end: _carets(source.error("", start, end))) + 1
    return Problem(error.message, field, start, min(start + length, ends[-1]), error.notes)


def _carets(error: ParseError) -> int:
    lines = error.render().split("\n")
    return next((line.count("^") for line in lines if line.lstrip().startswith("| ")), 1)
