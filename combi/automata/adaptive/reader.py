"""Turns the notation into an automaton: resolves the names, and spells out the families."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import TypeAlias

from combi.analysis.suggestions import did_you_mean
from combi.automata.adaptive import syntax, tree
from combi.automata.adaptive.automaton import AdaptiveAutomaton
from combi.automata.adaptive.model import Call, Function, Symbol, Transition, Variable, fault_in, values_of
from combi.automata.adaptive.tree import Word
from combi.errors import ParseError, Source
from combi.parser import text_of

MAX_MEMBERS = 100_000
MAX_NESTING = 50

Scope: TypeAlias = dict[str, Hashable]


def read_adaptive(text: str, *, filename: str | None = None) -> AdaptiveAutomaton:
    """The automaton that `text` describes. Any mistake in it is a `ParseError`.

    >>> digits = read_adaptive('start 1  final 1  (1, d) -> 1 for d in {"0".."9"}')
    >>> digits.run("2024").accepted
    True
    """
    text = text_of(text, "read_adaptive").removeprefix("\ufeff")
    return _Reader(Source(text, filename), syntax.automaton.parse(text, filename=filename)).automaton()


class _Reader:
    def __init__(self, source: Source, statements: list[tree.Statement]) -> None:
        self.source, self.statements = source, statements
        self.parameters = {
            each.name.name: each.parameters for each in statements if isinstance(each, tree.FunctionDefinition)
        }
        self.sets: dict[str, list[Hashable]] = {}
        self.members = 0
        self.letters_read: dict[Hashable, Word] = {}
        self.passed_on: set[Hashable] = set()

    def error(self, message: str, word: Word, *notes: str) -> ParseError:
        return self.source.error(message, *word.span, notes=notes)

    def automaton(self) -> AdaptiveAutomaton:
        states: dict[str, list[Hashable]] = {"start": [], "final": []}
        transitions: list[Transition] = []
        functions: dict[str, Function] = {}
        for statement in self.statements:
            match statement:
                case tree.States(Word(_, "start") as keyword) if states["start"]:
                    raise self.error("there is already a start state", keyword)
                case tree.States(keyword, written):
                    states[keyword.name] += (_value(state, {}) for state in written)
                case tree.SetDefinition(name) | tree.FunctionDefinition(name) if name.name in (*self.sets, *functions):
                    raise self.error(f"{name.name!r} is already defined", name)
                case tree.SetDefinition(name, values):
                    self.sets[name.name] = self.members_of(values, {}, name)
                case tree.FunctionDefinition(name):
                    functions[name.name] = self.function(statement)
                case _:
                    transitions += (transition for _, transition in self.expand([statement], {}))
        for kind, found in states.items():
            if not found:
                raise self.source.error(f"the automaton has no {kind} state: add a line such as '{kind} 1'", 0)
        for symbol, word in self.letters_read.items():
            if symbol not in self.passed_on:
                raise self.error(f"no transition puts the token {symbol}", word, f'the character is written "{symbol}"')
        return AdaptiveAutomaton(states["start"][0], states["final"], transitions, functions)

    def function(self, written: tree.FunctionDefinition) -> Function:
        scope: Scope = {}
        for word in [*written.parameters, *(word for word, _ in written.names)]:
            if word.name in scope:
                raise self.error(f"{word.name!r} is declared twice", word)
            scope[word.name] = Variable(word.name)
        actions: dict[str, list[Transition]] = {"?": [], "-": [], "+": []}
        for sign, transition in self.expand(written.items, scope):
            actions[sign].append(transition)
        queried = {value for pattern in actions["?"] + actions["-"] for value in values_of(pattern)}
        for word, is_generator in written.names:
            if not is_generator and scope[word.name] not in queried:
                raise self.error(f"no query gives {word.name!r} a value", word, f"a new state is declared {word.name}*")
        return Function(
            parameters=[word.name for word in written.parameters],
            generators=[word.name for word, is_generator in written.names if is_generator],
            queries=actions["?"],
            removals=actions["-"],
            insertions=actions["+"],
            before=self.calls(written.before, scope),
            after=self.calls(written.after, scope),
        )

    def expand(self, items: list[tree.Item], scope: Scope, depth: int = 0) -> Iterator[tuple[str, Transition]]:
        for item in items:
            if isinstance(item, tree.Rule):
                yield item.sign, self.transition(item, scope)
                continue
            if depth == MAX_NESTING:
                raise self.error(f"families are nested more than {MAX_NESTING} deep", item.variable)
            for member in self.members_of(item.values, scope, item.variable):
                self.count(len(item.items), item.variable)
                yield from self.expand(item.items, scope | {item.variable.name: member}, depth + 1)

    def transition(self, rule: tree.Rule, scope: Scope) -> Transition:
        pop, source, read, push, target, put = (_value(written, scope) for written in rule.left + rule.right)
        _, _, written = rule.left
        if not rule.sign and isinstance(written, Word) and read == Symbol(written.name[0]):
            self.letters_read.setdefault(read, written)
        self.passed_on.add(put)
        before, after = self.calls(rule.before, scope), self.calls(rule.after, scope)
        return Transition(source, read, target, pop=pop, push=push, put=put, before=before, after=after)

    def calls(self, written: tree.Calls, scope: Scope) -> tuple[Call, ...]:
        calls = []
        for name, arguments in written:
            calls.append(Call(name.name, tuple(_value(argument, scope) for argument in arguments)))
            if fault := fault_in(calls[-1], self.parameters):
                close = [] if name.name in self.parameters else did_you_mean(name.name, self.parameters)
                raise self.error(fault, name, *close)
            self.passed_on.update(calls[-1].arguments)
        return tuple(calls)

    def members_of(self, expression: tree.SetExpression, scope: Scope, place: Word) -> list[Hashable]:
        members: dict[Hashable, None] = {}
        for sign, operand in expression:
            listed = dict.fromkeys(self.operand(operand, scope, place))
            if sign == "-" and any(isinstance(member, Variable) for member in members | listed):
                raise self.error("a set is spelt out before the automaton runs, so '-' cannot take a variable", place)
            members = members | listed if sign == "+" else {each: None for each in members if each not in listed}
        return list(members)

    def operand(self, operand: Word | list[Hashable], scope: Scope, place: Word) -> Iterator[Hashable]:
        if isinstance(operand, Word):
            if operand.name not in self.sets:
                message = f"no set {operand.name!r} is defined above"
                raise self.error(message, operand, *did_you_mean(operand.name, self.sets))
            yield from self.sets[operand.name]
            return
        for member in operand:
            if isinstance(member, tree.CharacterRange):
                codes = range(ord(member.first), ord(member.last) + 1)
                self.count(len(codes), place)
                yield from map(chr, codes)
            else:
                yield _value(member, scope)

    def count(self, members: int, place: Word) -> None:
        self.members += members
        if self.members > MAX_MEMBERS:
            raise self.error(f"the sets and families have more than {MAX_MEMBERS:,} members in all", place)


def _value(written: Hashable, scope: Scope) -> Hashable:
    return scope.get(written.name, Symbol(written.name)) if isinstance(written, Word) else written
