"""Solves recursive equations over a graph, with the worklist algorithm of data-flow analysis (Kildall, 1973)."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TypeVar

V = TypeVar("V", bound=Hashable)
T = TypeVar("T")


def solve(
    vertices: Iterable[V], inputs: Callable[[V], Iterable[V]], equation: Callable[[V, Mapping[V, T]], T], start: T
) -> dict[V, T]:
    """The least solution. `equation` gives a vertex's value from those of its `inputs`, and must be monotonic.

    It is quickest when a vertex is listed after its inputs.
    """
    values = dict.fromkeys(vertices, start)
    readers: dict[V, list[V]] = {}
    for vertex in values:
        for each in inputs(vertex):
            readers.setdefault(each, []).append(vertex)
    pending = dict.fromkeys(values)
    while pending:
        for vertex in list(pending):
            del pending[vertex]
            if (value := equation(vertex, values)) != values[vertex]:
                values[vertex] = value
                pending.update(dict.fromkeys(readers.get(vertex, ())))
    return values


def least_set(
    vertices: Iterable[V], inputs: Callable[[V], Iterable[V]], holds: Callable[[V, Callable[[V], bool]], bool]
) -> set[V]:
    """The vertices that can be shown to have a property. `holds` may ask whether each of its inputs has it."""
    values = solve(vertices, inputs, lambda vertex, known: holds(vertex, known.__getitem__), False)
    return {vertex for vertex, value in values.items() if value}
