"""A calculator: a lexer, a parser and an evaluator, with integers of any size, reals, variables and functions."""

from interpreters.arithmetic.evaluator import Calculator
from interpreters.arithmetic.syntax import lexer, program

__all__ = ["evaluate"]


def evaluate(text: str) -> int | float | None:
    """The value of the last expression in `text`, which has one expression or assignment to a line; None if none.

    A mistake is a `combi.ParseError`.

    >>> evaluate("side = 3\\nside ^ 2 + 1 / 2")
    9.5
    """
    values = list(Calculator().run(program.parse(text, lexer=lexer)))
    return values[-1] if values else None
