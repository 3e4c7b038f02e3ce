"""`Parser` and its operators. It extends funcparserlib's class, which words the errors and makes the two mix."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Self, TypeVar, overload

from funcparserlib import parser as original
from funcparserlib.parser import State

from combi.funcparserlib import machine
from combi.funcparserlib.graph import Cell, Either, Function, Pair, RunFunction
from combi.funcparserlib.running import Accelerator
from combi.funcparserlib.values import _Ignored, ignored
from combi.grammar import nodes
from combi.grammar.nodes import Data, Node

A = TypeVar("A")
B = TypeVar("B")
C = TypeVar("C")
P = TypeVar("P", bound="Parser[Any, Any]")


class Parser(original.Parser[A, B]):
    """A parser of items of type `A` that yields a `B`. It can wrap a function of the tokens and a `State`.

    >>> @Parser
    ... def position(tokens, state):
    ...     return state.pos, state
    >>> from combi.funcparserlib import a
    >>> (a("x") + position).parse("x")
    ('x', 1)
    """

    _cell: Cell | None = None  # a subclass that overrides `__init__` and `run` has none
    _accelerator: Accelerator | None = None

    def __init__(self, p: original.Parser[A, B] | RunFunction) -> None:
        self._cell = Cell(_definition_of(p))
        self.name = _name_of(p)

    def named(self, name: str) -> Self:
        """Give this very parser the name that errors call it by, and return it.

        >>> from combi.funcparserlib import some
        >>> some(str.isdigit).named("digit").parse("x")
        Traceback (most recent call last):
        funcparserlib.parser.NoParseError: got unexpected token: 'x', expected: digit
        """
        self.name = name
        if self._cell:
            self._cell.name = name
        return self

    def define(self, p: original.Parser[A, B] | RunFunction) -> None:
        """Make this parser match what `p` does, wherever it is used, and take `p`'s name.

        >>> from combi.funcparserlib import a, forward_decl
        >>> letter = forward_decl()
        >>> letter.define(a("x"))
        >>> letter.name
        "'x'"
        """
        definition = _definition_of(p)
        self._cell = self._cell or Cell(definition)
        self._cell.define(definition)
        self.name = _name_of(p)

    def run(self, tokens: Sequence[A], s: State) -> tuple[B, State]:
        """Match from the state `s`, and return the value and the state after it. This is never compiled.

        >>> from combi.funcparserlib import a
        >>> a("y").run("xyz", State(1, 1))
        ('y', State(2, 2))
        """
        if self._cell is None:
            return super().run(tokens, s)
        return machine.run(self._cell.item, tokens, s)

    def parse(self, tokens: Sequence[A]) -> B:
        """Match at the start of `tokens`, not necessarily to their end, and return the value.

        >>> from combi.funcparserlib import a
        >>> a("x").parse("xyz")
        'x'
        """
        self._accelerator = self._accelerator or Accelerator(cell_of(self))
        return self._accelerator.parse(tokens, super().parse)  # type: ignore[no-any-return]

    @overload  # type: ignore[override]
    def __add__(self, other: original._IgnoredParser[A]) -> Parser[A, B]: ...  # type: ignore[overload-overlap]
    @overload
    def __add__(self, other: original.Parser[A, C]) -> _TupleParser[A, tuple[B, C]]: ...
    def __add__(self, other: original.Parser[A, Any]) -> Parser[A, Any]:
        items, name = (cell_of(self), cell_of(other)), f"({self.name}, {other.name})"
        if isinstance(other, original._IgnoredParser):
            return make(Parser, Pair(items, keep=0), name)
        return make(_TupleParser, Pair(items), name)

    def __or__(self, other: original.Parser[A, C]) -> Parser[A, B | C]:
        options = (cell_of(self), cell_of(other))
        return owning(partial(Either, options), f"{self.name} or {other.name}")

    def __rshift__(self, f: Callable[[B], C]) -> Parser[A, C]:
        return make(Parser, nodes.Apply(cell_of(self), f), self.name)

    def __neg__(self) -> _IgnoredParser[A]:
        return _IgnoredParser(self)

    def bind(self, f: Callable[[B], original.Parser[A, C]]) -> Parser[A, C]:
        """Match this parser, then the parser `f(value)`, and yield the second value.

        >>> from combi.funcparserlib import a, some
        >>> some(str.isalpha).bind(a).parse("xx")
        'x'
        """
        return make(Parser, nodes.Bind(cell_of(self), partial(_continue_with, f)), f"({self.name} >>=)")


class _TupleParser(Parser[A, B]):
    """A sum, which a further `+` makes longer."""

    if TYPE_CHECKING:

        @overload  # type: ignore[override]
        def __add__(self, other: original._IgnoredParser[A]) -> _TupleParser[A, B]: ...
        @overload
        def __add__(self, other: original.Parser[A, Any]) -> Parser[A, Any]: ...
        def __add__(self, other: original.Parser[A, Any]) -> Parser[A, Any]: ...


class _IgnoredParser(Parser[A, _Ignored], original._IgnoredParser[A]):
    """A parser whose value `+` leaves out."""

    def __init__(self, p: original.Parser[A, Any] | RunFunction) -> None:
        self._cell = Cell(nodes.Apply(_definition_of(p), ignored))
        self.name = _name_of(p)

    @overload  # type: ignore[override]
    def __add__(self, other: original._IgnoredParser[A]) -> _IgnoredParser[A]: ...
    @overload
    def __add__(self, other: original.Parser[A, C]) -> Parser[A, C]: ...
    def __add__(self, other: original.Parser[A, Any]) -> Parser[A, Any]:
        both = make(Parser, Pair((cell_of(self), cell_of(other)), keep=1), f"({self.name}, {other.name})")
        return _IgnoredParser(both) if isinstance(other, original._IgnoredParser) else both


def make(kind: type[P], node: Node, name: str) -> P:
    parser = object.__new__(kind)
    parser._cell, parser.name = Cell(node), name
    return parser


def owning(build: Callable[[Any], Node], name: str) -> Parser[Any, Any]:
    """A parser whose node is built from the parser itself, for errors to name."""
    parser: Parser[Any, Any] = object.__new__(Parser)
    parser._cell, parser.name = Cell(build(parser)), name
    return parser


def cell_of(parser: Any) -> Cell:
    """What stands for `parser` in a grammar. Anything with a `run`, such as funcparserlib's own parsers, will do."""
    if isinstance(parser, Parser) and parser._cell:
        return parser._cell
    if not hasattr(parser, "run"):
        raise TypeError(f"expected a parser, not {parser!r:.60}: use a(...) for an item, or pure(...) for a value")
    return Cell(Function(partial(_run, parser)))


def _run(parser: Any, tokens: Data, state: State) -> Any:
    return parser.run(tokens, state)  # looked up each time, since `define` replaces it


def _definition_of(p: Any) -> Cell:
    if isinstance(p, Parser) and p._cell:
        return p._cell.snapshot()
    return Cell(Function(getattr(p, "run", p)))


def _name_of(p: Any) -> Any:
    return getattr(p, "name", p.__doc__)


def _continue_with(f: Callable[[Any], Any], value: Any) -> Node:
    return cell_of(f(value))
