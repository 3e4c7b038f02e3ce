"""`combi adaptive`."""

import click

from combi.automata.adaptive import read_adaptive
from combi.automata.adaptive.automaton import MAX_STEPS
from combi.cli.console import repl, report
from combi.cli.files import encoding_option, read_input, read_source, write_output
from combi.errors import Source


@click.command()
@click.argument("file")
@click.argument("input_file", metavar="[INPUT]", required=False)
@click.option("-e", "text", metavar="TEXT", help="The input itself.")
@click.option("--trace", is_flag=True, help="Show each move, and each transition that is removed or inserted.")
@click.option("--dot", is_flag=True, help="Print the machine as it ended, with the verdict, as a Graphviz graph.")
@click.option(
    "--max-steps",
    type=click.IntRange(1),
    metavar="N",
    default=MAX_STEPS,
    help=f"The step limit; {MAX_STEPS:,} by default.",
)
@encoding_option
def adaptive(
    file: str, input_file: str | None, text: str | None, trace: bool, dot: bool, max_steps: int, encoding: str | None
) -> None:
    """Run an adaptive automaton, which rewrites itself as it reads.

    It prints `accepted`, or says where the input was rejected and exits with status 1. INPUT is a file or `-`;
    white space at its end may be left unread.

    \b
    Example:
      combi adaptive examples/automata/anbncn.adaptive -e aabbcc --trace
    """
    if file == "-" and text is None and input_file in (None, "-"):
        raise click.UsageError("standard input cannot hold both the automaton and its input: use -e")
    written = read_source(file, encoding)
    automaton = read_adaptive(written.text, filename=written.filename)

    def show_step(line: str) -> None:
        if dot:
            click.echo(line, err=True)
        else:
            write_output("-", line + "\n")

    def run_on(source: Source) -> bool:
        run = automaton.run(
            source.text,
            filename=source.filename,
            max_steps=max_steps,
            trace=show_step if trace else None,
            _trailing_space=text is None,
        )
        if dot or run.accepted:
            write_output("-", run.to_dot() if dot else "accepted\n")
        if run.error:
            report(run.error)
        return run.accepted

    def respond(entry: str) -> None:
        # A line end is input too, so it is worth asking for another line only if the automaton can read one here.
        if not automaton.run(entry, max_steps=max_steps, _trailing_space=True).accepted:
            error = automaton.run(entry + "\n", max_steps=max_steps).error
            if error and error.incomplete and not entry.endswith("\n"):
                raise error
        run_on(Source(entry))

    source = read_input(input_file, text, encoding)
    if source is None:
        repl("adaptive", respond)
    elif not run_on(source):
        raise SystemExit(1)
