"""Engines, which choose and fire rules, and pipelines of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any, Generic, NamedTuple, Protocol, TypeAlias, TypeVar

from combi import ParseError
from interpreters.events.evaluator import Event, Printed, RuleError, holds, perform
from interpreters.events.tree import Action, Expression

T = TypeVar("T")
R = TypeVar("R")


class ErrorFactory(Protocol):
    """Makes an error from offsets in the text of a clause, as `Source.error` does."""

    def __call__(self, message: str, start: int, end: int, *, notes: Sequence[str]) -> ParseError: ...


@dataclass(frozen=True, eq=False)
class Clause(Generic[T]):
    """A condition or an action, which knows where it was written."""

    text: str
    tree: T
    make_error: ErrorFactory

    def run(self, function: Callable[[T, Any], R], names: Any) -> R:
        try:
            return function(self.tree, names)
        except RuleError as error:
            raise self.make_error(str(error), *error.node.span, notes=error.notes) from None
        except RecursionError:
            raise self.make_error("a value is nested too deeply", 0, 1, notes=()) from None


@dataclass(frozen=True)
class Rule:
    conditions: list[Clause[Expression]]
    actions: list[Clause[Action]]

    def applies(self, variables: dict[str, Any]) -> bool:
        return all(condition.run(holds, variables) for condition in self.conditions)


class RuleWarning(NamedTuple):
    text: str


class Verdict(NamedTuple):
    """An engine is done with an event. `rule` is the index of the rule that fired, if one did."""

    identifier: str
    rule: int | None


Effect: TypeAlias = Printed | Event | RuleWarning | Verdict


@dataclass
class RuleEngine:
    identifier: str
    configuration: dict[str, Any]
    rules: list[Rule]
    warned_of: set[Clause[Action]] = field(default_factory=set)

    def handle(self, event: dict[str, Any], random: Random | None) -> list[Effect]:
        """Fire the first rule that applies, or with `random` any one of them."""
        variables = {"event": event, "configuration": self.configuration}
        fitting = (index for index, rule in enumerate(self.rules) if rule.applies(variables))
        candidates = list(fitting) if random else []
        chosen = random.choice(candidates) if random and candidates else next(fitting, None)
        effects = [] if chosen is None else self.fire(self.rules[chosen].actions, variables)
        return [*effects, Verdict(self.identifier, chosen)]

    def fire(self, actions: list[Clause[Action]], variables: dict[str, Any]) -> list[Effect]:
        """Run `actions`. If one of them fails, none has any effect. Each is warned of only once."""
        results = [action.run(perform, variables) for action in actions]
        self.configuration = variables["configuration"]
        effects: list[Effect] = []
        for action, result in zip(actions, results, strict=True):
            if isinstance(result, Printed | Event):
                effects.append(result)
            elif result and action not in self.warned_of:
                self.warned_of.add(action)
                message, node, advice = result
                effects.append(RuleWarning(str(action.make_error(message, *node.span, notes=[advice]))))
        return effects


def feed(engines: list[RuleEngine], effects: Sequence[Effect], random: Random | None) -> Iterator[Effect | ParseError]:
    """Pass each event through all of `engines` before the next. Of the events, only the last engine's are yielded."""
    pending = [(0, effect) for effect in reversed(effects)]
    while pending:
        index, effect = pending.pop()
        if not isinstance(effect, Event) or index == len(engines):
            yield effect
            continue
        try:
            pending += [(index + 1, caused) for caused in reversed(engines[index].handle(effect.fields, random))]
        except ParseError as error:
            error.notes += (f"{engines[index].identifier} was given {effect.line.strip():.80}",)
            yield error
