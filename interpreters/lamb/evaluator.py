"""Runs LAMB trees, and carries values between LAMB and Python."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from traceback import walk_tb
from typing import Any, TypeVar

from combi import ParseError, Parser, Source
from combi.cli import report, write_output
from interpreters.lamb import hints, syntax
from interpreters.lamb.compiler import Compiler
from interpreters.lamb.data import Node
from interpreters.lamb.limits import MAX_STEPS, Halt, Meter, deep_stack, too_much
from interpreters.lamb.operators import BUILT_IN, charge_for_text, items_of
from interpreters.lamb.output import ValueWriter
from interpreters.lamb.patterns import variables
from interpreters.lamb.provenance import Provenance
from interpreters.lamb.tracing import TracingCompiler
from interpreters.lamb.tree import Define, Let, Span, Tree, Tuple
from interpreters.lamb.values import NIL, Branch, Cons, Function, Lazy, Value, finish, force, is_undefined, linked

T = TypeVar("T")
Specials = Mapping[str, Callable[[Any], Any]]


def evaluate(
    text: str, *, specials: Specials | None = None, max_steps: int = MAX_STEPS, filename: str | None = None
) -> Any:
    """The value of a LAMB program, in Python's types: `?` is None, and a function is a callable of one argument.

    `SPECIAL "name"` is `specials["name"]`. Every error of the program is a `ParseError`.

    >>> evaluate('<SPECIAL "upper" "lamb", (1 DIV 0, TT)>', specials={"upper": str.upper})
    ['LAMB', (None, True)]
    """
    source = Source(text, filename)
    return Session(specials, max_steps).evaluate(parse(syntax.program, source), source)


def parse(parser: Parser[T], source: Source) -> T:
    """Parse an expression of LAMB or SCRIPT, with a hint on an error that has a likely cause."""
    try:
        return parser.parse(source.text, filename=source.filename, max_depth=syntax.MAX_DEPTH)
    except ParseError as error:
        hints.add_to(error, source.text)
        raise


class Session:
    """Evaluates trees, each with a fresh allowance of steps, under the definitions made so far.

    With `why`, `show` and `print` say on standard error where each `?` in their value arose.
    """

    def __init__(self, specials: Specials | None = None, max_steps: int = MAX_STEPS, why: bool = False) -> None:
        self._meter = Meter(max_steps)
        self._specials = BUILT_IN | {name: self._from_python(special) for name, special in (specials or {}).items()}
        self.names: dict[str, Lazy] = {}
        self._running = False
        self._provenance = Provenance() if why else None
        # What a program prints on the way belongs before its value, so then the value must wait until it is whole.
        self._may_print = bool(specials)

    def evaluate(self, tree: Tree, source: Source | None = None) -> Any:
        place = _place(tree, source)
        return self._guarded(lambda: self._to_python(self._compile(tree, source)(), place), place)

    def show(self, tree: Tree, source: Source | None = None) -> str:
        place = _place(tree, source)
        with self._writer(place) as writer:
            self._guarded(lambda: writer.write(self._compile(tree, source)()), place)
            return writer.take()

    def is_function(self, tree: Tree) -> bool:
        return self._guarded(lambda: type(self._compile(tree, None)()) is Function, tree.span)

    def print(self, tree: Tree, source: Source | None = None, prefix: str = "") -> None:
        """Print `prefix` and the value on a line. The items of a list appear as they are computed."""
        place, line = _place(tree, source), _Line(prefix)
        run = self._guarded(lambda: self._compile(tree, source), place)
        with self._writer(place, None if self._may_print else line.add) as writer:

            def work() -> None:
                self._meter.on_refuel = writer.flush
                writer.write(run())

            try:
                self._guarded(work, place)
            except (ParseError, KeyboardInterrupt):
                writer.flush()
                line.end("")
                raise
            line.end(writer.take())

    def define(self, group: Let | Define, source: Source | None = None) -> None:
        """Keep the bindings of `group` for the trees that follow."""
        names = [name for pattern, _ in group.bindings for name in variables(pattern)]
        place = group.bindings[0].pattern.span._replace(source=source) if group.bindings else group.span
        found = self._guarded(lambda: self._compile(replace(group, body=Tuple(tuple(names))), source)(), place)
        if is_undefined(found):
            raise place.error("the value does not match the pattern")
        self.names.update(zip([name.text for name in names], found, strict=True))

    def _compile(self, tree: Tree, source: Source | None) -> Callable[[], Value]:
        compiler = (
            TracingCompiler(source, self.names, self._specials, self._provenance, self._meter)
            if self._provenance
            else Compiler(source, self.names, self._specials)
        )
        code, namespace, main, inputs, uses_out = compiler.compile(tree)
        self._may_print |= uses_out
        namespace.update(meter=self._meter, OUT=_out)
        exec(compile(code, "<lamb>", "exec"), namespace)
        return lambda: finish(namespace[main](tuple(self.names[name] for name in inputs)))

    @contextmanager
    def _writer(self, place: Span, stream: Callable[[str], object] | None = None) -> Iterator[ValueWriter]:
        provenance = self._provenance
        try:
            yield ValueWriter(self._meter, stream, partial(provenance.record, place) if provenance else None)
        finally:
            for explanation in provenance.take_explanations() if provenance else []:
                report(explanation)

    def _guarded(self, work: Callable[[], T], place: Span) -> T:
        """Do `work` within the limits. An error points to the innermost code that was running, or else to `place`."""
        if self._running:  # a SPECIAL function is calling back
            return work()
        self._running = True
        self._meter.restart()
        try:
            with deep_stack(self._meter.limits.open_calls):
                return work()
        except (Halt, RecursionError) as halt:
            message = str(halt if isinstance(halt, Halt) else too_much("open calls"))
            for frame, _ in walk_tb(halt.__traceback__):
                if frame.f_code.co_filename == "<lamb>":
                    place = frame.f_globals["places"][frame.f_code.co_name] or place
        finally:
            self._running = False
        raise place.error(message)  # out here, so that it does not hold on to millions of frames

    def _to_python(self, value: Value, place: Span) -> Any:
        meter = self._meter
        if type(value) is Cons or value is NIL:
            items = items_of(meter, value)
            return None if items is None else [self._to_python(force(item), place) for item in items]
        if isinstance(value, tuple):
            meter.spend(len(value))
            return tuple([self._to_python(force(item), place) for item in value])
        if type(value) is Branch:
            return Node(value.label, self._to_python(value.children, place))
        if type(value) is Function:
            return lambda argument: self._guarded(
                lambda: self._to_python(finish(value(self._from_python(argument))), place), place
            )
        charge_for_text(meter, value)
        return None if is_undefined(value) else value

    def _from_python(self, value: Any) -> Value:
        match value:
            case None | bool():
                return value
            case int():
                return int(value)
            case str():
                return str.__str__(value)
            case list():
                return linked([self._from_python(item) for item in value])
            case tuple():
                return tuple([self._from_python(item) for item in value])
            case Node(label, children):
                return Branch(label, self._from_python(tuple(children)))
            case _ if callable(value):
                return Function(self._call_python, (value,))
        raise TypeError(f"LAMB has no value like {value!r:.60}")

    def _call_python(self, captured: tuple[Callable[[Any], Any]], argument: Lazy) -> Value:
        return self._from_python(captured[0](self._to_python(force(argument), Span(0, 0))))


class _Line:
    """A line of standard output that is written in pieces, or not at all if they are all empty."""

    def __init__(self, prefix: str) -> None:
        self._prefix, self._begun = prefix, False

    def add(self, text: str) -> None:
        if text:
            write_output("-", text if self._begun else self._prefix + text)
            self._begun = True

    def end(self, text: str) -> None:
        if text or self._begun:
            self.add(text + "\n")


def _out(meter: Meter, value: Value) -> Value:
    writer = ValueWriter(meter)
    writer.write(value)
    write_output("-", writer.take() + "\n")
    return value


def _place(tree: Tree, source: Source | None) -> Span:
    return tree.span._replace(source=tree.span.source or source)
