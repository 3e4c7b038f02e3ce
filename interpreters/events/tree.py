"""The trees of conditions and actions. A `span` is the text that an error points at."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

from combi import Span


@dataclass(frozen=True)
class Constant:
    value: Any


@dataclass(frozen=True)
class Name:
    span: Span
    name: str


@dataclass(frozen=True)
class Field:
    span: Span
    owner: Expression
    key: Expression


@dataclass(frozen=True)
class Call:
    """A function or an operator with its operands. Lists and maps are made by the operators `[]` and `{}`."""

    span: Span
    name: str
    operands: tuple[Expression, ...]


Expression: TypeAlias = Constant | Name | Field | Call


@dataclass(frozen=True)
class Assign:
    """`a += b` has the value `a + b`, and `is_compound`."""

    target: Name | Field
    value: Expression
    is_compound: bool = False


@dataclass(frozen=True)
class Output:
    """`print(value)` or `emit(value)`."""

    span: Span
    verb: str
    value: Expression


Action: TypeAlias = Assign | Output


@dataclass(frozen=True)
class Load:
    """At the prompt: replace the engines by those in `files`."""

    files: list[str]


@dataclass(frozen=True)
class Quit:
    """At the prompt: end the session."""
