"""`Parser.recover`: parses on past each error.

The input is never edited. A repair tells the machine to pretend that it holds something else at one place, and the
machine goes on from a snapshot taken just before that place.
"""

from __future__ import annotations

from typing import Any

from combi.engine.explain import explain
from combi.engine.machine import MAX_DEPTH
from combi.engine.places import places_in
from combi.engine.recovery.repairing import Hole, RepairingMachine
from combi.engine.recovery.search import RepairSearch
from combi.engine.running import Runner, as_input, target_of, to_the_end
from combi.engine.stack_blocks import on_a_fresh_block
from combi.errors import ParseError
from combi.grammar.nodes import Context, Data, Node
from combi.results import Recovered


def recover(runner: Runner, data: Any, filename: str | None, state: Any, max_errors: int) -> Recovered[Any]:
    if max_errors < 1:
        raise ValueError(f"max_errors must be at least 1, not {max_errors}")
    data, context = as_input(data), Context(state, {})
    try:
        matched, _ = runner.try_compiled(data, target_of(data), 0, context, MAX_DEPTH)
    except ParseError:  # raised by an action; the machine will meet it again and go on
        matched = None
    if matched and matched[1] == len(data):
        return Recovered(matched[0], [])
    return _repair(runner, data, filename, context, max_errors)


@on_a_fresh_block
def _repair(runner: Runner, data: Data, filename: str | None, context: Context, max_errors: int) -> Recovered[Any]:
    places, search = places_in(data, filename), RepairSearch(runner.node, data)
    machine: RepairingMachine | None = RepairingMachine(data, context)
    node: Node | None = to_the_end(runner.node)
    errors: dict[tuple[int, str], ParseError] = {}
    value = None
    while machine:
        succeeded = machine.run(node)
        found = machine.raised if succeeded else [*machine.raised, explain(machine, runner.node, places)]
        for error in found:
            errors.setdefault((error.offset, error.message), error)
        if succeeded:
            value = machine.value.remains if isinstance(machine.value, Hole) else machine.value
        if succeeded or len(errors) > max_errors:
            break
        machine, node = search.resume_after(machine) or (None, None)
    return Recovered(value, list(errors.values())[:max_errors])
