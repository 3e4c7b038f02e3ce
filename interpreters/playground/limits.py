"""The limits that keep a runaway program from freezing the page or the machine."""

from typing import NamedTuple

MAX_TEXT = 200_000  # characters in an editor, and in the result of a run
MAX_LINES = 10_000  # in the result of a run
MAX_MESSAGE = 16 << 20  # bytes


class Limits(NamedTuple):
    """Of one run. The time that a dialog is open does not count."""

    seconds: float = 30
    megabytes: int = 1024
