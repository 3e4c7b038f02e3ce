"""How a derivation runs, tries again, and keeps a sentence to a modest size.

The steps for a node are a coroutine that yields each child and is sent the child's value, so that a deep grammar needs
no deep stack. When steps raise `Conflict`, the smallest node around its cause tries again.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Iterator
from itertools import islice
from random import Random
from typing import TYPE_CHECKING, Any

from combi.analysis.lengths import ITEM
from combi.generation.choices import SIMPLEST, Choices, RandomChoices
from combi.generation.claims import Conflict, Outlook, Probe, end_of
from combi.generation.page import Page
from combi.grammar import nodes
from combi.grammar.nodes import Context, Data, Node

if TYPE_CHECKING:
    from combi.generation.plan import Plan

Steps = Generator[Node, Any, Any]

_DEEPEST = 12  # levels of optional nesting
_BUILDS = [(3, False), (6, False), (12, False), (24, False), (12, True), (24, True)]  # a sentence's room and leanness
OWN_TRIES = 3  # tries made with the caller's choices; later ones take a single seed, however many they are
_CLASHES = 3  # spellings of one terminal that may break an earlier claim before the claim is blamed
LEXEME, TRY, ROUND, CHOICE = range(1, 5)  # labels for groups of choices


class OutOfSteps(Exception):
    """A derivation has gone on for too long, and the next one may be luckier. It holds the name of the open rule."""


class Search(ABC):
    """One try at a sentence. With `tolerant`, an exception from an action is no reason to avoid a sentence."""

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
        self.lean = False  # whether the room is kept for recursion, which long flat parts would otherwise use up
        self.echo: Page | None = None  # where a retry began that favours repeats, such as a closing tag needs
        self.clock = 0  # counts nodes
        self.work = 0  # counts nodes and spellings

    def run(self, root: Node) -> Data:
        """A sentence of `root`. Raises `Conflict` or `OutOfSteps` if this try comes to nothing."""
        self.room, self.lean = self.choices.among(_BUILDS)
        cost = self.measures[root].cost
        limit = 10_000 + 20 * (cost // ITEM) + 2 * (cost % ITEM)
        deepest = 1000 + cost % ITEM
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
                    if self.work > limit or len(stack) > deepest:
                        raise OutOfSteps(self.rule)
                    stack.append(self.derive(node))
                    value = conflict = None
        finally:
            for unfinished in reversed(stack):
                unfinished.close()
        if conflict:
            raise conflict
        return value

    @abstractmethod
    def derive(self, node: Node) -> Steps:
        """The steps that write input for `node`."""

    def derive_sentence(self, root: Node) -> Steps:
        def whole() -> Steps:
            yield root
            yield nodes.End()
            return self.page.data

        return self.retrying(whole, OWN_TRIES)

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
            outer.close(wasted=wasted and label == TRY)

    def sources(self, tries: int) -> Iterator[Choices]:
        """The choices for each try. The last are small, as small parts pass more easily; from the seed 0, all are."""
        yield from [self.choices] * (1 if self.choices is SIMPLEST else min(tries, OWN_TRIES))
        if tries > OWN_TRIES:
            seed = self.choices.pick(1 << 16)
            random = Random(seed)
            for number in range(tries - OWN_TRIES):
                is_small = not seed or number > tries // 3
                yield RandomChoices(random, calm=is_small * max(0, 7 - (seed + number) % 10) / 10)

    def retrying(self, steps: Callable[[], Steps], tries: int, sieve: Node | None = None) -> Steps:
        """Run `steps()` again for as long as it ends in a conflict that it caused itself.

        `sieve` is the node that passes only some of what is derived, if there is one. The plan learns how it fares.
        """
        start, page, echo = self.clock, self.page, self.echo
        for number, choices in enumerate(self.sources(tries)):
            if number >= OWN_TRIES and number % 4 > 1:  # what a lookahead wished for may be just what fails
                self.page = page._replace(wish=page.wish[:0])
            self.echo = page if number % 2 else echo
            try:
                value = yield from self.attempt(steps(), TRY, choices)
            except Conflict as conflict:
                self.page = page
                if conflict.since < start:
                    raise
            else:
                self.plan.note(sieve, passed=True)
                return value
            finally:
                self.echo = echo
        self.plan.note(sieve, passed=False)
        raise Conflict

    def call(self, function: Callable[..., Any], *arguments: Any, since: int) -> Any:
        try:
            return function(*arguments)
        except Exception as error:
            if self.tolerant:
                return None
            self.plan.setback = error
            raise Conflict(since) from None

    def claim(self, node: Node, *, wanted: bool = False, may_be_empty: bool = False, life: int = 8) -> None:
        if self.plan.ordered:
            page = self.page
            claim = Outlook(node, wanted, may_be_empty, self.skip, page.context, page.open_rules, self.clock, life)
            self.page = page._replace(claims=(*page.claims, claim))

    def vigor(self) -> float:
        """The chance of one more optional part that can nest. It falls as the sentence grows, so that it ends."""
        return 0.8 * 0.9**self.level / (1 + (self.grown / self.room) ** 2 + (self.work / 1000) ** 2)

    # Terminals

    def write(self, node: Node, spell: Callable[[Choices], tuple[Data, Data]], tries: int) -> Any:
        """Write a piece from `spell` that `node` matches whole, and return the value of that match."""
        page, choices = self.page, self.choices
        gaps = self.plan.gaps(page, choices, isinstance(node, nodes.End))
        wish = page.next_wish()
        since, clashes = -1, 0
        for number, source in enumerate(self.sources(tries + bool(wish))):
            self.work += 1
            source.open(LEXEME)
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
            else:
                self.plan.note(node, passed=True)
                return self.read_back(node, page, ahead)
            finally:
                source.close()
        if not clashes:
            self.plan.note(node, passed=False)
        elif since >= 0 and (certain := page.without_doubts()) is not page:
            self.page = certain
            return self.write(node, spell, tries)
        raise Conflict(since)

    def read_back(self, node: Node, before: Page, ahead: Data) -> Any:
        start, _ = self.page.since(before)
        if isinstance(node, nodes.Terminal):
            value, _ = node.match(self.page.data + ahead, start) or (None, start)
            return value
        probe = Probe(self.page.data, before.context)
        probe.matches(node, start)
        self.page = self.page._replace(context=probe.context)
        return probe.value

    def familiar(self, node: Node, choices: Choices) -> Data | None:
        """Now and then, a piece for `node` that is in the sentence already, or is close to a word of the grammar."""
        if not choices.chance(0.15 if self.echo is None else 0.6):
            return None
        data, context = self.page.data, self.page.context
        pieces = self.plan.words_for(node)
        if not pieces or choices.chance(0.6):
            spans = (list(islice(self.page.spans(self.echo), 60)) or list(islice(self.page.spans(), 60)))[::-1]
            ends = {end for _, end in spans}
            matches = ((start, end_of(node, data, start, context)) for start, _ in spans)
            pieces = [data[start:end] for start, end in matches if end in ends and end != start] or pieces
        return choices.among(pieces, plain=0.3) if pieces else None
