"""`combi script`."""

from collections.abc import Callable
from typing import Any

import click

from combi.cli import encoding_option, read_input, write_output
from interpreters.lamb.command import max_steps_option, why_option
from interpreters.lamb.limits import MAX_STEPS
from interpreters.script.errors import InputCountError
from interpreters.script.program import Program, load

_files = click.argument("files", nargs=-1, required=True, metavar="FILE...")
_expression = click.option("-e", "expression", metavar="EXPR", help="An expression, in the scope of the last module.")
_inputs = click.option(
    "--input",
    "inputs",
    multiple=True,
    metavar="FILE",
    help="A file for the PROJECT: one in place of each of its INFILES.",
)
_output = click.option("-o", "--output", metavar="FILE", help="Write to this file, and not to standard output.")


def _subcommand(function: Callable[..., Any]) -> click.Command:
    return script.command()(_files(encoding_option(function)))


def _load(
    files: tuple[str, ...],
    expression: str | None,
    inputs: tuple[str, ...],
    encoding: str | None,
    max_steps: int = MAX_STEPS,
) -> Program:
    if inputs and expression is not None:
        raise click.UsageError("--input is for the PROJECT, which does not run if there is an -e")
    if (*files, *inputs).count("-") > 1 and "-" in inputs:
        raise click.UsageError("standard input can be read only once")
    try:
        return load(*files, inputs=inputs, max_steps=max_steps, encoding=encoding)
    except InputCountError as error:
        raise click.UsageError(str(error)) from None


def _decoded(expression: str | None, encoding: str | None) -> str | None:
    source = None if expression is None else read_input(None, expression, encoding)
    return source.text if source else None


@click.group()
def script() -> None:
    """Run, check and translate SCRIPT, a language for denotational semantics.

    \b
    Example:
      combi script run examples/imp/project.script
    """


@_subcommand
@_expression
@_inputs
@max_steps_option
@why_option
def run(
    files: tuple[str, ...],
    expression: str | None,
    inputs: tuple[str, ...],
    max_steps: int,
    why: bool,
    encoding: str | None,
) -> None:
    """Print the value of EXPR; or run the PROJECT; or print the definitions of the last module.

    \b
    Example:
      combi script run examples/data/lists.script -e "sort <3, 1, 2>"
    """
    _load(files, expression, inputs, encoding, max_steps).run(_decoded(expression, encoding), why=why)


@_subcommand
def check(files: tuple[str, ...], encoding: str | None) -> None:
    """Report every syntax, name and domain error. Print nothing if there is none.

    \b
    Example:
      combi script check examples/imp/syntax.script examples/imp/semantics.script
    """
    load(*files, encoding=encoding)


@_subcommand
@_expression
@_inputs
@_output
def lamb(
    files: tuple[str, ...], expression: str | None, inputs: tuple[str, ...], output: str | None, encoding: str | None
) -> None:
    """Translate to a LAMB program with the value of EXPR, or of the PROJECT.

    \b
    Example:
      combi script lamb examples/data/lists.script -e "sort <3, 1, 2>" | combi lamb
    """
    write_output(output, _load(files, expression, inputs, encoding).lamb(_decoded(expression, encoding)) + "\n")


@_subcommand
@_expression
@_inputs
@_output
def haskell(
    files: tuple[str, ...], expression: str | None, inputs: tuple[str, ...], output: str | None, encoding: str | None
) -> None:
    """Translate to one Haskell program that prints what `run` prints.

    \b
    Example:
      combi script haskell examples/data/lists.script -o lists.hs
    """
    write_output(output, _load(files, expression, inputs, encoding).haskell(_decoded(expression, encoding)))
