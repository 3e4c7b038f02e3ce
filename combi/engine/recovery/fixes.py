"""Writes what recovery assumed as a change to the text, for `error.repair`."""

from typing import Any

from combi.engine.lexemes import Lexemes
from combi.engine.recovery.edits import Edits
from combi.engine.recovery.trials import Resumption
from combi.words import is_word


def repair_of(way: Resumption, earlier: Edits, token_end: int, lexemes: Lexemes) -> tuple[int, int, Any] | None:
    """None if more than a token was passed over, or if something other than a literal was supplied."""
    new = {start: repair for start, repair in way.edits.repairs.items() if earlier.repairs.get(start) is not repair}
    new = {start: repair for start, repair in new.items() if repair.supplied or repair.resume > start}
    if len(new) != 1 or len(way.edits.skips) > len(earlier.skips):
        return None
    ((position, (supplied, resume)),) = new.items()
    texts = [token.text for token in supplied]
    if None in texts or resume not in (position, *lexemes.ends(position, is_spaced=way.snapshot.skip is not None)):
        return None
    start, end = lexemes.places.offsets(position, resume)
    text = ""
    for each in filter(None, texts):
        text += " " * (is_word(text[-1:]) and is_word(each[0])) + each
    if way.snapshot.skip or not lexemes.target.textual:
        start, end, text = _laid_out(start, end, text, _end_of_previous(token_end, position, lexemes), lexemes)
    return start, end, text.encode("latin-1") if lexemes.target.kind == "bytes" else text


def _end_of_previous(end: int, position: int, lexemes: Lexemes) -> int | None:
    if not lexemes.target.textual:
        return lexemes.places.offsets(position - 1, position)[1] if position and lexemes.source else None
    # Compiled code does not always keep `end` up to date.
    following = lexemes.at(end) if 0 < end <= position else None
    return end if 0 < end <= position and (following.start if following else len(lexemes.data)) == position else None


def _laid_out(start: int, end: int, text: str, previous_end: int | None, lexemes: Lexemes) -> tuple[int, int, str]:
    """What ends a line goes on that line, the closer of an indented block on one of its own, and words stay apart.

    A comma or a closing bracket goes directly after the token before it.
    """
    source = lexemes.source
    if start == end and previous_end is not None and lexemes.has_line_end(previous_end, start):
        closes = text in lexemes.vocabulary.closers
        if closes and lexemes.indentation(start) < lexemes.indentation(previous_end):
            line_end = "\r\n" if "\r\n" in source[previous_end:start] else "\n"
            margin = lexemes.margin(start) if start < len(source) else ""
            if not source[lexemes.line_start(start) : start].strip():
                return start, start, text + line_end + margin
        start = end = previous_end
    elif start == end and previous_end is not None and not is_word(text[:1]):
        vocabulary = lexemes.vocabulary
        if text in vocabulary.separators or text in vocabulary.closers:
            start = end = previous_end
    before, after = is_word(source[max(start - 1, 0) : start]), is_word(source[end : end + 1])
    if not text:
        return start, end, " " * (before and after)
    return start, end, " " * (before and is_word(text[0])) + text + " " * (after and is_word(text[-1]))
