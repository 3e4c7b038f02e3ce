"""Keeps the machine's loop away from a slow spot on Python's own stack."""

from collections.abc import Callable
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])


def on_a_fresh_block(function: F) -> F:
    """Makes the frame of `function` too large for the block of 16 KiB in which CPython keeps the latest frames.

    A loop that happens to run at the end of a block asks the system for a new one at every call, and is up to ten times
    slower. A frame that starts a block leaves room for the calls under it.
    """
    function.__code__ = function.__code__.replace(co_stacksize=16 * 1024 // 8)
    return function
