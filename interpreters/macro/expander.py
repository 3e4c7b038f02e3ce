"""The macro processor as Python callers see it."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from toolz import pipe

from combi import ParseError, Source
from interpreters.macro.limits import MAX_OUTPUT, MAX_STEPS
from interpreters.macro.machine import Machine, Options
from interpreters.macro.notations import NOTATIONS, TOO_NESTED
from interpreters.macro.primitives import from_function, new_tables
from interpreters.macro.tables import Macro
from interpreters.macro.tree import Call, MacroError, Region

if TYPE_CHECKING:
    from interpreters.macro.cycles import Cycle

VISIBILITIES = ("local", "parent", "enclosing", "global")


def ask_at_terminal(title: str, prompt: str) -> str | None:
    if not (sys.stdin and sys.stdin.isatty()):
        return None
    print(f"{title}: {prompt} " if title else f"{prompt} ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().rstrip("\r\n")


class Expander:
    """A macro processor that keeps its macros, symbols and strategies from one text to the next.

    `macros` are defined as `define` does. `ask(title, prompt)` answers `INPUT` and `ASK`, or returns None; `trace` is
    given a line for each call. The other arguments are the options of `combi macro`.

    >>> expander = Expander(macros={"shout": str.upper})
    >>> expander.expand("DEF[(greet)(shout[(hello, #1)])]")
    ''
    >>> expander.expand("greet[(world)]")
    'HELLO, WORLD'
    """

    def __init__(
        self,
        *,
        syntax: str = "bracket",
        macros: Mapping[str, str | Callable[..., object]] | None = None,
        visibility: str = "global",
        one_step: bool = False,
        max_steps: int = MAX_STEPS,
        max_output: int = MAX_OUTPUT,
        ask: Callable[[str, str], str | None] | None = None,
        trace: Callable[[str], object] | None = None,
    ) -> None:
        for option, value, choices in ("syntax", syntax, NOTATIONS), ("visibility", visibility, VISIBILITIES):
            if value not in choices:
                raise ValueError(f"{option} must be one of {', '.join(choices)}, not {value!r}")
        self._tables = new_tables(NOTATIONS[syntax])
        self._options = Options(visibility, one_step, max_steps, max_output, ask or ask_at_terminal, trace)
        for name, meaning in (macros or {}).items():
            self.define(name, meaning)

    def define(self, name: str, meaning: str | Callable[..., object]) -> None:
        """Define a macro with this body, or a primitive that calls this function with its expanded arguments.

        The function's result is not expanded again; True, False and None give `T`, `F` and nothing. A `ValueError`
        that it raises becomes an error at the call.

        >>> expander = Expander()
        >>> expander.define("LENGTH", len)
        >>> expander.expand("INC[(LENGTH[(four)])]")
        '5'
        """
        notation = self._tables.notation
        try:
            name = notation.name(name)
        except MacroError as error:
            raise ValueError(str(error)) from None
        if isinstance(meaning, str):
            self._tables.define(name, Macro(meaning, None, () if notation.contextual else None))
        elif callable(meaning):
            self._tables.define(name, from_function("", meaning))
        else:
            raise TypeError(f"the macro {name!r} needs a str or a function, not {meaning!r:.60}")

    def expand(self, text: str, *, filename: str | None = None) -> str:
        """Expand `text`, or raise `combi.ParseError` with the place and the chain of calls.

        >>> Expander().expand("one DIV[(1)(0)]", filename="sum.txt")
        Traceback (most recent call last):
        combi.errors.ParseError: sum.txt:1:5: division by zero
          1 | one DIV[(1)(0)]
            |     ^^^
            = in DIV, called at sum.txt:1:5
        """
        if not isinstance(text, str):
            raise TypeError(f"the text to expand must be a str, not {type(text).__name__}")
        return expand_sources(self, [Source(text, filename)])


def expand(
    text: str, *, syntax: str = "bracket", macros: Mapping[str, str | Callable[..., object]] | None = None
) -> str:
    r"""Expand `text` with a new `Expander`.

    >>> expand("version NUMBER", macros={"NUMBER": "1.2"})
    'version 1.2'
    >>> expand(r"\xincrement(\y2016y\)x\ ", syntax="contextual")
    '2017 '
    """
    return Expander(syntax=syntax, macros=macros).expand(text)


def _parsed(expander: Expander, sources: Iterable[Source]) -> list[tuple[Source, Sequence[Call]]]:
    documents = []
    for source in sources:
        try:
            documents.append((source, expander._tables.notation.parse(source.text)))
        except ParseError as error:
            raise source.error(TOO_NESTED, error.offset) from None
    return documents


def expand_sources(expander: Expander, sources: Iterable[Source]) -> str:
    """Expand several files as one document, except that no call runs from one into the next."""
    machine = Machine(expander._tables, expander._options)
    output: str = pipe(sources, partial(_parsed, expander), machine.run)
    return output


def cycles_in(expander: Expander, sources: Iterable[Source]) -> list[Cycle]:
    from interpreters.macro.cycles import find_cycles  # most runs never need it, and start-up time counts

    return find_cycles(expander._tables, _parsed(expander, sources))


def check_complete(expander: Expander, entry: str) -> None:
    """Raise the error that makes a prompt ask for another line if `entry` ends inside a call."""
    tables = expander._tables
    calls = tables.notation.parse(entry)
    while calls and (call := calls[-1]).end == len(entry):
        if call.syntax_error and (call.name in tables.meanings or (isinstance(call, Region) and not call.inside)):
            error = Source(entry).error(call.error_message(), call.start)
            error.found = "end of input"
            raise error
        calls = call.inner()
