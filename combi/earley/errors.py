"""Says what is wrong where a run stopped, in the words of any other parser's error."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from combi import ParseError, Parser, eof, literal, or_, some, then
from combi.earley.columns import Caller, Closure, Context, MayEnd, Question
from combi.earley.network import Rule, Step, Token
from combi.earley.run import Reading, Run
from combi.earley.terminals import Terminal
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
    awaited = {_literal_of(step) for step, context in steps if context not in unstarted}
    if opened := _unclosed_quote(run, awaited) or _unclosed_bracket(run):
        line, column = source.locate(opened[1])
        error.notes += (f"the {opened[0]!r} opened at {line}:{column} is not closed",)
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
    if reading.has_keywords and sum(len(word.text) == 1 for word in reading.network.keywords.words) > 1:
        yield "single letters are taken for keywords: name the rules that spell a word with --tight"
    if empty := [name for name in described_only(grammar) if name in grammar.reachable]:
        yield f"these rules hold only a comment, and so match the empty string: {', '.join(empty)}"


def _unclosed_quote(run: Run, awaited: set[str | None]) -> tuple[str, int] | None:
    """A quote that could come next, of which an odd number were read, unless the rest has another."""
    text = run.reading.text
    for quote in "\"'":
        if quote in awaited and text.find(quote, run.position) < 0:
            starts = [start for sign, start in _literals_read(run) if sign == quote and text[start - 1 : start] != "\\"]
            if len(starts) % 2:
                return quote, starts[0]
    return None


def _unclosed_bracket(run: Run) -> tuple[str, int] | None:
    """The innermost bracket that was read as a terminal of its own and is open, unless the rest closes it."""
    text, depth = run.reading.text, 0
    for sign, start in _literals_read(run):
        depth += (sign in _CLOSERS.values()) - (sign in _CLOSERS)
        if depth < 0:
            closer = _CLOSERS[sign]
            is_closed = text.count(closer, run.position) > text.count(sign, run.position)
            is_pair = any(expression == tree.Literal(closer) for expression, _ in run.reading.network.terminals)
            return (sign, start) if is_pair and not is_closed else None
    return None


def _literals_read(run: Run) -> Iterator[tuple[str, int]]:
    """Each literal on the way to where `run` stopped, and its start, last first."""
    trail = run.trail
    while trail:
        move, start, _, trail, _ = trail
        if text := _literal_of(next(iter(move.scans.values()))[0]):
            yield text, start


def _literal_of(step: Step) -> str | None:
    expression = step.symbol.expression if isinstance(step.symbol, Terminal) else None
    return expression.text if isinstance(expression, tree.Literal) else None
