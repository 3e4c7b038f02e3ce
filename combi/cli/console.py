"""Talking to a person: errors on standard error, and the loop at a prompt."""

import os
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import click

from combi import Completions, Lexer, Parser
from combi.errors import GrammarError, ParseError


def report(error: Exception | str) -> None:
    """Print an error on standard error, in colour if that is a terminal and `NO_COLOR` is not set.

    >>> report("no such thing")  # prints "error: no such thing"
    """
    color = sys.stderr.isatty() and not os.environ.get("NO_COLOR")
    click.echo(error.render(color=color) if isinstance(error, ParseError) else f"error: {error}", err=True, color=color)


def repl(
    name: str,
    respond: Callable[[str], object],
    *,
    parser: Parser[Any] | None = None,
    lexer: Lexer | None = None,
    names: Collection[str] = (),
) -> None:
    """Prompt for entries until the input ends, and print `respond(entry)` for each unless it is None.

    A `ParseError`, a `GrammarError` or Ctrl-C ends only the entry. If an entry only ends too soon, the prompt asks for
    another line of it; an empty line gives up. With a `parser`, and its `lexer` if it has one, Tab completes a word.
    Where the grammar takes a "name" or an "identifier", Tab also offers what `names` holds at that moment.

    >>> repl("shout", str.upper)  # doctest: +SKIP
    shout> hello
    HELLO
    """
    lines: list[str] = []
    completed = partial(_completed, partial(parser.complete, lexer=lexer), names) if parser else None
    with _line_editing(lines, completed):
        _converse(name, respond, lines)


def _completed(complete: Callable[[str], Completions], names: Collection[str], typed: str) -> set[str]:
    """`typed`, with its last word finished in each way that fits."""
    start, words, _ = complete(typed)
    # A name such as `make-list` begins before its last word does.
    starts = {at for name in names for at in range(len(typed) - len(name), start + 1) if name.startswith(typed[at:])}
    for at in sorted(at for at in starts if at >= 0):
        if (found := complete(typed[:at])).start == at and {"name", "identifier"} & set(found.kinds):
            named = {typed[:at] + name for name in names if name.startswith(typed[at:])}
            return named | {typed[:start] + word for word in words}
    return {typed[:start] + word for word in words}


@contextmanager
def _line_editing(lines: list[str], completed: Callable[[str], set[str]] | None) -> Iterator[None]:
    try:
        import readline  # importing it gives `input` line editing
    except ImportError:  # Windows has that built in, but no completion
        yield
        return
    if completed is None:
        yield
        return
    choices: list[str] = []

    def complete(word: str, index: int) -> str | None:
        if not index:
            earlier, line = "".join(f"{line}\n" for line in lines), readline.get_line_buffer()[: readline.get_endidx()]
            begins = len(earlier) + readline.get_begidx()  # readline has its own idea of where the word begins
            indents = lines and not line.strip()
            choices[:] = ["\t"] if indents else sorted(each[begins:] for each in completed(earlier + line))
        return choices[index] if index < len(choices) else None

    previous = readline.get_completer()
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
