"""`combi grammar`."""

from __future__ import annotations

import re
from functools import partial
from typing import Any, cast

import click
from click.core import ParameterSource

from combi.cli.console import repl, report
from combi.cli.exporting import export
from combi.cli.files import encoding_option, read_input, write_output
from combi.cli.loading import grammar_options, load, output_option, users_code
from combi.errors import Source
from combi.parser import Parser
from combi.wirth.formats import FORMATS
from combi.wirth.from_parser import readable_grammar
from combi.wirth.reader import described_only, undefined_uses
from combi.wirth.to_parser import parser_of
from combi.wirth.tree import Grammar
from combi.wirth.writer import write_grammar

_Constraint = tuple[str, re.Pattern[str], bool]


class _Commands(click.Group):
    """Imports the automata only for the command that needs them."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*self.commands, "automaton"]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name != "automaton":
            return super().get_command(ctx, cmd_name)
        from combi.cli.automaton import automaton

        return automaton


@click.group(cls=_Commands)
def grammar() -> None:
    """Parse with a grammar, check it, print it, draw it or make sentences of it.

    GRAMMAR is a file in Wirth notation, ISO EBNF, the W3C's EBNF or ABNF; or module:name or file.py:name for a combi
    parser.

    \b
    Example:
      combi grammar parse examples/grammars/arithmetic.wirth -e "1 + 2 * 3"
    """


@grammar.command()
@click.argument("grammar")
@click.argument("file", metavar="[INPUT]", required=False)
@click.option("-e", "text", metavar="TEXT", help="Parse this text, not a file.")
@click.option("--format", type=click.Choice(list(FORMATS)), default="tree", show_default=True, help="What to print.")
@click.option("--recover", is_flag=True, help="Go on after an error, to report them all.")
@click.option("--trace", is_flag=True, help="Show each step on standard error.")
@grammar_options
@encoding_option
def parse(
    grammar: str,
    file: str | None,
    text: str | None,
    format: str,
    recover: bool,
    trace: bool,
    start: str | None,
    tight: tuple[str, ...],
    encoding: str | None,
) -> None:
    """Parse a file, standard input or a text.

    A grammar in a file accepts exactly its context-free language, and the derivation is printed. For a combi parser,
    its value is printed. With no input, on a terminal, this prompts for one line after another.

    \b
    Example:
      combi grammar parse examples/grammars/arithmetic.wirth -e "1 + 2" --format brackets
    """
    from combi.cli.parsing import Parsing, grammar_encoding

    if grammar == "-" and text is None and file in (None, "-"):
        raise click.UsageError("the grammar and the input cannot both be standard input")
    parsing = Parsing(load(grammar, start, tight, grammar_encoding(grammar, encoding)), format, recover, trace)

    def respond(data: Source | bytes) -> None:
        output, errors = parsing.run(data, file)
        if output is not None:
            write_output(None, output + "\n")
        for error in errors[:-1]:
            report(error)
        if errors:
            raise errors[-1]

    data: Source | bytes | None
    if parsing.reads_bytes:
        data = parsing.read_bytes(file, text)
    else:
        data = read_input(file, text, encoding, keep_line_ends=parsing.reads_line_ends)
    if data is None:
        parser = parser_of(parsing.exact.grammar) if parsing.exact else cast(Parser[Any], parsing.parser)
        repl("parse", lambda entry: respond(Source(entry)), parser=parser)
    else:
        respond(data)


@grammar.command()
@click.argument("grammar")
@grammar_options
@encoding_option
def lint(grammar: str, start: str | None, tight: tuple[str, ...], encoding: str | None) -> None:
    """List a grammar's mistakes, and exit with 1 if it has any.

    They are: undefined and unreachable rules, a rule that can never end, a repetition of something that can be empty,
    an alternative that an earlier one shadows, and a repetition or a skip that eats what must follow it.

    \b
    Example:
      combi grammar lint examples/grammars/arithmetic.wirth
    """
    from combi.tools import linting

    loaded = load(grammar, start, tight, encoding, check=False)
    findings = linting.lint_grammar(loaded) if isinstance(loaded, Grammar) else linting.lint(loaded)
    for finding in findings:
        place = grammar
        if isinstance(loaded, Grammar) and (source := loaded.rules[finding.rule][0].source):
            place = f"{source.filename or grammar}:{source.locate(loaded.rules[finding.rule][0].start)[0]}"
        write_output(None, f"{place}: {finding}\n")
    if findings:
        raise click.exceptions.Exit(1)


@grammar.command()
@click.argument("grammar")
@output_option
@grammar_options
@encoding_option
def show(grammar: str, output: str | None, start: str | None, tight: tuple[str, ...], encoding: str | None) -> None:
    """Print a grammar in Wirth notation.

    The text reads back as the same language. Comments mark what the notation cannot say.

    \b
    Example:
      combi grammar show examples/json_parser.py:json_document
    """
    write_output(output, write_grammar(_to_draw(load(grammar, start, tight, encoding, check=False), exact=True)))


@grammar.command()
@click.argument("grammar")
@output_option
@grammar_options
@encoding_option
def diagram(grammar: str, output: str | None, start: str | None, tight: tuple[str, ...], encoding: str | None) -> None:
    """Draw railroad diagrams on an HTML page.

    \b
    Example:
      combi grammar diagram examples/grammars/json.wirth -o json.html
    """
    from combi.tools.diagrams import page_of

    write_output(output, page_of(_to_draw(load(grammar, start, tight, encoding, check=False), exact=False)))


def _to_draw(loaded: Grammar | Parser[Any], exact: bool) -> Grammar:
    if not isinstance(loaded, Grammar):
        return readable_grammar(loaded, exact=exact)
    described = described_only(loaded)
    names = [use.name for rule, use in undefined_uses(loaded) if rule.name not in described] + described
    if names:
        click.echo(f"warning: not defined: {', '.join(dict.fromkeys(names))}", err=True)
    return loaded


def _constraints(context: click.Context, option: click.Parameter, given: tuple[str, ...]) -> list[_Constraint]:
    constraints = []
    for text in given:
        rule, equals, pattern = text.partition("=")
        if not equals:
            raise click.BadParameter(f"{text!r} is not of the form RULE=REGEX")
        try:
            constraints.append((rule.strip(), re.compile(pattern), option.name == "require"))
        except (re.error, OverflowError) as error:
            raise click.BadParameter(f"{pattern!r} is not a valid regular expression: {error}") from None
    return constraints


_constraint_option = partial(click.option, metavar="RULE=REGEX", multiple=True, callback=_constraints)


@grammar.command()
@click.argument("grammar")
@click.option("-n", "count", metavar="N", type=click.IntRange(0), default=10, show_default=True, help="How many.")
@click.option("--seed", metavar="N", type=int, help="The same seed gives the same sentences.")
@click.option("--cover", is_flag=True, help="Print a short, fixed list that takes every part of the grammar.")
@_constraint_option("--require", help="Keep only the derivations of RULE in whose text REGEX finds a match.")
@_constraint_option("--forbid", help="Drop the derivations of RULE in whose text REGEX finds a match.")
@grammar_options
@encoding_option
def generate(
    grammar: str,
    count: int,
    seed: int | None,
    cover: bool,
    require: list[_Constraint],
    forbid: list[_Constraint],
    start: str | None,
    tight: tuple[str, ...],
    encoding: str | None,
) -> None:
    """Print random sentences, one to a line.

    \b
    Example:
      combi grammar generate examples/grammars/story.wirth -n 3 --forbid noun=stone --require 'verb=ed$'
    """
    from combi.cli import generating

    has_count = click.get_current_context().get_parameter_source("count") is not ParameterSource.DEFAULT
    if cover and (has_count or seed is not None):
        raise click.UsageError("--cover prints a fixed list, so it takes neither -n nor --seed")
    loaded = load(grammar, start, tight, encoding)
    constraints = [generating.Constraint(*each) for each in require + forbid]
    if cover:
        with users_code("the parser failed"):
            listed = generating.cover(loaded, constraints)
        write_output(None, "".join(f"{sentence}\n" for sentence in listed))
        return
    stream = generating.sentences(loaded, constraints, seed)
    for _ in range(count):
        with users_code("the parser failed"):
            sentence = next(stream)
        write_output(None, sentence + "\n")


grammar.add_command(export)
