"""Runs LAMB trees, and carries values between LAMB and Python."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from traceback import walk_tb
from typing import Any, TypeVar

from toolz import pipe

from combi import ParseError, Source
from combi.cli import write_output
from interpreters.lamb import syntax
from interpreters.lamb.compiler import compile_tree
from interpreters.lamb.data import Node, show
from interpreters.lamb.limits import MAX_STEPS, Halt, Meter, deep_stack, too_much
from interpreters.lamb.operators import BUILT_IN, charge_for_product, items_of
from interpreters.lamb.patterns import variables
from interpreters.lamb.tree import Define, Let, Span, Tree, Tuple
from interpreters.lamb.values import NIL, Branch, Cons, Function, Lazy, Value, finish, force, linked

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
    session = Session(specials, max_steps)
    return pipe(
        text,
        partial(syntax.program.parse, filename=filename, max_depth=syntax.MAX_DEPTH),
        partial(session.evaluate, source=Source(text, filename)),
    )


class Session:
    """Evaluates trees, each with a fresh allowance of steps, under the definitions made so far."""

    def __init__(self, specials: Specials | None = None, max_steps: int = MAX_STEPS) -> None:
        self._meter = Meter(max_steps)
        self._specials = BUILT_IN | {name: self._from_python(special) for name, special in (specials or {}).items()}
        self._names: dict[str, Lazy] = {}
        self._running = False

    def evaluate(self, tree: Tree, source: Source | None = None) -> Any:
        place = tree.span._replace(source=tree.span.source or source)
        return self._guarded(lambda: self._to_python(self._run(tree, source), place), place)

    def define(self, group: Let | Define, source: Source | None = None) -> None:
        """Keep the bindings of `group` for the trees that follow."""
        names = [name for pattern, _ in group.bindings for name in variables(pattern)]
        place = group.bindings[0].pattern.span._replace(source=source) if group.bindings else group.span
        found = self._guarded(lambda: self._run(replace(group, body=Tuple(tuple(names))), source), place)
        if found is None:
            raise _error("the value does not match the pattern", place)
        self._names.update(zip([name.text for name in names], found, strict=True))

    def _run(self, tree: Tree, source: Source | None) -> Value:
        code, namespace, main, inputs = compile_tree(tree, source, self._names, self._specials)
        place = tree.span._replace(source=source)
        namespace.update(meter=self._meter, OUT=lambda _, value: self._print(value, place))
        exec(compile(code, "<lamb>", "exec"), namespace)
        return finish(namespace[main](tuple(self._names[name] for name in inputs)))

    def _print(self, value: Value, place: Span) -> Value:
        write_output("-", show(self._to_python(value, place)) + "\n")
        return value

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
        raise _error(message, place)  # out here, so that it does not hold on to millions of frames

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
        if type(value) is int:
            charge_for_product(meter, value, value)
        elif type(value) is str:
            meter.spend(len(value) >> 3)
        return value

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


def _error(message: str, place: Span) -> ParseError:
    return (place.source or Source("")).error(message, place.start, place.end)
