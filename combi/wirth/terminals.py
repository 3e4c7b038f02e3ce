"""How the terminals of a combi parser are written in Wirth notation."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

from combi.analysis.terminals import as_text, describe
from combi.grammar import nodes
from combi.wirth import tree
from combi.wirth.tree import Expression
from combi.words import runs_of, set_source

_CLASSES = [r"\d", r"\s", r"\w", r"[^\W_]", r"\D", r"\S", r"\W"]
_FEW_RANGES = 8
_PROBED_IN_FULL = 32  # trying a predicate on all of Unicode takes a noticeable moment


def plain_terminal(node: nodes.Terminal) -> Expression:
    """What a person would call the terminal: a keyword is its word, and a test of an item is a `Name`."""
    match node:
        case nodes.Literal(text) | nodes.TokenOf(_, str(text)) | nodes.One(str(text)):
            return tree.Literal(as_text(text)) if text else tree.EMPTY
        case nodes.Pattern(regex):
            return _pattern(regex)
    return tree.Name(label(node))


def label(node: nodes.Terminal) -> str:
    function = getattr(getattr(node, "predicate", None), "__name__", "")
    return describe(node) or (function if function.isidentifier() else "item")


class ExactTerminals:
    """Writes terminals so that they match the same text. A byte is written as the character with its number."""

    def __init__(self, sample: str | bytes | list[Any]) -> None:
        self.sample = sample
        self.probed: dict[int, Expression] = {}

    def write(self, node: nodes.Terminal) -> Expression:
        match node:
            case nodes.End():
                return tree.Pattern(re.compile(r"\Z"))
            case nodes.Pattern(regex):
                return _pattern(regex)
            case nodes.Whitespace():
                return _pattern(node.in_bytes if self.sample == b"" else node.in_text)
            case nodes.Literal(text) if text and node.ignore_case:
                return _pattern(node.regex)
            case nodes.Literal(text) if text and node.whole_word and self.sample != []:
                return _pattern(node.regex)
            case nodes.One(int(value)) if self.sample == b"":
                return tree.Literal(chr(value))
            case nodes.Some(predicate) if self.sample != []:
                if id(predicate) not in self.probed:
                    self.probed[id(predicate)] = self._characters(predicate)
                return _token(node) if self.probed[id(predicate)] == tree.Choice(()) else self.probed[id(predicate)]
        return _token(node)

    def _characters(self, predicate: Callable[[Any], object]) -> Expression:
        if self.sample == b"":
            return _class_of("".join(map(chr, _accepted(predicate, range(256)))))
        if len(self.probed) < _PROBED_IN_FULL:
            accepted = "".join(_accepted(predicate, _all_characters()))
            named = (tree.Pattern(re.compile(name)) for name in _CLASSES if _is_class(name, accepted))
            return next(named, None) or _class_of(accepted)
        latin = _class_of("".join(_accepted(predicate, _all_characters()[:256])))
        return tree.sequence([latin, tree.Remark("not tried beyond Latin-1")])


def _token(node: nodes.Terminal) -> Expression:
    plain = plain_terminal(node)
    if isinstance(plain, tree.Name):
        return tree.Sequence((tree.Literal(plain.name), tree.Remark("a token")))
    return plain


def _pattern(regex: re.Pattern[Any]) -> Expression:
    if isinstance(regex.pattern, bytes):
        source = re.sub(r"\A\(\?([aiLmsx]+)\)", "", as_text(regex.pattern))
        regex = re.compile(source, regex.flags & ~re.LOCALE | re.ASCII)
    return tree.Pattern(regex)


@cache
def _all_characters() -> str:
    return "".join(map(chr, range(sys.maxunicode + 1)))


def _accepted(predicate: Callable[[Any], object], items: Any) -> list[Any]:
    try:
        return list(filter(predicate, items))
    except Exception:  # it tests something other than characters, such as tokens
        return []


def _is_class(name: str, accepted: str) -> bool:
    runs = re.compile(f"{name}+")
    return runs.fullmatch(accepted) is not None and "".join(runs.findall(_all_characters())) == accepted


def _class_of(accepted: str) -> Expression:
    if len(runs := list(runs_of(accepted))) <= _FEW_RANGES:
        return tree.choice(tree.Literal(low) if low == high else tree.Range(low, high) for low, high in runs)
    # Escapes, since a long class is full of marks and of letters that run from right to left.
    return tree.Pattern(re.compile(f"[{set_source(accepted)}]".encode("ascii", "backslashreplace").decode()))
