"""A grammar as a tree, whichever notation it was written in.

Expressions compare by value. Those in a `Grammar` are at most `MAX_NESTING` deep, so a pass may recurse on one; the
chain of rules that call each other has no such bound.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

from combi.errors import Source
from combi.grammar.graph import postorder

MAX_NESTING = 100
MAX_COPIES = 100_000  # the most parts that the counts of a grammar may add when they are written out


@dataclass(frozen=True)
class Literal:
    """`"text"`, which is never empty; or `%i"text"`, which matches in any letter case."""

    text: str
    ignore_case: bool = False

    @property
    def regex(self) -> re.Pattern[str]:
        # Without re.ASCII, "k" would match the kelvin sign.
        flags = re.IGNORECASE | (re.ASCII if self.text.isascii() else 0)
        return re.compile(re.escape(self.text), flags if self.ignore_case else 0)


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
class Prose(Name):
    """`<words>` or `? words ?`: a description for people, and so the use of a rule that nothing defines."""


@dataclass(frozen=True)
class Sequence:
    items: tuple[Expression, ...]


@dataclass(frozen=True)
class Difference(Sequence):
    """`a - b`: a text that the one item matches and `excluded` does not. An automaton sees only the item."""

    excluded: Expression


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
    """`{ item }`; or, with bounds, `2 … 5 * item`."""

    __match_args__ = ("item", "least", "most")

    item: Expression
    least: int = field(default=0, kw_only=True)
    most: int | None = field(default=None, kw_only=True)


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
    """One alternative of the rule `name`. `number` counts from 1 through the whole grammar.

    `start` is an offset in `source`, which is not the grammar's own if the rule came from an option.
    """

    name: str
    expression: Expression
    number: int
    start: int = field(default=0, compare=False)
    source: Source | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Grammar:
    """White space is skipped at the start of the input and after each terminal, all of it, as `spaced` does.

    A rule in `tight` is one terminal: nothing is skipped inside it or inside the rules that it calls. If the start
    rule is tight, nothing is skipped at all. The rules in `skip` are skipped as white space is.

    With `keywords`, the terminals outside tight rules are read as a lexer would read them: see `tokens.py`.
    """

    productions: tuple[Production, ...]
    start: str
    tight: frozenset[str] = frozenset()
    source: Source | None = field(default=None, compare=False)
    skip: tuple[str, ...] = ()
    keywords: bool = False
    notation: str = field(default="wirth", compare=False)

    @cached_property
    def rules(self) -> dict[str, list[Production]]:
        """Each rule's alternatives, in the order in which they were written."""
        rules: dict[str, list[Production]] = {}
        for production in self.productions:
            rules.setdefault(production.name, []).append(production)
        return rules

    def body(self, name: str) -> Expression:
        return choice(production.expression for production in self.rules[name])

    def uses(self, name: str) -> list[str]:
        """The names in the rule `name`. A rule that is not defined has none."""
        inside = (part for production in self.rules.get(name, ()) for part in walk(production.expression))
        return [part.name for part in inside if isinstance(part, Name)]

    @cached_property
    def reachable(self) -> set[str]:
        return set(postorder([self.start, *self.skip], self.uses))

    def expressions(self) -> Iterator[Expression]:
        """Every part of every rule that a parse can reach."""
        return (part for each in self.productions if each.name in self.reachable for part in walk(each.expression))

    def with_productions(self, productions: Iterable[Production]) -> Grammar:
        """The grammar with other productions, numbered afresh."""
        numbered = (replace(each, number=number) for number, each in enumerate(productions, 1))
        return replace(self, productions=tuple(numbered))

    def rewritten(self, rewrite: Callable[[Expression], Expression]) -> Grammar:
        """The grammar with each expression passed through `rewrite`, from the inside out."""
        productions = (replace(each, expression=rewritten(each.expression, rewrite)) for each in self.productions)
        return replace(self, productions=tuple(productions))


def sequence(items: Iterable[Expression]) -> Expression:
    """`items` in turn, with no sequence directly inside another and none of just one item."""
    flat = tuple(part for item in items for part in (item.items if type(item) is Sequence else (item,)))
    return flat[0] if len(flat) == 1 else Sequence(flat)


def choice(options: Iterable[Expression]) -> Expression:
    listed = tuple(options)
    return listed[0] if len(listed) == 1 else Choice(listed)


def repeated(item: Expression, least: int, most: int | None) -> Expression:
    """`item` from `least` to `most` times, in the plainest form that says so."""
    if most == 0:
        return EMPTY
    if most == 1:
        return item if least else Option(item)
    return Repetition(item, least=least, most=most)


def difference(item: Expression, excluded: Expression | None) -> Expression:
    return item if excluded is None else Difference((item,), excluded)


def parts(expression: Expression) -> tuple[Expression, ...]:
    match expression:
        case Difference(items, excluded):
            return *items, excluded
        case Sequence(inside) | Choice(inside):
            return inside
        case Option(item) | Repetition(item) | Tagged(item):
            return (item,)
        case Separated(item, separator):
            return item, separator
    return ()


def rewritten(expression: Expression, rewrite: Callable[[Expression], Expression]) -> Expression:
    inside = [rewritten(part, rewrite) for part in parts(expression)]
    match expression:
        case Difference():
            expression = difference(*inside)
        case Sequence() | Choice():
            expression = type(expression)(tuple(inside))
        case Option() | Repetition() | Tagged():
            expression = replace(expression, item=inside[0])
        case Separated():
            expression = Separated(*inside)
    return rewrite(expression)


def walk(expression: Expression) -> Iterator[Expression]:
    """`expression` and everything inside it, from left to right."""
    pending = [expression]
    while pending:
        yield (current := pending.pop())
        pending += reversed(parts(current))


def written_out_size(expression: Expression) -> int:
    """How many parts `expression` would have if each count were written as so many copies."""
    copies = max(expression.least, expression.most or 1) if isinstance(expression, Repetition) else 1
    return 1 + copies * sum(map(written_out_size, parts(expression)))


def nesting(expression: Expression) -> int:
    depth, level = 0, [expression]
    while level:
        depth, level = depth + 1, [part for outer in level for part in parts(outer)]
    return depth
