"""The bracket syntax, and the small syntaxes of placeholders, numbers, lists and blank lines.

Every text parses. Whether `name[(` without its end is a mistake depends on whether `name` is defined when it is
reached, so a call that breaks off is kept with its syntax error. That also means that no bracket is ever read twice.
"""

from collections.abc import Sequence
from typing import Any

from combi import (
    Forward,
    Parser,
    Span,
    Spanned,
    forward,
    many,
    node,
    not_,
    optional,
    or_,
    regex,
    separated,
    spanned,
    text,
)
from combi.common import identifier, quoted, word_character
from interpreters.macro.tree import Call, Passage
from interpreters.macro.verbatim import ESCAPED_WORD_CHARACTERS

# A combining mark goes with the character before it, so it starts no word: the one after an emoji hides no call.
_WORD_START = rf"\w{ESCAPED_WORD_CHARACTERS}"
_word = text(regex(f"[{_WORD_START}]+") >> many(word_character | regex(f"[{ESCAPED_WORD_CHARACTERS}]")))
_opening = regex(r"\[\s*(?=\()")

name: Parser[str] = identifier().named("name")
"""What may be defined."""


def _calls_between(stops: str, call: Parser[Call]) -> Parser[list[Call]]:
    """The calls in a text that runs up to one of the characters `stops`."""
    # Prose is matched in one run, up to the last blank before a bracket, and not word by word.
    prose = regex(rf"[^\[{stops}]++(?!\[)|[^\[{stops}]*\s")
    word_by_word = many(or_(_word << not_(_opening), regex(rf"[^{_WORD_START}\[{stops}]")), min=1)
    plain = many(or_(prose, word_by_word, "["))
    return plain >> many(call << plain)


def _call(span: Span, word: str, bracket: str, arguments: list[Passage], closer: str | None) -> Call:
    if closer:
        return Call(word, arguments, *span)
    # Only `[(` commits to a call: `name[ (see) above]` is a name and some text.
    return Call(word if bracket == "[" else "", arguments, *span, "expected ')]' to close it")


def _parentheses(inside: Passage) -> Call:
    return Call("", (inside,), inside.start - 1, inside.end)


_nested: Forward[Sequence[Call]] = forward()
_flat = regex(r"[^\[()]*+(?=\))").to(())  # the usual argument, which needs no second look
_group = "(" >> (spanned(_flat) | spanned(_nested)) << optional(")")
_arguments = many(_group << regex(r"\s*"), min=1)
_call_shape = node(_call, _word, _opening, _arguments, optional("]")).named("call")
_nested.define(_calls_between("()", _call_shape | _group.apply(_parentheses)))

calls: Parser[Sequence[Call]] = _calls_between("", _call_shape)

_placeholder: Parser[Any] = or_("#" >> regex("[1-9][0-9]{0,8}(?![0-9])").apply(int), "#" >> regex("#[0-9]+"))
_no_placeholder = regex(r"(?:[^#]+|(?!#[1-9][0-9]{0,8}(?![0-9])|##[0-9])#)*")

placeholders: Parser[list[Spanned[int | str]]] = _no_placeholder >> many(spanned(_placeholder) << _no_placeholder)
"""The number of each `#N` in a body, and the text that each `##N` becomes."""

BLANKS = " \t"

rest_of_blank_line: Parser[str | None] = regex(f"[{BLANKS}]*") >> optional(regex(r"\r\n?|\n"))
"""Blanks, and the line end if one follows them."""

NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)"

_quoted = regex(r"\s*") >> quoted(escape='"', multiline=True) << regex(r"\s*(?![^,])")

row: Parser[list[str]] = separated(_quoted | regex("[^,]*"), ",")
"""The items of a CSV row."""
