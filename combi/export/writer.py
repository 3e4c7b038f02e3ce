"""The exported module as a whole: its header, what it offers, and a trial run."""

from __future__ import annotations

import sys
from types import ModuleType
from typing import Any

from combi.earley.parser import ExactParser
from combi.errors import GrammarError, ParseError
from combi.export import standalone
from combi.export.definitions import Environment
from combi.export.grammars import GrammarLinker
from combi.export.layout import Layout
from combi.export.literals import comment
from combi.export.modules import EXPORTED
from combi.export.symbols import Part, Symbol
from combi.lexer import Lexer
from combi.parser import Parser, ParserLike, node_of

_HEADER = '''\
{start} It offers `parse` and `ParseError`. To change it, change the grammar and export that again."""

{made_by}
# The code that combi has put here may be used under any licence, with or without credit.

# fmt: off
# ruff: noqa
# mypy: ignore-errors

__all__ = ["ParseError", "parse"]

'''
_MADE_BY = "Made by: "
_SIGNATURE = '''(data, *, filename=None, state=None):
    """Match all of `data` and return its value, or raise `ParseError`."""
    return '''


def export(p: ParserLike[object], *, lexer: Lexer | None = None) -> str:
    """The source of a module that parses as `p` does, and needs no combi. It offers `parse` and `ParseError`.

    With a `lexer`, its `parse` takes text. What cannot be exported, such as a `bind`, is a `GrammarError`.

    >>> from combi import regex, separated
    >>> exec(export(separated(regex("[0-9]+").apply(int), ",")), module := {})
    >>> module["parse"]("1,2")
    [1, 2]
    """
    return module_text(p, lexer, "combi.tools.export, as `combi grammar export` would")


def module_text(p: ParserLike[object], lexer: Lexer | None, command: str) -> str:
    if lexer is not None and not isinstance(lexer, Lexer):
        raise TypeError(f"lexer needs a combi Lexer, not {lexer!r:.60}")
    if isinstance(p, ExactParser):
        advice = "read the grammar with from_wirth, whose choice is ordered; to_wirth prints it in that notation"
        raise GrammarError(f"cannot export a parser from from_grammar, as it follows every path at once: {advice}")
    linker = GrammarLinker()
    grammar, parse = Symbol("grammar"), Symbol("parse", Part.INTERFACE)
    grammar.assign(linker.parser(Parser(node_of(p)), lexer))
    grammar.shadowed_by = {"data", "filename", "state"}
    parse.statement = ["def ", parse, _SIGNATURE, grammar, ".parse(data, filename=filename, state=state)"]
    parse.place = "combi", 0
    file = linker.modules.file(vars(standalone))
    if not file:
        raise GrammarError("cannot export, as combi is installed without its source")
    offered = [linker.variable(Environment(file, vars(standalone), {}), "max_depth"), linker.symbol(ParseError), parse]
    once = linker.symbol(standalone.once)
    linker.finish()
    for symbol in offered:
        symbol.part = Part.INTERFACE
    layout = Layout(offered, once)
    linker.check_names(layout.names)
    text = _HEADER.format(start=EXPORTED, made_by=comment(_MADE_BY + command)) + layout.text()
    _try_out(text, layout, linker.objects)
    return text


def is_same_module(text: str, other: str) -> bool:
    """Whether two differ at most in their line ends, and in how the command was spelt."""

    def lines(module: str) -> list[str]:
        return [line for line in module.replace("\r\n", "\n").split("\n") if not line.startswith(comment(_MADE_BY))]

    return lines(text) == lines(other)


def _try_out(text: str, layout: Layout, originals: dict[Symbol, Any]) -> None:
    """Run every definition, so that a module which cannot be loaded is never written."""
    module = ModuleType(f"_combi_exported_{id(layout)}")
    sys.modules[module.__name__] = module  # dataclasses look their module up there
    advice = "move what it concerns to a module of your own that does not import combi"
    try:
        exec(compile(text, "<exported>", "exec", dont_inherit=True), vars(module))
        for section in layout.sections:
            getattr(module, layout.names[section.loader])()
    except Exception as error:
        raise GrammarError(f"the exported module would fail with {type(error).__name__}: {error}; {advice}") from error
    finally:
        del sys.modules[module.__name__]
    for symbol, name in layout.names.items():
        if symbol.part is Part.USER and symbol.place and isinstance(cls := originals.get(symbol), type):
            copy = getattr(module, name)
            if lost := [member for member, value in vars(cls).items() if callable(value) and member not in vars(copy)]:
                reason = f"it is given {min(lost)} after its definition"
                raise GrammarError(f"cannot export the class {cls.__name__}, as {reason}: {advice}")
