"""Derives one sentence: the machine run backwards, writing input where that would read it.

`derive_x(node)` writes input for a node of type X and returns the value that parsing it would give, which is what
`where`, `bind` and `update` need. It is a coroutine that yields each child and is sent the child's value, so that a
deep grammar needs no deep stack. When it raises `Conflict`, the smallest node around the cause tries again.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from functools import cache
from random import Random
from typing import TYPE_CHECKING, Any

from combi.generation.choices import SIMPLEST, Choices, RandomChoices, another_round
from combi.generation.claims import Conflict, Outlook, Probe, end_of
from combi.generation.measures import ITEM
from combi.generation.page import Page
from combi.grammar import nodes
from combi.grammar.graph import body_of
from combi.grammar.nodes import Context, Data, Node
from combi.results import Spanned

if TYPE_CHECKING:
    from combi.generation.plan import Plan

Steps = Generator[Node, Any, Any]

_DEEPEST = 12  # levels of optional nesting
_OWN_TRIES = 3  # tries made with the caller's choices; later ones take a single seed, however many they are
_TRIES, _FILTER_TRIES = 8, 150
_CLASHES = 3  # spellings of one terminal that may break an earlier claim before the claim is blamed
_USUAL_LENGTH, LONGEST = 300, 20_000  # in items: for what a `bind` asks for, and for any shortest sentence
_ROUND, _LEXEME, _TRY = 1, 2, 3  # labels for groups of choices; a choice node is labelled by its size


class OutOfSteps(Exception):
    """A derivation has gone on for too long, and the next one may be luckier."""


class Derivation:
    """With `tolerant`, an exception from an action is no reason to avoid a sentence."""

    def __init__(self, plan: Plan, choices: Choices, *, tolerant: bool = False) -> None:
        self.plan = plan
        self.measures = plan.measures
        self.tolerant = tolerant
        empty = plan.vocabulary.empty
        self.page = Page(empty, Context(plan.state, {}), empty)
        self.choices = choices
        self.skip: nodes.Repeat | None = None
        self.rule: str | None = None
        self.level = 0  # how many optional parts that can nest are open
        self.room = 1  # about how many such parts the sentence should have
        self.grown = 0
        self.echo: int | None = None  # on a retry, from which terminal on to favour repeats, as a closing tag needs
        self.clock = 0  # counts nodes
        self.work = 0  # counts nodes and spellings

    def run(self, root: Node) -> Data:
        """A sentence of `root`. Raises `Conflict` or `OutOfSteps` if this try comes to nothing."""
        self.room = self.choices.among((3, 6, 12, 24))
        cost = self.measures[root].cost
        limit = 10_000 + 20 * (cost // ITEM) + 2 * (cost % ITEM)
        stack = [self.derive_sentence(root)]
        value: Any = None
        conflict: Conflict | None = None
        try:
            while stack:
                try:
                    node = stack[-1].throw(conflict) if conflict else stack[-1].send(value)
                except StopIteration as finished:
                    value, conflict = finished.value, None
                    stack.pop()
                except Conflict as raised:
                    conflict = raised.with_traceback(None)
                    stack.pop()
                else:
                    self.clock += 1
                    self.work += 1
                    if self.work > limit:
                        raise OutOfSteps
                    stack.append(_method_for(type(node))(self, node))
                    value = conflict = None
        finally:
            for unfinished in reversed(stack):
                unfinished.close()
        if conflict:
            raise conflict
        return value

    def derive_sentence(self, root: Node) -> Steps:
        def whole() -> Steps:
            yield root
            yield nodes.End()
            return self.page.data

        return self.retrying(whole, _OWN_TRIES)

    # Trying again

    def attempt(self, steps: Steps, label: int, choices: Choices | None = None, deeper: bool = False) -> Steps:
        """Run `steps` as one group of choices. After a conflict, everything is as it was."""
        page, skip, rule, outer, level, grown = self.page, self.skip, self.rule, self.choices, self.level, self.grown
        self.level += deeper
        self.grown += deeper
        self.choices = SIMPLEST if self.level > _DEEPEST else choices or outer
        outer.open(label)
        wasted = False
        try:
            return (yield from steps)
        except Conflict:
            self.page, self.skip, self.rule, self.grown, wasted = page, skip, rule, grown, True
            raise
        finally:
            self.choices, self.level = outer, level
            outer.close(wasted=wasted and label == _TRY)

    def sources(self, tries: int) -> Iterator[Choices]:
        """The choices for each try. From the seed 0 the tries start small, so that the first to work is small too."""
        yield from [self.choices] * (1 if self.choices is SIMPLEST else min(tries, _OWN_TRIES))
        if tries > _OWN_TRIES:
            seed = self.choices.pick(1 << 16)
            random = Random(seed)
            for number in range(seed, seed + tries - _OWN_TRIES):
                yield RandomChoices(random, calm=max(0, 7 - number % 12) / 10)

    def retrying(self, steps: Callable[[], Steps], tries: int) -> Steps:
        """Run `steps()` again for as long as it ends in a conflict that it caused itself."""
        start = self.clock
        page, echo = self.page, self.echo
        for number, choices in enumerate(self.sources(tries)):
            if number >= _OWN_TRIES:  # what a lookahead wished for may be just what fails
                self.page = page._replace(wish=page.wish[:0]) if number % 4 > 1 else page
            self.echo = len(page.spans) if number % 2 else echo
            try:
                return (yield from self.attempt(steps(), _TRY, choices))
            except Conflict as conflict:
                self.page = page
                if conflict.since < start:
                    raise
            finally:
                self.echo = echo
        raise Conflict

    def filtering(self, node: Node, steps: Callable[[], Steps], tries: int = _FILTER_TRIES) -> Steps:
        """As `retrying`, for a node that passes only some of what is derived. The plan learns how it fares."""
        try:
            value = yield from self.retrying(steps, tries)
        except Conflict as conflict:
            if conflict.since < 0:
                self.plan.note_failure(node, self.rule)
            raise
        self.plan.note_success(node)
        return value

    def call(self, function: Callable[..., Any], *arguments: Any, since: int) -> Any:
        try:
            return function(*arguments)
        except Exception as error:
            if self.tolerant:
                return None
            self.plan.last_error, self.plan.last_rule = error, self.rule
            raise Conflict(since) from None

    def claim(self, node: Node, *, wanted: bool = False, life: int = 8) -> None:
        if self.plan.ordered:
            page = self.page
            claim = Outlook(node, wanted, self.skip, page.context, page.open_rules, self.clock, life)
            self.page = page._replace(claims=(*page.claims, claim))

    def vigor(self) -> float:
        """The chance of one more optional part that can nest. It falls as the sentence grows, so that it ends."""
        return 0.8 * 0.9**self.level / (1 + (self.grown / self.room) ** 2 + (self.work / 1000) ** 2)

    # Terminals

    def write(self, node: Node, spell: Callable[[Choices], tuple[Data, Data]], tries: int) -> Any:
        """Write a piece from `spell` that `node` matches whole, and return the value of that match."""
        page, empty, choices = self.page, self.plan.vocabulary.empty, self.choices
        gaps = self.plan.gaps(page, choices, isinstance(node, nodes.End))
        wish = page.next_wish()
        since, clashes = -1, 0
        for number, source in enumerate(self.sources(tries + bool(wish))):
            self.work += 1
            source.open(_LEXEME)
            try:
                piece, ahead = spell(source)
                if wish and not number:
                    piece = wish + piece if choices.chance(0.5) else wish
                    piece = piece[: end_of(node, piece, 0, page.context)]
                self.page = page.write(node, piece, ahead, gaps, self.skip, self.clock)
            except Conflict as conflict:
                since = max(since, conflict.since)
                clashes += conflict.since < self.clock - 1
                if clashes == _CLASHES:
                    break
                continue
            finally:
                source.close()
            start = self.page.spans[-1][0]
            if isinstance(node, nodes.Terminal):
                return (node.match(self.page.data + ahead, start) or [empty])[0]
            probe = Probe(self.page.data, page.context)
            probe.matches(node, start)
            self.page = self.page._replace(context=probe.context)
            return probe.value
        raise Conflict(since)

    def familiar(self, node: Node, choices: Choices) -> Data | None:
        """Now and then, a piece for `node` that is in the sentence already, or is close to a word of the grammar."""
        if not choices.chance(0.15 if self.echo is None else 0.6):
            return None
        data, context = self.page.data, self.page.context
        pieces = self.plan.words_for(node)
        if not pieces or choices.chance(0.6):
            starts = [start for start, _ in (self.page.spans[self.echo or 0 :] or self.page.spans)[:60]]
            pieces = [data[start:end] for start in starts if (end := end_of(node, data, start, context))] or pieces
        return choices.among(pieces, plain=0.3) if pieces else None

    def derive_terminal(self, node: nodes.Terminal) -> Steps:
        yield from ()
        vocabulary = self.plan.vocabulary
        if isinstance(node, nodes.Literal | nodes.One | nodes.End):
            return self.write(node, lambda choices: vocabulary.spell(node, choices), 1)
        if (override := self.plan.override_for(node)) is not None:
            return (yield from self.overridden(node, override))

        def spell(choices: Choices) -> tuple[Data, Data]:
            if not isinstance(node, nodes.Pattern | nodes.TokenOf):
                return vocabulary.spell(node, choices)
            if not choices.chance(0.92):
                return vocabulary.spell(node, SIMPLEST)
            piece = self.familiar(node, choices)
            return vocabulary.spell(node, choices) if piece is None else (piece, vocabulary.empty)

        try:
            value = self.write(node, spell, 40)
        except Conflict:
            self.plan.note_failure(node, self.rule)
            raise
        self.plan.note_success(node)
        return value

    def overridden(self, node: Node, override: Callable[[Choices], Data]) -> Steps:
        whole = node if self.skip is None or isinstance(node, nodes.Terminal) else nodes.Spaced(node, self.skip)

        def steps() -> Steps:
            yield from ()
            try:
                return self.write(whole, lambda choices: (override(choices), self.plan.vocabulary.empty), 20)
            except Conflict:
                raise Conflict from None

        return self.filtering(node, steps, 1)

    def derive_node(self, node: Node) -> Steps:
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
        if index:
            self.claim(nodes.Choice(options[:index]))
        return (yield options[index])

    def derive_choice(self, node: nodes.Choice) -> Steps:
        return self.attempt(self.choose(node.options), 4 + len(node.options))

    def choose(self, options: tuple[Node, ...]) -> Steps:
        order = self.measures.cheapest_first(options)
        growing = [index for index in order[1:] if self.measures[options[index]].nests]
        choices = None
        if len(order) < 2:
            first = 0
        elif growing and self.choices.chance(self.vigor() * (0.5 + 0.7 * len(growing) / len(order))):
            first = order.index(self.choices.among(growing))
        else:
            flat = [index for index in order if index == order[0] or not self.measures[options[index]].nests]
            # A rare 0 takes the shortest input with no further choices, so a shrinker gets there in one step.
            share = 1 + 12 // len(flat)
            pick = self.choices.pick(1 + share * len(flat))
            first, choices = (order.index(flat[(pick - 1) // share]), None) if pick else (0, SIMPLEST)
        since = -1
        for index in (order[first:] + order[:first])[:_TRIES]:
            try:
                return (yield from self.attempt(self.option(options, index), _TRY, choices, index in growing))
            except Conflict as conflict:
                since = max(since, conflict.since)
        raise Conflict(since)

    def rounds(self, body: Callable[[int], Steps], more: Callable[[int], bool], nests: bool) -> Steps:
        """Run optional rounds for as long as `more` says, and return how many worked."""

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
                if not (yield from self.attempt(one_round(), _ROUND)):
                    break
                count += 1
            except Conflict:
                failures += 1
        return count

    def derive_repeat(self, node: nodes.Repeat) -> Steps:
        values: list[Any] = []
        # A run of characters is small however it turns out. Anything else draws on the sentence's room.
        nests = self.measures[node].nests or self.skip is not None or self.measures[node.item].cost >= 2 * ITEM

        def upcoming() -> Node:
            return node.item if values or node.first is None else node.first

        def more(count: int) -> bool:
            if len(values) == node.max or self.measures[upcoming()].cost > LONGEST * ITEM:
                return False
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
        if len(values) != node.max and self.measures[upcoming()].cost >= ITEM:
            self.claim(upcoming())
        return values

    def derive_fold(self, node: nodes.Fold) -> Steps:
        start = self.clock
        value = yield node.first
        order = self.measures.cheapest_first(node.steps)

        def more(count: int) -> bool:
            return bool(order) and not (count and node.once) and self.choices.chance(0.5 * self.vigor())

        def step(_: int) -> Steps:
            nonlocal value
            parts = yield from self.option(node.steps, self.choices.among(order))
            value = self.call(lambda: parts[0](value, *parts[1:]), since=start)

        if not (yield from self.rounds(step, more, True)) or not node.once:
            self.claim(nodes.Choice(node.steps))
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

        def kept() -> Steps:
            value = yield node.item
            if keep and not keep(node.name, self.page.data[slice(*self.page.since(before))]):
                raise Conflict(start)
            return value

        self.rule = node.name
        if (override := self.plan.override_for(node)) is not None:
            value = yield from self.overridden(node, override)
        else:
            value = yield from (self.filtering(node, kept) if keep else kept())
        self.rule = outer
        return value

    def derive_apply(self, node: nodes.Apply) -> Steps:
        start = self.clock
        value = yield node.item
        return self.call(lambda: node.function(*value) if node.spread else node.function(value), since=start)

    def derive_where(self, node: nodes.Where) -> Steps:
        start = self.clock

        def steps() -> Steps:
            value = yield node.item
            if not self.call(node.predicate, value, since=start):
                raise Conflict(start)
            return value

        return self.filtering(node, steps, _FILTER_TRIES if self.measures[node].cost >= ITEM else _TRIES)

    def derive_bind(self, node: nodes.Bind) -> Steps:
        start, longest = self.clock, _USUAL_LENGTH

        def steps() -> Steps:
            nonlocal longest
            rest = self.call(node.continuation, (yield node.item), since=start)
            if rest is None or self.measures[rest].cost > longest * ITEM:
                longest = min(LONGEST, longest + longest // 8)
                raise Conflict(start)
            try:
                return (yield rest)
            except Conflict as conflict:
                raise Conflict(start if conflict.since < 0 else conflict.since) from None

        reads_input = self.measures[node.item].cost >= ITEM or self.measures[node.item].nests
        return self.filtering(node, steps, 60) if reads_input else self.retrying(steps, _OWN_TRIES)

    def derive_look(self, node: nodes.Look) -> Steps:
        value = None
        if not node.negate:
            before = self.page
            value = yield node.item
            wish = self.page.data[slice(*self.page.since(before))]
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
        if (piece := self.familiar(node, self.choices)) is not None:
            try:
                return self.write(node, lambda _: (piece, piece[:0]), 1)
            except Conflict:
                pass
        yield node.item
        return self.page.data[slice(*self.page.since(before))]

    def derive_span(self, node: nodes.Span) -> Steps:
        before = self.page
        value = yield node.item
        return Spanned(value, *self.page.since(before))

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


@cache
def _method_for(kind: type) -> Callable[[Derivation, Any], Steps]:
    names = (f"derive_{base.__name__.lower()}" for base in kind.__mro__)
    return next(getattr(Derivation, name) for name in names if hasattr(Derivation, name))  # type: ignore[no-any-return]
