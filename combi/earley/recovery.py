"""Finds the errors that follow the first, by starting again in the middle of every rule."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from combi import ParseError
from combi.earley.columns import Context, Kernel
from combi.earley.errors import error_of
from combi.earley.network import Rule, Step
from combi.earley.run import Reading, Run
from combi.grammar.graph import postorder
from combi.words import word_end


def later_errors(failed: Run) -> Iterator[ParseError]:
    """The errors after the one where `failed` stopped.

    The text may have been mended in any way, so after each error every rule may be open. But a token is taken to be
    open only if the error was inside it: any text at all would pass for the rest of a string.
    """
    reading, run = failed.reading, failed
    text, every_rule = reading.text, {state.rule for state in reading.network.states}
    anywhere = _midway(reading, every_rule)
    while run.position < len(text):
        start = _after_offender(reading, run.position)
        start = start if reading.network.top.tight else reading.skip(start)
        if _reads_the_rest(Run(reading, anywhere, start)):
            return
        contexts = postorder((context for _, context in run.kernel.items), lambda c: (outer for _, outer in c.callers))
        open_rules = {rule for rule in every_rule if not rule.tight} | {context.rule for context in contexts}
        run = Run(reading, _midway(reading, open_rules), start)
        if text[start : run.position].strip():  # otherwise it is more of the same error
            yield error_of(run)


def _reads_the_rest(run: Run) -> bool:
    return bool(run.ends) and run.reading.text[run.ends[-1] :] in ("", "\n", "\r\n")


def _after_offender(reading: Reading, position: int) -> int:
    text = reading.text
    matches = (terminal.regex.match(text, position) for terminal in reading.network.terminals.values())
    return max(position + 1, word_end(text, position, len(text)), *(found.end() for found in matches if found))


def _midway(reading: Reading, open_rules: set[Rule]) -> Kernel:
    """Every state of `open_rules`, each free to return to any step among them that calls it."""
    network = reading.network
    calls: defaultdict[Rule, list[Step]] = defaultdict(list)
    states = [state for state in network.states if state.rule in open_rules]
    for step in (step for state in states for step in state.steps):
        if isinstance(step.symbol, Rule):
            calls[step.symbol].append(step)
    contexts = {state.rule: Context(state.rule) for state in states if calls[state.rule] or state.rule is network.top}
    for rule, context in contexts.items():
        context.callers = [(step, contexts[step.target.rule]) for step in calls[rule] if step.target.rule in contexts]
    live = {rule for rule, context in contexts.items() if context.callers or rule is network.top}
    return reading.cache.kernel(tuple((state, contexts[state.rule]) for state in states if state.rule in live))
