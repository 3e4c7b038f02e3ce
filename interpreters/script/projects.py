"""PROJECT modules: the main function, and the files that it reads and writes."""

import os
from collections.abc import Sequence
from typing import NamedTuple

from combi import Source
from interpreters.lamb import evaluator
from interpreters.lamb.tree import Binary, Constant, Name, Tree, applied
from interpreters.script import overloads, syntax
from interpreters.script.checker import translate
from interpreters.script.domains import (
    ANY,
    Arrow,
    Domain,
    arrow_of,
    describe,
    fits,
    is_open,
    members,
    misfit,
    unnamed,
)
from interpreters.script.loader import beside, read_named
from interpreters.script.modules import LinkedModule
from interpreters.script.parsing import parse
from interpreters.script.scope import Expected, Scope
from interpreters.script.tree import File, Import


class Output(NamedTuple):
    """A value to print: after `name = ` if it has a name, and into a file if it has a path."""

    value: Tree
    name: str | None = None
    path: str | None = None


class Project:
    """Making one checks it. Its input files are read only by `result`, unless there are `substitutes` for them."""

    def __init__(self, project: LinkedModule, modules: list[LinkedModule], substitutes: Sequence[Source] = ()) -> None:
        self.module, self.modules, self.substitutes = project.module, modules, substitutes
        self.scope = project.scope
        self.inputs = [(file, self._domain(file)) for file in self.module.files("INFILES")]
        self.main = self._main()
        self._check_outputs()

    def _domain(self, file: File) -> Domain:
        return self.scope.resolve(file.domain) if file.domain else ANY

    def _main(self) -> Tree:
        scope = self.scope
        imported = [name for entry in self.module.each(Import) for name in entry.names or []]
        names = [name for name in imported if name.text in scope.values and not name.text[0].isupper()] or [
            name for name in imported if name.text in scope.values
        ]
        if len(names) != 1:
            scope.report(
                names[1] if names else self.module.name, "a project imports exactly one function, its main one"
            )
            return Constant(None)
        name, symbols = names[0], scope.values[names[0].text]
        if len(symbols) > 1:
            main, domain = overloads.choose(name, symbols, [domain for _, domain in self.inputs], scope)
        else:
            main, domain = Name(symbols[0].target), symbols[0].checked().domain
        if name.text in scope.declared and not fits(domain, scope.declared[name.text]):
            scope.report(name, misfit(domain, scope.declared[name.text]), "the project declares it so")
        for file, given in self.inputs:
            arrow = arrow_of(domain)
            if not fits(domain, Arrow(ANY, ANY)):
                scope.report(file, f"'{name.text}' has no parameter left for this file")
            elif not fits(given, arrow.parameter):
                scope.report(
                    file, misfit(given, arrow.parameter), f"'{name.text}' takes {describe(arrow.parameter)} here"
                )
            domain = arrow.result
        if not is_open(domain) and all(isinstance(member, Arrow) for member in members(domain)):
            scope.report(name, f"'{name.text}' takes more arguments than INFILES names", f"{describe(domain)} is left")
        elif files := self.module.files("OUTFILES"):
            results = [self._domain(file) for file in files]
            wanted = unnamed(results) if results[1:] else results[0]
            if not fits(domain, wanted):
                scope.report(files[0], f"expected {describe(wanted)}, but '{name.text}' gives {describe(domain)}")
        return main

    def _check_outputs(self) -> None:
        sources = [module.scope.source for module in self.modules]
        taken = {os.path.realpath(source.filename or ""): "a file of the program" for source in sources}
        taken |= {os.path.realpath(source.filename or ""): "an input" for source in self.substitutes}
        for file in self.module.files("OUTFILES"):
            path = os.path.realpath(beside(self.scope.source, file.path))
            if path in taken and (os.path.isfile(path) or not os.path.exists(path)):  # a device can take any number
                self.scope.report(file, f"this would overwrite {taken[path]}")
            taken.setdefault(path, "an earlier result")

    def result(self, encoding: str | None) -> Tree:
        """The main function, applied to the contents of the input files."""
        sources = self.substitutes or [read_named(file, self.scope.source, encoding) for file, _ in self.inputs]
        arguments = [self._parse(source, domain) for source, (_, domain) in zip(sources, self.inputs, strict=True)]
        return applied(self.main, *arguments)

    def outputs(self, result: Tree) -> list[Output]:
        paths = [beside(self.scope.source, file.path) for file in self.module.files("OUTFILES")]
        if len(paths) < 2:
            return [Output(result, path=paths[0] if paths else None)]
        fields = [Binary("EL", result, Constant(index + 1), span=result.span) for index in range(len(paths))]
        return [Output(field, path=path) for field, path in zip(fields, paths, strict=True)]

    def _parse(self, source: Source, domain: Domain) -> Tree:
        for module in self.modules:
            if start := module.grammar.start_for(domain):
                return parse(module.grammar, start, source)
        value = evaluator.parse(syntax.lone_expression, source)
        scope = Scope(self.scope.context, source, domains=self.scope.domains)
        return translate(value, scope, Expected(domain, f"the project reads this file as {describe(domain)}"))
