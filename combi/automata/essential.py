"""Solves a grammar as a system of equations, until only the rules that nest are left as submachines."""

from collections.abc import Collection

from combi.automata.finite import check_size, minimize
from combi.automata.submachine import Submachine, Transition
from combi.grammar.graph import postorder
from combi.wirth.tree import Name


def essential(machines: dict[str, Submachine], start: str, tight: Collection[str]) -> dict[str, Submachine]:
    """A tight rule stays too, since it is one terminal to its callers."""
    while True:
        solved: dict[str, Submachine] = {}
        kept: dict[str, Submachine] = {}
        for rule in _callees_first(machines, start):
            machine = _expand(rule, minimize(rule, machines[rule]), solved)
            if rule in machine.calls:
                machine = minimize(rule, recursion_as_loops(rule, machine))
            stays = rule == start or rule in tight or rule in machine.calls
            (kept if stays else solved)[rule] = machine
        if not solved:
            return {rule: kept[rule] for rule in reversed(_callees_first(kept, start))}
        machines = {rule: _expand(rule, machine, solved) for rule, machine in kept.items()}


def _callees_first(machines: dict[str, Submachine], start: str) -> list[str]:
    """The rules that `start` reaches. Of a cycle, the rule by which it is entered comes last."""
    return postorder([start], lambda rule: machines[rule].calls)


def _expand(rule: str, machine: Submachine, solved: dict[str, Submachine]) -> Submachine:
    # A solved rule may call one that was solved after it, so one substitution is not always enough.
    while any(callee in solved for callee in machine.calls):
        machine = minimize(rule, substitute(rule, machine, solved))
    return machine


def substitute(
    rule: str, machine: Submachine, solved: dict[str, Submachine], only_from: int | None = None
) -> Submachine:
    """`machine` with a copy of the callee in place of each call to a solved rule, from any state or from one."""
    transitions: list[Transition] = []
    size = machine.size
    for step in machine.transitions:
        if not isinstance(step.symbol, Name) or step.symbol.name not in solved or only_from not in (None, step.source):
            transitions.append(step)
            continue
        callee = solved[step.symbol.name]
        transitions.append(Transition(step.source, None, (), size))
        for source, symbol, tags, target in callee.transitions:
            transitions.append(Transition(size + source, symbol, tags, size + target))
        transitions += (Transition(size + state, None, step.tags, step.target) for state in callee.final)
        size += callee.size
        check_size(rule, transitions=len(transitions))
    return Submachine(size, machine.final, tuple(transitions))


def recursion_as_loops(rule: str, machine: Submachine) -> Submachine:
    """Turn left and right recursion into loops: `X = X a | b X | c` becomes `X = { b } c { a }`."""
    starts_once = all(step.target != 0 for step in machine.transitions)
    transitions: list[Transition] = []
    for step in machine.transitions:
        if step.symbol == Name(rule) and step.source == 0 and starts_once:
            transitions += (Transition(state, None, step.tags, step.target) for state in machine.final)
        # The tags of a tail call are all met at the end, once for each call, and a loop cannot count them.
        elif step.symbol == Name(rule) and step.target in machine.ends and not step.tags:
            transitions.append(Transition(step.source, None, (), 0))
        else:
            transitions.append(step)
    return Submachine(machine.size, machine.final, tuple(transitions))
