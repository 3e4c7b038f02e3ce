"""Values, and all that a rule can do to them.

The values are JSON's. None is ever changed in place, so they can be shared and an event can be undone.
"""

import json
import math
import operator
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

MAX_DIGITS = 4_000
MAX_SIZE = 10_000_000  # characters or items
_TOO_LARGE = 10**MAX_DIGITS
_KINDS = {str: "text", int: "number", float: "number", bool: "boolean", list: "list", dict: "map", type(None): "null"}
_ENCODER = json.JSONEncoder(ensure_ascii=False, check_circular=False)


class BadValue(ValueError):
    """An operation does not apply to its operands. The evaluator adds the place."""


def kind(value: Any) -> str:
    return _KINDS[type(value)]


def to_json(value: Any) -> str:
    # After `x = [x, x]` a few dozen times, a value is small in memory and endless as text.
    pieces, size = [], 0
    for piece in _ENCODER.iterencode(value):
        pieces.append(piece)
        size += len(piece)
        _check_size(size)
    return "".join(pieces)


def show(value: Any) -> str:
    return value if isinstance(value, str) else to_json(value)


def join_surrogates(text: str) -> str:
    """JSON escapes a character above U+FFFF as two surrogates."""
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")


def has(owner: Any, key: Any) -> bool:
    """Whether `owner[key]` exists."""
    if isinstance(owner, dict):
        return not isinstance(key, list | dict) and _as_key(key) in owner
    return isinstance(owner, list | str) and type(key) is int and -len(owner) <= key < len(owner)


def field(owner: Any, key: Any) -> Any:
    return owner[_as_key(key) if isinstance(owner, dict) else key]


def _as_key(value: Any) -> str:
    """A map's keys are text, as in JSON, so a map is the same before and after it is written out."""
    if isinstance(value, list | dict):
        raise BadValue(f"a {kind(value)} cannot be a key")
    return show(int(value) if isinstance(value, float) and value.is_integer() else value)


def with_field(owner: Any, key: Any, value: Any) -> Any:
    """A copy of `owner` in which `key` holds `value`."""
    if isinstance(owner, dict):
        return owner | _map(key, value)
    if not isinstance(owner, list):
        raise BadValue(f"only a map or a list has fields to assign to, and this is {kind(owner)}")
    if not has(owner, key):
        raise BadValue(f"the list has no item {to_json(key)}")
    copy = owner.copy()
    copy[key] = value
    return copy


def _check_size(size: int) -> None:
    if size > MAX_SIZE:
        raise BadValue(f"the value is too large: the limit is {MAX_SIZE:,} characters or items")


def _map(*keys_and_values: Any) -> dict[Any, Any]:
    return dict(zip(map(_as_key, keys_and_values[::2]), keys_and_values[1::2], strict=True))


def _add(left: Any, right: Any) -> Any:
    if isinstance(left, str) or isinstance(right, str):
        return show(left) + show(right)
    return left | right if isinstance(left, dict) else left + right


def _divide(left: float, right: float) -> float:
    return left // right if type(left) is type(right) is int and left % right == 0 else left / right


def _equal(left: Any, right: Any) -> bool:
    """Python's `==` would take `true` for 1, and would compare a shared part once for each way to reach it."""
    pending, compared = [(left, right)], set()
    while pending:
        left, right = pending.pop()
        if left is right or (id(left), id(right)) in compared:
            continue
        if isinstance(left, list) and isinstance(right, list) and len(left) == len(right):
            pending += zip(left, right, strict=True)
        elif isinstance(left, dict) and isinstance(right, dict) and left.keys() == right.keys():
            pending += ((left[key], right[key]) for key in left)
        elif isinstance(left, list | dict) or kind(left) != kind(right) or left != right:
            return False
        compared.add((id(left), id(right)))
    return True


def _within(item: Any, whole: Any) -> bool:
    if isinstance(whole, list) and not isinstance(item, str):
        return any(_equal(item, each) for each in whole)
    return has(whole, item) if isinstance(whole, dict) else item in whole


def _number(value: str | float) -> float:
    if not isinstance(value, str):
        return value
    with suppress(ValueError):
        return int(value)
    with suppress(ValueError):
        if not math.isnan(real := float(value)):
            return real
    raise BadValue(f"{to_json(value):.40} is not a number")


def _round(number: float, digits: float = 0) -> float:
    """Rounds the number as it prints, so 2.675 goes to 2.68 although its binary value is a little less."""
    if not isinstance(digits, int):
        raise BadValue("round needs a whole number of digits")
    places = max(-MAX_DIGITS - 1, min(digits, MAX_DIGITS))  # more would change nothing, and take long
    unit = Fraction(10) ** -places
    size = math.floor(abs(Fraction(repr(number))) / unit + Fraction(1, 2)) * unit
    rounded = -size if number < 0 else size
    return float(rounded) if digits > 0 and isinstance(number, float) else int(rounded)


def _split(text: str, separator: str | None = None) -> list[str]:
    return list(text) if separator == "" else text.split(separator)


def _join(items: list[Any], separator: str = "") -> str:
    pieces, size = [], 0
    for item in items:
        pieces.append(show(item))
        size += len(pieces[-1]) + len(separator)
        _check_size(size)
    return separator.join(pieces)


def _replace(text: str, old: str, new: str) -> str:
    _check_size(len(text) + text.count(old) * (len(new) - len(old)))
    return text.replace(old, new)


def _slice(whole: Any, start: Any, end: Any = None) -> Any:
    if isinstance(start, float) or isinstance(end, float):
        raise BadValue("slice needs whole numbers")
    return whole[start:end]


def _sort(items: list[Any]) -> list[Any]:
    if {kind(item) for item in items} not in ({"text"}, {"number"}, set()):
        raise BadValue("sort needs a list of numbers or a list of texts")
    return sorted(items)


class Operation(NamedTuple):
    function: Callable[..., Any]
    signatures: list[list[str]]  # the kinds of operands that it takes; with none listed it takes anything

    def __call__(self, name: str, operands: list[Any]) -> Any:
        kinds = [kind(operand) for operand in operands]
        if self.signatures and not any(_fits(kinds, signature) for signature in self.signatures):
            raise BadValue(f"{name!r} does not apply to {' and '.join(kinds)}")
        try:
            result = self.function(*operands)
        except ZeroDivisionError:
            raise BadValue("division by zero") from None
        except OverflowError:
            result = math.inf
        if isinstance(result, int | float) and abs(result) >= _TOO_LARGE:
            raise BadValue("the number is too large")
        if isinstance(result, str | list):
            _check_size(len(result))
        return result


def _fits(kinds: list[str], signature: list[str]) -> bool:
    return len(kinds) == len(signature) and all(
        wanted in (given, "any") for given, wanted in zip(kinds, signature, strict=True)
    )


def _operation(function: Callable[..., Any], *signatures: str) -> Operation:
    return Operation(function, [signature.split() for signature in signatures])


_NUMBERS, _TEXTS = "number number", "text text"
_MEMBERS = _TEXTS, "any list", "any map"

OPERATORS = {
    "[]": _operation(lambda *items: list(items)),
    "{}": _operation(_map),
    "+": _operation(_add, _NUMBERS, "text any", "any text", "list list", "map map"),
    "-": _operation(lambda left, right=None: -left if right is None else left - right, "number", _NUMBERS),
    "*": _operation(operator.mul, _NUMBERS),
    "/": _operation(_divide, _NUMBERS),
    "//": _operation(operator.floordiv, _NUMBERS),
    "%": _operation(operator.mod, _NUMBERS),
    "==": _operation(_equal),
    "!=": _operation(lambda left, right: not _equal(left, right)),
    "<": _operation(operator.lt, _NUMBERS, _TEXTS),
    "<=": _operation(operator.le, _NUMBERS, _TEXTS),
    ">": _operation(operator.gt, _NUMBERS, _TEXTS),
    ">=": _operation(operator.ge, _NUMBERS, _TEXTS),
    "in": _operation(_within, *_MEMBERS),
    "not in": _operation(lambda item, whole: not _within(item, whole), *_MEMBERS),
    "not": _operation(operator.not_),
}

FUNCTIONS = {
    "get": _operation(lambda owner, key, default: field(owner, key) if has(owner, key) else default, "any any any"),
    "join": _operation(_join, "list", "list text"),
    "keys": _operation(list, "map"),
    "lower": _operation(str.lower, "text"),
    "number": _operation(_number, "text", "number"),
    "replace": _operation(_replace, "text text text"),
    "reverse": _operation(lambda whole: whole[::-1], "text", "list"),
    "round": _operation(_round, "number", _NUMBERS),
    "size": _operation(len, "text", "list", "map"),
    "slice": _operation(_slice, "text number", "list number", "text number number", "list number number"),
    "sort": _operation(_sort, "list"),
    "split": _operation(_split, "text", _TEXTS),
    "text": _operation(show, "any"),
    "trim": _operation(str.strip, "text"),
    "upper": _operation(str.upper, "text"),
    "values": _operation(lambda mapping: list(mapping.values()), "map"),
}
