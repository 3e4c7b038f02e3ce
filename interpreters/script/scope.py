"""What names mean at a place in a module: values, domains, and the domains of names."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from combi import Source
from combi.common import did_you_mean
from interpreters.lamb.hints import for_unknown_name
from interpreters.lamb.spelling import spelled_domain, without_list_marks
from interpreters.lamb.tree import Binary, Constant, Name, Span, Tree, Tuple, Unary
from interpreters.script.context import CompilationContext, Symbol
from interpreters.script.domains import (
    ANY,
    BASIC,
    NOTHING,
    Arrow,
    Domain,
    Fields,
    ListOf,
    Quoted,
    T,
    Union,
    describe,
    flatten,
    name_of,
)
from interpreters.script.tree import Phrase, Typed


class Expected(NamedTuple):
    """The domain that an expression should be in, and why, for the error if it is not."""

    domain: Domain = ANY
    reason: str = ""

    def part(self, domain: Domain) -> Expected:
        return Expected(domain, self.reason)


@dataclass
class Scope:
    context: CompilationContext
    source: Source
    # More than one symbol means an overloaded function.
    values: ChainMap[str, list[Symbol]] = field(default_factory=ChainMap)
    domains: dict[str, Domain] = field(default_factory=BASIC.copy)
    declared: dict[str, Domain] = field(default_factory=dict)
    in_grammar: bool = False

    def report(self, tree: Tree, message: str, *notes: str) -> None:
        error = self.source.error(message, tree.span.start, tree.span.end, notes=filter(None, notes))
        self.context.errors.append(error)

    def hints(
        self, name: str, known: Iterable[str], suggest: Callable[[str, Iterable[str]], list[str]] = did_you_mean
    ) -> list[str]:
        # Each search looks at every name, which among thousands of errors is slow and helps nobody.
        return suggest(name, known) if len(self.context.errors) < 50 else []

    def hints_for_value(self, name: str) -> list[str]:
        if name == "SKIP" and self.in_grammar:  # after an action, `;` applies it to what follows
            return ["to skip a rule, put SKIP first in LEXIS"]
        return self.hints(name, self.values, for_unknown_name)

    def placed(self, translation: Tree, written: Tree) -> Tree:
        """The translation with the place of what was written, for errors while it runs."""
        return replace(translation, span=Span(written.span.start, written.span.end, self.source))

    def with_values(self, values: dict[str, list[Symbol]]) -> Scope:
        return replace(self, values=self.values.new_child(values)) if values else self

    def with_variables(self, variables: Mapping[str, Domain]) -> Scope:
        return self.with_values({name: [Symbol(name, domain)] for name, domain in variables.items()})

    def domain_of(self, name: str) -> Expected | None:
        """The domain that a name has by its declaration or its spelling, if any."""
        if name in self.declared:
            return Expected(self.declared[name], f"'{name}' is declared in {describe(self.declared[name])}")
        unmarked = without_list_marks(name)
        domain = self.declared.get(unmarked) or self.domains.get(spelled_domain(unmarked))
        if domain is None:
            return None
        domain = with_marks(domain, name[len(unmarked) :])
        return Expected(domain, f"'{name}' is in {describe(domain)}, by its spelling")

    def resolve(self, tree: Tree, name: str | None = None) -> Domain:
        """The domain that `tree` denotes. `name` is what it is being defined as."""
        match tree:
            case Name(text):
                unmarked = without_list_marks(text)
                if unmarked in self.domains:
                    return with_marks(self.domains[unmarked], text[len(unmarked) :])
                if text[0].islower() and (known := self.domain_of(text)):
                    return known.domain
                self.report(tree, f"unknown domain '{unmarked}'", *self.hints(unmarked, self.domains))
                return ANY
            case Constant(str(text)):
                return T if text in ("TT", "FF") else Quoted(text)
            case Constant():
                return NOTHING
            case Unary(mark, item):
                return ListOf(self.resolve(item), mark)
            case Binary("->", parameter, result):
                return Arrow(self.resolve(parameter), self.resolve(result))
            case Binary("|", left, right):
                return Union([self.resolve(left), self.resolve(right)])
            case Binary("EXT", left, right):
                first, second = self._tuple_domain(left), self._tuple_domain(right)
                if first is None or second is None:
                    return ANY
                return self._fields(tree, first.items + second.items, first.names + second.names, name, first)
            case Typed():
                return self.resolve(Tuple((tree,), span=tree.span), name)
            case Tuple(fields):
                found = [self._field(field) for field in fields]
                return self._fields(tree, [domain for _, domain in found], [field for field, _ in found], name)
            case Phrase(parts):
                resolved = [part if isinstance(part, str) else self.resolve(part) for part in parts]
                return self.context.add_node(label_of(resolved), resolved)
        raise AssertionError(f"{type(tree).__name__} is no domain")

    def _field(self, tree: Tree) -> tuple[str | None, Domain]:
        match tree:
            case Typed(Name(text), domain):
                return text, self.resolve(domain)
            case Name(text) if text[0].islower() and text not in self.domains:
                return text, (self.domain_of(text) or Expected()).domain
        return None, self.resolve(tree)

    def _fields(
        self, tree: Tree, items: list[Domain], names: list[str | None], name: str | None, base: Fields | None = None
    ) -> Fields:
        if twice := [field for index, field in enumerate(names) if field and field in names[:index]]:
            self.report(tree, f"there are two fields named '{twice[0]}'")
        domain = Fields(items, names, name, base=base)
        if name:
            namesakes = sum(other.name == name for other in self.context.tuples)
            domain.tag = f"{name} {namesakes + 1}" if namesakes else name
            self.context.tuples.append(domain)
        return domain

    def _tuple_domain(self, tree: Tree) -> Fields | None:
        is_field = tree.parenthesized and not (isinstance(tree, Binary) and tree.operator == "EXT")
        domain = self.resolve(Tuple((tree,), span=tree.span) if is_field else tree)
        match flatten(domain):
            case [Fields() as fields]:
                return fields
            case []:
                self.report(tree, f"the domain {describe(domain)} is defined by itself")
            case found if ANY not in found:
                self.report(tree, f"EXT joins domains of tuples, and {describe(domain)} is not one")
        return None


def with_marks(domain: Domain, marks: str) -> Domain:
    for mark in marks:
        domain = ListOf(domain, mark)
    return domain


def label_of(parts: Iterable[str | Domain]) -> str:
    return "".join(part if isinstance(part, str) else name_of(part) or describe(part) for part in parts)
