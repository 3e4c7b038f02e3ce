"""The compiler's form of a grammar: procedures, each of which becomes a Python function.

A procedure's body is a tree, shallow enough to recurse on. It is made of grammar nodes and the ones below, and has no
`Reference`, `Named`, `Spaced` or `Fold`: skipping is spelt out, and all sharing and recursion go through `Call`.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple

from combi.grammar import nodes
from combi.grammar.firsts import NOTHING, Firsts
from combi.grammar.graph import children, postorder
from combi.grammar.nodes import Node, Wrapper, node_type

# Tokens are sure to have a `type` and a `value`, and plain items to have neither, which makes both quicker to read.
Kind = Literal["text", "bytes", "tokens", "plain", "items"]


class Target(NamedTuple):
    """The kind of input to compile for. With `open_ended`, more of it may follow, so reaching its end raises."""

    kind: Kind
    open_ended: bool = False

    @property
    def textual(self) -> bool:
        return self.kind in ("text", "bytes")


class Origin(NamedTuple):
    """What the machine runs in place of a procedure, when the input is too deep for Python's stack."""

    node: Node
    skip: nodes.Repeat | None


class Procedure:
    def __init__(self, name: str, origin: Origin | None, body: Node | None = None) -> None:
        self.name = name
        self.origins = [origin] if origin else []  # one for each `level` that it can be called with
        self.body = body or nodes.Choice(())
        self.firsts = NOTHING
        self.writes: frozenset[str] = frozenset()  # which of "context" and "tail" it may change
        self.grows = False  # left-recursive, in a way that is no plain loop
        self.memoized = False
        self._listed: tuple[Node | None, list[Procedure]] = None, []

    @property
    def callees(self) -> list[Procedure]:
        if self._listed[0] is not self.body:
            self._listed = self.body, callees(self.body)
        return self._listed[1]

    @property
    def is_rule(self) -> bool:
        return any(isinstance(origin.node, nodes.Reference) for origin in self.origins)


@node_type
class Call(Node):
    procedure: Procedure
    level: int = 0


@node_type
class Skip(Wrapper):
    """What `spaced` skips, and the same as one regex if there is one. Its value is never built."""

    item: Node
    regex: re.Pattern[Any] | None = None


class PlainSkip(Skip):
    """A skip of one terminal. One follows every terminal, and no pass has anything to do inside it."""

    parts = ()


@node_type
class Marked(Wrapper):
    """If `item` consumes anything, the tail (where a span ends) moves to its end, or to the end of `group`."""

    item: Node
    group: int | None = None


@node_type
class Continue(Wrapper):
    """A `Bind`, with the skip that applies to the parser that it returns."""

    item: Node
    continuation: Callable[[Any], Node]
    skip: nodes.Repeat | None


class Outgrown(Node):
    """Ends an alternative of a growing rule, and fails if that is one to pass over."""


class Held(Node):
    """Consumes nothing, and yields a value that the `Let` or `Loop` which owns this very node has put by."""


@node_type
class Let(Node):
    """Matches `items`, holding each value in its slot unless that is None, and then `body`."""

    parts = ("items", "body")
    items: tuple[Node, ...]
    slots: tuple[Held | None, ...]
    body: Node


@node_type
class Loop(Node):
    """Matches `first`, then `step` repeatedly or at most `once`, with the latest value in `slot`."""

    parts = ("first", "step")
    first: Node
    slot: Held
    step: Node
    once: bool = False


@node_type
class Exit(Wrapper):
    """Returns from the procedure after `item`, if it was called for `level` or if no operator in `rest` follows."""

    item: Node
    level: int
    rest: Firsts


@node_type
class Match(Node):
    """Matches a fused regex. The `Group` and `Switch` nodes after it read the result."""

    regex: re.Pattern[Any]
    firsts: Firsts
    straight: bool  # it has no `Switch`


@node_type
class Group(Node):
    number: int


@node_type
class Switch(Node):
    """The first option whose group took part in the match, or else the last option, which may be any node."""

    parts = ("options",)
    groups: tuple[int, ...]
    options: tuple[Node, ...]
    last_group: int  # the highest in any option


def subtree(node: Node) -> Iterator[Node]:
    """`node` and everything under it, once for each place where it stands."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        if node.parts:
            pending += children(node)


def size(node: Node) -> int:
    return sum(1 for _ in subtree(node))


def callees(node: Node) -> list[Procedure]:
    return [call.procedure for call in subtree(node) if type(call) is Call]


def procedures(root: Procedure) -> list[Procedure]:
    """The procedures in use, each after those that it calls, recursion aside."""
    return postorder([root], lambda procedure: procedure.callees)
