"""Goes on after a failure that no repair mends, by passing over input ("panic mode")."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from combi.analysis.characters import BRACKETS
from combi.engine.frames import (
    BindFrame,
    LookFrame,
    RepeatFrame,
    RuleFrame,
    Skipping,
    SpacedFrame,
    WrapperFrame,
    frames,
)
from combi.engine.lexemes import Lexemes
from combi.engine.machine import Machine
from combi.engine.recovery.edits import HOLE, Edits, token_identity
from combi.engine.recovery.repairing import RepairingMachine, Snapshot
from combi.engine.recovery.repairs import CONVINCING
from combi.engine.recovery.trials import FINISHED, Budget, Recovery, Resumption, Trial
from combi.grammar import nodes
from combi.grammar.nodes import Node

_EXITS = 8  # enclosing repetitions to consider
_COMPARED = 50  # tokens over which the ways of going on at one place are compared


class _Exit(NamedTuple):
    """The state in which to go on. With a `node`, that has given up what it began at `start`."""

    snapshot: Snapshot
    node: Node | None
    start: int

    def to(self, resume: int, edits: Edits) -> Resumption:
        if self.node is None:
            return Resumption(self.snapshot, edits.repairing(self.start, resume=resume), self.start, resume)
        edits = edits.skipping(self.node, self.start, resume)
        return Resumption(self.snapshot._replace(position=resume), edits, self.start, resume)


def after_fix(recovery: Recovery, failed: RepairingMachine, budget: Budget, is_unfinished: bool) -> Trial | None:
    """Goes on where a `fix` with `skip_to` says, or after a comment that is broken."""
    if not failed.halt:
        return None
    commit, below, start = WrapperFrame._make(failed.halt.frame)
    assert isinstance(commit, nodes.Commit)
    position, lexemes = failed.furthest, recovery.lexemes
    if commit.skip_to:
        ends = _around_next_match(commit.skip_to, failed, lexemes)
    elif any(isinstance(frame.node, Skipping) for frame in frames(below)):
        ends = [len(recovery.data) if is_unfinished else lexemes.end_of_line(position)]
    else:
        return None
    way = _Exit(failed.snapshot(None)._replace(stack=below, value=(*commit.placeholder, HOLE)[0]), commit, start)
    best = _furthest(recovery, [way.to(end, failed.edits) for end in ends], budget)
    return best if best.reach > position or ends[-1] == len(recovery.data) else None


def _around_next_match(target: Node, failed: RepairingMachine, lexemes: Lexemes) -> list[int]:
    """The match may belong to what failed, or to what follows it."""
    finder = Machine(failed.data, failed.context)
    finder.skip = failed.skip
    for start, _ in _boundaries(lexemes, failed.furthest, balanced=False):
        finder.position = start
        if finder.run(target):
            return [start, finder.position]
        if finder.halt:
            break
    return [len(failed.data)]


def skip_ahead(recovery: Recovery, last: Snapshot, edits: Edits, position: int, budget: Budget) -> Trial | None:
    """Finds the first place at which the parse can go on: as it stood, or with a round of a repetition given up."""
    lexemes, end = recovery.lexemes, len(recovery.data)
    places = [last, *recovery.offered(last, edits, budget)]
    enclosing = {(way.node, way.start): way for place in places for way in _enclosing(place)}
    exits = sorted(enclosing.values(), key=lambda way: -way.start)[:_EXITS]
    starters = [_distinct(recovery.offered(way.snapshot._replace(position=end), edits, budget)) for way in exits]
    if last.position not in edits.repairs:
        exits, starters = [_Exit(last, None, last.position), *exits], [_distinct(places), *starters]
    plenty = budget.steps // 2  # after that, only the starts of lines and of list items are tried
    for balanced in True, False:
        for start, is_fresh in _boundaries(lexemes, position, balanced=balanced):
            if not budget:
                return None
            if start > last.position and (is_fresh or budget.steps > plenty):
                fitting = (
                    way for way, tokens in zip(exits, starters, strict=True) if _may_start(tokens, lexemes, start)
                )
                if ways := [way.to(start, edits) for way in fitting]:
                    best = _furthest(recovery, ways, budget)
                    if best.reach >= lexemes.after(start, 1 if is_fresh else CONVINCING + 1):
                        return best
    return None


def _furthest(recovery: Recovery, ways: list[Resumption], budget: Budget) -> Trial:
    trials = [Trial(recovery, way, budget, doubt=way.resume) for way in ways]
    for trial in trials:
        trial.advance(ways[-1].resume + recovery.width(_COMPARED))
        if trial.reach == FINISHED:
            return trial
    return max(trials, key=lambda trial: trial.reach)


def _boundaries(lexemes: Lexemes, position: int, *, balanced: bool) -> Iterator[tuple[int, bool]]:
    """Where tokens start and end, and whether a line or an item of a list is likely to begin or end there.

    With `balanced`, those inside brackets that open on the way are left out.
    """
    vocabulary, was_separator = lexemes.vocabulary, False
    awaited: list[str] = []
    for token in lexemes.starting_at(position):
        is_separator = token.text in vocabulary.separators
        if not (balanced and awaited):
            if token.start > position and not vocabulary.skips:  # the grammar reads this white space itself
                yield position, lexemes.has_line_end(position, token.start)
            yield token.start, token.indent is not None or is_separator or was_separator
        if awaited and token.text == awaited[-1]:
            awaited.pop()
        elif token.text in BRACKETS:
            awaited.append(BRACKETS[token.text])
        position, was_separator = token.end, is_separator
    yield len(lexemes.data), True


def _distinct(places: list[Snapshot]) -> list[Node]:
    return list({token_identity(place.node): place.node for place in places if place.node}.values())


def _may_start(tokens: list[Node], lexemes: Lexemes, position: int) -> bool:
    machine = Machine(lexemes.data, lexemes.context)
    try:
        for token in tokens:
            machine.position = position
            if token.match(lexemes.data, position) if isinstance(token, nodes.Terminal) else machine.run(token):
                return True
    except Exception:  # an action that needs the state; the trial will tell
        return True
    return False


def _enclosing(snapshot: Snapshot) -> Iterator[_Exit]:
    """For each repetition around `snapshot`, and each `fix` with a placeholder: the state just after it gave up."""
    place, found = snapshot._replace(node=None), 0
    for frame in frames(snapshot.stack):
        match frame:
            case RepeatFrame():
                given_up = place._replace(stack=frame, context=frame.context, token_end=frame.token_end)
                yield _Exit(given_up, frame.node, frame.start)
                if (found := found + 1) == _EXITS:
                    return
            case WrapperFrame(nodes.Commit(placeholder=(value,))):
                yield _Exit(place._replace(stack=frame.below, value=value), frame.node, frame.start)
            case SpacedFrame():
                place = place._replace(skip=frame.outer_skip)
            case RuleFrame():
                place = place._replace(attempt=frame.attempt.outer, depth=place.depth - 1)
            case BindFrame(continued=True):
                place = place._replace(depth=place.depth - 1)
            case LookFrame():
                place = place._replace(skip=frame.outer_skip)
