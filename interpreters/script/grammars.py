"""SYNTAX modules: the domain of each rule, and how each alternative builds its value."""

from collections.abc import Callable
from functools import partial

from interpreters.lamb.spelling import capitalised, has_list_mark, split_name, without_list_marks
from interpreters.lamb.tree import UNDEFINED, Apply, Lambda, Name, Tree, Tuple, node
from interpreters.script.checker import check
from interpreters.script.context import Symbol
from interpreters.script.domains import ANY, Domain, Named, Q, Union, describe, fits, misfit
from interpreters.script.scope import Expected, Scope, label_of, with_marks
from interpreters.script.tree import Alternative, Declaration, Import, Malformed, Module, Rule, Skip, Terminal

# Makes an alternative's value from those of its nonterminals. None stands for the text that it matched.
Build = Callable[[list[Tree]], Tree] | None


def _together(items: list[Tree]) -> Tree:
    return items[0] if len(items) == 1 else Tuple(tuple(items))


class Grammar:
    def __init__(self, module: Module, scope: Scope) -> None:
        """Adds to `scope` the domains that the rules name and nothing defines."""
        self.scope = scope
        self.rules: dict[str, Rule] = {}
        for rule in sorted(module.each(Rule), key=lambda rule: rule.lexical):
            if self.rules.setdefault(rule.name.text, rule) is not rule:
                scope.report(rule.name, f"the rule '{rule.name.text}' is defined twice", "join its alternatives with |")
        malformed = [
            name.text for entry in module.each(Malformed) if entry.section != "DOMAINS" for name in entry.names
        ]
        self._malformed = set(malformed)
        self._yields: dict[str, Union] = {}
        self.builds: dict[int, Build] = {}
        self._actions: list[Named] = []
        self.skipped = [name for entry in module.each(Skip) for name in entry.rules]
        for name in self.skipped:
            self._check_skipped(name)

        declared = {name.text: entry.domain for entry in module.each(Declaration) for name in entry.names}
        imported = {name.text for entry in module.each(Import) for name in entry.names or []}
        self._written = {name: declared.get(name) or Name(capitalised(name)) for name in [*self.rules, *malformed]}
        for rule_name, domain in self._written.items():
            if isinstance(domain, Name) and domain.text not in imported and not has_list_mark(domain.text):
                if domain.text not in scope.domains:
                    yields = self._yields[domain.text] = Union([])
                    scope.domains[domain.text] = Named(domain.text, partial(lambda found: found, yields))
                if rule_name in self._malformed and domain.text in self._yields:
                    self._yields[domain.text].options.append(ANY)

    def _check_skipped(self, name: Name) -> None:
        if name.text in self.rules and not self.rules[name.text].lexical:
            self.scope.report(name, f"only a LEXIS rule can be skipped, and '{name.text}' is a SYNTAX rule")
        elif name.text not in self.rules and name.text not in self._malformed:
            self.scope.report(name, f"unknown rule '{name.text}'", *self.scope.hints(name.text, self.rules))

    def domain_of(self, rule: str) -> Domain:
        return self.scope.declared.get(rule) or self.scope.domains.get(capitalised(rule), ANY)

    def start_for(self, domain: Domain) -> str | None:
        """The rule that reads a file in `domain`: the first, or else one whose domain this module defines."""
        for index, name in enumerate(self.rules):
            written = self._written[name]
            own = isinstance(written, Name) and written.text in self._yields
            if (
                (index == 0 or own)
                and describe(self.domain_of(name)) == describe(domain)
                and fits(self.domain_of(name), domain)
            ):
                return name
        return None

    def gather(self) -> None:
        """Work out what each alternative yields. An action is checked when its domain is first needed."""
        for name, rule in self.rules.items():
            written = self._written[name]
            yields = self._yields.get(written.text) if isinstance(written, Name) else None
            domain = self.domain_of(name)
            why = "" if name in self.scope.declared else ", by its spelling: DOMAINS can declare it in another"
            expected = Expected() if yields else Expected(domain, f"'{name}' is in {describe(domain)}{why}")
            for alternative in rule.alternatives:
                found = self._yielded(alternative, rule, expected)
                if yields:
                    yields.options.append(found)

    def check_actions(self) -> None:
        for action in self._actions:
            action.body()

    def rule_for(self, item: Name) -> str:
        """`exp1` and `exp'` stand for `exp`, unless they are rules of their own."""
        unmarked = without_list_marks(item.text)
        return unmarked if unmarked in self._written else split_name(unmarked).stem

    def _part(self, item: Terminal | Name, within: Rule) -> str | Domain:
        if isinstance(item, Terminal):
            if item.negated and not within.lexical:
                self.scope.report(item, "NOT belongs in a LEXIS rule")
            elif item.last is not None and not within.lexical:
                self.scope.report(item, "a range of characters belongs in a LEXIS rule")
            elif item.last is not None and not (len(item.text) == len(item.last) == 1 and item.text <= item.last):
                self.scope.report(item, "a range goes from one character up to another")
            return item.text
        name = self.rule_for(item)
        if name not in self._written:
            self.scope.report(
                item, f"unknown rule '{without_list_marks(item.text)}'", *self.scope.hints(name, self.rules)
            )
            return ANY
        if within.lexical and name in self.rules and not self.rules[name].lexical:
            self.scope.report(item, f"a LEXIS rule cannot use the SYNTAX rule '{name}'")
        return with_marks(self.domain_of(name), split_name(item.text).marks)

    def _yielded(self, alternative: Alternative, rule: Rule, expected: Expected) -> Domain:
        parts = [self._part(item, rule) for item in alternative.items]
        found: Domain
        match alternative.items, parts:
            case _ if alternative.action:
                action = Named("", partial(self._action, alternative, parts, rule, expected), meanwhile=ANY)
                self._actions.append(action)
                return action
            case [Name(name)], [Domain() as found] if not (rule.lexical and has_list_mark(name)):
                self.builds[id(alternative)] = lambda values: values[0]
            case _ if rule.lexical:
                self.builds[id(alternative)], found = None, Q
            case _:
                label = label_of(parts)
                self.builds[id(alternative)] = lambda values: node(label, tuple(values))
                found = self.scope.context.add_node(label, parts)

        def check_fit() -> None:
            if not fits(found, expected.domain):
                self.scope.report(alternative, misfit(found, expected.domain), expected.reason)

        self.scope.context.deferred_checks.append(check_fit)
        return found

    def _action(self, alternative: Alternative, parts: list[str | Domain], rule: Rule, expected: Expected) -> Domain:
        assert alternative.action
        names = [item.text for item in alternative.items if isinstance(item, Name)]
        domains = [part for part in parts if isinstance(part, Domain)]
        variables = {name: domain for name, domain in zip(names, domains, strict=True) if names.count(name) == 1}
        unclear = {name: [self._unclear(name, alternative.action)] for name in names if name not in variables}
        body, found = check(alternative.action, self.scope.with_values(unclear).with_variables(variables), expected)
        if isinstance(body, Name) and body.text in variables:
            index = names.index(body.text)
            self.builds[id(alternative)] = lambda values: values[index]
        else:
            items = _together([Name(name) if name in variables else UNDEFINED for name in names])
            code = self.scope.placed(Lambda(items, body), alternative.action)
            function = self.scope.context.helper(f"make-{rule.name.text}", lambda: code, id(alternative))
            self.builds[id(alternative)] = lambda values: Apply(function, _together(values))
        return found

    def _unclear(self, name: str, action: Tree) -> Symbol:
        """A name that stands for several items, which is a mistake only if the action uses it."""
        stem, marks = split_name(name)
        advice = f"number them: {stem}1{marks}, {stem}2{marks}"
        return Symbol("", check=partial(self.scope.report, action, f"'{name}' stands for more than one item", advice))
