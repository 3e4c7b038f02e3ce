"""Quoted strings. One regex checks the text between the quotes, so that its escapes can then be read without fail."""

import re
from functools import partial
from operator import methodcaller
from typing import Any, overload

from combi.combinators import fail, regex, tight
from combi.common.delimiters import LINE_ENDS, delimiter_text, like, run_without
from combi.errors import GrammarError
from combi.parser import Parser

_CONTROLS = {"a": "\a", "b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}
_CONTINUATIONS = {"\r\n": "", "\r": "", "\n": ""}

_HEX = "[0-9a-fA-F]"
_BYTE_CODES = f"x{_HEX}{{2}}|[0-3][0-7]{{2}}|[0-7]{{1,2}}(?![0-7])"
_NOT_SURROGATE = f"(?:[0-9a-cefA-CEF]{_HEX}|[dD][0-7]){_HEX}{{2}}"
_HIGH_SURROGATE, _LOW_SURROGATE = f"[dD][89abAB]{_HEX}{{2}}", f"[dD][c-fC-F]{_HEX}{{2}}"
_UNICODE_CODES = (
    f"u{_NOT_SURROGATE}"
    f"|U00(?:00{_NOT_SURROGATE}|(?:0[1-9a-fA-F]|10){_HEX}{{4}})"
    rf"|u\{{0*(?:{_HEX}{{1,3}}|{_NOT_SURROGATE}|(?:[1-9a-fA-F]|10){_HEX}{{4}})\}}"
)
_HEX_DIGITS = {"x": 2, "u": 4, "U": 8}


@overload
def quoted(quote: str = '"', *, escape: str | None = "\\", multiline: bool = False) -> Parser[str]: ...
@overload
def quoted(quote: bytes, *, escape: str | bytes | None = "\\", multiline: bool = False) -> Parser[bytes]: ...
def quoted(quote: Any = '"', *, escape: str | bytes | None = "\\", multiline: bool = False) -> Parser[Any]:
    r"""Match a string between two of `quote`, and yield its text, with the escapes of C, Python and JSON read.

    `escape` is the character that starts an escape. If it is the quote, the only escape is a doubled quote; if it is
    None, there are none. With `multiline`, the string may hold line ends, and one that is escaped is left out.

    >>> quoted().parse(r'"caf\u00e9 \"Rio\""')
    'café "Rio"'
    >>> quoted("'", escape="'").parse("'it''s'")
    "it's"
    """
    mark = delimiter_text(quote, "a quote")
    escaper = delimiter_text(escape, "an escape") if escape else None
    ends = (mark,) if multiline else (mark, *LINE_ENDS)
    plain = run_without(*ends)
    if escaper is None:
        string = quote >> regex(like(quote, plain)) << quote
    elif escaper == mark:
        body = regex(like(quote, f"{plain}(?:{re.escape(mark * 2)}{plain})*"))
        string = (quote >> body << quote).apply(methodcaller("replace", quote * 2, quote))
    elif len(escaper) == 1 and escaper not in mark:
        string = _with_escapes(quote, escaper, run_without(escaper, *ends), multiline)
    else:
        raise GrammarError(f"an escape must be the quote, or one character that is not in it, but it is {escape!r}")
    return tight(string).named("string")


def _with_escapes(quote: Any, escape: str, plain: str, multiline: bool) -> Parser[Any]:
    mark, start, is_text = delimiter_text(quote, "a quote"), re.escape(escape), isinstance(quote, str)
    themselves = {char: char for char in f"\"'/\\{mark}{escape}"}
    meanings: dict[str, str] = _CONTROLS | themselves | (_CONTINUATIONS if multiline else {})
    codes = [*map(re.escape, meanings), _BYTE_CODES]
    if is_text:
        codes += _UNICODE_CODES, f"u{_HIGH_SURROGATE}{start}u{_LOW_SURROGATE}"
    one_escape = f"{start}(?:{'|'.join(codes)})"
    body = f"{plain}(?:{one_escape}{plain})*"
    read = partial(_unescape if is_text else _unescape_bytes, escape, re.compile(one_escape), meanings)
    correct: Parser[Any] = (quote >> regex(like(quote, body)) << quote).apply(read)

    # The second alternative never matches. It reads up to a wrong escape, to put an error there.
    numeric = rf"x{_HEX}?|u\{{{_HEX}+\}}|u{_HEX}{{0,4}}|U{_HEX}{{0,8}}" if is_text else f"x{_HEX}?"
    wrong_escape = regex(like(quote, f"{start}(?:[0-7]{{3}}|{numeric}|(?s:.))?")).convert(_refuse_escape)
    opening = regex(like(quote, re.escape(mark) + body))
    return correct | opening >> wrong_escape >> fail("the input ends inside this string")


def _refuse_escape(written: str | bytes) -> None:
    """Says what is wrong with an escape, unless it is only that the input ends after its first character."""
    if len(written) == 1:
        return
    text = written if isinstance(written, str) else written.decode("latin-1")
    escape, letter, digits = text[0], text[1], text[2:]
    if letter in "\r\n":
        raise ValueError("this string cannot go on to another line")
    if letter in "4567":
        raise ValueError(f"{text} is too large: an octal escape goes up to {escape}377")
    if letter not in (_HEX_DIGITS if isinstance(written, str) else "x"):
        shown = text if letter.isprintable() else f"{escape} before {letter!r}"
        raise ValueError(f"unknown escape {shown}: write {escape * 2} for the character {escape} itself")
    if not digits.startswith("{") and len(digits) < _HEX_DIGITS[letter]:
        raise ValueError(f"the escape {escape}{letter} needs {_HEX_DIGITS[letter]} hexadecimal digits")
    if letter == "u" and not digits.startswith("{"):
        raise ValueError(f"{text} is half of a surrogate pair, and the other half is missing")
    raise ValueError(f"{text:.20} is not a Unicode character")


def _unescape(escape: str, pattern: re.Pattern[str], meanings: dict[str, str], body: str) -> str:
    return pattern.sub(partial(_meaning_of, meanings), body) if escape in body else body


def _unescape_bytes(escape: str, pattern: re.Pattern[str], meanings: dict[str, str], body: bytes) -> bytes:
    return _unescape(escape, pattern, meanings, body.decode("latin-1")).encode("latin-1")


def _meaning_of(meanings: dict[str, str], escape: re.Match[str]) -> str:
    code = escape[0][1:]
    if code in meanings:
        return meanings[code]
    if code[0].isdigit():
        return chr(int(code, 8))
    if code[0] == "u" and code[1] in "dD" and len(code) > len("u0000"):
        return bytes.fromhex(code[1:5] + code[-4:]).decode("utf-16-be")
    return chr(int(code[1:].strip("{}"), 16))
