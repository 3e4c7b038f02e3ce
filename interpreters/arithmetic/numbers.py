"""Arithmetic, and numbers to and from text. Python's own conversions refuse more than 4,300 digits."""

import decimal
import math
import operator
from collections.abc import Callable

Number = int | float

MOST_DIGITS = 1_000_000
_MOST_BITS = math.ceil(MOST_DIGITS * math.log2(10))
_SHORT = 600  # digits; under the lowest limit that Python can be given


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


def read_integer(digits: str) -> int:
    if len(digits) > MOST_DIGITS:
        raise OverflowError
    if len(digits) <= _SHORT:
        return int(digits)
    half = len(digits) // 2
    scale: int = 10**half
    return read_integer(digits[:-half]) * scale + read_integer(digits[-half:])


def show(value: Number) -> str:
    if isinstance(value, float):
        return repr(value)
    with decimal.localcontext(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX):
        return str(_to_decimal(value))


def _to_decimal(value: int) -> decimal.Decimal:
    """By halves, since a direct conversion takes quadratic time."""
    if value.bit_length() <= _SHORT:
        return decimal.Decimal(value)
    half = value.bit_length() // 2
    return _to_decimal(value >> half) * decimal.Decimal(2) ** half + _to_decimal(value & (1 << half) - 1)
