"""Tries ways of going on side by side, to find the one that gets furthest."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from itertools import islice
from typing import Any, NamedTuple
from weakref import proxy

from combi.engine.frames import Remembering, SequenceFrame, frames
from combi.engine.growth import Cycles
from combi.engine.memo import Key, Memo
from combi.engine.recovery.repairing import Pause, Repair, RepairingMachine, Snapshot
from combi.grammar.nodes import Data, Node

FINISHED = 1 << 62
_SHAPE_DEPTH = 100  # frames that are compared to tell whether two trials have come to the same state


class Resumption(NamedTuple):
    """A way of going on: from `snapshot`, under `repairs`. The input as written takes over at `resume`."""

    snapshot: Snapshot
    repairs: Mapping[int, Repair]
    resume: int

    def start(self, data: Data) -> tuple[RepairingMachine, Node | None]:
        machine = RepairingMachine(data, self.snapshot.context, self.repairs)
        return machine, machine.restore(self.snapshot)


class Findings:
    """Rival trials backtrack into the same input, so they share each result that owes nothing to a repair."""

    def __init__(self) -> None:
        self.results: dict[Key, Any] = {}
        self.cycles = Cycles()  # the keys of the results depend on it


class SharedMemo(Memo):
    def __init__(self, shared: dict[Key, Any], machine: RepairingMachine) -> None:
        super().__init__()
        self.shared, self.machine = shared, proxy(machine)
        self.repairs_met: dict[Key, int] = {}  # by the machine, when it began each result that is still to be stored

    def recall(self, key: Key) -> Any:
        if entry := self.shared.get(key):
            return entry
        if entry := super().recall(key):
            self.machine.repairs_met += 1
        else:
            self.repairs_met[key] = self.machine.repairs_met
        return entry

    def store(self, key: Key, entry: Any) -> None:
        (_, end, _, _), failure, _ = entry
        # What lies past the repair is not shared, since a trial counts the tokens that it reads there.
        if self.repairs_met.pop(key, None) == self.machine.repairs_met and max(end, failure[0]) <= self.machine.seen:
            self.shared[key] = entry
        else:
            super().store(key, entry)


class Trial:
    def __init__(self, resumption: Resumption, data: Data, findings: Findings | None = None) -> None:
        self.resumption = resumption
        self.machine, self.next = resumption.start(data)
        if findings:
            self.machine.memo, self.machine.cycles = SharedMemo(findings.results, self.machine), findings.cycles
            self.machine.seen = resumption.snapshot.position - 1
        self.running = True
        self.reach = -1

    def advance(self, horizon: int) -> None:
        machine = self.machine
        machine.horizon = horizon
        try:
            finished, self.running = machine.run(self.next), False
        except Pause as pause:
            finished, self.next = False, pause.args[0]
            self.running = self.next is not None
        except Exception:  # from a predicate or from `bind`, on input that was never written
            finished = self.running = False
        self.reach = FINISHED if finished else machine.position if self.running else machine.furthest

    def tokens_read(self, start: int) -> int:
        """How many tokens of the input as written were accepted from `start` on."""
        if self.reach == FINISHED:
            return FINISHED
        start = max(start, self.resumption.resume)
        return sum(start <= snapshot[1] <= self.reach for snapshot in self.machine.snapshots) - 1 + self.running

    def state(self) -> Hashable:
        """Two trials with equal states will fare alike. For one that has failed, the state at its last token."""
        machine = self.machine
        latest = machine.snapshot(self.next) if self.running or not machine.snapshots else machine.snapshots[-1]
        node, position, _, _, stack, _, _, depth, _ = latest
        open_nodes = (frame for frame in frames(stack) if not isinstance(frame.node, Remembering))
        shape = ((frame.node, frame.item if isinstance(frame, SequenceFrame) else 0) for frame in open_nodes)
        return position, node, depth, tuple(islice(shape, _SHAPE_DEPTH))

    @property
    def score(self) -> int:
        return FINISHED - 1 if self.running else self.reach


def race(trials: list[Trial], horizons: Iterable[int]) -> list[Trial]:
    """The trials that get furthest or are still going, in order, but none that has come to an earlier one's state."""
    field = trials
    for horizon in horizons:
        for trial in field:
            if trial.running and trial.reach < horizon:
                trial.advance(horizon)
        best = max((trial.reach for trial in field), default=0)
        distinct: dict[Hashable, Trial] = {}
        for trial in field:
            if trial.reach == best or (trial.running and best != FINISHED):
                distinct.setdefault(trial.state(), trial)
        field = list(distinct.values())
    return field
