"""Values as a running program holds them.

Numbers, quotations, truth values and tuples are Python's own, and `?` is None. A function is a piece of compiled code
bound to the values that it captured. Any part of a list, a tuple or a node may still be a `Thunk`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from types import MethodType
from typing import Any

from interpreters.lamb.limits import Halt
from interpreters.lamb.tree import Span

Value = Any  # never a thunk
Lazy = Any  # a value or a thunk
Function = MethodType


class Thunk:
    """A value to compute when it is needed, as `code(value)`. After that `code` is None, and `value` is the result."""

    __slots__ = ("code", "value")

    def __init__(self, code: Callable[[Any], Any], captured: tuple[Lazy, ...]) -> None:
        self.code: Callable[[Any], Any] | None = code
        self.value: Any = captured


class Cons:
    """A list that is not empty. Looking at `tail` would end laziness, so it may turn out to be no list."""

    __slots__ = ("head", "tail")

    def __init__(self, head: Lazy, tail: Lazy) -> None:
        self.head = head
        self.tail = tail


NIL = object()


class Branch:
    """A node."""

    __slots__ = ("children", "label")

    def __init__(self, label: str, children: tuple[Lazy, ...]) -> None:
        self.label = label
        self.children = children


class Marked(tuple[Lazy, ...]):
    """A tuple that remembers its SCRIPT domain."""

    domain: str


@dataclass(frozen=True, slots=True)
class Undefined:
    """What stands for None under `--why`: a `?` that knows where it arose. All of them are equal."""

    place: Span | None = field(compare=False)
    reason: str = field(compare=False)


def is_undefined(value: Value) -> bool:
    return value is None or type(value) is Undefined


def _depends_on_itself(_: object) -> Value:
    raise Halt("this value depends on itself")


def force(lazy: Lazy) -> Value:
    if type(lazy) is not Thunk:
        return lazy
    code = lazy.code
    if code is None:
        return lazy.value
    lazy.code = _depends_on_itself
    try:
        result = code(lazy.value)
        while type(result) is list:
            result = result[0](result[1])
    except BaseException:
        lazy.code = code  # a session goes on after an error, and may need this value again
        raise
    lazy.code, lazy.value = None, result
    return result


def finish(result: Any) -> Value:
    """Code returns its tail call as a list `[function, argument]`, so that it takes no stack. This makes the calls."""
    while type(result) is list:
        result = result[0](result[1])
    return result


def tail_call(operands: tuple[Lazy, Lazy]) -> Any:
    function = force(operands[0])
    return [function, operands[1]] if type(function) is Function else None


def linked(items: list[Lazy] | tuple[Lazy, ...]) -> Value:
    result = NIL
    for item in reversed(items):
        result = Cons(item, result)
    return result
