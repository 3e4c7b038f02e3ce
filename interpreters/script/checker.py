"""Checks expressions and definitions, and translates them to LAMB in the same walk.

The domain that is expected goes down into an expression as far as it can, so that an error points at the part that is
wrong; the domain that was found comes back up. After an error it is `ANY`, so that one mistake is reported once.
"""

from collections.abc import Callable
from dataclasses import replace

from interpreters.lamb.patterns import matches_anything, selectors, width
from interpreters.lamb.tree import (
    UNDEFINED,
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
    List,
    Name,
    Span,
    Special,
    Tree,
    Tuple,
    Unary,
    node,
)
from interpreters.script import objects, overloads, prelude
from interpreters.script.context import Symbol
from interpreters.script.domains import (
    ANY,
    NOTHING,
    Arrow,
    Domain,
    Fields,
    ListOf,
    N,
    Named,
    T,
    arrow_of,
    describe,
    fits,
    is_open,
    item_of,
    members,
    misfit,
    the,
    those,
    union,
    unnamed,
)
from interpreters.script.operators import CHANGEABLE, FUNCTION, LIST, check_binary, check_unary
from interpreters.script.patterns import bind, constant, pattern_names
from interpreters.script.phrases import children_of, lone_list, node_domain
from interpreters.script.scope import Expected, Scope
from interpreters.script.tree import Comprehension, Definition, Generator, Local, Phrase, Range, Select, Update

Checked = tuple[Tree, Domain]
ANYTHING = Expected()


def check(tree: Tree, scope: Scope, expected: Expected = ANYTHING) -> Checked:
    """The translation of an expression, and its domain."""
    match tree:
        case Conditional(test, if_true, if_false):
            question = translate(test, scope, Expected(T))
            (first, one), (second, other) = check(if_true, scope, expected), check(if_false, scope, expected)
            return scope.placed(Conditional(question, first, second), tree), union([one, other])
        case Case(subject, arms):
            translation, domain = check(subject, scope)
            by_size = len({width(pattern) for pattern, _ in arms} - {None}) > 1
            tests = [bind(pattern, domain, scope, testing=True, by_size=by_size) for pattern, _ in arms]
            values = [
                check(arm.value, scope.with_variables(test.variables), expected)
                for arm, test in zip(arms, tests, strict=True)
            ]
            choices = tuple([Binding(test.pattern, value) for test, (value, _) in zip(tests, values, strict=True)])
            case = scope.placed(Case(translation, choices, scope.context.alias), tree)
            return case, union([domain for _, domain in values])
        case Local(definitions, body):
            group = Group(replace(scope, values=scope.values.new_child()), top_level=False)
            for definition in definitions:
                group.add(definition)
            translation, domain = check(body, group.scope, expected)
            return Define(tuple(group.finish()), translation), domain
        case Unary("VAL" | "OUT" as operator, operand):
            translation, domain = check(operand, scope, expected)
            return Unary(operator, translation), domain
    translation, domain = _infer(tree, scope, expected)
    return conform(tree, (scope.placed(translation, tree), domain), scope, expected)


def translate(tree: Tree, scope: Scope, expected: Expected = ANYTHING) -> Tree:
    translation, _ = check(tree, scope, expected)
    return translation


def conform(written: Tree, checked: Checked, scope: Scope, expected: Expected) -> Checked:
    translation, domain = checked
    if expected.domain is ANY:
        return checked
    if not fits(domain, expected.domain):
        if not (written.parenthesized and fits(unnamed([domain]), expected.domain)):
            scope.report(written, misfit(domain, expected.domain), expected.reason)
            return translation, ANY
        translation, domain = Tuple((translation,)), unnamed([domain])
    if isinstance(translation, Unary) and translation.operator == "VAL":  # it must stay on the outside to force
        translation, domain = objects.marked(translation.operand, domain, expected.domain, scope.context)
        return Unary("VAL", translation), domain
    return objects.marked(translation, domain, expected.domain, scope.context)


def _infer(tree: Tree, scope: Scope, expected: Expected) -> Checked:
    context = scope.context

    def check_here(part: Tree, wanted: Expected) -> Checked:
        return check(part, scope, wanted)

    match tree:
        case Constant(None):
            return UNDEFINED, NOTHING
        case Constant(value):
            return constant(value, expected.domain)
        case Name() | Apply():
            return _call(tree, scope)
        case Special(name):
            if name not in context.specials:
                scope.report(tree, f"no SPECIAL function '{name}' was supplied")
            return tree, Arrow(ANY, ANY)
        case List(items):
            if not items and all(isinstance(goal, ListOf) and goal.mark == "+" for goal in members(expected.domain)):
                scope.report(tree, f"expected {describe(expected.domain)}, but this list is empty", expected.reason)
            parts = [check(item, scope, expected.part(item_of(expected.domain))) for item in items]
            return List(tuple([part for part, _ in parts])), ListOf(union([domain for _, domain in parts]))
        case Tuple(items):
            goal = the(Fields, expected.domain)
            wanted = (goal.items if goal and len(goal.items) <= len(items) else []) + [ANY] * len(items)
            parts = [check(item, scope, expected.part(field)) for item, field in zip(items, wanted, strict=False)]
            return Tuple(tuple([part for part, _ in parts])), unnamed([domain for _, domain in parts])
        case Unary():
            return check_unary(tree, check_here)
        case Binary():
            return check_binary(tree, expected, check_here)
        case Is(subject, pattern):
            translation, domain = check(subject, scope)
            return Is(translation, bind(pattern, domain, scope, testing=True, by_size=True).pattern), T
        case Lambda(pattern, body):
            arrow = arrow_of(expected.domain)
            bound = bind(pattern, arrow.parameter, scope)
            translation, result = check(body, scope.with_variables(bound.variables), expected.part(arrow.result))
            parameter = bound.domain if fits(arrow.parameter, bound.domain) else ANY
            return Lambda(bound.pattern, translation), Arrow(parameter, result)
        case FixedPoint(pattern, body):
            bound = bind(pattern, expected.domain, scope)
            translation, domain = check(body, scope.with_variables(bound.variables), expected.part(bound.domain))
            return FixedPoint(bound.pattern, translation), domain
        case Select(subject, member):
            translation, domain = check(subject, scope)
            return objects.select(translation, domain, member, scope)
        case Update():
            return _update(tree, scope, expected)
        case Range(first, last):
            ends = [translate(end, scope, Expected(N)) for end in (first, last)]
            return prelude.call(context, "range", *ends), ListOf(N)
        case Comprehension(item, generators):
            translation, domain = _comprehension(item, generators, scope, expected.part(item_of(expected.domain)))
            return translation, ListOf(domain)
        case Phrase():
            if whole := lone_list(tree, expected.domain, scope):
                return _call(whole, scope)
            parts = [check(child, scope) for child in children_of(tree)]
            found = node_domain(tree, [domain for _, domain in parts], expected.domain, scope, pattern=False)
            return (node(found.label, tuple([part for part, _ in parts])), found) if found else (UNDEFINED, ANY)
    raise AssertionError(f"{type(tree).__name__} is no expression")


def _call(tree: Tree, scope: Scope) -> Checked:
    """A name, or an application with all its arguments, which together may choose among overloaded functions."""
    arguments: list[Tree] = []
    while isinstance(tree, Apply):
        arguments.append(tree.argument)
        tree = tree.function
    arguments.reverse()
    already: list[Checked] = []
    if not isinstance(tree, Name):
        function, domain = check(tree, scope)
    elif not (symbols := scope.values.get(tree.text)):
        message = "THIS has a meaning only in a method" if tree.text == "THIS" else f"unknown name '{tree.text}'"
        scope.report(tree, message, *scope.hints_for_value(tree.text))
        function, domain = UNDEFINED, ANY
    elif len(symbols) == 1 or not all(symbol.arity for symbol in symbols):
        function, domain = scope.placed(Name(symbols[0].target), tree), symbols[0].checked().domain
    else:
        already = [check(argument, scope) for argument in arguments]
        function, domain = overloads.choose(tree, symbols, [domain for _, domain in already], scope)
        function = scope.placed(function, tree) if isinstance(function, Name) else function

    callee = f"'{tree.text}'" if isinstance(tree, Name) else "the function"
    for index, argument in enumerate(arguments):
        arrows = [Arrow(ANY, ANY)] if is_open(domain) else those(Arrow, domain)
        if not arrows:
            called = replace(tree, span=tree.span._replace(end=(arguments[index - 1] if index else tree).span.end))
            scope.report(called, misfit(domain, FUNCTION), "an argument follows it")
            arrows = [Arrow(ANY, ANY)]
        parameter = union([arrow.parameter for arrow in arrows])
        wanted = Expected(parameter, f"{callee} takes {describe(parameter)} here")
        given, _ = conform(argument, already[index], scope, wanted) if already else check(argument, scope, wanted)
        # A call of generated code gets its place only as a whole, which then answers for any `?` from inside.
        span = Span(tree.span.start, argument.span.end, scope.source) if function.span.source else function.span
        function, domain = Apply(function, given, span=span), union([arrow.result for arrow in arrows])
    return function, domain


def _update(tree: Update, scope: Scope, expected: Expected) -> Checked:
    translation, domain = check(tree.subject, scope, Expected(CHANGEABLE))
    # A domain that was only inferred grows to hold the new values.
    goal = domain if isinstance(domain, Named) else expected.domain
    old, function = the(Arrow, domain), the(Arrow, goal)
    key = old.parameter if old else N if fits(domain, LIST) and not fits(domain, FUNCTION) else ANY
    values = []
    for index, value in tree.changes:
        where = translate(index, scope, Expected(key))
        new, found = check(value, scope, expected.part(function.result if function else item_of(goal)))
        translation = prelude.call(scope.context, "update", translation, where, new)
        values.append(found)
    if isinstance(domain, Named) or len(members(domain)) > 1 or is_open(domain):
        return translation, domain
    return translation, Arrow(key, union([old.result, *values])) if old else ListOf(union([item_of(domain), *values]))


def _comprehension(item: Tree, generators: list[Generator], scope: Scope, expected: Expected) -> Checked:
    """The list, and the domain of its items."""
    (pattern, source, tests), *inner = generators
    items, domain = check(source, scope, Expected(LIST))
    bound = bind(pattern, item_of(domain), scope, testing=True)
    scope, context = scope.with_variables(bound.variables), scope.context
    questions = [translate(test, scope, Expected(T)) for test in tests]
    result, domain = _comprehension(item, inner, scope, expected) if inner else check(item, scope, expected)
    if not inner and not tests and matches_anything(bound.pattern):
        return prelude.call(context, "map", Lambda(bound.pattern, result), items), domain
    result = result if inner else List((result,))
    for question in reversed(questions):
        result = Conditional(question, result, List(()))
    each = Lambda(bound.pattern, result)
    if not matches_anything(bound.pattern):
        arms = Binding(bound.pattern, result), Binding(UNDEFINED, List(()))
        each = Lambda(Name(context.alias), Case(Name(context.alias), arms))
    return Unary("CONC", prelude.call(context, "map", each, items)), domain


class Group:
    """Definitions that see each other: those of a module, or of one LET. They go into the innermost part of `scope`."""

    def __init__(self, scope: Scope, top_level: bool) -> None:
        self.scope, self.top_level = scope, top_level
        self.defined: list[tuple[Name, Symbol]] = []
        self.imported: list[tuple[Name, Symbol]] = []
        self.methods: list[tuple[Name, Name, Symbol]] = []
        self._checks: list[Callable[[], object]] = []
        self._bindings: list[list[Binding]] = []

    def add(self, definition: Definition) -> None:
        bindings: list[Binding] = []
        self._bindings.append(bindings)
        name = definition.pattern
        if isinstance(name, Name):
            symbol = self._method(definition.owner, name) if definition.owner else self._symbol(name, plain=True)
            symbol.arity = len(definition.parameters)
            symbol.check = lambda: bindings.append(Binding(Name(symbol.target), self._value(definition, name, symbol)))
            self._checks.append(symbol.checked)
            return
        symbols = {each.text: self._symbol(each, plain=self.top_level) for each in pattern_names(name)}
        whole = Symbol("", check=lambda: bindings.extend(self._parts(definition, symbols)))
        for symbol in symbols.values():
            symbol.check = whole.checked
        self._checks.append(whole.checked)

    def finish(self) -> list[Binding]:
        """Check whatever has not been used yet, and give the bindings in the order of the definitions."""
        for run in self._checks:
            run()
        for name, symbol in self.defined + self.imported:
            namesakes = self.scope.values[name.text]
            if any(
                overloads.clash(symbol.checked(), other.checked()) for other in namesakes[: namesakes.index(symbol)]
            ):
                hint = "functions of one name must differ in their parameters' domains; CASE tells values apart"
                self.scope.report(name, f"'{name.text}' is defined twice", hint if symbol.arity else "")
        return [binding for bindings in self._bindings for binding in bindings]

    def _symbol(self, name: Name, plain: bool) -> Symbol:
        """A `plain` target has no list mark, which would make its binding in LAMB a pattern that must be matched."""
        context, namesakes = self.scope.context, self.scope.values.maps[0].setdefault(name.text, [])
        if namesakes or (plain and not matches_anything(name)):
            symbol = Symbol(context.fresh(name.text))
        else:
            symbol = Symbol(context.global_name(name.text) if self.top_level else name.text)
        namesakes.append(symbol)
        self.defined.append((name, symbol))
        return symbol

    def _method(self, owner: Name, name: Name) -> Symbol:
        symbol = Symbol(self.scope.context.fresh(f"{name.text}-of-{owner.text}"))
        if self.top_level:
            self.methods.append((owner, name, symbol))
        else:
            self.scope.report(owner, "a method is defined with DEF, not with LET")
        return symbol

    def _value(self, definition: Definition, name: Name, symbol: Symbol) -> Tree:
        scope, context = self.scope, self.scope.context
        own = None if definition.owner else scope.domain_of(name.text)
        if own and definition.parameters and name.text not in scope.declared and not the(Arrow, own.domain):
            own = None  # a function may share its name with a domain of other things
        if definition.owner:
            scope = scope.with_values({"THIS": [Symbol(context.this, scope.resolve(definition.owner))]})
        result, patterns = own or ANYTHING, []
        for parameter in definition.parameters:
            arrow = arrow_of(result.domain)
            if not fits(Arrow(ANY, ANY), result.domain):
                scope.report(parameter, f"expected {describe(result.domain)}, but here is a parameter", result.reason)
            bound = bind(parameter, arrow.parameter, scope)
            scope, result = scope.with_variables(bound.variables), result.part(arrow.result)
            patterns.append(bound.pattern)
            symbol.parameters.append(bound.domain)
        if definition.domain:
            stated = scope.resolve(definition.domain)
            if name.text in scope.declared and not fits(stated, result.domain):
                scope.report(definition.domain, misfit(stated, result.domain), result.reason)
            result = Expected(stated, f"'{name.text}' {'gives' if patterns else 'is in'} {describe(stated)}")

        def domain_with(final: Domain) -> Domain:
            for parameter in reversed(symbol.parameters):
                final = Arrow(parameter, final)
            return final

        symbol.domain = domain_with(result.domain)
        body, found = check(definition.body, scope, result)
        if result.domain is ANY:
            symbol.domain = domain_with(found)
        if not patterns and not definition.owner:
            body = objects.trimmed(body, result.domain, context)
        for pattern in reversed([Name(context.this)] * bool(definition.owner) + patterns):
            body = Lambda(pattern, body)
        return self._bindable(body, name)

    def _parts(self, definition: Definition, symbols: dict[str, Symbol]) -> list[Binding]:
        scope = self.scope
        stated = scope.resolve(definition.domain) if definition.domain else ANY
        body, found = check(definition.body, scope, Expected(stated))
        bound = bind(definition.pattern, found if stated is ANY else stated, scope)
        for name, domain in bound.variables.items():
            symbols[name].domain = domain
        body = self._bindable(objects.trimmed(body, stated, scope.context), definition.pattern)
        if not self.top_level:
            return [Binding(bound.pattern, body)]
        whole = Name(scope.context.fresh("whole"))
        parts = zip(bound.variables, selectors(bound.pattern, whole), strict=False)
        return [Binding(whole, body), *(Binding(Name(symbols[name].target), part.value) for name, part in parts)]

    def _bindable(self, value: Tree, written: Tree) -> Tree:
        # In a module nothing is evaluated before it is asked for, VAL or not.
        while self.top_level and isinstance(value, Unary) and value.operator == "VAL":
            value = value.operand
        return self.scope.placed(value, written)
