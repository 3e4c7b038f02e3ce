"""Engines, which choose and fire rules, and pipelines of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any, Generic, Protocol, TypeVar

from combi import ParseError
from interpreters.events.evaluator import Effect, RuleError, holds, perform
from interpreters.events.tree import Action, Expression

T = TypeVar("T")
R = TypeVar("R")


class ErrorFactory(Protocol):
    """Makes an error from offsets in the text of a clause, as `Source.error` does."""

    def __call__(self, message: str, start: int, end: int, *, notes: Sequence[str]) -> ParseError: ...


@dataclass(frozen=True)
class Clause(Generic[T]):
    """A condition or an action, which knows where it was written."""

    tree: T
    make_error: ErrorFactory

    def run(self, function: Callable[[T, Any], R], names: Any) -> R:
        try:
            return function(self.tree, names)
        except RuleError as error:
            raise self.make_error(str(error), error.node.start, error.node.end, notes=error.notes) from None
        except RecursionError:
            raise self.make_error("a value is nested too deeply", 0, 1, notes=()) from None


@dataclass(frozen=True)
class Rule:
    conditions: list[Clause[Expression]]
    actions: list[Clause[Action]]


@dataclass
class Engine:
    identifier: str
    configuration: dict[Any, Any]
    rules: list[Rule]

    def handle(self, event: dict[Any, Any], random: Random | None) -> list[Effect]:
        """Fire the first rule that applies, or with `random` any one of them."""
        variables = {"event": event, "configuration": self.configuration}
        fitting = (rule for rule in self.rules if all(clause.run(holds, variables) for clause in rule.conditions))
        candidates = list(fitting) if random else []
        rule = random.choice(candidates) if random and candidates else next(fitting, None)
        return self.fire(rule.actions, variables) if rule else []

    def fire(self, actions: list[Clause[Action]], variables: dict[str, Any]) -> list[Effect]:
        """Run `actions`. If one of them fails, none has any effect."""
        effects = [effect for action in actions for effect in action.run(perform, variables)]
        self.configuration = variables["configuration"]
        return effects


def feed(engines: list[Engine], effects: list[Effect], random: Random | None) -> Iterator[str | ParseError]:
    """Pass each event through all of `engines` before the next, and yield the lines of output and the errors."""
    pending = [(0, effect) for effect in reversed(effects)]
    while pending:
        index, (line, event) = pending.pop()
        if event is None or index == len(engines):
            yield line
            continue
        try:
            pending += [(index + 1, effect) for effect in reversed(engines[index].handle(event, random))]
        except ParseError as error:
            error.notes += (f"{engines[index].identifier} was given {line.strip():.80}",)
            yield error
