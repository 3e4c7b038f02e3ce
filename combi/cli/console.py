"""Talking to a person: errors on standard error, and the loop at a prompt."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress

import click

from combi.errors import GrammarError, ParseError


def report(error: Exception | str) -> None:
    """Print an error on standard error, in colour if that is a terminal and `NO_COLOR` is not set.

    >>> report("no such thing")  # prints "error: no such thing"
    """
    color = sys.stderr.isatty() and not os.environ.get("NO_COLOR")
    click.echo(error.render(color=color) if isinstance(error, ParseError) else f"error: {error}", err=True, color=color)


def repl(name: str, respond: Callable[[str], object]) -> None:
    """Prompt for entries until the input ends, and print `respond(entry)` for each unless it is None.

    A `ParseError`, a `GrammarError` or Ctrl-C ends only the entry. If a syntax error is at the very end of an entry,
    the prompt asks for another line of it; an empty line gives up.

    >>> repl("shout", str.upper)  # doctest: +SKIP
    shout> hello
    HELLO
    """
    with suppress(ImportError):  # importing it gives `input` line editing; Windows has that built in
        import readline  # noqa: F401
    lines: list[str] = []
    while True:
        try:
            lines.append(input(f"{'.' * len(name)}> " if lines else f"{name}> "))
            entry = "\n".join(lines)
            if entry.strip() and (answer := respond(entry)) is not None:
                click.echo(answer)
        except EOFError:
            click.echo()
            return
        except KeyboardInterrupt:
            click.echo("\ninterrupted", err=True)
        except ParseError as error:
            if error.found == "end of input" and lines[-1].strip():
                continue
            report(error)
        except (GrammarError, click.ClickException) as error:
            report(error)
        except RecursionError:
            report("the input is nested too deeply")
        lines = []
