"""Arithmetic within the limits of size, and numbers to and from text."""

import math
import operator
from collections.abc import Callable

from interpreters.integers import read_integer, write_integer

Number = int | float

MOST_DIGITS = 1_000_000
_MOST_BITS = math.ceil(MOST_DIGITS * math.log2(10))


def checked(value: Number) -> Number:
    if value.bit_length() > _MOST_BITS if isinstance(value, int) else not math.isfinite(value):
        raise OverflowError
    return value


def divide(left: Number, right: Number) -> Number:
    if isinstance(left, int) and isinstance(right, int):
        quotient, remainder = divmod(left, right)
        if not remainder:
            return quotient
    return left / right


def power(base: Number, exponent: Number) -> Number:
    exact = isinstance(base, int) and isinstance(exponent, int)
    if exact and abs(base) == 1:
        return base if exponent % 2 else 1
    if exact and base and exponent > 0 and exponent * math.log2(abs(base)) > _MOST_BITS:
        raise OverflowError
    result: Number | complex = base**exponent
    if isinstance(result, complex):
        raise ArithmeticError("a negative number has no real fractional power")
    return result


OPERATIONS: dict[tuple[str, int], Callable[..., Number]] = {
    ("+", 1): operator.pos,
    ("-", 1): operator.neg,
    ("+", 2): operator.add,
    ("-", 2): operator.sub,
    ("*", 2): operator.mul,
    ("/", 2): divide,
    ("%", 2): operator.mod,
    ("^", 2): power,
}


def integer(digits: str) -> int:
    if len(digits) > MOST_DIGITS:
        raise OverflowError
    return read_integer(digits)


def show(value: Number) -> str:
    return repr(value) if isinstance(value, float) else write_integer(value)
