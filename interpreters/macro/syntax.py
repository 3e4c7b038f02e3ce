"""The bracket syntax, and the small syntaxes of placeholders, numbers and lists.

Every text parses. Whether `name[(` without its end is a mistake depends on whether `name` is defined when it is
reached, so a call that breaks off is kept with its syntax error. That also means that no bracket is ever read twice.
"""

from collections.abc import Sequence
from typing import Any

from combi import Forward, Parser, Spanned, forward, many, optional, or_, regex, separated, spanned, then
from interpreters.macro.tree import Call, Passage

# To `re`, accents and vowel signs are no part of a word. These ranges hold them all, with the letters among them.
_MARKS = (
    "\u0300-\u036f\u0483-\u0487\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7\u0610-\u061a\u064b-\u065f\u0670"
    "\u06d6-\u06dc\u06df-\u06e8\u06ea-\u06ed\u0711-\u07f3\u07fd\u0816-\u082d\u0859-\u085b\u0898-\u0963\u0981-\u09e3"
    "\u09fe-\u0a75\u0a81-\u0ae3\u0afa-\u0c63\u0c81-\u0c83\u0cbc-\u0df3\u0e31-\u0e3a\u0e47-\u0e4e\u0eb1-\u0ecd"
    "\u0f18-\u0f39\u0f3e-\u0f84\u0f86-\u0fc6\u102b-\u103e\u1056-\u109d\u135d-\u135f\u1712-\u1734\u1752-\u17d3\u17dd"
    "\u180b-\u193b\u1a17-\u1a1b\u1a55-\u1a7f\u1ab0-\u1b44\u1b6b-\u1b73\u1b80-\u1bf3\u1c24-\u1c37\u1cd0-\u1dff"
    "\u2cef-\u2cf1\u2d7f-\u2dff\u302a-\u302f\u3099\u309a\ua66f\ua674-\ua67d\ua69e-\ua6f1\ua802-\ua827\ua82c"
    "\ua880-\ua8c5\ua8e0-\ua8f1\ua8ff-\ua92d\ua947-\ua953\ua980-\ua9c0\ua9e5-\uaa4d\uaa7b-\uaac1\uaaeb-\uaaef"
    "\uaaf5\uaaf6\uabe3-\uabea\uabec\uabed\ufb1e\ufe20-\ufe2f\U00011000-\U00011fff\U0001e944-\U0001e94a"
)
_REST_OF_WORD = rf"[^\W_]*+(?:[{_MARKS}][^\W_]*+)*+"
WORD = rf"[^\W_]{_REST_OF_WORD}"
NAME = rf"[^\W\d_]{_REST_OF_WORD}"


def _calls_between(stops: str, call: Parser[Call]) -> Parser[list[Call]]:
    """The calls in a text that runs up to one of the characters `stops`."""
    # Prose is matched in one run, up to the last blank before a bracket, and not word by word.
    prose = rf"[^\[{stops}]++(?!\[)|[^\[{stops}]*\s"
    plain = regex(rf"(?:{prose}|(?:(?!{NAME}\[\s*\(){WORD}|[^\w\[{stops}]|_)++|\[)*+")
    return plain >> many(call << plain)


def _call(found: Spanned[tuple[str, str, list[Passage], str | None]]) -> Call:
    (name, bracket, arguments, closer), start, end = found
    if closer:
        return Call(name, arguments, start, end)
    # Only `[(` commits to a call: `name[ (see) above]` is a name and some text.
    return Call(name if bracket == "[" else "", arguments, start, end, "expected ')]' to close it")


def _parentheses(inside: Passage) -> Call:
    return Call("", (inside,), inside.start - 1, inside.end)


_nested: Forward[Sequence[Call]] = forward()
_flat = regex(r"[^\[()]*+(?=\))").to(())  # the usual argument, which needs no second look
_group = "(" >> (spanned(_flat) | spanned(_nested)) << optional(")")
_arguments = many(_group << regex(r"\s*"), min=1)
_call_shape = spanned(then(regex(NAME), regex(r"\[\s*(?=\()"), _arguments, optional("]"))).apply(_call).named("call")
_nested.define(_calls_between("()", _call_shape | _group.apply(_parentheses)))

calls: Parser[Sequence[Call]] = _calls_between("", _call_shape)

_placeholder: Parser[Any] = or_("#" >> regex("[1-9][0-9]{0,8}(?![0-9])").apply(int), "#" >> regex("#[0-9]+"))
_no_placeholder = regex(r"(?:[^#]+|(?!#[1-9][0-9]{0,8}(?![0-9])|##[0-9])#)*")

placeholders: Parser[list[Spanned[int | str]]] = _no_placeholder >> many(spanned(_placeholder) << _no_placeholder)
"""The number of each `#N` in a body, and the text that each `##N` becomes."""

NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)"

_quoted = (
    regex(r'\s*"') >> regex(r'(?:[^"]|"")*+').apply(lambda text: text.replace('""', '"')) << regex(r'"\s*(?![^,])')
)

row: Parser[list[str]] = separated(_quoted | regex("[^,]*"), ",")
"""The items of a CSV row."""
