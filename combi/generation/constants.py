"""The texts and numbers that a grammar mentions, in its terminals and inside its predicates."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from itertools import islice
from types import CodeType
from typing import Any

from combi.generation.alphabet import distinct
from combi.grammar import nodes
from combi.grammar.nodes import Node

_MOST_CONSTANTS, _DEEPEST = 200, 4


def constants_in(node: Node) -> list[Any]:
    match node:
        case nodes.Literal(text) | nodes.TokenOf(_, str(text)):
            return [text]
        case nodes.Some(function) | nodes.Where(_, function) | nodes.Foreign(function):
            return _constants_of(function)
    return []


def _constants_of(function: object) -> list[Any]:
    """The texts and numbers that a predicate mentions: what it compares with is likely to be what it wants."""
    found: list[Any] = []
    level = [function]
    for _ in range(_DEEPEST):
        level = list(islice((part for value in level for part in _parts(value)), _MOST_CONSTANTS))
        found += [value for value in level if isinstance(value, str | bytes | int | float)]
    found += [number + step for number in found if type(number) is int and abs(number) < 1e30 for step in (-1, 1)]
    return sorted(distinct(filter(_is_short, found)), key=repr)


def _is_short(value: str | bytes | float) -> bool:
    return len(value) <= 100 if isinstance(value, str | bytes) else abs(value) < 1e30


def _parts(value: Any) -> Iterable[Any]:
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)  # the order of a set differs from run to run
    if isinstance(value, range):
        return [value.start, value.stop]
    if isinstance(value, list | tuple | Mapping):
        return value
    if isinstance(value, partial):
        return [value.func, *value.args]
    if isinstance(value, CodeType):
        return value.co_consts
    code = getattr(value, "__code__", None)
    if not isinstance(code, CodeType):
        return [value.__self__] if callable(value) and hasattr(value, "__self__") else []
    captured = []
    for cell in value.__closure__ or ():
        with suppress(ValueError):  # the variable is not assigned yet
            captured.append(cell.cell_contents)
    named = [value.__globals__.get(name) for name in code.co_names]
    return [*code.co_consts, *captured, *(value.__defaults__ or ()), *named]
