"""The stages put together: load, check, and then run or translate."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import click
from toolz import pipe, unique

from combi import ParseError, Source
from combi.cli import read_source, write_output
from interpreters.lamb import printer
from interpreters.lamb.evaluator import Session, Specials, parse
from interpreters.lamb.limits import MAX_STEPS, deep_stack
from interpreters.lamb.tree import UNDEFINED, Binding, Define, Name, Tree, Tuple
from interpreters.script import haskell, syntax
from interpreters.script.checker import translate
from interpreters.script.context import CompilationContext
from interpreters.script.errors import InputCountError, ScriptError
from interpreters.script.loader import Loader
from interpreters.script.modules import LinkedModule, link_and_check
from interpreters.script.projects import Output, Project


class _Translation(NamedTuple):
    bindings: tuple[Binding, ...]
    outputs: list[Output]

    def result(self) -> Tree:
        values = [output.value for output in self.outputs]
        return values[0] if len(values) == 1 and not self.outputs[0].name else Tuple(tuple(values))


def load(
    *paths: str | os.PathLike[str],
    specials: Specials | None = None,
    max_steps: int = MAX_STEPS,
    encoding: str | None = None,
    inputs: Sequence[str | os.PathLike[str]] = (),
) -> "Program":
    """Read and check the modules in these files. A `ScriptError` holds every mistake that they have.

    `SPECIAL "name"` is `specials["name"]`. `inputs` are files for the project to read, one in place of each of its
    INFILES; any other number of them is a `ValueError`.

    >>> path = getfixture("tmp_path") / "bad.script"
    >>> _ = path.write_text("MODULE Bad DEFINITIONS DEF n1 = TT DEF n2 = one END Bad")
    >>> try:
    ...     load(path)
    ... except ScriptError as mistakes:
    ...     print([error.message for error in mistakes.errors])
    ['expected N, but this is in T', "unknown name 'one'"]
    """
    if not paths:
        raise TypeError("load needs at least one file")
    with _file_errors():
        sources = [read_source(path, encoding) for path in paths]
        substitutes = [read_source(path, encoding) for path in inputs]
    return Program(sources, specials or {}, max_steps, encoding, substitutes)


@contextmanager
def _file_errors() -> Iterator[None]:
    """The file reader words its errors for a command line. Outside one, the caller gets the OSError behind them."""
    try:
        yield
    except click.UsageError as error:
        if click.get_current_context(silent=True) or not error.__context__:
            raise
        raise error.__context__ from None


class Program:
    """A SCRIPT program, as `load` gives it.

    Each method takes an expression, which sees what the last module sees. Without one it is about the result of the
    project; or, if there is none, about the definitions of the last module.

    >>> path = getfixture("tmp_path") / "small.script"
    >>> _ = path.write_text("MODULE Small DEFINITIONS DEF n1 = 20 DEF next n = n PLUS 1 END Small")
    >>> program = load(path)
    >>> program.evaluate("next n1"), program.evaluate("n1")
    (21, 20)
    """

    def __init__(
        self,
        _sources: Sequence[Source],
        _specials: Specials,
        _max_steps: int,
        _encoding: str | None,
        _inputs: Sequence[Source] = (),
    ) -> None:
        self._specials, self._max_steps, self._encoding = _specials, _max_steps, _encoding
        self._inputs = _inputs
        self._loader = Loader(_encoding)
        self._given = [parsed.module for source in _sources for parsed in self._loader.add(source)]
        self._check(None, run=False)

    def evaluate(self, expression: str | None = None) -> Any:
        """The value in Python's types, as `interpreters.lamb.evaluate` gives it. Several values make a tuple.

        >>> path = getfixture("tmp_path") / "small.script"
        >>> _ = path.write_text("MODULE Small DEFINITIONS DEF n1 = 20 END Small")
        >>> load(path).evaluate("(<n1>, TT, ?)")
        ([20], True, None)
        """
        translation = self._check(expression)
        return self._session(translation).evaluate(translation.result())

    def run(self, expression: str | None = None, *, why: bool = False) -> None:
        """Print what `combi script run` prints, and write the project's output files. `why` is its `--why`.

        >>> path = getfixture("tmp_path") / "small.script"
        >>> _ = path.write_text("MODULE Small DEFINITIONS DEF n1 = 20 DEF next n = n PLUS 1 END Small")
        >>> load(path).run()
        n1 = 20
        """
        translation = self._check(expression)
        session, files = self._session(translation, why), {}
        for tree, name, path in translation.outputs:
            if path:
                files[path] = f"{session.show(tree)}\n"
            elif not (name and session.is_function(tree)):
                session.print(tree, prefix=f"{name} = " if name else "")
        with _file_errors():
            for path, text in files.items():
                write_output(path, text)

    def lamb(self, expression: str | None = None) -> str:
        """A LAMB program with the value that `evaluate` gives.

        >>> path = getfixture("tmp_path") / "small.script"
        >>> _ = path.write_text("MODULE Small DEFINITIONS DEF next n = n PLUS 1 END Small")
        >>> print(load(path).lamb("next 20"))
        DEF next = LAM n . n PLUS 1 IN next 20
        """
        bindings, _ = translation = self._check(expression)
        return printer.write(Define(bindings, translation.result()) if bindings else translation.result())

    def haskell(self, expression: str | None = None) -> str:
        """A Haskell program that does what `run` does.

        >>> path = getfixture("tmp_path") / "small.script"
        >>> _ = path.write_text("MODULE Small DEFINITIONS DEF n1 = 20 END Small")
        >>> "n1 = N 20" in load(path).haskell().splitlines()
        True
        """
        return haskell.write(*self._check(expression))

    def _session(self, translation: _Translation, why: bool = False) -> Session:
        session = Session(self._specials, self._max_steps, why)
        session.define(Define(translation.bindings, UNDEFINED))
        return session

    def _check(self, expression: str | None, run: bool = True) -> _Translation:
        """Generated names must avoid those of the expression too, so each expression gets a translation of its own."""
        loader, question = self._loader, Source(expression or "")
        tree = None if expression is None else parse(syntax.lone_expression, question)
        context = CompilationContext([question, *unique(source for _, source in loader.modules)], self._specials)
        context.errors += loader.errors
        with deep_stack():
            modules = link_and_check(loader.modules, context, loader.complete)
            projects = [
                Project(each, modules, self._inputs)
                for each in modules
                if each.module.kind == "PROJECT" and loader.complete
            ]
            self._finish(context)
            self._check_inputs(projects)
            last = next(each for each in modules if each.module is self._given[-1])
            if not run:
                outputs = []
            elif tree is not None:
                scope = replace(last.scope, source=question, in_grammar=False)
                outputs = [Output(scope.placed(translate(tree, scope), tree))]
            elif projects:
                outputs = self._project_outputs(projects[-1], context)
            else:
                outputs = _definitions(last)
            self._finish(context)
        return _Translation(tuple(context.bindings), outputs)

    def _check_inputs(self, projects: list[Project]) -> None:
        if self._inputs and not projects:
            raise InputCountError("there is no PROJECT to read the input")
        if self._inputs and (wanted := len(projects[-1].inputs)) != len(self._inputs):
            raise InputCountError(
                f"the project needs one input for each of its INFILES: {wanted}, not {len(self._inputs)}"
            )

    def _project_outputs(self, project: Project, context: CompilationContext) -> list[Output]:
        result = project.scope.placed(Name(context.fresh("result")), project.module.name)
        value = project.result(self._encoding)
        context.bindings.append(Binding(result, value))
        return project.outputs(result)

    def _finish(self, context: CompilationContext) -> None:
        while context.deferred_checks:
            context.deferred_checks.pop()()
        if context.errors:
            files = list(unique(error.filename for error in context.errors))

            def place(error: ParseError) -> tuple[int, int]:
                return files.index(error.filename), error.offset

            raise pipe(context.errors, partial(unique, key=str), partial(sorted, key=place), ScriptError)


def _definitions(module: LinkedModule) -> list[Output]:
    values = [(name, symbol) for name, symbol in module.group.defined if not symbol.arity]
    return [Output(module.scope.placed(Name(symbol.target), name), name.text) for name, symbol in values]
