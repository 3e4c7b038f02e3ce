"""The pieces of an exported module. Its global names are chosen last, when all of them are known."""

from __future__ import annotations

import keyword
from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

BREAK = "\x01"  # in an expression: a space at which a long line may be broken
STRING_LINE_END = "\0"  # in source: a line end inside a string, after which nothing may be indented


class Part(IntEnum):
    """Where a symbol comes from. Of two that want one name, the one from the earlier part gets it."""

    INTERFACE = 0
    USER = 1
    LIBRARY = 2
    GENERATED = 3


class Symbol:
    """A statement of the module, and the global name that it defines, if any. A built-in name has no statement."""

    def __init__(self, name: str | None = None, part: Part = Part.GENERATED) -> None:
        self.name = name  # the one that it would like. Without one, it may be written in place of its only use.
        self.part = part
        self.stem = "constant"  # of the name that it gets if it has none
        self.place: tuple[str, int] | None = None  # the file and the line that it was copied from
        self.expression: Code | None = None  # it has either this, which is assigned to its name, or a statement
        self.statement: Code = []
        self.needs: list[Symbol] = []  # those that are read when the statement runs, and not just when it is called
        self.is_function = False  # so defining it runs nothing
        self.imported: tuple[str, str | None] | None = None  # a module, and perhaps a name in it
        self.in_steps: tuple[Code, Code] | None = None  # for a cycle: an empty object, and a statement to fill it
        self.afterwards: list[Symbol] = []  # statements that complete it
        self.own_names: tuple[str, str] | None = None  # the `__name__` and `__qualname__` that it must have
        self.shadowed_by: set[str] = set()  # the local names in the code that mentions it

    def assign(self, expression: Code) -> None:
        self.expression, self.needs = expression, symbols_in(expression)

    def suggest(self, name: str, part: Part) -> None:
        if self.name is None:
            self.name, self.part = name, part

    @property
    def code(self) -> Code:
        return self.statement if self.expression is None else self.expression

    @property
    def uses(self) -> list[Symbol]:
        return [*symbols_in(self.code), *self.afterwards]


class Section:
    """Definitions that few runs need. They wait inside the function `loader`, so that importing is quick."""

    def __init__(self, name: str, purpose: str) -> None:
        self.loader = Symbol(name)
        self.purpose = purpose


class Deferred(NamedTuple):
    """Stands for a function that loads `section` and returns the value of `symbol`."""

    section: Section
    symbol: Symbol


Code = list[str | Symbol | Deferred]


def symbols_in(code: Code) -> list[Symbol]:
    return [piece for piece in code if isinstance(piece, Symbol)]


def statement(*code: str | Symbol | Deferred) -> Symbol:
    """One that defines no name."""
    symbol = Symbol()
    symbol.statement = list(code)
    symbol.needs = symbols_in(symbol.statement)
    return symbol


def listed(opening: str, items: Iterable[Code], closing: str) -> Code:
    code: Code = [opening]
    for item in items:
        code += [f",{BREAK}"] * (len(code) > 1) + item
    return [*code, closing]


def is_name(text: object) -> bool:
    return type(text) is str and text.isidentifier() and not keyword.iskeyword(text)
