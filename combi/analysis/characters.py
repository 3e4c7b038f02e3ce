"""The predicates of `some` whose characters can be known without calling anything of the user's."""

import sys
from array import array
from collections.abc import Callable
from functools import cache
from itertools import filterfalse
from typing import Any, NamedTuple

from combi.analysis.firsts import ANY_ITEM, Firsts, of_codes
from combi.grammar.nodes import Literal, Node, Some
from combi.words import is_word_character, mark_source, set_source

Predicate = Callable[[Any], object]

GUESSED_STRING = r""""(?:[^"\\\r\n]|\\.)*+"?|'(?:[^'\\\r\n]|\\.)*+[']"""  # where the grammar cannot say
BRACKETS = {"(": ")", "[": "]", "{": "}"}
NESTING = dict.fromkeys(BRACKETS, 1) | dict.fromkeys(BRACKETS.values(), -1)  # how each bracket changes the depth
_BUILT_IN_CLASSES = {"isalnum": r"[^\W_]", "isascii": r"[\x00-\x7f]", "isdecimal": r"\d", "isspace": r"\s"}
LISTED_CLASSES = ("isalpha", "isdigit", "islower", "isupper")


class CharacterClass(NamedTuple):
    """Regex source. `re` tests a long class slowly, so such a one is split into its ASCII part and the `rest`."""

    common: str
    rest: str | None = None


def is_anything(item: object) -> bool:
    return True


def is_any_item(node: Node) -> bool:
    return isinstance(node, Some) and node.predicate is is_anything


def string_method(predicate: Predicate) -> str | None:
    """The name of the method, if `predicate` is one such as `str.isdigit`."""
    name: str = getattr(predicate, "__name__", "")
    return name if getattr(predicate, "__objclass__", None) is str and name.startswith("is") else None


def members(predicate: Predicate) -> list[str] | None:
    """The characters, if `predicate` is the `__contains__` of a string or a frozen set."""
    owner = getattr(predicate, "__self__", None)
    if getattr(predicate, "__name__", None) != "__contains__" or type(owner) not in (str, frozenset):
        return None
    assert isinstance(owner, str | frozenset)
    return sorted(set(owner)) if owner and all(type(char) is str and len(char) == 1 for char in owner) else None


def predicate_firsts(predicate: Predicate) -> Firsts:
    if predicate is is_word_character:
        return _method_firsts("isalnum") | of_codes([ord("_")])
    if name := string_method(predicate):
        return _method_firsts(name)
    return of_codes(map(ord, chars)) if (chars := members(predicate)) else ANY_ITEM


def predicate_class(predicate: Predicate, *, ascii_only: bool = False) -> CharacterClass | None:
    if predicate is is_anything:
        return CharacterClass("(?s:.)")
    if predicate is is_word_character:
        return CharacterClass(r"\w", None if ascii_only else mark_source())
    if ascii_only and string_method(predicate) and (passed := list(filter(predicate, map(chr, range(128))))):
        return CharacterClass(f"[{set_source(passed)}]")
    if name := string_method(predicate):
        return _method_class(name)
    return CharacterClass(f"[{set_source(chars)}]") if (chars := members(predicate)) else None


@cache
def _method_firsts(name: str) -> Firsts:
    return of_codes((code for code in range(256) if getattr(chr(code), name)()), wide=True)


@cache
def _method_class(name: str) -> CharacterClass | None:
    if name in _BUILT_IN_CLASSES:
        return CharacterClass(_BUILT_IN_CLASSES[name])
    if name not in LISTED_CLASSES:
        return None
    # Unicode has digits, numerals and cased letters in its first two planes only; a test holds it to that.
    planes = array("I", range(0x20000)).tobytes().decode(f"utf-32-{sys.byteorder[0]}e", "surrogatepass")
    test = getattr(str, name)
    if name == "isdigit":
        return CharacterClass(rf"[0-9{set_source(filterfalse(str.isdecimal, filter(test, planes)))}\d]")
    if name == "isalpha":
        numerals = filterfalse(str.isdecimal, filterfalse(test, filter(str.isnumeric, planes)))
        rest = rf"[^\W\d_{set_source(numerals)}]"
    else:
        rest = f"[{set_source(filter(test, planes))}]"
    return CharacterClass(f"[{set_source(filter(test, planes[:128]))}]", rf"(?![\x00-\x7f]){rest}")


def needs_unicode(node: Node) -> bool:
    """Whether a regex for `node` must list a large part of Unicode."""
    if isinstance(node, Some):
        return node.predicate is is_word_character or string_method(node.predicate) in LISTED_CLASSES
    return isinstance(node, Literal) and node.whole_word
