"""What LAMB's operators do. Each takes the meter first, and yields None for an operand outside its domain."""

import operator
import re
from collections.abc import Callable
from typing import Any

from interpreters.integers import read_integer
from interpreters.lamb.limits import Meter, too_much
from interpreters.lamb.spelling import write_constant
from interpreters.lamb.values import (
    NIL,
    Branch,
    Cons,
    Function,
    Lazy,
    Marked,
    Thunk,
    Value,
    finish,
    force,
    is_undefined,
    linked,
)


def items_of(meter: Meter, value: Value) -> list[Lazy] | None:
    """The items of a list, not yet forced; None if it is no list, or ends in something else."""
    items = []
    while type(value) is Cons:
        meter.spend(1)
        items.append(value.head)
        value = force(value.tail)
    return items if value is NIL else None


def _if_list(meter: Meter, value: Value) -> Value:
    return value if value is NIL or type(value) is Cons else meter.undefined(value)


# Arithmetic on huge numbers takes steps in proportion to its time; otherwise the limit would not bound a run.
def charge_for_product(meter: Meter, left: int, right: int) -> None:
    meter.spend(left.bit_length() * right.bit_length() >> 18)


def charge_for_text(meter: Meter, value: Value) -> None:
    if type(value) is int:
        charge_for_product(meter, value, value)
    elif type(value) is str:
        meter.spend(len(value) >> 3)


def _additive(compute: Callable[[int, int], int]) -> Callable[[Meter, Value, Value], Value]:
    def run(meter: Meter, left: Value, right: Value) -> Value:
        if type(left) is not int or type(right) is not int:
            return None
        result = compute(left, right)
        if result.bit_length() > 4096:
            meter.spend(result.bit_length() >> 12)
        return result

    return run


def _multiplicative(compute: Callable[[int, int], int]) -> Callable[[Meter, Value, Value], Value]:
    def run(meter: Meter, left: Value, right: Value) -> Value:
        if type(left) is not int or type(right) is not int or (right == 0 and compute is not operator.mul):
            return None
        if left.bit_length() > 512 or right.bit_length() > 512:
            charge_for_product(meter, left, abs(right) | 1 << 64)
        return compute(left, right)

    return run


def _ordering(compare: Callable[[Any, Any], bool]) -> Callable[[Meter, Value, Value], Value]:
    return lambda _, left, right: compare(left, right) if type(left) is type(right) in (int, str) else None


def _equal(meter: Meter, left: Value, right: Value) -> bool:
    while type(left) is Cons and type(right) is Cons:
        meter.spend(1)
        if not _equal(meter, force(left.head), force(right.head)):
            return False
        left, right = force(left.tail), force(right.tail)
    if type(left) is Branch and type(right) is Branch:
        return left.label == right.label and _equal(meter, left.children, right.children)
    if isinstance(left, tuple) and isinstance(right, tuple):
        if len(left) != len(right):
            return False
        meter.spend(len(left))
        for first, second in zip(left, right, strict=True):  # noqa: SIM110 (`all` would recurse through C)
            if not _equal(meter, force(first), force(second)):
                return False
        return True
    if type(left) is type(right):
        return type(left) is not Function and bool(left == right)
    return is_undefined(left) and is_undefined(right)


def _element(meter: Meter, whole: Value, index: Value) -> Value:
    if type(index) is not int or index < 1:
        return None
    if isinstance(whole, tuple):
        return force(whole[index - 1]) if index <= len(whole) else None
    while type(whole) is Cons:
        if index == 1:
            return force(whole.head)
        meter.spend(1)
        whole, index = force(whole.tail), index - 1
    return None


def _size(meter: Meter, whole: Value) -> Value:
    items = whole if isinstance(whole, tuple | str) else items_of(meter, whole)
    return None if items is None else len(items)


def _append(operands: tuple[Meter, Lazy, Lazy]) -> Value:
    meter, front, back = operands
    meter.spend(1)
    front = force(front)
    if type(front) is Cons:
        return Cons(front.head, Thunk(_append, (meter, front.tail, back)))
    return _if_list(meter, force(back)) if front is NIL else meter.undefined(front)


def _reserve(meter: Meter, length: int) -> None:
    if length > meter.limits.length:
        raise too_much("memory")
    meter.spend(length >> 8)


def _extend(meter: Meter, left: Value, right: Value) -> Value:
    if not isinstance(left, tuple) or not isinstance(right, tuple):
        return None
    _reserve(meter, len(left) + len(right))
    return (*left, *right)


def _concatenate(meter: Meter, left: Value, right: Lazy) -> Value:
    if isinstance(left, tuple):
        return _extend(meter, left, force(right))
    if type(left) is not str:
        return _append((meter, left, right)) if type(left) is Cons or left is NIL else None
    right = force(right)
    if type(right) is not str:
        return None
    _reserve(meter, len(left) + len(right))
    return left + right


def _flatten(operands: tuple[Meter, Lazy]) -> Value:
    meter, lists = operands
    lists = force(lists)
    while type(lists) is Cons and force(lists.head) is NIL:
        meter.spend(1)
        lists = force(lists.tail)
    if type(lists) is Cons:
        return _append((meter, lists.head, Thunk(_flatten, (meter, lists.tail))))
    return _if_list(meter, lists)


def _quote(meter: Meter, characters: Value) -> str | None:
    if type(characters) is str:
        return characters
    items = items_of(meter, characters)
    if items is None:
        return None
    parts = []
    for item in items:
        if type(part := force(item)) is not str:
            return None
        parts.append(part)
    _reserve(meter, sum(map(len, parts)))
    return "".join(parts)


def _number(meter: Meter, characters: Value) -> Value:
    digits = _quote(meter, characters) or ""
    meter.spend(len(digits) ** 2 >> 16)
    return read_integer(digits) if re.fullmatch("-?[0-9]+", digits) else None


def _compose(functions: tuple[Meter, Function, Function, bool], argument: Lazy) -> Any:
    meter, first, second, spread = functions
    meter.spend(1)
    result = finish(first(force(argument)))
    if not spread:
        return [second, result]
    if type(result) is Cons and type(rest := force(result.tail)) is Cons and force(rest.tail) is NIL:
        partly_applied = finish(second(result.head))
        return [partly_applied, rest.head] if type(partly_applied) is Function else meter.undefined(partly_applied)
    return meter.undefined(result)


def _composition(spread: bool) -> Callable[[Meter, Value, Value], Value]:
    def run(meter: Meter, first: Value, second: Value) -> Value:
        return Function(_compose, (meter, first, second, spread)) if type(first) is type(second) is Function else None

    return run


# VAL, OUT, PRE, AND and OR decide what is evaluated and when, so they are the compiler's.
OPERATORS: dict[str, Callable[..., Value]] = {
    "NOT": lambda _, value: not value if type(value) is bool else None,
    "NEG": lambda _, value: -value if type(value) is int else None,
    "SIZE": _size,
    "HEAD": lambda _, value: force(value.head) if type(value) is Cons else None,
    "TAIL": lambda meter, value: _if_list(meter, force(value.tail)) if type(value) is Cons else None,
    "CONC": lambda meter, lists: _flatten((meter, lists)),
    "NUMBER": _number,
    "QUOTE": _quote,
    "TRUTH": lambda meter, characters: {"TT": True, "FF": False}.get(_quote(meter, characters) or ""),
    "EL": _element,
    "MULT": _multiplicative(operator.mul),
    "DIV": _multiplicative(operator.floordiv),
    "REM": _multiplicative(operator.mod),
    "PLUS": _additive(operator.add),
    "MINUS": _additive(operator.sub),
    "CAT": _concatenate,
    "AUG": lambda meter, front, last: _append((meter, front, Cons(last, NIL))),
    "EXT": _extend,
    "NODE": lambda _, label, items: (
        Branch(label, items[:]) if type(label) is str and isinstance(items, tuple) else None
    ),
    "EQ": _equal,
    "NE": lambda meter, left, right: not _equal(meter, left, right),
    "LS": _ordering(operator.lt),
    "LE": _ordering(operator.le),
    "GR": _ordering(operator.gt),
    "GE": _ordering(operator.ge),
    "CIRC": _composition(spread=False),
    "STAR": _composition(spread=True),
}
LAZY_ON_THE_RIGHT = ("CAT", "AUG")


def characters_of(meter: Meter, value: int | str) -> Value:
    """What `NUMBER p`, `QUOTE p` and `TRUTH p` give to `p`."""
    if not isinstance(value, str):
        charge_for_product(meter, value, value)
        value = write_constant(value)
    meter.spend(len(value))
    return linked(list(value))


def split_list(meter: Meter, value: Value, size: int, from_end: bool) -> tuple[Value, Lazy] | None:
    """What `p CAT p` gives to its sides. From the front it looks at only `size` cells, so the list may be endless."""
    if from_end:
        items = items_of(meter, value)
        if items is None or len(items) < size:
            return None
        return linked(items[: len(items) - size]), linked(items[len(items) - size :])
    front: list[Lazy] = []
    while len(front) < size and type(value := force(value)) is Cons:
        front.append(value.head)
        value = value.tail
    is_list = front or value is NIL or type(value) is Cons
    return (linked(front), value) if is_list and len(front) == size else None


def _mark(domain: Lazy, fields: Lazy) -> Value:
    domain, fields = force(domain), force(fields)
    if type(fields) is not tuple or type(domain) is not str:
        return fields
    marked = Marked(fields)
    marked.domain = domain
    return marked


# SCRIPT's tuples remember their domain, which LAMB has no syntax for. These two SPECIAL functions are always there.
MARK, DOMAIN_OF = "script.mark", "script.domain"
BUILT_IN = {
    MARK: Function(lambda _, domain: Function(lambda held, fields: _mark(held[0], fields), (domain,)), ()),
    DOMAIN_OF: Function(lambda _, fields: getattr(force(fields), "domain", None), ()),
}
