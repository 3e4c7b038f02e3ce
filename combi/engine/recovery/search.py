"""Chooses how to go on after a failure. In order of preference:

1. where a `fix` with `skip_to` says;
2. with one token dropped, supplied or replaced, at the failure or a few tokens before it;
3. further on, where an enclosing repetition can continue;
4. at the end of the input, with whatever closes all that is open.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import islice

from combi.engine.frames import frames
from combi.engine.machine import Machine
from combi.engine.recovery.closing import close_all, token_measures
from combi.engine.recovery.lexemes import Lexemes
from combi.engine.recovery.repairing import HOLE, Repair, RepairingMachine, Snapshot, known_value
from combi.engine.recovery.trials import FINISHED, Findings, Resumption, Trial, race
from combi.grammar import nodes
from combi.grammar.nodes import Data, Node

_BACK = 6  # tokens before the failure at which a repair is tried
_HORIZONS = (8, 100, 500)  # tokens at which trials are compared; a repair that passes the second needs no rival
_RIVALS, _FORESIGHT = 4, 2  # how many tied repairs are followed, and through how many more errors
_AFFORDABLE = 8000  # trials in one run, after which ties are no longer followed
_CONVINCING = 3  # tokens that a repair must read to be preferred to skipping
_FAIR_START = 4  # tokens that must be read after skipping to a place that does not look like a fresh start
_ENCLOSING = 8  # repetitions to consider
_SKIP_TRIALS = 500
_NOTHING = nodes.Choice(())  # no token is this one, so supplying it shows which tokens would be tried


class RepairSearch:
    def __init__(self, root: Node, data: Data) -> None:
        self.data = data
        self.lexemes = Lexemes(root, data)
        self.measures = token_measures()
        self.token_length = 8 if self.lexemes.textual else 1
        self.floor = -1  # the position of the previous failure
        self.mended: list[int] = []
        self.trials_made = 0

    def resume_after(self, failed: RepairingMachine) -> tuple[RepairingMachine, Node | None] | None:
        """A machine that goes on past the failure of `failed`, and the node for it to enter."""
        position, stopper = max(failed.furthest, 0), failed.halt and next(frames(failed.halt.frame)).node
        if position <= self.floor or (stopper and not isinstance(stopper, nodes.Commit)):
            return None
        self.floor = position
        taken = _snapshots_before(failed)
        resumption = self.skip_as_told(failed, position)
        if not resumption and taken:
            repair, convincing = self.repair_one_token(failed)
            # In text of some other language, one repair after another would each get a token further.
            resumption = (
                (repair if convincing else None)
                or self.skip_ahead(taken[-1], failed.repairs, position)
                or close_all(taken[-1], failed.repairs, self.data, self.measures)
                or repair
            )
        if not resumption:
            return None
        self.mended += [position, resumption.resume]
        machine, node = resumption.start(self.data)
        machine.mended = self.mended
        return machine, node

    def leaders(self, trials: list[Trial], position: int) -> list[Trial]:
        field = race(trials, (position + tokens * self.token_length for tokens in _HORIZONS[:-1]))
        field = race(field, [position + _HORIZONS[-1] * self.token_length]) if len(field) > 1 else field
        best = max((trial.score for trial in field), default=0)
        return [trial for trial in field if trial.score == best]

    def tokens_tried(self, snapshot: Snapshot, repairs: Mapping[int, Repair], at: int) -> list[Node]:
        """The tokens that the grammar tries at the position `at`."""
        trial = Trial(Resumption(snapshot, {**repairs, at: Repair((_NOTHING,), at)}, at), self.data)
        trial.advance(at + 1)
        return list(trial.machine.refused.values())

    # One token

    def repair_one_token(self, failed: RepairingMachine) -> tuple[Resumption | None, bool]:
        """The best repair, and whether it, or the best repair of the next error, reads a fair way on."""
        if not (field := self.best_repairs(failed)):
            return None, False
        if field[0].tokens_read(failed.furthest) < _CONVINCING:
            following = self.best_repairs(field[0].machine)
            if not following or following[0].tokens_read(field[0].reach) < _CONVINCING:
                return field[0].resumption, False
        return max(field, key=lambda trial: self.outlook(trial, _FORESIGHT if len(field) > 1 else 0)).resumption, True

    def outlook(self, trial: Trial, errors: int) -> tuple[int, ...]:
        """For telling tied repairs apart: the best that can follow `trial`, through this many more errors."""
        if trial.score >= FINISHED - 1 or not errors or self.trials_made > _AFFORDABLE:
            return trial.score, errors
        following = (self.outlook(next_trial, errors - 1) for next_trial in self.best_repairs(trial.machine))
        return max(following, default=(trial.score, errors))

    def best_repairs(self, failed: RepairingMachine) -> list[Trial]:
        position, repairs, taken = failed.furthest, failed.repairs, _snapshots_before(failed)
        field: list[Trial] = []
        for snapshots in taken[-1:], taken[-2::-1]:
            for snapshot in snapshots:
                at = snapshot.position
                if at not in repairs:
                    ends = self.lexemes.ends(at)[: None if snapshot is taken[-1] else 1]
                    edits = self.edits(at, ends, self.tokens_tried(snapshot, repairs, at))
                    self.trials_made += len(edits)
                    findings = Findings()
                    resumptions = (Resumption(snapshot, {**repairs, at: edit}, edit.resume) for edit in edits)
                    field += [Trial(resumption, self.data, findings) for resumption in resumptions]
            field = self.leaders(field, position)
            if field and field[0].score >= FINISHED - 1:
                break
        return [trial for trial in field if trial.reach > position and trial.tokens_read(position) > 0][:_RIVALS]

    def edits(self, at: int, ends: list[int], tokens: list[Node]) -> list[Repair]:
        """Every one-token repair. Of two that get equally far, the one that invents or loses less comes first."""
        found = self.lexemes.text_at(at)
        marks, holes, words, alike = [], [], [], []
        for token in tokens:
            value = known_value(token)
            if value is HOLE:
                holes += [] if isinstance(token, nodes.End) else [token]
            elif not (isinstance(value, str | bytes) and value[:1].isalnum()):
                marks.append(token)
            else:
                words.append(token)
                alike += [token] if isinstance(found, str) and found[:2] == value[:2] else []
        return [
            *(Repair((token,), end) for end in ends[:1] for token in alike),
            *(Repair((token,), at) for token in marks),
            *(Repair((), end) for end in ends),
            *(Repair((token,), at) for token in holes + words),
            *(Repair((token,), end) for end in ends for token in marks + holes + words),
        ]

    # Skipping

    def skip_as_told(self, failed: RepairingMachine, position: int) -> Resumption | None:
        if not failed.halt or not (frame := next(frames(failed.halt.frame))).node.skip_to:
            return None
        commit, below = frame.node, frame.below
        place = Snapshot(*failed.snapshot(None))._replace(stack=below, value=(*commit.placeholder, HOLE)[0])
        finder = Machine(self.data, failed.context)
        finder.skip, ends = failed.skip, [len(self.data)]
        for start, _ in self.lexemes.boundaries(position, balanced=False):
            finder.position = start
            if finder.run(commit.skip_to):
                # The match may belong to what failed, or to what follows it: whichever lets the parse get further.
                ends = [start, finder.position]
                break
            if finder.halt:
                break
        trials = [Trial(Resumption(place._replace(position=end), failed.repairs, end), self.data) for end in ends]
        best = self.leaders(trials, ends[-1])[0]
        return best.resumption if best.reach > position else None

    def skip_ahead(self, snapshot: Snapshot, repairs: Mapping[int, Repair], position: int) -> Resumption | None:
        end = len(self.data)
        exits = [
            (place, self.tokens_tried(place._replace(position=end), repairs, end))
            for place in islice(_enclosing(snapshot), _ENCLOSING)
        ]
        budget = _SKIP_TRIALS
        for balanced in True, False:
            for start, fresh in self.lexemes.boundaries(position, balanced=balanced):
                places = [place for place, tokens in exits if any(self.may_start(token, start) for token in tokens)]
                trials = [
                    Trial(Resumption(place._replace(position=start), repairs, start), self.data) for place in places
                ]
                if not trials:
                    continue
                best = self.leaders(trials, start)[0]
                stack = best.resumption.snapshot.stack
                separated = stack and getattr(stack[0], "first", None)
                if best.tokens_read(start) >= (1 if fresh or separated else _FAIR_START):
                    return best.resumption
                budget -= len(trials)
                if budget <= 0:
                    return None
        return None

    def may_start(self, token: Node, position: int) -> bool:
        if isinstance(token, nodes.Terminal):
            return token.match(self.data, position) is not None
        machine = Machine(self.data, nodes.Context(None, {}))
        machine.position = position
        try:
            return machine.run(token)
        except Exception:  # an action that needs the state; the trial will tell
            return True


def _snapshots_before(failed: RepairingMachine) -> list[Snapshot]:
    position = failed.furthest
    taken = [snapshot for snapshot in failed.snapshots if snapshot[1] <= position][-_BACK - 1 :]
    earliest = [failed.origin] if failed.origin and failed.origin.position <= position else []
    return [Snapshot(*snapshot) for snapshot in taken] or earliest


def _enclosing(snapshot: Snapshot) -> Iterator[Snapshot]:
    """For each repetition around `snapshot`, and each `fix` with a placeholder: the state just after it gave up."""
    place = snapshot._replace(node=None)
    for frame in frames(snapshot.stack):
        match frame:
            case (nodes.Repeat(), *_, context, _):
                yield place._replace(stack=frame, context=context)
            case (nodes.Commit(placeholder=(value,)), below, *_):
                yield place._replace(stack=below, value=value)
            case (nodes.Spaced(), _, _, skip):
                place = place._replace(skip=skip)
            case (nodes.Reference(), _, attempt, *_):
                place = place._replace(attempt=attempt.outer, depth=place.depth - 1)
            case (nodes.Bind(), _, True):
                place = place._replace(depth=place.depth - 1)
