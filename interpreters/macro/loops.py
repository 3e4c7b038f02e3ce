"""`REPEAT` and `WHILE`."""

from interpreters.macro.closures import compile_threshold
from interpreters.macro.frames import Frame
from interpreters.macro.machine import Machine
from interpreters.macro.operations import is_true, whole_number
from interpreters.macro.tables import Macro
from interpreters.macro.texts import LONG

_TEST, _BODY = 0, 1


def repeat(machine: Machine, frame: Frame) -> None:
    _Loop(machine, whole_number(frame.values[0])).resume(frame)


def repeat_while(machine: Machine, frame: Frame) -> None:
    _Loop(machine, None).resume(frame)


class _Loop:
    """A running loop. One that goes on for long makes macros of its arguments, so that they can be compiled."""

    __slots__ = ("_limit", "_machine", "_macros", "_rounds")

    def __init__(self, machine: Machine, limit: int | None) -> None:
        self._machine = machine
        self._limit = limit
        self._rounds = 0
        self._macros: dict[int, Macro] = {}

    def resume(self, frame: Frame, test: str | None = None) -> None:
        """Run rounds until the loop ends, or until the machine has to read its test or its body."""
        machine = self._machine
        out = machine.frames[-2].out
        while self._limit is None or self._rounds < self._limit:
            if self._limit is None:
                if test is None and (test := self._run_compiled(frame, _TEST)) is None:
                    machine.read(frame, frame.call_text, frame.call.arguments[_TEST], [], self._end_test)
                    return
                if not is_true(test):
                    break
            self._rounds += 1
            machine.budget.charge(1)
            test, result = None, self._run_compiled(frame, _BODY)
            if result is None:
                machine.read(frame, frame.call_text, frame.call.arguments[_BODY], out, self.resume)
                return
            machine.emit(out, result)
        for macro in self._macros.values():
            machine.compiler.forget(macro)
        machine.finish()

    def _end_test(self, frame: Frame) -> None:
        self.resume(frame, self._machine.take_argument(frame))

    def _run_compiled(self, frame: Frame, index: int) -> str | None:
        machine, macros = self._machine, self._macros
        if index not in macros:
            _, start, end = frame.call.arguments[index]
            if self._rounds < compile_threshold(end - start) or not machine.uses_fast_paths:
                return None
            macro = macros[index] = Macro(machine.as_written(frame.call_text, start, end), None, ())
            macro.calls = machine.notation.parse(macro.body)
        if machine.size + LONG > machine.options.max_output:  # the machine can say which macro passes the limit
            return None
        return machine.call_without_frame(macros[index], [])
