"""Lookahead constraints: what a derivation has assumed about input that is not written yet.

Each says how much some node may consume at some place. To take a second alternative is to assume that the first fails
there, and to end a repetition, that another round fails. A name or a keyword must go on ending where it was meant to,
and so must a gap. Each new terminal is held to the open constraints, so that a clash is found where it can be mended.
Constraints only guide: the parser itself has the last word on a finished sentence.
"""

from __future__ import annotations

from typing import NamedTuple

from combi.analysis.partial import needs_more
from combi.engine.machine import QuietMachine
from combi.grammar import nodes
from combi.grammar.nodes import Context, Data, Node

# A check reads all that was written since the constraint began. So checks are made at doubling ages, up to a limit.
_CHECKED_AGES = (1, 2, 4, 8)

Lengths = tuple[int | None, ...]  # None stands for a failure
FAILS: Lengths = (None,)
CONSUMES_NOTHING: Lengths = (None, 0)
_STOPPED = -1  # the end of a run that a `fix` has stopped, which no constraint allows


class Conflict(Exception):
    """A derivation cannot go on. Its cause arose at the clock time `since`, or no new try can help if that is -1.

    `tries` is how often the node that raises it is worth deriving in all, if that is not the usual number.
    """

    def __init__(self, since: int = -1, tries: int = 0) -> None:
        self.since, self.tries = since, tries


class PartialMachine(QuietMachine):
    """Runs a node on an unfinished sentence. `open_rules` were entered at the same place, so they start as failures."""

    is_final = True  # no further input can change the outcome
    wants_terminal = False  # it has tried to read a terminal after the last one

    def end_of(
        self, node: Node, start: int, skip: nodes.Repeat | None = None, open_rules: tuple[Node, ...] = ()
    ) -> int | None:
        """Where a match ends, or None. What a `spaced` skips at its own end does not count."""
        self.position, self.origin, self.skip, self.open_rules = start, start, skip, open_rules
        try:
            if not self.run(node):
                return _STOPPED if self.halt else None
        except Exception:  # an action has met a piece of a sentence
            self.is_final, self.wants_terminal = False, True
            return None
        return max(start, self.token_end) if isinstance(node, nodes.Spaced) and node.skip else self.position

    def enter_terminal(self, node: nodes.Terminal) -> Node | None:
        self.wants_terminal |= self.position == len(self.data)
        self.is_final = self.is_final and not needs_more(node, self.data, self.position)
        return super().enter_terminal(node)

    def enter_reference(self, node: nodes.Reference) -> Node | None:
        if self.position == self.origin and node in self.open_rules:
            self.resume_from(None)
            return None
        return super().enter_reference(node)


def end_of(node: Node, data: Data, start: int, context: Context) -> int | None:
    """Where a match of `node` at `start` ends, or None."""
    if not isinstance(node, nodes.Terminal):
        end = PartialMachine(data, context).end_of(node, start)
        return None if end == _STOPPED else end
    try:
        matched = node.match(data, start)
    except Exception:  # a predicate has met an item that it was not written for
        return None
    return matched and matched[1]


class Constraint(NamedTuple):
    """At `start`, `node` must consume one of `lengths`. With no `start`, that is where the next terminal begins."""

    node: Node
    lengths: Lengths
    context: Context
    since: int  # the derivation's clock when it was made
    start: int | None = None
    skip: nodes.Repeat | None = None
    open_rules: tuple[Node, ...] = ()
    may_wait: bool = False  # it may be untrue for now, if more input could make it true
    age: int = 1  # in terminals

    def after(self, data: Data, position: int, *, is_tight: bool, is_whole: bool) -> Constraint | None:
        """What is left of it once a terminal is written at `position`. Raises `Conflict` if that breaks it.

        `is_tight` says that no gap can follow the terminal, and `is_whole` that nothing can.
        """
        if self.may_wait and self.age not in _CHECKED_AGES and not is_whole:
            return self._replace(age=self.age + 1)
        start = position if self.start is None else self.start
        if isinstance(self.node, nodes.Terminal) and not self.may_wait:  # the usual case, which needs no machine
            end, is_final = end_of(self.node, data, start, self.context), not needs_more(self.node, data, start)
            may_change = False
        else:
            run = PartialMachine(data, self.context)
            end, is_final = run.end_of(self.node, start, self.skip, self.open_rules), run.is_final
            may_change = self.may_wait and not is_whole and (not is_final if is_tight else run.wants_terminal)
        if (end if end is None else end - start) not in self.lengths and not may_change:
            raise Conflict(self.since)
        return None if is_final or self.age == _CHECKED_AGES[-1] else self._replace(start=start, age=self.age + 1)
