"""Which modules an exported parser may import, and under which name it finds an object there."""

from __future__ import annotations

import ast
import re
import sys
from collections.abc import Iterator
from enum import Enum
from functools import cache, cached_property
from importlib.util import resolve_name
from itertools import accumulate
from pathlib import PurePath
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import Any

from combi.export.scopes import Function
from combi.export.sources import Namespace, SourceFile, parsed, source_text
from combi.export.symbols import is_name
from combi.grammar.graph import postorder

EXPORTED = '"""A generated parser.'  # an earlier export may be loaded, and the new one will replace it
_NEVER_ON_IMPORT = re.compile(r"(\w+\.)?TYPE_CHECKING|__name__ == '__main__'")
_IMPORTS_COMBI = re.compile(r"\b(from|import) +combi\b")


def package_of(module: str) -> str:
    return module.partition(".")[0]


def is_standard(module: str) -> bool:
    return package_of(module) in sys.stdlib_module_names


def is_library(namespace: Namespace) -> bool:
    return package_of(str(namespace.get("__name__"))) == "combi"


def imported_module(node: ast.ImportFrom, namespace: Namespace) -> str:
    try:
        return resolve_name("." * node.level + (node.module or ""), namespace.get("__package__"))
    except ImportError:
        return ""


class Modules:
    """Each module is of one of three kinds. It can be imported; it is of another distribution; or it is copied from."""

    def __init__(self) -> None:
        self.can_import = cache(self._can_import)
        self._is_other_package = cache(self._is_installed_without_combi)
        self._imports = cache(lambda module: list(self._imported_by(module)))
        self._files: dict[object, SourceFile | None] = {}

    def file(self, namespace: Namespace, filename: str | None = None) -> SourceFile | None:
        name = filename or namespace.get("__file__")
        if name not in self._files:
            self._files[name] = parsed(source_text(name, namespace))
        return self._files[name]

    def is_third_party(self, module: str) -> bool:
        return self._is_other_package(package_of(module))

    def _is_installed_without_combi(self, package: str) -> bool:
        """The user's own package may be installed too. It is known by the grammar in it."""
        if package == "combi" or is_standard(package):
            return False
        members = [vars(module) for name, module in _loaded() if package_of(name) == package]
        paths = (PurePath(each.get("__file__") or "") for each in members)
        if not any({"site-packages", "dist-packages"} & set(path.parts) for path in paths):
            return False
        return not any(_IMPORTS_COMBI.search(source_text(each.get("__file__"), each)) for each in members)

    def _can_import(self, module: str) -> bool:
        if is_standard(module):
            return True
        package = package_of(module)
        if package == "__main__" or module not in sys.modules or not self._may_be_users(module):
            return False
        if not all(map(is_name, module.split("."))) or not any(each.find_spec(package, None) for each in sys.meta_path):
            return False
        return not self._mentions_combi(module) and "combi" not in map(package_of, postorder([module], self._imports))

    def _imported_by(self, module: str) -> Iterator[str]:
        """The modules that are loaded along with `module`."""
        if module not in sys.modules or not self._may_be_users(module):
            return
        yield module.rpartition(".")[0]
        namespace = vars(sys.modules[module])
        for node, is_in_function in self._import_statements(namespace):
            if not is_in_function:
                yield from _modules_in(node, namespace)

    def _may_be_users(self, module: str) -> bool:
        return not (package_of(module) == "combi" or is_standard(module) or self.is_third_party(module))

    def _mentions_combi(self, module: str) -> bool:
        """Whether `module` itself imports combi, if only inside a function."""
        namespace = vars(sys.modules[module])
        named = (name for node, _ in self._import_statements(namespace) for name in _modules_in(node, namespace))
        return "combi" in map(package_of, named)

    def _import_statements(self, namespace: Namespace) -> Iterator[tuple[ast.Import | ast.ImportFrom, bool]]:
        if file := self.file(namespace):
            for node in file.parents:
                if isinstance(node, ast.Import | ast.ImportFrom) and not _is_guarded(node, file):
                    yield node, any(isinstance(each, Function) for each in file.enclosing(node))

    def address(self, value: Any) -> tuple[str, str] | None:
        """A module that can be imported, and the name that `value` has there."""
        if value is NotImplemented:
            return "builtins", "NotImplemented"
        home = getattr(value, "__module__", None)
        name = getattr(value, "__name__", None)
        if isinstance(home, str) and isinstance(name, str) and is_name(name) and self.can_import(home):
            for module in _public_names(home):
                if getattr(sys.modules.get(module), name, None) is value:
                    return module, name
        # A constant such as `dataclasses.MISSING` is an instance of a class in its own module.
        if (home := type(value).__module__) != "builtins" and is_standard(home):
            for module in filter(sys.modules.__contains__, _public_names(home)[:-1]):
                if names := [name for name, each in vars(sys.modules[module]).items() if each is value]:
                    return module, names[0]
        # Every module gets the same one of these, so one that has a name for it need have nothing to do with it.
        is_shared = isinstance(value, Enum | BuiltinFunctionType) or hasattr(value, "__objclass__")
        return None if is_shared or hasattr(value, "__origin__") else self._users_address(value)

    def _users_address(self, value: Any) -> tuple[str, str] | None:
        """Any module may have an alias of a function or a class, so those are sought only where they were defined."""
        home = value.__module__ if isinstance(value, FunctionType | type) else None
        for module, name in self._users_objects.get(id(value), ()):
            file = self.file(vars(sys.modules[module])) if home in (None, module) and self.can_import(module) else None
            is_assigned = file and name in file.bindings and not any(file.imports_of(name))
            if file and is_assigned and not file.text.startswith(EXPORTED):
                return module, name
        return None

    @cached_property
    def _users_objects(self) -> dict[int, list[tuple[str, str]]]:
        """The global names of each object outside combi and the standard library, earliest module first."""
        found: dict[int, list[tuple[str, str]]] = {}
        for module, loaded in _loaded():
            if not is_standard(module) and package_of(module) != "combi":
                for name, value in list(vars(loaded).items()):
                    found.setdefault(id(value), []).append((module, name))
        return found


def _loaded() -> list[tuple[str, ModuleType]]:
    return [(name, module) for name, module in list(sys.modules.items()) if type(module) is ModuleType]


def _public_names(module: str) -> list[str]:
    """Where to look for what `module` defines. The standard library moves its private modules between versions."""
    if not is_standard(module):
        return [module]
    public = {"posixpath": "os.path", "ntpath": "os.path", "posix": "os", "nt": "os"}.get(module, module.lstrip("_"))
    return [*accumulate(public.split("."), "{}.{}".format), module, "types"]


def _modules_in(node: ast.Import | ast.ImportFrom, namespace: Namespace) -> list[str]:
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    module = imported_module(node, namespace)
    return [module, *(f"{module}.{alias.name}" for alias in node.names)]


def _is_guarded(node: ast.AST, file: SourceFile) -> bool:
    for ancestor in file.ancestors(node):
        is_in_body = isinstance(ancestor, ast.If) and node in ancestor.body
        if is_in_body and isinstance(ancestor, ast.If) and _NEVER_ON_IMPORT.fullmatch(ast.unparse(ancestor.test)):
            return True
        node = ancestor
    return False
