"""Which names in a function or a class refer to something outside it, by Python's rules of scope."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from typing import NamedTuple

Function = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


class Use(NamedTuple):
    name: ast.Name
    is_immediate: bool  # it is read when the definition runs


class _Scope:
    def __init__(self, node: ast.AST | None, outer: _Scope | None) -> None:
        self.outer = outer
        self.is_class = isinstance(node, ast.ClassDef)
        self.is_comprehension = isinstance(node, _COMPREHENSIONS)
        self.is_immediate: bool = outer is None or (outer.is_immediate and not isinstance(node, Function))
        self.bound: dict[str, int] = {}  # each with the last line of the first statement that binds it
        self.globals: set[str] = set()
        self.nonlocals: set[str] = set()

    def bind(self, name: str, line: int) -> None:
        self.bound[name] = min(line, self.bound.get(name, line))

    def is_free(self, name: str, line: int) -> bool:
        """A class reads a name from outside until it has bound that name, and hides nothing from its methods."""
        scope = self
        while scope.outer:
            if scope is self or not scope.is_class:
                if name in scope.globals:
                    return True
                is_bound = name in scope.bound and name not in scope.nonlocals
                if is_bound and not (scope.is_class and line <= scope.bound[name]):
                    return False
            scope = scope.outer
        return True


class Scopes:
    """The `uses` of outer names in a definition, its `local_names`, and its `nodes` other than names.

    `declarations` has each `global` or `nonlocal` statement, with those of its names that are outer ones.
    """

    def __init__(self, root: ast.AST) -> None:
        self.local_names: set[str] = set()
        visited = list(self._visit(root))
        self.nodes = [node for node, _ in visited if not isinstance(node, ast.Name | ast.expr_context | ast.Attribute)]
        self.uses = [
            Use(node, scope.is_immediate)
            for node, scope in visited
            if isinstance(node, ast.Name)
            and not (scope.is_class and isinstance(node.ctx, ast.Store))
            and scope.is_free(node.id, node.lineno)
        ]
        self.declarations = [
            (node, [name for name in node.names if scope.is_free(name, node.lineno)])
            for node, scope in visited
            if isinstance(node, ast.Global | ast.Nonlocal)
        ]

    def _visit(self, root: ast.AST) -> Iterator[tuple[ast.AST, _Scope]]:
        pending = [(root, _Scope(None, None), 0)]
        while pending:
            node, scope, line = pending.pop()
            yield node, scope
            if isinstance(node, ast.stmt) and not isinstance(node, ast.If | ast.For | ast.While | ast.With | ast.Try):
                line = node.end_lineno or 0
            if isinstance(node, ast.Global | ast.Nonlocal):
                (scope.globals if isinstance(node, ast.Global) else scope.nonlocals).update(node.names)
            if isinstance(node, ast.AnnAssign) and scope.is_class and not node.value:
                pending.append((node.annotation, scope, line))
                continue
            if isinstance(node, ast.NamedExpr):
                owner = scope
                while owner.is_comprehension and owner.outer:
                    owner = owner.outer
                self._bind(owner, node.target.id, line)
                pending += (node.value, scope, line), (node.target, owner, line)
                continue
            if name := bound_name(node):
                self._bind(scope, name, line)
            pending += ((child, where, line) for child, where in reversed(list(_children(node, scope))))

    def _bind(self, scope: _Scope, name: str, line: int) -> None:
        scope.bind(name, line if scope.is_class else 0)
        if scope.outer:
            self.local_names.add(name)


def bound_name(node: ast.AST) -> str | None:
    match node:
        case ast.Name(name, ast.Store() | ast.Del()) | ast.arg(name):
            return name
        case ast.alias(name, alias):
            return alias or name.partition(".")[0]
        case ast.MatchMapping(rest=rest):
            return rest
    # Definitions, handlers, captures and type parameters.
    own = getattr(node, "name", None)
    return own if isinstance(own, str) else None


def parameters(function: Function) -> list[ast.arg]:
    given = function.args
    return [each for each in (*given.posonlyargs, *given.args, given.vararg, *given.kwonlyargs, given.kwarg) if each]


def _children(node: ast.AST, scope: _Scope) -> Iterator[tuple[ast.AST, _Scope]]:
    """The parts of `node`, each with the scope that it is evaluated in."""
    if not isinstance(node, (Function, ast.ClassDef, *_COMPREHENSIONS)):
        yield from ((child, scope) for child in ast.iter_child_nodes(node))
        return
    inner = _Scope(node, scope)
    inside: list[ast.AST]
    outside: list[ast.AST | None]
    if isinstance(node, _COMPREHENSIONS):
        first = node.generators[0]
        inside = [first.target, *first.ifs, *(child for child in ast.iter_child_nodes(node) if child is not first)]
        outside = [first.iter]
    elif isinstance(node, ast.ClassDef):
        inside, outside = [*node.body], [*node.decorator_list, *node.bases, *node.keywords]
    else:
        inside = [node.body] if isinstance(node, ast.Lambda) else [*node.body]
        inside += [ast.arg(each.arg) for each in parameters(node)]
        outside = [*node.args.defaults, *node.args.kw_defaults, *getattr(node, "decorator_list", ())]
        outside += [getattr(node, "returns", None), *(each.annotation for each in parameters(node))]
    yield from ((child, scope) for child in outside if child)
    yield from ((child, inner) for child in inside)
