"""Tries ways of going on side by side, to find the one that gets furthest."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from itertools import islice
from typing import Any, NamedTuple

from combi.engine.machine import Remembering, frames
from combi.engine.memo import Key, Memo
from combi.engine.recovery.repairing import Pause, Repair, RepairingMachine, Snapshot
from combi.grammar import nodes
from combi.grammar.nodes import Data, Node

FINISHED = 1 << 62
_SHAPE_DEPTH = 100  # frames that are compared to tell whether two trials have come to the same state


class Plan(NamedTuple):
    """A way of going on: from `snapshot`, under `repairs`. The input as written takes over at `resume`."""

    snapshot: Snapshot
    repairs: Mapping[int, Repair]
    resume: int

    def start(self, data: Data) -> tuple[RepairingMachine, Node | None]:
        machine = RepairingMachine(data, self.snapshot.context, self.repairs)
        return machine, machine.restore(self.snapshot)


class SharedMemo(Memo):
    """Rival trials backtrack into the same input before their repairs, so they share what they find there."""

    def __init__(self, shared: dict[Key, Any], repair_at: int) -> None:
        super().__init__()
        self.shared, self.repair_at = shared, repair_at

    def is_before_repair(self, entry: Any) -> bool:
        (_, end, _, _), failure, _ = entry
        return bool(max(end, failure[0]) < self.repair_at)

    def recall(self, key: Key) -> Any:
        entry = self.shared.get(key)
        return entry if entry and self.is_before_repair(entry) else super().recall(key)

    def store(self, key: Key, entry: Any) -> None:
        if self.is_before_repair(entry):
            self.shared[key] = entry
        else:
            super().store(key, entry)


class Trial:
    def __init__(self, plan: Plan, data: Data, shared: dict[Key, Any] | None = None) -> None:
        self.plan = plan
        self.machine, self.next = plan.start(data)
        if shared is not None:
            self.machine.memo = SharedMemo(shared, plan.snapshot.position)
            self.machine.seen = plan.snapshot.position - 1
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
        self.reach = FINISHED if finished else machine.position if self.running else machine.failure[0]

    def tokens_read(self, start: int) -> int:
        """How many tokens of the input as written were accepted from `start` on."""
        if self.reach == FINISHED:
            return FINISHED
        start = max(start, self.plan.resume)
        return sum(start <= snapshot[1] <= self.reach for snapshot in self.machine.snapshots) - 1 + self.running

    def state(self) -> Hashable:
        """Two trials with equal states will fare alike. For one that has failed, the state at its last token."""
        machine = self.machine
        latest = machine.snapshot(self.next) if self.running or not machine.snapshots else machine.snapshots[-1]
        node, position, _, _, stack, _, _, depth, _ = latest
        open_nodes = (frame for frame in frames(stack) if not isinstance(frame[0], Remembering))
        shape = (frame[:3:2] if type(frame[0]) is nodes.Sequence else frame[0] for frame in open_nodes)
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
