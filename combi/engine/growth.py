"""The bookkeeping of left recursion, which both engines share so that a parse can pass from one to the other.

A rule that calls itself where it began gets its *seed*: at first a failure, then the rule's previous result. The body
runs again for as long as the result grows.
"""

from __future__ import annotations

from typing import Any

from combi.grammar.nodes import Context, Node, Reference

Outcome = tuple[Any, int, Context, int]  # a value, and the position, context and tail after it


class Attempt:
    """One run of a rule's body at one position. `outer` is the attempt that was open when it began."""

    __slots__ = ("outer", "position", "recursed", "rule", "seed", "skip")

    def __init__(self, rule: Reference, skip: Node | None, position: int, seed: Outcome | None, outer: Attempt | None):
        self.rule = rule
        self.skip = skip
        self.position = position
        self.seed = seed
        self.outer = outer
        self.recursed = False


class Cycles(dict[Node, set[Node]]):
    """For each rule, the other rules that it has been seen to share a left-recursive cycle with."""

    def find(self, innermost: Attempt | None, rule: Reference, skip: Node | None, position: int) -> Attempt | None:
        """The open attempt that a call of `rule` at `position` would repeat, if there is one."""
        between: list[Node] = []
        attempt = innermost
        while attempt is not None and attempt.position == position:
            if attempt.rule is rule and attempt.skip is skip:
                attempt.recursed = True
                if between:
                    for member in (rule, *between):
                        self.setdefault(member, set()).update(between, [rule])
                return attempt
            between.append(attempt.rule)
            attempt = attempt.outer
        return None

    def anchor(self, innermost: Attempt | None, node: Node, position: int) -> Attempt | None:
        """The attempt outside which a result of `node` at `position` may not hold, as it may rest on a seed."""
        attempt = innermost
        partners = self.get(node, ())
        while attempt is not None and attempt.position == position:
            if type(node) is not Reference or attempt.rule in partners:
                return innermost
            attempt = attempt.outer
        return None
