"""From funcparserlib's kind of parser to combi's own."""

from __future__ import annotations

from functools import partial
from typing import Any, TypeVar

from funcparserlib import parser as original
from funcparserlib.parser import NoParseError, State

import combi
from combi.funcparserlib.parser import Parser, cell_of
from combi.funcparserlib.translation import Translation
from combi.grammar import nodes
from combi.grammar.nodes import Data, Matched, Node

B = TypeVar("B")


def native(p: Parser[Any, B]) -> combi.Parser[B]:
    """The combi parser behind `p`, as `p` is defined and named now: the same values, with combi's errors and tools.

    >>> from combi.funcparserlib import a, many
    >>> native(-a("(") + many(a("x")) + -a(")")).parse("(xy")
    Traceback (most recent call last):
    combi.errors.ParseError: 1:3: expected ')' or 'x', found 'y'
    ...
    """
    if not isinstance(p, Parser):
        raise TypeError(f"native needs a combi.funcparserlib parser, not {p!r:.60}: use embed for funcparserlib's own")
    return combi.Parser(Translation(cell_of(p), plain_items=True).root)


def embed(p: original.Parser[Any, B]) -> combi.Parser[B]:
    """A combi parser that runs `p`, one of funcparserlib's own parsers. An error is placed where `p` got furthest.

    >>> from funcparserlib.parser import a
    >>> combi.separated(embed(a("x") + a("y")), ",").parse("xy,xy")
    [('x', 'y'), ('x', 'y')]
    """
    if isinstance(p, Parser):
        return native(p)
    if not isinstance(p, original.Parser):
        raise TypeError(f"embed needs a funcparserlib parser, not {p!r:.60}")
    return combi.Parser(nodes.Bind(nodes.Foreign(partial(_advance, p), str(p.name)), _conclude))


def _advance(p: original.Parser[Any, Any], tokens: Data, position: int) -> Matched:
    """Goes as far as `p` does, even if that fails, and yields the node that succeeds or fails there."""
    try:
        value, state = p.run(tokens, State(position, position, None))
    except NoParseError as error:
        # An action may have raised it, with no state or with that of some other input.
        furthest = min(max(position, getattr(error.state, "max", 0)), len(tokens))
        expected = getattr(getattr(error.state, "parser", None), "name", None)
        if expected and error.msg.startswith("got unexpected"):
            return nodes.Named(nodes.Choice(()), str(expected)), furthest
        return nodes.Fail(error.msg), furthest
    return nodes.Succeed(value), state.pos


def _conclude(outcome: Node) -> Node:
    return outcome
