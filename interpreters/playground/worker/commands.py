"""Runs `combi grammar` in this process, so that the page shows just what the command prints."""

import io
import sys
from contextlib import redirect_stderr, redirect_stdout
from functools import lru_cache
from typing import Any, NamedTuple

import click

from combi.cli import main
from interpreters.playground.worker.page import Stream


class Printed(NamedTuple):
    """`pieces` are the writes to standard output: one for each sentence or finding, even if that has several lines."""

    pieces: tuple[str, ...]
    note: str
    failed: bool

    @property
    def text(self) -> str:
        return "".join(self.pieces)


class _Output(Stream):
    """A command writes its results as bytes. Text comes from a user's module, and goes to the terminal."""

    def __init__(self, pieces: list[str]) -> None:
        super().__init__(sys.stderr.write)
        self.buffer = _Pieces(pieces)


class _Pieces(io.RawIOBase):
    def __init__(self, pieces: list[str]) -> None:
        self._pieces = pieces

    def write(self, data: Any) -> int:
        self._pieces += [bytes(data).decode("utf-8", "replace")] if data else []
        return len(data)


@lru_cache(maxsize=32)  # most keystrokes change only the input
def grammar_command(*arguments: str, stdin: str = "") -> Printed:
    pieces: list[str] = []
    notes: list[str] = []
    previous, sys.stdin = sys.stdin, io.TextIOWrapper(io.BytesIO(stdin.encode("utf-8", "replace")))
    try:
        with redirect_stdout(_Output(pieces)), redirect_stderr(Stream(notes.append)):
            failed = bool(main.main(["grammar", *arguments], "combi", standalone_mode=False))
    except click.ClickException as error:
        notes.append(error.format_message())
        failed = True
    finally:
        sys.stdin = previous
    return Printed(tuple(pieces), "".join(notes).replace("<stdin>:", "").rstrip(), failed)
