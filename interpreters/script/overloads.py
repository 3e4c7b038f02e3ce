"""Chooses among functions of one name: while checking if the arguments' domains settle it, and else when it runs."""

from functools import reduce

from interpreters.lamb.tree import (
    UNDEFINED,
    AnyFunction,
    Binary,
    Conditional,
    Constant,
    Is,
    Lambda,
    List,
    Name,
    Tree,
    Tuple,
    Unary,
    applied,
)
from interpreters.script.context import CompilationContext, Symbol
from interpreters.script.domains import (
    ANY,
    Arrow,
    Domain,
    Fields,
    ListOf,
    NodeOf,
    Quoted,
    describe,
    fits,
    members,
    the,
    union,
    within,
)
from interpreters.script.objects import domain_tag
from interpreters.script.patterns import CONVERTED
from interpreters.script.scope import Scope


def _narrower(first: Symbol, second: Symbol) -> bool:
    return all(map(within, first.parameters, second.parameters))


def clash(first: Symbol, second: Symbol) -> bool:
    """Whether no call could tell two definitions apart."""
    return not (first.arity and second.arity) or (_narrower(first, second) and _narrower(second, first))


def choose(name: Name, overloads: list[Symbol], arguments: list[Domain], scope: Scope) -> tuple[Tree, Domain]:
    """The function to call with arguments in these domains, and its domain."""
    overloads = [symbol.checked() for symbol in overloads]
    possible = [symbol for symbol in overloads if all(map(fits, arguments, symbol.parameters))]
    if not possible:
        given = ", ".join(describe(domain, quotations=False) for domain in arguments[: overloads[0].arity])
        notes = [f"there is one in {describe(symbol.domain)}" for symbol in overloads]
        scope.report(name, f"no definition of '{name.text}' takes {given}", *notes)
        return UNDEFINED, ANY
    # A tuple goes by the domain that it is known to be in, even if it has the fields of another, or may have more.
    for index, domain in enumerate(arguments):
        if _is_one_tuple(domain):
            takers = [each for each in possible if index >= each.arity or within(domain, each.parameters[index])]
            possible = takers or possible
    ranked = sorted(possible, key=lambda symbol: -sum(_narrower(symbol, other) for other in possible))
    sure = [s for s in ranked if len(arguments) >= s.arity and all(map(within, arguments, s.parameters))]
    if sure:
        ranked = ranked[: ranked.index(sure[0]) + 1]
    best = ranked[0]
    if len(ranked) == 1 or (len(arguments) >= best.arity and all(map(_is_one_tuple, arguments[: best.arity]))):
        return Name(best.target), best.domain
    return _dispatcher(ranked, scope.context), union([symbol.domain for symbol in ranked])


def _is_one_tuple(domain: Domain) -> bool:
    return len(members(domain)) == 1 and the(Fields, domain) is not None


def _dispatcher(ranked: list[Symbol], context: CompilationContext) -> Tree:
    arguments = [Name(context.fresh("argument")) for _ in range(min(symbol.arity for symbol in ranked))]
    body: Tree = UNDEFINED
    for symbol in reversed(ranked):
        tests = [
            _belongs(argument, domain, context) for argument, domain in zip(arguments, symbol.parameters, strict=False)
        ]
        body = Conditional(_joined("AND", tests), applied(Name(symbol.target), *arguments), body)
    for argument in reversed(arguments):
        body = Lambda(argument, body)
    return body


_TRUE = Constant(True)


def _joined(operator: str, tests: list[Tree]) -> Tree:
    if operator == "AND":
        tests = [test for test in tests if test is not _TRUE] or [_TRUE]
    return reduce(lambda left, right: Binary(operator, left, right), tests)


def _belongs(value: Tree, domain: Domain, context: CompilationContext, depth: int = 3) -> Tree:
    """A test of whether a value is in a domain. It looks a few levels in, and at only the first item of a list."""
    if depth == 0 or ANY in members(domain):
        return _TRUE
    return _joined("OR", [_belongs_to_member(value, member, context, depth - 1) for member in members(domain)])


def _belongs_to_member(value: Tree, domain: Domain, context: CompilationContext, depth: int) -> Tree:
    def part(tree: Tree, inner: Domain) -> Tree:
        test = _belongs(tree, inner, context, depth)
        return test if test is _TRUE else Binary("OR", test, Binary("EQ", tree, UNDEFINED))

    match domain:
        case Quoted(text):
            return Is(value, Constant(text))
        case Arrow():
            return Is(value, AnyFunction())
        case NodeOf(label):
            return Is(value, Binary("NODE", Constant(label), UNDEFINED))
        case ListOf(item):
            filled = _joined("AND", [Is(value, Binary("PRE", UNDEFINED, UNDEFINED)), part(Unary("HEAD", value), item)])
            return Binary("OR", Is(value, List(())), filled)
        case Fields(items):
            tests: list[Tree] = [Is(value, Binary("EXT", Tuple((UNDEFINED,) * len(items)), UNDEFINED))]
            if domain.tag:
                tags = [None, *(each.tag for each in context.descendants(domain))]
                tests.append(_joined("OR", [Binary("EQ", domain_tag(value), Constant(tag)) for tag in tags]))
            fields = [part(Binary("EL", value, Constant(index)), item) for index, item in enumerate(items, 1)]
            return _joined("AND", tests + fields)
    for operator, basic in CONVERTED.items():
        if domain is basic:
            return Is(value, Unary(operator, UNDEFINED))
    return Binary("EQ", value, UNDEFINED)
