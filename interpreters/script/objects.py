"""Tuples as objects: marking them with their domain, dropping fields, and selecting fields and methods.

A tuple is marked when it first goes where a named domain is expected, and keeps that mark as an argument. Two domains
may have the very same fields, so nothing less could tell which method is meant.
"""

from interpreters.lamb.operators import DOMAIN_OF, MARK
from interpreters.lamb.tree import (
    UNDEFINED,
    Apply,
    Binary,
    Binding,
    Case,
    Constant,
    Lambda,
    Name,
    Special,
    Tree,
    Tuple,
    Unary,
    applied,
)
from interpreters.script import prelude
from interpreters.script.context import CompilationContext, Symbol
from interpreters.script.domains import (
    ANY,
    Domain,
    Fields,
    ListOf,
    describe,
    fits,
    is_open,
    members,
    the,
    those,
    union,
)
from interpreters.script.scope import Scope


def _mark(tree: Tree, domain: Fields) -> Tree:
    return applied(Special(MARK), Constant(domain.tag), tree) if domain.tag else tree


def domain_tag(tree: Tree) -> Tree:
    return Apply(Special(DOMAIN_OF), tree)


def marked(tree: Tree, actual: Domain, expected: Domain, context: CompilationContext) -> tuple[Tree, Domain]:
    """`tree`, which fits `expected`, with a mark if it is a tuple that may lack one; or a list of those."""
    goals = [goal for goal in those(Fields, expected) if goal.tag]
    nameless = [each for each in those(Fields, actual) if not each.tag]
    if goals and nameless:
        fitting = [each for goal in goals for each in context.descendants(goal) if all(fits(n, each) for n in nameless)]
        # The longest domain that it fits, unless that is a toss-up between extensions.
        sizes = [len(each.items) for each in fitting]
        clear = [each for each in fitting if each in goals or sizes.count(len(each.items)) == 1]
        if clear:
            best = max(clear, key=lambda each: len(each.items))
            return _mark(tree, best), best if len(members(actual)) == len(nameless) else actual
    elif goals and ANY in members(actual) and len(members(expected)) == 1:
        return _mark(tree, goals[0]), expected
    elif (
        (mine := the(ListOf, actual))
        and (its := the(ListOf, expected))
        and those(Fields, mine.item) == members(mine.item)
    ):
        item = Name(context.alias)
        change, domain = marked(item, mine.item, its.item, context)
        if change is not item:
            return prelude.call(context, "map", Lambda(item, change), tree), ListOf(domain)
    return tree, actual


def trimmed(tree: Tree, domain: Domain, context: CompilationContext) -> Tree:
    """`tree` as the value of a definition in `domain`: if that is one of tuples, without any further fields."""
    match members(domain), tree:
        case [Fields(items)], Tuple(given) | Apply(Apply(Special(), _), Tuple(given)) if len(given) == len(items):
            return tree
        case [Fields() as goal], Unary("VAL", inner):
            return Unary("VAL", trimmed(inner, goal, context))
        case [Fields() as goal], _:
            fields = Tuple(tuple(Name(f"field{index}") for index in range(1, len(goal.items) + 1)))
            keep = Lambda(Binary("EXT", fields, UNDEFINED), _mark(fields, goal))
            return Apply(context.helper(f"as-{goal.name or 'tuple'}", lambda: keep, goal), tree)
    return tree


def inherited(domain: Fields, name: str, context: CompilationContext) -> Symbol | None:
    methods = context.methods.get(name, {})
    return next((methods[each] for each in domain.lineage() if each in methods), None)


def _method(domain: Fields, name: str, context: CompilationContext) -> Symbol | None:
    """The method by way of EXT, or else that of the longest domain that this one fits."""
    methods = context.methods.get(name, {})
    owners = sorted([owner for owner in methods if fits(domain, owner)], key=lambda owner: -len(owner.items))
    return inherited(domain, name, context) or (methods[owners[0]] if owners else None)


def _dispatcher(name: str, context: CompilationContext) -> Tree:
    """Calls the method of a tuple's own domain. If it has none, it calls the one that the checker found."""
    this, fallback = Name(context.this), Name(context.fresh("fallback"))
    arms = [
        Binding(Constant(domain.tag), Apply(Name(method.target), this))
        for domain in context.tuples
        if (method := inherited(domain, name, context))
    ]
    choice = Case(domain_tag(this), (*arms, Binding(UNDEFINED, Apply(fallback, this))), context.alias)
    return Lambda(fallback, Lambda(this, choice))


def _member(subject: Tree, domain: Fields, name: str, context: CompilationContext) -> tuple[Tree, Domain] | None:
    if name in domain.names:
        index = domain.names.index(name)
        return Binary("EL", subject, Constant(index + 1)), domain.items[index]
    if method := _method(domain, name, context):
        function: Tree = Name(method.target)
        if len(context.methods[name]) > 1:
            function = Apply(context.helper(f"call-{name}", lambda: _dispatcher(name, context)), function)
        return Apply(function, subject), method.checked().domain
    return None


def select(subject: Tree, domain: Domain, member: Name, scope: Scope) -> tuple[Tree, Domain]:
    context, name = scope.context, member.text
    candidates = those(Fields, domain) + (context.tuples if is_open(domain) else [])
    this = subject if len(candidates) == 1 else Name(context.this)
    ways = {each: way for each in candidates if (way := _member(this, each, name, context))}
    if not ways:
        known = [field for each in candidates for field in each.names if field] + list(context.methods)
        owner = "no domain has a" if is_open(domain) else f"{describe(domain)} has no"
        scope.report(member, f"{owner} field or method '{name}'", *scope.hints(name, set(known) - {name}))
        return UNDEFINED, ANY
    default = next(iter(ways.values()))
    if len(candidates) == 1:
        return default
    # Which domain the tuple is in shows only when the program runs.
    arms = [
        Binding(Constant(each.tag), way[0] if (way := _member(this, each, name, context)) else UNDEFINED)
        for each in context.tuples
        if not set(each.lineage()).isdisjoint(candidates)
    ]
    choice = Case(domain_tag(this), (*arms, Binding(UNDEFINED, default[0])), context.alias)
    function = context.helper(f"select-{name}", lambda: Lambda(this, choice), tuple(candidates))
    return Apply(function, subject), union([result for _, result in ways.values()])
