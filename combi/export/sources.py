"""Finds the source of a live function or class, and what its module says about a name."""

from __future__ import annotations

import ast
import gc
import io
import linecache
import re
import sys
import tokenize
from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import accumulate
from types import CodeType, FunctionType
from typing import Any

from combi.export.scopes import Function, bound_name, parameters

Namespace = dict[str, Any]
Span = tuple[int, int]


class SourceFile:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tree = ast.parse(text)
        self.lines = text.split("\n")
        self.line_starts = [0, *accumulate(len(line) + 1 for line in self.lines)]
        self.parents = {child: node for node in ast.walk(self.tree) for child in ast.iter_child_nodes(node)}

    def span(self, node: Any) -> Span:
        return self._offset(node.lineno, node.col_offset), self._offset(node.end_lineno, node.end_col_offset)

    def _offset(self, line: int, column: int) -> int:
        """A column counts bytes of UTF-8."""
        text = self.lines[line - 1]
        return self.line_starts[line - 1] + (column if text.isascii() else len(text.encode()[:column].decode()))

    def ancestors(self, node: ast.AST) -> Iterator[ast.AST]:
        while node in self.parents:
            yield (node := self.parents[node])

    def enclosing(self, node: ast.AST) -> list[Function | ast.ClassDef]:
        """The functions and classes around `node`, innermost first."""
        return [each for each in self.ancestors(node) if isinstance(each, Function | ast.ClassDef)]

    @cached_property
    def comments(self) -> list[Span]:
        """Each with the white space before it, which takes in the line end if it has a line to itself."""
        tokens = tokenize.generate_tokens(io.StringIO(self.text).readline)
        spans = []
        for token in (each for each in tokens if each.type == tokenize.COMMENT):
            line, column = token.start
            start, code = self.line_starts[line - 1], self.lines[line - 1][:column].rstrip()
            spans.append((start + len(code) if code else start - 1, start + column + len(token.string)))
        return spans

    @cached_property
    def postpones_annotations(self) -> bool:
        """Whether the file asks for that, or relies on Python 3.14, which does it unasked.

        The running version does not count, so that every version exports the same text.
        """
        futures = (node for node in self.tree.body if isinstance(node, ast.ImportFrom) and node.module == "__future__")
        return any(alias.name == "annotations" for node in futures for alias in node.names) or any(
            isinstance(name, ast.Name) and self._is_forward_reference(name)
            for node in self.parents
            if isinstance(node, ast.AnnAssign) and not any(isinstance(each, Function) for each in self.enclosing(node))
            for name in ast.walk(node.annotation)
        )

    def _is_forward_reference(self, name: ast.Name) -> bool:
        def is_bound_in_time(binding: Any) -> bool:
            guards = (ast.unparse(each.test) for each in self.ancestors(binding) if isinstance(each, ast.If))
            return binding.end_lineno < name.lineno and not any(test.endswith("TYPE_CHECKING") for test in guards)

        return name.id in self.bindings and not any(map(is_bound_in_time, self.bindings[name.id]))

    @cached_property
    def rebound(self) -> set[str]:
        """The names that a function may give another value."""
        return {name for node in self.parents if isinstance(node, ast.Global | ast.Nonlocal) for name in node.names}

    @cached_property
    def bindings(self) -> dict[str, list[ast.AST]]:
        """For each global name, the nodes that bind it."""
        found: dict[str, list[ast.AST]] = {}
        for node in self.parents:
            if (name := bound_name(node)) and not self.enclosing(node):
                found.setdefault(name, []).append(node)
        return found

    def imports_of(self, name: str) -> Iterator[tuple[ast.Import | ast.ImportFrom, ast.alias]]:
        for node in self.bindings.get(name, ()):
            if isinstance(node, ast.alias) and isinstance(parent := self.parents[node], ast.Import | ast.ImportFrom):
                yield parent, node

    def assigned(self, name: str) -> ast.expr | None:
        """The expression that a global name is given, if that is all that ever binds it."""
        match [self.parents[node] for node in self.bindings.get(name, ())]:
            case [ast.Assign([ast.Name()], value) | ast.AnnAssign(ast.Name(), _, value)]:
                return value
        return None

    @cached_property
    def _functions(self) -> dict[tuple[int, str], list[Function]]:
        found: dict[tuple[int, str], list[Function]] = {}
        for node in self.parents:
            if isinstance(node, Function):
                found.setdefault((first_line(node), getattr(node, "name", "<lambda>")), []).append(node)
        return found

    def function(self, code: CodeType) -> Function | None:
        """Several lambdas may share a line. Then the columns of the instructions tell which one `code` is."""
        found = [
            node
            for node in self._functions.get((code.co_firstlineno, code.co_name), ())
            if {each.arg for each in parameters(node)} == set(code.co_varnames[: len(parameters(node))])
        ]
        if len(found) < 2:
            return found[0] if found else None
        places = [
            ((line, column), (end_line, end_column))
            for line, end_line, column, end_column in code.co_positions()
            if end_column
        ]
        if not places:  # Python 3.12 keeps no columns for a lambda that returns a constant
            alike = [node for node in found if isinstance(node, ast.Lambda) and _compiles_to(node, code)]
            return alike[0] if len(set(map(ast.dump, alike))) == 1 else None

        def fit(node: Any) -> tuple[int, int]:
            body = node.body
            start, end = (body.lineno, body.col_offset), (body.end_lineno, body.end_col_offset)
            return sum(start <= first and last <= end for first, last in places), node.col_offset

        best = max(found, key=fit)
        return best if fit(best)[0] else None

    @cached_property
    def _classes(self) -> dict[ast.ClassDef, str]:
        return {node: self._qualified_name(node) for node in self.parents if isinstance(node, ast.ClassDef)}

    def class_of(self, cls: type) -> ast.ClassDef | None:
        """Several classes may share a name. Then the lines of the methods tell which one `cls` is."""
        found = [node for node, name in self._classes.items() if name == cls.__qualname__]
        if len(found) > 1:
            lines = [method.__code__.co_firstlineno for method in methods(cls)]
            found = [node for node in found if any(node.lineno <= line <= (node.end_lineno or 0) for line in lines)]
        return found[0] if len(found) == 1 else None

    def _qualified_name(self, node: ast.ClassDef) -> str:
        outer = (
            each.name if isinstance(each, ast.ClassDef) else f"{getattr(each, 'name', '')}.<locals>"
            for each in reversed(self.enclosing(node))
        )
        return ".".join([*outer, node.name])


def _compiles_to(node: ast.Lambda, code: CodeType) -> bool:
    def instructions(code: CodeType) -> object:
        return code.co_code, code.co_names, repr(code.co_consts)  # `repr` tells 1 from True

    definition = compile(ast.Expression(node), code.co_filename, "eval", dont_inherit=True)
    return any(instructions(each) == instructions(code) for each in definition.co_consts if isinstance(each, CodeType))


def first_line(node: Any) -> int:
    return min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))  # type: ignore[no-any-return]


def methods(cls: type) -> Iterator[FunctionType]:
    for member in vars(cls).values():
        holders = ("__func__", "__wrapped__", "func", "fget", "fset")
        inner = (getattr(member, name, None) for name in holders) if hasattr(member, "__get__") else ()
        yield from (each for each in (member, *inner) if isinstance(each, FunctionType))


def source_text(filename: object, namespace: Namespace) -> str:
    if not isinstance(filename, str):
        return ""
    linecache.checkcache(filename)
    # `linecache` would take the module's own text for that of any name that is not a file.
    loads = filename == namespace.get("__file__")
    return re.sub(r"\r\n?", "\n", "".join(linecache.getlines(filename, namespace if loads else None)))


@lru_cache(maxsize=128)
def parsed(text: str) -> SourceFile | None:
    try:
        return SourceFile(text) if text else None
    except (SyntaxError, ValueError):
        return None


def namespace_of(value: Any) -> Namespace | None:
    """The globals of the module that made a class or the like. That module need not be in `sys.modules`."""
    name = getattr(value, "__module__", None)
    listed = vars(sys.modules[name]) if name in sys.modules else None
    if listed and any(each is value for each in listed.values()):
        return listed
    candidates = [method.__globals__ for method in methods(value)] if isinstance(value, type) else []
    candidates += (each for each in gc.get_referrers(value) if type(each) is dict)
    return next((each for each in candidates if each.get("__name__") == name), listed)
