"""Grammars that depend on what came before: state, scopes, and rules that the input extends."""

from __future__ import annotations

from functools import partial
from operator import attrgetter
from typing import Any, TypeVar

from combi.grammar import nodes
from combi.grammar.nodes import Context, Node
from combi.parser import Parser, ParserLike, node_of

T = TypeVar("T")
P = TypeVar("P", bound=ParserLike[Any])

_NO_EXTENSION = nodes.Choice(())

state: Parser[Any] = Parser(nodes.Apply(nodes.ReadContext(), attrgetter("state")))
"""Consumes nothing and yields the current state, which starts as the `state` given to `parse`."""


def scoped(parser: ParserLike[T]) -> Parser[T]:
    """Match `parser`, then put the state and the extensions back as they were before it.

    >>> from combi import literal, then
    >>> then(scoped(literal("a").update(lambda old, new: new) >> state), state).parse("a", state="outer")
    ('a', 'outer')
    """
    return Parser(nodes.Scoped(node_of(parser)))


class Extensible(Parser[T]):
    """A rule that the input can add alternatives to. `extensible` makes one.

    >>> isinstance(extensible("hello"), Extensible)
    True
    """

    _node: nodes.Reference

    def extend(self, parser: Parser[P]) -> Parser[P]:
        """Match `parser`, whose value is a parser; from there on, this rule tries that one first.

        Backtracking undoes an extension, and so does the end of `scoped` or of the parse.

        >>> from combi import literal, regex
        >>> word = extensible("hello")
        >>> (word.extend(regex("[a-z]+").apply(literal) << ":") >> word).parse("hi:hi")
        'hi'
        """
        return Parser(nodes.Update(node_of(parser), partial(_add_extension, self._node)))


def extensible(base: ParserLike[T]) -> Extensible[T]:
    """A rule that matches `base`, and whatever `extend` adds to it in the course of a parse.

    >>> extensible("hello").parse("hello")
    'hello'
    """
    rule = nodes.Reference()
    rule.body = nodes.Choice((nodes.Bind(nodes.ReadContext(), partial(_extensions_of, rule)), node_of(base)))
    return Extensible(rule)


def _extensions_of(rule: Node, context: Context) -> Node:
    return context.extensions.get(rule, _NO_EXTENSION)


def _add_extension(rule: Node, context: Context, extension: object) -> Context:
    earlier = context.extensions.get(rule, _NO_EXTENSION)
    assert isinstance(earlier, nodes.Choice)
    options = nodes.Choice((node_of(extension), *earlier.options))
    return context._replace(extensions={**context.extensions, rule: options})
