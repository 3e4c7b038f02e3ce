"""Runs to each failure, reports it, and chooses how to go on. In order of preference:

1. where a `fix` with `skip_to` says, or after a broken comment;
2. with one token dropped, supplied or replaced;
3. further on, where the parse or an enclosing repetition can continue;
4. at the end of the input, with whatever closes all that is open.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from combi.engine.compiler.ir import Target
from combi.engine.explain import explain
from combi.engine.frames import frames
from combi.engine.lexemes import Lexemes
from combi.engine.machine import MAX_DEPTH
from combi.engine.places import places_in
from combi.engine.recovery.closing import close_all
from combi.engine.recovery.edits import HOLE, NO_TOKEN, Edits, Hole
from combi.engine.recovery.fixes import repair_of
from combi.engine.recovery.repairing import RepairingMachine, Snapshot
from combi.engine.recovery.repairs import best_repair, snapshots_before
from combi.engine.recovery.skipping import after_fix, skip_ahead
from combi.engine.recovery.trials import FINISHED, Budget, MachineType, Recovery, Resumption, Trial
from combi.engine.running import Runner, target_of, to_the_end
from combi.engine.stack_blocks import on_a_fresh_block
from combi.errors import ParseError
from combi.grammar import nodes
from combi.grammar.nodes import Context, Data
from combi.results import Recovered

# For each error, so many steps go to finding a repair. As many again go to skipping, and to closing what is open.
MOST_STEPS = 30_000
_TRIALS_PER_ITEM = 4  # about how often recovery goes over a short input, which makes compiling for it pay sooner


class Outcome(NamedTuple):
    machine: RepairingMachine  # the last one to run
    succeeded: bool
    errors: list[ParseError]


def recover(
    runner: Runner, data: Data, filename: str | None, state: Any, max_errors: int, missing: Any
) -> Recovered[Any]:
    if max_errors < 1:
        raise ValueError(f"max_errors must be at least 1, not {max_errors}")
    context, target = Context(state, {}), target_of(data)
    reach: int | None = None
    try:
        matched, reach = runner.try_compiled(data, target, 0, context, MAX_DEPTH)
    except ParseError:  # raised by an action; the machine will meet it again and go on
        matched = None
    if matched and matched[1] == len(data):
        return Recovered(matched[0], [])
    del matched
    recovery = prepare(runner, data, filename, context, target, missing=HOLE if missing is ... else missing)
    machine, succeeded, errors = run_through(recovery, max_errors, reach)
    value = machine.value if succeeded else None
    return Recovered(value.remains if isinstance(value, Hole) else value, errors)


def prepare(
    runner: Runner,
    data: Data,
    filename: str | None,
    context: Context,
    target: Target,
    *,
    missing: Any = HOLE,
    machine_type: MachineType = RepairingMachine,
    goal: int | None = None,
) -> Recovery:
    """With a `goal`, the parse ends there, and its last machine tells which tokens were `offered` at that place."""
    lexemes = runner.lexemes(places_in(data, filename), context)
    recovery = Recovery(
        lexemes, runner.compiled_input(data, target, len(data) * _TRIALS_PER_ITEM), machine_type, missing
    )
    recovery.goal = FINISHED if goal is None else goal
    edits = Edits() if goal is None else Edits().repairing(goal, NO_TOKEN)
    recovery.taken.append(Resumption(Snapshot(to_the_end(runner.node), 0, context), edits))
    return recovery


@on_a_fresh_block
def run_through(recovery: Recovery, max_errors: int, reach: int | None = None) -> Outcome:
    """`reach` is about where the first failure is, if that is known."""
    errors: dict[object, ParseError] = {}
    previous = cut_off = -1
    machine, succeeded = recovery.run(recovery.taken[0], reach)
    while True:
        for raised in machine.raised:
            errors.setdefault((raised.offset, raised.message), raised)
        if succeeded or machine.frontier >= recovery.goal:
            break
        error, position = explain(machine, recovery.lexemes), max(machine.furthest, 0)
        if position > cut_off:  # what is left open by a comment that runs to the end is no error of its own
            errors.setdefault((error.offset, error.message, error.notes), error)
        if len(errors) > max_errors or position < previous or not (trial := _go_on(recovery, machine, error, previous)):
            break
        way = trial.resumption
        error.repair = repair_of(way, machine.edits, recovery.start(way)[0].end_of_token(), recovery.lexemes)
        _note_edits(way.edits, recovery.lexemes)
        recovery.taken.append(way)
        previous, cut_off = position, way.resume if way.resume == len(recovery.data) > position else cut_off
        if trial.reach == FINISHED == recovery.goal and not trial.machine.swallowed:
            machine, succeeded = trial.machine, True
        else:
            machine, succeeded = recovery.run(way, None if trial.running or trial.reach == FINISHED else trial.reach)
    return Outcome(machine, succeeded, list(errors.values())[:max_errors])


def _go_on(recovery: Recovery, failed: RepairingMachine, error: ParseError, previous: int) -> Trial | None:
    position, taken = max(failed.furthest, 0), snapshots_before(failed)
    if failed.halt and not isinstance(next(frames(failed.halt.frame)).node, nodes.Commit):
        return None  # the input is too deep
    if trial := after_fix(recovery, failed, Budget(MOST_STEPS), error.incomplete):
        return trial if trial.resumption.edits.skips != failed.edits.skips else None
    mended = best_repair(recovery, failed, Budget(MOST_STEPS), previous)
    if mended and mended.is_convincing:
        return mended.trial
    last = (
        taken[-1]
        if taken
        else next(iter(recovery.snapshots_up_to(position, failed.edits, Budget(MOST_STEPS))[-1:]), None)
    )
    if last is None:
        return None
    return (
        skip_ahead(recovery, last, failed.edits, position, Budget(MOST_STEPS))
        or (close_all(recovery, last, failed.edits, Budget(MOST_STEPS)) if recovery.goal == FINISHED else None)
        or (mended.trial if mended else None)
    )


def _note_edits(edits: Edits, lexemes: Lexemes) -> None:
    lexemes.edits = {start: ([], resume) for (_, start), resume in edits.skips.items()}
    for start, (supplied, resume) in edits.repairs.items():
        lexemes.edits[start] = [token.text or "" for token in supplied], resume
