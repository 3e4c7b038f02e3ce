"""`combi grammar automaton`."""

import click

from combi.automata.pushdown import STAGES, Automaton, Stage
from combi.cli.files import encoding_option, write_output
from combi.cli.loading import grammar_options, load_grammar, output_option
from combi.wirth.expansion import expanded
from combi.wirth.tree import Remark, walk

_FORMATS = {"table": Automaton.to_table, "json": Automaton.to_json, "dot": Automaton.to_dot}


@click.command()
@click.argument("grammar")
@click.option("--format", type=click.Choice(list(_FORMATS)), default="table", show_default=True, help="How to show it.")
@click.option("--stage", type=click.Choice(STAGES), default="minimal", show_default=True, help="How far to simplify.")
@output_option
@grammar_options
@encoding_option
def automaton(
    grammar: str,
    format: str,
    stage: Stage,
    output: str | None,
    start: str | None,
    tight: tuple[str, ...],
    encoding: str | None,
) -> None:
    """Build the structured pushdown automaton of a grammar.

    There is one submachine for each rule. `raw` is the direct construction, and `minimal` has the fewest states.
    `deterministic` substitutes and factors rules until the next token chooses each move, and lists the conflicts that
    remain. `essential` keeps only the rules that nest.

    \b
    Example:
      combi grammar automaton examples/automata/expression.wirth --stage essential
    """
    loaded = expanded(load_grammar(grammar, start, tight, encoding))
    parts = (part for production in loaded.productions for part in walk(production.expression))
    if remarks := dict.fromkeys(part.text for part in parts if isinstance(part, Remark)):
        click.echo(f"warning: the automaton leaves out what no transition can say: {'; '.join(remarks)}", err=True)
    built = Automaton(loaded, stage)
    write_output(output, _FORMATS[format](built))
    if stage == "deterministic":
        for conflict in built.conflicts():
            click.echo(f"conflict in {conflict}", err=True)
