"""Integers of any size, to and from text.

Python's own conversions take quadratic time, and refuse more than 4,300 digits. These work by halves.
"""

import decimal

_SHORT = 600  # digits; under the lowest limit that Python can be given


def read_integer(digits: str) -> int:
    if len(digits) <= _SHORT:
        return int(digits)
    if digits[0] == "-":
        return -read_integer(digits[1:])
    half = len(digits) // 2
    scale: int = 10**half
    return read_integer(digits[:-half]) * scale + read_integer(digits[-half:])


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
