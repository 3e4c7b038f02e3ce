"""Checks a pattern against the domain of its subject, gives its names their domains, and translates it to LAMB."""

from typing import NamedTuple

from interpreters.lamb.patterns import NO_FIXED_SIDE, cut, division
from interpreters.lamb.spelling import has_list_mark
from interpreters.lamb.tree import UNDEFINED, AnyFunction, Binary, Constant, List, Name, Tree, Tuple, Unary, node
from interpreters.script.domains import (
    ANY,
    Arrow,
    Domain,
    Fields,
    ListOf,
    N,
    NodeOf,
    Q,
    Quoted,
    T,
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
from interpreters.script.phrases import children_of, lone_list, node_domain
from interpreters.script.scope import Expected, Scope
from interpreters.script.tree import Phrase, Typed

CONVERTED = {"NUMBER": N, "QUOTE": Q, "TRUTH": T}


class Bound(NamedTuple):
    pattern: Tree
    domain: Domain
    variables: dict[str, Domain]


def bind(pattern: Tree, subject: Domain, scope: Scope, *, testing: bool = False, by_size: bool = False) -> Bound:
    """A pattern that is `testing` its subject, as in CASE, is expected to fail at times, so it need not fit.

    One that spells out a domain of tuples matches its extensions too, unless it is there to tell them apart `by_size`.
    """
    binder = _Binder(scope, testing, by_size)
    translation, domain = binder.visit(pattern, subject)
    return Bound(scope.placed(translation, pattern), domain, binder.variables)


def constant(value: int | str | bool | None, expected: Domain) -> tuple[Tree, Domain]:
    """`"TT"` and `"FF"` are truth values, except where only a quotation will do."""
    if value in ("TT", "FF") and (fits(T, expected) or not fits(Q, expected)):
        value = value == "TT"
    return Constant(value), Quoted(value) if isinstance(value, str) else T if isinstance(value, bool) else N


def pattern_names(pattern: Tree) -> list[Name]:
    match pattern:
        case Name():
            return [pattern]
        case Typed(inner) | Unary(_, inner):
            return pattern_names(inner)
        case Binary(_, left, right):
            return pattern_names(left) + pattern_names(right)
        case List(parts) | Tuple(parts) | Phrase(parts):
            return [name for part in parts if isinstance(part, Tree) for name in pattern_names(part)]
    return []


def _front_fields(subject: Domain, size: int, from_end: bool) -> list[Domain]:
    """The domain of the first side of a divided tuple, if it is known. The tuple may be longer than its domain says."""
    fields = tuples.items if (tuples := the(Fields, subject)) else []
    known = not from_end and len(fields) >= size and len(members(subject)) == 1
    return [unnamed(fields[:size])] if known else []


class _Binder:
    def __init__(self, scope: Scope, testing: bool, by_size: bool) -> None:
        self.scope, self.testing, self.by_size = scope, testing, by_size
        self.variables: dict[str, Domain] = {}

    def visit(self, pattern: Tree, subject: Domain) -> tuple[Tree, Domain]:
        match pattern:
            case Name():
                return self.variable(pattern, subject, self.scope.domain_of(pattern.text))
            case Typed(inner, written):
                domain = self.scope.resolve(written)
                if not fits(subject, domain):
                    self.scope.report(pattern, misfit(subject, domain))
                if isinstance(inner, Name):
                    return self.variable(inner, domain, None)
                return self.visit(inner, domain)[0], domain
            case Constant(None):
                return UNDEFINED, subject
            case Unary("VAL", inner):
                translation, domain = self.visit(inner, subject)
                return Unary("VAL", translation), domain
            case Phrase() if name := lone_list(pattern, subject, self.scope):
                return self.visit(name, subject)
        translation, shape = self.take_apart(pattern, subject)
        if not self.testing and not fits(subject, shape):
            self.scope.report(pattern, misfit(subject, shape))
        return translation, shape if is_open(subject) else subject

    def variable(self, name: Name, subject: Domain, own: Expected | None) -> tuple[Tree, Domain]:
        domain = ListOf(ANY) if is_open(subject) and has_list_mark(name.text) else subject
        if own and fits(subject, own.domain):
            domain = own.domain
        elif own and not self.testing:
            self.scope.report(name, misfit(subject, own.domain), own.reason)
            domain = ANY
        if name.text in self.variables:
            self.scope.report(name, f"'{name.text}' is bound twice")
        self.variables[name.text] = domain
        return Name(name.text), domain

    def each(
        self, patterns: list[Tree] | tuple[Tree, ...], subjects: list[Domain]
    ) -> tuple[tuple[Tree, ...], list[Domain]]:
        subjects = subjects + [ANY] * len(patterns)
        visited = [self.visit(pattern, subject) for pattern, subject in zip(patterns, subjects, strict=False)]
        return tuple([translation for translation, _ in visited]), [domain for _, domain in visited]

    def take_apart(self, pattern: Tree, subject: Domain) -> tuple[Tree, Domain]:
        """The translation, and the domain of what it can match."""
        item = item_of(subject)
        fields = tuples.items if (tuples := the(Fields, subject)) else []
        match pattern:
            case Constant(value):
                return constant(value, subject)
            case AnyFunction():
                return pattern, Arrow(ANY, ANY)
            case Unary(operator, inner):
                return Unary(operator, self.visit(inner, ListOf(Q))[0]), CONVERTED[operator]
            case List(items):
                parts, domains = self.each(items, [item] * len(items))
                return List(parts), ListOf(union(domains) if items else ANY)
            case Tuple(items):
                parts, domains = self.each(items, fields)
                named = tuples and tuples.tag and len(fields) == len(items) and len(members(subject)) == 1
                typed = items and not self.testing and all(isinstance(item, Typed) for item in items)
                extensible = (named or typed) and not self.by_size
                return Binary("EXT", Tuple(parts), UNDEFINED) if extensible else Tuple(parts), unnamed(domains)
            case Binary("PRE" | "AUG" as operator, left, right):
                rest = union(list(those(ListOf, subject))) if item is not ANY else ListOf(ANY)
                parts, domains = self.each([left, right], [item, rest] if operator == "PRE" else [rest, item])
                return Binary(operator, *parts), ListOf(domains[operator == "AUG"])
            case Binary("EXT", left, right):
                return self.sides(pattern, _front_fields(subject, *cut(left, right))), unnamed([])
            case Binary("CAT"):
                return self.concatenation(pattern, subject)
            case Binary("NODE"):
                return self.sides(pattern, [Q]), ANY
            case Phrase():
                return self.phrase(pattern, subject)
        raise AssertionError(f"{type(pattern).__name__} is no pattern")

    def sides(self, pattern: Binary, subjects: list[Domain]) -> Binary:
        """A tuple beside EXT, CAT or NODE says how many fields there are, so it must not stand for longer ones."""
        written = [pattern.left, pattern.right]
        parts = [
            part.left if isinstance(side, Tuple) and isinstance(part, Binary) else part
            for side, part in zip(written, self.each(written, subjects)[0], strict=True)
        ]
        return Binary(pattern.operator, *parts)

    def concatenation(self, pattern: Binary, subject: Domain) -> tuple[Tree, Domain]:
        shape: Domain = ANY
        subjects: list[Domain] = []
        match division(pattern.left, pattern.right):
            case "quotation", _, _:
                shape, subjects = Q, [Q, Q]
            case "list", _, _:
                shape, subjects = ListOf(ANY), [ListOf(item_of(subject))] * 2
            case "tuple", size, from_end:
                shape, subjects = unnamed([]), _front_fields(subject, size, from_end)
        translation = self.sides(pattern, subjects)
        if not division(translation.left, translation.right):
            self.scope.report(pattern, NO_FIXED_SIDE)
        return translation, shape

    def phrase(self, pattern: Phrase, subject: Domain) -> tuple[Tree, Domain]:
        children = children_of(pattern)
        own = [self.own_domain(child) for child in children]
        found: NodeOf | None = node_domain(pattern, own, subject, self.scope, pattern=True)
        parts, _ = self.each(children, found.children if found else [])
        return (node(found.label, parts), found) if found else (UNDEFINED, ANY)

    def own_domain(self, child: Tree) -> Domain:
        """What a part of a node says of its own domain, before the node is known."""
        match child:
            case Name(text):
                return (self.scope.domain_of(text) or Expected()).domain
            case Typed(_, written):
                return self.scope.resolve(written)
            case Constant(value) if value is not None:
                return constant(value, ANY)[1]
            case Unary(operator):
                return CONVERTED.get(operator, ANY)
        return ANY
