"""Compiles a macro that is called often, or the body of a long loop, to Python closures.

The method is Feeley and Lapalme's closure generation (1987). The code handles only the ordinary case: short texts, no
effect but on symbols, no mistakes, modest depth. On anything else it puts the symbols back and bails out. The machine
then expands the call itself, and explains any error.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from typing import TypeAlias

from interpreters.macro.limits import MAX_DEPTH, Budget, call_cost
from interpreters.macro.tables import Conditional, Function, Macro, Tables
from interpreters.macro.texts import LONG, template
from interpreters.macro.tree import Call, MacroError, PassageTuple

Code: TypeAlias = Callable[[Sequence[str]], str]
"""From the values of a macro's arguments to the expansion of a passage in its body."""

COMPILE_THRESHOLD = 16
_LAST_STEPS = 1000


def compile_threshold(length: int) -> int:
    """How often the machine expands a body of this length before it is worth compiling."""
    return COMPILE_THRESHOLD * (1 + length // 64)


class _Bailout(Exception):
    pass


class CompiledMacro:
    """The code of one macro for each number of arguments, and how many calls go by before it is tried."""

    __slots__ = ("codes", "wait")

    def __init__(self, macro: Macro) -> None:
        self.codes: dict[int, Code] = {}
        self.wait = compile_threshold(len(macro.body))


class ClosureCompiler:
    """Compiles and runs macros for one machine. A call costs the same steps here as there."""

    def __init__(self, tables: Tables, budget: Budget) -> None:
        self._tables = tables
        self._budget = budget
        self._known: dict[Macro, CompiledMacro] = {}
        self._version = tables.version
        self._have_no_delimiters = tables.notation.have_no_delimiters
        self._max_depth = MAX_DEPTH - sys.getrecursionlimit()
        self._unfinished: list[CompiledMacro] = []

    def forget(self, macro: Macro) -> None:
        self._known.pop(macro, None)

    def attempt(self, macro: Macro, values: Sequence[str], depth: int) -> str | None:
        """The expansion of a call inside `depth` others, or None if the machine has to do it."""
        if self._version != self._tables.version:
            self._version = self._tables.version
            self._known.clear()
        compiled = self._known.get(macro) or self._known.setdefault(macro, CompiledMacro(macro))
        if compiled.wait > 0:
            compiled.wait -= 1
            return None
        if depth > self._max_depth or (values and not self._can_take(values)):
            return None
        budget = self._budget
        steps_left = budget.steps_left
        self._tables.symbols.undo_log.clear()
        try:
            result = (compiled.codes.get(len(values)) or self._compile(macro, compiled, len(values)))(values)
            if budget.steps_left >= 0:
                return result
        except (_Bailout, MacroError, RecursionError):
            pass
        # Every macro that was open is left to the machine for longer than this took, so little time is ever wasted.
        for unfinished in [compiled, *self._unfinished]:
            unfinished.wait = 4 * (COMPILE_THRESHOLD + steps_left - budget.steps_left)
        self._unfinished.clear()
        self._tables.symbols.undo()
        # A call that ran out of steps will do so again. The machine gets just enough to show what it is doing.
        budget.steps_left = steps_left if budget.steps_left >= 0 else min(steps_left, _LAST_STEPS)
        return None

    def _can_take(self, values: Sequence[str]) -> bool:
        return sum(map(len, values)) < LONG and self._have_no_delimiters(values)

    def _compile(self, macro: Macro, compiled: CompiledMacro, count: int) -> Code:
        if not macro.has_fixed_tree or count not in macro.counts:
            code: Code = _bail_out
        elif macro.calls is None:  # parsing costs steps, so it is left to the machine
            return _bail_out
        else:
            code = self._passage(macro, count, (macro.calls, 0, len(macro.body)))
        compiled.codes[count] = code
        return code

    def _passage(self, macro: Macro, count: int, passage: PassageTuple) -> Code:
        calls, at, end = passage
        pending, parts = list(reversed(calls)), []
        contextual, finder = self._tables.notation.contextual, self._tables.finder
        while True:
            stop = pending[-1].start if pending else end
            if not contextual and (name := finder.find(macro.body, at, stop)):
                if macro.has_placeholders and finder.may_grow(macro.body, name):
                    return _bail_out
                stop = name.start
                pending.append(name)
            if at < stop:
                parts.append(self._plain(macro, count, macro.body[at:stop]))
            if not pending:
                return _concatenation(parts)
            call = pending.pop()
            if contextual or call.name in self._tables.meanings:
                parts.append(self._call(macro, count, call))
                at = call.end
            else:
                pending += reversed(finder.calls_within(macro.body, call))
                at = stop

    def _plain(self, macro: Macro, count: int, written: str) -> Code:
        if len(written) >= LONG:
            return _bail_out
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
                raise _Bailout

            return value_alone
        fill = pattern.format

        def filled(values: Sequence[str]) -> str:
            text = fill(*values)
            if len(text) >= LONG or find(text, 0, len(text)):
                raise _Bailout
            return text

        return filled

    def _call(self, macro: Macro, count: int, call: Call) -> Code:
        tables = self._tables
        meaning = tables.meanings.get(call.name)
        if call.syntax_error or call.name in tables.depth_limits:
            return _bail_out
        if macro.parameters and call.name in macro.parameters and not call.arguments:
            return self._parameter(macro.parameters.index(call.name))
        if meaning is None or call.name in tables.parameter_names:  # a caller's parameter may be hiding it
            return _bail_out
        if len(call.arguments) not in meaning.counts or not isinstance(meaning, Macro | Function | Conditional):
            return _bail_out
        arguments = [self._passage(macro, count, argument) for argument in call.arguments]
        steps = call_cost(len(arguments))
        if isinstance(meaning, Macro):
            return self._invocation(steps, meaning, arguments)
        if isinstance(meaning, Function):
            return self._application(steps, meaning.compute, *arguments)
        return self._choice(steps, meaning.select, [*arguments, _concatenation([])])

    def _parameter(self, index: int) -> Code:
        budget, steps = self._budget, call_cost(0)

        def parameter(values: Sequence[str]) -> str:
            budget.steps_left -= steps
            return values[index]

        return parameter

    def _choice(self, steps: int, select: Callable[[str], int], arguments: Sequence[Code]) -> Code:
        budget, test = self._budget, arguments[0]
        usual_branch = {value: arguments[select(value)] for value in ("T", "F")}.get

        def choice(values: Sequence[str]) -> str:
            budget.steps_left -= steps
            value = test(values)
            return (usual_branch(value) or arguments[select(value)])(values)

        return choice

    def _application(self, steps: int, compute: Callable[..., str], first: Code, second: Code | None = None) -> Code:
        budget = self._budget

        def application(values: Sequence[str]) -> str:
            budget.steps_left -= steps
            result = compute(first(values), second(values)) if second else compute(first(values))
            if len(result) >= LONG:
                raise _Bailout
            return result

        return application

    def _invocation(self, steps: int, macro: Macro, arguments: Sequence[Code]) -> Code:
        budget, have_no_delimiters, count = self._budget, self._have_no_delimiters, len(arguments)
        compiled = self._known.setdefault(macro, CompiledMacro(macro))
        codes = compiled.codes

        def invocation(values: Sequence[str]) -> str:
            budget.steps_left -= steps
            if budget.steps_left < 0:
                raise _Bailout
            passed = []
            for argument in arguments:
                value = argument(values)
                if not value.isalnum() and not have_no_delimiters((value,)):
                    raise _Bailout
                passed.append(value)
            try:
                return (codes.get(count) or self._compile(macro, compiled, count))(passed)
            except (_Bailout, MacroError, RecursionError):
                self._unfinished.append(compiled)
                raise

        return invocation


def _bail_out(values: Sequence[str]) -> str:
    raise _Bailout


def _concatenation(parts: Sequence[Code]) -> Code:
    if len(parts) == 1:
        return parts[0]

    def concatenation(values: Sequence[str]) -> str:
        text = ""
        for part in parts:
            text += part(values)
            if len(text) >= LONG:
                raise _Bailout
        return text

    return concatenation
