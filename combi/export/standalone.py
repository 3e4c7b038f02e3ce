"""What runs an exported parser. This is copied into the exported module, with all that it uses from combi."""

from __future__ import annotations

from _thread import RLock
from collections.abc import Callable, Iterable
from typing import Any

from combi.analysis.firsts import Firsts
from combi.engine.compiler.runtime import CompiledState, Function, Halt
from combi.engine.explain import bare_error
from combi.engine.machine import MAX_DEPTH, Machine
from combi.engine.places import places_in
from combi.engine.running import NO_CONTEXT, as_input, to_the_end
from combi.errors import ParseError, Source
from combi.grammar.nodes import Context, Data, Node
from combi.tokenizing import End, Kind, Match, Splitter, unexpected_character

max_depth = 10_000  # open rules. It is lower than combi's own, since a caller of `parse` cannot pass another.


class StandaloneParser:
    """Runs compiled code, and then the machine if that fails or the input is too deep for Python's stack.

    `start` is for input of the `types`. If it reads only ASCII, `unicode_start` loads the code for other text.
    """

    def __init__(
        self,
        start: Function,
        types: tuple[type[Data], ...],
        interpreter: Callable[[], Interpreter],
        unicode_start: Callable[[], Function] | None = None,
        lexer: StandaloneLexer | None = None,
    ) -> None:
        self.start = start
        self.types = types
        self.interpreter = interpreter
        self.unicode_start = unicode_start
        self.lexer = lexer

    def parse(self, data: Data, *, filename: str | None = None, state: Any = None) -> Any:
        if self.lexer:
            data = self.lexer.tokenize(data, filename)
        elif not isinstance(data, self.types):
            data = self.interpreter().as_input(data)
        context = NO_CONTEXT if state is None else Context(state, {})
        if isinstance(data, self.types):
            start = self.unicode_start() if self.unicode_start and not data.isascii() else self.start
            try:
                matched = start(data, 0, len(data), 0, CompiledState(data, context, MAX_DEPTH, 1))
            except Halt:
                matched = None
            if matched and matched[1] == len(data):
                return matched[0]
        return self.interpreter().parse(data, filename, context, max_depth)


class CompiledKind:
    """A kind of token that no regex can match."""

    def __init__(self, start: Function, interpreter: Callable[[], Interpreter]) -> None:
        self.start = start
        self.interpreter = interpreter

    def matcher(self, source: Source) -> Match:
        run = CompiledState(source.text, NO_CONTEXT, MAX_DEPTH, 1)

        def match(text: str, position: int) -> End | None:
            run.context, run.token_end, run.attempt = NO_CONTEXT, 0, None
            try:
                matched = self.start(text, position, len(text), 0, run)
            except Halt:
                return End(self.interpreter().end_of_match(source, position, max_depth))
            return matched and End(matched[1])

        return match


Tiers = list[list[tuple[str, int, Match | CompiledKind]]]  # each kind has a bit for each character that can start it


class StandaloneLexer(Splitter):
    """If `tiers` read only ASCII, `unicode_tiers` loads those for other text."""

    def __init__(
        self,
        tiers: Tiers,
        keywords: frozenset[str],
        indentation: bool,
        explainer: Callable[[], LexerExplainer],
        unicode_tiers: Callable[[], Tiers] | None = None,
    ) -> None:
        self.tiers = tiers
        self._keywords = keywords
        self._indentation = indentation
        self.explainer = explainer
        self.unicode_tiers = unicode_tiers

    def tokenize(self, text: str, filename: str | None) -> Data:
        return self._tokens(text, filename)

    def _kinds_for(self, source: Source) -> list[list[Kind]]:
        tiers = self.unicode_tiers() if self.unicode_tiers and not source.text.isascii() else self.tiers
        return [
            [
                (name, Firsts(codes), match.matcher(source) if isinstance(match, CompiledKind) else match)
                for name, codes, match in tier
            ]
            for tier in tiers
        ]

    def _unexpected(self, source: Source, position: int) -> ParseError:
        return self.explainer().error_at(source, position, max_depth)


class Interpreter:
    """Runs a grammar as it was written, which is slow, and says what is wrong with the input."""

    as_input = staticmethod(as_input)

    def __init__(self, root: Node) -> None:
        self.root = root

    def parse(self, data: Data, filename: str | None, context: Context, max_depth: int) -> Any:
        return self.run(to_the_end(self.root), data, 0, filename, context, max_depth).value

    def end_of_match(self, source: Source, start: int, max_depth: int) -> int:
        return self.run(self.root, source.text, start, source.filename, NO_CONTEXT, max_depth).position

    @staticmethod
    def run(node: Node, data: Data, start: int, filename: str | None, context: Context, max_depth: int) -> Machine:
        machine = Machine(data, context, max_depth)
        machine.position = start
        if machine.run(node):
            return machine
        error = bare_error(machine, places_in(data, filename))
        del machine  # the traceback would keep it
        raise error


class LexerExplainer:
    def __init__(self, kinds: list[tuple[str, Node]]) -> None:
        self.kinds = kinds

    def error_at(self, source: Source, position: int, max_depth: int) -> ParseError:
        machine = Machine(source.text, NO_CONTEXT, max_depth)
        error = unexpected_character(machine, self.kinds, source, position)
        return error or bare_error(machine, places_in(source.text, source.filename))


class BaseToken:
    """What a token has from funcparserlib's."""

    type: str
    value: str

    @property
    def name(self) -> str:
        return self.value

    def __repr__(self) -> str:
        return f"Token({self.type!r}, {self.value!r})"

    def __str__(self: Any) -> str:
        return "{},{}-{},{}: {} '{}'".format(*self.start, *self.end, self.type, self.value)


def with_fields(cls: Any) -> Any:
    """Makes a class's annotations its fields. A default is found on the class."""
    fields = (*getattr(cls, "__match_args__", ()), *cls.__annotations__)

    def initialize(self: Any, *values: Any, **named: Any) -> None:
        for name, value in (*zip(fields, values, strict=False), *named.items()):
            setattr(self, name, value)

    cls.__init__, cls.__match_args__ = initialize, fields  # type: ignore[misc]
    return cls


def restored(instance: Any, state: Any = None, items: Iterable[Any] = (), pairs: Iterable[Any] = ()) -> Any:
    """A new instance, given its contents as the `copy` module would give them."""
    if state is not None and hasattr(instance, "__setstate__"):
        instance.__setstate__(state)
    elif state is not None:
        attributes, slots = state if isinstance(state, tuple) else (state, None)
        if attributes:
            vars(instance).update(attributes)
        for name, value in (slots or {}).items():
            object.__setattr__(instance, name, value)
    for item in items:
        instance.append(item)
    for key, value in pairs:
        instance[key] = value
    return instance


def once(load: Callable[[], None]) -> Callable[[], None]:
    """Runs `load` at the first call only, while any other thread waits."""
    lock, is_loaded = RLock(), False

    def ensure_loaded() -> None:
        nonlocal is_loaded
        with lock:
            if not is_loaded:
                load()
                is_loaded = True

    return ensure_loaded
