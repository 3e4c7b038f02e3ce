"""What an adaptive automaton is made of. States and stack symbols are any hashable values, and None is nothing."""

from __future__ import annotations

import json
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from operator import attrgetter
from typing import NamedTuple


class Symbol(NamedTuple):
    """A bare name of the notation: a state, or a token. Only a `str` is text, so no input can pass for one.

    >>> print(Transition(Symbol("here"), Symbol("id"), Symbol("there")))
    (here, id) -> there
    """

    name: str

    def __str__(self) -> str:
        return self.name


RETURN = Symbol("return")
"""As a transition's target: pop a state from the stack, and go to it."""


@dataclass(frozen=True)
class Variable:
    """Inside a `Function`, stands for the parameter or generator of this name, or else for what a query finds.

    >>> print(Transition(1, "a", Variable("next")))
    (1, "a") -> next
    """

    name: str

    def __str__(self) -> str:
        return self.name


class Call(NamedTuple):
    """A call of an adaptive function, by its name.

    >>> print(Call("Grow", (1, "a")))
    Grow(1, "a")
    """

    function: str
    arguments: tuple[Hashable, ...] = ()

    def __str__(self) -> str:
        return f"{self.function}({', '.join(map(show, self.arguments))})"


_values = attrgetter("source", "read", "target", "pop", "push", "put")


@dataclass(frozen=True, slots=True)
class Transition:
    """Goes from `source` to `target`, reading `read` and popping `pop`, then pushing `push` on the stack and `put` on
    the front of the input. The calls in `before` and `after` run on either side of that.

    >>> print(Transition(1, "(", 1, push=2, after=(Call("Open"),)))
    (_, 1, "(") -> (2, 1, _), Open()
    """

    source: Hashable
    read: Hashable
    target: Hashable
    _: KW_ONLY
    pop: Hashable = None
    push: Hashable = None
    put: Hashable = None
    before: tuple[Call, ...] = ()
    after: tuple[Call, ...] = ()

    def __str__(self) -> str:
        source, read, target, pop, push, put = map(show, _values(self))
        left, right = f"({source}, {read})", target
        if any(part is not None for part in (self.pop, self.push, self.put)):
            left, right = f"({pop}, {source}, {read})", f"({push}, {target}, {put})"
        before = f" : {', '.join(map(str, self.before))}," if self.before else ""
        return ", ".join([f"{left}{before} -> {right}", *map(str, self.after)])


@dataclass(frozen=True, kw_only=True)
class Function:
    """An adaptive function. It runs its `before` calls, queries, removals, insertions and `after` calls, in that order.

    Each generator is a new state at each call. Any other `Variable` that is no parameter takes every value that the
    queries and removals find for it; what depends on a variable that has none is left out.

    >>> step = Transition(Variable("end"), "a", Variable("new"))
    >>> Function(parameters=["end"], generators=["new"], insertions=[step]).generators
    ['new']
    """

    parameters: Sequence[str] = ()
    generators: Sequence[str] = ()
    queries: Sequence[Transition] = ()
    removals: Sequence[Transition] = ()
    insertions: Sequence[Transition] = ()
    before: Sequence[Call] = ()
    after: Sequence[Call] = ()


def show(value: Hashable) -> str:
    """`value` as the notation writes it."""
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    return "_" if value is None else str(value)


def values_of(transition: Transition) -> Iterator[Hashable]:
    yield from _values(transition)
    for call in transition.before + transition.after:
        yield from call.arguments


def map_call(change: Callable[[Hashable], Hashable], call: Call) -> Call:
    return Call(call.function, tuple(map(change, call.arguments)))


def map_transition(change: Callable[[Hashable], Hashable], transition: Transition) -> Transition:
    before, after = (tuple(map_call(change, call) for call in calls) for calls in (transition.before, transition.after))
    source, read, target, pop, push, put = map(change, _values(transition))
    return Transition(source, read, target, pop=pop, push=push, put=put, before=before, after=after)


def fault_in(call: Call, parameters: Mapping[str, Sequence[object]]) -> str | None:
    """What is wrong with `call`, given the parameters of each function."""
    if call.function not in parameters:
        return f"the function {call.function!r} is not defined"
    if (wanted := len(parameters[call.function])) != len(call.arguments):
        return f"{call.function} takes {wanted} argument{'' if wanted == 1 else 's'}, not {len(call.arguments)}"
    return None
