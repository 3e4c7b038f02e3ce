"""`Parser.scan`."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from combi.analysis.regexes import is_plain_run
from combi.engine.compiler.regular import compile_source, firsts_source
from combi.engine.compiler.runtime import Halt
from combi.engine.machine import MAX_DEPTH
from combi.engine.matching import Matcher
from combi.engine.running import Runner, as_input, target_of
from combi.grammar.graph import outer_spacing
from combi.grammar.nodes import Context, Data, Node, Pattern, Terminal, Whitespace


def scan(runner: Runner, data: Any, context: Context) -> Iterator[Any]:
    """The values of `runner`'s grammar, which yields a `Spanned`. Mistakes in the call are raised at once."""
    data = as_input(data, in_place=True)
    return _matches(runner, Matcher(runner, data, target_of(data)), data, context)


def _matches(runner: Runner, matcher: Matcher, data: Data, context: Context) -> Iterator[Any]:
    position, next_start, blank = 0, _start_finder(matcher), _leading_blank(runner.node)
    while position < len(data):
        if next_start:
            if not (found := next_start(data, position)):
                return
            position = found.start()
        try:
            matched = matcher.match(position, context)
        except Halt:
            matched = runner.interpret(data, position, False, None, context, MAX_DEPTH)
        if matched and matched[0].end > matched[0].start:
            yield matched[0]
        elif blank and not matched:  # starting later in the same white space would fail in the same way
            matched = blank.match(data, position)
        position = max(position + 1, matched[1] if matched else 0)


def _leading_blank(node: Node) -> Terminal | None:
    _, skip = outer_spacing(node)
    blank = skip and skip.item
    return (
        blank if isinstance(blank, Whitespace) or (isinstance(blank, Pattern) and is_plain_run(blank.regex)) else None
    )


def _start_finder(matcher: Matcher) -> Callable[[Any, int], re.Match[Any] | None] | None:
    """A search for the next character that can start a match."""
    program = matcher.program
    if not program or not program.target.textual or not program.firsts.codes:
        return None
    return compile_source(firsts_source(program.firsts, program.target), program.target).search
