"""Turns the machine's record of a failure into a `ParseError` that a person can act on."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import islice
from typing import Any

from combi.engine.brackets import unclosed_bracket
from combi.engine.failure import failed_nodes
from combi.engine.machine import Frame, Machine, frames
from combi.engine.places import END_OF_INPUT, Places
from combi.errors import ParseError
from combi.grammar import nodes
from combi.grammar.graph import walk
from combi.grammar.nodes import Node

_LISTED = 12  # alternatives that a message spells out
_OPERATOR_DEPTH = 12  # frames between a level of an operator table and the first terminal of an operator
_WORD = re.compile(r"[^\W\d]\w+")


def explain(machine: Machine, root: Node, places: Places) -> ParseError:
    """The error of a machine that has failed to match `root`."""
    failure = machine.failure
    position = failure[0] if failure[0] >= 0 else machine.position
    failed = list(failed_nodes(failure, inside_rules=True))
    expected = _expected(node for node, _ in failed_nodes(failure, inside_rules=False))
    refusals = [(node, stack) for node, stack in failed if isinstance(node, nodes.Fail | nodes.Where)]
    found, end, notes = places.found(position), position, []
    if found == "end of line" and found in expected:  # the grammar does not take this kind
        found = repr(places.word_at(position))
    if machine.halt:
        message = machine.halt[0]
    elif refusals:
        node, stack = refusals[-1]
        message, end = node.message, stack[2] if isinstance(node, nodes.Where) else position
    elif expected:
        message = f"expected {_alternatives(_without_operators(expected, failed, position))}, found {found}"
    else:
        message = f"unexpected {found}"
    if failed:
        notes += _suggestions([node for node, _ in failed], root, places, position)
        if opened := unclosed_bracket(failed, machine.data, position):
            bracket, start = opened
            line, column = places.locate(start)
            notes.append(f"the {bracket!r} opened at {line}:{column} is not closed")
    # A `where` fails at its start, so it loses to any alternative that read a part of the same text.
    if (refusal := machine.refusal) and refusal.start < position < refusal.end:
        line, column = places.locate(refusal.start)
        notes.append(f"another reading, from {line}:{column}, was refused: {refusal.message}")
    error = places.error(message, position, end, notes)
    error.expected, error.found = expected, found
    return error


def describe(node: Node) -> str | None:
    """What a person would call the input that `node` stands for, if the grammar says."""
    match node:
        case nodes.Literal(text) | nodes.TokenOf(_, str(text)):
            return repr(text)
        case nodes.Named(_, name) | nodes.Some(_, str(name)) | nodes.TokenOf(name) | nodes.Foreign(_, name):
            return name
        case nodes.Some(predicate) if getattr(predicate, "__objclass__", None) is str:
            return _CHARACTER_NAMES.get(predicate.__name__)
        case nodes.One(value):
            return repr(value)
        case nodes.Whitespace():
            return "whitespace"
        case nodes.End():
            return END_OF_INPUT
    return None


_CHARACTER_NAMES = {
    "isalnum": "letter or digit",
    "isalpha": "letter",
    "isdecimal": "digit",
    "isdigit": "digit",
    "islower": "lowercase letter",
    "isspace": "whitespace",
    "isupper": "uppercase letter",
}


def _last_resort(node: Node) -> str | None:
    match node:
        case nodes.Pattern(regex):
            source = (
                regex.pattern if isinstance(regex.pattern, str) else regex.pattern.decode("ascii", "backslashreplace")
            )
            return f"/{''.join(char if char.isprintable() else repr(char)[1:-1] for char in source)}/"
        case nodes.Some(predicate):
            name = getattr(predicate, "__name__", "")
            return name if name.isidentifier() and not name.startswith("__") else "another item"
    return None


def _expected(failed: Iterable[Node]) -> frozenset[str]:
    failed = list(failed)
    return frozenset(filter(None, map(describe, failed))) or frozenset(filter(None, map(_last_resort, failed)))


def _without_operators(expected: frozenset[str], failed: list[tuple[Node, Frame]], position: int) -> frozenset[str]:
    """If `expected` is too long to list, one phrase stands for its operators, which would crowd out the rest."""
    if len(expected) <= _LISTED:
        return expected
    others = expected & {describe(node) for node, stack in failed if not _starts_operator(stack, position)}
    return others | {"an operator"} if len(expected) - len(others) > 1 else expected


def _starts_operator(stack: Frame, position: int) -> bool:
    for frame in islice(frames(stack), _OPERATOR_DEPTH):
        match frame:
            case (nodes.Fold(), _, _, step, _, start, *_):
                return bool(step >= 0 and start == position)
    return False


def _alternatives(expected: frozenset[str]) -> str:
    *others, last = sorted(expected, key=lambda name: (name == END_OF_INPUT, not name[:1].isalpha(), name))
    if len(others) >= _LISTED:
        others, last = others[: _LISTED - 1], f"one of {len(expected) - _LISTED + 1} more"
    return f"{', '.join(others)} or {last}" if others else last


def _keywords(among: Iterable[Node]) -> set[str]:
    texts: Iterable[Any] = (node.text for node in among if isinstance(node, nodes.Literal | nodes.TokenOf))
    return {text for text in texts if isinstance(text, str) and _WORD.fullmatch(text)}


def _suggestions(failed: list[Node], root: Node, places: Places, position: int) -> list[str]:
    word = places.word_at(position)
    if close := _closest(word, _keywords(failed), 0.66):
        return [f"did you mean {close!r}?"]
    # A misspelt keyword often passes for a name, and then the failure comes one word later.
    word = places.word_before(position)
    if len(word) > 2 and (close := _closest(word, _keywords(walk(root)), 0.8)):
        return [f"did you mean {close!r} instead of {word!r}?"]
    return []


def _closest(word: str, keywords: set[str], cutoff: float) -> str | None:
    if not keywords or word in keywords or not _WORD.fullmatch(word):
        return None
    from difflib import get_close_matches

    by_lower = {keyword.lower(): keyword for keyword in sorted(keywords)}
    rearranged = [lower for lower in by_lower if sorted(lower) == sorted(word.lower())]
    close = rearranged or get_close_matches(word.lower(), by_lower, 1, cutoff)
    return by_lower[close[0]] if close else None
