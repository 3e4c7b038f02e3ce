"""Runs a grammar: on the compiled path first, and again on the machine to explain a failure."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping
from collections.abc import Set as AbstractSet
from contextvars import ContextVar
from functools import cached_property
from typing import TYPE_CHECKING, Any

from combi.analysis.characters import needs_unicode
from combi.analysis.inputs import kind_of
from combi.engine.compiler.ir import Origin, Target
from combi.engine.compiler.program import Program
from combi.engine.compiler.runtime import Halt, ParserState
from combi.engine.machine import Machine
from combi.engine.mixed_mode import CompiledInput, MixedMachine
from combi.engine.stack_blocks import on_a_fresh_block
from combi.errors import ParseError, Source
from combi.grammar.graph import walk
from combi.grammar.nodes import BINARY, BUFFERS, Context, Data, End, Matched, Node, Sequence

if TYPE_CHECKING:
    from combi.engine.lexemes import Lexemes, Scanner
    from combi.engine.places import Places

# While this holds a way to make a machine, every parse in the current context runs on that machine alone.
OBSERVER: ContextVar[Callable[[Data, Context, int], Machine] | None] = ContextVar("observer", default=None)

# Compiling a grammar again, to run up to a fence, takes about as long as the machine does on this many items.
WORK_BEFORE_COMPILING = 4000
MARGIN = 16  # compiled code reads past an error by the length of a token that is refused or only looked at
_SHOWN_OF_A_BUFFER = 1 << 16  # bytes after an error that its notes can draw on

NO_CONTEXT = Context(None, {})
_ASCII, _UNICODE, _BYTES = Target("text", ascii=True), Target("text"), Target("bytes")


class Runner:
    """A grammar, and the programs that it has been compiled to so far."""

    def __init__(self, node: Node, *, restarts: bool = False) -> None:
        self.node = node
        self.restarts = restarts
        self.interpreted = 0  # items of input that failures have cost
        self.programs: dict[Target, Program] = {}

    def program(self, sample: Data) -> Program:
        """The program for the kind of input that `sample` is."""
        return self.compiled(target_of(sample))

    def compiled(self, target: Target) -> Program:
        if target not in self.programs:
            if target.ascii and not self.reads_classes:
                self.programs[target] = self.compiled(target._replace(ascii=False))
            else:
                self.programs[target] = Program(Origin(self.node, None), target, restarts=self.restarts)
        return self.programs[target]

    @cached_property
    def reads_classes(self) -> bool:
        """Whether the grammar needs one of Unicode's long classes, so that a program for ASCII is worth having."""
        return any(map(needs_unicode, walk(self.node)))

    def usable_program(self, target: Target) -> Program | None:
        """The program to run, or None if the machine must do the work."""
        if OBSERVER.get():
            return None
        try:
            return self.programs.get(target) or self.compiled(target)
        except RecursionError:  # compiling takes some stack, and the caller has left too little
            return None

    def try_compiled(
        self, data: Data, target: Target, start: int, context: Context, max_depth: int
    ) -> tuple[Matched, int]:
        """A match that the compiled path found, and about how far it read. With None, the machine must be asked."""
        if not (program := self.usable_program(target)):
            return None, start
        run = ParserState(data, context, max_depth, program.weight)
        try:
            matched = program.start(data, start, len(data), 0, run) if run.limit >= 0 else None
        except Halt:
            matched = None
        return matched, matched[1] if matched and matched[1] > run.reach else run.reach

    def compiled_input(self, data: Data, target: Target, work: int) -> CompiledInput | None:
        """Help for a machine that has `work` items of input before it, once machines have done enough to pay for it."""
        self.interpreted += work
        if self.interpreted < WORK_BEFORE_COMPILING:
            return None
        program = self.usable_program(target._replace(open_ended=True, resumable=True))
        return CompiledInput(program, data) if program else None

    def parse(self, data: Data, start: int, whole: bool, filename: str | None, state: Any, max_depth: int) -> Any:
        """The value and the end of a match from `start`, of the `whole` input or of a prefix."""
        if type(data) is str:
            target = _ASCII if data.isascii() else _UNICODE
        elif type(data) is bytes:
            target = _BYTES
        else:
            data = as_input(data, in_place=True)
            target = target_of(data, inspect_items=whole)
        if start and not 0 <= operator.index(start) <= len(data):
            raise ValueError(f"start must be between 0 and {len(data)}, the length of the input, not {start}")
        context = NO_CONTEXT if state is None else Context(state, {})
        result, reach = self.try_compiled(data, target, start, context, max_depth)
        if result and (not whole or result[1] == len(data)):
            return result
        del result
        return self.interpret(data, start, whole, filename, context, max_depth, reach, target)

    @on_a_fresh_block
    def interpret(
        self,
        data: Data,
        start: int,
        whole: bool,
        filename: str | None,
        context: Context,
        max_depth: int,
        reach: int = 0,
        target: Target | None = None,
    ) -> tuple[Any, int]:
        """The same on the machine, which can explain a failure. That is likely to lie near `reach`."""
        node, fence = to_the_end(self.node) if whole else self.node, reach - MARGIN
        compiled = self.compiled_input(data, target, fence - start) if target and fence > start else None
        while True:
            machine = (MixedMachine if compiled else OBSERVER.get() or Machine)(data, context, max_depth)
            machine.position = start
            if isinstance(machine, MixedMachine):
                machine.compiled, machine.fence = compiled, fence
            if machine.run(node):
                return machine.value, machine.position
            if not compiled or machine.furthest > fence or fence < start:
                break
            fence = machine.furthest - 1  # the furthest failure may be one that compiled code passed over
        error = self.explain(machine, filename)
        del machine, compiled  # the traceback would keep them, with their memos, for as long as the error is kept
        raise error

    def explain(self, machine: Machine, filename: str | None) -> ParseError:
        from combi.engine.explain import explain  # only a failure needs these, and they slow `import combi`
        from combi.engine.places import places_in

        data = machine.data
        if isinstance(data, BUFFERS):
            data = bytes(data[: max(machine.furthest, machine.position) + _SHOWN_OF_A_BUFFER])
        return explain(machine, self.lexemes(places_in(data, filename), machine.context))

    def lexemes(self, places: Places, context: Context) -> Lexemes:
        from combi.engine.lexemes import Lexemes

        return Lexemes(self.scanner, places, target_of(places.items, inspect_items=False), context)

    @cached_property
    def scanner(self) -> Scanner:
        from combi.engine.lexemes import Scanner

        return Scanner(self.node)


def to_the_end(node: Node) -> Node:
    return Sequence((node, End()), keep=0)


def as_input(data: Any, *, in_place: bool = False) -> Data:
    """`data` as a str, a bytes or another sequence that can be sliced. A buffer is copied, unless `in_place`."""
    if isinstance(data, str | bytes | list | tuple):
        return data
    if isinstance(data, memoryview) and (data.format != "B" or data.ndim != 1 or not data.c_contiguous):
        data = data.cast("B") if data.c_contiguous and data.nbytes else bytes(data)
    if isinstance(data, BINARY):
        return data if in_place else bytes(data)
    if isinstance(data, Source):
        raise TypeError("cannot parse a Source: pass source.text, and filename=source.filename")
    if hasattr(data, "read"):
        raise TypeError("cannot parse a file object: pass file.read(), or use parser.stream(file)")
    if isinstance(data, Mapping | AbstractSet) or not (isinstance(data, Iterable) or hasattr(data, "__getitem__")):
        raise TypeError(f"the input must be a str, bytes or a sequence of items, not {type(data).__name__!r}")
    try:
        len(data[:0])
    except (TypeError, LookupError):
        return list(data)
    return data


def target_of(data: Data, *, inspect_items: bool = True) -> Target:
    return Target(kind_of(data, inspect_items=inspect_items), ascii=isinstance(data, str) and data.isascii())
