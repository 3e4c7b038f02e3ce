"""Integers of any size, to and from text.

Python's own conversions take quadratic time, and refuse more than 4,300 digits. These work by halves.
"""

import decimal

from combi.common import integer

_SHORT = 600  # digits; under the lowest limit that Python can be given


def read_integer(digits: str) -> int:
    """Like `int`, it takes the digits of any script. `Decimal` rewrites those with 0 to 9."""
    return int(digits) if len(digits) <= _SHORT else integer.parse(f"{decimal.Decimal(digits):f}")


def write_integer(value: int) -> str:
    if value.bit_length() <= _SHORT:
        return str(value)
    with decimal.localcontext(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX):
        return str(_to_decimal(value))


def _to_decimal(value: int) -> decimal.Decimal:
    if value.bit_length() <= _SHORT:
        return decimal.Decimal(value)
    half = value.bit_length() // 2
    return _to_decimal(value >> half) * decimal.Decimal(2) ** half + _to_decimal(value & (1 << half) - 1)
