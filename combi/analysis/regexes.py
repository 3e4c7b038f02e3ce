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

from combi.analysis.firsts import EMPTY, UNKNOWN, Firsts, of_codes, union
from combi.analysis.terminals import as_text

private_re: Any = re
UNEXPLAINED = (AttributeError, LookupError, TypeError, ValueError, RuntimeError, OverflowError, re.error)

ONE_CHARACTER = ("LITERAL", "NOT_LITERAL", "ANY", "IN")
REPEATS = ("MAX_REPEAT", "MIN_REPEAT", "POSSESSIVE_REPEAT")
_ALL_BYTES = bytes(range(256))
_SCOPED_FLAGS = {"a": re.ASCII, "i": re.IGNORECASE, "m": re.MULTILINE, "s": re.DOTALL, "x": re.VERBOSE}
ESCAPE_OR_SET = r"(?s:\\.|\[\^?\]?(?:\\.|[^\]\\])*\])"  # in these, brackets, `#` and spaces are ordinary
_WARNED_OF = re.compile(r"\[\[|--|&&|~~|\|\|")
_SET_ITEM = re.compile(r"(?s)(\\.|.)(?:-(\\.|.))?")


def regex_tree(regex: re.Pattern[Any]) -> Any:
    source = _source_without_warnings(regex)
    source = as_text(regex.pattern) if source is None else source
    return private_re._parser.parse(source if isinstance(regex.pattern, str) else source.encode("latin-1"), regex.flags)


def _source_without_warnings(regex: re.Pattern[Any]) -> str | None:
    """`re` warns of sets such as `[[]` each time that it reads one, but not when they are written with escapes."""
    source = as_text(regex.pattern)
    doubtful = [part for part in re.findall(ESCAPE_OR_SET, source) if _WARNED_OF.search(part)]
    if not doubtful:
        return source
    if regex.flags & re.VERBOSE or re.search(r"\(\?(#|[a-z]*x)", source):  # a comment can hide where a set begins
        return None

    def escaped(item: re.Match[str]) -> str:
        return "-".join("\\" * (end in "[&~|-") + end for end in item.groups() if end)

    def rewritten(part: re.Match[str]) -> str:
        opener = "[^" if part[0].startswith("[^") else "["
        return f"{opener}{_SET_ITEM.sub(escaped, part[0][len(opener) : -1])}]" if part[0] in doubtful else part[0]

    return re.sub(ESCAPE_OR_SET, rewritten, source)


@lru_cache(maxsize=1024)
def widths(regex: re.Pattern[Any]) -> tuple[int, int]:
    """The lengths of the shortest and the longest match."""
    return regex_tree(regex).getwidth()  # type: ignore[no-any-return]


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
            if isinstance(part, list | tuple | private_re._parser.SubPattern):
                parts += part
    except UNEXPLAINED:
        return frozenset((-1, 0, 1))
    return frozenset(directions)


@lru_cache(maxsize=2048)
def regex_firsts(regex: re.Pattern[Any]) -> Firsts:
    try:
        return _sequence_firsts(regex_tree(regex), regex.flags)
    except UNEXPLAINED:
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
        case name, _ if name in ONE_CHARACTER:
            return _character_firsts(op, tuple(argument) if name == "IN" else argument, flags)
        case name, (least, _, items) if name in REPEATS:
            return _sequence_firsts(items, flags) | Firsts(empty=least == 0)
        case "BRANCH", (_, branches):
            return union(_sequence_firsts(branch, flags) for branch in branches)
        case "SUBPATTERN", (_, added, removed, items):
            return _sequence_firsts(items, private_re._compiler._combine_flags(flags, added, removed))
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
    state = private_re._parser.State()
    state.flags = flags
    return private_re._compiler.compile(private_re._parser.SubPattern(state, [(op, argument)]), flags)  # type: ignore[no-any-return]


def final_run(regex: re.Pattern[Any]) -> re.Pattern[str] | None:
    """The class of characters that the pattern ends by repeating greedily, so that none of them follows a match."""
    with suppress(*UNEXPLAINED):
        *_, (op, (_, most, ((inner, argument),))) = regex_tree(regex)
        if _is_greedy(op, most) and inner.name in ONE_CHARACTER:
            return class_tester(inner, argument, regex.flags)
    return None


def _is_greedy(op: Any, most: int) -> bool:
    return bool(op.name in ("MAX_REPEAT", "POSSESSIVE_REPEAT") and most == private_re._parser.MAXREPEAT)


def fixed_prefix(regex: re.Pattern[Any]) -> Any:
    """A text, or bytes, that every match begins with. It may be empty."""
    codes = []
    if not regex.flags & re.IGNORECASE:
        with suppress(*UNEXPLAINED):
            codes = [code for _, code in takewhile(lambda item: item[0].name == "LITERAL", regex_tree(regex))]
    return "".join(map(chr, codes)) if isinstance(regex.pattern, str) else bytes(codes)


@lru_cache(maxsize=256)
def is_plain_run(regex: re.Pattern[Any]) -> bool:
    """Whether the pattern is one class of characters, greedily repeated, such as `\\s+` or `[ \\t]*`."""
    try:
        ((op, (least, most, ((inner, _),))),) = regex_tree(regex)
        return bool(_is_greedy(op, most) and least <= 1 and inner.name in ONE_CHARACTER)
    except UNEXPLAINED:
        return False


@lru_cache(maxsize=2048)
def embedded_source(regex: re.Pattern[Any]) -> str | None:
    """The pattern as part of a larger one, with its own flags and no groups; None if it cannot be one."""
    source = _source_without_warnings(regex)
    if source is None or regex.flags & re.LOCALE or re.search(r"\(\?[aiLmsux]+\)", source):
        return None
    if regex.groups:
        if regex.flags & re.VERBOSE or re.search(r"\\[1-9]|\(\?(P=|\(|#|[a-z]*x)", source):
            return None
        source = re.sub(rf"({ESCAPE_OR_SET})|\((?:\?P<[^>]+>|(?!\?))", lambda found: found[1] or "(?:", source)
    letters = "".join(letter for letter, flag in _SCOPED_FLAGS.items() if regex.flags & flag)
    if regex.flags & re.VERBOSE:
        source += "\n"  # ends a final comment
    return f"(?{letters}:{source})" if letters else source
