"""`combi macro`."""

import gc
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import click

from combi import Source
from combi.cli import encoding_option, read_input, read_source, repl, report, write_output
from interpreters.macro.expander import VISIBILITIES, Expander, check_complete, cycles_in, expand_sources
from interpreters.macro.limits import MAX_OUTPUT, MAX_STEPS
from interpreters.macro.notations import NOTATIONS

_limit = partial(click.option, type=click.IntRange(min=0), metavar="N")


@click.command()
@click.argument("files", nargs=-1, metavar="[FILE]...")
@click.option("-e", "text", metavar="TEXT", help="Expand TEXT instead of a file.")
@click.option("--syntax", type=click.Choice(list(NOTATIONS)), default="bracket", help="The default is bracket.")
@click.option("-D", "definitions", metavar="NAME=TEXT", multiple=True, help="Define a macro first. May be repeated.")
@click.option("--set", "settings", metavar="NAME=TEXT", multiple=True, help="Like -D, but TEXT is never expanded.")
@click.option(
    "-I",
    "include",
    metavar="DIR",
    multiple=True,
    type=click.Path(exists=True, file_okay=False),
    help="Let INCLUDE read the files under DIR. May be repeated.",
)
@click.option("--identifiers", is_flag=True, help="Make _ part of every word, so that HOST leaves DB_HOST alone.")
@click.option("--trim", is_flag=True, help="Drop each line that holds only calls that yield nothing.")
@click.option("-o", "--output", metavar="FILE", help="Write FILE, once the whole expansion has succeeded.")
@click.option("--one-step", is_flag=True, help="Rewrite each call once, and leave the calls that result.")
@click.option("--check", is_flag=True, help="Expand nothing: list the cycles among the definitions.")
@click.option("--trace", is_flag=True, help="Print each step on standard error.")
@click.option(
    "--visibility",
    type=click.Choice(VISIBILITIES),
    default="global",
    help="The text that INSERT, REMOVE and QUERY act on. The default is global.",
)
@_limit("--max-steps", default=MAX_STEPS, help=f"Stop after N steps. The default is {MAX_STEPS:,}.")
@_limit(
    "--max-output", default=MAX_OUTPUT, help=f"Stop after N bytes of output. The default is {MAX_OUTPUT >> 20} MiB."
)
@encoding_option
def macro(
    files: Sequence[str],
    text: str | None,
    definitions: Sequence[str],
    settings: Sequence[str],
    output: str | None,
    check: bool,
    trace: bool,
    encoding: str | None,
    **options: Any,
) -> None:
    """Expand the macros in a text.

    Reads each FILE in turn, or standard input, or opens a prompt on a terminal.

    \b
    Examples:
      combi macro -e "DEF[(greeting)(Good #1!)]greeting[(night)]"
      combi macro -D YEAR=2031 examples/macros/report.txt -o report.md
      combi macro --trim -I examples/macros/site/parts examples/macros/site/index.html
    """
    expander = Expander(trace=partial(print, file=sys.stderr) if trace else None, encoding=encoding, **options)
    _define(expander, definitions, encoding, verbatim=False)
    _define(expander, settings, encoding, verbatim=True)
    paths: Sequence[str | None] = files or [None]
    inputs = [read_input(path, text, encoding, keep_line_ends=True) for path in paths]
    sources = [source for source in inputs if source]
    if not sources and (check or output):
        sources = [read_source("-", encoding, keep_line_ends=True)]
    if not sources:
        repl("macro", partial(_respond, expander))
    elif check:
        _check(expander, sources, output)
    else:
        with _collector_paused():
            result = expand_sources(expander, sources)
        write_output(output, result)
        if output in (None, "-") and result[-1:] not in "\n" and sys.stdout.isatty():
            click.echo()  # so that the shell's prompt starts a line


def _define(expander: Expander, definitions: Sequence[str], encoding: str | None, *, verbatim: bool) -> None:
    for definition in filter(None, (read_input(None, each, encoding, keep_line_ends=True) for each in definitions)):
        name, _, body = definition.text.partition("=")
        try:
            expander.define(name, body, verbatim=verbatim)
        except ValueError as error:
            raise click.BadParameter(str(error), param_hint="--set" if verbatim else "-D") from None


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Expansion leaves next to no cyclic garbage, and looking for it in a large tree takes a tenth of the time."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def _respond(expander: Expander, entry: str) -> str | None:
    check_complete(expander, entry)  # first, or the start of the entry would take effect again with each line
    return expander.expand(entry) or None


def _check(expander: Expander, sources: Sequence[Source], output: str | None) -> None:
    cycles = cycles_in(expander, sources)
    write_output(output, "".join(f"{cycle}: {'never ends' if cycle.endless else 'can stop'}\n" for cycle in cycles))
    endless = [cycle for cycle in cycles if cycle.endless]
    if endless:
        message, place = f"no conditional stops the cycle {endless[0]}", endless[0].place
        report(place[0].error(message, place[1]) if place else message)
        raise click.exceptions.Exit(1)
