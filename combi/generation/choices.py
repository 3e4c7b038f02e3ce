"""Where a generator's decisions come from. The choice 0 is always the one that leads to the least input."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from random import Random
from typing import TypeVar

T = TypeVar("T")


class Choices:
    """A source of decisions. This one always takes the simplest."""

    def pick(self, count: int, plain: float = 0.0) -> int:
        """A number below `count`: 0 with the probability `plain`, and otherwise any."""
        return 0

    def chance(self, probability: float) -> bool:
        return False

    def open(self, label: int) -> None:
        """The decisions from here to the matching `close` belong together, which a shrinker likes to know."""

    def close(self, *, wasted: bool = False) -> None:
        """With `wasted`, those decisions left no trace in the result."""

    def among(self, options: Sequence[T], plain: float = 0.0) -> T:
        return options[self.pick(len(options), plain) if len(options) > 1 else 0]

    def fork(self) -> Choices:
        """Any number of random decisions for the price of one. A source such as Hypothesis has only so many to give."""
        return RandomChoices(Random(self.pick(1 << 16)))


SIMPLEST = Choices()


class RandomChoices(Choices):
    """Random decisions. The nearer `calm` is to 1, the more of them are the simplest."""

    def __init__(self, random: Random, calm: float = 0.0) -> None:
        self.random = random
        self.calm = calm

    def pick(self, count: int, plain: float = 0.0) -> int:
        return self.random.randrange(count) if self.random.random() < (1 - plain) * (1 - self.calm) else 0

    def chance(self, probability: float) -> bool:
        return bool(self.random.random() ** (1 - self.calm) < probability)


def another_round(choices: Choices, rounds: int) -> bool:
    """Whether a run of characters goes on. Most are short, but one that is long may well get much longer."""
    return rounds < 300 and choices.chance(0.68 if rounds < 6 else 0.87 if rounds < 30 else 0.97)


def first_success(make: Callable[[Choices], T | None], choices: Choices, *, tries: int, own_tries: int) -> T | None:
    """The first result of `make` that is not None. After `own_tries`, it is given a fork of `choices`."""
    for number in range(tries):
        if number == own_tries:
            choices = choices.fork()
        choices.open(0)
        result = make(choices)
        choices.close(wasted=result is None)
        if result is not None:
            return result
    return None
