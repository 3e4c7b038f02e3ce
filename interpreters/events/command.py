"""`combi events`."""

import sys
from collections.abc import Iterable
from random import Random

import click
from toolz import pipe

from combi import ParseError
from combi.cli import encoding_option, read_input, read_source, repl, report, write_output
from interpreters.events.console import PROMPT_NAMES, Prompt, show
from interpreters.events.engine import RuleEngine, feed
from interpreters.events.evaluator import Event
from interpreters.events.stream import live_lines, read_event
from interpreters.events.syntax import prompt_entry
from interpreters.events.values import BadValue, to_json


@click.command()
@click.argument("files", metavar="[FILE]...", nargs=-1)
@click.option("-e", "text", metavar="TEXT", help="The events themselves, in place of standard input.")
@click.option("-i", "--input", "events_file", metavar="FILE", help="A file of events, in place of standard input.")
@click.option("--seed", metavar="N", type=int, help="Draw among the rules that apply, instead of firing the first.")
@click.option("--show-configuration", is_flag=True, help="At the end, print the last engine's configuration as JSON.")
@encoding_option
def events(
    files: tuple[str, ...],
    text: str | None,
    events_file: str | None,
    seed: int | None,
    show_configuration: bool,
    encoding: str | None,
) -> None:
    """Run event engines, written in YAML, on JSON events.

    Events are one JSON object to a line; on a terminal they are typed at a prompt. What one engine emits is the next
    one's input, and what the last emits is printed.

    \b
    Example:
      echo '{"text": "level"}' | combi events examples/events/palindromes.yaml
    """
    from interpreters.events.loader import load  # `combi --help` must work without PyYAML

    if not files and not (text is None and events_file is None and sys.stdin.isatty()):
        raise click.UsageError("give the file of an engine")
    if "-" in files and text is None and events_file in (None, "-"):
        raise click.UsageError("standard input cannot hold both an engine and its events: use -e or --input")
    engines = [pipe(read_source(file, encoding), load) for file in files]
    random = None if seed is None else Random(seed)
    succeeded = True
    if text is None and events_file in (None, "-") and not encoding and (lines := live_lines()):
        succeeded = _run(engines, random, lines, "<stdin>")
    elif source := read_input(events_file, text, encoding):
        succeeded = _run(engines, random, source.text.split("\n"), source.filename)
    else:
        prompt = Prompt(engines, random, encoding)
        repl("events", prompt.respond, parser=prompt_entry, names=PROMPT_NAMES)
        engines = prompt.engines
    if show_configuration and engines:
        try:
            write_output("-", to_json(engines[-1].configuration) + "\n")
        except BadValue as error:
            raise click.ClickException(str(error)) from None
    if not succeeded:
        raise SystemExit(1)


def _run(engines: list[RuleEngine], random: Random | None, lines: Iterable[str], filename: str | None) -> bool:
    succeeded = True
    for number, line in enumerate(lines, 1):
        try:
            if line.strip():
                event = Event(line, read_event(line, number, filename))
                succeeded &= show(feed(engines, [event], random), f"for the event on line {number}")
        except ParseError as error:
            report(error)
            succeeded = False
    return succeeded
