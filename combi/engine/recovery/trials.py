"""Ways of going on after a failure, and how far each gets within a budget."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from itertools import islice
from typing import Any, NamedTuple

from combi.engine.frames import Remembering, SequenceFrame, frames
from combi.engine.lexemes import Lexemes
from combi.engine.machine import EVERYWHERE
from combi.engine.mixed_mode import CompiledInput
from combi.engine.recovery.edits import NO_TOKEN, Edits, Supplied
from combi.engine.recovery.repairing import Pause, RepairingMachine, Snapshot
from combi.grammar.nodes import Context, Data, Node

FINISHED = EVERYWHERE
LOOK_BACK = 12  # tokens before a failure at which a repair is tried
_CHARACTERS_PER_TOKEN = 8
_SETTING_UP = 20  # steps that it takes to make a trial
_SHAPE_DEPTH = 100  # frames that are compared to tell whether two trials have come to the same state

MachineType = Callable[[Data, Context, Edits, Any], RepairingMachine]


class Resumption(NamedTuple):
    """A way of going on: from `snapshot`, under `edits`. The latest of them is at `start`, and ends at `resume`."""

    snapshot: Snapshot
    edits: Edits
    start: int = 0
    resume: int = 0


class Budget:
    def __init__(self, steps: int) -> None:
        self.steps = steps

    def __bool__(self) -> bool:
        return self.steps > 0


class Recovery:
    """All that the machines of one recovery share. `goal` is the position that counts as the end."""

    def __init__(
        self, lexemes: Lexemes, compiled: CompiledInput | None, machine_type: MachineType, missing: Any
    ) -> None:
        self.lexemes = lexemes
        self.data = lexemes.data
        self.compiled = compiled
        self.machine_type = machine_type
        self.missing = missing
        self.goal = FINISHED
        self.taken: list[Resumption] = []

    def width(self, tokens: int) -> int:
        return tokens * (_CHARACTERS_PER_TOKEN if self.lexemes.target.textual else 1)

    def start(self, resumption: Resumption) -> tuple[RepairingMachine, Node | None]:
        machine = self.machine_type(self.data, resumption.snapshot.context, resumption.edits, self.missing)
        machine.compiled = self.compiled
        return machine, machine.restore(resumption.snapshot)

    def run(self, resumption: Resumption, reach: int | None = None) -> tuple[RepairingMachine, bool]:
        """A machine that has run to the end, or has failed just as it would alone; `reach` is about where."""
        fence = len(self.data) if reach is None else reach - self.width(LOOK_BACK)
        is_scouting = True
        while True:
            machine, node = self.start(resumption)
            machine.fence, machine.watched = fence, self.goal
            if machine.run(node):
                return machine, True
            if not self.compiled or machine.furthest > fence or fence < 0 or machine.frontier >= self.goal:
                return machine, False
            near = max(machine.furthest, machine.reach) if is_scouting else machine.furthest
            fence, is_scouting = min(near, fence) - self.width(LOOK_BACK), False

    def snapshots_up_to(self, position: int, edits: Edits, budget: Budget) -> list[Snapshot]:
        """Those of the last few tokens, for a place that the machine has left behind."""
        earlier = [each for each in self.taken if each.snapshot.position < position] or self.taken[:1]
        trial = Trial(self, earlier[-1]._replace(edits=edits), budget)
        trial.advance(position + 1, fence=position - self.width(LOOK_BACK // 3))
        return list(trial.machine.snapshots)

    def offered(
        self, snapshot: Snapshot, edits: Edits, budget: Budget, *supplied: Supplied, at: int | None = None
    ) -> list[Snapshot]:
        """A snapshot for each token that the grammar tries where `snapshot` stands, or `at`, after those `supplied`."""
        at = snapshot.position if at is None else at
        trial = Trial(self, Resumption(snapshot, edits.repairing(at, *supplied, NO_TOKEN)), budget, doubt=at)
        trial.machine.watched = at
        trial.advance(at + 1)
        return trial.machine.offered


class Trial:
    """Until it is past `doubt`, it does not go back far: other readings of what is long done seldom help."""

    def __init__(self, recovery: Recovery, resumption: Resumption, budget: Budget, doubt: int = -1) -> None:
        self.recovery, self.resumption, self.budget = recovery, resumption, budget
        self.machine, self.next = recovery.start(resumption)
        self.machine.is_trial, self.machine.doubt = True, doubt
        self.machine.floor = (self.machine.end_of_token() or self.machine.position) - recovery.width(LOOK_BACK)
        self.running = True
        self.reach = -1
        self.cost = 0
        budget.steps -= _SETTING_UP

    def advance(self, horizon: int, *, fence: int = -1) -> None:
        """Run until a token is tried at `horizon` or beyond. Compiled code does what lies before `fence`."""
        machine, before = self.machine, self.machine.steps
        machine.horizon, machine.fence = (
            min(horizon, self.recovery.goal),
            min(fence, len(machine.data), self.recovery.goal),
        )
        machine.most_steps = before + self.budget.steps
        finished = self.running = False
        try:
            finished = machine.run(self.next)
        except Pause as pause:
            self.next = pause.args[0]
            self.running = self.next is not None
        except Exception:  # from a predicate or from `bind`, on input that was never written
            pass
        self.budget.steps -= machine.steps - before
        if finished or (self.running and machine.position >= self.recovery.goal):
            self.reach, self.running = FINISHED, False
        elif self.running:
            self.reach = machine.position
        else:
            self.reach = machine.furthest if machine.halt else max(machine.furthest, machine.reach)

    def state(self) -> Hashable:
        """Two running trials with equal states will fare alike."""
        machine = self.machine
        open_nodes = (frame for frame in frames(machine.stack) if not isinstance(frame.node, Remembering))
        shape = ((frame.node, frame.item if isinstance(frame, SequenceFrame) else 0) for frame in open_nodes)
        return machine.position, self.next, machine.depth, tuple(islice(shape, _SHAPE_DEPTH))
