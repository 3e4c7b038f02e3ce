"""`combi playground`."""

import os

import click

from combi.cli import encoding_option, needs_extra


@click.command()
@click.argument("grammar", required=False)
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", help="The port to listen on; 0 for any free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option("--lexer", metavar="MODULE:NAME", help="The lexer of a parser that reads tokens.")
@encoding_option
def playground(
    grammar: str | None, port: int | None, no_browser: bool, lexer: str | None, encoding: str | None
) -> None:
    """Try grammars, macros, calc, LAMB and SCRIPT in a browser.

    GRAMMAR is a file that holds a grammar, or module:name or file.py:name for a combi parser. It is loaded again
    whenever it changes. Only this machine can reach the page, and only with the address that is printed.

    \b
    Example:
      combi playground examples/grammars/json.wirth
    """
    with needs_extra("playground"):
        from interpreters.playground.grammar_file import GrammarFile
        from interpreters.playground.server import listen, serve

    if lexer is not None and grammar is None:
        raise click.UsageError("--lexer needs a GRAMMAR")
    file = None if grammar is None else GrammarFile(grammar, lexer, encoding)
    try:
        listener = listen(port)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise click.UsageError(f"cannot listen on port {port}: {reason}") from None
    with listener:
        serve(listener, file, open_browser=not no_browser)
