"""Derives one sentence: the machine run backwards, writing input where that would read it.

`derive_x(node)` writes input for a node of type X and returns the value that parsing it would give, which is what
`where`, `bind` and `update` need. Each is a coroutine, so one that has no child to yield says `yield from ()`.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from combi.analysis.lengths import ITEM
from combi.engine.machine import Methods
from combi.generation.choices import SIMPLEST, Choices, another_round
from combi.generation.claims import Conflict
from combi.generation.search import CHOICE, OWN_TRIES, ROUND, TRY, Search, Steps
from combi.grammar import nodes
from combi.grammar.graph import body_of
from combi.grammar.nodes import Data, Node

_TRIES, _FILTER_TRIES = 8, 150
_SPENT = 0.05  # the vigor below which a sentence has no room left
_USUAL_LENGTH, LONGEST = 300, 20_000  # in items: for what a `bind` asks for, and for any shortest sentence


class Derivation(Search):
    def derive(self, node: Node) -> Steps:
        if self.page.route and self.page.is_on_route(node):
            self.page = self.page.passing(node)
        steps: Steps = _METHODS[type(node)](self, node)
        return steps

    def derive_terminal(self, node: nodes.Terminal) -> Steps:
        yield from ()
        vocabulary = self.plan.vocabulary
        if isinstance(node, nodes.Literal | nodes.One | nodes.End):
            return self.write(node, lambda choices: vocabulary.spell(node, choices), 1)
        if (override := self.plan.override_for(node)) is not None:
            return self.overridden(node, override)

        def spell(choices: Choices) -> tuple[Data, Data]:
            if not isinstance(node, nodes.Pattern | nodes.TokenOf):
                return vocabulary.spell(node, choices)
            if not choices.chance(0.92):
                return vocabulary.spell(node, SIMPLEST)
            piece = self.familiar(node, choices)
            return vocabulary.spell(node, choices) if piece is None else (piece, vocabulary.empty)

        return self.write(node, spell, 40)

    def overridden(self, node: Node, override: Callable[[Choices], Data]) -> Any:
        whole = node if self.skip is None or isinstance(node, nodes.Terminal) else nodes.Spaced(node, self.skip)
        try:
            value = self.write(whole, lambda choices: (override(choices), self.plan.vocabulary.empty), 20)
        except Conflict:
            self.plan.note(node, passed=False)
            raise
        self.plan.note(node, passed=True)
        return value

    def derive_node(self, node: nodes.Fail | nodes.Succeed | nodes.ReadContext) -> Steps:
        yield from ()
        if isinstance(node, nodes.Fail):
            raise Conflict
        return node.value if isinstance(node, nodes.Succeed) else self.page.context

    # Sequences, choices and repetitions

    def derive_sequence(self, node: nodes.Sequence) -> Steps:
        def steps() -> Steps:
            values = []
            for item in node.items:
                values.append((yield item))
            return tuple(values) if node.keep is None else values[node.keep]

        return self.retrying(steps, _TRIES)

    def option(self, options: tuple[Node, ...], index: int) -> Steps:
        chosen = options[index]
        if rivals := tuple(option for option in options[:index] if not _exclude_each_other(option, chosen)):
            self.claim(nodes.Choice(rivals), may_be_empty=self.measures[chosen].cost < ITEM)
        return (yield chosen)

    def derive_choice(self, node: nodes.Choice) -> Steps:
        return self.attempt(self.choose(node.options, *self.measures.options_of(node)), CHOICE + len(node.options))

    def choose(self, options: tuple[Node, ...], order: list[int], flat: list[int], growing: list[int]) -> Steps:
        choices = None
        if len(order) < 2:
            first = 0
        elif self.page.route and (lures := [index for index in order if self.page.is_on_route(options[index])]):
            first = order.index(lures[0])
        elif growing and self.choices.chance(
            self.vigor() * (1.2 if self.lean else 0.5 + 0.7 * len(growing) / len(order))
        ):
            first = order.index(self.choices.among(growing))
        else:
            # A rare 0 takes the shortest input with no further choices, so a shrinker gets there in one step.
            share = 1 + 12 // len(flat)
            pick = self.choices.pick(1 + share * len(flat))
            first, choices = (order.index(flat[(pick - 1) // share]), None) if pick else (0, SIMPLEST)
        since = -1
        for index in (order[first:] + order[:first])[:_TRIES]:
            if index in growing and index != order[first] and self.vigor() < _SPENT:
                continue  # to dodge a conflict by nesting deeper and deeper would never end
            try:
                return (yield from self.attempt(self.option(options, index), TRY, choices, index in growing))
            except Conflict as conflict:
                since = max(since, conflict.since)
        raise Conflict(since)

    def rounds(self, body: Callable[[int], Steps], more: Callable[[int], bool], nests: bool) -> Steps:
        """Run optional rounds for as long as `more` says. One that ends in a conflict is dropped."""

        def one_round() -> Steps:
            if not more(count):
                return False
            self.level += nests
            self.grown += nests
            yield from body(count)
            return True

        count = failures = 0
        while failures < 2:
            try:
                if not (yield from self.attempt(one_round(), ROUND)):
                    break
                count += 1
            except Conflict:
                failures += 1

    def derive_repeat(self, node: nodes.Repeat) -> Steps:
        values: list[Any] = []
        # A run of characters is small however it turns out. Anything else draws on the sentence's room.
        nests = self.measures[node].nests or self.skip is not None or self.measures[node.item].cost >= 2 * ITEM
        sparse = self.lean and not self.measures[node].nests

        def upcoming() -> Node:
            return node.item if values or node.first is None else node.first

        def more(count: int) -> bool:
            if len(values) == node.max or self.measures[upcoming()].cost > LONGEST * ITEM:
                return False
            if self.page.is_on_route(upcoming()):
                return True
            if sparse:
                return self.choices.chance(0.15)
            if nests:
                return self.choices.chance(self.vigor())
            return len(self.page.data) < _USUAL_LENGTH and another_round(self.choices, count)

        def collect(_: int) -> Steps:
            length = len(self.page.data)
            value = yield upcoming()
            if len(self.page.data) == length and upcoming() is not node.first:
                raise Conflict
            values.append(value)

        while len(values) < node.min:
            values.append((yield upcoming()))
        yield from self.rounds(collect, more, nests)
        if len(values) != node.max:
            self.claim(upcoming(), may_be_empty=True)
        return values

    def derive_fold(self, node: nodes.Fold) -> Steps:
        start = self.clock
        value = yield node.first
        order = self.measures.cheapest_first(node.steps)

        def more(count: int) -> bool:
            return bool(order) and not (count and node.once) and self.choices.chance(0.5 * self.vigor())

        def step(_: int) -> Steps:
            nonlocal value
            function, *operands = yield from self.option(node.steps, self.choices.among(order))
            value = self.call(function, value, *operands, since=start)

        # No claim ends it: where an inner level takes an outer one's operator, the text is still an expression.
        yield from self.rounds(step, more, True)
        return value

    def derive_reference(self, node: nodes.Reference) -> Steps:
        before = self.page
        self.page = before._replace(open_rules=(*before.open_rules, node))
        value = yield body_of(node, self.rule)
        if self.page.open_rules:
            self.page = self.page._replace(open_rules=before.open_rules)
        return value

    # Nodes around one other

    def derive_wrapper(self, node: nodes.Wrapper) -> Steps:
        return (yield node.item)

    def derive_named(self, node: nodes.Named) -> Steps:
        start, before, outer, keep = self.clock, self.page, self.rule, self.plan.keep
        refused = 0

        def kept() -> Steps:
            nonlocal refused
            if refused % 2 and self.plan.route and not before.route:
                self.page = self.page._replace(route=self.plan.route(node, self.choices))
            value = yield node.item
            if keep and not keep(node.name, self.page.text_since(before)):
                refused += 1
                raise Conflict(start)
            if refused and not before.route:
                self.page = self.page._replace(route=())
            return value

        self.rule = node.name
        if (override := self.plan.override_for(node)) is not None:
            value = self.overridden(node, override)
        else:
            value = yield from (self.retrying(kept, _FILTER_TRIES, node) if keep else kept())
        self.rule = outer
        return value

    def derive_apply(self, node: nodes.Apply) -> Steps:
        def act(value: Any) -> Any:
            return self.call(lambda: node.function(*value) if node.spread else node.function(value), since=self.clock)

        def steps() -> Steps:
            return act((yield node.item))

        before = self.page
        value = yield node.item
        try:
            value = act(value)
        except Conflict:  # few actions ever raise, so the first try is spared the cost of retrying
            self.page = before
            return (yield from self.retrying(steps, _FILTER_TRIES // 2, node))
        self.plan.note(node, passed=True)
        return value

    def derive_where(self, node: nodes.Where) -> Steps:
        start = self.clock

        def steps() -> Steps:
            value = yield node.item
            if not self.call(node.predicate, value, since=start):
                raise Conflict(start)
            return value

        return self.retrying(steps, _FILTER_TRIES if self.reads_input(node) else OWN_TRIES, node)

    def derive_bind(self, node: nodes.Bind) -> Steps:
        start, refused = self.clock, 0

        def steps() -> Steps:
            nonlocal refused
            rest = self.call(node.continuation, (yield node.item), since=start)
            # A count in the input may ask for any length. In place of a huge one, look first for a modest one, not 0.
            choosy = refused < _FILTER_TRIES // 3 and self.reads_input(node)
            least, most = (min(refused, 1), _USUAL_LENGTH) if choosy else (0, LONGEST)
            if rest is None or not least * ITEM <= self.measures[rest].cost < (most + 1) * ITEM:
                refused += 1
                raise Conflict(start)
            try:
                return (yield rest)
            except Conflict as conflict:
                raise Conflict(start if conflict.since < 0 else conflict.since) from None

        return self.retrying(steps, _FILTER_TRIES // 2 if self.reads_input(node) else OWN_TRIES, node)

    def reads_input(self, node: nodes.Wrapper) -> bool:
        """False if the value comes from the state alone, so that to try again would change nothing."""
        item = node.item
        while isinstance(item, nodes.Apply):
            item = item.item
        return not isinstance(item, nodes.ReadContext)

    def derive_look(self, node: nodes.Look) -> Steps:
        value = None
        if not node.negate:
            before = self.page
            value = yield node.item
            wish = self.page.text_since(before)
            self.page = before._replace(wish=wish + before.next_wish()[len(wish) :])
        self.claim(node.item, wanted=not node.negate, life=30)
        return value

    def derive_spaced(self, node: nodes.Spaced) -> Steps:
        outer, self.skip = self.skip, node.skip
        self.page = self.page.skipping(node.skip)
        value = yield node.item
        self.skip = outer
        self.page = self.page.skipping(outer)
        return value

    def derive_text(self, node: nodes.Text) -> Steps:
        before = self.page
        yield node.item  # even if a familiar piece replaces it, or a shrinker would take that piece for the simpler
        derived, self.page = self.page, before
        if (piece := self.familiar(node, self.choices)) is not None:
            with suppress(Conflict):
                return self.write(node, lambda _: (piece, piece[:0]), 1)
        self.page = derived
        return self.page.text_since(before)

    def derive_span(self, node: nodes.Span) -> Steps:
        before = self.page
        value = yield node.item
        return node.value_of(value, self.page.data, *self.page.since(before))

    def derive_update(self, node: nodes.Update) -> Steps:
        start = self.clock
        value = yield node.item
        context = self.call(node.function, self.page.context, value, since=start)
        self.page = self.page._replace(context=context or self.page.context)
        return value

    def derive_scoped(self, node: nodes.Scoped) -> Steps:
        context = self.page.context
        value = yield node.item
        self.page = self.page._replace(context=context)
        return value


def _exclude_each_other(first: Node, second: Node) -> bool:
    """A quick look that spares a choice of a thousand words from trying them all."""
    if isinstance(first, nodes.Literal) and isinstance(second, nodes.Literal):
        return any(one != other for one, other in zip(first.text.lower(), second.text.lower(), strict=False))
    return False


_METHODS: dict[type, Callable[[Derivation, Any], Any]] = Methods(Derivation, "derive_")  # type: ignore[arg-type]
