"""The limits that stop a runaway expansion.

A step is a call or a round of a loop. Whatever else takes as long as one, or holds on to memory, costs steps too:
long texts, parsing, searching. The limit on steps is thereby a limit on both time and memory.
"""

from __future__ import annotations

from collections.abc import Sequence

from interpreters.macro.frames import Frame, running_macro
from interpreters.macro.names import NameFinder
from interpreters.macro.texts import LONG
from interpreters.macro.tree import MacroError

MAX_STEPS = 5_000_000
MAX_OUTPUT = 256 << 20
MAX_DEPTH = 200_000
MAX_FRAMES = 1_000_000  # which counts primitives too
MIN_ARGUMENT_LIMIT = 1 << 20  # however small the output must be, arguments may be this long


class LimitError(MacroError):
    """An expansion has passed one of its limits."""


def call_cost(argument_count: int) -> int:
    """The steps that a call takes, apart from those of its arguments and its body."""
    return 1 + argument_count // 4


class Budget:
    """What one expansion may still spend. Its errors name the macro that is at work in `frames`."""

    def __init__(self, max_steps: int, max_output: int, frames: Sequence[Frame], finder: NameFinder) -> None:
        self.steps_left = self._max_steps = max_steps
        self._max_output = max_output
        self._frames = frames
        self._finder = finder

    def charge(self, steps: int, advice: str = "--max-steps raises the limit") -> None:
        self.steps_left -= steps
        if self.steps_left < 0:
            raise self._exceeded(f"takes more than {self._max_steps:,} steps; {advice}")

    def charge_for(self, pieces: Sequence[str], bytes_per_step: int = 128) -> None:
        """Charge for a text before it is made. Unless it is ASCII, a character may take four bytes."""
        length = sum(map(len, pieces))
        size = length if all(map(str.isascii, pieces)) else 4 * length
        if length > max(self._max_output, MIN_ARGUMENT_LIMIT) or size > max(self._max_output, MAX_OUTPUT):
            raise self.too_large()
        steps = (8 * length if self._finder.is_slow else size) // bytes_per_step
        if length > MIN_ARGUMENT_LIMIT:
            self.charge(steps, "its text is very long, and --max-steps and --max-output raise the limits")
        else:
            self.charge(steps)

    def join(self, pieces: Sequence[str], bytes_per_step: int = 128) -> str:
        if len(pieces) == 1:
            return pieces[0]
        if sum(map(len, pieces)) >= LONG:
            self.charge_for(pieces, bytes_per_step)
        return "".join(pieces)

    def too_large(self) -> LimitError:
        return self._exceeded(f"makes more than {self._max_output:,} bytes of text; --max-output raises the limit")

    def too_deep(self, calls: str) -> LimitError:
        advice = "unlike --max-steps this limit is fixed, and --check looks for a cycle"
        return self._exceeded(f"leaves more than {calls} open; {advice}")

    def _exceeded(self, reason: str) -> LimitError:
        return LimitError(f"expanding {running_macro(self._frames)} {reason}")
