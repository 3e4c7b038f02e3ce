"""Removes the conflicts that substitution and factoring can, as in section 3.1.1 of José Neto (1993).

Where the next token does not tell a call from another move, the callee is substituted, and the prefixes that then agree
are factored by subset construction. That may uncover a conflict further on, which is treated alike. If the same
situation comes back with more calls open, it always will, so the conflict is left as it was written.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from combi.automata.essential import recursion_as_loops, substitute
from combi.automata.finite import MAX_STATES, MAX_TRANSITIONS, Letter, determinize, explore, minimize
from combi.automata.lookahead import Lookahead, Tokens
from combi.automata.submachine import Submachine
from combi.errors import GrammarError
from combi.grammar.graph import on_cycles, postorder
from combi.wirth.tree import Name


class _Return(NamedTuple):
    """Where a substituted call goes on, and the tags that it meets then."""

    rule: str
    state: int
    tags: tuple[str, ...]


class _Item(NamedTuple):
    """A state in a copy of a submachine. `stack` has the substituted calls that it is inside, the innermost last."""

    rule: str
    state: int
    stack: tuple[_Return, ...]


_Kernel: TypeAlias = frozenset[_Item]  # a state of the new submachine
# The situations in which a path has substituted, which are kernels without their stacks, each with its depth of calls.
_History: TypeAlias = Mapping[frozenset[tuple[str, int]], int]


class _Moves(NamedTuple):
    targets: dict[Letter, _Kernel]
    is_final: bool
    substitutes: bool


class _Unsettled(Exception):
    """No substitution tells the moves apart when one of `tokens` is next."""

    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens


class _TooMuchWork(Exception):
    pass


def deterministic(raw: Mapping[str, Submachine], start: str, tight: Collection[str]) -> dict[str, Submachine]:
    """A rule with no conflict gets only subset construction. One that is substituted everywhere is dropped."""
    machines = {rule: determinize(rule, machine) for rule, machine in raw.items()}
    unused = machines.keys() - set(postorder([start], lambda rule: machines[rule].calls))
    _remove_left_recursion(machines, tight)
    lookahead = Lookahead(machines, start, tight)
    height = {rule: index for index, rule in enumerate(postorder(machines, lookahead.left_corners))}
    factored = {rule: _Factoring(rule, lookahead, height).submachine() for rule in machines}
    kept = set(postorder([start, *unused], lambda rule: factored[rule].calls))
    return {rule: machine for rule, machine in factored.items() if rule in kept}


def _remove_left_recursion(machines: dict[str, Submachine], tight: Collection[str]) -> None:
    """Paull's algorithm: with the earlier rules of its cycle substituted, a rule's left recursion is direct."""

    def leading(rule: str) -> list[str]:
        return [step.symbol.name for step in machines[rule].leaving[0] if isinstance(step.symbol, Name)]

    recursive = on_cycles(machines, leading)
    rules = [rule for rule in postorder(machines, leading) if rule in recursive]
    for index, rule in enumerate(rules):
        with suppress(GrammarError):  # what would grow too large stays as it is, and is listed as a conflict
            for earlier in rules[:index]:
                if earlier in leading(rule) and earlier not in tight and rule in postorder([earlier], leading):
                    copied = substitute(rule, machines[rule], {earlier: machines[earlier]}, only_from=0)
                    machines[rule] = determinize(rule, copied)
            if rule in leading(rule):
                machines[rule] = minimize(rule, recursion_as_loops(rule, machines[rule]))


class _Factoring:
    """Rebuilds the submachine of `rule`. A rule's `height` is above that of each rule that it can begin with."""

    def __init__(self, rule: str, lookahead: Lookahead, height: Mapping[str, int]) -> None:
        self.rule, self.lookahead, self.height = rule, lookahead, height
        self.moves: dict[_Kernel, _Moves] = {}
        self.work = self.work_limit = 0

    def submachine(self) -> Submachine:
        """The rule stays as it was written if it would grow too large, or if copies would give it more conflicts."""
        written = self.lookahead.machines[self.rule]
        kernels = [frozenset([_Item(self.rule, state, ())]) for state in range(written.size)]
        allowed = sum(bool(self._shared(self._closure(kernel, ()))) for kernel in kernels)
        pending: list[tuple[_Kernel, _History]] = [(kernels[0], {})] if allowed else []
        for kernel, history in pending:
            if kernel not in self.moves:
                pending += self._add(kernel, history)
                allowed -= bool(self._shared(self.moves[kernel]))
                if allowed < 0 or len(self.moves) > MAX_STATES:
                    return written
        if any(moves.substitutes for moves in self.moves.values()):
            targets = {kernel: moves.targets.items() for kernel, moves in self.moves.items()}
            with suppress(GrammarError):
                built = explore(self.rule, kernels[0], targets.__getitem__, lambda kernel: self.moves[kernel].is_final)
                return minimize(self.rule, built)
        return written

    def _add(self, kernel: _Kernel, history: _History) -> list[tuple[_Kernel, _History]]:
        """Give `kernel` its moves, with each conflict settled that can be. Returns the kernels that are left to do."""
        # One conflict may visit as many items as a submachine may have states, and a rule as it may have transitions.
        self.work_limit = min(self.work + MAX_STATES, MAX_TRANSITIONS)
        given_up: Tokens = frozenset()
        while True:
            try:
                return self._settle(kernel, history, given_up)
            except _Unsettled as failure:
                given_up |= failure.tokens
            except _TooMuchWork:
                self.moves[kernel] = self._closure(kernel, ())
                return [(target, history) for target in self.moves[kernel].targets.values()]

    def _settle(self, root: _Kernel, history: _History, given_up: Tokens) -> list[tuple[_Kernel, _History]]:
        """Factor from `root` until every path is on its own again. If that fails, nothing is kept."""
        moves, history = self._factor(root, history, given_up)
        found, left_to_do = {root: moves}, []
        for letter, target in moves.targets.items():
            tokens = self._predicting(letter, target) if moves.substitutes else frozenset()
            paths = [(target, history)]
            while paths:
                kernel, past = paths.pop()
                if len(kernel) == 1 or not tokens or tokens & given_up:
                    left_to_do.append((kernel, past))
                elif kernel not in found and kernel not in self.moves:
                    try:
                        found[kernel], past = self._factor(kernel, past, frozenset())
                    except _Unsettled:
                        raise _Unsettled(tokens) from None
                    paths += ((further, past) for further in found[kernel].targets.values())
                    self._count(len(kernel))
        self.moves |= found
        return left_to_do

    def _factor(self, kernel: _Kernel, history: _History, given_up: Tokens) -> tuple[_Moves, _History]:
        """The moves of `kernel`, once so many calls are substituted that the next token chooses among them."""
        situation = frozenset((item.rule, item.state) for item in kernel)
        depth = max(len(item.stack) for item in kernel)
        substituted: set[str] = set()
        moves = self._closure(kernel, substituted)
        while shared := self._shared(moves) - given_up:
            calls = {
                callee: tokens
                for letter, target in moves.targets.items()
                if (callee := self.lookahead.callee(letter[0]))
                and (tokens := self._predicting(letter, target) & shared)
            }
            if not calls or history.get(situation, depth) < depth:
                raise _Unsettled(shared)
            # The highest goes first, since it may begin with one of the others, which then need not be substituted.
            substituted.add(highest := max(calls, key=self.height.__getitem__))
            try:
                moves = self._closure(kernel, substituted)
            except _Unsettled:
                raise _Unsettled(calls[highest]) from None
        return moves, {**history, situation: depth} if substituted else history

    def _closure(self, kernel: _Kernel, substituted: Collection[str]) -> _Moves:
        """The moves of the items that `kernel` reaches by entering the `substituted` rules, and by leaving copies."""
        deepest = max(len(item.stack) for item in kernel) + len(substituted)
        targets: dict[Letter, set[_Item]] = defaultdict(set)
        returning: list[_Item] = []

        def visit(item: _Item) -> list[_Item]:
            if substituted:
                self._count(1)
            if len(item.stack) > deepest:  # left recursion, hidden behind something that can be empty
                raise _Unsettled(frozenset())
            machine, reached = self.lookahead.machines[item.rule], []
            for _, symbol, tags, target in machine.leaving[item.state]:
                if (callee := self.lookahead.callee(symbol)) is None or callee not in substituted:
                    targets[symbol, tags].add(item._replace(state=target))
                elif target in machine.ends and not tags:  # a tail call has nothing to return to, so it can loop
                    reached.append(_Item(callee, 0, item.stack))
                else:
                    reached.append(_Item(callee, 0, (*item.stack, _Return(item.rule, target, tags))))
            if item.state in machine.final and item.stack:
                rule, state, tags = item.stack[-1]
                if tags:
                    targets[None, tags].add(_Item(rule, state, item.stack[:-1]))
                else:
                    reached.append(_Item(rule, state, item.stack[:-1]))
            elif item.state in machine.final:
                returning.append(item)
            return reached

        postorder(sorted(kernel), visit)
        return _Moves(
            {letter: frozenset(items) for letter, items in targets.items()}, bool(returning), bool(substituted)
        )

    def _shared(self, moves: _Moves) -> Tokens:
        """The tokens that predict more than one of `moves`."""
        if len(moves.targets) + moves.is_final < 2:
            return frozenset()
        uses = Counter(self.lookahead.follow(self.rule) if moves.is_final else ())
        for letter, target in moves.targets.items():
            uses.update(self._predicting(letter, target))
        return frozenset(token for token in uses if uses[token] > 1)

    def _predicting(self, letter: Letter, target: _Kernel) -> Tokens:
        """The tokens that can be next when the move on `letter` is the right one."""
        symbol, _ = letter
        tokens = self.lookahead.first_of_symbol(symbol)
        for item in target if self.lookahead.is_nullable(symbol) else ():
            for rule, state, *_ in (item, *reversed(item.stack)):
                tokens |= self.lookahead.first(rule, state)
                if not self.lookahead.can_return(rule, state):
                    break
            else:
                tokens |= self.lookahead.follow(self.rule)
        return tokens

    def _count(self, items: int) -> None:
        self.work += items
        if self.work > self.work_limit:
            raise _TooMuchWork
