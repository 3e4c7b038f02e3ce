"""The GRAMMAR of the command line, which is the only thing on disk that the playground reads for the user."""

import os
import re
from typing import Any

import click

from combi import ParseError
from combi.cli import read_source
from interpreters.playground.limits import MAX_TEXT
from interpreters.playground.stamps import Stamp, stamp_of


class GrammarFile:
    """A grammar in text, which the page gets to edit; or a parser in Python, which only a worker ever loads."""

    def __init__(self, argument: str, lexer: str | None = None, encoding: str | None = None) -> None:
        self.argument, self.lexer, self._encoding = argument, lexer, encoding
        module, _, name = argument.rpartition(":")
        self.is_python = bool(module and re.fullmatch(r"[\w.]+", name)) and not os.path.exists(argument)
        self.version = 0
        self._text: str | None = None
        self._error: str | None = None
        self._stamps: dict[str, Stamp] = {}
        if self.is_python and module.endswith(".py"):
            if not os.path.isfile(module):
                raise click.UsageError(f"cannot read {module}: there is no such file")
            self.watch(module, stamp_of(module))
        elif argument.endswith(".py"):
            raise click.UsageError(f"say which parser of {argument} to use, as in {argument}:NAME")
        elif not self.is_python:
            if lexer is not None:
                raise click.UsageError("a grammar in a file reads text itself, and takes no --lexer")
            self.watch(argument, stamp_of(argument))
            self._text = self._read()

    def watch(self, path: str, stamp: Stamp) -> None:
        """Count it as a change when the file at `path` no longer has this stamp."""
        self._stamps.setdefault(path, stamp)

    def refresh(self) -> None:
        """Look at the disk, and raise `version` if anything has changed."""
        stamps = {path: stamp_of(path) for path in self._stamps}
        if stamps == self._stamps:
            return
        self._stamps, self._error = stamps, None
        self.version += 1
        if not self.is_python:
            try:
                self._text = self._read()
            except (click.UsageError, ParseError) as error:
                self._error = str(error)

    def for_page(self) -> dict[str, Any]:
        """`text` is None for a parser in Python."""
        return {"name": self.argument, "text": self._text, "error": self._error}

    def _read(self) -> str:
        text = read_source(self.argument, self._encoding).text
        if len(text) > MAX_TEXT:
            raise click.UsageError(f"{self.argument} is too long for the playground: over {MAX_TEXT:,} characters")
        return text
