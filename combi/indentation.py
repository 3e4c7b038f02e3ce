"""Adds NEWLINE, INDENT and DEDENT to a list of tokens, by Python's rules."""

import re
from collections.abc import Callable, Iterable, Iterator

from combi.analysis.characters import NESTING
from combi.errors import ParseError, Source
from combi.tokens import Token

_LINE_END = re.compile(r"\r\n?|\n")
_CONTINUATIONS = re.compile(r"(?:[ \t\f]*\\(?:\r\n?|\n))*")  # a backslash that the lexer skips joins two lines
_MARGIN = re.compile(r"[ \t\f]*")
_TAB_STOP = 8

Report = Callable[[ParseError], object]


def with_indentation(tokens: Iterable[Token], source: Source, report: Report | None) -> Iterator[Token]:
    """An error is raised, or else given to `report`, and then the line counts as being at the next level out."""
    text, levels, brackets = source.text, [0], 0
    gap_start: int | None = None  # where the previous token ended
    for token in tokens:
        newline = None if gap_start is None or brackets else _line_end(source, gap_start, token.offset)
        if newline:
            yield newline
        if newline or gap_start is None:
            line_start = max(text.rfind(end, gap_start or 0, token.offset) for end in "\r\n") + 1
            yield from _change_level(levels, line_start, token, report)
        yield token
        brackets = max(0, brackets + NESTING.get(token.value, 0))
        gap_start = token.end_offset
    if gap_start is not None:
        yield _line_end(source, gap_start, len(text)) or Token("NEWLINE", "", len(text), source)
    for _ in levels[1:]:
        yield Token("DEDENT", "", len(text), source)


def _line_end(source: Source, start: int, end: int) -> Token | None:
    joined = _CONTINUATIONS.match(source.text, start, end)
    found = _LINE_END.search(source.text, joined.end() if joined else start, end)
    return found and Token("NEWLINE", found[0], found.start(), source)


def _change_level(levels: list[int], line_start: int, first: Token, report: Report | None) -> Iterator[Token]:
    source = first.source
    found = _MARGIN.match(source.text, line_start, first.offset)
    margin = found[0] if found else ""
    width = len(margin.rpartition("\f")[2].expandtabs(_TAB_STOP))
    if width > levels[-1]:
        levels.append(width)
        yield Token("INDENT", margin, line_start, source)
    elif width not in levels:
        open_levels = ", ".join(map(str, levels))
        message = "this dedent matches no outer indentation level"
        error = source.error(
            message, first.offset, first.end_offset, notes=[f"it is {width} wide; open are {open_levels}"]
        )
        if not report:
            raise error
        report(error)
    while width < levels[-1]:
        levels.pop()
        yield Token("DEDENT", "", first.offset, source)
