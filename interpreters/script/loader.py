"""Reads a program's files, with the components that its projects name, and collects their syntax errors."""

import os
from dataclasses import dataclass, field
from pathlib import Path

import click
from toolz import unique

from combi import ParseError, Source
from combi.cli import read_source
from interpreters.lamb import hints
from interpreters.lamb.syntax import MAX_DEPTH
from interpreters.script import syntax
from interpreters.script.modules import ParsedModule
from interpreters.script.tree import File, Malformed, Module


def beside(source: Source, path: str) -> str:
    """A path in a project, which is relative to the project's file."""
    joined = os.path.join(os.path.dirname(source.filename or ""), path)
    return os.path.join(os.curdir, joined) if joined == "-" else joined


def read_named(file: File, project: Source, encoding: str | None) -> Source:
    try:
        return read_source(beside(project, file.path), encoding)
    except click.UsageError as error:
        raise project.error(error.message, file.span.start, file.span.end) from None


@dataclass
class Loader:
    encoding: str | None
    modules: list[ParsedModule] = field(default_factory=list)
    errors: list[ParseError] = field(default_factory=list)
    complete: bool = True  # False if errors may have cost a whole module
    _read: dict[Path, list[ParsedModule]] = field(default_factory=dict)

    def add(self, source: Source) -> list[ParsedModule]:
        """The modules of a file, which is parsed once however often it is named."""
        key = Path(os.path.realpath(source.filename or ""))
        if key not in self._read:
            self._read[key] = [ParsedModule(module, source) for module in self._parse(source)]
            for module, _ in self._read[key]:
                for component in module.files("COMPONENTS"):
                    try:
                        self.add(read_named(component, source, self.encoding))
                    except ParseError as error:
                        self.errors.append(error)
                        self.complete = False
            self.modules += self._read[key]
        return self._read[key]

    def _parse(self, source: Source) -> list[Module]:
        errors: list[ParseError] = []
        try:
            modules = syntax.modules.parse(source.text, filename=source.filename, max_depth=MAX_DEPTH)
        except ParseError as error:
            self.complete = False
            # Nothing is expected where the text is too deep, and no repair would help there.
            found, errors = (
                syntax.modules.recover(source.text, filename=source.filename) if error.expected else (None, [error])
            )
            modules = found or []
        recovered = [error.offset for error in errors]
        for entry in [entry for module in modules for entry in module.each(Malformed)]:
            if any(entry.span.start <= offset <= entry.span.end for offset in recovered):
                continue
            try:
                entry.parser.parse_prefix(source.text, entry.span.start, filename=source.filename)
            except ParseError as error:
                hints.add_to(error, source.text, entry.span.start)
                line, column = source.locate(entry.span.start)
                if error.offset >= entry.span.end and error.line != line:
                    error.notes += (f"what starts at {source.filename}:{line}:{column} is unfinished",)
                errors.append(error)
        self.errors += unique(errors, key=lambda error: error.offset)
        return modules
