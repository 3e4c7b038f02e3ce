"""Operator tables."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

from combi.grammar.nodes import Apply, Choice, Fold, Literal, Look, Named, Node, Reference, Sequence, Span, Succeed
from combi.parser import Parser, ParserLike, function_of, node_of

T = TypeVar("T")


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


def infix_left(op: ParserLike[object], fn: Callable[[Any, Any], Any] | None = None) -> Operator:
    """A binary operator that groups to the left. It yields `fn(left, right)`; without `fn`, `op` yields the function.

    >>> operators("a", [[infix_left("-", lambda x, y: f"({x}-{y})")]]).parse("a-a-a")
    '((a-a)-a)'
    """
    return _operator("infix_left", op, fn)


def infix_right(op: ParserLike[object], fn: Callable[[Any, Any], Any] | None = None) -> Operator:
    """A binary operator that groups to the right.

    >>> operators("a", [[infix_right("^", lambda x, y: f"({x}^{y})")]]).parse("a^a^a")
    '(a^(a^a))'
    """
    return _operator("infix_right", op, fn)


def infix_none(op: ParserLike[object], fn: Callable[[Any, Any], Any] | None = None) -> Operator:
    """A binary operator that does not chain: `a < b < c` is an error.

    >>> operators("a", [[infix_none("<", lambda x, y: f"({x}<{y})")]]).parse_prefix("a<a<a")
    ('(a<a)', 3)
    """
    return _operator("infix_none", op, fn)


def prefix(op: ParserLike[object], fn: Callable[[Any], Any] | None = None) -> Operator:
    """An operator before its operand. It may repeat, and may follow an operator that binds tighter.

    >>> operators("a", [[prefix("-", lambda x: f"(-{x})")]]).parse("--a")
    '(-(-a))'
    """
    return _operator("prefix", op, fn)


def postfix(op: ParserLike[object], fn: Callable[[Any], Any] | None = None) -> Operator:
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


def operators(atom: ParserLike[T], levels: Iterable[Iterable[Operator]]) -> Parser[T]:
    """Match expressions over `atom`. Each level is a list of operators, and the first level binds tightest.

    >>> from operator import add, mul, neg
    >>> from combi import regex
    >>> number = regex("[0-9]+").apply(int)
    >>> operators(number, [[prefix("-", neg)], [infix_left("*", mul)], [infix_left("+", add)]]).parse("1+2*-3")
    -5
    """
    table = _longest_first([_checked(level) for level in levels])
    # A prefix operator may start any operand, as in `2 ^ -1`, and takes in all that binds tighter than itself.
    operands = {index: Reference() for index, level in enumerate(table) if any(op.fixity == "prefix" for op in level)}
    prefixed = [
        Apply(Sequence((op.symbol, operand)), operator.call, spread=True)
        for index, operand in operands.items()
        for op in table[index]
        if op.fixity == "prefix"
    ]
    expression = Choice((*prefixed, node_of(atom))) if prefixed else node_of(atom)
    tighter_steps: list[Sequence] = []
    for index, level in enumerate(table):
        if index in operands:
            operands[index].body = expression
            expression = operands[index]
        expression = _add_level(expression, level, tighter_steps)
    return Parser(expression)


def _checked(level: Iterable[Operator]) -> list[_Entry]:
    entries = [] if isinstance(level, Operator) else list(level)
    if isinstance(level, Operator) or not all(isinstance(op, Operator) for op in entries):
        raise TypeError("each level of operators must be a list, as in [[infix_left('*', mul)], [prefix('-', neg)]]")
    return [op._entry for op in entries]


def _longest_first(table: list[list[_Entry]]) -> list[list[_Entry]]:
    """The table, in which no literal operator matches the start of a longer one that could stand in its place."""
    literals = {op: literal for level in table for op in level if (literal := _literal_of(op.symbol))}

    def guarded(op: _Entry) -> _Entry:
        if op not in literals or literals[op].whole_word:
            return op
        text: Any = literals[op].text
        rivals = (
            literal for other, literal in literals.items() if (other.fixity == "prefix") == (op.fixity == "prefix")
        )
        longer = [rival for rival in rivals if rival.text[: len(text)] == text != rival.text]
        return (
            op._replace(symbol=Sequence((Look(Choice(tuple(longer)), negate=True), op.symbol), keep=1))
            if longer
            else op
        )

    return [list(map(guarded, level)) for level in table]


def _literal_of(node: Node) -> Literal | None:
    """The one literal that `node` matches, whatever it makes of it."""
    while True:
        if isinstance(node, Apply | Named | Span):
            node = node.item
        elif isinstance(node, Sequence) and node.items and all(isinstance(item, Succeed) for item in node.items[1:]):
            node = node.items[0]
        else:
            return node if isinstance(node, Literal) and node.text else None


def _add_level(tighter: Node, level: list[_Entry], tighter_steps: list[Sequence]) -> Node:
    whole = Reference()
    operands = {"infix_left": (tighter,), "postfix": (), "infix_right": (whole,), "infix_none": (tighter,)}

    def steps(*fixities: str) -> list[Sequence]:
        return [Sequence((op.symbol, *operands[op.fixity])) for op in level if op.fixity in fixities]

    repeated, single = steps("infix_left", "postfix"), steps("infix_right", "infix_none")
    if steps("postfix"):  # what a postfix operator ends may be the left operand of a tighter one, as in `3! ^ 2`
        repeated += tighter_steps
    tighter_steps += steps("infix_left", "postfix", "infix_right")
    expression = Fold(tighter, tuple(repeated)) if repeated else tighter
    whole.body = Fold(expression, tuple(single), once=True) if single else expression
    return whole if steps("infix_right") else whole.body
