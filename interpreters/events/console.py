"""What a person sees of running engines: their output, and the prompt."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from typing import Any

import click

from combi import ParseError, Source, Span
from combi.cli import read_source, report, write_output
from interpreters.events import syntax
from interpreters.events.engine import Clause, Effect, RuleEngine, RuleWarning, Verdict, feed
from interpreters.events.evaluator import Event, Printed, check
from interpreters.events.tree import Action, Assign, Call, Expression, Field, Load, Name, Output, Quit
from interpreters.events.values import FUNCTIONS

PROMPT_NAMES = ("configuration", "rules", "events", *FUNCTIONS)


def show(results: Iterable[Effect | ParseError], *notes: str) -> bool:
    """Print `results`, with `notes` under each error, and return whether there was none."""
    succeeded = True
    for result in results:
        match result:
            case Printed(line) | Event(line):
                write_output("-", line + "\n")
            case RuleWarning(text):
                click.echo(f"warning: {text}", err=True)
            case ParseError():
                result.notes += notes
                report(result)
                succeeded = False
    return succeeded


@dataclass
class Prompt:
    """`emitted` is all that the last engine has emitted since it was loaded."""

    engines: list[RuleEngine]
    random: Random | None = None
    encoding: str | None = None
    emitted: list[dict[str, Any]] = field(default_factory=list)

    def respond(self, entry: str) -> None:
        match syntax.prompt_entry.parse(entry):
            case Quit():
                raise EOFError  # as Ctrl-D does
            case Load(files):
                self._load(files)
            case _ if not self.engines:
                raise click.ClickException("there is no engine yet: write load FILE")
            case tree:
                self._run(entry, tree)

    def _load(self, files: list[str]) -> None:
        from interpreters.events.loader import load  # `combi --help` must work without PyYAML

        self.engines = [load(read_source(Path(file), self.encoding)) for file in files]
        self.emitted = []
        write_output("-", f"loaded {', '.join(engine.identifier for engine in self.engines)}\n")

    def _run(self, entry: str, tree: Action | Expression) -> None:
        """A map is an event. Anything else is an action, or a value to print, in the last engine."""
        is_event = isinstance(tree, Call) and tree.name == "{}"
        verb, last = "emit" if is_event else "print", self.engines[-1]
        action = tree if isinstance(tree, Assign | Output) else Output(Span(0, len(entry)), verb, tree)
        clause = Clause(entry, action, Source(entry).error)
        views = {"rules": _as_written(last), "events": self.emitted.copy()}
        if isinstance(action, Assign) and (variable := _variable_of(action.target)).name in views:
            raise clause.make_error(f"{variable.name} cannot be changed", *variable.span, notes=())
        variables = {"configuration": last.configuration, **views}
        clause.run(check, set(variables))
        for result in feed(self.engines if is_event else [], last.fire([clause], variables), self.random):
            if isinstance(result, Event):
                self.emitted.append(result.fields)
            show([Printed(_describe(result)) if isinstance(result, Verdict) else result])


def _as_written(engine: RuleEngine) -> list[dict[str, list[str]]]:
    return [
        {"conditions": [each.text for each in rule.conditions], "actions": [each.text for each in rule.actions]}
        for rule in engine.rules
    ]


def _variable_of(target: Expression) -> Name:
    while isinstance(target, Field):
        target = target.owner
    assert isinstance(target, Name), "the grammar allows no other target"
    return target


def _describe(verdict: Verdict) -> str:
    if verdict.rule is None:
        return f"not handled: no rule of {verdict.identifier} applies"
    return f"handled by rules[{verdict.rule}] of {verdict.identifier}"
