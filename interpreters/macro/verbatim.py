"""Text that stays as it is, however often it is expanded.

Such text is escaped: each of its UTF-8 bytes becomes a lone surrogate, which no decoder yields and which means nothing
in either syntax. It is unescaped where its value counts: in a comparison, in a message, and in the output.
"""

import re
from functools import lru_cache

from interpreters.macro.words import is_word_character

# Word characters have a range of their own, so that they still make one word with the letters beside them.
_OTHER_BYTES, _WORD_BYTES = 0xDA00, 0xDB00
ESCAPED_WORD_CHARACTERS = "\udb00-\udbff"
"""The inside of a regex class."""

PLAIN_BACKSLASH = "\udc5c"
"""The contextual syntax's doubled backslash. Unlike verbatim text, it can be matched by a pattern."""

_escaped_run = re.compile("[\uda00-\udbff][\uda00-\udbff]*")  # `+` would make the search slower
_ASCII_BYTES = {base + byte: byte for base in (_OTHER_BYTES, _WORD_BYTES) for byte in range(128)}
_ALL_BYTES = {base + byte: byte for base in (_OTHER_BYTES, _WORD_BYTES) for byte in range(256)}


def escape(text: str) -> str:
    return "".join(map(_escape_character, text))


@lru_cache(maxsize=4096)
def _escape_character(character: str) -> str:
    base = _WORD_BYTES if is_word_character(character) else _OTHER_BYTES
    return "".join(chr(base + byte) for byte in character.encode("utf-8", "surrogatepass"))


def unescape(text: str) -> str:
    if text.isascii():
        return text
    text = text.replace(PLAIN_BACKSLASH, "\\")
    if not holds_verbatim(text):
        return text
    return _escaped_run.sub(_unescape_run, text.translate(_ASCII_BYTES))  # that leaves few runs to decode one by one


def _unescape_run(run: re.Match[str]) -> str:
    try:
        return run[0].translate(_ALL_BYTES).encode("latin-1").decode("utf-8", "surrogatepass")
    except UnicodeDecodeError:  # a Python caller's own surrogates
        return run[0]


def trimmed(text: str) -> str:
    """`text` as a name, a number or a truth value."""
    return text.strip() if text.isascii() else unescape(text).strip()


def is_verbatim(text: str) -> bool:
    return bool(_escaped_run.fullmatch(text))


def holds_verbatim(text: str) -> bool:
    return bool(_escaped_run.search(text))
