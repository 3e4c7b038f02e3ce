"""The limits that stop a runaway program: steps, memory and open calls."""

import gc
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

MAX_STEPS = 50_000_000


class Halt(Exception):
    """The program cannot go on. The evaluator adds the place."""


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

    __slots__ = ("fuel", "limits", "next_count", "objects_at_start", "on_refuel", "reserve", "steps_issued")

    def __init__(self, max_steps: int) -> None:
        self.limits = Limits(max_steps)
        self.restart()

    def restart(self) -> None:
        self.fuel, self.reserve = 0, self.limits.steps
        self.objects_at_start = self.steps_issued = 0
        self.next_count = 1  # counting objects is slow, and most runs end before their second refuelling
        self.on_refuel: Callable[[], object] | None = None

    @property
    def steps_left(self) -> int:
        return self.reserve + self.fuel

    def set_steps_left(self, steps: int) -> None:
        self.fuel = min(self.fuel, steps)
        self.reserve = steps - self.fuel

    @contextmanager
    def at_most(self, steps: int) -> Iterator[None]:
        """Halt early if the work inside takes more than `steps`."""
        withheld = max(self.steps_left - steps, 0)
        self.set_steps_left(self.steps_left - withheld)
        try:
            yield
        finally:
            self.reserve += withheld

    def undefined(self, *operands: Any) -> Any:
        """What an operator yields for `operands` that are outside its domain. Under `--why` it asks a `Site`."""
        return None

    def spend(self, steps: int) -> None:
        self.fuel -= steps
        if self.fuel < 0:
            self.refuel()

    def refuel(self) -> None:
        left = self.steps_left
        if left < 0:
            raise Halt(f"no result after {self.limits.steps:,} steps: the program may never end, or raise --max-steps")
        if self.steps_issued >= self.next_count:
            self._check_memory()
        if self.on_refuel:
            self.on_refuel()
        self.fuel = min(left, 200_000)
        self.reserve = left - self.fuel
        self.steps_issued += self.fuel

    def _check_memory(self) -> None:
        objects = _count_objects()
        self.objects_at_start = self.objects_at_start or objects
        if objects - self.objects_at_start > self.limits.objects:
            raise too_much("memory")
        # A count takes time in proportion to the objects, so the steps between two counts must grow with them.
        self.next_count = self.steps_issued + objects // 16


def _count_objects() -> int:
    """Only CPython's own allocator counts its blocks. The collector knows every cell, thunk and function anywhere."""
    return getattr(sys, "getallocatedblocks", int)() or len(gc.get_objects())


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
