"""The work of `combi grammar parse`."""

from __future__ import annotations

import dataclasses
import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import islice
from math import isfinite
from pathlib import Path
from pprint import pformat
from typing import Any

import click

from combi.analysis.inputs import empty_input
from combi.cli.files import read_bytes
from combi.cli.loading import users_code
from combi.earley.context_free import ContextFree
from combi.engine.running import to_the_end
from combi.errors import ParseError, Source
from combi.parser import Parser
from combi.tools.running import Tracer
from combi.wirth.derivation import Tree
from combi.wirth.formats import FORMATS
from combi.wirth.tree import Grammar, Literal

_MOST_ERRORS = 100


class Parsing:
    """`parser` has ordered choice. Some grammars have only the `exact` parser, and a combi parser has none."""

    def __init__(self, loaded: Grammar | Parser[Any], format: str, recover: bool, trace: bool) -> None:
        self.exact = ContextFree(loaded, _note if trace else None) if isinstance(loaded, Grammar) else None
        ordered = self.exact.ordered if self.exact else None
        self.parser: Parser[Any] | None = loaded if isinstance(loaded, Parser) else ordered
        self.format, self.recover, self.trace = format, recover, trace
        kind = empty_input(loaded._node) if isinstance(loaded, Parser) else ""
        if kind == []:
            raise click.UsageError("this parser reads tokens or other objects, not text: run it from Python")
        self.reads_bytes = kind == b""
        self.reads_line_ends = isinstance(loaded, Grammar) and _spells_line_ends(loaded)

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
        value, errors = self.parser.recover(data, filename=filename) if self.parser else (None, [])
        if self.exact and isinstance(data, str):
            # Ordered choice may stumble where the input is right, so the exact parser says where the errors are.
            later = islice(self.exact.errors(Source(data, filename)), _MOST_ERRORS - 1)
            errors = [first, *(_sharpest(error, errors) for error in later)]
        return None if value is None else self.written(value), errors

    def parse(self, data: str | bytes, filename: str | None) -> Any:
        if self.trace and self.parser:
            Tracer(data, _note).run(to_the_end(self.parser._node))
        if self.exact and isinstance(data, str):
            return self.derive(self.exact, Source(data, filename))
        return self.parser and self.parser.parse(data, filename=filename)

    def derive(self, exact: ContextFree, source: Source) -> Tree:
        # Wirth notation takes any line end for "\n", unless that fails and the grammar has a "\r".
        if self.reads_line_ends and exact.grammar.notation == "wirth" and "\r" in source.text:
            with suppress(ParseError):
                return exact.parse(Source(re.sub(r"\r\n?", "\n", source.text), source.filename))
        return exact.parse(source)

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
    """After an error the exact parser allows for any context, so ordered choice may have a shorter list to expect."""
    narrower = (other for other in ordered if other.offset == error.offset and other.expected < error.expected)
    return next(narrower, error)


def _spells_line_ends(grammar: Grammar) -> bool:
    """Whether a line end must reach the grammar as it was saved, as the CRLF of a mail message must."""
    is_tight = grammar.start in grammar.tight
    return is_tight and any(isinstance(part, Literal) and "\r" in part.text for part in grammar.expressions())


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
