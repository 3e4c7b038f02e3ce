"""Mends a failure with one token: dropped, supplied or replaced (José Neto, 1993, section 3.2; Burke and Fisher, 1987).

The repairs are tried from the cheapest on, and the first that gets through the input wins. If none does, the one that
gets furthest wins, and the next errors decide a tie.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from itertools import islice, takewhile
from typing import NamedTuple

from combi.analysis.characters import BRACKETS
from combi.analysis.suggestions import closest
from combi.analysis.vocabulary import is_name, token_text
from combi.engine.blocks import MOST_TOKENS, Block, Blocks
from combi.engine.recovery.costs import Cost, drop_cost, supply_costs
from combi.engine.recovery.edits import Supplied
from combi.engine.recovery.repairing import RepairingMachine, Snapshot
from combi.engine.recovery.trials import FINISHED, LOOK_BACK, Budget, Recovery, Resumption, Trial

CONVINCING = 3  # tokens that must be read after an edit for it to be believed
_OWN_ERROR = 50  # tokens
_FAR_ENOUGH = 10_000  # tokens, after which a repair counts as having got through
_RIVALS, _FORESIGHT = 4, 2  # how many tied repairs are followed, and through how many more errors
_SUSPECTS = 3  # places that the indentation may point to


class Candidate(NamedTuple):
    cost: int
    resumption: Resumption
    stands_alone: bool = False  # the indentation leaves no doubt of it, even if the failure remains


class Mended(NamedTuple):
    trial: Trial
    is_convincing: bool


def best_repair(recovery: Recovery, failed: RepairingMachine, budget: Budget, since: int) -> Mended | None:
    """`since` is the position of the previous failure."""
    search = _RepairSearch(recovery, failed, budget)
    if not (leaders := search.leaders([*search.by_layout(since), *search.nearby()])):
        return None
    best = leaders[0]
    if best.reach == FINISHED or best.running or best.reach == search.position:
        return Mended(best, True)
    is_convincing = search.convinces(best)
    if is_convincing and len(leaders) == 1:
        return Mended(best, True)
    outlooks = [_outlook(recovery, trial, budget, _FORESIGHT if len(leaders) > 1 else 1) for trial in leaders]
    best, (_, is_next_convincing) = max(zip(leaders, outlooks, strict=True), key=lambda pair: pair[1][0])
    # In text of some other language, one repair after another would each get a token further.
    return Mended(best, is_convincing or (is_next_convincing and best.cost <= Cost.DROP_OTHER_MARK))


def _outlook(recovery: Recovery, trial: Trial, budget: Budget, errors: int) -> tuple[tuple[int, int], bool]:
    """How far the best repairs of so many more errors get and with how many to spare; and if the first convinces."""
    if trial.reach == FINISHED or trial.running or not errors or not budget:
        return (FINISHED if trial.running else trial.reach, errors), False
    again = Trial(recovery, trial.resumption, budget)
    again.advance(FINISHED, fence=trial.reach - recovery.width(LOOK_BACK))
    search = _RepairSearch(recovery, again.machine, budget)
    leaders = search.leaders(list(search.nearby()))
    if not leaders:
        return (search.position, errors), False
    best = max(_outlook(recovery, leader, budget, errors - 1)[0] for leader in leaders)
    return best, search.convinces(leaders[0])


class _RepairSearch:
    def __init__(self, recovery: Recovery, failed: RepairingMachine, budget: Budget) -> None:
        self.recovery, self.failed, self.budget = recovery, failed, budget
        self.lexemes, self.vocabulary = recovery.lexemes, recovery.lexemes.vocabulary
        self.position, self.edits = max(failed.furthest, 0), failed.edits
        self.horizons: dict[int, int] = {}

    def after_tokens(self, resume: int) -> int:
        """The position that a parse reaches by reading a convincing number of tokens after the failure."""
        start = max(resume, self.position)
        if start not in self.horizons:
            self.horizons[start] = self.lexemes.after(start, CONVINCING)
        return self.horizons[start]

    def convinces(self, trial: Trial) -> bool:
        """The end of the input counts as a token that was read: text that is being typed is often unfinished too."""
        resume, end = max(trial.resumption.resume, self.position), len(self.recovery.data)
        return trial.reach >= self.after_tokens(resume) or (
            trial.reach >= end >= self.lexemes.after(resume, CONVINCING - 1)
        )

    def leaders(self, candidates: list[Candidate]) -> list[Trial]:
        """The first trial that gets through, or else the cheapest few of those that get furthest."""
        recovery, position = self.recovery, self.position
        far = position + recovery.width(_FAR_ENOUGH)
        states: set[Hashable] = set()
        field, fallback = [], []
        for candidate in sorted(candidates, key=lambda each: each.cost):
            if not self.budget:
                break
            trial = Trial(recovery, candidate.resumption, self.budget, doubt=position)
            trial.advance(self.after_tokens(candidate.resumption.resume), fence=position - recovery.width(1))
            if trial.running and (state := trial.state()) not in states:
                states.add(state)
                trial.advance(far, fence=far)
            elif trial.running:
                continue
            trial.cost = candidate.cost
            if trial.reach == FINISHED or trial.running or self.is_beyond_doubt(trial):
                return [trial]
            if trial.reach > max(position, candidate.resumption.resume):
                field.append(trial)
            elif candidate.stands_alone and trial.reach == position:
                fallback.append(trial)
        # Compiled code tells only roughly where it failed.
        slack = recovery.width(1) * (recovery.compiled is not None)
        best = max((trial.reach for trial in field), default=0)
        best -= slack * (best > self.after_tokens(position) + slack)
        return [trial for trial in field if trial.reach >= best][:_RIVALS] or fallback[:1]

    def is_beyond_doubt(self, trial: Trial) -> bool:
        """Whether the failure that `trial` met is another error: it is far off, and has nothing to do with brackets."""
        if trial.reach < self.position + self.recovery.width(_OWN_ERROR) or trial.cost > Cost.SUPPLY_OTHER_MARK:
            return False
        found = self.lexemes.at(trial.reach)
        return found is not None and found.text not in self.vocabulary.closers

    def nearby(self) -> Iterator[Candidate]:
        """Every repair at the failure and at the few tokens before it, the nearest first."""
        snapshots = snapshots_before(self.failed)
        starts = (self.lexemes.at(snapshot.position) for snapshot in snapshots)
        texts = [
            token.text if token and token.start == each.position else ""
            for token, each in zip(starts, snapshots, strict=True)
        ]
        following = self.lexemes.at(self.lexemes.after(snapshots[-1].position, 1)) if snapshots else None
        texts += [following.text if following else "", ""]
        for index, snapshot in reversed(list(enumerate(snapshots))):
            if snapshot.position not in self.edits.repairs and self.budget:
                repairs = self.at(snapshot, texts[index], (texts[index - 1], texts[index + 1]))
                # What was accepted a while ago is seldom wrong in a way that is dear to mend, unless it is a bracket.
                is_near = index >= len(snapshots) - CONVINCING or texts[index] in self.vocabulary.paired
                yield from (
                    each for each in repairs if is_near or each.cost < Cost.SUPPLY_HOLE or self.is_bracket(each)
                )

    def is_bracket(self, candidate: Candidate) -> bool:
        supplied = candidate.resumption.edits.repairs[candidate.resumption.start].supplied
        return any(token.text in BRACKETS or token.text in BRACKETS.values() for token in supplied)

    def at(self, snapshot: Snapshot, text: str, neighbours: tuple[str, str]) -> Iterator[Candidate]:
        at, offered = snapshot.position, self.recovery.offered(snapshot, self.edits, self.budget)
        costs = supply_costs(offered, self.vocabulary)
        for supplied, cost in costs.items():
            # An opener directly before its closer makes up a call or a list, which is no better than a hole.
            bracket = self.vocabulary.brackets.get(supplied.text or "")
            is_empty = cost is Cost.SUPPLY_OPENER and bracket and text in bracket.closers
            yield Candidate(Cost.SUPPLY_HOLE if is_empty else cost, self.repairing(snapshot, at, supplied))
        if text in self.vocabulary.paired:  # such brackets as end two lines in a row were not typed twice
            before, after = (self.lexemes.starts_line(place) for place in (at, self.lexemes.after(at, 1)))
            neighbours = "" if before else neighbours[0], "" if after else neighbours[1]
        dropping = drop_cost(text, neighbours, self.vocabulary)
        ends = self.lexemes.ends(at, is_spaced=snapshot.skip is not None)
        for end in ends:
            yield Candidate(dropping, self.repairing(snapshot, end))
            # What is replaced was not written twice, whatever stands beside it.
            replaced = drop_cost(text, ("", ""), self.vocabulary)
            yield from (Candidate(replaced + cost, self.repairing(snapshot, end, each)) for each, cost in costs.items())
        words = {word for place in offered if place.node and (word := token_text(place.node)) and is_name(word)}
        if ends and is_name(text) and text not in self.vocabulary.keywords and (meant := closest(text, words)):
            yield Candidate(Cost.RESPELL, self.repairing(snapshot, ends[0], Supplied(meant, meant)))

    def repairing(self, snapshot: Snapshot, resume: int, *supplied: Supplied) -> Resumption:
        edits = self.edits.repairing(snapshot.position, *supplied, resume=resume)
        return Resumption(snapshot, edits, snapshot.position, resume)

    def by_layout(self, since: int) -> Iterator[Candidate]:
        """Repairs of brackets, where the indentation points, however far back."""
        lexemes, found = self.lexemes, self.lexemes.at(self.position)
        # What ends a block shows errors that may lie before the previous one.
        start = 0 if found is None or found.text in self.vocabulary.closers else max(since, 0)
        start = lexemes.start_of_line(max(start, self.position - self.recovery.width(MOST_TOKENS) // 2))
        if not lexemes.has_line_end(*lexemes.places.offsets(start, self.position)):
            return
        blocks = Blocks(lexemes, lexemes.edited_from(start), self.position)
        self.budget.steps -= blocks.count // 2
        for block in islice(blocks.lacking_closers(), _SUSPECTS):
            yield from self.closing(block)
        for block in blocks.unclosed[:_SUSPECTS]:
            if block.twin:
                yield from self.dropping(block.twin.start, block.twin.end, Cost.DROP_DOUBLED_MARK)
        for block in islice(blocks.closed_early(), _SUSPECTS):
            assert block.closer
            if not block.closer_doubled:
                yield from self.opening(block, blocks)
            yield from self.dropping(block.closer.start, block.closer.end, Cost.MEND_BY_LAYOUT)

    def closing(self, block: Block) -> Iterator[Candidate]:
        assert block.outside
        if block.twin:
            yield from self.dropping(block.twin.start, block.twin.end, Cost.DROP_DOUBLED_MARK)
        is_sure = block.has_body or block.closer is not None
        for snapshot in self.snapshots_at(block.outside.start)[:CONVINCING]:
            for closer in sorted(block.bracket.closers):
                resumption = self.repairing(snapshot, snapshot.position, Supplied(closer, closer))
                yield Candidate(Cost.MEND_BY_LAYOUT, resumption, is_sure)

    def opening(self, block: Block, blocks: Blocks) -> Iterator[Candidate]:
        """The opener that was lost would stand before the lines that are indented further than this closer."""
        assert block.closer
        before = reversed([line for line in blocks.line_starts if line.start < block.closer.start])
        body = list(takewhile(lambda line: (line.indent or 0) > block.closer_indent, before))
        first = min(reversed(body), key=lambda line: line.indent or 0, default=None)  # those before it continue a head
        for snapshot in self.snapshots_at(first.start)[:1] if first else ():
            opener = Supplied(block.opener.text, block.opener.text)
            if block.opener.text in BRACKETS:
                yield Candidate(Cost.MEND_BY_LAYOUT, self.repairing(snapshot, snapshot.position, opener))

    def dropping(self, start: int, end: int, cost: Cost) -> Iterator[Candidate]:
        for snapshot in self.snapshots_at(start)[:1]:
            if snapshot.position == start:
                yield Candidate(cost, self.repairing(snapshot, end))

    def snapshots_at(self, position: int) -> list[Snapshot]:
        """The latest first."""
        snapshots = self.recovery.snapshots_up_to(position, self.edits, self.budget) if self.budget else []
        return [snapshot for snapshot in reversed(snapshots) if snapshot.position not in self.edits.repairs]


def snapshots_before(failed: RepairingMachine) -> list[Snapshot]:
    return [snapshot for snapshot in failed.snapshots if snapshot.position <= failed.furthest][-LOOK_BACK - 1 :]
