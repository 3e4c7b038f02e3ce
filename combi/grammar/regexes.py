"""What can be known about a regular expression.

This is the library's one use of `re`'s private parser at parse time. Whatever it does not explain gets the answer that
is always safe: the pattern may start with anything, and may look at everything.
"""

from __future__ import annotations

import re
from contextlib import suppress
from functools import lru_cache
from itertools import takewhile
from typing import Any

from combi.grammar.firsts import EMPTY, UNKNOWN, Firsts, of_codes, union

_private: Any = re
_UNEXPLAINED = (AttributeError, LookupError, TypeError, ValueError, RuntimeError, OverflowError, re.error)

_ONE_CHARACTER = ("LITERAL", "NOT_LITERAL", "ANY", "IN")
_REPEATS = ("MAX_REPEAT", "MIN_REPEAT", "POSSESSIVE_REPEAT")
_ALL_BYTES = bytes(range(256))
_SCOPED_FLAGS = {"a": re.ASCII, "i": re.IGNORECASE, "m": re.MULTILINE, "s": re.DOTALL, "x": re.VERBOSE}
ESCAPE_OR_SET = r"(?s:\\.|\[\^?\]?(?:\\.|[^\]\\])*\])"  # in these, brackets, `#` and spaces are ordinary


def regex_tree(regex: re.Pattern[Any]) -> Any:
    return _private._parser.parse(regex.pattern, regex.flags)


def looks_around(regex: re.Pattern[Any]) -> bool:
    """Whether a match may depend on text outside it."""
    return bool(_assertions(regex))


def looks_ahead(regex: re.Pattern[Any]) -> bool:
    return 1 in _assertions(regex)


@lru_cache(maxsize=2048)
def _assertions(regex: re.Pattern[Any]) -> frozenset[int]:
    """The directions of the pattern's assertions: 1 ahead, -1 behind, and 0 for an anchor."""
    directions = set()
    try:
        for part in (parts := [regex_tree(regex)]):
            match part:
                case op, argument if getattr(op, "name", None) in ("AT", "ASSERT", "ASSERT_NOT"):
                    directions.add(0 if op.name == "AT" else argument[0])
            if isinstance(part, list | tuple | _private._parser.SubPattern):
                parts += part
    except _UNEXPLAINED:
        return frozenset((-1, 0, 1))
    return frozenset(directions)


@lru_cache(maxsize=2048)
def regex_firsts(regex: re.Pattern[Any]) -> Firsts:
    try:
        return _sequence_firsts(regex_tree(regex), regex.flags)
    except _UNEXPLAINED:
        return UNKNOWN


def _sequence_firsts(items: Any, flags: int) -> Firsts:
    firsts = EMPTY
    for op, argument in items:
        firsts = firsts.then(_item_firsts(op, argument, flags))
        if not firsts.empty:
            break
    return firsts


def _item_firsts(op: Any, argument: Any, flags: int) -> Firsts:
    match op.name, argument:
        case name, _ if name in _ONE_CHARACTER:
            return _character_firsts(op, tuple(argument) if name == "IN" else argument, flags)
        case name, (least, _, items) if name in _REPEATS:
            return _sequence_firsts(items, flags) | Firsts(empty=least == 0)
        case "BRANCH", (_, branches):
            return union(_sequence_firsts(branch, flags) for branch in branches)
        case "SUBPATTERN", (_, added, removed, items):
            return _sequence_firsts(items, _private._compiler._combine_flags(flags, added, removed))
        case "ATOMIC_GROUP", items:
            return _sequence_firsts(items, flags)
        case "AT" | "ASSERT" | "ASSERT_NOT", _:
            return EMPTY
    return UNKNOWN


@lru_cache(maxsize=2048)
def _character_firsts(op: Any, argument: Any, flags: int) -> Firsts:
    members = argument if op.name == "IN" else [(op, argument)]
    if not flags & re.IGNORECASE and all(kind.name in ("LITERAL", "RANGE") for kind, _ in members):
        ranges = [value if kind.name == "RANGE" else (value, value) for kind, value in members]
        return of_codes(code for low, high in ranges for code in range(min(low, 256), min(high, 256) + 1))
    if flags & re.LOCALE:
        return UNKNOWN
    return of_codes(map(ord, class_tester(op, argument, flags).findall(_ALL_BYTES.decode("latin-1"))), wide=True)


def class_tester(op: Any, argument: Any, flags: int) -> re.Pattern[str]:
    """One item of a tree as a pattern of its own. It reads a byte as the character with its number."""
    state = _private._parser.State()
    state.flags = flags
    return _private._compiler.compile(_private._parser.SubPattern(state, [(op, argument)]), flags)  # type: ignore[no-any-return]


def final_run(regex: re.Pattern[Any]) -> re.Pattern[str] | None:
    """The class of characters that the pattern ends by repeating greedily, so that none of them follows a match."""
    with suppress(*_UNEXPLAINED):
        *_, (op, (_, most, ((inner, argument),))) = regex_tree(regex)
        if _is_greedy(op, most) and inner.name in _ONE_CHARACTER:
            return class_tester(inner, argument, regex.flags)
    return None


def _is_greedy(op: Any, most: int) -> bool:
    return bool(op.name in ("MAX_REPEAT", "POSSESSIVE_REPEAT") and most == _private._parser.MAXREPEAT)


def fixed_prefix(regex: re.Pattern[Any]) -> Any:
    """A text, or bytes, that every match begins with. It may be empty."""
    codes = []
    if not regex.flags & re.IGNORECASE:
        with suppress(*_UNEXPLAINED):
            codes = [code for _, code in takewhile(lambda item: item[0].name == "LITERAL", regex_tree(regex))]
    return "".join(map(chr, codes)) if isinstance(regex.pattern, str) else bytes(codes)


@lru_cache(maxsize=256)
def is_plain_run(regex: re.Pattern[Any]) -> bool:
    """Whether the pattern is one class of characters, greedily repeated, such as `\\s+` or `[ \\t]*`."""
    try:
        ((op, (least, most, ((inner, _),))),) = regex_tree(regex)
        return bool(_is_greedy(op, most) and least <= 1 and inner.name in _ONE_CHARACTER)
    except _UNEXPLAINED:
        return False


@lru_cache(maxsize=2048)
def embedded_source(regex: re.Pattern[Any]) -> str | None:
    """The pattern as part of a larger one, with its own flags and no groups; None if it cannot be one."""
    source: str = regex.pattern if isinstance(regex.pattern, str) else regex.pattern.decode("latin-1")
    if regex.flags & re.LOCALE or re.search(r"\(\?[aiLmsux]+\)", source):
        return None
    if regex.groups:
        if regex.flags & re.VERBOSE or re.search(r"\\[1-9]|\(\?(P=|\(|#|[a-z]*x)", source):
            return None
        source = re.sub(rf"({ESCAPE_OR_SET})|\((?:\?P<[^>]+>|(?!\?))", lambda found: found[1] or "(?:", source)
    letters = "".join(letter for letter, flag in _SCOPED_FLAGS.items() if regex.flags & flag)
    if regex.flags & re.VERBOSE:
        source += "\n"  # ends a final comment
    return f"(?{letters}:{source})" if letters else source


@lru_cache(maxsize=2048)
def open_ended(regex: re.Pattern[Any]) -> re.Pattern[Any]:
    """A pattern that matches up to the end of the text whenever `regex` would look there, and otherwise as it does.

    It is for text that may go on. Every part of it also matches the end, so once there, the rest succeeds.
    """
    try:
        tree = regex_tree(regex)
        # The parser has no opinion on whether a tree is for text or bytes, so the result reads both.
        return _private._compiler.compile(_OpenEnded(tree.state).sequence(tree), regex.flags)  # type: ignore[no-any-return]
    except _UNEXPLAINED:
        everything: Any = "(?s).*" if isinstance(regex.pattern, str) else b"(?s).*"
        return re.compile(everything)


class _OpenEnded:
    def __init__(self, state: Any) -> None:
        self.state = state
        self.codes = _private._constants
        self.end = (self.codes.AT, self.codes.AT_END_STRING)

    def join(self, *items: Any) -> Any:
        return _private._parser.SubPattern(self.state, list(items))

    def either(self, first: list[Any], second: list[Any]) -> Any:
        return self.codes.BRANCH, (None, [self.join(*first), self.join(*second)])

    def up_to(self, most: int, items: Any) -> Any:
        return self.codes.MAX_REPEAT, (0, min(most, self.codes.MAXREPEAT), items)

    def sequence(self, items: Any) -> Any:
        return self.join(*(self.item(op, argument) for op, argument in items))

    def item(self, op: Any, argument: Any) -> Any:
        same, end = (op, argument), self.end
        match op.name, argument:
            case name, _ if name in _ONE_CHARACTER:
                return self.either([same], [end])
            case name, (least, most, items) if name in _REPEATS:
                if len(items) != 1 or items[0][0].name not in _ONE_CHARACTER:
                    return op, (least, most, self.sequence(items))
                return self.either([same], [self.up_to(least, items), end]) if least else same
            case "BRANCH", (_, branches):
                return op, (None, [self.sequence(branch) for branch in branches])
            case "SUBPATTERN", (*group_and_flags, items):
                return op, (*group_and_flags, self.sequence(items))
            case "ATOMIC_GROUP", items:
                return op, self.sequence(items)
            case "ASSERT" | "ASSERT_NOT", (1, items):
                return self.either([*self.sequence(items), end], [same])
            case "AT", place if place.name == "AT_END":  # `$` also matches before a final line feed
                return self.either([self.up_to(1, self.join((self.codes.LITERAL, 10))), end], [same])
            case "AT" | "ASSERT" | "ASSERT_NOT" | "FAILURE", _:
                return self.either([end], [same])
            case "GROUPREF", group:
                anything = self.join((self.codes.IN, [(self.codes.RANGE, (0, 0x10FFFF))]))
                return self.either([same], [self.up_to(self.state.groupwidths[group][1], anything), end])
            case "GROUPREF_EXISTS", (group, yes, no):
                return op, (group, self.sequence(yes), no and self.sequence(no))
        raise ValueError(op)
