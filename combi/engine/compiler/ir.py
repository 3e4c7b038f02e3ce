"""The compiler's intermediate representation: procedures, each of which becomes a Python function.

A procedure's body is a tree, shallow enough to recurse on. It is made of grammar nodes and the ones below, and has no
`Reference`, `Named`, `Spaced`, `Span` or `Fold`. Skipping is spelt out, and sharing and recursion go through `Call`.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from combi.analysis.firsts import NOTHING, Firsts
from combi.analysis.inputs import Kind
from combi.grammar import nodes
from combi.grammar.graph import children, postorder
from combi.grammar.nodes import Node, Wrapper, node_type

_CUTTERS_QUESTIONED = 16  # each takes a walk over the whole program


class Target(NamedTuple):
    """The kind of input to compile for. With `open_ended`, more of it may follow, so reaching its end raises."""

    kind: Kind
    open_ended: bool = False
    ascii: bool = False  # it is text with nothing but ASCII, for which some regexes are far smaller
    streamed: bool = False  # it is a piece of a longer input, from whose start the spans count
    syntax: bool = False  # tokens and rules are logged for a syntax tree; see `engine/syntax_trees.py`
    resumable: bool = False  # the machine may call its rules and repetitions; see `engine/mixed_mode.py`
    portable: bool = False  # the code may be run by another version of Python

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
        self.writes: frozenset[str] = frozenset()  # which of "context" and "token_end" it may change
        self.grows = False  # left-recursive, in a way that is no plain loop
        self.memoized = False
        self.checks_depth = False
        self.is_skip = False  # nothing uses its value
        self.entries: dict[Origin, Procedure] = {}  # of a root: what else may be called from outside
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


class Skip(Call):
    """What `spaced` skips. One follows every terminal, so no pass copies it, and the emitter writes it in place."""


@node_type
class Words(nodes.Terminal):
    """The first of `literals` that matches, as the regex `source`. Yields its text."""

    literals: tuple[nodes.Literal, ...]
    source: str


class Rounds(nodes.Repeat):
    """A repetition that is the whole of a procedure, and that says how far it got if it is interrupted."""


@node_type
class Marked(Wrapper):
    """If `item` consumes anything, `token_end` (where a span ends) moves to its end.

    Once `item` only reads a fused regex, that end is the one of `group`, or the position if that is 0.
    """

    item: Node
    group: int | None = None
    name: str | None = None  # for a syntax tree


@node_type
class Continue(Wrapper):
    """A `Bind`, with the skip that applies to the parser that it returns."""

    inner, reads_value = None, True
    item: Node
    continuation: Callable[[Any], Node]
    skip: nodes.Repeat | None


class Position(Node):
    """Consumes nothing, and yields the position."""


class TokenEnd(Node):
    """Consumes nothing, and yields where the latest `Marked` node ended."""


@node_type
class Formula(nodes.Apply):
    """Yields the Python expression `template`, filled in with the values of `item`, which is a sequence."""

    template: str = ""
    reads_value: bool = False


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
    """Matches `first`, then `step` repeatedly or at most `once`, with the latest value in `slot`.

    `origin`, if it is given, holds the position at which `first` began.
    """

    parts, reads_value = ("first", "step"), True
    first: Node
    slot: Held
    step: Node
    once: bool = False
    origin: Held | None = None


@node_type
class Exit(Wrapper):
    """Returns from the procedure after `item`, if it was called for `level` or if no operator in `rest` follows."""

    reads_value = True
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
    """Yields the text of a group, or with `offset`, where it ends."""

    number: int
    offset: bool = False


@node_type
class Switch(Node):
    """The first option whose group took part in the match, or else the last option, which may be any node."""

    parts = ("options",)
    groups: tuple[int, ...]
    options: tuple[Node, ...]
    last_group: int  # the highest in any option


def subtree(node: Node) -> list[Node]:
    """`node` and everything under it, once for each place where it stands."""
    found = [node]
    for part in found:
        if part.parts:
            found += children(part)
    return found


def size(node: Node) -> int:
    return len(subtree(node))


def callees(node: Node) -> list[Procedure]:
    return [call.procedure for call in subtree(node) if isinstance(call, Call)]


def only_reads_input(node: Node) -> bool:
    """Whether `node` is made of terminals alone, so that it can do nothing but match or fail."""
    return all(
        isinstance(part, nodes.Terminal | nodes.Choice | nodes.Sequence | nodes.Succeed) for part in subtree(node)
    )


def makes_calls(node: Node) -> bool:
    """Whether `node` calls anything but a skip."""
    return any(type(part) is Call for part in subtree(node))


def procedures(root: Procedure) -> list[Procedure]:
    """The procedures in use, each after those that it calls, recursion aside."""
    return postorder([root, *root.entries.values()], lambda procedure: procedure.callees)


def cycle_cutters(every: list[Procedure]) -> set[Procedure]:
    """Some of `procedures(root)` such that every recursion passes through one (a feedback vertex set).

    They are those that a back edge leads to, less any that the others make needless.
    """
    place = {procedure: index for index, procedure in enumerate(every)}
    cutters = {callee for caller in every for callee in caller.callees if place[callee] >= place[caller]}
    for cutter in sorted(cutters, key=place.__getitem__)[:_CUTTERS_QUESTIONED]:
        cutters.remove(cutter)
        if cutter in postorder(cutter.callees, lambda each: () if each in cutters else each.callees):
            cutters.add(cutter)
    return cutters
