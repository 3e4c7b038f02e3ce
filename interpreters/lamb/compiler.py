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
from interpreters.lamb import hints, values
from interpreters.lamb.operators import LAZY_ON_THE_RIGHT, OPERATORS, characters_of, items_of, split_list
from interpreters.lamb.patterns import (
    NO_FIXED_SIDE,
    cut,
    division,
    is_strict,
    matches_anything,
    plain_group,
    unseen_rest,
    variables,
)
from interpreters.lamb.tree import (
    AnyFunction,
    Apply,
    Binary,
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
    "split_list": split_list,
}
_INLINE = {"PLUS": "+", "MINUS": "-", "LS": "<", "LE": "<=", "GR": ">", "GE": ">="}
_TYPE_MATCHED = {"NUMBER": "int", "QUOTE": "str", "TRUTH": "bool"}
_DEEPEST_INDENT = 50  # Python allows 100
_NO_FUNCTION = "{} is applied to an argument, but is no function"
_NO_MATCH = "{} does not match this pattern"


class Compiled(NamedTuple):
    """After `exec(source, namespace)`, the program is `namespace[main]`, called with the values of `inputs`."""

    source: str
    namespace: dict[str, Any]
    main: str
    inputs: list[str]
    uses_out: bool


class Compiler(Writer):
    """`source` is that of spans with none. The namespace's `places` says where each function was written."""

    # Whether code may yield `?` without going through `undefined` or `operation`.
    has_fast_paths = True

    def __init__(self, source: Source | None, known: Collection[str], specials: Mapping[str, Any]) -> None:
        super().__init__(_RUNTIME)
        self.source, self.known, self.specials = source, known, specials
        self.inputs: dict[str, str] = {}
        self.scope: defaultdict[str, list[str]] = defaultdict(list)
        self.open_lets: list[Let] = []  # those whose bindings are being compiled
        self.uses_out = False

    def compile(self, tree: Tree) -> Compiled:
        main, captured = self.outline(tree)
        inputs = [self.inputs[variable] for variable in captured]
        return Compiled("\n".join(self.finished), self.namespace, main, inputs, self.uses_out)

    def undefined(self, tree: Tree, reason: str, *operands: str, part: str = "None") -> str:
        """Code for the `?` that `tree` yields. The `{}` in `reason` stands for the operands."""
        return "None"

    def operation(self, tree: Unary | Binary, *operands: str) -> str:
        return f"{tree.operator}(meter, {', '.join(operands)})"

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
        return tree.span._replace(source=tree.span.source or self.source).error(message, notes)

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
                raise self.error(name, f"unknown name '{name.text}'", self.notes_on_unknown(name))
            self.scope[name.text].append(self.new_name())
            self.inputs[self.scope[name.text][0]] = name.text
        return self.use(self.scope[name.text][-1])

    def notes_on_unknown(self, name: Name) -> list[str]:
        if any(name in variables(pattern) for let in self.open_lets for pattern, _ in let.bindings):
            return ["a LET's names are known only after its IN: for recursion, write DEF, and WITH for ALSO"]
        return hints.for_unknown_name(name.text, [*self.known, *(other for other, held in self.scope.items() if held)])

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
            case Apply(Name() as function, Name() | Constant() | Tuple() as argument) if self.has_fast_paths:
                return self.assign(f"Thunk(tail_call, ({self.delay(function)}, {self.delay(argument)}))")
            case Binary("PLUS" | "MINUS", Name() as left, Name() | Constant(int()) as right) if self.has_fast_paths:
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
                self.uses_out |= operator == "OUT"
                return self.assign(self.operation(tree, self.evaluate(operand)))
            case Binary("PRE", head, tail):
                return self.assign(f"Cons({self.delay(head)}, {self.delay(tail)})")
            case Binary(operator, left, Constant(int(number))) if (
                operator in _INLINE and type(number) is int and self.has_fast_paths
            ):
                first = self.evaluate(left)
                return self.assign(
                    f"{first} {_INLINE[operator]} {self.constant(number)} if type({first}) is int else None"
                    if isinstance(left, Name)
                    else f"{operator}(meter, {first}, {self.constant(number)})"
                )
            case Binary(operator, left, right) if operator in OPERATORS:
                first = self.evaluate(left)
                second = self.delay(right) if operator in LAZY_ON_THE_RIGHT else self.evaluate(right)
                return self.assign(self.operation(tree, first, second))
            case Apply(function, argument):
                callee, given = self.held(self.evaluate(function)), self.argument(argument)
                otherwise = self.undefined(tree, _NO_FUNCTION, callee)
                result = self.assign(f"{callee}({given}) if type({callee}) is Function else {otherwise}")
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
                otherwise = self.undefined(tree, _NO_FUNCTION, callee)
                self.emit(f"return [{callee}, {given}] if type({callee}) is Function else {otherwise}")
            case Unary("VAL", operand):
                self.return_(operand)
            case Conditional(test, if_true, if_false):
                answer = self.held(self.evaluate(test))
                with self.under(f"if {answer} is True:"):
                    self.return_(if_true)
                otherwise = self.undefined(test, "this test is {}, which is no truth value", answer)
                self.emit(f"if {answer} is not False: return {otherwise}")
                self.return_(if_false)
            case Binary("AND" | "OR" as operator, left, right):
                first = self.held(self.evaluate(left))
                self.emit(f"if {first} is not {operator == 'AND'}: return {self.truth_value(tree, first)}")
                self.emit(f"return {self.truth_value(tree, self.evaluate(right))}")
            case Let(bindings, body):
                self.open_lets.append(tree)
                subjects = [self.held(self.argument(value)) for _, value in bindings]
                self.open_lets.pop()
                self.return_if_matched([pattern for pattern, _ in bindings], subjects, body)
            case Define() | FixedPoint():
                self.return_group(tree)
            case Case(subject, arms):
                self.return_first_match(tree, self.subject(subject, arms[0].pattern))
            case _:
                self.emit(f"return {self.evaluate(tree)}")

    def truth_value(self, tree: Binary, operand: str) -> str:
        otherwise = self.undefined(tree, f"{tree.operator} is not defined for {{}}", operand)
        return f"{operand} if type({operand}) is bool else {otherwise}"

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
            self.match(pattern, subject, names, f"return {self.undefined(pattern, _NO_MATCH, subject, part='{}')}")
        with self.bound(names):
            self.return_(body)

    def return_first_match(self, case: Case, subject: str) -> None:
        for pattern, body in case.arms:
            names: dict[str, str] = {}
            with self.under(f"if {self.attempt(pattern, subject, names)}:"), self.bound(names):
                self.return_(body)
        # A CASE with no place stands for a pattern in a definition.
        blamed, reason = (case, "no arm of this CASE matches {}") if self.place(case) else (pattern, _NO_MATCH)
        self.emit(f"return {self.undefined(blamed, reason, subject)}")

    def attempt(self, pattern: Tree, subject: str, names: dict[str, str]) -> str:
        """Gives a variable that says whether the pattern matched."""
        matched = self.assign("False")
        with self.under("while True:"):
            self.match(pattern, subject, names, "break")
            self.emit(f"{matched} = True", "break")
        return matched

    def match(self, pattern: Tree, subject: str, names: dict[str, str], on_mismatch: str) -> None:
        """Write the tests of a pattern, and add the variable of each of its names to `names`.

        `on_mismatch` is a statement, in which `{}` stands for the part that does not match.
        """
        if isinstance(pattern, Name):
            names[pattern.text] = subject
        if matches_anything(pattern):
            return
        condition, parts = self.take_apart(pattern, self.forced(subject))
        self.emit(f"if not ({condition}): {on_mismatch.format(subject)}")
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
                return _sliced(pattern, value, "tuple", *cut(left, right))
            case Binary("CAT", left, right):
                if not (where := division(left, right)):
                    raise self.error(pattern, NO_FIXED_SIDE)
                kind, size, from_end = where
                if kind != "list":
                    return _sliced(pattern, value, "tuple" if kind == "tuple" else "str", size, from_end)
                sides = self.assign(f"split_list(meter, {value}, {size}, {from_end})")
                return sides, [(left, f"{sides}[0]"), (right, f"{sides}[1]")]
        raise AssertionError(f"{type(pattern).__name__} is no pattern")


def _sliced(pattern: Binary, value: str, kind: str, size: int, from_end: bool) -> tuple[str, list[tuple[Tree, str]]]:
    index = f"len({value}) - {size}" if from_end else size
    sides = [(pattern.left, f"{value}[:{index}]"), (pattern.right, f"{value}[{index}:]")]
    return f"isinstance({value}, {kind}) and len({value}) >= {size}", sides
