"""The tokens that can come next in an automaton, and the states in which one token does not settle what to do."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import TypeAlias

from combi.automata.formats import label
from combi.automata.submachine import Submachine, Transition
from combi.grammar.graph import postorder
from combi.wirth.tree import Literal, Name, Pattern, Range, Terminal
from combi.wirth.writer import write_expression

Token: TypeAlias = Terminal | Name | None  # a name is that of a tight rule, and None is the end of the input
Tokens: TypeAlias = frozenset[Token]


class Lookahead:
    """FIRST and FOLLOW sets, for the states of submachines. A tight rule is one token to its callers."""

    def __init__(self, machines: Mapping[str, Submachine], start: str, tight: Collection[str]) -> None:
        self.machines, self.start, self.tight = machines, start, tight
        self.nullable: set[str] = set()
        rules = [rule for rule in postorder(machines, lambda rule: machines[rule].calls) if rule not in tight]
        while found := self._mark_nullable(rules):
            rules = [rule for rule in rules if rule not in found]
        self.returns_to: dict[str, list[tuple[str, int]]] = defaultdict(list)
        for caller in postorder([start], lambda rule: machines[rule].calls):
            for step in machines[caller].transitions:
                if callee := self.callee(step.symbol):
                    self.returns_to[callee].append((caller, step.target))
        self.first, self.follow, self.can_return = cache(self._first), cache(self._follow), cache(self._can_return)

    def callee(self, symbol: Token) -> str | None:
        """The rule that `symbol` calls, unless that is a token."""
        return symbol.name if isinstance(symbol, Name) and symbol.name not in self.tight else None

    def is_nullable(self, symbol: Token) -> bool:
        return symbol is None or self.callee(symbol) in self.nullable

    def first_of_symbol(self, symbol: Token) -> Tokens:
        return self.first(callee, 0) if (callee := self.callee(symbol)) else frozenset([symbol] if symbol else [])

    def at(self, rule: str, state: int) -> Tokens:
        """What can be read next, here or after a return."""
        return self.first(rule, state) | (self.follow(rule) if self.can_return(rule, state) else frozenset())

    def left_corners(self, rule: str, state: int = 0) -> list[str]:
        """The rules that can be called before anything is read."""
        return [callee for step in self._leading(rule, state) if (callee := self.callee(step.symbol))]

    def _mark_nullable(self, rules: list[str]) -> set[str]:
        before = self.nullable.copy()
        self.nullable.update(rule for rule in rules if self._can_return(rule, 0))
        return self.nullable - before

    def _without_reading(self, rule: str, state: int) -> list[int]:
        leaving = self.machines[rule].leaving
        return postorder(
            [state], lambda state: [each.target for each in leaving[state] if self.is_nullable(each.symbol)]
        )

    def _leading(self, rule: str, state: int) -> list[Transition]:
        return [step for each in self._without_reading(rule, state) for step in self.machines[rule].leaving[each]]

    def _can_return(self, rule: str, state: int) -> bool:
        return not set(self._without_reading(rule, state)).isdisjoint(self.machines[rule].final)

    def _first(self, rule: str, state: int) -> Tokens:
        callees = postorder(self.left_corners(rule, state), self.left_corners)
        steps = (step for place in [(rule, state), *((each, 0) for each in callees)] for step in self._leading(*place))
        return frozenset(step.symbol for step in steps if step.symbol and not self.callee(step.symbol))

    def _follow(self, rule: str) -> Tokens:
        def ended_by(callee: str) -> Iterator[str]:
            return (caller for caller, state in self.returns_to[callee] if self.can_return(caller, state))

        ending = postorder([rule], ended_by)
        tokens = frozenset().union(*(self.first(*place) for each in ending for place in self.returns_to[each]))
        return tokens | {None} if self.start in ending else tokens


def conflicts(lookahead: Lookahead) -> Iterator[str]:
    """A line for each choice that the next token leaves open."""
    for rule, machine in lookahead.machines.items():
        final = set(machine.final)
        for state, steps in enumerate(machine.leaving):
            if len(steps) + (state in final) < 2:
                continue
            moves = [(_move(step), _predicting(lookahead, rule, step)) for step in steps]
            for rivals, tokens in _shared(moves + [("return", lookahead.follow(rule))] * (state in final)).items():
                yield f"{rule}, state {state}: on {', '.join(sorted(map(_show, tokens)))} it can {' or '.join(rivals)}"


def _predicting(lookahead: Lookahead, rule: str, step: Transition) -> Tokens:
    tokens = lookahead.first_of_symbol(step.symbol)
    return tokens | lookahead.at(rule, step.target) if lookahead.is_nullable(step.symbol) else tokens


def _shared(moves: list[tuple[str, Tokens]]) -> dict[tuple[str, ...], list[Token]]:
    """The tokens that predict several moves, grouped by those moves."""
    predicted: dict[Token, set[int]] = defaultdict(set)
    for index, (_, tokens) in enumerate(moves):
        for token in tokens:
            predicted[token].add(index)
    classes = [token for token in predicted if isinstance(token, Range | Pattern)]
    groups: dict[tuple[int, ...], list[Token]] = defaultdict(list)
    for token, indexes in predicted.items():
        rivals = indexes.union(*(predicted[other] for other in classes if _overlaps(other, token)))
        if len(rivals) > 1:
            groups[tuple(sorted(rivals))].append(token)
    return {tuple(moves[index][0] for index in rivals): groups[rivals] for rivals in sorted(groups)}


def _overlaps(wider: Range | Pattern, token: Token) -> bool:
    """Whether both can match the same text. That is not asked of two patterns."""
    match wider, token:
        case _, Literal(text):
            return bool(wider.regex.fullmatch(text))
        case Range(low, high), Range() as other:
            return low <= other.high and other.low <= high
    return False


def _move(step: Transition) -> str:
    return f"{'call' if isinstance(step.symbol, Name) else 'read'} {label(step)}"


def _show(token: Token) -> str:
    return write_expression(token) if token else "end of input"
