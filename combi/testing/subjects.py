"""What a check runs, a parser or a plain function, and when two outcomes count as the same."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from textwrap import indent
from typing import Any, NamedTuple

from combi.combinators import eof, optional
from combi.errors import GrammarError
from combi.grammar.nodes import Data
from combi.parser import Parser, ParserLike, node_of
from combi.primitives import then


class Outcome(NamedTuple):
    accepted: bool
    value: Any  # or the exception, if it is known
    crashed: bool = False  # an action raised an exception that is no way to refuse an input

    def __str__(self) -> str:
        if self.accepted:
            return f"gives {self.value!r}"
        return f"raises {type(self.value).__name__}: " + indent(str(self.value), " " * 4).lstrip()


class Subject:
    """A parser or a function under test, run on sentences as they are written."""

    def __init__(self, function: Callable[[Data], Any], read: Callable[[Data], Data], name: str) -> None:
        self.function = function
        self.read = read
        self.name = name

    def outcome(self, written: Data) -> Outcome:
        try:
            return Outcome(True, self.function(self.read(written)))
        except GrammarError:
            raise
        except Exception as error:
            return Outcome(False, error)

    def quick_outcome(self, written: Data) -> Outcome:
        return self.outcome(written)

    def accepts(self, written: Data) -> bool:
        return self.quick_outcome(written).accepted


class ParserSubject(Subject):
    def __init__(self, parser: ParserLike[Any], read: Callable[[Data], Data], state: Any, name: str) -> None:
        super().__init__(partial(Parser(node_of(parser)).parse, state=state), read, name)
        # Most edits are rejected, and explaining a failure costs many times more than finding it.
        whole = optional(then(parser, eof))
        self.quiet = Subject(lambda data: whole.parse_prefix(data, state=state)[0], read, name)

    def quick_outcome(self, written: Data) -> Outcome:
        accepted, value, _ = self.quiet.outcome(written)
        if accepted:
            return Outcome(True, value[0]) if value else Outcome(False, None)
        return Outcome(False, value, crashed=not isinstance(value, ValueError | ArithmeticError | SyntaxError))


def unchanged(data: Data) -> Data:
    return data


def agree(first: Outcome, second: Outcome) -> bool:
    if first.accepted and second.accepted:
        return _equal(first.value, second.value)
    if first.crashed or second.crashed:
        return type(first.value) is type(second.value)
    return first.accepted == second.accepted


def _equal(first: Any, second: Any) -> bool:
    """As `==`, but a NaN equals a NaN."""
    return bool(first == second) or ("nan" in repr(first) and repr(first) == repr(second))
