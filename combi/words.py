"""The one definition of a word character: what `\\w` matches, a combining mark, or a zero-width joiner or non-joiner.

It follows Unicode's Technical Standard 18, annex C. Python's `\\w` leaves marks out, and so cuts words in most scripts.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, groupby
from unicodedata import category

_JOINERS = "\u200c\u200d"
_FIRST_MARK = "\u0300"
_PLANES_WITH_MARKS = [range(ord(_FIRST_MARK), 0x20000), range(0xE0000, 0xE1000)]  # a test holds Unicode to this


def is_word_character(char: str) -> bool:
    return char.isalnum() or char == "_" or is_mark(char)


def is_mark(char: str) -> bool:
    return char >= _FIRST_MARK and (category(char)[0] == "M" or char in _JOINERS)


@cache
def mark_source() -> str:
    """A regex for one mark. It takes a few hundredths of a second to list them, so ASCII input goes without."""
    return rf"(?=[^\x00-\u02ff])[{set_source(filter(is_mark, map(chr, chain(*_PLANES_WITH_MARKS))))}]"


def word_end(text: str, position: int, limit: int) -> int:
    """The end of the run of word characters at `position`, or `limit` if it goes on past that."""
    limit = min(limit, len(text))
    while position < limit and is_word_character(text[position]):
        position += 1
    return position


def word_start(text: str, position: int, limit: int = 0) -> int:
    """The start of the run of word characters that ends at `position`, or `limit` if it goes back past that."""
    while position > max(limit, 0) and is_word_character(text[position - 1]):
        position -= 1
    return position


def is_word(text: str) -> bool:
    return bool(text) and all(map(is_word_character, text))


def runs_of(chars: Iterable[str]) -> Iterator[tuple[str, str]]:
    """The first and the last of each run of consecutive characters."""
    for _, pairs in groupby(enumerate(chars), lambda pair: ord(pair[1]) - pair[0]):
        run = [char for _, char in pairs]
        yield run[0], run[-1]


def set_source(chars: Iterable[str]) -> str:
    return "".join(re.escape(low) + (f"-{re.escape(high)}" if high != low else "") for low, high in runs_of(chars))
