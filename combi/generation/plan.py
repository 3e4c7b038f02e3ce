"""All that derivations of one grammar share: the options, what is known of the nodes, and how they have fared."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from random import Random
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from combi.analysis.lengths import ITEM, Measures
from combi.generation.alphabet import distinct
from combi.generation.choices import SIMPLEST, Choices, RandomChoices
from combi.generation.claims import Conflict, end_of
from combi.generation.derivation import Derivation
from combi.generation.page import Page, Route
from combi.generation.rules import name_of
from combi.generation.search import OutOfSteps
from combi.generation.vocabulary import Vocabulary
from combi.grammar import nodes
from combi.grammar.nodes import Context, Data, Node

Override = Callable[[Choices], Any]

_GAP_SAMPLES = 60


class Fillers(NamedTuple):
    """What a skip matches."""

    samples: list[Data]  # shortest first
    separators: list[Data]  # the few that best keep two terminals apart


@dataclass(eq=False)
class Plan:
    """See `Generator` for the options."""

    vocabulary: Vocabulary
    overrides: Mapping[str, Override]
    state: Any = None
    separator: str | None = None
    keep: Callable[[str, Data], object] | None = None
    route: Callable[[nodes.Named, Choices], Route] | None = None
    ordered: bool = True

    def __post_init__(self) -> None:
        self.measures = Measures(self.length)
        self.words: WeakKeyDictionary[Node, list[Data]] = WeakKeyDictionary()
        self.fillers: WeakKeyDictionary[Node, Fillers] = WeakKeyDictionary()
        self.disputes: WeakKeyDictionary[Node, WeakKeyDictionary[Node, list[Data]]] = WeakKeyDictionary()
        self.own_nodes = set(self.vocabulary.grammar)
        self.passed: set[Node] = set()
        self.failed: dict[Node, Node | Exception | None] = {}  # each with the setback that came last before
        self.setback: Node | Exception | None = None  # what an action raised, or a failed node that `bind` made

    def length(self, node: Node) -> float | None:
        if name_of(node) in self.overrides:
            return 1
        return self.vocabulary.length(node) if isinstance(node, nodes.Terminal) else None

    def override_for(self, node: Node) -> Callable[[Choices], Data] | None:
        override = self.overrides.get(name_of(node) or "")
        return override and (lambda choices: self.vocabulary.adopt(override(choices), node))

    def note(self, node: Node | None, *, passed: bool) -> None:
        if node is None or node not in self.own_nodes:
            self.setback = self.setback if passed or node is None else node
        elif passed:
            self.passed.add(node)
        else:
            self.failed[node] = self.setback

    def is_whole(self, node: Node, piece: Data) -> bool:
        return end_of(node, piece, 0, Context(self.state, {})) == len(piece)

    def words_for(self, node: Node) -> list[Data]:
        """The grammar's words that `node` matches. If it matches none, those that it matches in quotes or the like."""
        if node not in self.words:
            words = self.vocabulary.words
            found = [word for word in words if self.is_whole(node, word)]
            if not found and isinstance(node, nodes.Pattern):
                simplest, _ = self.vocabulary.spell(node, SIMPLEST)
                frame = simplest[:8]
                middle = (len(frame) + 1) // 2
                framed = (frame[:middle] + word + frame[middle:] for word in words)
                found = [word for word in framed if self.is_whole(node, word)]
            self.words[node] = found
        return self.words[node]

    def gaps(self, page: Page, choices: Choices, last: bool) -> list[Data]:
        """What might be skipped before the next terminal: the gap that was chosen, and then some to fall back on."""
        empty = self.vocabulary.empty
        if not page.skips:
            return [empty]
        fillers, separators = self.fillers_for(choices.among(page.skips))
        if self.separator is None:
            # Where two skips meet, what only one of them takes is the likeliest thing to be wrongly allowed.
            disputed = self.disputed(*page.skips[-2:]) if len(page.skips) > 1 else []
            gap = choices.among(disputed) if disputed and choices.chance(0.4) else choices.among(fillers, plain=0.5)
        else:
            gap = empty if last or not page.data else self.vocabulary.adopt(self.separator, None)
        # A comment may need a line end after it.
        return [gap, *(gap + separator for separator in separators), *([empty, *separators] if gap else [])]

    def disputed(self, first: nodes.Repeat, second: nodes.Repeat) -> list[Data]:
        """The shortest gaps that only one of two skips matches."""
        known = self.disputes.setdefault(first, WeakKeyDictionary())
        if second not in known:
            gaps = distinct(gap for skip in (first, second) for gap in self.fillers_for(skip).samples)
            found = (gap for gap in gaps if self.is_whole(first, gap) != self.is_whole(second, gap))
            known[second] = sorted(found, key=len)[:4]
        return known[second]

    def fillers_for(self, skip: nodes.Repeat) -> Fillers:
        if skip not in self.fillers:
            empty = self.vocabulary.empty
            self.fillers[skip] = Fillers([empty], [])  # for a skip that is itself spaced
            blanks = [piece for blank in " \n\t" for piece in self.vocabulary.pieces_for(blank)]
            blanks = [blank for blank in blanks if self.is_whole(skip, blank)]
            random = Random(0)
            sources = [SIMPLEST, *(RandomChoices(random, calm=n % 4 / 5) for n in range(_GAP_SAMPLES))]
            samples = [piece for choices in sources if (piece := self.sample(skip.item, choices))]
            mixed = [first + second for first, second in zip(samples[::6], samples[1::6], strict=False)]
            separators = blanks[:2] or sorted(samples, key=len)[:2]
            varied = sorted([*samples, *(gap for gap in mixed if self.is_whole(skip, gap))], key=len)
            weighted = [empty, *blanks * 10, *separators[:1] * (2 * len(varied)), *varied]
            self.fillers[skip] = Fillers(weighted, separators)
        return self.fillers[skip]

    def sample(self, node: Node, choices: Choices) -> Data | None:
        if self.measures[node].cost > 1000 * ITEM:
            return None
        try:
            return Derivation(self, choices).run(node)
        except (Conflict, OutOfSteps):
            return None
