"""SYNTAX modules: the domains of their rules, and the combi parser that they describe.

The parser yields a LAMB expression and not a value, so that a parsed program can go to any back end.
"""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from combi import (
    ParseError,
    Parser,
    Source,
    ahead,
    forward,
    keyword,
    literal,
    many,
    not_,
    optional,
    or_,
    regex,
    spaced,
    spanned,
    text,
    then,
    tight,
)
from interpreters.lamb.spelling import capitalised, split_name
from interpreters.lamb.tree import UNDEFINED, Apply, Constant, Lambda, List, Name, Tree, Tuple, node
from interpreters.script.checker import check
from interpreters.script.domains import ANY, Domain, Named, Q, Union, describe, fits, misfit
from interpreters.script.scope import Expected, Scope, label_of, with_marks
from interpreters.script.tree import Alternative, Damaged, Declaration, Import, Module, Rule, Terminal

# Makes an alternative's value from those of its nonterminals. None stands for the text that it matched.
Build = Callable[[list[Tree]], Tree] | None


def _is_word(terminal: str) -> bool:
    return re.fullmatch(r"[^\W\d](?:.*\w)?", terminal) is not None


def _together(items: list[Tree]) -> Tree:
    return items[0] if len(items) == 1 else Tuple(tuple(items))


def _longest(*alternatives: Parser[Tree]) -> Parser[Tree]:
    """The first of the alternatives that reach furthest."""
    if len(alternatives) < 2:
        return or_(*alternatives)
    ends = then(*[optional(ahead(spanned(each)).apply(lambda found: found.end), -1) for each in alternatives])
    return or_(*[ends.where(partial(_is_furthest, index), "") >> each for index, each in enumerate(alternatives)])


def _is_furthest(index: int, ends: tuple[int, ...]) -> bool:
    return ends[index] == max(ends)


class Grammar:
    def __init__(self, module: Module, scope: Scope) -> None:
        """Adds to `scope` the domains that the rules name and nothing defines."""
        self.scope = scope
        self.rules: dict[str, Rule] = {}
        for rule in sorted(module.each(Rule), key=lambda rule: rule.lexical):
            if self.rules.setdefault(rule.name.text, rule) is not rule:
                scope.report(rule.name, f"the rule '{rule.name.text}' is defined twice", "join its alternatives with |")
        damaged = [name.text for entry in module.each(Damaged) if entry.section != "DOMAINS" for name in entry.names]
        self._damaged = set(damaged)
        self._yields: dict[str, Union] = {}
        self._builds: dict[int, Build] = {}
        self._actions: list[Named] = []

        declared = {name.text: entry.domain for entry in module.each(Declaration) for name in entry.names}
        imported = {name.text for entry in module.each(Import) for name in entry.names or []}
        self._written = {name: declared.get(name) or Name(capitalised(name)) for name in [*self.rules, *damaged]}
        for rule_name, domain in self._written.items():
            if isinstance(domain, Name) and domain.text not in imported and domain.text[-1] not in "*+":
                if domain.text not in scope.domains:
                    yields = self._yields[domain.text] = Union([])
                    scope.domains[domain.text] = Named(domain.text, partial(lambda found: found, yields))
                if rule_name in self._damaged and domain.text in self._yields:
                    self._yields[domain.text].options.append(ANY)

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

    # Checking

    def gather(self) -> None:
        """Work out what each alternative yields. An action is checked when its domain is first needed."""
        for name, rule in self.rules.items():
            written = self._written[name]
            yields = self._yields.get(written.text) if isinstance(written, Name) else None
            domain = self.domain_of(name)
            expected = Expected() if yields else Expected(domain, f"'{name}' is in {describe(domain)}")
            for alternative in rule.alternatives:
                found = self._yielded(alternative, rule, expected)
                if yields:
                    yields.options.append(found)

    def check_actions(self) -> None:
        for action in self._actions:
            action.body()

    def _rule_for(self, item: Name) -> str:
        """`exp1` and `exp'` stand for `exp`, unless they are rules of their own."""
        unmarked = item.text.rstrip("*+")
        return unmarked if unmarked in self._written else split_name(unmarked)[0]

    def _part(self, item: Terminal | Name, within: Rule) -> str | Domain:
        if isinstance(item, Terminal):
            if item.last is not None and not within.lexical:
                self.scope.report(item, "a range of characters belongs in a LEXIS rule")
            elif item.last is not None and not (len(item.text) == len(item.last) == 1 and item.text <= item.last):
                self.scope.report(item, "a range goes from one character up to another")
            return item.text
        name = self._rule_for(item)
        if name not in self._written:
            self.scope.report(item, f"unknown rule '{item.text.rstrip('*+')}'", *self.scope.hints(name, self.rules))
            return ANY
        if within.lexical and name in self.rules and not self.rules[name].lexical:
            self.scope.report(item, f"a LEXIS rule cannot use the SYNTAX rule '{name}'")
        return with_marks(self.domain_of(name), split_name(item.text)[1])

    def _yielded(self, alternative: Alternative, rule: Rule, expected: Expected) -> Domain:
        parts = [self._part(item, rule) for item in alternative.items]
        found: Domain
        match alternative.items, parts:
            case _ if alternative.action:
                action = Named("", partial(self._action, alternative, parts, rule, expected), meanwhile=ANY)
                self._actions.append(action)
                return action
            case [Name(name)], [Domain() as found] if not (rule.lexical and name.endswith(("*", "+"))):
                self._builds[id(alternative)] = lambda values: values[0]
            case _ if rule.lexical:
                self._builds[id(alternative)], found = None, Q
            case _:
                label = label_of(parts)
                self._builds[id(alternative)] = lambda values: node(label, tuple(values))
                found = self.scope.world.add_node(label, parts)

        def check_fit() -> None:
            if not fits(found, expected.domain):
                self.scope.report(alternative, misfit(found, expected.domain), expected.reason)

        self.scope.world.afterwards.append(check_fit)
        return found

    def _action(self, alternative: Alternative, parts: list[str | Domain], rule: Rule, expected: Expected) -> Domain:
        assert alternative.action
        names = [item.text for item in alternative.items if isinstance(item, Name)]
        domains = [part for part in parts if isinstance(part, Domain)]
        # A name that stands for two items can mean neither.
        variables = {name: domain for name, domain in zip(names, domains, strict=True) if names.count(name) == 1}
        body, found = check(alternative.action, self.scope.with_variables(variables), expected)
        if isinstance(body, Name) and body.text in variables:
            index = names.index(body.text)
            self._builds[id(alternative)] = lambda values: values[index]
        else:
            items = _together([Name(name) if name in variables else UNDEFINED for name in names])
            code = self.scope.placed(Lambda(items, body), alternative.action)
            function = self.scope.world.helper(f"make-{rule.name.text}", lambda: code, id(alternative))
            self._builds[id(alternative)] = lambda values: Apply(function, _together(values))
        return found

    # Parsing

    def parse(self, start: str, source: Source) -> Tree:
        """Ordered choice is fast, but rules are written as BNF, so the longest matches get a try if it fails."""
        errors = []
        for choice in or_, _longest:
            try:
                return self._parser(start, choice).parse(source.text, filename=source.filename)
            except ParseError as error:
                errors.append(error)
        raise max(errors, key=lambda error: error.offset)

    def _parser(self, start: str, choice: Callable[..., Parser[Tree]]) -> Parser[Tree]:
        rules = {name: forward(name) for name in self.rules}
        phrases = [alternative for rule in self.rules.values() if not rule.lexical for alternative in rule.alternatives]
        reserved = {
            item.text for each in phrases for item in each.items if isinstance(item, Terminal) and _is_word(item.text)
        }

        def token(name: str) -> Parser[Tree]:
            reserved_word = text(rules[name]).where(reserved.__contains__, "a reserved word")
            return (not_(reserved_word) >> tight(rules[name])).named(name)

        phrase_items = {name: token(name) if rule.lexical else rules[name] for name, rule in self.rules.items()}
        for name, rule in self.rules.items():
            known = rules if rule.lexical else phrase_items
            growing: list[Parser[Tree]] = []
            others: list[Parser[Tree]] = []
            for each in self._in_order(rule):
                (growing if self._starts_with(each, name) else others).append(self._alternative(each, rule, known))
            # Under the longest match `exp "-" exp` would lean right, so left recursion is always in order.
            rules[name].define(or_(*growing, choice(*others)))
        return spaced(phrase_items[start])

    def _starts_with(self, alternative: Alternative, rule: str) -> bool:
        match alternative.items:
            case [Name(text) as first, *_]:
                return self._rule_for(first) == rule and not text.endswith(("*", "+"))
        return False

    def _in_order(self, rule: Rule) -> list[Alternative]:
        """The alternatives as written, except that none may come before one that it would always cut short."""

        def spelled(alternative: Alternative) -> str:
            return "".join(
                f"\0{self._rule_for(item)}{split_name(item.text)[1]}\0"
                if isinstance(item, Name)
                else item.text + (f"\0{item.last}{item.marks}\0" if item.last or item.marks else "")
                for item in alternative.items
            )

        ordered: list[tuple[str, Alternative]] = []
        for alternative in rule.alternatives:
            mine = spelled(alternative)
            shorter = [at for at, (other, _) in enumerate(ordered) if mine.startswith(other) and mine != other]
            ordered.insert(min(shorter, default=len(ordered)), (mine, alternative))
        return [alternative for _, alternative in ordered]

    def _alternative(self, alternative: Alternative, rule: Rule, known: dict[str, Any]) -> Parser[Tree]:
        sequence = then(*[self._item(item, rule, known) for item in alternative.items])
        build = self._builds[id(alternative)]
        if build is None:
            return text(sequence).apply(Constant)
        kept = [index for index, item in enumerate(alternative.items) if isinstance(item, Name)]
        return sequence.apply(lambda values: build([values[index] for index in kept]))

    def _item(self, item: Terminal | Name, rule: Rule, known: dict[str, Any]) -> Parser[Any]:
        parser: Parser[Any]
        if isinstance(item, Name):
            parser, marks = known[self._rule_for(item)], split_name(item.text)[1]
        elif item.last is not None:
            parser, marks = regex(f"[{re.escape(item.text)}-{re.escape(item.last)}]"), item.marks
            parser = parser.named(f"{item.text!r} .. {item.last!r}")
        else:
            parser, marks = (keyword if _is_word(item.text) and not rule.lexical else literal)(item.text), item.marks
        for mark in marks:
            parser = many(parser, min=int(mark == "+")).apply(lambda items: List(tuple(items)))
        return parser
