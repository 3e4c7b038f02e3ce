"""The macro processor as Python callers see it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from toolz import pipe

from combi import Source
from interpreters.macro.dialogs import CallbackDialogs, Dialogs
from interpreters.macro.includes import IncludePath
from interpreters.macro.limits import MAX_OUTPUT, MAX_STEPS
from interpreters.macro.machine import Machine, Options
from interpreters.macro.notations import NOTATIONS
from interpreters.macro.primitives import from_function, new_tables
from interpreters.macro.tables import Macro
from interpreters.macro.texts import takes_arguments
from interpreters.macro.tree import Call, MacroError, Region
from interpreters.macro.trimming import TrimmingMachine
from interpreters.macro.verbatim import escape

if TYPE_CHECKING:
    from interpreters.macro.cycles import Cycle

VISIBILITIES = ("local", "parent", "enclosing", "global")


class Expander:
    """A macro processor that keeps its macros, symbols and strategies from one text to the next.

    `macros` are defined as `define` does. `dialogs` carries out `INPUT`, `ASK` and `SHOW`; or, more simply,
    `ask(title, prompt)` answers the first two, or returns None. `trace` is given a line for each call. `include` lists
    the folders of `-I`, and `encoding` is that of their files. The other arguments are the options of `combi macro`.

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
        identifiers: bool = False,
        trim: bool = False,
        include: Iterable[str | os.PathLike[str]] = (),
        encoding: str | None = None,
        max_steps: int = MAX_STEPS,
        max_output: int = MAX_OUTPUT,
        ask: Callable[[str, str], str | None] | None = None,
        dialogs: Dialogs | None = None,
        trace: Callable[[str], object] | None = None,
    ) -> None:
        for option, value, choices in ("syntax", syntax, NOTATIONS), ("visibility", visibility, VISIBILITIES):
            if value not in choices:
                raise ValueError(f"{option} must be one of {', '.join(choices)}, not {value!r}")
        if ask and dialogs:
            raise ValueError("give either ask or dialogs, not both")
        if isinstance(include, str | os.PathLike):
            raise TypeError(f"include takes a list of folders, such as [{include!r}]")
        folders = list(include)
        self._include_path = IncludePath(folders, encoding) if folders else None
        self._tables = new_tables(NOTATIONS[syntax], identifiers, self._include_path)
        dialogs = CallbackDialogs(ask) if ask else dialogs or Dialogs()
        self._options = Options(visibility, one_step, max_steps, max_output, dialogs, trace)
        self._machine_type = TrimmingMachine if trim else Machine
        for name, meaning in (macros or {}).items():
            self.define(name, meaning)

    def define(self, name: str, meaning: str | Callable[..., object], *, verbatim: bool = False) -> None:
        """Define a macro with this body, or a primitive that calls this function with its expanded arguments.

        The function's result is not expanded again; True, False and None give `T`, `F` and nothing. A `ValueError`
        that it raises becomes an error at the call. A `verbatim` body is never expanded, as with `--set`.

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
            self._tables.define(name, _predefined_macro(escape(meaning) if verbatim else meaning, notation.contextual))
        elif verbatim:
            raise TypeError(f"the verbatim macro {name!r} needs a str, not {meaning!r:.60}")
        elif callable(meaning):
            self._tables.define(name, from_function(meaning))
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


def _predefined_macro(body: str, contextual: bool) -> Macro:
    """It has no header to name its parameters, so it takes placeholders in either syntax (Cereda, figure A.25)."""
    if not contextual:
        return Macro(body, None, None)
    if not takes_arguments(body):
        return Macro(body, None, ())
    macro = Macro(body, None, None)
    macro.has_fixed_tree = False  # a placeholder may be in the name of a call, or end in a delimiter
    return macro


def _parsed(expander: Expander, sources: Iterable[Source]) -> list[tuple[Source, Sequence[Call]]]:
    return [expander._tables.notation.parse_file(source) for source in sources]


def expand_sources(expander: Expander, sources: Iterable[Source]) -> str:
    """Expand several files as one document, except that no call runs from one into the next."""
    machine = expander._machine_type(expander._tables, expander._options)
    output: str = pipe(sources, partial(_parsed, expander), machine.run)
    return output


def cycles_in(expander: Expander, sources: Iterable[Source]) -> list[Cycle]:
    from interpreters.macro.cycles import find_cycles  # most runs never need it, and start-up time counts

    return find_cycles(expander._tables, expander._include_path, _parsed(expander, sources))


def check_complete(expander: Expander, entry: str) -> None:
    """Raise the error that makes a prompt ask for another line if `entry` ends inside a call."""
    tables = expander._tables
    calls = tables.notation.parse(entry)
    while calls and (call := calls[-1]).end == len(entry):
        if call.syntax_error and (call.name in tables.meanings or (isinstance(call, Region) and not call.inside)):
            error = Source(entry).error(call.error_message(), call.start)
            error.found, error.incomplete = "end of input", True
            raise error
        is_call = tables.notation.contextual or call.name in tables.meanings
        calls = call.inner() if is_call else tables.finder.calls_within(entry, call)
