"""Comments, to give to `spaced` or a `Lexer` as what to skip."""

import re
from typing import Any, AnyStr

from combi.combinators import ahead, fail, regex, text
from combi.common.delimiters import LINE_ENDS, delimiter_text, like, run_without
from combi.errors import GrammarError
from combi.parser import Parser
from combi.primitives import fix, many


def line_comment(start: AnyStr) -> Parser[AnyStr]:
    """Match `start` and the rest of its line, and yield all that. The line end is left to be read.

    >>> line_comment("--").parse_prefix("-- a note\\nx")
    ('-- a note', 9)
    """
    marker = delimiter_text(start, "the start of a comment")
    return regex(like(start, re.escape(marker) + run_without(*LINE_ENDS))).named("comment")


def block_comment(open: AnyStr, close: AnyStr, *, nested: bool = False) -> Parser[AnyStr]:
    """Match from `open` to `close`, and yield all that. With `nested`, each `open` inside needs a `close` of its own.

    A comment that is not closed stops the whole parse, as `fix(message, ...)` does. An ordinary failure would go
    unreported in a skip, and the comment would be read as code.

    >>> block_comment("(*", "*)", nested=True).parse("(* a (* b *) *)")
    '(* a (* b *) *)'
    """
    opener, closer = delimiter_text(open, "the start of a comment"), delimiter_text(close, "the end of a comment")
    if isinstance(open, str) != isinstance(close, str):
        raise TypeError(f"the ends of a comment must both be str or both be bytes, not {open!r} and {close!r}")
    if nested and opener == closer:
        raise GrammarError(f"comments that both start and end with {open!r} cannot be nested")
    if nested:
        words = regex(like(open, run_without(opener, closer)))
        closed = fix(lambda comment: open >> words >> many(comment >> words) >> close)
    else:
        closed = open >> regex(like(open, run_without(closer))) >> close
    message = f"this comment has no {close!r} to close it"
    whole: Parser[Any] = text(closed | ahead(open) >> fix(message, fail(message)))
    return whole.named("comment")
