"""Gives each object that a grammar reaches a symbol. `values.py`, `definitions.py` and `grammars.py` define them."""

from __future__ import annotations

import os
import re
from collections import deque
from collections.abc import Callable, Hashable
from types import ModuleType
from typing import Any, NamedTuple, NoReturn

from combi.export.literals import literal
from combi.export.modules import Modules, package_of
from combi.export.symbols import Code, Deferred, Part, Symbol, is_name, listed
from combi.grammar.graph import mistake


class Referrer(NamedTuple):
    """How an object came to be needed: the rule, and the last of the user's functions or classes on the way."""

    rule: str | None = None
    definition: str | None = None


class Linker:
    """Objects wait in a queue to be defined, since a graph may be too deep to recurse on."""

    def __init__(self, substitutes: dict[Any, Any]) -> None:
        self.modules = Modules()
        self.substitutes = {id(original): substitute for original, substitute in substitutes.items()}
        self.symbols: dict[Hashable, Symbol] = {}
        self.objects: dict[Symbol, Any] = {}  # this also keeps them alive, so that no other can take their ids
        self.pending: deque[tuple[Callable[[], None], Referrer]] = deque()
        self.referrer = Referrer()

    def define(self, symbol: Symbol, value: Any) -> None:
        raise NotImplementedError

    def code(self, value: Any) -> Code:
        return [value if isinstance(value, Deferred) else literal(value) or self.symbol(value)]

    def call(self, function: Any, /, *arguments: Any, **keywords: Any) -> Code:
        given = [self.code(each) for each in arguments]
        if all(map(is_name, keywords)):
            given += [[f"{name}=", *self.code(value)] for name, value in keywords.items()]
        else:
            given.append(["**", self.symbol(keywords)])
        return [self.symbol(function), *listed("(", given, ")")]

    def symbol(self, value: Any) -> Symbol:
        if isinstance(value, Symbol):
            return value
        value = self.substitutes.get(id(value), value)
        # Whether two equal ones of these are one object is up to Python, and must not show in the module.
        key = literal(value) or (value if isinstance(value, re.Pattern) else id(value))
        if key not in self.symbols:
            if isinstance(value, ModuleType):
                symbol = self.imported("os.path" if value is os.path else value.__name__)
            elif isinstance(key, int) and type(value) is not tuple and (address := self.modules.address(value)):
                symbol = self.imported(*address)
            else:
                symbol = Symbol()
                self.later(lambda: self.define(symbol, value))
            self.symbols[key], self.objects[symbol] = symbol, value
        return self.symbols[key]

    def imported(self, module: str, name: str | None = None) -> Symbol:
        if (module, name) not in self.symbols:
            self.check_import(module)
            symbol = self.symbols[module, name] = Symbol(name or module.rpartition(".")[2], Part.USER)
            if module == "builtins" and name:
                symbol.part = Part.INTERFACE
            else:
                symbol.imported = module, name
        return self.symbols[module, name]

    def check_import(self, module: str) -> None:
        if self.modules.is_third_party(module):
            self.refuse(
                f"it needs {package_of(module)}, which is not in the standard library",
                "use that in a module of your own that does not import combi, which will then be imported",
            )
        if not self.modules.can_import(module):
            self.refuse(
                f"it needs the module {module} as a whole, and importing that would import combi",
                f"import what it uses at the top of the file, as in `from {module} import name`",
            )

    def later(self, task: Callable[[], None]) -> None:
        self.pending.append((task, self.referrer))

    def finish(self) -> None:
        """Define all that is waiting."""
        referrer = self.referrer
        while self.pending:
            task, self.referrer = self.pending.popleft()
            task()
        self.referrer = referrer

    def refuse(self, reason: str, advice: str) -> NoReturn:
        rule, definition = self.referrer
        raise mistake(f"cannot export {definition or 'the grammar'}, as {reason}: {advice}", rule)
