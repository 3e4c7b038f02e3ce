"""Decimal numbers."""

from math import isfinite

from combi.combinators import regex
from combi.parser import Parser

_SAFE_DIGITS = 640  # the lowest limit that `sys.set_int_max_str_digits` takes
_EXPONENT = "[eE][+-]?[0-9]+"


def _read_integer(digits: str) -> int:
    """`int` refuses a long number, since it would take quadratic time. Reading it by halves does not."""
    if len(digits) <= _SAFE_DIGITS:
        return int(digits)
    half = len(digits) // 2
    high: int = _read_integer(digits[:-half]) * 10**half
    low = _read_integer(digits[-half:])
    return high - low if digits[0] == "-" else high + low


integer: Parser[int] = regex("[+-]?[0-9]+").apply(_read_integer).named("integer")
"""Matches any number of the digits 0 to 9, with an optional sign, and yields an `int`."""

real: Parser[float] = (
    regex(rf"[+-]?(?:[0-9]*\.[0-9]+(?:{_EXPONENT})?|[0-9]+{_EXPONENT})")
    .apply(float)
    .where(isfinite, "this number is too large")
    .named("real number")
)
"""Matches a number with a fraction or an exponent, and yields a `float`. `real | integer` matches any number."""
