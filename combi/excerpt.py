"""The piece of input that an error shows, and where its caret goes on a terminal."""

import re
from typing import NamedTuple

_REACH = 50  # characters shown on either side of the place, when the line is too long to show whole
_TAB_STOP = 4
_REST_OF_LINE = re.compile(r"[^\r\n]*")
_NOT_ASCII_TEXT = re.compile(rb"[^\t\n\r -~]")


class Excerpt(NamedTuple):
    shown: str
    indent: int
    width: int


def excerpt_text(text: str, line_start: int, start: int, end: int) -> Excerpt:
    """A window on the line that begins at `line_start`. Its cost does not depend on the line's length."""
    rest = _REST_OF_LINE.match(text, start, start + 2 * _REACH + 1)
    line_end = rest.end() if rest else start
    left, right = line_start, line_end
    if right - left > 2 * _REACH:
        left, right = max(left, start - _REACH), min(right, start + _REACH)
    end = max(start, min(end, right))
    before, indent = _draw("..." * (left > line_start) + text[left:start].rstrip("\r"), 0)
    marked, column = _draw(text[start:end], indent)
    after, _ = _draw(text[end:right] + "..." * (right < line_end), column)
    return Excerpt(before + marked + after, indent, max(1, column - indent))


def excerpt_bytes(data: bytes, start: int, end: int) -> Excerpt | None:
    """The bytes around `start` in hexadecimal, or None if they are plain text."""
    left, right = max(0, start - 8), min(len(data), start + 8)
    if not _NOT_ASCII_TEXT.search(data, left, right):
        return None
    return Excerpt(data[left:right].hex(" "), 3 * (start - left), max(2, 3 * (min(end, right) - start) - 1))


def _draw(text: str, column: int) -> tuple[str, int]:
    """`text` as it is safe to print from `column`, and the column after it."""
    from unicodedata import bidirectional, category, east_asian_width

    drawn = []
    for char in text:
        kind = category(char)
        if char == "\t":
            width = _TAB_STOP - column % _TAB_STOP
            char = " " * width
        elif kind in ("Cc", "Cs", "Zl", "Zp") or (kind == "Cf" and bidirectional(char) != "BN"):
            # Printed as they are, these would move the cursor, reorder the line or fail to encode.
            char, width = "\ufffd", 1
        elif kind in ("Mn", "Me", "Cf") or "\u1160" <= char <= "\u11ff":  # the last are Hangul's joining letters
            width = 0
        else:
            width = 2 if east_asian_width(char) in "WF" else 1
        drawn.append(char)
        column += width
    return "".join(drawn), column
