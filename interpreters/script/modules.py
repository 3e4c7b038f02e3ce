"""Links modules by their imports and exports, and checks them all."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from combi import Source
from interpreters.lamb.spelling import capitalised
from interpreters.lamb.tree import Name
from interpreters.script.checker import Group
from interpreters.script.context import CompilationContext, Symbol
from interpreters.script.domains import ANY, BASIC, Domain, Fields, Named, describe, fits, flatten, members, misfit
from interpreters.script.grammars import Grammar
from interpreters.script.objects import inherited
from interpreters.script.scope import Scope
from interpreters.script.tree import Declaration, Definition, DomainDefinition, Export, Import, Malformed, Module


class ParsedModule(NamedTuple):
    module: Module
    source: Source


class LinkedModule:
    """A module with its scope."""

    def __init__(self, parsed: ParsedModule, context: CompilationContext) -> None:
        module = self.module = parsed.module
        scope = self.scope = Scope(context, parsed.source, in_grammar=module.kind == "SYNTAX")
        self._to_resolve: list[tuple[Name, Named]] = []
        self._declare_domains()
        self.group = Group(scope, top_level=True)
        for definition in module.each(Definition):
            self.group.add(definition)
        for entry in module.each(Malformed):
            for name in entry.names:
                if entry.section == "DOMAINS":
                    scope.domains.setdefault(name.text, ANY)
                elif entry.section == "DEFINITIONS":
                    scope.values.maps[0].setdefault(name.text, []).append(Symbol(name.text))
        self.grammar = Grammar(module, scope)
        self._own_values = {name: list(symbols) for name, symbols in scope.values.items()}
        self._own_domains = {name: domain for name, domain in scope.domains.items() if name not in BASIC}

    def _declare_domains(self) -> None:
        scope = self.scope
        for definition in self.module.each(DomainDefinition):
            name = capitalised(definition.name.text)
            domain = Named(name, partial(scope.resolve, definition.domain, name))
            if scope.domains.setdefault(name, domain) is not domain:
                scope.report(definition.name, f"the domain {name} is defined twice")
            self._to_resolve.append((definition.name, domain))
        for declaration in self.module.each(Declaration):
            written = self.scope.source.text[declaration.domain.span.start : declaration.domain.span.end]
            domain = Named(" ".join(written.split()), partial(scope.resolve, declaration.domain))
            self._to_resolve.append((declaration.names[0], domain))
            for each in declaration.names:
                if scope.declared.setdefault(each.text, domain) is not domain:
                    scope.report(each, f"'{each.text}' is declared twice")

    def _exports(self) -> list[str]:
        return [entry.name.text for entry in self.module.each(Export)] or [*self._own_values, *self._own_domains]

    def _find(
        self, name: str, modules: dict[str, LinkedModule], asking: tuple[LinkedModule, ...] = ()
    ) -> list[Symbol] | Domain | None:
        """What the module means by `name`, which it may pass on from another."""
        if own := self._own_domains.get(name) or self._own_values.get(name):
            return own
        if any(method.text == name for _, method, _ in self.group.methods):
            return []  # methods go with their domain
        for entry in self.module.each(Import):
            other = modules.get(entry.module.text)
            if other and other not in asking and name in other._imported_by(entry):
                return other._find(name, modules, (*asking, self))
        return None

    def _imported_by(self, entry: Import) -> list[str]:
        return self._exports() if entry.names is None else [name.text for name in entry.names]

    def link(self, modules: dict[str, LinkedModule], complete: bool) -> None:
        """Unless the program is `complete`, a module may be missing or misshapen only because of a syntax error."""
        scope = self.scope
        if complete and self.module.closing_name.text != self.module.name.text:
            scope.report(self.module.closing_name, f"expected END {self.module.name.text}")
        for export in self.module.each(Export):
            if self._find(export.name.text, modules) is None:
                scope.report(export.name, f"'{export.name.text}' is exported, but not defined")
        for entry in self.module.each(Import):
            other = modules.get(entry.module.text)
            if other is None and complete:
                hints = scope.hints(entry.module.text, modules) or ["is its file among those given?"]
                scope.report(entry.module, f"there is no module {entry.module.text}", *hints)
            names = entry.names
            if names is None and other:
                unshadowed = [name for name in other._exports() if name not in self._own_values | self._own_domains]
                names = [Name(name, span=entry.module.span) for name in unshadowed]
            for name in names or []:
                self._import(name, other._offer(name, modules, scope) if other else None)

    def _offer(self, name: Name, modules: dict[str, LinkedModule], importer: Scope) -> list[Symbol] | Domain | None:
        found, title = self._find(name.text, modules), self.module.name.text
        if found is None:
            importer.report(
                name, f"the module {title} has no '{name.text}'", *importer.hints(name.text, self._exports())
            )
        elif found and name.text not in self._exports():
            importer.report(name, f"the module {title} does not export '{name.text}'")
        return found

    def _import(self, name: Name, found: list[Symbol] | Domain | None) -> None:
        scope = self.scope
        if found is None:  # already reported: let every use of the name pass
            scope.values.maps[0].setdefault(name.text, [Symbol(name.text)])
            if name.text[0].isupper():
                scope.domains.setdefault(name.text, ANY)
        elif isinstance(found, Domain):
            if scope.domains.setdefault(name.text, found) is not found:
                scope.report(name, f"the domain {name.text} is defined twice")
        else:
            for symbol in found:
                namesakes = scope.values.maps[0].setdefault(name.text, [])
                if symbol not in namesakes:
                    if namesakes and not set(namesakes) <= set(found):
                        self.group.imported.append((name, symbol))
                    namesakes.append(symbol)

    def resolve_domains(self) -> None:
        for name, domain in self._to_resolve:
            if not flatten(domain) and name.text not in self.scope.declared:
                self.scope.report(name, f"the domain {domain.name} is defined by itself")

    def attach_methods(self) -> None:
        scope = self.scope
        for owner, name, symbol in self.group.methods:
            match members(scope.resolve(owner)):
                case [Fields(tag=str()) as domain]:
                    if name.text in domain.names:
                        scope.report(name, f"{owner.text} has a field named '{name.text}'")
                    elif scope.context.methods[name.text].setdefault(domain, symbol) is not symbol:
                        scope.report(name, f"'{owner.text}.{name.text}' is defined twice")
                    scope.context.deferred_checks.append(partial(self._check_override, domain, name, symbol))
                case found if ANY not in found:
                    scope.report(owner, f"only a domain of tuples has methods, and {owner.text} is not one")
        for entry in self.module.each(Malformed):
            if entry.section == "DEFINITIONS" and entry.names[1:]:
                for each in members(scope.domains.get(entry.names[0].text, ANY)):
                    if isinstance(each, Fields):
                        scope.context.methods[entry.names[1].text].setdefault(each, Symbol(""))

    def _check_override(self, domain: Fields, name: Name, symbol: Symbol) -> None:
        original = inherited(domain.base, name.text, self.scope.context) if domain.base else None
        if domain.base and original and not fits(symbol.domain, original.domain):
            reason = f"it takes the place of {describe(domain.base)}.{name.text}"
            self.scope.report(name, misfit(symbol.domain, original.domain), reason)


def link_and_check(parsed: list[ParsedModule], context: CompilationContext, complete: bool) -> list[LinkedModule]:
    """Check every module. The errors and the translated definitions go into `context`."""
    linked = [LinkedModule(each, context) for each in parsed]
    by_name: dict[str, LinkedModule] = {}
    for each in linked:
        if by_name.setdefault(each.module.name.text, each) is not each:
            each.scope.report(each.module.name, f"there are two modules named {each.module.name.text}")
    for each in linked:
        each.link(by_name, complete)
    # A project may name any module's domain without importing it. A grammar's come first.
    for project in [each for each in linked if each.module.kind == "PROJECT"]:
        for each in sorted(linked, key=lambda each: each.module.kind != "SYNTAX"):
            project.scope.domains.update(each.scope.domains | project.scope.domains)
    # Each stage is done in all modules before the next, since modules may import each other.
    for each in linked:
        each.grammar.gather()
    for each in linked:
        each.resolve_domains()
    for each in linked:
        each.attach_methods()
    for each in linked:
        each.grammar.check_actions()
    for each in linked:
        context.bindings += each.group.finish()
    return linked
