"""An adaptive automaton, and the outcome of running it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping

from combi.automata import dot
from combi.automata.adaptive.editing import queries_sources
from combi.automata.adaptive.model import Function, Transition, fault_in, map_transition, show
from combi.automata.adaptive.simulation import Simulation
from combi.automata.adaptive.table import Table
from combi.errors import GrammarError, ParseError, Source
from combi.parser import text_of

MAX_STEPS = 500_000


class AdaptiveAutomaton:
    """Accepts a text if some path reads all of it, and ends in a final state with an empty stack.

    >>> AdaptiveAutomaton(1, [2], [Transition(1, "a", 2)]).run("a").accepted
    True
    """

    def __init__(
        self,
        start: Hashable,
        final: Iterable[Hashable],
        transitions: Iterable[Transition],
        functions: Mapping[str, Function] | None = None,
    ) -> None:
        final = [final] if isinstance(final, str) else final
        self._start, self._final, self._functions = start, dict.fromkeys(final), dict(functions or {})
        # Mapping makes a tuple of each list of calls or arguments, as a transition must hash.
        self._transitions = [map_transition(lambda value: value, each) for each in transitions]
        written, calls = self._transitions.copy(), []
        for function in self._functions.values():
            written += [*function.queries, *function.removals, *function.insertions]
            calls += [*function.before, *function.after]
        parameters = {name: function.parameters for name, function in self._functions.items()}
        for call in calls + [call for transition in written for call in (*transition.before, *transition.after)]:
            if fault := fault_in(call, parameters):
                raise GrammarError(fault)

    def run(
        self,
        text: str,
        *,
        filename: str | None = None,
        max_steps: int = MAX_STEPS,
        trace: Callable[[str], object] | None = None,
        _trailing_space: bool = False,
    ) -> Run:
        """Try every path, each on its own copy of the machine. `trace` is given a line for each move and each edit.

        A step is a call, or a transition that is tried, queried or inserted. Past `max_steps` comes a `ParseError`.

        >>> AdaptiveAutomaton(1, [2], [Transition(1, "a", 2)]).run("ab", trace=print).error.message
        1:1 (1, "a") -> 2
        "rejected: expected end of input, found 'b'"
        """
        simulation = Simulation(self._final, self._functions, Source(text_of(text, "run"), filename), max_steps, trace)
        end = len(text.rstrip() if _trailing_space else text)  # a file ends with white space that is no input
        table = Table(backwards=any(map(queries_sources, self._functions.values()))).edited([], self._transitions)
        ended, error = simulation.run(self._start, table, end)
        return Run(error, list(ended), self)


class Run:
    """`error` is the rejection, if any. `transitions` is the machine as it ended, on the path that got furthest.

    >>> run = AdaptiveAutomaton(1, [2], [Transition(1, "a", 2)]).run("b")
    >>> run.accepted, run.error.column, len(run.transitions)
    (False, 1, 1)
    """

    def __init__(self, _error: ParseError | None, _transitions: list[Transition], _of: AdaptiveAutomaton) -> None:
        self.error, self.transitions, self._automaton = _error, _transitions, _of

    def __repr__(self) -> str:
        return f"<Run: {self._verdict}>"

    @property
    def _verdict(self) -> str:
        return f"rejected at {self.error.line}:{self.error.column}" if self.error else "accepted"

    @property
    def accepted(self) -> bool:
        return self.error is None

    def to_dot(self) -> str:
        """The machine as it ended, for Graphviz. The transitions that the run inserted are dashed.

        >>> 'label="accepted"' in AdaptiveAutomaton(1, [1], []).run("").to_dot()
        True
        """
        start, final, original = self._automaton._start, self._automaton._final, set(self._automaton._transitions)
        states = [start, *(state for each in self.transitions for state in (each.source, each.target)), *final]
        edges = [(each.source, each.target, _label(each), each not in original) for each in self.transitions]
        drawing = dot.machine("state", {state: str(state) for state in states}, start, final, edges)
        return dot.digraph([f"label={dot.quote(self._verdict)}", *drawing])


def _label(transition: Transition) -> str:
    read = "ε" if transition.read is None else show(transition.read)
    moves = {"pop": transition.pop, "push": transition.push, "put": transition.put}
    middle = ", ".join([read, *(f"{verb} {show(value)}" for verb, value in moves.items() if value is not None)])
    return " · ".join([*map(str, transition.before), middle, *map(str, transition.after)])
