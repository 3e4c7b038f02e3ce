"""Turns the machine's record of a failure into a `ParseError` that a person can act on."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

from combi.analysis.nullability import surely_fails
from combi.analysis.partial import needs_more
from combi.analysis.regexes import regex_firsts
from combi.analysis.suggestions import closest, did_you_mean
from combi.analysis.terminals import END_OF_INPUT, as_text, describe, fixed_text, last_resort
from combi.analysis.vocabulary import is_name
from combi.engine.brackets import unclosed_bracket
from combi.engine.failure import Miss, misses
from combi.engine.frames import FoldFrame, Frame, RuleFrame, SequenceFrame, SpacedFrame, frames
from combi.engine.lexemes import Lexemes
from combi.engine.machine import Machine
from combi.engine.places import Places
from combi.errors import ParseError
from combi.grammar import nodes
from combi.grammar.nodes import TEXTUAL, Node

_LISTED = 12  # alternatives that a message spells out
_OPERATOR_DEPTH = 12  # frames between a level of an operator table and the first terminal of an operator
_NEARLY_THE_SAME = 0.8  # how like a keyword a word must be to be doubted although the grammar took it


def explain(machine: Machine, lexemes: Lexemes) -> ParseError:
    """The error of a machine that has failed."""
    places, position, notes = lexemes.places, _position_of(machine), []
    failed = list(misses(machine.failure, inside_rules=True))
    if failed:
        notes += _suggestions([miss.node for miss in failed], lexemes.vocabulary.keywords, places, position)
        if opened := unclosed_bracket(failed, lexemes, position):
            start, bracket = opened
            line, column = places.locate(start)
            notes.append(f"the {bracket!r} opened at {line}:{column} is not closed")
    # A `where` fails at its start, so it loses to any alternative that read a part of the same text.
    if (refusal := machine.refusal) and refusal.start < position < refusal.end:
        line, column = places.locate(refusal.start)
        notes.append(f"another reading, from {line}:{column}, was refused: {refusal.message}")
    error = bare_error(machine, places)
    error.notes += tuple(notes)
    error.incomplete = _ends_too_soon(machine, position)
    return error


def bare_error(machine: Machine, places: Places) -> ParseError:
    """The place and the message of a failure, without the notes, which take far more to work out."""
    position = _position_of(machine)
    failed = list(misses(machine.failure, inside_rules=True))
    expected = _expected(
        miss.node for miss in misses(machine.failure, inside_rules=False) if not is_in_vain(miss.node, miss.stack)
    )
    refusals = [(miss.message, miss.end) for miss in failed if miss.message is not None]
    found, end = places.found(position), position
    if found == "end of line" and found in expected:  # the grammar does not take this kind
        found = repr(places.word_at(position))
    if machine.halt:
        message = machine.halt.message
    elif refusals:
        message, end = refusals[-1]
    elif (end := _end_of_chained_operator(machine, failed)) > position:
        found = repr(places.text_between(position, end))
        message = f"{found} does not chain: add parentheses to say which operation comes first"
    elif expected:
        message = f"expected {_alternatives(_without_operators(expected, failed, position))}, found {found}"
    else:
        message = f"unexpected {found}"
    error = places.error(message, position, end, ())
    error.expected, error.found = expected, found
    return error


def _position_of(machine: Machine) -> int:
    return machine.furthest if machine.furthest >= 0 else machine.position


def _ends_too_soon(machine: Machine, position: int) -> bool:
    """Whether the failure is at the end of the input, or is that of a terminal which read on to there."""
    data = machine.data
    if machine.halt and not isinstance(next(frames(machine.halt.frame)).node, nodes.Commit):
        return False
    if position >= len(data):
        return True
    if machine.halt and any(start == len(data) for _, start in machine.tried):
        return True  # a `fix` can stand at the start of what an alternative before it has found to be unclosed
    for terminal, start in set(machine.tried) if isinstance(data, TEXTUAL) else ():
        if isinstance(terminal, nodes.Pattern):
            code = min(ord(as_text(data[start : start + 1]) or "\0"), 256)
            if not regex_firsts(terminal.regex).codes >> code & 1:
                continue
        if isinstance(terminal, nodes.Pattern | nodes.Literal) and start < len(data):
            matched = terminal.match(data, start)
            # One that matched may have given up a longer match, as `1e` does, but that matters only at the failure.
            if (not matched or matched[1] == position) and needs_more(terminal, data, start):
                return True
    return False


def _end_of_chained_operator(machine: Machine, failed: list[Miss]) -> int:
    """If the failure is at an `infix_none` operator that follows another, where that operator ends."""
    for node, stack, position, _ in failed:
        if isinstance(node, nodes.Unchained):
            reader = Machine(machine.data, machine.context)
            reader.position = position
            reader.skip = next((frame.node.skip for frame in frames(stack) if isinstance(frame, SpacedFrame)), None)
            if reader.run(node.operators):
                return reader.token_end
    return machine.furthest


def is_in_vain(node: Node, stack: Frame | None) -> bool:
    """Whether matching `node` would only lead to a message, so that it is no use to offer it."""
    for frame in islice(frames(stack), _OPERATOR_DEPTH):
        if isinstance(frame, SequenceFrame) and any(map(surely_fails, frame.node.items[frame.item + 1 :])):
            return True
        if isinstance(frame, RuleFrame):
            break
    return isinstance(node, nodes.Named) and surely_fails(node)


def _expected(failed: Iterable[Node]) -> frozenset[str]:
    failed = list(failed)
    return frozenset(filter(None, map(describe, failed))) or frozenset(filter(None, map(last_resort, failed)))


def _without_operators(expected: frozenset[str], failed: list[Miss], position: int) -> frozenset[str]:
    """If `expected` is too long to list, one phrase stands for its operators, which would crowd out the rest."""
    if len(expected) <= _LISTED:
        return expected
    others = expected & {describe(node) for node, stack, *_ in failed if not _starts_operator(stack, position)}
    return others | {"an operator"} if len(expected) - len(others) > 1 else expected


def _starts_operator(stack: Frame, position: int) -> bool:
    for frame in islice(frames(stack), _OPERATOR_DEPTH):
        if isinstance(frame, FoldFrame):
            return frame.step >= 0 and frame.start == position
    return False


def _alternatives(expected: frozenset[str]) -> str:
    *others, last = sorted(expected, key=lambda name: (name == END_OF_INPUT, not name[:1].isalpha(), name))
    if len(others) >= _LISTED:
        others, last = others[: _LISTED - 1], f"one of {len(expected) - _LISTED + 1} more"
    return f"{', '.join(others)} or {last}" if others else last


def _suggestions(failed: list[Node], keywords: set[str], places: Places, position: int) -> list[str]:
    word = places.word_at(position)
    fitting = {text for node in failed if (text := fixed_text(node)) and is_name(text)}
    if word not in keywords and is_name(word) and (notes := did_you_mean(word, fitting)):
        return notes
    # A misspelt keyword often passes for a name, and then the failure comes one word later.
    word = places.word_before(position)
    if len(word) > 2 and is_name(word) and (close := closest(word, keywords, _NEARLY_THE_SAME)):
        return [f"did you mean {close!r} instead of {word!r}?"]
    return []
