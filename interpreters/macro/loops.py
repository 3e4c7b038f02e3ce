"""`REPEAT` and `WHILE`."""

from interpreters.macro.frames import Frame
from interpreters.macro.machine import Machine
from interpreters.macro.operations import whole_number
from interpreters.macro.shortcuts import warm_up
from interpreters.macro.tables import Macro
from interpreters.macro.texts import LONG

_TEST, _BODY = 0, 1


class Loop:
    """How far a loop has got. One that goes on for long makes macros of its arguments, to give them shortcuts."""

    __slots__ = ("limit", "macros", "rounds")

    def __init__(self, limit: int | None) -> None:
        self.limit = limit
        self.rounds = 0
        self.macros: dict[int, Macro] = {}


def repeat(machine: Machine, frame: Frame) -> None:
    frame.loop = Loop(whole_number(frame.values[0]))
    _go_on(machine, frame)


def repeat_while(machine: Machine, frame: Frame) -> None:
    frame.loop = Loop(None)
    _go_on(machine, frame)


def _go_on(machine: Machine, frame: Frame, test: str | None = None) -> None:
    """Run rounds until the loop ends, or until the machine has to read its test or its body."""
    loop, out = frame.loop, machine.frames[-2].out
    while loop.limit is None or loop.rounds < loop.limit:
        if loop.limit is None:
            if test is None and (test := _at_once(machine, frame, _TEST)) is None:
                machine.read(frame, frame.home, frame.call.arguments[_TEST], [], _end_test)
                return
            if test.strip() != "T":
                break
        loop.rounds += 1
        machine.budget.pay(1)
        test, result = None, _at_once(machine, frame, _BODY)
        if result is None:
            machine.read(frame, frame.home, frame.call.arguments[_BODY], out, _go_on)
            return
        machine.emit(out, result)
    for macro in loop.macros.values():
        machine.tables.shortcuts.pop(macro, None)
    machine.finish()


def _end_test(machine: Machine, frame: Frame) -> None:
    _go_on(machine, frame, machine.collect(frame))


def _at_once(machine: Machine, frame: Frame, index: int) -> str | None:
    macros = frame.loop.macros
    if index not in macros:
        _, start, end = frame.call.arguments[index]
        if frame.loop.rounds < warm_up(end - start) or not machine.hurries:
            return None
        macro = macros[index] = Macro(machine.as_written(frame.home, start, end), None, ())
        macro.calls = machine.notation.parse(macro.body)
    if machine.size + LONG > machine.options.max_output:  # the machine can say which macro passes the limit
        return None
    return machine.at_once(macros[index], [])
