"""`combi lamb`."""

from functools import partial

import click

from combi import Source
from combi.cli import encoding_option, read_input, repl
from interpreters.lamb import syntax
from interpreters.lamb.evaluator import Session, parse
from interpreters.lamb.limits import MAX_STEPS
from interpreters.lamb.tree import UNDEFINED, Define, Let

max_steps_option = click.option(
    "--max-steps",
    type=click.IntRange(min=1),
    default=MAX_STEPS,
    show_default=True,
    metavar="N",
    help="Stop a program after this many steps.",
)

why_option = click.option("--why", is_flag=True, help="Say on standard error where each ? in the result arose.")


@click.command()
@click.argument("file", required=False)
@click.option("-e", "text", metavar="EXPR", help="The program itself, in place of a file.")
@max_steps_option
@why_option
@encoding_option
def lamb(file: str | None, text: str | None, max_steps: int, why: bool, encoding: str | None) -> None:
    """Print the value of a program in LAMB, a lazy lambda calculus.

    With no FILE it reads standard input, or prompts on a terminal, where a LET or DEF with no IN lasts for the session.

    \b
    Example:
      combi lamb -e "DEF from = LAM n . n PRE from (n PLUS 1) IN from 1 EL 5"
    """
    source, session = read_input(file, text, encoding), Session(max_steps=max_steps, why=why)
    if source is None:
        repl("lamb", partial(respond, session), parser=syntax.entry, names=session.names)
    else:
        session.print(parse(syntax.program, source), source)


def respond(session: Session, entry: str) -> None:
    source = Source(entry)
    tree = parse(syntax.entry, source)
    if isinstance(tree, Let | Define) and tree.body is UNDEFINED:
        session.define(tree, source)
    elif tree is not None:
        session.print(tree, source)
