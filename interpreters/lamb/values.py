"""Values as a running program holds them, and the meter that keeps it within its limits.

Numbers, quotations, truth values and tuples are Python's own, and `?` is None. A function is a piece of compiled code
bound to the values that it captured. Any part of a list, a tuple or a node may still be a `Thunk`.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import MethodType
from typing import Any, NamedTuple

Value = Any  # never a thunk
Lazy = Any  # a value or a thunk
Function = MethodType

MAX_STEPS = 50_000_000


class Halt(Exception):
    """The program cannot go on. The evaluator adds the place."""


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


class Limits(NamedTuple):
    """A program that never ends may fill the memory long before its last step, so the steps bound that too."""

    steps: int

    @property
    def open_calls(self) -> int:
        return min(max(self.steps, MAX_STEPS) // 16, 2**30)

    @property
    def objects(self) -> int:
        return max(self.steps, MAX_STEPS) // 4

    @property
    def length(self) -> int:
        """Of one quotation or tuple."""
        return max(self.steps, MAX_STEPS)


class Meter:
    """Counts steps. Code takes them from `fuel`, and calls `refuel` when that is below zero."""

    __slots__ = ("fuel", "limits", "objects_at_start", "reserve")

    def __init__(self, max_steps: int) -> None:
        self.limits = Limits(max_steps)
        self.restart()

    def restart(self) -> None:
        self.fuel, self.reserve = 0, self.limits.steps
        self.objects_at_start = 0

    def spend(self, steps: int) -> None:
        self.fuel -= steps
        if self.fuel < 0:
            self.refuel()

    def refuel(self) -> None:
        left = self.reserve + self.fuel
        if left < 0:
            raise Halt(f"no result after {self.limits.steps:,} steps: the program may never end, or raise --max-steps")
        if self.reserve < self.limits.steps:  # counting objects is slow, and most runs are short
            objects = sys.getallocatedblocks()
            self.objects_at_start = self.objects_at_start or objects
            if objects - self.objects_at_start > self.limits.objects:
                raise too_much("memory")
        self.fuel = min(left, 200_000)
        self.reserve = left - self.fuel


def too_much(resource: str) -> Halt:
    return Halt(f"the program needs more {resource} than --max-steps allows: it may never end, or raise --max-steps")


_stack_lock = threading.Lock()
_recursion_limits: list[int] = []


@contextmanager
def deep_stack(calls: int = Limits(MAX_STEPS).open_calls) -> Iterator[None]:
    """Allow `calls` open calls, and put Python's limit back when the last thread leaves.

    A call from Python code to Python code takes heap and no C stack, so this is safe as long as nothing recurses
    through C: not through `map`, a generator, `f(*arguments)`, or `==` on trees.
    """
    with _stack_lock:
        _recursion_limits.append(sys.getrecursionlimit())
        sys.setrecursionlimit(max(calls, _recursion_limits[-1]))
    try:
        yield
    finally:
        with _stack_lock:
            original = _recursion_limits.pop()
            if not _recursion_limits:
                sys.setrecursionlimit(original)
