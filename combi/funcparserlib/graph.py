"""The nodes that a funcparserlib grammar needs beside combi's own `Apply`, `Bind`, `Reference`, `Repeat` and `Succeed`.

A node's `owner` is the parser that an error names as expected. Its name is read only then, since names can change.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar

from funcparserlib.parser import State

from combi.analysis.associativity import associate_left
from combi.grammar import nodes
from combi.grammar.graph import postorder
from combi.grammar.nodes import Data, Node, node_type

RunFunction = Callable[[Data, State], tuple[Any, State]]


class Cell(nodes.Named):
    """Stands for a parser wherever it is used, so that `define` and `named` can change it there afterwards."""

    # How often a cell has changed after it was translated. A translation holds for as long as this stays the same.
    revision: ClassVar[int] = 0
    translated = False

    def __init__(self, item: Node, name: str = "") -> None:
        self.item, self.name = item, name

    def define(self, definition: Cell) -> None:
        # Any parser may be defined in terms of itself, so each definition is a rule.
        self.item = rule = nodes.Reference()
        rule.body = _leaning_left(rule, definition)
        if self.translated:
            self.translated = False
            Cell.revision += 1

    def snapshot(self) -> Cell:
        """The present definition, which a later one leaves alone. With none yet, whichever comes."""
        return self if self.item is UNDEFINED else Cell(self.item, self.name)

    def __getstate__(self) -> tuple[Any, ...]:
        return self.item, self.name, getattr(self.item, "body", None)  # a `Reference` pickles without its body

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self.item, self.name, body = state
        if isinstance(self.item, nodes.Reference):
            self.item.body = body


@node_type
class Item(Node):
    """One item that passes `test`. Yields the item, or with `unwrap` its `value`."""

    test: Callable[[Any], object]
    owner: Any
    unwrap: bool = False


@node_type
class Finished(Node):
    owner: Any


@node_type
class Function(Node):
    """A parser that is a function of the tokens and a `State`."""

    run: RunFunction


class Pair(nodes.Sequence):
    """Two items. Yields the value of number `keep`, or both `joined`."""


@node_type
class Either(nodes.Choice):
    """Two options."""

    owner: Any


def equals(value: object, item: object) -> object:
    return item == value


def has_type(kind: object, token: Any) -> object:
    return token.type == kind


def _undefined(tokens: Data, state: State) -> tuple[Any, State]:
    # Programs written for funcparserlib expect this type and these words from a rule that was never defined.
    raise NotImplementedError("you must define() a forward_decl somewhere")


class Undefined(Function):
    def __reduce__(self) -> str:
        return "UNDEFINED"


UNDEFINED = Undefined(_undefined)


def alternatives(choice: nodes.Choice) -> list[Node]:
    """The options of a chain of `|`, in order. One that has a name stays whole."""

    def inner(node: Node) -> tuple[Node, ...]:
        unnamed = node.item if isinstance(node, Cell) and not node.name else node
        return unnamed.options if isinstance(unnamed, nodes.Choice) else ()

    return [node for node in postorder(choice.options, inner) if not inner(node)]


def _leaning_left(rule: nodes.Reference, definition: Cell) -> Node:
    choice = definition.item
    if not isinstance(choice, Either):
        return associate_left(rule, definition)
    flat = nodes.Choice(tuple(alternatives(choice)))  # `associate_left` looks only so deep, and `|` nests
    leaning = associate_left(rule, flat)
    return definition if leaning is flat else Cell(Either((leaning, nodes.Choice(())), choice.owner), definition.name)
