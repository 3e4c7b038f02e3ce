"""Writes data as the expression that makes it: containers, regexes, bound methods and instances."""

from __future__ import annotations

import copyreg
import io
import re
import struct
from collections.abc import Iterator
from datetime import date, datetime, time
from enum import Enum
from functools import cached_property, partial
from pathlib import Path, PurePath
from types import BuiltinMethodType, GenericAlias, MappingProxyType, MethodType, MethodWrapperType, UnionType
from typing import Any

from combi.export.linker import Linker
from combi.export.literals import literal, pattern_literal
from combi.export.modules import is_standard
from combi.export.standalone import restored
from combi.export.symbols import BREAK, Code, Symbol, is_name, listed

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")
_DAY, _CLOCK = ("year", "month", "day"), ("hour", "minute", "second", "microsecond", "tzinfo")
# The arguments that make these, which would otherwise be written as packed bytes, or not at all.
_FIELDS: dict[type, tuple[str, ...]] = {
    complex: ("real", "imag"),
    date: _DAY,
    datetime: _DAY + _CLOCK,
    struct.Struct: ("format",),
    time: _CLOCK,
}


class ValueLinker(Linker):
    def define_data(self, symbol: Symbol, value: Any) -> bool:
        """False if `value` does not say what it is made of."""
        symbol.stem = type(value).__name__.lower()
        expression = self.container(symbol, value) or self.expression(value) or self.instance(symbol, value)
        if expression:
            symbol.assign(expression)
        return bool(expression)

    def container(self, symbol: Symbol, value: Any) -> Code | None:
        kind = type(value)
        if kind is dict:
            display = listed("{", ([*self.code(key), ": ", *self.code(item)] for key, item in value.items()), "}")
            symbol.in_steps = ["{}"], [symbol, ".update(", *display, ")"]
        elif kind is list:
            display = listed("[", map(self.code, value), "]")
            symbol.in_steps = ["[]"], [symbol, "[:] = ", *display]
        elif kind is tuple:
            display = listed("(", map(self.code, value), ",)" if len(value) == 1 else ")")
        elif kind in (set, frozenset):
            members = listed("{", map(self.code, sorted(value, key=_order)), "}") if value else []
            display = members if members and kind is set else [self.symbol(kind), "(", *members, ")"]
            if members and kind is set:
                symbol.in_steps = self.call(set), [symbol, ".update(", *members, ")"]
        else:
            return None
        return display

    def expression(self, value: Any) -> Code | None:
        kind = type(value)
        if text := literal(value):
            return [text]
        if kind in _FIELDS:
            fold = {"fold": 1} if getattr(value, "fold", 0) else {}
            return self.call(kind, *(getattr(value, name) for name in _FIELDS[kind]), **fold)
        if kind is float:
            return self.call(float, "nan")
        if isinstance(value, PurePath) and is_standard(kind.__module__):
            return self.call(Path if isinstance(value, Path) else kind, value.as_posix())
        if kind is object:
            return self.call(object)
        if kind is partial:
            return self.call(partial, value.func, *value.args, **value.keywords)
        if kind is MappingProxyType:
            return self.call(MappingProxyType, dict(value))
        if kind is GenericAlias:
            return [self.symbol(value.__origin__), *listed("[", map(self.code, value.__args__), "]")]
        if kind is UnionType:
            first, *others = value.__args__
            return ["(", self.symbol(first), *(piece for each in others for piece in (" | ", self.symbol(each))), ")"]
        if kind is re.Pattern:
            return self.regex(value)
        if isinstance(value, Enum) and kind.__members__.get(value.name) is value:
            return [self.symbol(kind), f".{value.name}" if is_name(value.name) else f"[{value.name!a}]"]
        if isinstance(value, tuple) and "_fields" in vars(kind):
            return self.call(kind, *value)
        return self.member(value)

    def member(self, value: Any) -> Code | None:
        """A bound method, or a method or a slot of a built-in class."""
        is_bound = isinstance(value, MethodType | BuiltinMethodType | MethodWrapperType)
        owner = value.__self__ if is_bound else getattr(value, "__objclass__", None)
        name = getattr(value, "__name__", "")
        if owner is not None and is_name(name) and getattr(owner, name, None) == value:
            is_number = type(owner) in (int, float)
            return [*["("] * is_number, *self.code(owner), *[")"] * is_number, f".{name}"]
        return self.call(MethodType, value.__func__, owner) if isinstance(value, MethodType) else None

    def regex(self, regex: re.Pattern[Any]) -> Code:
        flags: Code = []
        for flag in sorted(re.RegexFlag(regex.flags & ~re.UNICODE)):
            flags += " | " if flags else f",{BREAK}", self.symbol(re), f".{flag.name}"
        return [self.symbol(re), ".compile(", *self.pattern(regex.pattern), *flags, ")"]

    def pattern(self, source: str | bytes) -> Code:
        return [pattern_literal(source)]

    def instance(self, symbol: Symbol, value: Any) -> Code | None:
        """What `copy` would do to copy `value`. An iterator or a file is not the same from one moment to the next."""
        if isinstance(value, Iterator | io.IOBase):
            return None
        try:
            reducer = copyreg.dispatch_table.get(type(value))
            recipe: Any = reducer(value) if reducer else value.__reduce_ex__(4)
        except Exception:
            return None
        if isinstance(recipe, str):
            return None
        function, arguments, *rest = recipe
        state, items, pairs = (*rest, None, None, None)[:3]
        if function is vars(copyreg)["__newobj__"]:
            empty = [self.symbol(arguments[0]), ".__new__", *listed("(", map(self.code, arguments), ")")]
        else:
            empty = self.call(function, *arguments)
        if type(state) is dict:
            state = {name: each for name, each in state.items() if not _is_cached(value, name)} or None
        contents = {"state": state, "items": list(items or ()) or None, "pairs": list(pairs or ()) or None}
        given = [[f"{name}=", *self.code(each)] for name, each in contents.items() if each is not None]
        if not given:
            return empty
        symbol.in_steps = empty, [self.symbol(restored), *listed("(", [[symbol], *given], ")")]
        return [self.symbol(restored), *listed("(", [empty, *given], ")")]


def _is_cached(value: Any, name: object) -> bool:
    return isinstance(getattr(type(value), str(name), None), cached_property)


def _order(member: Any) -> str:
    """The place of a member in a set, whatever the seed of the hash."""
    if isinstance(member, tuple | frozenset):
        parts = map(_order, member)
        return " ".join(parts if isinstance(member, tuple) else sorted(parts))
    if isinstance(member, Enum):
        return ascii(member)
    if callable(member):
        code = getattr(member, "__code__", None)
        return f"{getattr(member, '__qualname__', '')} {code and code.co_firstlineno}"
    return literal(member) or _ADDRESS.sub("", ascii((member, getattr(member, "__dict__", None))))
