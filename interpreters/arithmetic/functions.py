"""The functions that an expression can call. A wrong argument is an `ArithmeticError` that says what is wrong."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from interpreters.arithmetic.numbers import Number

_MOST_DECIMALS = 324  # the smallest real is 5e-324


class Function(NamedTuple):
    compute: Callable[..., Number]
    most_arguments: float = 1  # each takes at least one

    def describe_arguments(self) -> str:
        most = self.most_arguments
        return "1 argument" if most == 1 else f"1 or {'more' if most == math.inf else most} arguments"


def square_root(value: Number) -> Number:
    """An integer if it is exact, as with division."""
    if value < 0:
        raise ArithmeticError("a negative number has no real square root")
    if isinstance(value, float):
        return math.sqrt(value)
    root = math.isqrt(value)
    if root * root == value:
        return root
    try:
        return math.sqrt(value)
    except OverflowError:  # the root may fit a real where the number does not
        return float(root)


def logarithm(value: Number, base: Number = math.e) -> float:
    if value <= 0:
        raise ArithmeticError("only a positive number has a logarithm")
    if base <= 0 or base == 1:
        raise ArithmeticError("the base of a logarithm must be positive, and not 1")
    # A quotient of two logarithms would make log(1000, 10) a little less than 3.
    return math.log10(value) if base == 10 else math.log2(value) if base == 2 else math.log(value, base)


def rounded(value: Number, decimals: Number = 0) -> Number:
    """Rounds the number as it prints, with a half going away from zero. With no decimals it gives an integer."""
    if not isinstance(decimals, int):
        raise ArithmeticError("the number of decimals must be an integer")
    if decimals >= (0 if isinstance(value, int) else _MOST_DECIMALS):
        return value
    if -decimals > int(value).bit_length():  # so that a huge power of ten is never computed
        return 0
    unit = Fraction(10) ** -decimals
    size = Fraction(repr(abs(value)) if isinstance(value, float) else abs(value))
    result = (size + unit / 2) // unit * (-unit if value < 0 else unit)
    return float(result) if decimals > 0 else int(result)


FUNCTIONS = {
    "sqrt": Function(square_root),
    "abs": Function(abs),
    "min": Function(lambda *values: min(values), most_arguments=math.inf),
    "max": Function(lambda *values: max(values), most_arguments=math.inf),
    "round": Function(rounded, most_arguments=2),
    "floor": Function(math.floor),
    "ceil": Function(math.ceil),
    "exp": Function(math.exp),
    "log": Function(logarithm, most_arguments=2),
    "sin": Function(math.sin),
    "cos": Function(math.cos),
    "tan": Function(math.tan),
}
