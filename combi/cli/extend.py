"""`combi extend`."""

from typing import Any

import click

from combi.automata.extensions import rewriting, syntax
from combi.automata.extensions.language import Language
from combi.automata.extensions.reader import check, read_extension_file, read_extensions
from combi.automata.extensions.tree import Extension
from combi.cli.console import repl
from combi.cli.files import encoding_option, read_input, read_source, write_output
from combi.cli.loading import grammar_options, load_grammar, output_option
from combi.errors import ParseError, Source
from combi.parser import Parser
from combi.wirth.to_parser import parser_of


@click.command()
@click.argument("base", type=click.Path(readable=False))
@click.argument("files", metavar="[EXTENSIONS]... [INPUT]", nargs=-1)
@click.option("-e", "text", metavar="TEXT", help="The input itself.")
@click.option("--rewrite", is_flag=True, help="Print the input as a program of the base language, not its tags.")
@output_option
@grammar_options
@encoding_option
def extend(
    base: str,
    files: tuple[str, ...],
    text: str | None,
    rewrite: bool,
    output: str | None,
    start: str | None,
    tight: tuple[str, ...],
    encoding: str | None,
) -> None:
    """Parse a program in a language with extensions, and print its tags.

    BASE is a grammar. Extensions add constructs to it, from files of their own or from the top of the input. INPUT is
    a file or `-`.

    \b
    Example:
      cd examples/extensions
      combi extend goto.wirth loops.ext countdown.txt --rewrite
    """
    if [base, *(files or ["-"] * (text is None))].count("-") > 1:
        raise click.UsageError("standard input can hold only one of the grammar, the extensions and the input")
    grammar = load_grammar(base, start, tight, encoding)
    sources = [read_source(file, encoding) for file in files]
    has_input = text is None and sources and (len(sources) > 1 or not _holds_only_extensions(sources[0]))
    program = sources.pop() if has_input else None
    extensions = [extension for source in sources for extension in read_extension_file(source)]
    check(grammar, extensions)

    def translate(source: Source) -> str:
        own, offset = read_extensions(source)
        check(grammar, extensions + own)
        if rewrite:
            return rewriting.rewrite(grammar, extensions + own, source, offset).removesuffix("\n")
        return " ".join(rewriting.tags_of_program(grammar, extensions + own, source, offset))

    def program_after(written: list[Any]) -> Parser[Any]:
        own = [Extension(Source(""), *parts) for parts in written]
        return parser_of(Language(grammar, extensions + own).parser.grammar)

    def respond(entry: str) -> None:
        _ask_for_program(entry)
        write_output("-", translate(Source(entry)) + "\n")

    if program := program or read_input("-" if output and text is None else None, text, encoding):
        write_output(output, translate(program) + "\n")
    else:
        repl("extend", respond, parser=syntax.extensions.bind(program_after))


def _ask_for_program(entry: str) -> None:
    """Extensions last for one entry, so an entry that has nothing else yet is unfinished."""
    try:
        if entry.split()[0] == "DEFINE":
            syntax.start_of_program.parse_prefix(entry)
    except ParseError as error:
        if error.incomplete:
            raise


def _holds_only_extensions(source: Source) -> bool:
    try:
        return bool(read_extension_file(source))
    except ParseError:
        return False
