"""Writes flat Python functions, and keeps track of the variables that each one must be passed."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from typing import Any

from interpreters.lamb.tree import Span


class _Block:
    """A Python function that is being written."""

    def __init__(self, place: Span | None) -> None:
        self.place = place
        self.lines: list[str] = []
        self.indent = 1
        self.own: set[str] = set()
        self.captured: dict[str, None] = {}


def packed(items: Iterable[str]) -> str:
    return f"({''.join(f'{item}, ' for item in items)})"


class Writer:
    """`namespace` holds what the functions refer to, and in its `places` where each one was written."""

    def __init__(self, runtime: Mapping[str, Any]) -> None:
        self.namespace: dict[str, Any] = {**runtime, "places": {}}
        self.finished: list[str] = []
        self.numbers = count()
        self.block = _Block(None)

    def emit(self, *lines: str) -> None:
        self.block.lines += ["    " * self.block.indent + line for line in lines]

    def new_name(self) -> str:
        return f"v{next(self.numbers)}"

    @contextmanager
    def under(self, heading: str) -> Iterator[None]:
        self.emit(heading)
        self.block.indent += 1
        yield
        self.block.indent -= 1

    def variable(self) -> str:
        variable = self.new_name()
        self.block.own.add(variable)
        return variable

    def assign(self, code: str) -> str:
        variable = self.variable()
        self.emit(f"{variable} = {code}")
        return variable

    def held(self, operand: str) -> str:
        """The operand in a variable, for the places where Python takes no constant."""
        return operand if operand.startswith("v") else self.assign(operand)

    def use(self, variable: str) -> str:
        if variable not in self.block.own:
            self.block.captured[variable] = None
        return variable

    def constant(self, value: Any) -> str:
        if value is None or (isinstance(value, int) and value.bit_length() < 64):
            return repr(value)
        name = f"k{next(self.numbers)}"
        self.namespace[name] = value
        return name

    def write_function(self, write: Callable[[], None], place: Span | None, parameter: str) -> tuple[str, list[str]]:
        """Make a function of what `write` emits. Gives its name, and the variables to pass to it."""
        outer, name = self.block, f"code{next(self.numbers)}"
        block = self.block = _Block(place or outer.place)
        block.own.add(parameter)
        write()
        self.block = outer
        self.namespace["places"][name] = block.place
        unpack = [f"    {packed(block.captured)} = captured"] if block.captured else []
        self.finished += f"def {name}(captured, {parameter}):", *unpack, *block.lines
        return name, [self.use(variable) for variable in block.captured]
