"""Says what is wrong where a run stopped, in the words of any other parser's error, and finds the errors after it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from combi import ParseError, Parser, eof, literal, or_, some, then
from combi.earley.columns import Caller, Closure, Context, Kernel, MayEnd, Question
from combi.earley.network import Rule, Step, Token
from combi.earley.run import Reading, Run
from combi.earley.terminals import Terminal
from combi.grammar.graph import postorder
from combi.wirth import tree
from combi.wirth.reader import described_only
from combi.wirth.tree import Expression, Grammar
from combi.wirth.writer import write_expression
from combi.words import word_end, word_start

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_MANY = 10  # more terminals than this are expected by the names of their rules
_FEW = 8  # a rule of more characters than this is expected by its name


def error_of(run: Run) -> ParseError:
    reading, position = run.reading, run.position
    source, keywords = reading.source, reading.network.keywords
    answers: dict[Question, Any] = {}
    closure = Closure(run.kernel.items, -1, lambda each: answers.setdefault(each, reading.answer(each, position)))
    unstarted = set(closure.calls.values())
    steps = [*closure.callers, *(scan[:2] for scan in closure.scans)]
    expected = dict.fromkeys(_expected(steps, unstarted, reading))
    parser = or_(*(_failing(each, reading.text, position) for each in expected))
    if len(expected) > _MANY and (outermost := list(dict.fromkeys(_outermost(steps, unstarted, reading)))):
        # The terminals stay inside a rule, where the error can still suggest one of them.
        parser = or_(*(parser.named(each if isinstance(each, str) else repr(each.text)) for each in outermost))
    # The last option is never tried. It lets the error suggest a keyword for the word before.
    before = source.text[:position].rstrip()
    before = before[word_start(before, len(before)) :]
    never: Parser[Any] = then(or_(), or_(*(word.text for word in keywords.words if keywords.allows(before))))
    parsers = [parser, *[eof] * bool(closure.accepted)]
    try:
        or_(*parsers, never).parse_prefix(source.text, position, filename=source.filename)
    except ParseError as caught:
        error = caught.with_traceback(None)
    if any(isinstance(question, MayEnd) and not answer[0] for question, answer in answers.items()):
        error.notes += ("the text before this is one that an exception in the grammar leaves out",)
    error.notes += tuple(_notes(run))
    return error


def _expected(steps: list[Caller], unstarted: set[Context], reading: Reading) -> Iterator[tree.Literal | str]:
    """A tight rule that has not begun is expected by its name, and so is a rule that begins with a regex."""
    skips = not reading.network.top.tight
    for step, context in steps:
        symbol, rule = step.symbol, context.rule
        if skips and rule.tight and context in unstarted:
            continue
        if isinstance(symbol, Token | Rule):
            callee = symbol.rule if isinstance(symbol, Token) else symbol
            if skips and callee.tight:
                yield callee.name or rule.name or "more"
        elif isinstance(symbol, Terminal) and symbol.expression != tree.EMPTY:
            if isinstance(symbol.expression, tree.Pattern) and context in unstarted and rule.name:
                yield rule.name
            else:
                yield from _members(symbol.expression, reading.network.grammar)


def _outermost(steps: list[Caller], unstarted: set[Context], reading: Reading) -> Iterator[tree.Literal | str]:
    """What the rules that have begun expect next, with a rule standing for all that it can begin with."""
    for step, context in steps:
        if context not in unstarted or context.callers[0][1].rule is reading.network.top or not context.rule.name:
            if not isinstance(step.symbol, Rule):
                yield from _expected([(step, context)], set(), reading)
            elif step.symbol.name and context.rule is not reading.network.top:
                yield step.symbol.name


def _members(expression: Expression, grammar: Grammar) -> list[tree.Literal | str]:
    inside = [expression]
    if isinstance(expression, tree.Name) and expression.name not in grammar.tight:
        inside = [each.expression for each in grammar.rules[expression.name]]
    literals: list[tree.Literal | str] = [each for each in inside if isinstance(each, tree.Literal)]
    if len(literals) == len(inside) <= _FEW:
        return literals
    return [expression.name if isinstance(expression, tree.Name) else write_expression(expression)]


def _failing(expected: tree.Literal | str, text: str, position: int) -> Parser[Any]:
    if isinstance(expected, tree.Literal) and not text.startswith(expected.text, position):
        return literal(expected.text)
    return some(lambda _: False, expected if isinstance(expected, str) else repr(expected.text))


def _notes(run: Run) -> Iterator[str]:
    reading, position = run.reading, run.position
    word = reading.text[position : word_end(reading.text, position, len(reading.text))]
    if reading.has_keywords and not reading.network.keywords.allows(word):
        yield f"{word!r} is a keyword"
    grammar = reading.network.grammar
    if empty := [name for name in described_only(grammar) if name in grammar.reachable]:
        yield f"these rules hold only a comment, and so match the empty string: {', '.join(empty)}"
    if opened := _unclosed_bracket(run):
        bracket, start = opened
        line, column = reading.source.locate(start)
        yield f"the {bracket!r} opened at {line}:{column} is not closed"


def _unclosed_bracket(run: Run) -> tuple[str, int] | None:
    """The innermost bracket that was read as a terminal of its own and is open, unless the rest closes it."""
    text, trail, depth = run.reading.text, run.trail, 0
    while trail:
        move, start, end, trail, _ = trail
        if end == start + 1 and text[start] in "()[]{}":
            step, _, _ = next(iter(move.scans.values()))
            if isinstance(step.symbol, Terminal) and isinstance(step.symbol.expression, tree.Literal):
                depth += -1 if text[start] in _CLOSERS else 1
                if depth < 0:
                    opener, closer = text[start], _CLOSERS[text[start]]
                    is_closed = text.count(closer, run.position) > text.count(opener, run.position)
                    is_pair = (tree.Literal(closer), not step.symbol.spaced) in run.reading.network.terminals
                    return (opener, start) if is_pair and not is_closed else None
    return None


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
        if _reads_the_rest(Run(reading, anywhere, start if reading.network.top.tight else reading.skip(start))):
            return
        contexts = postorder((context for _, context in run.kernel.items), lambda c: (outer for _, outer in c.callers))
        open_rules = {rule for rule in every_rule if not rule.tight} | {context.rule for context in contexts}
        run = Run(reading, _midway(reading, open_rules), start if reading.network.top.tight else reading.skip(start))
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
