"""Operator tables."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain
from typing import Any, NamedTuple, TypeVar

from combi.analysis.longest_match import longest_first, spellings
from combi.grammar import nodes
from combi.grammar.nodes import Apply, Choice, Fold, Look, Node, Reference, Repeat, Sequence, Succeed
from combi.parser import Parser, ParserLike, function_of, node_of
from combi.results import Span

T = TypeVar("T")
# With `spans`, a function takes a span before its operands.
Unary = Callable[[Any], Any] | Callable[[Span, Any], Any]
Binary = Callable[[Any, Any], Any] | Callable[[Span, Any, Any], Any]


class Operator:
    """One entry of an operator table. `infix_left` and its like make these.

    >>> from operator import add, sub
    >>> from combi import regex
    >>> additive: list[Operator] = [infix_left("+", add), infix_left("-", sub)]
    >>> operators(regex("[0-9]").apply(int), [additive]).parse("5-2+1")
    4
    """

    def __init__(self, _entry: _Entry) -> None:
        self._entry = _entry

    def __repr__(self) -> str:
        return f"<Operator {self._entry.fixity}>"


class _Entry(NamedTuple):
    fixity: str
    symbol: Node  # yields the function to apply to the operands


class _Level(NamedTuple):
    """The steps that follow an operand: any number of the `repeated` ones, and then one `single` one at most."""

    repeated: tuple[Sequence, ...]
    single: tuple[Sequence, ...]
    unchained: tuple[Sequence, ...]  # those of the single ones that are `infix_none`


def infix_left(op: ParserLike[object], fn: Binary | None = None) -> Operator:
    """A binary operator that groups to the left. It yields `fn(left, right)`; without `fn`, `op` yields the function.

    >>> operators("a", [[infix_left("-", lambda x, y: f"({x}-{y})")]]).parse("a-a-a")
    '((a-a)-a)'
    """
    return _operator("infix_left", op, fn)


def infix_right(op: ParserLike[object], fn: Binary | None = None) -> Operator:
    """A binary operator that groups to the right.

    >>> operators("a", [[infix_right("^", lambda x, y: f"({x}^{y})")]]).parse("a^a^a")
    '(a^(a^a))'
    """
    return _operator("infix_right", op, fn)


def infix_none(op: ParserLike[object], fn: Binary | None = None) -> Operator:
    """A binary operator that does not chain: `a < b < c` is an error.

    >>> operators("a", [[infix_none("<", lambda x, y: f"({x}<{y})")]]).parse_prefix("a<a<a")
    ('(a<a)', 3)
    """
    return _operator("infix_none", op, fn)


def prefix(op: ParserLike[object], fn: Unary | None = None) -> Operator:
    """An operator before its operand. It may repeat, and may follow an operator that binds tighter.

    >>> operators("a", [[prefix("-", lambda x: f"(-{x})")]]).parse("--a")
    '(-(-a))'
    """
    return _operator("prefix", op, fn)


def postfix(op: ParserLike[object], fn: Unary | None = None) -> Operator:
    """An operator after its operand. For a call or an index, let `op` yield a function of that operand.

    >>> operators("a", [[postfix("!", lambda x: f"({x}!)")]]).parse("a!!")
    '((a!)!)'
    """
    return _operator("postfix", op, fn)


def _operator(fixity: str, op: ParserLike[object], fn: Callable[..., Any] | None) -> Operator:
    if fn is not None:
        return Operator(_Entry(fixity, Sequence((node_of(op), Succeed(function_of(fn, fixity))), keep=1)))
    if isinstance(op, str | bytes):
        raise TypeError(f"{fixity}({op!r}) needs a function: pass one, or a parser that yields one")
    return Operator(_Entry(fixity, node_of(op)))


def operators(atom: ParserLike[T], levels: Iterable[Iterable[Operator]], *, spans: bool = False) -> Parser[T]:
    """Match expressions over `atom`. Each level is a list of operators, and the first level binds tightest.

    With `spans`, each function gets the `Span` of the whole operation before its operands.

    >>> from operator import add, mul, neg
    >>> from combi import regex
    >>> number = regex("[0-9]+").apply(int)
    >>> operators(number, [[prefix("-", neg)], [infix_left("*", mul)], [infix_left("+", add)]]).parse("1+2*-3")
    -5
    """
    table = _longest_first([_checked(level) for level in levels])
    # A prefix operator may start any operand, as in `2 ^ -1`, and takes in all that binds tighter than itself.
    prefixed = {index: Reference() for index, level in enumerate(table) if _of(level, "prefix")}
    start = Choice(())  # it gets its options below, as they need the levels that are built on it
    expression = start if prefixed else node_of(atom)
    ladder: list[_Level] = []
    options = []
    for index, entries in enumerate(table):
        if index in prefixed:
            prefixed[index].body = expression
            expression = prefixed[index]
            operand = _unchained(expression, ladder)
            options += [_prefixed(op.symbol, operand, spans) for op in _of(entries, "prefix")]
        expression = _add_level(expression, entries, ladder, spans)
    start.options = (*options, node_of(atom))
    return Parser(expression)


def _checked(level: Iterable[Operator]) -> list[_Entry]:
    entries = [] if isinstance(level, Operator) else list(level)
    if isinstance(level, Operator) or not all(isinstance(op, Operator) for op in entries):
        raise TypeError("each level of operators must be a list, as in [[infix_left('*', mul)], [prefix('-', neg)]]")
    return [op._entry for op in entries]


def _of(entries: Iterable[_Entry], *fixities: str) -> list[_Entry]:
    return [op for op in entries if op.fixity in fixities]


def _longest_first(table: list[list[_Entry]]) -> list[list[_Entry]]:
    """Prefix operators are each other's rivals, and so are all those that follow an operand."""
    every = [op for level in table for op in level]
    symbols: dict[_Entry, Node] = {}
    for rivals in _of(every, "prefix"), [op for op in every if op.fixity != "prefix"]:
        symbols.update(zip(rivals, longest_first([op.symbol for op in rivals]), strict=True))
    return [[op._replace(symbol=symbols[op]) for op in level] for level in table]


def _prefixed(symbol: Node, operand: Node, spans: bool) -> Node:
    if spans:
        return Apply(nodes.Span(Sequence((symbol, operand)), leading=True), _call_with_span, spread=True)
    return Apply(Sequence((symbol, operand)), operator.call, spread=True)


def _call_with_span(span: Span, fn: Callable[[Span, Any], Any], operand: Any) -> Any:
    return fn(span, operand)


def _unchained(operand: Node, ladder: list[_Level]) -> Node:
    """A prefix operator's operand. An `infix_none` that it left unread would chain, with the whole on its left."""
    chained = tuple(step for level in ladder for step in level.unchained)
    following = Reference()  # its operand may start with the same prefix operator, and every cycle needs a rule
    following.body = Choice(chained)
    return Sequence((operand, Look(following, negate=True)), keep=0) if chained else operand


def _add_level(tighter: Node, entries: list[_Entry], ladder: list[_Level], spans: bool) -> Node:
    whole = Reference()
    tests = tuple(spelling.test for op in _of(entries, "infix_none") for spelling in spellings(op.symbol))
    last = Sequence((tighter, nodes.Unchained(None, Choice(tests))), keep=0)
    operands = {"infix_left": (tighter,), "postfix": (), "infix_right": (whole,), "infix_none": (last,)}
    steps = {op: Sequence((op.symbol, *operands[op.fixity])) for op in entries if op.fixity in operands}

    def steps_of(*fixities: str) -> tuple[Sequence, ...]:
        return tuple(steps[op] for op in _of(steps, *fixities))

    # What a postfix operator ends may be the left operand of a tighter one, as in `3! ^ 2`.
    resumed: tuple[Sequence, ...] = ()
    if any(level.unchained for level in ladder):
        steps.update({op: Sequence((_resuming(op.symbol, ladder, spans),)) for op in _of(entries, "postfix")})
    elif steps_of("postfix"):
        resumed = tuple(dict.fromkeys(step for level in ladder for step in (*level.repeated, *level.single)))
    level = _Level(
        steps_of("infix_left", "postfix") + resumed, steps_of("infix_right", "infix_none"), steps_of("infix_none")
    )
    ladder.append(level)
    expression = Fold(tighter, level.repeated, spans=spans) if level.repeated else tighter
    whole.body = Fold(expression, level.single, once=True, spans=spans) if level.single else expression
    return whole if steps_of("infix_right") else whole.body


def _resuming(symbol: Node, ladder: list[_Level], spans: bool) -> Node:
    """A postfix operator and the tighter operations after it, which go level by level so that none of them chains."""

    def rounds(steps: tuple[Node, ...], least: int, most: int | None) -> Node:
        return Repeat(nodes.Span(Choice(steps), leading=True) if spans else Choice(steps), least, most)

    parts = [rounds((Sequence((symbol,)),), 1, 1)]
    for level in ladder:
        parts += [rounds(steps, 0, most) for steps, most in [(level.repeated, None), (level.single, 1)] if steps]
    return Apply(Sequence(tuple(parts)), partial(partial, _in_turn))


def _in_turn(rounds: Iterable[list[Any]], *span_and_left: Any) -> Any:
    *whole, left = span_and_left
    for step in chain.from_iterable(rounds):
        if whole:
            span, fn, *operands = step
            left = fn(Span(whole[0].start, span.end), left, *operands)
        else:
            fn, *operands = step
            left = fn(left, *operands)
    return left
