"""Turns a macro that is called often, or the body of a long loop, into Python closures.

A shortcut handles only the ordinary case: short texts, no effect but on symbols, no mistakes, modest depth. On
anything else it puts the symbols back and gives up. The machine then expands the call itself, and explains any error.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from typing import TypeAlias

from interpreters.macro.limits import MAX_DEPTH, Budget
from interpreters.macro.tables import Macro, Primitive, Tables
from interpreters.macro.texts import LONG, placeholder_at, template
from interpreters.macro.tree import Call, MacroError, Stretch

Code: TypeAlias = Callable[[Sequence[str]], str]
"""From the values of a macro's arguments to the expansion of a passage in its body."""

WARM_UP = 16
_LAST_STEPS = 1000


def warm_up(length: int) -> int:
    """How often the machine expands a body of this length before a shortcut is worth making."""
    return WARM_UP * (1 + length // 64)


class _GiveUp(Exception):
    pass


class Shortcut:
    """The code of one macro for each number of arguments, and how many calls go by before it is tried."""

    __slots__ = ("codes", "wait")

    def __init__(self, macro: Macro) -> None:
        self.codes: dict[int, Code] = {}
        self.wait = warm_up(len(macro.body))


class Shortcuts:
    """Makes and runs the shortcuts of one machine. A call costs the same steps here as there."""

    def __init__(self, tables: Tables, budget: Budget) -> None:
        self._tables = tables
        self._budget = budget
        self._known = tables.shortcuts
        self._are_shapeless = tables.notation.are_shapeless
        self._max_depth = MAX_DEPTH - sys.getrecursionlimit()
        self._unfinished: list[Shortcut] = []
        self._overwritten: dict[str, str] = {}  # what to put back in the symbols on giving up
        self._known.clear()  # they spend another budget

    def attempt(self, macro: Macro, values: Sequence[str], depth: int) -> str | None:
        """The expansion of a call inside `depth` others, or None if the machine has to do it."""
        shortcut = self._known.get(macro) or self._known.setdefault(macro, Shortcut(macro))
        if shortcut.wait > 0:
            shortcut.wait -= 1
            return None
        if depth > self._max_depth or sum(map(len, values)) >= LONG or not self._are_shapeless(values):
            return None
        budget = self._budget
        steps_left = budget.steps_left
        self._overwritten.clear()
        try:
            result = (shortcut.codes.get(len(values)) or self._compile(macro, shortcut, len(values)))(values)
            if budget.steps_left >= 0:
                return result
        except (_GiveUp, MacroError, RecursionError):
            pass
        # Every macro that was open sits out for longer than this took, so little time is ever wasted.
        for unfinished in [shortcut, *self._unfinished]:
            unfinished.wait = 4 * (WARM_UP + steps_left - budget.steps_left)
        self._unfinished.clear()
        self._tables.symbols.update(self._overwritten)
        # A call that ran out of steps will do so again. The machine gets just enough to show what it is doing.
        budget.steps_left = steps_left if budget.steps_left >= 0 else min(steps_left, _LAST_STEPS)
        return None

    def _compile(self, macro: Macro, shortcut: Shortcut, count: int) -> Code:
        if not macro.keeps_shape or count not in macro.counts:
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
        if not (macro.has_placeholders and "#" in written):
            constant = self._tables.notation.plain(written)
            return lambda values: constant
        find, pattern = self._tables.finder.find, template(written, count)
        if pattern in (alone := [f"{{{index}}}" for index in range(count)]):
            index = alone.index(pattern)

            def value_alone(values: Sequence[str]) -> str:
                value = values[index]
                if value.isdigit() or not find(value, 0, len(value)):
                    return value
                raise _GiveUp

            return value_alone
        fill = pattern.format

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
        if meaning.name == "SET":
            return self._assignment(*arguments)
        if meaning.function:
            return self._application(meaning.function, *arguments)
        test, yes, no = [*arguments, _concatenation([])][:3]
        return self._choice(test, yes, no) if meaning.name == "IF" else self._choice(test, no, yes)

    def _parameter(self, index: int) -> Code:
        budget = self._budget

        def parameter(values: Sequence[str]) -> str:
            budget.steps_left -= 1
            return values[index]

        return parameter

    def _choice(self, test: Code, yes: Code, no: Code) -> Code:
        budget = self._budget

        def choice(values: Sequence[str]) -> str:
            budget.steps_left -= 1
            return yes(values) if test(values).strip() == "T" else no(values)

        return choice

    def _assignment(self, name: Code, value: Code) -> Code:
        budget, symbols, overwritten = self._budget, self._tables.symbols, self._overwritten

        def assignment(values: Sequence[str]) -> str:
            budget.steps_left -= 1
            key, new = name(values).strip(), value(values)
            overwritten.setdefault(key, symbols.get(key, ""))
            symbols[key] = new
            return ""

        return assignment

    def _application(self, function: Callable[..., str], first: Code, second: Code | None = None) -> Code:
        budget = self._budget

        def application(values: Sequence[str]) -> str:
            budget.steps_left -= 1
            result = function(first(values), second(values)) if second else function(first(values))
            if len(result) >= LONG:
                raise _GiveUp
            return result

        return application

    def _invocation(self, macro: Macro, arguments: Sequence[Code]) -> Code:
        budget, are_shapeless, count = self._budget, self._are_shapeless, len(arguments)
        steps = 1 + count // 4
        shortcut = self._known.setdefault(macro, Shortcut(macro))
        codes = shortcut.codes

        def invocation(values: Sequence[str]) -> str:
            budget.steps_left -= steps
            if budget.steps_left < 0:
                raise _GiveUp
            passed = []
            for argument in arguments:
                value = argument(values)
                if not value.isalnum() and not are_shapeless((value,)):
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
