"""`combi calc`."""

import os
import shlex
from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import click

from combi import ParseError, Source
from combi.cli import encoding_option, read_input, repl, report
from interpreters.arithmetic.evaluator import Calculator
from interpreters.arithmetic.functions import FUNCTIONS
from interpreters.arithmetic.numbers import show
from interpreters.arithmetic.syntax import lexer, program
from interpreters.arithmetic.tree import Tree, top_down

_DEEPEST_INDENT = 40  # beyond it a tree's depth is written as a number, or a long sum would print quadratic text


class _TakesLeadingMinus(click.Command):
    """Reads an argument such as `-2^2` as the expression, not as a cluster of options."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        flags = {flag for parameter in self.get_params(ctx) for flag in parameter.opts}
        for index, argument in enumerate(args):
            is_value = index and args[index - 1] in ("-f", "--file", "-e", "--encoding")
            is_option = argument in flags or (argument[:2] == "--" and argument[2:3].isalpha())
            if "--" not in args and argument.startswith("-") and not (is_value or is_option):
                return super().parse_args(ctx, [*args[:index], *args[index + 1 :], "--", argument])
        return super().parse_args(ctx, args)


@click.command(cls=_TakesLeadingMinus)
@click.argument("expression", required=False)
@click.option("-e", "text", metavar="TEXT", help="The same as EXPRESSION.")
@click.option("-f", "--file", metavar="FILE", help="Read the lines from a file, or from standard input for -.")
@click.option("--tokens", is_flag=True, help="Print the tokens instead of the values.")
@click.option("--tree", is_flag=True, help="Print the syntax trees instead of the values.")
@encoding_option
def calc(
    expression: str | None, text: str | None, file: str | None, tokens: bool, tree: bool, encoding: str | None
) -> None:
    """Evaluate arithmetic.

    Each line is an expression, whose value is printed, or `name = expression`. There are integers of any size, reals,
    + - * / % ^, parentheses, # comments, and the functions sqrt, abs, min, max, round, floor, ceil, exp, log, sin, cos
    and tan. With no input given, it reads standard input or opens a prompt.

    \b
    Example:
      combi calc "2 ^ 100 / (3 + 1)"
    """
    if expression is not None and (text is not None or file is not None):
        raise click.UsageError("give one of EXPRESSION, -e and -f")
    source = (
        read_input("-", None, encoding)
        if expression == "-"
        else read_input(file, expression if text is None else text, encoding)
    )
    calculator = Calculator()

    def output(source: Source, parse: Callable[[Source], list[Tree]]) -> Iterator[str]:
        if tokens:
            found = lexer.tokenize(source.text, source.filename)
            yield from (f"{token.start[0]}:{token.start[1]} {token.type} {token.value!r}" for token in found)
        if tree:
            yield from _outline(parse(source))
        elif not tokens:
            yield from map(show, calculator.run(parse(source)))

    def respond(entry: str) -> str | None:
        return "\n".join(output(Source(entry), _parse_entry)) or None

    if source is None:
        repl("calc", respond, parser=program, lexer=lexer, names=ChainMap[str, Any](calculator.variables, FUNCTIONS))
        return
    argument = expression or text
    names_a_file = argument is not None and os.path.isfile(argument)
    try:
        for line in output(source, _parse if names_a_file else _parse_or_report):
            click.echo(line)
    except ParseError as error:
        if names_a_file:
            error.notes += (f"to read the file of this name, write: combi calc -f {shlex.quote(source.text)}",)
        raise


def _parse(source: Source) -> list[Tree]:
    return program.parse(source.text, lexer=lexer, filename=source.filename)


def _parse_entry(source: Source) -> list[Tree]:
    """At the prompt, an unfinished expression goes on in the next line."""
    tokens = lexer.tokenize(source.text)
    return program.parse([token for token in tokens if token.type != "newline" or token is tokens[-1]])


def _parse_or_report(source: Source) -> list[Tree]:
    lines, errors = program.recover(source.text, lexer=lexer, filename=source.filename)
    for error in errors:
        report(error)
    if errors or lines is None:
        raise click.exceptions.Exit(1)
    return lines


def _outline(lines: Iterable[Tree]) -> Iterator[str]:
    for line in lines:
        for node, depth in top_down(line):
            label = node.token.value + ("()" if node.closing else "")
            yield "  " * min(depth, _DEEPEST_INDENT) + f"[{depth}] " * (depth > _DEEPEST_INDENT) + label
