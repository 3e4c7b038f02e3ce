"""Runs a program that declares operators of its own, each until the end of its block.

`infixl 6 a <> b = (a + b) * 0.5;` declares one that groups to the left, and `infixr` one that groups to the right.
Levels go from 0 to 9, the tightest; `+` and `-` have 6, and `*` has 7. `print 1 <> 2;` prints, and `{ }` is a block.

Example: python examples/user_operators.py examples/data/means.ops
"""

import operator
import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

from combi import (
    Parser,
    fail,
    fix,
    infix_left,
    infix_right,
    keyword,
    many,
    not_,
    operators,
    regex,
    scoped,
    spaced,
    state,
    then,
    whitespace,
)
from combi.common import identifier, line_comment

# An expression is a number, or in a declaration a function of the operands.
Value = float | Callable[[float, float], float]


class Operator(NamedTuple):
    symbol: str
    level: int
    grouping: Callable
    meaning: Value


# The state of the parse: the operators in scope. It is immutable, so that backtracking can go back to an older one.
Table = tuple[Operator, ...]
BUILT_IN: Table = (
    Operator("+", 6, infix_left, operator.add),
    Operator("-", 6, infix_left, operator.sub),
    Operator("*", 7, infix_left, operator.mul),
)


def declare(table: Table, new: Operator) -> Table:
    return (*(old for old in table if old.symbol != new.symbol), new)


def evaluate(value: Value, a: float, b: float) -> float:
    return value(a, b) if callable(value) else value


def operate(meaning: Value, left: Value, right: Value) -> Value:
    if callable(left) or callable(right):
        return lambda a, b: evaluate(meaning, evaluate(left, a, b), evaluate(right, a, b))
    return evaluate(meaning, left, right)


number = regex(r"[0-9]+(\.[0-9]+)?").apply(float).named("number")
name = identifier().named("name")
SIGN = "[-+*/<>=!&|^%~@?$]"
symbol = regex(f"{SIGN}+").named("operator")
level = regex(r"[0-9]\b").apply(int).named("level from 0 to 9")
grouping = keyword("infixl").to(infix_left) | keyword("infixr").to(infix_right)


@lru_cache
def expression(table: Table, *operands: str) -> Parser[Value]:
    """The grammar of expressions with these operators. The cache lets combi compile one that is used often."""
    levels = [[] for _ in range(10)]
    for op in table:
        whole_symbol = regex(f"{re.escape(op.symbol)}(?!{SIGN})").named(repr(op.symbol))
        levels[9 - op.level].append(op.grouping(whole_symbol, partial(operate, op.meaning)))
    atom = number
    for operand, getter in zip(operands, [lambda a, b: a, lambda a, b: b], strict=False):
        atom |= keyword(operand).to(getter)
    no_stray_operator = not_(symbol) | fail("this operator is not declared here")
    return fix(lambda whole: operators(atom | "(" >> whole << ")", filter(None, levels)) << no_stray_operator)


class Heading(NamedTuple):
    """A declaration up to its `=`, and the operators that its body may use."""

    table: Table
    grouping: Callable
    level: int
    left: str
    symbol: str
    right: str


def definition(heading: Heading) -> Parser[Operator]:
    body = expression(heading.table, heading.left, heading.right)
    return body.apply(partial(Operator, heading.symbol, heading.level, heading.grouping))


heading = then(state, grouping, level, name, symbol, name << "=").combine(Heading)
checked_heading = heading.where(lambda heading: heading.left != heading.right, "the two operands need different names")
declaration = checked_heading.bind(definition)
printing = keyword("print") >> state.bind(expression)

# A statement yields the list of what it prints.
statements = fix(
    lambda statements: many(
        declaration.update(declare).to([]) << ";"
        | printing.apply(lambda value: [value]) << ";"
        | "{" >> scoped(statements) << "}"
    ).apply(lambda outputs: [value for output in outputs for value in output])
)
program = spaced(statements, whitespace | line_comment("#"))


def run(text: str, filename: str | None = None) -> list[float]:
    return program.parse(text, filename=filename, state=BUILT_IN)


if __name__ == "__main__":
    import click

    from combi.cli import command, encoding_option, read_source, write_output

    @command(help=__doc__)
    @click.argument("file", default="-")
    @encoding_option
    def main(file, encoding):
        source = read_source(file, encoding)
        for value in run(source.text, source.filename):
            write_output("-", f"{value:.15g}\n")

    main()
