"""Where a generator's decisions come from. A decision is a small number, and 0 always leads to the least input.

The generator proposes an answer to each. A random source takes the proposal, while a shrinker gives its own answer.
What an answer means never depends on how it was proposed, so the answers alone determine the sentence.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from random import Random
from typing import TypeVar

T = TypeVar("T")


class Irrevocable(Exception):
    """Decisions have led nowhere, and their source has no others to give."""


class Choices:
    """A source of decisions. This one always answers 0."""

    random = Random(0)  # for proposals
    plainness = 1.0  # the probability that a proposal is 0, whatever its own odds are

    def decide(self, count: int, proposal: int) -> int:
        """A number below `count`."""
        return 0

    def pick(self, count: int) -> int:
        return self.decide(count, self.varies() and self.random.randrange(count)) if count > 1 else 0

    def among(self, options: Sequence[T]) -> T:
        return options[self.pick(len(options))]

    def chance(self, probability: float) -> bool:
        return bool(self.decide(2, self.varies() and self.random.random() < probability))

    def by_odds(self, odds: Sequence[int]) -> int:
        """A proposal, not yet a decision."""
        return self.varies() and self.random.choices(range(len(odds)), odds)[0]

    def varies(self) -> bool:
        return not self.plainness or self.random.random() >= self.plainness

    def mark(self) -> int:
        return 0

    def undo(self, mark: int) -> None:
        """Take back the decisions that were made since `mark`."""
        raise Irrevocable

    def open(self, label: int) -> None:
        """The decisions from here to the matching `close` belong together, which a shrinker likes to know."""

    def close(self) -> None:
        pass


SIMPLEST = Choices()


class RandomChoices(Choices):
    def __init__(self, random: Random, plainness: float = 0.0) -> None:
        self.random = random
        self.plainness = plainness

    def decide(self, count: int, proposal: int) -> int:
        return int(proposal)

    def undo(self, mark: int) -> None:
        pass


def run_goes_on(length: int) -> float:
    """The chance of one more round. Lengths follow a power law: the mean is 2, and one in a hundred is over 20."""
    return (length + 2) / (length + 4)


def first_success(make: Callable[[Choices], T | None], choices: Choices, tries: int) -> T | None:
    """The first result of `make` that is not None."""
    mark = choices.mark()
    for _ in range(tries):
        if (result := make(choices)) is not None:
            return result
        choices.undo(mark)
    return None
