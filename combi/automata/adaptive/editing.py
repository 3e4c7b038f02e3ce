"""Runs adaptive functions."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import partial
from itertools import count
from typing import TypeAlias

from combi.automata.adaptive.model import (
    Call,
    Function,
    Symbol,
    Transition,
    Variable,
    map_call,
    map_transition,
    values_of,
)
from combi.automata.adaptive.table import Incoming, Table, first_symbol

Binding: TypeAlias = dict[str, Hashable]

_COPIES_IN_A_STEP = 200  # so that the step limit also bounds a state that gathers ever more transitions
_NOT_FOUND = object()  # the value of a variable whose query matched nothing


class Editor:
    """`count_steps` is told of all the work that is done, and `trace` of each change."""

    def __init__(
        self,
        functions: Mapping[str, Function],
        count_steps: Callable[[int], None],
        trace: Callable[[str], object] | None,
    ) -> None:
        self.functions, self.count_steps, self.trace = functions, count_steps, trace
        self.new_states = (Symbol(f"*{number}") for number in count(1))

    def run(self, calls: Sequence[Call], table: Table) -> Table:
        pending: list[Call | tuple[Function, Binding]] = list(reversed(calls))
        while pending:
            self.count_steps(1)
            task = pending.pop()
            if isinstance(task, Call):
                function = self.functions[task.function]
                binding = dict(zip(function.parameters, task.arguments, strict=True))
                binding |= {name: next(self.new_states) for name in function.generators}
                pending += [(function, binding), *reversed(_filled_calls(function.before, [binding]))]
            else:
                function, binding = task
                bindings = [binding]
                for pattern in (*function.queries, *function.removals):
                    bindings = [found for known in bindings for found in self._query(pattern, known, table)]
                table = self._edit(function, bindings, table)
                pending += reversed(_filled_calls(function.after, bindings))
        return table

    def _query(self, pattern: Transition, binding: Binding, table: Table) -> list[Binding]:
        """`binding` with each set of values that makes `pattern` a transition of `table`."""
        self.count_steps(1)
        pattern = map_transition(partial(_value, binding), pattern)
        unknown = [value.name for value in values_of(pattern) if isinstance(value, Variable)]
        if not unknown:
            return [binding]
        candidates: Iterable[Transition]
        state = Incoming(pattern.target) if isinstance(pattern.source, Variable) else pattern.source
        if isinstance(state, Incoming) and isinstance(state.target, Variable):
            candidates = table
        elif isinstance(pattern.read, Variable):
            candidates = (each for group in table.row(state).values() for each in group)
        else:
            candidates = table.row(state).get(first_symbol(pattern.read), ())
        matches = [_match(pattern, candidate) for candidate in candidates]
        self.count_steps(len(matches))
        return [binding | found for found in matches if found] or [binding | dict.fromkeys(unknown, _NOT_FOUND)]

    def _edit(self, function: Function, bindings: list[Binding], table: Table) -> Table:
        self.count_steps(len(bindings) * (len(function.insertions) + len(function.after)))
        removals = [each for each in _filled(function.removals, bindings) if each in table]
        insertions = _filled(function.insertions, bindings)
        self.count_steps(table.cost_of_editing(removals + insertions) // _COPIES_IN_A_STEP)
        if self.trace:
            for sign, transitions in ("-", removals), ("+", insertions):
                for transition in transitions:
                    self.trace(f"  {sign} {transition}")
        return table.edited(removals, insertions)


def queries_sources(function: Function) -> bool:
    """Whether a query may have to find the source of a transition."""
    sources = (pattern.source for pattern in (*function.queries, *function.removals))
    return any(isinstance(source, Variable) and source.name not in function.parameters for source in sources)


def _value(binding: Binding, term: Hashable) -> Hashable:
    return binding.get(term.name, term) if isinstance(term, Variable) else term


def _are_known(values: Iterable[Hashable]) -> bool:
    return not any(value is _NOT_FOUND or isinstance(value, Variable) for value in values)


def _filled(patterns: Sequence[Transition], bindings: list[Binding]) -> list[Transition]:
    filled = (map_transition(partial(_value, binding), pattern) for pattern in patterns for binding in bindings)
    return [transition for transition in dict.fromkeys(filled) if _are_known(values_of(transition))]


def _filled_calls(patterns: Sequence[Call], bindings: list[Binding]) -> list[Call]:
    filled = (
        dict.fromkeys(map_call(partial(_value, binding), pattern) for binding in bindings) for pattern in patterns
    )
    return [call for calls in filled for call in calls if _are_known(call.arguments)]


def _match(pattern: Transition, transition: Transition) -> Binding | None:
    for wanted_calls, calls in (pattern.before, transition.before), (pattern.after, transition.after):
        if [call.function for call in wanted_calls] != [call.function for call in calls]:
            return None
    found: Binding = {}
    for wanted, value in zip(values_of(pattern), values_of(transition), strict=True):
        if (found.setdefault(wanted.name, value) if isinstance(wanted, Variable) else wanted) != value:
            return None
    return found
