"""Talking to a person: errors on standard error, and the loop at a prompt."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from combi import Lexer, Parser
from combi.errors import GrammarError, ParseError


def report(error: Exception | str) -> None:
    """Print an error on standard error, in colour if that is a terminal and `NO_COLOR` is not set.

    >>> report("no such thing")  # prints "error: no such thing"
    """
    color = sys.stderr.isatty() and not os.environ.get("NO_COLOR")
    click.echo(error.render(color=color) if isinstance(error, ParseError) else f"error: {error}", err=True, color=color)


def repl(
    name: str, respond: Callable[[str], object], *, parser: Parser[Any] | None = None, lexer: Lexer | None = None
) -> None:
    """Prompt for entries until the input ends, and print `respond(entry)` for each unless it is None.

    A `ParseError`, a `GrammarError` or Ctrl-C ends only the entry. If an entry only ends too soon, the prompt asks for
    another line of it; an empty line gives up. With a `parser`, and its `lexer` if it has one, Tab completes a word.

    >>> repl("shout", str.upper)  # doctest: +SKIP
    shout> hello
    HELLO
    """
    lines: list[str] = []
    with _line_editing(lines, parser, lexer):
        _converse(name, respond, lines)


@contextmanager
def _line_editing(lines: list[str], parser: Parser[Any] | None, lexer: Lexer | None) -> Iterator[None]:
    try:
        import readline  # importing it gives `input` line editing
    except ImportError:  # Windows has that built in, but no completion
        yield
        return
    choices: list[str] = []

    def complete(word: str, index: int) -> str | None:
        if parser and not index:
            earlier = "".join(f"{line}\n" for line in lines)
            entry, begins = earlier + readline.get_line_buffer(), len(earlier) + readline.get_begidx()
            start, words, _ = parser.complete(entry, len(earlier) + readline.get_endidx(), lexer=lexer)
            # readline has its own idea of where the word begins.
            choices[:] = [(entry[:start] + each)[begins:] for each in words]
        return choices[index] if index < len(choices) else None

    previous = readline.get_completer()
    if parser:
        readline.set_completer(complete)
        readline.parse_and_bind("bind ^I rl_complete" if "libedit" in (readline.__doc__ or "") else "tab: complete")
    try:
        yield
    finally:
        readline.set_completer(previous)


def _converse(name: str, respond: Callable[[str], object], lines: list[str]) -> None:
    while True:
        try:
            lines.append(input(f"{'.' * len(name)}> " if lines else f"{name}> "))
            entry = "\n".join(lines)
            if entry.strip() and (answer := respond(entry)) is not None:
                click.echo(answer, color=True)  # or it would strip escape sequences on a pipe
        except EOFError:
            click.echo()
            return
        except KeyboardInterrupt:
            click.echo("\ninterrupted", err=True)
        except ParseError as error:
            if error.incomplete and lines[-1].strip():
                continue
            report(error)
        except (GrammarError, click.ClickException) as error:
            report(error)
        except RecursionError:
            report("the input is nested too deeply")
        lines.clear()
