"""The work of `combi grammar parse`."""

from __future__ import annotations

import dataclasses
import json
import os
from functools import partial
from itertools import islice
from pathlib import Path
from pprint import pformat
from typing import Any

import click

from combi.cli.files import read_bytes
from combi.cli.loading import users_code
from combi.engine.running import to_the_end
from combi.errors import ParseError, Source
from combi.parser import Parser
from combi.tools.facts import has_mutual_left_recursion
from combi.tools.running import Tracer
from combi.wirth.derivation import Tree
from combi.wirth.formats import FORMATS
from combi.wirth.terminals import empty_input
from combi.wirth.to_parser import forgiving_line_end, parser_of
from combi.wirth.tree import Grammar

_MOST_ERRORS = 100


class Parsing:
    def __init__(self, loaded: Grammar | Parser[Any], format: str, recover: bool, trace: bool) -> None:
        self.grammar = loaded if isinstance(loaded, Grammar) else None
        self.parser = parser_of(loaded) if isinstance(loaded, Grammar) else loaded
        self.format, self.recover, self.trace = format, recover, trace
        kind = "" if self.grammar else empty_input(self.parser._node)
        if kind == []:
            raise click.UsageError("this parser reads tokens or other objects, not text: run it from Python")
        self.reads_bytes = kind == b""
        self.is_tangled = self.grammar is not None and has_mutual_left_recursion(self.parser._node)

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
        value, errors = (None, []) if self.is_tangled else self.parser.recover(data, filename=filename)
        if self.grammar and isinstance(data, str):
            from combi.automata.pushdown import later_errors

            # Ordered choice may stumble where the input is right, so the automaton says where the errors are.
            later = islice(later_errors(self.grammar, Source(data, filename), first.offset), _MOST_ERRORS - 1)
            errors = [first, *(_sharpest(error, errors) for error in later)]
        return None if value is None else self.written(value), errors

    def parse(self, data: str | bytes, filename: str | None) -> Any:
        if self.grammar is None or isinstance(data, bytes):
            return self.parse_in_order(data, filename)
        return forgiving_line_end(self.grammar, partial(self.parse_every_way, self.grammar, filename), data)

    def parse_every_way(self, grammar: Grammar, filename: str | None, data: str) -> Any:
        ordered = []
        if not self.is_tangled:
            try:
                return self.parse_in_order(data, filename)
            except ParseError as error:
                ordered = [error]
        from combi.automata import parse_exactly

        if self.trace:
            reason = "ordered choice rejects the input" if ordered else "the rules are mutually left-recursive"
            _note(f"{reason}, so every path is now followed")
        try:
            return parse_exactly(grammar, data, filename=filename)
        except ParseError as error:
            raise _with_notes(error, ordered) from None

    def parse_in_order(self, data: str | bytes, filename: str | None) -> Any:
        if self.trace:
            Tracer(data, _note).run(to_the_end(self.parser._node))
        return self.parser.parse(data, filename=filename)

    def written(self, value: Any) -> str:
        if isinstance(value, Tree):
            return FORMATS[self.format](value)
        if self.format == "tree":
            return pformat(value, width=100, sort_dicts=False)
        if self.format == "json":
            return json.dumps(value, ensure_ascii=False, default=_as_json)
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
    return next(narrower, None) or _with_notes(error, ordered)


def _with_notes(error: ParseError, ordered: list[ParseError]) -> ParseError:
    """Only ordered choice knows of an unclosed bracket."""
    notes = (note for other in ordered if other.offset == error.offset for note in other.notes)
    error.notes = tuple(dict.fromkeys([*error.notes, *notes]))
    return error


def _note(line: str) -> None:
    click.echo(line, err=True)


def _as_json(value: Any) -> Any:
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return repr(value)
