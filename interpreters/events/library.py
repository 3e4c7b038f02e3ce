"""Engines for a Python program. Values are copied on their way in and out, since an engine shares them freely."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any

import click

from combi import Source
from combi.cli import read_source
from interpreters.events.engine import RuleWarning, Verdict
from interpreters.events.evaluator import Event, Printed
from interpreters.events.stream import copy_of_json
from interpreters.events.values import to_json


@dataclass(frozen=True)
class Outcome:
    """What an engine did with one event. It was `handled` if a rule fired.

    >>> Engine("rules: [actions: print(event.n * 2)]").feed({"n": 21})
    Outcome(handled=True, printed=['42'], emitted=[], warnings=[])
    """

    handled: bool
    printed: list[str]
    emitted: list[dict[str, Any]]
    warnings: list[str]


class Engine:
    """The engine that the YAML in `text` describes. Any mistake in it is a `combi.ParseError`.

    With a `seed`, it draws among the rules that apply to an event, instead of firing the first.

    >>> counter = Engine("{identifier: counter, configuration: {n: 0}, rules: [actions: configuration.n += 1]}")
    >>> counter.feed({}).handled, counter.identifier, counter.configuration
    (True, 'counter', {'n': 1})
    """

    def __init__(self, text: str, *, filename: str | None = None, seed: int | None = None) -> None:
        from interpreters.events.loader import load  # `combi --help` must work without PyYAML

        if not isinstance(text, str):
            raise TypeError(f"Engine needs YAML text, not {type(text).__name__!r}: for a file, use load_engine(path)")
        self._engine = load(Source(text.removeprefix("\ufeff"), filename))
        self._random = None if seed is None else Random(seed)

    def __repr__(self) -> str:
        return f"<Engine: {self.identifier}>"

    @property
    def identifier(self) -> str:
        return self._engine.identifier

    @property
    def configuration(self) -> dict[str, Any]:
        """A copy of the engine's memory. To change the memory, assign a whole map."""
        copy: dict[str, Any] = json.loads(to_json(self._engine.configuration))
        return copy

    @configuration.setter
    def configuration(self, configuration: dict[str, Any]) -> None:
        self._engine.configuration = _copy_of_map(configuration, "the configuration")

    def feed(self, event: dict[str, Any]) -> Outcome:
        """Fire a rule for `event`, which is a dict of JSON's values. Nothing is written to standard output.

        A rule that fails raises a `combi.ParseError` at its place in the YAML, and has no effect.

        >>> Engine("rules: [{conditions: event.n > 0, actions: emit(event)}]").feed({"n": 1}).emitted
        [{'n': 1}]
        """
        effects = self._engine.handle(_copy_of_map(event, "an event"), self._random)
        return Outcome(
            handled=any(isinstance(effect, Verdict) and effect.rule is not None for effect in effects),
            printed=[effect.line for effect in effects if isinstance(effect, Printed)],
            emitted=[copy_of_json(effect.fields) for effect in effects if isinstance(effect, Event)],
            warnings=[effect.text for effect in effects if isinstance(effect, RuleWarning)],
        )


def load_engine(path: str | os.PathLike[str], *, encoding: str | None = None, seed: int | None = None) -> Engine:
    """The engine in a YAML file, which is decoded as `combi events` would decode it.

    >>> load_engine("missing.yaml")
    Traceback (most recent call last):
    FileNotFoundError: [Errno 2] No such file or directory: 'missing.yaml'
    """
    try:
        source = read_source(Path(path), encoding)
    except click.UsageError as error:
        raise error.__cause__ or error from None
    return Engine(source.text, filename=source.filename, seed=seed)


def _copy_of_map(value: object, what: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise TypeError(f"{what} must be a dict, not {type(value).__name__!r}")
    copy: dict[str, Any] = copy_of_json(value)
    return copy
