"""The primitive parsers, and the combinators that are not operators."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from funcparserlib import parser as original
from funcparserlib.lexer import Token

from combi.funcparserlib.graph import UNDEFINED, Either, Finished, Item, equals, has_type
from combi.funcparserlib.parser import Parser, _IgnoredParser, cell_of, make, owning
from combi.grammar import nodes

A = TypeVar("A")
B = TypeVar("B")

finished: Parser[Any, None] = owning(Finished, "end of input")
"""Matches at the end of the input."""


def some(pred: Callable[[A], object]) -> Parser[A, A]:
    """Match one item for which `pred` is true, and yield it.

    >>> some(str.isupper).parse("Q")
    'Q'
    """
    return owning(partial(Item, pred), "some(...)")


def a(value: A) -> Parser[A, A]:
    """Match one item equal to `value`, and yield the item.

    >>> a("x").parse("y")
    Traceback (most recent call last):
    funcparserlib.parser.NoParseError: got unexpected token: 'y', expected: 'x'
    """
    return owning(partial(Item, partial(equals, value)), repr(getattr(value, "name", value)))


def tok(type: str, value: str | None = None) -> Parser[Token, str]:
    """Match one token of this type, and with this text if `value` is given, and yield its text.

    >>> (tok("op", "-") + tok("int")).parse([Token("op", "-"), Token("int", "1")])
    ('-', '1')
    """
    test = partial(has_type, type) if value is None else partial(equals, Token(type, value))
    name = type if value is None else repr(value)
    # Errors name the parser of the whole token, so naming the one returned here does not change them.
    return make(Parser, Item(test, owning(partial(Item, test), name), unwrap=True), name)


def pure(x: A) -> Parser[Any, A]:
    """Consume nothing and yield `x`.

    >>> pure(1).parse("")
    1
    """
    return make(Parser, nodes.Succeed(x), f"(pure {x!r})")


def maybe(p: original.Parser[A, B]) -> Parser[A, B | None]:
    """Match `p` if it is there; otherwise consume nothing and yield None.

    >>> (maybe(a("-")) + a("1")).parse("1")
    (None, '1')
    """
    return owning(partial(Either, (cell_of(p), nodes.Succeed(None))), f"[ {p.name} ]")


def many(p: original.Parser[A, B]) -> Parser[A, list[B]]:
    """Match `p` as often as possible, and yield a list. A round that consumes nothing ends it.

    >>> many(a("x")).parse("xxy")
    ['x', 'x']
    """
    return make(Parser, nodes.Repeat(cell_of(p)), f"{{ {p.name} }}")


def oneplus(p: original.Parser[A, B]) -> Parser[A, list[B]]:
    """Match `p` as `many` does, but at least once.

    >>> oneplus(a("x")).parse("")
    Traceback (most recent call last):
    funcparserlib.parser.NoParseError: got unexpected end of input, expected: 'x'
    """
    return make(Parser, nodes.Repeat(cell_of(p), min=1), f"({p.name}, {{ {p.name} }})")


def skip(p: original.Parser[A, Any]) -> _IgnoredParser[A]:
    """Match `p`, and leave its value out of a sum. The same as `-p`.

    >>> (skip(a("(")) + a("x") + skip(a(")"))).parse("(x)")
    'x'
    """
    return _IgnoredParser(p)


def forward_decl() -> Parser[Any, Any]:
    """A parser to use now and `define` later. It may be left-recursive.

    >>> chain = forward_decl()
    >>> chain.define((chain + a("x") >> list) | a("x"))
    >>> chain.parse("xxx")
    [['x', 'x'], 'x']
    """
    return make(Parser, UNDEFINED, "forward_decl()")


def with_forward_decls(suspension: Callable[[], original.Parser[A, B]]) -> Parser[A, B]:
    """The parser that `suspension` returns each time it is run. funcparserlib deprecates this."""
    warnings.warn("with_forward_decls is deprecated: use forward_decl() and define()", DeprecationWarning, stacklevel=2)
    return Parser(lambda tokens, state: suspension().run(tokens, state))
