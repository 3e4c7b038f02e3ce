"""LAMB's syntax tree. A pattern is a tree too: it looks like the expression that would build what it matches."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, ParamSpec, TypeVar

import combi
from combi import ParseError, Source

T = TypeVar("T", bound="Tree")
P = ParamSpec("P")


class Span(NamedTuple):
    """Where a tree was written. The parser does not know the source, so a later stage adds it."""

    start: int
    end: int
    source: Source | None = None

    def error(self, message: str, notes: Iterable[str] = ()) -> ParseError:
        return (self.source or Source("")).error(message, self.start, self.end, notes=notes)


@dataclass(frozen=True, kw_only=True)
class Tree:
    span: Span = field(default=Span(0, 0), compare=False, repr=False)
    # Parentheses matter where a tuple is wanted: there `(x)` is a tuple of one.
    parenthesized: bool = field(default=False, compare=False, repr=False)

    @classmethod
    def at(cls: Callable[P, T], span: combi.Span, /, *fields: P.args, **others: P.kwargs) -> T:
        """The constructor as `combi.node` calls it. `span` is otherwise a keyword, as many trees are never written."""
        return cls(*fields, span=Span(*span), **others)  # type: ignore[arg-type]


@dataclass(frozen=True)
class Constant(Tree):
    value: int | str | bool | None


@dataclass(frozen=True)
class Name(Tree):
    text: str


@dataclass(frozen=True)
class Special(Tree):
    name: str


@dataclass(frozen=True)
class List(Tree):
    items: tuple[Tree, ...]


@dataclass(frozen=True)
class Tuple(Tree):
    items: tuple[Tree, ...]


@dataclass(frozen=True)
class Unary(Tree):
    operator: str
    operand: Tree


@dataclass(frozen=True)
class Binary(Tree):
    operator: str
    left: Tree
    right: Tree


@dataclass(frozen=True)
class Apply(Tree):
    function: Tree
    argument: Tree


@dataclass(frozen=True)
class Is(Tree):
    subject: Tree
    pattern: Tree


@dataclass(frozen=True)
class Conditional(Tree):
    test: Tree
    if_true: Tree
    if_false: Tree


@dataclass(frozen=True)
class Lambda(Tree):
    pattern: Tree
    body: Tree


@dataclass(frozen=True)
class FixedPoint(Tree):
    pattern: Tree
    body: Tree


@dataclass(frozen=True)
class AnyFunction(Tree):
    """The pattern `LAM ? . ?`."""


class Binding(NamedTuple):
    pattern: Tree
    value: Tree


@dataclass(frozen=True)
class Let(Tree):
    """Bindings side by side, which do not see each other."""

    bindings: tuple[Binding, ...]
    body: Tree


@dataclass(frozen=True)
class Define(Tree):
    """Bindings that are mutually recursive."""

    bindings: tuple[Binding, ...]
    body: Tree


@dataclass(frozen=True)
class Case(Tree):
    """The value of the first arm whose pattern matches. Only SCRIPT has syntax for it.

    Written out as LAMB, it calls its subject `alias`, so that must be a name that the arms do not use.
    """

    subject: Tree
    arms: tuple[Binding, ...]
    alias: str = ""


UNDEFINED = Constant(None)

PREFIX_OPERATORS = ("NOT", "NEG", "SIZE", "HEAD", "TAIL", "CONC", "NUMBER", "QUOTE", "TRUTH", "VAL", "OUT")
COMPARISONS = ("EQ", "NE", "LS", "LE", "GR", "GE")
# Tightest first.
INFIX_LEVELS = (
    ("EL",),
    ("MULT", "DIV", "REM"),
    ("PLUS", "MINUS"),
    ("CAT", "AUG", "EXT"),
    ("PRE", "NODE"),
    COMPARISONS,
    ("AND",),
    ("OR",),
    ("CIRC", "STAR"),
)
RIGHT_ASSOCIATIVE = ("PRE", "NODE", "CIRC", "STAR")


def applied(function: Tree, *arguments: Tree) -> Tree:
    for argument in arguments:
        function = Apply(function, argument)
    return function


def node(label: str, children: tuple[Tree, ...]) -> Tree:
    return Binary("NODE", Constant(label), Tuple(children))
