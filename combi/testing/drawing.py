"""Lets Hypothesis drive a generator. This is the one file that uses Hypothesis's internals.

Hypothesis draws a seed, and the generator makes its own decisions from that, so sentences have the distribution that
`combi.generation` describes. Those that made the sentence are then recorded as forced draws. The shrinker's first move
is to lower the draw that says so. That gives the same sentence from free draws, which it can lower, delete and move.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from random import Random
from typing import Any

from hypothesis.control import BuildContext
from hypothesis.errors import StopTest, UnsatisfiedAssumption
from hypothesis.internal.conjecture.data import ConjectureData
from hypothesis.strategies import SearchStrategy

from combi.generation import Choices, RandomChoices
from combi.generation.choices import Irrevocable
from combi.generation.constraints import Conflict

_SMALLEST, _FREE, _SEEDED = range(3)
_MOST_DRAWS = 1000  # Hypothesis gives up on an example that draws a few thousand times
_DEEPEST = 60  # and on one that draws from a strategy inside 100 groups
_SAMPLES, _POOL = 100, 4096

Draw = tuple[str, dict[str, Any], Any]  # a type, its constraints and a value


def _draw(data: ConjectureData, count: int, forced: int | None = None) -> int:
    """The range starts at 1. The shrinker tries random continuations for each draw from 0, which takes minutes here."""
    return data.draw_integer(1, count, forced=None if forced is None else forced + 1) - 1


class Recorded(RandomChoices):
    """Keeps the decisions that have not been taken back: a count and an answer, or the draws of a strategy."""

    def __init__(self, random: Random) -> None:
        super().__init__(random)
        self.record: list[tuple[int, int] | list[Draw]] = []

    def decide(self, count: int, proposal: int) -> int:
        self.record.append((count, int(proposal)))
        return int(proposal)

    def mark(self) -> int:
        return len(self.record)

    def undo(self, mark: int) -> None:
        del self.record[mark:]

    def force(self, data: ConjectureData) -> None:
        for entry in self.record[:_MOST_DRAWS]:
            if isinstance(entry, tuple):
                _draw(data, *entry)
            else:
                for kind, constraints, value in entry:
                    getattr(data, f"draw_{kind}")(**constraints, forced=value)


class Drawn(Choices):
    """Decisions that Hypothesis makes."""

    def __init__(self, data: ConjectureData) -> None:
        self.data = data
        self.draws = 0
        self.groups: list[int] = []
        self.spans = 0  # Hypothesis hears of a group only once it has a draw, since many never do

    def may_draw(self) -> bool:
        self.draws += 1
        if self.draws > _MOST_DRAWS:
            return False
        for label in self.groups[self.spans : _DEEPEST]:
            self.data.start_span(label)
            self.spans += 1
        return True

    def decide(self, count: int, proposal: int) -> int:
        return _draw(self.data, count) if self.may_draw() else 0

    def open(self, label: int) -> None:
        self.groups.append(label)

    def close(self) -> None:
        self.groups.pop()
        if self.spans > len(self.groups):
            self.spans -= 1
            self.data.stop_span()


class Built(SearchStrategy[Any]):
    """The strategy of what `build` makes from choices. `smallest` gives a value that needs none."""

    def __init__(self, build: Callable[[Choices], Any], smallest: Callable[[], Any], description: str) -> None:
        super().__init__()
        self.build = build
        self.smallest = smallest
        self.description = description

    def do_draw(self, data: ConjectureData) -> Any:
        mode = data.draw_integer(_SMALLEST, _SEEDED, weights={_SEEDED: 0.999})
        if mode == _SMALLEST:
            return self.smallest()
        seed = data.draw_bytes(6, 6)
        if mode == _SEEDED:
            value = self.build(recorded := Recorded(Random(seed)))
            recorded.force(data)
            return value
        drawn = Drawn(data)
        try:
            value = self.build(drawn)
        except Irrevocable:
            value = self.smallest()
        while drawn.groups:
            drawn.close()
        return value

    def __repr__(self) -> str:
        return self.description


def _sample(strategy: SearchStrategy[Any], seed: int) -> tuple[Any, list[Draw]] | None:
    """A value of a strategy, drawn outside any test, and the draws that made it."""
    data = ConjectureData(random=Random(seed))
    with suppress(StopTest, UnsatisfiedAssumption), BuildContext(data, wrapped_test=_sample):
        return data.draw(strategy), [(node.type, dict(node.constraints), node.value) for node in data.nodes]
    return None


def _shortness(value: Any) -> tuple[int, str]:
    return len(repr(value)), repr(value)


def samples_of(strategy: SearchStrategy[Any], count: int) -> list[Any]:
    """Values of a strategy, those with the shortest `repr` first."""
    return sorted((sample[0] for seed in range(count) if (sample := _sample(strategy, seed))), key=_shortness)


def chooser_for(strategy: SearchStrategy[Any]) -> Callable[[Choices], Any]:
    """A function from choices of any source to a value of `strategy`."""
    # Hypothesis mixes in constants from the modules that are loaded, so only a cache makes a seed give one value.
    sample = cache(lambda seed: _sample(strategy, seed))
    shortest = min(filter(None, map(sample, range(_SAMPLES))), key=lambda each: _shortness(each[0]), default=None)

    def choose(choices: Choices) -> Any:
        if shortest is None:
            raise Conflict
        if isinstance(choices, Drawn) and choices.may_draw():
            return choices.data.draw(strategy)
        value, draws = (choices.varies() and sample(choices.random.randrange(_POOL))) or shortest
        if isinstance(choices, Recorded):
            choices.record.append(draws)
        return value

    return choose
