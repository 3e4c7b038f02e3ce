"""Patterns for what stands between delimiters. Bytes are handled as Latin-1 text, so one pattern serves both."""

import re
from typing import AnyStr

from combi.errors import GrammarError

LINE_ENDS = ("\r", "\n")


def delimiter_text(delimiter: object, role: str) -> str:
    if not isinstance(delimiter, str | bytes):
        raise TypeError(f"{role} must be a str or bytes, not {delimiter!r:.60}")
    if not delimiter:
        raise GrammarError(f"{role} cannot be empty")
    return delimiter if isinstance(delimiter, str) else delimiter.decode("latin-1")


def like(sample: AnyStr, text: str) -> AnyStr:
    """`text`, as bytes if `sample` is."""
    return text if isinstance(sample, str) else text.encode("latin-1")


def run_without(*delimiters: str) -> str:
    """A pattern for all the text, if any, before the first of `delimiters`."""
    others = f"[^{re.escape(''.join(sorted({delimiter[0] for delimiter in delimiters})))}]*"
    if all(len(delimiter) == 1 for delimiter in delimiters):
        return others
    starts = re.escape("".join(sorted({delimiter[0] for delimiter in delimiters if len(delimiter) > 1})))
    return f"{others}(?:(?!{'|'.join(map(re.escape, delimiters))})[{starts}]{others})*"
