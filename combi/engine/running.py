"""Runs a grammar: on the compiled path first, and again on the machine to explain a failure."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Set
from contextvars import ContextVar
from typing import Any

from combi.engine.explain import explain
from combi.engine.machine import Machine
from combi.engine.places import places_in
from combi.grammar.nodes import Context, Data, End, Node, Sequence

# While this holds a way to make a machine, every parse in the current context runs on that machine alone.
OBSERVER: ContextVar[Callable[[Data, Context, int], Machine] | None] = ContextVar("observer", default=None)

NO_CONTEXT = Context(None, {})


def as_input(data: Any) -> Data:
    """`data` as a str, a bytes or another sequence."""
    if isinstance(data, str | bytes | list | tuple):
        return data
    if isinstance(data, bytearray | memoryview):
        return bytes(data)
    if hasattr(data, "read"):
        raise TypeError("cannot parse a file object: pass file.read(), or use parser.stream(file)")
    if not isinstance(data, Mapping | Set):
        if hasattr(data, "__len__") and hasattr(data, "__getitem__"):
            return data
        if isinstance(data, Iterable):
            return list(data)
    raise TypeError(f"cannot parse a {type(data).__name__}: the input must be a str, bytes or a sequence of items")


def to_the_end(node: Node) -> Node:
    return Sequence((node, End()), keep=0)


class Runner:
    def __init__(self, node: Node) -> None:
        self.node = node

    def parse(self, data: Data, start: int, whole: bool, filename: str | None, state: Any, max_depth: int) -> Any:
        data = as_input(data)
        machine = (OBSERVER.get() or Machine)(data, Context(state, {}), max_depth)
        machine.position = start
        if machine.run(to_the_end(self.node) if whole else self.node):
            return machine.value, machine.position
        raise explain(machine, self.node, places_in(data, filename))
