"""Decides when a grammar is worth compiling, and tries the compiled path.

Programs written for funcparserlib often build a grammar for each small input, and compiling those would cost far more
than it saves. So a parser runs on the machine until it has been given enough input to pay for its compilation.
"""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from funcparserlib import lexer

from combi.engine.compiler.ir import Target
from combi.engine.machine import MAX_DEPTH
from combi.engine.running import NO_CONTEXT, Runner, target_of
from combi.errors import GrammarError
from combi.funcparserlib.graph import Cell
from combi.funcparserlib.translation import Translation
from combi.grammar.graph import walk
from combi.grammar.nodes import Data
from combi.tokens import Token

FEWEST_ITEMS = 500  # below this, not even measuring the grammar pays
ITEMS_PER_NODE = 10
_PLAIN_EQUALITIES: tuple[object, ...] = (lexer.Token.__eq__, Token.__eq__)

# An action may parse in its turn. If each level of such parses tried both paths, a failure would take exponential time.
_REPLAYING = ContextVar("replaying", default=False)


class Accelerator:
    def __init__(self, cell: Cell) -> None:
        self.cell = cell
        self.revision = Cell.revision
        self.items = 0
        self.size: int | None = None
        self.runners: dict[bool, Runner] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Accelerator, (self.cell,)

    def parse(self, tokens: Data, interpret: Callable[[Data], Any]) -> Any:
        """The value from the compiled path if that has one, or else from `interpret`."""
        if self.revision != Cell.revision:
            self.revision, self.items, self.size, self.runners = Cell.revision, 0, None, {}
        self.items += len(tokens)
        if self.items < FEWEST_ITEMS or _REPLAYING.get():
            return interpret(tokens)
        self.size = self.size or len(walk(self.cell))
        if self.items < ITEMS_PER_NODE * self.size:
            return interpret(tokens)
        if matched := self.try_compiled(tokens):
            value, _ = matched
            return value
        previous = _REPLAYING.set(True)
        try:
            return interpret(tokens)
        finally:
            _REPLAYING.reset(previous)

    def try_compiled(self, tokens: Data) -> tuple[Any, int] | None:
        target = _target_of(tokens)
        plain = target.kind != "items"
        runner = self.runners.get(plain)
        if runner is None:
            runner = self.runners[plain] = Runner(Translation(self.cell, plain_items=plain).root)
        try:
            return runner.try_compiled(tokens, target, 0, NO_CONTEXT, MAX_DEPTH)[0]
        except GrammarError:
            # The grammar has a `tok` and this is text, which is no mistake unless the parse gets there.
            return None


def _target_of(tokens: Data) -> Target:
    if type(tokens) in (str, bytes):
        return target_of(tokens)
    plain = isinstance(tokens, list | tuple)
    plain = plain and all(kind.__eq__ in _PLAIN_EQUALITIES for kind in set(map(type, tokens)))
    return Target("tokens" if plain else "items")
