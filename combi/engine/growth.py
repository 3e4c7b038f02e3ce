"""The bookkeeping of left recursion, which both engines share so that a parse can pass from one to the other.

A rule that calls itself where it began gets its *seed*: at first a failure, then the rule's previous result. The body
runs again for as long as the result grows (Warth, Douglass and Millstein, 2008).

In a cycle such as `call = head "()"; head = call | head "." name`, entered at `call`, the inner `head` would take the
seed of `call` every time and never reach its own second alternative. So a rule that takes in an outer seed also tries
to grow, and to it a seed that it has already matched or outgrown is a failure. And while a rule in such a cycle
grows, an alternative of it that does not get past the seed is passed over, or `head = name_or_field | call` would
stop at the name each time.
"""

from __future__ import annotations

from collections import Counter
from functools import cached_property
from typing import Any

from combi.errors import GrammarError
from combi.grammar.graph import wraps
from combi.grammar.nodes import Choice, Context, Node, Reference, Wrapper

Outcome = tuple[Any, int, Context, int]  # a value, and the position, context and end of the last token after it

_MOST_EFFORT = 100_000  # rules that all start with each other are tried in every order


class RuleBody(Wrapper):
    """Tells a machine that takes over inside an open rule that `item` holds alternatives of that rule."""

    def __init__(self, item: Node) -> None:
        self.item = item


def holds_alternatives(node: Node) -> bool:
    """Whether the alternatives of a rule whose body is `node` are to be found inside it."""
    return isinstance(node, Choice) or wraps(node, changes_skipping=False, commits=False)


class Attempt:
    """One run of a rule's body at one position. `outer` is the attempt that was open when it began."""

    __slots__ = ("fed_to", "in_cycle", "outer", "position", "recursed", "rule", "seed")

    def __init__(self, rule: Reference, position: int, outer: Attempt | None):
        self.rule = rule
        self.position = position
        self.outer = outer
        self.seed: Outcome | None = None
        self.recursed = False
        self.fed_to: int | None = None  # the end of the shortest outer seed that has answered a call inside it
        self.in_cycle = False  # with another rule, here; what other input showed must not change how this is read

    def again(self, seed: Outcome) -> Attempt:
        """The next run of the same body."""
        attempt = Attempt(self.rule, self.position, self.outer)
        attempt.seed, attempt.in_cycle = seed, self.in_cycle
        return attempt

    def passes_over(self, end: int) -> bool:
        """Whether an alternative of the rule that ends at `end` counts as having failed."""
        return self.in_cycle and self.seed is not None and end <= self.seed[1]

    def may_grow(self, end: int) -> bool:
        """Whether another run could improve on a result that ends at `end`."""
        return self.recursed or (self.fed_to is not None and end >= self.fed_to)

    def grew_to(self, end: int) -> bool:
        """Whether a result that ends at `end` improves on the seed."""
        return self.seed is not None and self.recursed and end > self.seed[1]


class Cycles(dict[Node, set[Node]]):
    """For each rule, the other rules that it has been seen to share a left-recursive cycle with."""

    @cached_property
    def efforts(self) -> Counter[tuple[int, int]]:
        """For a position and the end of a seed, how often a cycle has come round to that seed."""
        return Counter()

    def find(self, innermost: Attempt | None, rule: Reference, position: int) -> Attempt | None:
        """An attempt whose seed answers a call of `rule` at `position`, if that call is left-recursive."""
        between: list[Attempt] = []
        attempt = innermost
        while attempt is not None and attempt.position == position:
            if attempt.rule is rule:
                attempt.recursed = True
                return self.through(between, attempt) if between else attempt
            between.append(attempt)
            attempt = attempt.outer
        return None

    def through(self, between: list[Attempt], repeated: Attempt) -> Attempt:
        place = (repeated.position, repeated.seed[1] if repeated.seed else -1)
        self.efforts[place] += 1
        if self.efforts[place] > _MOST_EFFORT:
            raise _tangled(self.get(repeated.rule, {repeated.rule}))
        members = {repeated.rule, *(attempt.rule for attempt in between)}
        for member in (repeated, *between):
            member.in_cycle = True
            self.setdefault(member.rule, set()).update(members)
        if repeated.seed and (end := repeated.seed[1]) > repeated.position:
            if any(attempt.seed and attempt.seed[1] >= end for attempt in between):
                return Attempt(repeated.rule, repeated.position, None)
            for attempt in between:
                attempt.fed_to = min(end, attempt.fed_to or end)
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


def _tangled(rules: set[Node]) -> GrammarError:
    names = sorted(repr(name) for rule in rules if (name := getattr(rule, "name", None)))
    return GrammarError(
        f"the rules {', '.join(names) or 'of a left-recursive cycle'} start with each other in too many ways to parse "
        "in good time: let each start only with itself or with a rule that binds tighter"
    )
