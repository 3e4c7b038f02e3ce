"""The texts and numbers that a grammar mentions, in its terminals and inside its functions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from enum import Enum, EnumType
from functools import partial
from itertools import islice
from types import CodeType, ModuleType
from typing import Any

from combi.generation.alphabet import distinct
from combi.grammar import nodes
from combi.grammar.nodes import Node

_MOST_CONSTANTS, _DEEPEST = 200, 4
_TABLES = (Mapping, EnumType, set, frozenset)


def constants_in(node: Node) -> list[Any]:
    match node:
        case nodes.Literal(text) | nodes.TokenOf(_, str(text)):
            return [text]
        case nodes.Some(function) | nodes.Where(_, function) | nodes.Foreign(function):
            return _constants(_mentioned_by(function))
        case nodes.Apply(_, function) | nodes.Bind(_, function):
            # Most of what an action mentions is for its result, but a table is likely to list what it takes.
            tables = [value for value in (function, *_mentioned_by(function)) if isinstance(value, _TABLES)]
            return _constants(islice((key for table in tables for key in _parts(table)), _MOST_CONSTANTS))
    return []


def _mentioned_by(function: object) -> Iterator[Any]:
    """What a function compares with is likely to be what it wants."""
    level = [function]
    for _ in range(_DEEPEST):
        level = list(islice((part for value in level for part in _parts(value)), _MOST_CONSTANTS))
        yield from level


def _constants(values: Iterable[Any]) -> list[Any]:
    found = [value for value in values if isinstance(value, str | bytes | int | float)]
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
    if isinstance(value, type) and issubclass(value, Enum):
        return [part for member in value for part in (member.name, member.value)]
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
    named += [vars(each).get(name) for each in named if isinstance(each, ModuleType) for name in code.co_names]
    return [*code.co_consts, *captured, *(value.__defaults__ or ()), *named]
