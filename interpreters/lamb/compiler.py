"""Compiles a LAMB tree to Python source.

Every function and every delayed expression becomes a Python function of its own, at the top level, which receives
the values that it uses as a tuple. So no program nests too deeply for Python, and nothing keeps more alive than it
needs. An expression is compiled in one of three ways: `delay` it, `evaluate` it, or `return_` it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from combi import ParseError, Source
from interpreters.lamb import values
from interpreters.lamb.operators import LAZY_ON_THE_RIGHT, OPERATORS, characters_of, items_of
from interpreters.lamb.patterns import cut, is_strict, matches_anything, plain_group, unseen_rest, variables
from interpreters.lamb.spelling import hints
from interpreters.lamb.tree import (
    AnyFunction,
    Apply,
    Binary,
    Binding,
    Case,
    Conditional,
    Constant,
    Define,
    FixedPoint,
    Is,
    Lambda,
    Let,
    List,
    Name,
    Span,
    Special,
    Tree,
    Tuple,
    Unary,
)
from interpreters.lamb.writer import Writer, packed

_RUNTIME = {
    **OPERATORS,
    **{name: getattr(values, name) for name in ["Branch", "Cons", "Function", "NIL", "Thunk"]},
    **{function.__name__: function for function in [values.finish, values.force, values.linked, values.tail_call]},
    "characters_of": characters_of,
    "items_of": items_of,
}
_INLINE = {"PLUS": "+", "MINUS": "-", "LS": "<", "LE": "<=", "GR": ">", "GE": ">="}
_TYPE_MATCHED = {"NUMBER": "int", "QUOTE": "str", "TRUTH": "bool"}
_DEEPEST_INDENT = 50  # Python allows 100


class Compiled(NamedTuple):
    """After `exec(source, namespace)`, the program is `namespace[main]`, called with the values of `inputs`."""

    source: str
    namespace: dict[str, Any]
    main: str
    inputs: list[str]


def compile_tree(tree: Tree, source: Source | None, known: Collection[str], specials: Mapping[str, Any]) -> Compiled:
    """`source` is that of spans with none. The namespace's `places` says where each function was written."""
    compiler = _Compiler(source, known, specials)
    main, captured = compiler.outline(tree)
    inputs = [compiler.inputs[variable] for variable in captured]
    return Compiled("\n".join(compiler.finished), compiler.namespace, main, inputs)


class _Compiler(Writer):
    def __init__(self, source: Source | None, known: Collection[str], specials: Mapping[str, Any]) -> None:
        super().__init__(_RUNTIME)
        self.source, self.known, self.specials = source, known, specials
        self.inputs: dict[str, str] = {}
        self.scope: defaultdict[str, list[str]] = defaultdict(list)

    def outline(self, tree: Tree) -> tuple[str, list[str]]:
        return self.write_function(lambda: self.return_(tree), self.place(tree), "")

    def call_outlined(self, tree: Tree) -> str:
        code, captured = self.outline(tree)
        return f"{code}({packed(captured)})"

    def thunk(self, tree: Tree) -> str:
        code, captured = self.outline(tree)
        return f"Thunk({code}, {packed(captured)})"

    def forced(self, variable: str) -> str:
        self.emit(
            f"if type({variable}) is Thunk: {variable} = force({variable}) if {variable}.code else {variable}.value"
        )
        return variable

    # Names

    def place(self, tree: Tree) -> Span | None:
        start, end, source = tree.span
        return Span(start, end, source or self.source) if end and (source or self.source) else None

    def error(self, tree: Tree, message: str, notes: Iterable[str] = ()) -> ParseError:
        start, end, source = tree.span
        return (source or self.source or Source("")).error(message, start, end, notes=notes)

    @contextmanager
    def bound(self, names: Mapping[str, str]) -> Iterator[None]:
        for name, variable in names.items():
            self.scope[name].append(variable)
        yield
        for name in names:
            self.scope[name].pop()

    def look_up(self, name: Name) -> str:
        if not self.scope[name.text]:
            if name.text not in self.known:
                visible = [*self.known, *(other for other, held in self.scope.items() if held)]
                raise self.error(name, f"unknown name '{name.text}'", hints(name.text, visible))
            self.scope[name.text].append(self.new_name())
            self.inputs[self.scope[name.text][0]] = name.text
        return self.use(self.scope[name.text][-1])

    def require_distinct(self, patterns: Iterable[Tree]) -> None:
        seen = set()
        for name in [name for pattern in patterns for name in variables(pattern)]:
            if name.text in seen:
                raise self.error(name, f"'{name.text}' is bound twice")
            seen.add(name.text)

    # Expressions. `delay` and `evaluate` give a variable or a constant, which may be used any number of times.

    def delay(self, tree: Tree) -> str:
        match tree:
            case Name():
                return self.look_up(tree)
            case Constant() | Special() | Lambda() | List() | Tuple() | Binary("PRE"):
                return self.evaluate(tree)
            case Binary("NODE", Constant(str()), Tuple()):
                return self.evaluate(tree)
            case Apply(Name() as function, Name() | Constant() | Tuple() as argument):
                return self.assign(f"Thunk(tail_call, ({self.delay(function)}, {self.delay(argument)}))")
            case Binary("PLUS" | "MINUS", Name() as left, Name() | Constant(int()) as right):
                # Adding numbers that are at hand costs less than putting it off, and nothing can tell the difference.
                first, second = self.delay(left), self.delay(right)
                at_hand = f"type({first}) is type({second}) is int"
                total = f"{tree.operator}(meter, {first}, {second})"
                if isinstance(right, Constant):
                    total = f"{first} {_INLINE[tree.operator]} {second}"
                return self.assign(f"{total} if {at_hand} else {self.thunk(tree)}")
        return self.assign(self.thunk(tree))

    def argument(self, tree: Tree) -> str:
        return self.evaluate(tree) if is_strict(tree) else self.delay(tree)

    def evaluate(self, tree: Tree) -> str:
        match tree:
            case Constant(value):
                return self.constant(value)
            case Name():
                return self.forced(self.look_up(tree))
            case Special(name):
                if name not in self.specials:
                    raise self.error(tree, f"no SPECIAL function '{name}' was supplied")
                return self.constant(self.specials[name])
            case Tuple(items):
                return self.assign(packed([self.delay(item) for item in items]))
            case List(items):
                return self.assign(f"linked({packed([self.delay(item) for item in items])})") if items else "NIL"
            case Lambda():
                return self.function(tree)
            case Unary("VAL", operand):
                return self.evaluate(operand)
            case Unary(operator, operand):
                return self.assign(f"{operator}(meter, {self.evaluate(operand)})")
            case Binary("PRE", head, tail):
                return self.assign(f"Cons({self.delay(head)}, {self.delay(tail)})")
            case Binary(operator, left, Constant(int(number))) if operator in _INLINE and type(number) is int:
                first = self.evaluate(left)
                return self.assign(
                    f"{first} {_INLINE[operator]} {self.constant(number)} if type({first}) is int else None"
                    if isinstance(left, Name)
                    else f"{operator}(meter, {first}, {self.constant(number)})"
                )
            case Binary(operator, left, right) if operator in OPERATORS:
                first = self.evaluate(left)
                second = self.delay(right) if operator in LAZY_ON_THE_RIGHT else self.evaluate(right)
                return self.assign(f"{operator}(meter, {first}, {second})")
            case Apply(function, argument):
                callee, given = self.held(self.evaluate(function)), self.argument(argument)
                result = self.assign(f"{callee}({given}) if type({callee}) is Function else None")
                self.emit(f"while type({result}) is list: {result} = {result}[0]({result}[1])")
                return result
            case Is(subject, pattern):
                return self.attempt(pattern, self.subject(subject, pattern), {})
        return self.assign(f"finish({self.call_outlined(tree)})")

    def function(self, tree: Lambda) -> str:
        parameter = self.new_name()

        def write() -> None:
            self.emit("meter.fuel -= 1", "if meter.fuel < 0: meter.refuel()")
            self.return_if_matched([tree.pattern], [parameter], tree.body)

        code, captured = self.write_function(write, self.place(tree), parameter)
        return self.assign(f"Function({code}, {packed(captured)})")

    def return_(self, tree: Tree) -> None:
        match tree:
            case _ if self.block.indent > _DEEPEST_INDENT:
                self.emit(f"return {self.call_outlined(tree)}")
            case Apply(function, argument):
                callee, given = self.evaluate(function), self.argument(argument)
                self.emit(f"return [{callee}, {given}] if type({callee}) is Function else None")
            case Unary("VAL", operand):
                self.return_(operand)
            case Conditional(test, if_true, if_false):
                answer = self.held(self.evaluate(test))
                with self.under(f"if {answer} is True:"):
                    self.return_(if_true)
                self.emit(f"if {answer} is not False: return None")
                self.return_(if_false)
            case Binary("AND" | "OR" as operator, left, right):
                first = self.held(self.evaluate(left))
                self.emit(f"if {first} is not {operator == 'AND'}: return {first} if type({first}) is bool else None")
                second = self.evaluate(right)
                self.emit(f"return {second} if type({second}) is bool else None")
            case Let(bindings, body):
                subjects = [self.held(self.argument(value)) for _, value in bindings]
                self.return_if_matched([pattern for pattern, _ in bindings], subjects, body)
            case Define() | FixedPoint():
                self.return_group(tree)
            case Case(subject, arms):
                self.return_first_match(self.subject(subject, arms[0].pattern), arms)
            case _:
                self.emit(f"return {self.evaluate(tree)}")

    def return_group(self, group: Define | FixedPoint) -> None:
        self.require_distinct([p for p, _ in group.bindings] if isinstance(group, Define) else [group.pattern])
        bindings, body = plain_group(group)
        names = {variables(name)[0].text: self.variable() for name, _ in bindings}
        with self.bound(names):
            members = dict(zip(names.values(), [self.outline(value) for _, value in bindings], strict=True))
            self.emit(*[f"{variable} = Thunk({code}, ())" for variable, (code, _) in members.items()])
            self.emit(*[f"{variable}.value = {packed(captured)}" for variable, (_, captured) in members.items()])
            self.return_(body)

    # Patterns

    def subject(self, tree: Tree, first_pattern: Tree) -> str:
        return self.held(self.argument(tree) if matches_anything(first_pattern) else self.evaluate(tree))

    def return_if_matched(self, patterns: list[Tree], subjects: list[str], body: Tree) -> None:
        self.require_distinct(patterns)
        names: dict[str, str] = {}
        for pattern, subject in zip(patterns, subjects, strict=True):
            self.match(pattern, subject, names, "return None")
        with self.bound(names):
            self.return_(body)

    def return_first_match(self, subject: str, arms: tuple[Binding, ...]) -> None:
        for pattern, body in arms:
            names: dict[str, str] = {}
            with self.under(f"if {self.attempt(pattern, subject, names)}:"), self.bound(names):
                self.return_(body)
        self.emit("return None")

    def attempt(self, pattern: Tree, subject: str, names: dict[str, str]) -> str:
        """Gives a variable that says whether the pattern matched."""
        matched = self.assign("False")
        with self.under("while True:"):
            self.match(pattern, subject, names, "break")
            self.emit(f"{matched} = True", "break")
        return matched

    def match(self, pattern: Tree, subject: str, names: dict[str, str], on_mismatch: str) -> None:
        """Write the tests of a pattern, and add the variable of each of its names to `names`."""
        if isinstance(pattern, Name):
            names[pattern.text] = subject
        if matches_anything(pattern):
            return
        condition, parts = self.take_apart(pattern, self.forced(subject))
        self.emit(f"if not ({condition}): {on_mismatch}")
        for part, code in parts:
            if (rest := unseen_rest(pattern)) and part is rest:
                names[rest.text] = self.assign(code)
            elif not (isinstance(part, Constant) and part.value is None):
                self.match(part, self.assign(code), names, on_mismatch)

    def take_apart(self, pattern: Tree, value: str) -> tuple[str, list[tuple[Tree, str]]]:
        """The condition on the outside of a value, and each inner pattern with the code for its part."""
        match pattern:
            case Name(text):
                return f"type({value}) is Cons or {text.endswith('*')} and {value} is NIL", []
            case Constant(constant):
                return f"type({value}) is {type(constant).__name__} and {value} == {self.constant(constant)}", []
            case AnyFunction():
                return f"type({value}) is Function", []
            case Unary("VAL", inner):
                return "True", [(inner, value)]
            case Unary(operator, inner):
                return f"type({value}) is {_TYPE_MATCHED[operator]}", [(inner, f"characters_of(meter, {value})")]
            case Tuple(items):
                fields = [(item, f"{value}[{index}]") for index, item in enumerate(items)]
                return f"isinstance({value}, tuple) and len({value}) == {len(items)}", fields
            case List([]):
                return f"{value} is NIL", []
            case List(items):
                rest: Tree = List(())
                for item in reversed(items):
                    rest = Binary("PRE", item, rest)
                return self.take_apart(rest, value)
            case Binary("PRE", head, tail):
                return f"type({value}) is Cons", [(head, f"{value}.head"), (tail, f"{value}.tail")]
            case Binary("NODE", label, children):
                return f"type({value}) is Branch", [(label, f"{value}.label"), (children, f"{value}.children")]
            case Binary("AUG", front, last):
                cells = self.assign(f"items_of(meter, {value})")
                return cells, [(front, f"linked({cells}[:-1])"), (last, f"{cells}[-1]")]
            case Binary("EXT", left, right):
                size, from_end = cut(left, right)
                index = f"len({value}) - {size}" if from_end else size
                halves = [(left, f"{value}[:{index}]"), (right, f"{value}[{index}:]")]
                return f"isinstance({value}, tuple) and len({value}) >= {size}", halves
        raise AssertionError(f"{type(pattern).__name__} is no pattern")
