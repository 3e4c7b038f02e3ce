"""`combi serve`."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from typing import BinaryIO

import click
from click.core import ParameterSource

from combi.cli import encoding_option, grammar_options, load_parser, needs_extra
from interpreters.server.languages import BUILT_IN, Language

_INPUT, _OUTPUT, _ERROR = 0, 1, 2


@click.command()
@click.argument("grammar", metavar="GRAMMAR|LANGUAGE")
@click.option("--lexer", metavar="MODULE:NAME", help="The lexer, for a parser that reads tokens.")
@grammar_options
@encoding_option
def serve(grammar: str, lexer: str | None, start: str | None, tight: tuple[str, ...], encoding: str | None) -> None:
    """Be an editor's language server for a grammar.

    It speaks the Language Server Protocol on standard input and output, and gives errors with quick fixes, completion,
    highlighting, folding and selection ranges. LANGUAGE is calc, lamb, script or wirth. GRAMMAR is a file that holds a
    grammar, or module:name or file.py:name for a combi parser.

    \b
    Example:
      combi serve examples/lua_parser.py:chunk
    """
    with needs_extra("serve"):
        from interpreters.server.protocol import run

    with _private_streams() as (requests, replies):
        if grammar in BUILT_IN:
            _refuse_options(grammar)
            language = BUILT_IN[grammar]()
        elif grammar.isalnum() and not os.path.exists(grammar):
            raise click.UsageError(f"{grammar!r} is neither a file nor one of the languages {', '.join(BUILT_IN)}")
        else:
            language = Language(*load_parser(grammar, start, tight, encoding, lexer=lexer))
        if requests.isatty():
            click.echo("This waits for an editor to speak to it. Ctrl-C ends it.", err=True)
        run(language, requests, replies)


def _refuse_options(language: str) -> None:
    context = click.get_current_context()
    for option in context.command.params:
        if isinstance(option, click.Option) and (
            context.get_parameter_source(option.name or "") is ParameterSource.COMMANDLINE
        ):
            raise click.UsageError(f"{option.opts[0]} is for a GRAMMAR, and {language} is built in")


@contextmanager
def _private_streams() -> Iterator[tuple[BinaryIO, BinaryIO]]:
    """Standard input and output, for the protocol alone. A grammar's own code reads nothing and prints to stderr.

    The descriptors themselves are changed, because that code may start a program or call C.
    """
    with os.fdopen(os.dup(_INPUT), "rb") as requests, os.fdopen(os.dup(_OUTPUT), "wb") as replies:
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), _INPUT)
        os.dup2(_ERROR, _OUTPUT)
        try:
            with redirect_stdout(sys.stderr):
                yield requests, replies
        finally:
            os.dup2(requests.fileno(), _INPUT)
            os.dup2(replies.fileno(), _OUTPUT)
