"""Errors and warnings, with the text to underline."""

from typing import Literal, NamedTuple

from combi import ParseError, Source


class Problem(NamedTuple):
    """`field` names the editor that `start` and `end` are offsets in, if the problem has a place."""

    message: str
    field: str | None = None
    start: int = 0
    end: int = 0
    notes: tuple[str, ...] = ()
    severity: Literal["error", "warning"] = "error"


def problem_of(error: ParseError, field: str, source: Source) -> Problem:
    start, end = (min(offset, len(source.text)) for offset in (error.offset, max(error.end, error.offset + 1)))
    return Problem(error.message, field, start, end, error.notes)
