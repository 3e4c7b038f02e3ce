"""A grammar in Wirth notation, as a tree.

Expressions compare by value. Those in a `Grammar` are at most `MAX_NESTING` deep, so a pass may recurse on one; the
chain of rules that call each other has no such bound.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from combi.errors import Source

MAX_NESTING = 100


@dataclass(frozen=True)
class Literal:
    """`"text"`, which is never empty."""

    text: str


@dataclass(frozen=True)
class Range:
    """`"a" … "z"`: one character, both ends included."""

    low: str
    high: str

    @property
    def regex(self) -> re.Pattern[str]:
        return re.compile(f"[{re.escape(self.low)}-{re.escape(self.high)}]")


@dataclass(frozen=True)
class Pattern:
    """`/regex/`: the one text that `regex.match` finds at a position, which may be empty."""

    regex: re.Pattern[str]


@dataclass(frozen=True)
class Name:
    """A use of a rule. `start` is its offset in the grammar's text."""

    name: str
    start: int = field(default=0, compare=False)


@dataclass(frozen=True)
class Sequence:
    items: tuple[Expression, ...]


@dataclass(frozen=True)
class Choice:
    """With no options, it matches nothing."""

    options: tuple[Expression, ...]


@dataclass(frozen=True)
class Option:
    """`[ item ]`."""

    item: Expression


@dataclass(frozen=True)
class Repetition:
    """`{ item }`."""

    item: Expression


@dataclass(frozen=True)
class Separated:
    r"""`( item \ separator )`, which means `item { separator item }`."""

    item: Expression
    separator: Expression


@dataclass(frozen=True)
class Tagged:
    """`item^tag`. The tag is met when `item` ends, so after any tag inside it."""

    item: Expression
    tag: str


@dataclass(frozen=True)
class Remark:
    """Something that a combi parser does here and the notation cannot say. It matches the empty string."""

    text: str


Terminal: TypeAlias = Literal | Range | Pattern
Expression: TypeAlias = Terminal | Name | Sequence | Choice | Option | Repetition | Separated | Tagged | Remark

EMPTY = Sequence(())


@dataclass(frozen=True)
class Production:
    """One alternative of the rule `name`. `number` counts from 1 through the whole grammar; `start` is an offset."""

    name: str
    expression: Expression
    number: int
    start: int = field(default=0, compare=False)


@dataclass(frozen=True)
class Grammar:
    """White space is skipped at the start of the input and after each terminal, all of it, as `spaced` does.

    A rule in `tight` is one terminal: nothing is skipped inside it or inside the rules that it calls. If the start
    rule is tight, nothing is skipped at all.
    """

    productions: tuple[Production, ...]
    start: str
    tight: frozenset[str] = frozenset()
    source: Source | None = field(default=None, compare=False)

    @cached_property
    def rules(self) -> dict[str, list[Production]]:
        """Each rule's alternatives, in the order in which they were written."""
        rules: dict[str, list[Production]] = {}
        for production in self.productions:
            rules.setdefault(production.name, []).append(production)
        return rules

    def body(self, name: str) -> Expression:
        return choice(production.expression for production in self.rules[name])


def sequence(items: Iterable[Expression]) -> Expression:
    """`items` in turn, with no sequence directly inside another and none of just one item."""
    flat = tuple(part for item in items for part in (item.items if isinstance(item, Sequence) else (item,)))
    return flat[0] if len(flat) == 1 else Sequence(flat)


def choice(options: Iterable[Expression]) -> Expression:
    listed = tuple(options)
    return listed[0] if len(listed) == 1 else Choice(listed)


def parts(expression: Expression) -> tuple[Expression, ...]:
    match expression:
        case Sequence(inside) | Choice(inside):
            return inside
        case Option(item) | Repetition(item) | Tagged(item):
            return (item,)
        case Separated(item, separator):
            return item, separator
    return ()


def walk(expression: Expression) -> Iterator[Expression]:
    """`expression` and everything inside it, from left to right."""
    pending = [expression]
    while pending:
        yield (current := pending.pop())
        pending += reversed(parts(current))


def nesting(expression: Expression) -> int:
    depth, level = 0, [expression]
    while level:
        depth, level = depth + 1, [part for outer in level for part in parts(outer)]
    return depth
