"""Turns a macro that is called often, and has no effects, into Python closures.

A shortcut handles only the ordinary case: short texts, pure primitives, no mistakes, modest depth. On anything else
it gives up. It has changed nothing by then, so the machine simply expands the call itself, and explains any error.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeAlias

from interpreters.macro.tables import Macro, Primitive
from interpreters.macro.texts import LONG, placeholder_at, placeholders_in
from interpreters.macro.tree import Call, MacroError, Stretch

if TYPE_CHECKING:
    from interpreters.macro.machine import Machine

Code: TypeAlias = Callable[[Sequence[str]], str]
"""From the values of a macro's arguments to the expansion of a passage in its body."""

WARM_UP = 16
"""How many calls the machine expands before a shortcut is worth making."""


class _GiveUp(Exception):
    pass


class _OutOfSteps(Exception):
    pass


class Shortcut:
    """The code of one macro for each number of arguments, and how many calls go by before it is tried."""

    __slots__ = ("codes", "wait")

    def __init__(self) -> None:
        self.codes: dict[int, Code] = {}
        self.wait = WARM_UP


class Shortcuts:
    """Makes and runs the shortcuts of one machine. They count the same steps as it does."""

    def __init__(self, machine: Machine, max_depth: int) -> None:
        self._machine = machine
        self._tables = machine.tables
        self._known = machine.tables.shortcuts
        self._has_structure = machine.notation.structure.search
        self._max_depth = max_depth - sys.getrecursionlimit()
        self._unfinished: list[Shortcut] = []
        self._known.clear()

    def attempt(self, macro: Macro, values: Sequence[str]) -> str | None:
        """The expansion of a call, or None if the machine has to do it."""
        shortcut = self._known.get(macro) or self._known.setdefault(macro, Shortcut())
        if shortcut.wait > 0:
            shortcut.wait -= 1
            return None
        machine = self._machine
        for value in values:
            if len(value) >= LONG or self._has_structure(value):
                return None
        if machine.depth > self._max_depth or machine.has_queries:  # a query would not survive concatenation
            return None
        steps_left = machine.steps_left
        try:
            result = (shortcut.codes.get(len(values)) or self._compile(macro, shortcut, len(values)))(values)
        except _OutOfSteps:
            return None
        except (_GiveUp, MacroError, RecursionError):
            # Every macro that was open sits out for longer than this took, so little time is ever wasted.
            for unfinished in [shortcut, *self._unfinished]:
                unfinished.wait = 4 * (WARM_UP + steps_left - machine.steps_left)
            self._unfinished.clear()
            machine.steps_left = steps_left
            return None
        return result if machine.steps_left >= 0 else None

    def _compile(self, macro: Macro, shortcut: Shortcut, count: int) -> Code:
        if not macro.keeps_shape or (macro.parameters is not None and len(macro.parameters) != count):
            code: Code = _give_up
        elif macro.calls is None:  # parsing costs steps, so it is left to the machine
            return _give_up
        else:
            code = self._passage(macro, count, (macro.calls, 0, len(macro.body)))
        shortcut.codes[count] = code
        return code

    def _passage(self, macro: Macro, count: int, passage: Stretch) -> Code:
        calls, at, end = passage
        pending, parts = list(reversed(calls)), []
        contextual = self._tables.notation.contextual
        while True:
            stop = pending[-1].start if pending else end
            if not contextual and (name := self._tables.finder.find(macro.body, at, stop)):
                if macro.has_placeholders and placeholder_at(macro.body, name.end()):
                    return _give_up
                stop = name.start()
                pending.append(Call(name[0], (), stop, name.end()))
            if at < stop:
                parts.append(self._plain(macro, count, macro.body[at:stop]))
            if not pending:
                return _concatenation(parts)
            call = pending.pop()
            if contextual or call.name in self._tables.meanings:
                parts.append(self._call(macro, count, call))
                at = call.end
            else:
                pending += reversed(call.inner())
                at = stop

    def _plain(self, macro: Macro, count: int, written: str) -> Code:
        if len(written) >= LONG:
            return _give_up
        slots = [found for found in placeholders_in(written) if isinstance(found[0], str) or found[0] <= count]
        if not (macro.has_placeholders and slots):
            constant = self._tables.notation.plain(written)
            return lambda values: constant
        find = self._tables.finder.find
        if isinstance(number := slots[0][0], int) and slots[0][1:] == (0, len(written)):
            index = number - 1

            def value_alone(values: Sequence[str]) -> str:
                value = values[index]
                if value.isdigit() or not find(value, 0, len(value)):
                    return value
                raise _GiveUp

            return value_alone
        template, at = "", 0
        for slot, start, end in slots:
            template += _escaped(written[at:start]) + (slot if isinstance(slot, str) else f"{{{slot - 1}}}")
            at = end
        fill = (template + _escaped(written[at:])).format

        def filled(values: Sequence[str]) -> str:
            text = fill(*values)
            if len(text) >= LONG or find(text, 0, len(text)):
                raise _GiveUp
            return text

        return filled

    def _call(self, macro: Macro, count: int, call: Call) -> Code:
        tables = self._tables
        meaning = tables.meanings.get(call.name)
        if call.flaw or call.name in tables.depth_limits:
            return _give_up
        if macro.parameters and call.name in macro.parameters and not call.arguments:
            return self._parameter(macro.parameters.index(call.name))
        if meaning is None or call.name in tables.parameter_names:  # a caller's parameter may be hiding it
            return _give_up
        if isinstance(meaning, Primitive) and (
            len(call.arguments) not in meaning.counts or not (meaning.function or meaning.name in ("IF", "UNLESS"))
        ):
            return _give_up
        arguments = [self._passage(macro, count, argument) for argument in call.arguments]
        if isinstance(meaning, Macro):
            return self._invocation(meaning, arguments)
        if meaning.function:
            return self._application(meaning.function, *arguments)
        test, yes, no = [*arguments, _concatenation([])][:3]
        return self._choice(test, yes, no) if meaning.name == "IF" else self._choice(test, no, yes)

    def _parameter(self, index: int) -> Code:
        machine = self._machine

        def parameter(values: Sequence[str]) -> str:
            machine.steps_left -= 1
            return values[index]

        return parameter

    def _choice(self, test: Code, yes: Code, no: Code) -> Code:
        machine = self._machine

        def choice(values: Sequence[str]) -> str:
            machine.steps_left -= 1
            return yes(values) if test(values).strip() == "T" else no(values)

        return choice

    def _application(self, function: Callable[..., str], first: Code, second: Code | None = None) -> Code:
        machine = self._machine

        def application(values: Sequence[str]) -> str:
            machine.steps_left -= 1
            result = function(first(values), second(values)) if second else function(first(values))
            if len(result) >= LONG:
                raise _GiveUp
            return result

        return application

    def _invocation(self, macro: Macro, arguments: Sequence[Code]) -> Code:
        machine, has_structure, count = self._machine, self._has_structure, len(arguments)
        shortcut = self._known.setdefault(macro, Shortcut())
        codes = shortcut.codes

        def invocation(values: Sequence[str]) -> str:
            machine.steps_left -= 1
            if machine.steps_left < 0:
                raise _OutOfSteps
            passed = []
            for argument in arguments:
                value = argument(values)
                if not value.isalnum() and has_structure(value):
                    raise _GiveUp
                passed.append(value)
            try:
                return (codes.get(count) or self._compile(macro, shortcut, count))(passed)
            except (_GiveUp, MacroError, RecursionError):
                self._unfinished.append(shortcut)
                raise

        return invocation


def _give_up(values: Sequence[str]) -> str:
    raise _GiveUp


def _escaped(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")


def _concatenation(parts: Sequence[Code]) -> Code:
    if len(parts) == 1:
        return parts[0]

    def concatenation(values: Sequence[str]) -> str:
        text = ""
        for part in parts:
            text += part(values)
            if len(text) >= LONG:
                raise _GiveUp
        return text

    return concatenation
