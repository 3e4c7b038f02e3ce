"""The single items that sentences are made of."""

from __future__ import annotations

import string
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any

from combi.generation.choices import Choices

_SURROGATES = range(0xD800, 0xE000)  # a text that holds one cannot be encoded
_READABLE = string.digits + string.ascii_letters + " \n\t\r" + string.punctuation
ASCII = list(dict.fromkeys(_READABLE + "".join(map(chr, range(128)))))
# Characters that parsers get wrong: other letters, digits and spaces, odd cases, combining marks, astral planes.
_UNUSUAL = "éÉßİıſǅλΩж中ª²½٣５€×—“\x80\x85\xa0\xff\u0301\u200b\u2003\u2028\u3000\ufeff\ufffd\uffff😀𝐀𝟘\U0010ffff"
CHARACTERS = [*ASCII, *_UNUSUAL]
BYTES = list(range(256))
OBJECTS: list[Any] = [
    *range(13), -1, -2, -100, 42, 100, 255, 256, 1000, 2**31, 2**64,
    "a", "b", "A", "0", "1", "+", " ", "", "ab", "word", "12", 0.0, 0.5, -1.5, None, True, False, b"a", (), [], {},
]  # fmt: skip


class Members:
    """The items that one terminal accepts, simplest first. Characters beyond ASCII get a small, steady share."""

    def __init__(self, items: list[Any]) -> None:
        self.items = items
        common = [item for item in items if not isinstance(item, str) or item.isascii()]
        rare = [item for item in items if isinstance(item, str) and not item.isascii()]
        self.table = common * max(1, min(8, 3 * len(rare) // max(1, len(common)))) + rare

    def draw(self, choices: Choices) -> Any:
        return choices.among(self.table)


def accepted(test: Callable[[Any], object], items: Iterable[Any]) -> Iterator[Any]:
    """The items that pass `test`. It was written for the input's own items, so it may well raise on these."""
    for item in items:
        try:
            passed = bool(test(item))
        except Exception:
            continue
        if passed:
            yield item


def distinct(values: Iterable[Any]) -> list[Any]:
    """One of each value, in order. They go by their `repr`, since lists have no hash and `1 == True`."""
    return list({repr(value): value for value in values}.values())


def search_unicode(test: Callable[[str], object]) -> list[str]:
    """The first few characters beyond ASCII that pass `test`."""
    codes = chain(range(128, _SURROGATES.start), range(_SURROGATES.stop, sys.maxunicode + 1))
    try:
        return list(islice(filter(test, map(chr, codes)), 32))
    except Exception:
        return []


def spread(low: int, high: int) -> list[int]:
    """Code points from all over a range, its ends included."""
    codes = [*range(low, high, max(1, (high - low) // 8)), high]
    return [code for code in codes if code not in _SURROGATES or low in _SURROGATES]
