"""Submachines as a table, as JSON and as DOT."""

import json
from collections.abc import Iterator
from typing import Any

from combi.automata import dot
from combi.automata.submachine import Submachine, Transition
from combi.wirth.tree import Literal, Name, Pattern, Range
from combi.wirth.writer import write_expression


def label(step: Transition) -> str:
    return "^".join([write_expression(step.symbol) if step.symbol else "ε", *step.tags])


def as_table(machines: dict[str, Submachine]) -> str:
    return "\n".join("".join(_table(rule, machine)) for rule, machine in machines.items())


def _table(rule: str, machine: Submachine) -> Iterator[str]:
    size = f"{machine.size} state{'s' if machine.size > 1 else ''}"
    yield f"{rule}: {size}, initial 0, final {' '.join(map(str, machine.final)) or 'none'}\n"
    rows = [(step.source, label(step), step.target) for steps in machine.leaving for step in steps]
    digits, width = len(str(machine.size - 1)), min(40, max((len(text) for _, text, _ in rows), default=0))
    for source, text, target in rows:
        yield f"  {source:>{digits}}  {text:<{width}}  -> {target}\n"


def as_json(machines: dict[str, Submachine], start: str) -> str:
    submachines = {
        rule: {
            "states": list(range(machine.size)),
            "initial": 0,
            "final": machine.final,
            "transitions": [_json_transition(step) for step in machine.transitions],
        }
        for rule, machine in machines.items()
    }
    return json.dumps({"start": start, "submachines": submachines}, ensure_ascii=False, indent=2) + "\n"


def _json_transition(step: Transition) -> dict[str, Any]:
    fields: dict[str, Any] = {"from": step.source, "to": step.target}
    match step.symbol:
        case Literal(text):
            fields["terminal"] = text
        case Range(low, high):
            fields["range"] = [low, high]
        case Pattern():
            fields["regex"] = write_expression(step.symbol)[1:-1]
        case Name(rule):
            fields["call"] = rule
    return fields | ({"tags": step.tags} if step.tags else {})


def as_dot(machines: dict[str, Submachine]) -> str:
    statements = []
    # dot stacks clusters from the bottom up.
    for number, (rule, machine) in reversed(list(enumerate(machines.items()))):
        edges = [(step.source, step.target, label(step), isinstance(step.symbol, Name)) for step in machine.transitions]
        body = dot.machine(f"m{number}", {state: str(state) for state in range(machine.size)}, 0, machine.final, edges)
        statements += [
            f"subgraph cluster_{number} {{",
            *(f"  {line}" for line in [f"label={dot.quote(rule)}", *body]),
            "}",
        ]
    return dot.digraph(statements)
