"""The primitives that are pure functions from texts to a text: arithmetic, comparison, logic and the like."""

import operator
import re
import sys
from collections.abc import Callable
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal, Inexact
from typing import Any

from interpreters.macro import syntax
from interpreters.macro.tree import MacroError, brief
from interpreters.macro.verbatim import escape, is_verbatim, trimmed

# Unlike an int, a Decimal of any length is read and written in linear time.
_EXACT = Context(MAX_PREC, Emin=MIN_EMIN, Emax=MAX_EMAX)
_ENDLESS_DIGITS = 28
_UNREACHABLE = 10**18
_SURROGATES = range(0xD800, 0xE000)
_is_number = re.compile(syntax.NUMBER).fullmatch


def _number(text: str) -> Decimal:
    if not _is_number(text := trimmed(text)):
        raise MacroError(f"expected a number, found '{brief(text)}'" if text else "expected a number, found nothing")
    return Decimal(text)


def whole_number(text: str) -> int:
    """A count or an index. One too large to be reached is cut down to size."""
    number = _number(text := trimmed(text))
    if "." in text:
        raise MacroError(f"expected a whole number, found '{brief(text)}'")
    return int(number.min(_UNREACHABLE).max(-_UNREACHABLE))


def _arithmetic(
    on_ints: Callable[[int, int], int],
    on_decimals: Callable[[Decimal, Decimal], Decimal],
    on_fractions: Callable[[Decimal, Decimal], Decimal] | None = None,
) -> Callable[..., str]:
    def operate(left: str, right: str = "1") -> str:
        if "_" not in left and "_" not in right:  # which `int` would allow
            try:
                return str(on_ints(int(left), int(right)))
            except (ValueError, ZeroDivisionError):
                pass
        left, right = trimmed(left), trimmed(right)
        compute = on_fractions if on_fractions and ("." in left or "." in right) else on_decimals
        result = compute(_number(left), _number(right))
        return f"{result or result.copy_abs():f}"

    return operate


def _floor_divmod(left: Decimal, right: Decimal) -> tuple[Decimal, Decimal]:
    if not right:
        raise MacroError("division by zero")
    quotient, remainder = _EXACT.divmod(left, right)
    if remainder and (remainder < 0) != (right < 0):
        return _EXACT.subtract(quotient, 1), _EXACT.add(remainder, right)
    return quotient, remainder


def _quotient(left: Decimal, right: Decimal) -> Decimal:
    """Exact if its digits ever end. If not, the whole part and at least 28 significant digits."""
    if not right:
        raise MacroError("division by zero")
    context = _EXACT.copy()
    context.clear_flags()
    context.prec = len(str(left)) + 4 * len(str(right))  # dividing by 2**n adds fewer than n digits
    quotient = context.divide(left, right)
    if not context.flags[Inexact]:
        return quotient
    context.prec = max(_ENDLESS_DIGITS, quotient.adjusted() + 2)
    return context.divide(left, right)


add = _arithmetic(operator.add, _EXACT.add)
subtract = _arithmetic(operator.sub, _EXACT.subtract)
multiply = _arithmetic(operator.mul, _EXACT.multiply)
divide = _arithmetic(operator.floordiv, lambda left, right: _floor_divmod(left, right)[0], _quotient)
modulo = _arithmetic(operator.mod, lambda left, right: _floor_divmod(left, right)[1])


def product_cost(left: str, right: str) -> int:
    """Long multiplication is quadratic until both numbers have some thousands of digits."""
    shorter, longer = sorted((len(left), len(right)))
    return longer * min(shorter, 4000) // 16_000


def quotient_cost(left: str, right: str) -> int:
    return 8 * product_cost(left, right)


def _comparison(compare: Callable[[Any, Any], bool]) -> Callable[[str, str], str]:
    def operate(left: str, right: str) -> str:
        if "_" not in left and "_" not in right:
            try:
                return "T" if compare(int(left), int(right)) else "F"
            except ValueError:
                pass
        left, right = trimmed(left), trimmed(right)
        if _is_number(left) and _is_number(right):
            return "T" if compare(Decimal(left), Decimal(right)) else "F"
        return "T" if compare(left, right) else "F"

    return operate


less = _comparison(operator.lt)
greater = _comparison(operator.gt)
equal = _comparison(operator.eq)


def is_true(value: str) -> bool:
    return value == "T" or trimmed(value) == "T"


def branch_selector(if_true: int, otherwise: int) -> Callable[[str], int]:
    """From the value of a test to the index of the argument to expand."""
    return lambda test: if_true if is_true(test) else otherwise


def both(left: str, right: str) -> str:
    return "T" if trimmed(left) == trimmed(right) == "T" else "F"


def either(left: str, right: str) -> str:
    return "T" if {trimmed(left), trimmed(right)} in ({"T"}, {"T", "F"}) else "F"


def negate(value: str) -> str:
    return "T" if trimmed(value) == "F" else "F"


def character(code: str) -> str:
    number = whole_number(code)
    if not 0 <= number <= sys.maxunicode or number in _SURROGATES:
        raise MacroError(f"no character has the code {brief(trimmed(code))}")
    return escape(chr(number))


def project(index: str, row: str) -> str:
    """A row that is all verbatim has verbatim items. In any other row, a verbatim comma is part of an item."""
    if is_verbatim(row.strip()):
        return escape(_item(index, trimmed(row)))
    return _item(index, row)


def _item(index: str, row: str) -> str:
    position = whole_number(index)
    if not 0 < position <= len(row) + 1:
        return ""
    items = syntax.row.parse(row) if '"' in row else row.split(",", position)
    return items[position - 1].strip() if position <= len(items) else ""


def projection_cost(index: str, row: str) -> int:
    if is_verbatim(row.strip()):
        return len(row) // 4
    return row.count(",") // (2 if '"' in row else 64)
