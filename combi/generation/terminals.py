"""Writes a terminal, and the gap before it."""

from __future__ import annotations

from itertools import islice
from math import inf
from random import Random
from typing import Any

from combi.generation.alphabet import distinct
from combi.generation.backtracking import FEW_TRIES, MANY_TRIES, Backtracker, OutOfSteps, Refusal
from combi.generation.choices import SIMPLEST, Choices, Irrevocable, RandomChoices
from combi.generation.constraints import Conflict, PartialMachine, end_of
from combi.generation.targets import Target
from combi.grammar import nodes
from combi.grammar.nodes import Data, Node

# A name or a string is the simplest one, a random one, a repeat of an earlier one, or a word of the grammar.
MANNERS = SIMPLE, RANDOM, REPEATED, WORD = range(4)
_SPELLING_ODDS, _EVEN_ODDS = (1, 9, 1, 1), (1, 1, 1, 1)
_GAP_ODDS = (8, 4, 3, 1)  # nothing, a blank, one match of the skip, or two
_RECALLED = 60  # how many terminals back a repeat may come from


class TerminalWriter(Backtracker):
    def write(self, node: Node, piece: Data, ahead: Data = None, *, is_fixed: bool = False) -> Any:
        """Write `piece`, which `node` must match whole if `ahead` follows, and return the value of that match."""
        before, ahead = self.output, ahead or piece[:0]
        gaps = self.gaps(before.skips, is_outer=not before.data or isinstance(node, nodes.End))
        try:
            self.output = before.write(node, piece, ahead, gaps, self.skip, self.clock)
        except Conflict as conflict:
            if conflict.since < self.clock:
                raise Conflict(conflict.since, 1 if is_fixed else FEW_TRIES) from None
            raise self.refuse(Refusal(node, piece), self.clock, 1 if is_fixed else MANY_TRIES) from None
        self.passed.add(node)
        start = len(self.output.data) - len(piece)
        if isinstance(node, nodes.Terminal):
            value, _ = node.match(self.output.data + ahead, start) or (None, start)
            return value
        run = PartialMachine(self.output.data, before.context)
        run.end_of(node, start)
        self.output = self.output._replace(context=run.context)
        return run.value

    def write_terminal(self, node: nodes.Terminal) -> Any:
        spell = self.grammar.vocabulary.spell
        if isinstance(node, nodes.Literal | nodes.One | nodes.End):
            return self.write(node, *spell(node, self.choices), is_fixed=True)
        is_word = isinstance(node, nodes.Pattern) or (isinstance(node, nodes.TokenOf) and node.text is None)
        manner = self.choices.decide(len(MANNERS), self.propose_manner()) if is_word else RANDOM
        if (piece := self.known_piece(node, manner)) is not None:
            return self.write(node, piece)
        piece, ahead = spell(node, SIMPLEST if manner == SIMPLE else self.choices)
        foreseen = self.output.next_foreseen()
        if foreseen and piece[: len(foreseen)] != foreseen:
            texts = [foreseen, foreseen + piece, piece]
            ends = [end_of(node, text + ahead, 0, self.output.context) for text in texts]
            piece = self.choices.among([text[:end] for text, end in zip(texts, ends, strict=True) if end] or [piece])
        return self.write(node, piece, ahead)

    def propose_manner(self) -> int:
        return self.choices.by_odds(_EVEN_ODDS if self.is_refused else _SPELLING_ODDS)

    def known_piece(self, node: Node, manner: int) -> Data | None:
        """A piece for `node` that is in the sentence already, or is close to a word of the grammar."""
        pieces = self.grammar.words_for(node) if manner == WORD else []
        if manner == REPEATED:
            data, spans = self.output.data, list(islice(self.output.spans(), _RECALLED))
            ends = {end for _, end in spans}
            matches = ((start, end_of(node, data, start, self.output.context)) for start, _ in spans)
            pieces = distinct(data[start:end] for start, end in matches if end in ends and end != start)
        return self.choices.among(pieces) if pieces else None

    def gaps(self, skips: tuple[nodes.Repeat, ...], *, is_outer: bool = False) -> list[Data]:
        """What might be skipped before the next terminal: the gap that is chosen, and then some to fall back on."""
        gap = empty = self.grammar.vocabulary.empty
        if not skips or self.measures[skips[-1].item].cost == inf:
            return [empty]
        separators = self.separators(skips[-1])
        targets = [target for target in self.gap_targets if target.is_within(skips[-1].item)]
        self.gap_targets = [] if targets else self.gap_targets
        if self.grammar.separator is not None:
            gap = empty if is_outer else self.grammar.vocabulary.adopt(self.grammar.separator, None)
        else:
            # Where two skips meet, what only one of them takes is the likeliest thing to be wrongly allowed.
            odds = _GAP_ODDS if len(skips) == 1 else _EVEN_ODDS
            size = self.choices.decide(len(odds), 2 if targets else self.choices.by_odds(odds))
            if size == 1 and separators:
                gap = self.choices.among(separators)
            for _ in range(size - 1):
                skip = skips[-1 - self.choices.pick(len(skips))]
                gap += self.sample(skip.item, self.choices, targets) or empty
        # A comment may need a line end after it.
        return [gap, *(gap + separator for separator in separators), *([empty, *separators] if gap else [])]

    def separators(self, skip: nodes.Repeat) -> list[Data]:
        """The few gaps that best keep two terminals apart."""
        known = self.grammar.separators
        if skip not in known:
            blanks = [piece for blank in " \n\t" for piece in self.grammar.vocabulary.pieces_for(blank)]
            known[skip] = [blank for blank in blanks if self.grammar.is_whole(skip, blank)][:2]
            if not known[skip]:
                samples = (self.sample(skip.item, RandomChoices(Random(seed), 1 - seed / 8)) for seed in range(8))
                known[skip] = sorted(distinct(filter(None, samples)), key=len)[:2]
        return known[skip]

    def sample(self, node: Node, choices: Choices, targets: list[Target] | None = None) -> Data | None:
        """A sentence of `node` on its own, such as a comment."""
        if self.measures[node].cost == inf:
            return None
        inner = type(self)(self.grammar, choices)
        try:
            return inner.run(node, targets or inner.draw_targets(node))
        except (Conflict, OutOfSteps, Irrevocable):
            return None
        finally:
            self.passed |= inner.passed
            self.refusals = inner.refusals | self.refusals
