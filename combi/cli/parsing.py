"""The work of `combi grammar parse`."""

from __future__ import annotations

import dataclasses
import json
import os
from collections.abc import Mapping
from itertools import islice
from math import isfinite
from pathlib import Path
from pprint import pformat
from typing import Any

import click

from combi.analysis.inputs import empty_input
from combi.automata.context_free import ContextFree, with_notes
from combi.automata.pushdown import later_errors
from combi.cli.files import read_bytes
from combi.cli.loading import users_code
from combi.engine.running import to_the_end
from combi.errors import ParseError, Source
from combi.parser import Parser
from combi.tools.running import Tracer
from combi.wirth.derivation import Tree
from combi.wirth.formats import FORMATS
from combi.wirth.tree import Grammar

_MOST_ERRORS = 100


class Parsing:
    def __init__(self, loaded: Grammar | Parser[Any], format: str, recover: bool, trace: bool) -> None:
        self.wirth: ContextFree | None = None
        if isinstance(loaded, Grammar):
            self.wirth = ContextFree(loaded, _note if trace else None)
            loaded = self.wirth.parser
        self.parser, self.format, self.recover, self.trace = loaded, format, recover, trace
        kind = "" if self.wirth else empty_input(self.parser._node)
        if kind == []:
            raise click.UsageError("this parser reads tokens or other objects, not text: run it from Python")
        self.reads_bytes = kind == b""

    def read_bytes(self, file: str | None, text: str | None) -> bytes:
        if text is not None and file is not None:
            raise click.UsageError("give either a file or the text itself, not both")
        return read_bytes("-" if file is None else file) if text is None else os.fsencode(text)

    def run(self, given: Source | bytes, file: str | None) -> tuple[str | None, list[ParseError]]:
        """What to print, if there is anything, and the errors."""
        data, filename = (given, file) if isinstance(given, bytes) else (given.text, given.filename)
        with users_code("the parser failed"):
            try:
                return self.written(self.parse(data, filename)), []
            except ParseError as error:
                return self.recovered(data, filename, error) if self.recover else (None, [error])

    def recovered(
        self, data: str | bytes, filename: str | None, first: ParseError
    ) -> tuple[str | None, list[ParseError]]:
        value, errors = (
            (None, []) if self.wirth and self.wirth.is_tangled else self.parser.recover(data, filename=filename)
        )
        if self.wirth and isinstance(data, str):
            # Ordered choice may stumble where the input is right, so the automaton says where the errors are.
            later = islice(later_errors(self.wirth.grammar, Source(data, filename), first.offset), _MOST_ERRORS - 1)
            errors = [first, *(_sharpest(error, errors) for error in later)]
        return None if value is None else self.written(value), errors

    def parse(self, data: str | bytes, filename: str | None) -> Any:
        if self.wirth and isinstance(data, str):
            return self.wirth.parse(Source(data, filename))
        if self.trace:
            Tracer(data, _note).run(to_the_end(self.parser._node))
        return self.parser.parse(data, filename=filename)

    def written(self, value: Any) -> str:
        if isinstance(value, Tree):
            return FORMATS[self.format](value)
        if self.format == "tree":
            return pformat(value, width=100, sort_dicts=False)
        if self.format == "json":
            return json.dumps(_as_json(value), ensure_ascii=False)
        raise click.UsageError(f"--format {self.format} needs a Wirth grammar: this parser yields a value of its own")


def grammar_encoding(path: str, encoding: str | None) -> str | None:
    """`--encoding` is for the input. The grammar shares it only if it does not read as UTF-8."""
    if encoding is None or not os.path.isfile(path):
        return None
    try:
        return encoding if "\0" in Path(path).read_text("utf-8") else None
    except (OSError, UnicodeError):
        return encoding


def _sharpest(error: ParseError, ordered: list[ParseError]) -> ParseError:
    """After an error the automaton allows for any context, so ordered choice may have a shorter list to expect."""
    narrower = (other for other in ordered if other.offset == error.offset and other.expected < error.expected)
    return next(narrower, None) or with_notes(error, ordered)


def _note(line: str) -> None:
    click.echo(line, err=True)


def _as_json(value: Any) -> Any:
    """What JSON cannot say is written as its `repr`."""
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {key if isinstance(key, str | int | None) else repr(key): _as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        return list(map(_as_json, value if isinstance(value, list | tuple) else sorted(value, key=repr)))
    is_plain = isfinite(value) if isinstance(value, float) else isinstance(value, str | int | None)
    return value if is_plain else repr(value)
