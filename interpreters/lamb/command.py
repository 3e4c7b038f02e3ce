"""`combi lamb`."""

from functools import partial

import click

from combi import Source
from combi.cli import encoding_option, read_input, repl, write_output
from interpreters.lamb import syntax
from interpreters.lamb.data import show
from interpreters.lamb.evaluator import Session, evaluate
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


@click.command()
@click.argument("file", required=False)
@click.option("-e", "text", metavar="EXPR", help="The program itself, in place of a file.")
@max_steps_option
@encoding_option
def lamb(file: str | None, text: str | None, max_steps: int, encoding: str | None) -> None:
    """Print the value of a program in LAMB, a lazy lambda calculus.

    With no FILE it reads standard input, or prompts on a terminal, where a LET or DEF with no IN lasts for the session.

    \b
    Example:
      combi lamb -e "DEF from = LAM n . n PRE from (n PLUS 1) IN from 1 EL 5"
    """
    source = read_input(file, text, encoding)
    if source is None:
        repl("lamb", partial(respond, Session(max_steps=max_steps)))
    else:
        write_output("-", show(evaluate(source.text, max_steps=max_steps, filename=source.filename)) + "\n")


def respond(session: Session, entry: str) -> str | None:
    tree = syntax.entry.parse(entry, max_depth=syntax.MAX_DEPTH)
    if isinstance(tree, Let | Define) and tree.body is UNDEFINED:
        session.define(tree, Source(entry))
    elif tree is not None:
        return show(session.evaluate(tree, Source(entry)))
    return None
