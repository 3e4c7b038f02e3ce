"""Copies functions and classes as source. Each outer name in them becomes a symbol, and so is copied in its turn.

A variable that a closure has captured becomes a global of its own. So closures may share one, or refer to each other.
"""

from __future__ import annotations

import ast
import builtins
import dataclasses
import inspect
import io
import re
import typing
from collections import namedtuple
from contextlib import suppress
from enum import Enum
from functools import lru_cache, singledispatch
from importlib import import_module
from pathlib import PurePath
from types import CellType, FunctionType, ModuleType
from typing import Any, NamedTuple, NoReturn

from combi.export.excerpts import Excerpt
from combi.export.linker import Referrer
from combi.export.literals import literal
from combi.export.modules import imported_module, is_library, is_standard
from combi.export.scopes import Function, Use, bound_name
from combi.export.sources import Namespace, SourceFile, methods, namespace_of
from combi.export.symbols import Code, Part, Symbol, is_name, statement, symbols_in
from combi.export.values import ValueLinker

_UNSET: Any = object()
_CACHED = type(lru_cache(len))
_FIRST_NAME = re.compile(r""": *["'](\w+)""")
_FIELD_MARKERS = (typing.ClassVar, dataclasses.InitVar, dataclasses.KW_ONLY)


class Environment(NamedTuple):
    """What the outer names of a definition refer to."""

    file: SourceFile
    namespace: Namespace
    cells: dict[str, CellType]

    @property
    def part(self) -> Part:
        return Part.LIBRARY if is_library(self.namespace) else Part.USER

    def value(self, name: str) -> Any:
        if name not in self.cells:
            return self.namespace.get(name, vars(builtins).get(name, _UNSET))
        with suppress(ValueError):
            return self.cells[name].cell_contents
        return _UNSET


class SourceLinker(ValueLinker):
    def __init__(self, substitutes: dict[Any, Any]) -> None:
        super().__init__(substitutes)
        self.variables: dict[Symbol, tuple[Environment, str]] = {}  # for each object, a global that holds it
        self.echoes: list[tuple[Symbol, str, Referrer]] = []

    def check_names(self, names: dict[Symbol, str]) -> None:
        for symbol, spelling, referrer in self.echoes:
            if names[symbol] != spelling:
                self.referrer = referrer
                self.refuse(
                    f"an f-string in it prints the name {spelling}, which must change", "write x={x!r} for {x=}"
                )

    def define(self, symbol: Symbol, value: Any) -> None:
        if isinstance(value, _CACHED):
            symbol.assign([*self.call(lru_cache, **value.cache_parameters()), "(", self.symbol(value.__wrapped__), ")"])
            return
        if isinstance(value, FunctionType):
            is_defined = self.define_member(symbol, value) or self.define_function(symbol, value)
        elif isinstance(value, type):
            is_defined = self.define_member(symbol, value) or self.define_class(symbol, value)
        else:
            is_defined = self.define_data(symbol, value)
        if not is_defined and not self.define_as_assigned(symbol, value):
            self.refuse_object(value)

    def refuse_object(self, value: Any) -> NoReturn:
        if isinstance(value, FunctionType | type):
            what = f"the {'class' if isinstance(value, type) else 'function'} {value.__qualname__}"
            self.refuse(f"{what} has no source", "define it with def, lambda or class in a file")
        self.refuse(
            f"an object of the type {type(value).__name__} has no source",
            "make it inside the function that uses it, or in a module of your own that does not import combi",
        )

    def define_member(self, symbol: Symbol, value: Any) -> bool:
        """What a class holds comes with that class."""
        *path, name = value.__qualname__.split(".")
        if not path or not all(map(is_name, [*path, name])):
            return False
        owner = (getattr(value, "__globals__", None) or namespace_of(value) or {}).get(path[0])
        for step in path[1:]:
            owner = getattr(owner, step, None)
        if isinstance(owner, type) and getattr(owner, name, None) is value:
            symbol.assign([self.symbol(owner), f".{name}"])
        return symbol.expression is not None

    def define_as_assigned(self, symbol: Symbol, value: Any) -> bool:
        """A global such as a lock or a `TypeVar` is made again by the expression that first made it."""
        environment, name = self.variables.get(symbol, (None, getattr(value, "__name__", "")))
        if not environment and (namespace := namespace_of(value)) and (file := self.modules.file(namespace)):
            environment = Environment(file, namespace, {})
        if not environment or isinstance(value, FunctionType | io.IOBase) or environment.value(name) is not value:
            return False
        if not isinstance(expression := environment.file.assigned(name), ast.Call | ast.GeneratorExp | ast.Subscript):
            return False
        symbol.suggest(name, environment.part)
        self.note_definition(symbol, environment, expression, environment.namespace.get("__file__", ""))
        self.copy(symbol, Excerpt(environment.file, expression), environment._replace(cells={}))
        return True

    # Functions

    def define_function(self, symbol: Symbol, function: FunctionType) -> bool:
        home = str(function.__globals__.get("__name__"))
        is_decorated = False
        if is_standard(home) and hasattr(function, "__wrapped__"):
            if hasattr(function, "registry"):
                return self.define_dispatcher(symbol, function)
            function, is_decorated = inspect.unwrap(function), True
        elif self.modules.is_third_party(home):
            self.check_import(home)
        code = function.__code__
        file = self.modules.file(function.__globals__, code.co_filename)
        node = file and file.function(code)
        if not file or not node or (is_decorated and not getattr(node, "decorator_list", None)):
            return False
        if "__class__" in code.co_freevars:
            self.refuse(
                f"the method {code.co_name} calls super() and is apart from its class", "take it from an instance"
            )
        environment = Environment(file, function.__globals__, _cells_of(function))
        # The grammar holds the function that the decorators were given, or what they made of it, which is copied too.
        excerpt = Excerpt(file, node, decorated=is_decorated)
        self.note_definition(symbol, environment, node, code.co_filename)
        self.copy_defaults(excerpt, function)
        self.copy(symbol, excerpt, environment)
        symbol.stem, symbol.is_function = "action", not is_decorated
        if not isinstance(node, ast.Lambda) or function.__name__ != code.co_name:
            symbol.own_names = function.__name__, function.__name__
        if not is_decorated:
            self.copy_attributes(symbol, {name: each for name, each in vars(function).items() if name[:2] != "__"})
        return True

    def define_dispatcher(self, symbol: Symbol, function: Any) -> bool:
        symbol.assign(self.call(singledispatch, function.__wrapped__))
        for kind, case in function.registry.items():
            symbol.afterwards.append(statement(symbol, ".register(", self.symbol(kind), ", ", self.symbol(case), ")"))
        return True

    def copy_defaults(self, excerpt: Excerpt, function: FunctionType) -> None:
        """They were worked out in a scope that may be gone, or have changed."""
        given = excerpt.node.args
        keywords = zip(given.kwonlyargs, given.kw_defaults, strict=True)
        defaults = [*zip(given.defaults, function.__defaults__ or (), strict=False)]
        defaults += [(node, (function.__kwdefaults__ or {})[each.arg]) for each, node in keywords if node]
        for node, value in defaults:
            if not isinstance(node, ast.Constant):
                excerpt.edits[excerpt.file.span(node)] = self.code(value)

    # Classes

    def define_class(self, symbol: Symbol, cls: type) -> bool:
        if self.modules.is_third_party(cls.__module__):
            self.check_import(cls.__module__)
        namespace = namespace_of(cls) or {}
        filename = namespace.get("__file__") or next((each.__code__.co_filename for each in methods(cls)), "")
        file = None if is_standard(cls.__module__) else self.modules.file(namespace, filename)
        node = file and file.class_of(cls)
        if issubclass(cls, tuple) and "_fields" in vars(cls) and not (node and _needs_source(node, namespace)):
            defaults = {"defaults": tuple(given.values())} if (given := vars(cls)["_field_defaults"]) else {}
            symbol.assign(self.call(namedtuple, cls.__name__, " ".join(vars(cls)["_fields"]), **defaults))
            symbol.name, symbol.part = cls.__name__, Part.LIBRARY if is_library(namespace) else Part.USER
            return True
        if not file or not node:
            return False
        environment = Environment(file, namespace, _cells_around(cls) if file.enclosing(node) else {})
        self.note_definition(symbol, environment, node, filename)
        self.copy(symbol, Excerpt(file, node), environment)
        symbol.own_names = cls.__name__, cls.__qualname__
        if environment.part is Part.USER and not issubclass(cls, Enum):
            self.copy_attributes(symbol, _changed_attributes(cls, node, file))
            if "__subclasses__" in file.text:
                symbol.afterwards += map(self.symbol, type.__subclasses__(cls))
            # `dataclass` looks up the first name in an annotation that is written as a string.
            for name in _FIRST_NAME.findall(file.text, *file.span(node)):
                if any(environment.value(name) is each for each in (*_FIELD_MARKERS, typing, dataclasses)):
                    symbol.afterwards.append(self.variable(environment, name))
        return True

    def copy_attributes(self, symbol: Symbol, attributes: dict[str, Any]) -> None:
        for name in filter(is_name, attributes):
            symbol.afterwards.append(statement(symbol, f".{name} = ", *self.code(attributes[name])))

    # Source

    def note_definition(self, symbol: Symbol, environment: Environment, node: Any, filename: str) -> None:
        name, file = getattr(node, "name", None), PurePath(filename).name
        if name:
            symbol.name, symbol.part = name, environment.part
        if environment.part is Part.USER:
            symbol.place = file, node.lineno
            self.referrer = self.referrer._replace(
                definition=f"{name or symbol.name or 'the lambda'} ({file}, line {node.lineno})"
            )
        else:
            symbol.place = "combi", 0

    def copy(self, symbol: Symbol, excerpt: Excerpt, environment: Environment) -> None:
        is_ours = environment.part is Part.LIBRARY
        excerpt.drop_annotations(quote_fields=is_ours or environment.file.postpones_annotations)
        if is_ours:
            excerpt.drop_prose()
        self.check_imports(excerpt, environment)
        for node, outer in excerpt.scopes.declarations:
            inner = [name for name in node.names if name not in outer]
            names: Code = [piece for name in outer for piece in (", ", self.variable(environment, name))]
            kept = f"nonlocal {', '.join(inner)}; " if inner else ""
            if names:
                excerpt.edits[excerpt.file.span(node)] = [f"{kept}global ", *names[1:]]
        self.link(symbol, excerpt, environment)

    def link(self, symbol: Symbol, excerpt: Excerpt, environment: Environment) -> None:
        needs = [each for code in excerpt.edits.values() for each in symbols_in(code)]
        edits: dict[tuple[int, int], Code] = {}
        for use in excerpt.scopes.uses:
            span = excerpt.span_of(use.name)
            if (span and not excerpt.is_kept(span)) or not (resolved := self.resolve(excerpt, environment, use)):
                continue
            target, attributes = resolved
            if not (span := excerpt.span_of(use.name, attributes)):
                self.refuse(f"the use of {use.name.id} in it cannot be found", "write that more plainly")
            if use.name in excerpt.echoed:
                self.echoes.append((target, use.name.id, self.referrer))
            edits[span] = [target]
            target.shadowed_by |= excerpt.scopes.local_names - {use.name.id if not attributes else ""}
            needs += [target] * (use.is_immediate and not excerpt.is_quoted(span))
        excerpt.edits.update(edits)
        if isinstance(excerpt.node, ast.expr):
            symbol.statement = [symbol, " = ", *excerpt.code()]
        else:
            excerpt.rename([symbol])
            symbol.statement = excerpt.code()
        symbol.needs = needs

    def resolve(self, excerpt: Excerpt, environment: Environment, use: Use) -> tuple[Symbol, int] | None:
        """The symbol for a name, and how many of the attributes after the name it stands for too."""
        name, file = use.name.id, environment.file
        value = environment.value(name)
        if excerpt.is_quoted(file.span(use.name)) and not self.is_worth_naming(value, environment):
            return None
        if _depends_on_its_place(use.name, value, excerpt):
            self.refuse(f"{name} would mean something else in another module", "name the objects that it needs")
        if name in ("__name__", "__class__"):
            return None
        if name not in environment.cells and _is_local_around(name, excerpt):
            self.refuse(f"it uses {name} from the function around it", "define it at the top level of its module")
        node: ast.AST = use.name
        attributes = 0
        # What comes from a module that cannot be imported is copied, and then needs no module before its name.
        while isinstance(value, ModuleType) and isinstance(parent := file.parents[node], ast.Attribute):
            is_submodule = (
                getattr(getattr(value, parent.attr, None), "__name__", "") == f"{value.__name__}.{parent.attr}"
            )
            if (self.modules.can_import(value.__name__) and not is_submodule) or not isinstance(parent.ctx, ast.Load):
                break
            if isinstance(file.parents[parent], ast.MatchValue | ast.MatchMapping) and not is_submodule:
                self.refuse(f"a pattern in it needs the module {value.__name__}", "compare in an `if`")
            environment = Environment(self.modules.file(vars(value)) or file, vars(value), {})
            name, node, attributes = parent.attr, parent, attributes + 1
            value = environment.value(name)
        if method := self.method_called(value, file, node):
            return method, attributes + 1
        return self.variable(environment, name), attributes

    def method_called(self, value: Any, file: SourceFile, node: ast.AST) -> Symbol | None:
        """The method that is read from `node`, if it can be exported although `value` as a whole cannot."""
        return None

    def is_worth_naming(self, value: Any, environment: Environment) -> bool:
        """Whether to copy what an annotation names although it is never evaluated."""
        if isinstance(value, ModuleType):
            return environment.part is Part.USER and is_standard(value.__name__)
        if any(value is marker for marker in _FIELD_MARKERS):
            return True
        home = getattr(value, "__module__", None)
        is_own = isinstance(value, type) and home == environment.namespace.get("__name__")
        is_named = isinstance(home, str) and is_standard(home) and self.modules.address(value) is not None
        return environment.part is Part.USER and (is_own or is_named)

    def variable(self, environment: Environment, name: str) -> Symbol:
        file, value, cell = environment.file, environment.value(name), environment.cells.get(name)
        is_rebound = name in file.rebound
        if value is _UNSET and not is_rebound:
            self.refuse(f"the name {name} in it is not defined", "define it, or import it")
        if not cell and not is_rebound and (address := self.imported_as(environment, name, value)):
            return self.imported(*address)
        if not is_rebound and not literal(value):
            symbol = self.symbol(value)
            symbol.suggest(name, environment.part)
            if not cell:
                self.variables.setdefault(symbol, (environment, name))
            return symbol
        key = "variable", name, id(cell or environment.namespace) if is_rebound else literal(value)
        if key not in self.symbols:
            self.symbols[key] = Symbol(name, environment.part)
            self.symbols[key].assign(["None"] if value is _UNSET else self.code(value))
        return self.symbols[key]

    def imported_as(self, environment: Environment, name: str, value: Any) -> tuple[str, str] | None:
        """Where a global was imported from, if the exported module can do the same."""
        for node, alias in environment.file.imports_of(name):
            if isinstance(node, ast.ImportFrom) and id(value) not in self.substitutes:
                module = imported_module(node, environment.namespace)
                if self.modules.can_import(module) and not isinstance(value, ModuleType):
                    with suppress(ImportError):
                        if getattr(import_module(module), alias.name, _UNSET) is value:
                            return module, alias.name
        return None

    def check_imports(self, excerpt: Excerpt, environment: Environment) -> None:
        for node in excerpt.nodes:
            if isinstance(node, ast.ImportFrom) and node.level:
                self.refuse("it has a relative import inside", "move that to the top of the file")
            if isinstance(node, ast.Import | ast.ImportFrom):
                for module in [node.module or ""] if isinstance(node, ast.ImportFrom) else [a.name for a in node.names]:
                    with suppress(ImportError):  # it may be optional
                        import_module(module)
                        self.check_import(module)


def _cells_of(function: FunctionType) -> dict[str, CellType]:
    return dict(zip(function.__code__.co_freevars, function.__closure__ or (), strict=True))


def _cells_around(cls: type) -> dict[str, CellType]:
    """What can still be known of the function that made `cls`."""
    annotations = {}
    with suppress(NameError):  # from Python 3.14 on, they are evaluated only now
        annotations = inspect.get_annotations(cls)
    named = (cls, *cls.__bases__, *annotations.values())
    cells = {each.__name__: CellType(each) for each in named if "<locals>" in getattr(each, "__qualname__", "")}
    for method in methods(cls):
        if method.__qualname__.startswith(cls.__qualname__) and method.__globals__.get("__name__") == cls.__module__:
            cells.update(_cells_of(method))
    return cells


def _depends_on_its_place(name: ast.Name, value: Any, excerpt: Excerpt) -> bool:
    """Whether a name is a way to reach other names, of which only those that are spelt out get copied."""
    parent = excerpt.file.parents[name]
    if name.id == "__name__":
        return isinstance(parent, ast.Subscript)  # as in `sys.modules[__name__]`
    if value is eval or value is exec:
        return isinstance(parent, ast.Call) and len(parent.args) + len(parent.keywords) == 1
    return name.id == "__file__" or value is globals


def _is_local_around(name: str, excerpt: Excerpt) -> bool:
    """Whether a class reads `name` from a function. An import there is taken to agree with the module's own."""
    if not isinstance(excerpt.node, ast.ClassDef):
        return False
    functions = [each for each in excerpt.file.enclosing(excerpt.node) if isinstance(each, Function)]
    return any(
        bound_name(node) == name and not isinstance(node, ast.alias) and excerpt.file.enclosing(node)[0] is function
        for function in functions
        for node in ast.walk(function)
        if node is not function
    )


def _needs_source(named_tuple: ast.ClassDef, namespace: Namespace) -> bool:
    """Our own are made by `namedtuple` if they can be, since `typing` takes longer to import than all the rest."""
    return not is_library(namespace) or any(isinstance(each, ast.FunctionDef) for each in named_tuple.body)


def _changed_attributes(cls: type, node: ast.ClassDef, file: SourceFile) -> dict[str, Any]:
    """Those that the module has set or filled since it defined `cls`."""
    written = {bound_name(each) for each in ast.walk(node) if file.enclosing(each)[:1] == [node]}
    assigned = {
        each.attr
        for each in file.parents
        if isinstance(each, ast.Attribute) and isinstance(each.ctx, ast.Store) and not file.enclosing(each)
        if isinstance(each.value, ast.Name) and each.value.id == node.name
    }

    def is_changed(name: str, value: Any) -> bool:
        if name in written:
            return name in assigned or (type(value) in (dict, list, set) and not name.startswith("__"))
        return name in assigned or not (name.startswith("_") or inspect.isdatadescriptor(value))

    return {name: value for name, value in vars(cls).items() if is_changed(name, value)}
