"""Lets Hypothesis make a generator's choices. This is the one file that uses Hypothesis's internals.

Its public strategies cannot weight a draw, nor mark the nested groups of draws that its shrinker deletes and moves.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from random import Random
from typing import Any

from hypothesis.control import BuildContext
from hypothesis.errors import StopTest, UnsatisfiedAssumption
from hypothesis.internal.conjecture.data import ConjectureData
from hypothesis.strategies import SearchStrategy

from combi.generation import Choices, RandomChoices
from combi.generation.claims import Conflict

_MOST_DRAWS = 600  # Hypothesis gives up on an example that draws a few thousand times
_DEEPEST = 60  # and on one that draws from a strategy inside 100 groups
_SAMPLES = 100


class Drawn(Choices):
    def __init__(self, data: ConjectureData) -> None:
        self.data = data
        self.draws = 0
        self.groups: list[int] = []
        self.spans = 0  # Hypothesis hears of a group only once it has a draw, since most never do

    @cached_property
    def overflow(self) -> Choices:
        seed = self.data.draw_integer(0, 255)
        return RandomChoices(Random(seed), calm=0.0 if seed else 0.9)

    def may_draw(self) -> bool:
        self.draws += 1
        if self.draws > _MOST_DRAWS:
            return False
        for label in self.groups[self.spans : _DEEPEST]:
            self.data.start_span(label)
            self.spans += 1
        return True

    def pick(self, count: int, plain: float = 0.0) -> int:
        if self.may_draw():
            return self.data.draw_integer(0, count - 1, weights={0: plain} if plain else None)
        return self.overflow.pick(count, plain)

    def chance(self, probability: float) -> bool:
        if self.may_draw():
            # With a probability of 0 the draw would be forced, and a shrinker could not move a part to this place.
            return self.data.draw_boolean(max(0.01, round(probability, 2)))
        return self.overflow.chance(probability)

    def open(self, label: int) -> None:
        self.groups.append(label)

    def close(self, *, wasted: bool = False) -> None:
        self.groups.pop()
        if self.spans > len(self.groups):
            self.spans -= 1
            self.data.stop_span(discard=wasted)


class Built(SearchStrategy[Any]):
    """The strategy of what `build` makes from choices."""

    def __init__(self, build: Callable[[Choices], Any], description: str) -> None:
        super().__init__()
        self.build = build
        self.description = description

    def do_draw(self, data: ConjectureData) -> Any:
        return self.build(Drawn(data))

    def __repr__(self) -> str:
        return self.description


def samples_of(strategy: SearchStrategy[Any], count: int = _SAMPLES) -> list[Any]:
    """Values of a strategy, drawn outside any test, those with the shortest `repr` first."""
    random, found = Random(0), []
    for _ in range(count):
        data = ConjectureData(random=random)
        with suppress(StopTest, UnsatisfiedAssumption), BuildContext(data, wrapped_test=samples_of):
            found.append(data.draw(strategy))
    return sorted(found, key=lambda value: (len(repr(value)), repr(value)))


def chooser_for(strategy: SearchStrategy[Any]) -> Callable[[Choices], Any]:
    """A function from choices of any source to a value of `strategy`."""
    samples = samples_of(strategy)

    def choose(choices: Choices) -> Any:
        if not samples:
            raise Conflict
        if isinstance(choices, Drawn) and choices.may_draw():
            return choices.data.draw(strategy)
        return choices.among(samples)

    return choose
