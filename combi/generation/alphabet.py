"""The single items that sentences are made of, and the constants that a grammar's predicates hint at."""

from __future__ import annotations

import string
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import chain, islice
from types import CodeType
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

_MOST_CONSTANTS = 200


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


def constants_of(function: object) -> list[Any]:
    """The texts and numbers that a predicate mentions: what it compares with is likely to be what it wants."""
    found: list[Any] = []
    level = [function]
    for _ in range(4):
        level = list(islice((part for value in level for part in _parts(value)), _MOST_CONSTANTS))
        found += [value for value in level if isinstance(value, str | bytes | int | float)]
    found += [number + step for number in found if type(number) is int and abs(number) < 1e30 for step in (-1, 1)]
    return sorted({repr(value): value for value in found if _is_short(value)}.values(), key=repr)


def _is_short(value: str | bytes | float) -> bool:
    return len(value) <= 100 if isinstance(value, str | bytes) else abs(value) < 1e30


def _parts(value: Any) -> Iterable[Any]:
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)  # the order of a set differs from run to run
    if isinstance(value, range):
        return [value.start, value.stop]
    if isinstance(value, list | tuple | Mapping):
        return value
    if isinstance(value, partial):
        return [value.func, *value.args]
    if isinstance(value, CodeType):
        return value.co_consts
    code = getattr(value, "__code__", None)
    if not isinstance(code, CodeType):
        return [value.__self__] if callable(value) and hasattr(value, "__self__") else []
    cells = accepted(lambda cell: [cell.cell_contents], value.__closure__ or ())
    named = [value.__globals__.get(name) for name in code.co_names]
    return [*code.co_consts, *(cell.cell_contents for cell in cells), *(value.__defaults__ or ()), *named]
