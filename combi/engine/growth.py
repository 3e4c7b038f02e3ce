"""The bookkeeping of left recursion, which both engines share so that a parse can pass from one to the other.

A rule that calls itself where it began gets its *seed*: at first a failure, then the rule's previous result. The body
runs again for as long as the result grows.

In a cycle such as `call = head "()"; head = call | head "." name`, entered at `call`, the inner `head` would take the
seed of `call` every time and never reach its own second alternative. So a rule that an outer seed has fed also tries to
grow, and to it a seed that it has already matched or outgrown is a failure.
"""

from __future__ import annotations

from typing import Any

from combi.grammar.nodes import Context, Node, Reference

Outcome = tuple[Any, int, Context, int]  # a value, and the position, context and tail after it


class Attempt:
    """One run of a rule's body at one position. `outer` is the attempt that was open when it began."""

    __slots__ = ("may_grow", "outer", "position", "recursed", "rule", "seed", "skip")

    def __init__(self, rule: Reference, skip: Node | None, position: int, seed: Outcome | None, outer: Attempt | None):
        self.rule = rule
        self.skip = skip
        self.position = position
        self.seed = seed
        self.outer = outer
        self.recursed = self.may_grow = False

    def grew_to(self, end: int) -> bool:
        """Whether a result that ends at `end` improves on the seed."""
        return self.seed is not None and self.recursed and end > self.seed[1]


class Cycles(dict[Node, set[Node]]):
    """For each rule, the other rules that it has been seen to share a left-recursive cycle with."""

    def find(self, innermost: Attempt | None, rule: Reference, skip: Node | None, position: int) -> Attempt | None:
        """An attempt whose seed answers a call of `rule` at `position`, if that call is left-recursive."""
        between: list[Attempt] = []
        attempt = innermost
        while attempt is not None and attempt.position == position:
            if attempt.rule is rule and attempt.skip is skip:
                attempt.recursed = attempt.may_grow = True
                return self.through(between, attempt) if between else attempt
            between.append(attempt)
            attempt = attempt.outer
        return None

    def through(self, between: list[Attempt], repeated: Attempt) -> Attempt:
        members = {repeated.rule, *(attempt.rule for attempt in between)}
        for member in members:
            self.setdefault(member, set()).update(members)
        if repeated.seed and (end := repeated.seed[1]) > repeated.position:
            if any(attempt.seed and attempt.seed[1] >= end for attempt in between):
                return Attempt(repeated.rule, repeated.skip, repeated.position, None, None)
            for attempt in between:
                attempt.may_grow = True
        return repeated

    def anchor(self, innermost: Attempt | None, node: Node, position: int) -> Attempt | None:
        """The attempt outside which a result of `node` at `position` may not hold, as it may rest on a seed."""
        attempt = innermost
        partners = self.get(node, ())
        while attempt is not None and attempt.position == position:
            if type(node) is not Reference or attempt.rule in partners:
                return innermost
            attempt = attempt.outer
        return None
