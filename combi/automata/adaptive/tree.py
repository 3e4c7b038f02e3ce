"""An adaptive automaton as it is written, before its names are resolved and its families spelt out."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TypeAlias

from combi import Span


@dataclass(frozen=True)
class Word:
    """A bare name: a state, a token, a variable, a set or a function."""

    span: Span
    name: str


@dataclass(frozen=True)
class CharacterRange:
    """`"a" .. "z"`."""

    first: str
    last: str


# Each operand is added to the set, or after "-" taken from it. It is a set's name, or a list of members.
SetExpression: TypeAlias = list[tuple[str, Word | list[Hashable]]]


Calls: TypeAlias = list[tuple[Word, list[Hashable]]]


@dataclass(frozen=True)
class Rule:
    """A transition, with the sign "?", "-" or "+" in a function. Each side is a stack symbol, a state and a symbol."""

    sign: str
    left: tuple[Hashable, Hashable, Hashable]
    before: Calls
    right: tuple[Hashable, Hashable, Hashable]
    after: Calls


@dataclass(frozen=True)
class Family:
    """`items for variable in values`."""

    items: list[Item]
    variable: Word
    values: SetExpression


Item: TypeAlias = Rule | Family


@dataclass(frozen=True)
class States:
    """`start state` or `final state, state`."""

    keyword: Word
    states: list[Hashable]


@dataclass(frozen=True)
class SetDefinition:
    name: Word
    values: SetExpression


@dataclass(frozen=True)
class FunctionDefinition:
    name: Word
    parameters: list[Word]
    names: list[tuple[Word, bool]]  # each with whether it is a generator
    before: Calls
    items: list[Item]
    after: Calls


Statement: TypeAlias = States | SetDefinition | FunctionDefinition | Item
