"""Partial matching: on input that may go on, a terminal matches, fails, or needs more input to tell.

Regexes are rewritten for this as in PCRE's "hard" partial matching, where reaching the end outranks any other outcome.
"""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Any

from combi.analysis.regexes import (
    ONE_CHARACTER,
    REPEATS,
    UNEXPLAINED,
    looks_around,
    private_re,
    regex_firsts,
    regex_tree,
)
from combi.grammar import nodes
from combi.grammar.nodes import TEXTUAL, Data


def needs_more(terminal: nodes.Terminal, data: Data, position: int) -> bool:
    """Whether more input may change the outcome of `terminal.match(data, position)`. If not, that outcome is final."""
    left = len(data) - position
    match terminal:
        case nodes.Literal(text, ignore_case, whole_word) if isinstance(data, TEXTUAL):
            if left >= len(text) + whole_word:
                return False
            return nodes.Literal(text[:left], ignore_case).match(data, position) is not None
        case nodes.Pattern(regex):
            found = open_ended(regex).match(data, position)
            return found is not None and found.end() == len(data)
        case nodes.Whitespace() if matched := terminal.match(data, position):
            return matched[1] == len(data)
    return left <= 0 or isinstance(terminal, nodes.Foreign)  # nothing says how far a function looks


def may_start_with(regex: re.Pattern[Any], character: str | bytes) -> bool:
    """Whether a match that is not empty may begin with `character`."""
    if looks_around(regex):
        return bool(regex_firsts(regex).codes >> min(ord(character), 256) & 1)
    found = open_ended(regex).match(character)
    return found is not None and found.end() > 0


@lru_cache(maxsize=2048)
def open_ended(regex: re.Pattern[Any]) -> re.Pattern[Any]:
    """A pattern that matches up to the end of the text whenever `regex` would look there, and otherwise as it does.

    It is for text that may go on. Every part of it also matches the end, so once there, the rest succeeds.
    """
    try:
        tree = regex_tree(regex)
        # The parser has no opinion on whether a tree is for text or bytes, so the result reads both.
        return private_re._compiler.compile(_OpenEnded(tree.state).sequence(tree), regex.flags)  # type: ignore[no-any-return]
    except UNEXPLAINED:
        everything: Any = "(?s).*" if isinstance(regex.pattern, str) else b"(?s).*"
        return re.compile(everything)


class _OpenEnded:
    def __init__(self, state: Any) -> None:
        self.state = state
        self.codes = private_re._constants
        self.end = (self.codes.AT, self.codes.AT_END_STRING)

    def join(self, *items: Any) -> Any:
        return private_re._parser.SubPattern(self.state, list(items))

    def either(self, first: list[Any], second: list[Any]) -> Any:
        return self.codes.BRANCH, (None, [self.join(*first), self.join(*second)])

    def up_to(self, most: int, items: Any) -> Any:
        return self.codes.MAX_REPEAT, (0, min(most, self.codes.MAXREPEAT), items)

    def sequence(self, items: Any) -> Any:
        return self.join(*(self.item(op, argument) for op, argument in items))

    def item(self, op: Any, argument: Any) -> Any:
        same, end = (op, argument), self.end
        match op.name, argument:
            case name, _ if name in ONE_CHARACTER:
                return self.either([same], [end])
            case name, (least, most, items) if name in REPEATS:
                if len(items) != 1 or items[0][0].name not in ONE_CHARACTER:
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
