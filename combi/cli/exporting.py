"""`combi grammar export`."""

from __future__ import annotations

import os
import shlex
import sys
from pathlib import Path

import click
from click.core import ParameterSource

from combi.cli.files import encoding_option, refuse_if_output, write_output
from combi.cli.loading import _KEPT, grammar_options, load, load_parser, output_option
from combi.errors import GrammarError
from combi.wirth.to_parser import parser_of
from combi.wirth.tree import Grammar


@click.command()
@click.argument("grammar")
@click.option("--lexer", metavar="MODULE:NAME", help="The lexer that makes the parser's tokens.")
@output_option
@click.option("--check", is_flag=True, help="Write nothing, and exit with 1 if the file of -o is out of date.")
@grammar_options
@encoding_option
def export(
    grammar: str,
    lexer: str | None,
    output: str | None,
    check: bool,
    start: str | None,
    tight: tuple[str, ...],
    encoding: str | None,
) -> None:
    """Write a parser as one Python module that needs no combi.

    The module offers parse(data) and ParseError. A grammar in Wirth notation is exported with ordered choice.

    \b
    Example:
      combi grammar export examples/json_parser.py:json_document -o exported_json.py
    """
    from combi.export.writer import is_same_module, module_text

    if check and output in (None, "-"):
        raise click.UsageError("--check needs the file to check, as in -o parser.py")
    named = grammar, start, tight, encoding
    loaded, tokenizer = (load(*named), None) if lexer is None else load_parser(*named, lexer=lexer)
    if lexer is not None:
        module = lexer.rpartition(":")[0]
        refuse_if_output(getattr(sys.modules.get(module), "__file__", None) or module)
    if isinstance(loaded, Grammar):
        _check_order(loaded, grammar)
    command = _command_line(click.get_current_context())
    text = module_text(parser_of(loaded) if isinstance(loaded, Grammar) else loaded, tokenizer, command)
    if not check or output is None:
        write_output(output, text)
        return
    is_there = os.path.isfile(output)
    if not is_there or not is_same_module(text, Path(output).read_bytes().decode("utf-8-sig", "replace")):
        state = "out of date" if is_there else "missing"
        click.echo(f"{output} is {state}: run {command} -o {shlex.quote(output)}", err=True)
        raise click.exceptions.Exit(1)


def _check_order(grammar: Grammar, name: str) -> None:
    """`combi grammar parse` follows every path, so say where ordered choice is known to accept less."""
    from combi.tools.linting import lint_grammar

    if grammar.notation != "wirth":
        advice = "print it in Wirth notation with `combi grammar show`, put the alternatives in order, and export that"
        raise GrammarError(f"cannot export {name}, as the choice of its notation has no order: {advice}")
    for finding in lint_grammar(grammar):
        if finding.rule in grammar.reachable:
            click.echo(f"warning: {name}: {finding}", err=True)


def _command_line(context: click.Context) -> str:
    """The command that prints the module. It leaves out where that goes, so that a file may be moved."""
    given = context.params | context.meta.get(_KEPT, {})
    words = ["combi", "grammar", "export", given["grammar"]]
    for option in context.command.params:
        name = option.name or ""
        if (
            name not in ("grammar", "check", "output")
            and context.get_parameter_source(name) is ParameterSource.COMMANDLINE
        ):
            for value in given[name] if option.multiple else [given[name]]:
                words += [option.opts[0]] if value is True else [option.opts[0], str(value)]
    return shlex.join(words)
