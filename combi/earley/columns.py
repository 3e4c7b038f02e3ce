"""Sets of items, the steps between them, and the cache of both.

An item is a state and a context. A `Kernel` holds the items that have just read a terminal. A `Column` is what follows
from those before the next terminal is read, and a `Move` leads from a column to the next kernel.

Items are kept in the order in which a backtracking parser would try them, and each keeps the first way found to reach
it. So the derivation prefers earlier alternatives and longer repetitions.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from enum import Enum
from itertools import groupby
from typing import Any, NamedTuple, TypeAlias

from combi.earley.network import Network, Rule, State, Step, Token, opening
from combi.earley.terminals import Terminal
from combi.grammar.graph import postorder

_MOST_COLUMNS = 20_000  # then the cache starts afresh, which bounds what a parser keeps between parses


class Context:
    """A call of `rule`. Each of its `callers` is a step that made the call, and that step's own context.

    The rule may not end at the positions in `barred`. `last_caller` is where a chain of tail calls from here ends, so
    that right recursion returns in one step (Leo, 1991). Chains that end alike are equal, whatever their length.
    """

    __slots__ = ("barred", "callers", "last_caller", "rule")

    def __init__(self, rule: Rule, barred: frozenset[int] = frozenset()) -> None:
        self.rule, self.barred = rule, barred
        self.callers: list[Caller] = []
        self.last_caller: Caller | None = None


Item: TypeAlias = tuple[State, Context]
Caller: TypeAlias = tuple[Step, Context]


class Via(Enum):
    """The first member of a `Way`, and what the others are."""

    ARRIVAL = "the item of the kernel"
    EMPTY_STEP = "the way before, and the step, which read no terminal or an empty one"
    EMPTY_CALL = "the way before, the step, the callee's way and its final state"
    RETURN = "the caller, the callee's way and its final state"
    TAIL_RETURNS = "the innermost context, its way and its final state"


# How an item was reached within its column, backwards; None is the entry of its rule. There may be millions.
Way: TypeAlias = tuple[Any, ...] | None


class MatchesEmpty(NamedTuple):
    symbol: Terminal | Token


class ExcludedEnds(NamedTuple):
    """Answered by whether the rule's exception matches the empty string here, and where else it can end."""

    rule: Rule


class MayEnd(NamedTuple):
    """Answered by whether the context's rule may end here, and whether it may go on."""

    context: Context


# What a column may depend on, besides its kernel and the next character.
Question: TypeAlias = MatchesEmpty | ExcludedEnds | MayEnd
Oracle: TypeAlias = Callable[[Question], Any]


@dataclass(eq=False, slots=True)
class Kernel:
    """`columns` is keyed by the next character, and also by the terminals that it can begin."""

    items: tuple[Item, ...]
    columns: dict[Hashable, Column | Fork] = field(default_factory=dict)


@dataclass(eq=False, slots=True)
class Fork:
    """Which column applies depends on the answer to `question`."""

    question: Question
    columns: dict[Hashable, Column | Fork] = field(default_factory=dict)


@dataclass(eq=False, slots=True)
class Column:
    """`scans` are the steps that may read a terminal, and `callers` has the way to each call made here.

    `tail_callers` says who made each tail call, which its context does not.
    `accepted` is the way to the end of the top rule, and its final state. `sure_move` is the move, if the next
    character alone decides it.
    """

    scans: list[tuple[Step, Context, Way]]
    callers: dict[Caller, Way]
    tail_callers: dict[Context, Caller]
    accepted: tuple[Way, State] | None
    symbols: tuple[Terminal | Token, ...]
    moves: dict[int, Move] = field(default_factory=dict)  # by the terminals that were read
    sure_move: Move | None = None


@dataclass(eq=False, slots=True)
class Move:
    column: Column
    kernel: Kernel
    scans: dict[Item, tuple[Step, Context, Way]]  # the one of the column's that gave each item of the kernel


class Closure:
    """All the items that follow from `items` with nothing read, as far as they can go on with one of `terminals`.

    The contexts of the calls made here are new objects, in `calls`. `steps` counts the work.
    """

    def __init__(self, items: tuple[Item, ...], terminals: int, ask: Oracle) -> None:
        self.ask = ask
        self.scans: list[tuple[Step, Context, Way]] = []
        self.calls: dict[Rule, Context] = {}
        self.callers: dict[Caller, Way] = {}
        self.accepted: tuple[Way, State] | None = None
        self._empty: dict[Context, tuple[Way, State] | None] = {}  # the calls that have ended here, or may not
        self._returned: set[Context] = set()
        self._agenda: list[tuple[Any, Context, Way]] = [(*item, (Via.ARRIVAL, item)) for item in reversed(items)]
        self._seen: set[Item] = set()
        self.steps = 0
        self._work_through(terminals)

    def _work_through(self, terminals: int) -> None:
        agenda, seen, steps = self._agenda, self._seen, 0
        while agenda:
            steps += 1
            task, context, way = agenda.pop()
            if type(task) is Step:
                self._take(task, context, way, terminals)
            elif type(task) is not State:
                self._resume_next(task, context, way)
            elif (item := (task, context)) not in seen:
                seen.add(item)
                may_end, may_go_on = self.ask(MayEnd(context)) if context.barred else (True, True)
                if task.alternative is not None and may_end:
                    self._return(task, context, way)
                elif may_go_on:
                    if (viable := task.viable.get(terminals)) is None:
                        viable = [step for step in reversed(task.steps) if step.may_end or step.firsts & terminals]
                        task.viable[terminals] = viable
                    for step in viable:
                        agenda.append((step, context, way))
        self.steps += steps

    def _take(self, step: Step, context: Context, way: Way, terminals: int) -> None:
        symbol = step.symbol
        if symbol is None:
            self._agenda.append((step.target, context, (Via.EMPTY_STEP, way, step) if step.tags else way))
        elif isinstance(symbol, Rule):
            callee = self.calls.get(symbol) or self._call(symbol)
            callee.callers.append((step, context))
            self.callers[step, context] = way
            if ended := self._empty.get(callee):
                self._agenda.append((step.target, context, (Via.EMPTY_CALL, way, step, *ended)))
        else:
            firsts, may_be_empty = opening(symbol)
            if firsts & terminals:
                self.scans.append((step, context, way))
            if may_be_empty and self.ask(MatchesEmpty(symbol)):
                self._agenda.append((step.target, context, (Via.EMPTY_STEP, way, step)))

    def _call(self, rule: Rule) -> Context:
        callee = self.calls[rule] = Context(rule)
        if rule.excluded:
            bars_empty, callee.barred = self.ask(ExcludedEnds(rule))
            if bars_empty:
                self._empty[callee] = None
        self._agenda.append((rule.entry, callee, None))
        return callee

    def _return(self, final: State, context: Context, way: Way) -> None:
        agenda = self._agenda
        if context in self._returned or context in self._empty:
            return
        if not context.callers:
            self.accepted = self.accepted or (way, final)
        elif context is self.calls.get(context.rule):
            self._empty[context] = way, final
            for caller in reversed(context.callers):
                step, outer = caller
                agenda.append((step.target, outer, (Via.EMPTY_CALL, self.callers[caller], step, way, final)))
        elif context.last_caller:
            step, outer = context.last_caller
            agenda.append((step.target, outer, (Via.TAIL_RETURNS, context, way, final)))
        else:
            self._returned.add(context)
            self.steps += len(context.callers)
            agenda.append((iter(context.callers), context, (way, final)))

    def _resume_next(self, callers: Iterator[Caller], context: Context, ended: Any) -> None:
        """One caller at a time, since in an ambiguous grammar most have been reached by the time of their turn."""
        seen = self._seen
        for caller in callers:
            if (caller[0].target, caller[1]) not in seen:
                self._agenda += (callers, context, ended), (caller[0].target, caller[1], (Via.RETURN, caller, *ended))
                return


class Cache:
    """The kernels, columns and contexts that the runs of one network have met. `steps` counts the work on them."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.steps = 0
        self._kernels: dict[tuple[Item, ...], Kernel] = {}
        self._contexts: dict[Hashable, list[Context]] = {}
        self._tops: dict[Rule, Kernel] = {}
        self._size = 0

    def kernel(self, items: tuple[Item, ...]) -> Kernel:
        return self._kernels.get(items) or self._kernels.setdefault(items, Kernel(items))

    def first_kernel(self, rule: Rule) -> Kernel:
        """Where a run of `rule` begins. Its context has no callers."""
        return self._tops.get(rule) or self._tops.setdefault(rule, self.kernel(((rule.entry, Context(rule)),)))

    def column(self, kernel: Kernel, character: str, ask: Oracle) -> Column:
        terminals = self.network.begun_by(character)
        found = kernel.columns.get(terminals)
        if found:
            kernel.columns[character] = found
        while isinstance(found, Fork):
            found = found.columns.get(ask(found.question))
        if found:
            return found
        answers: dict[Question, Hashable] = {}

        def asking(question: Question) -> Hashable:
            return answers[question] if question in answers else answers.setdefault(question, ask(question))

        column = self._column_of(Closure(kernel.items, terminals, asking))
        place, key = kernel.columns, terminals
        for question, answer in answers.items():
            place, key = place.setdefault(key, Fork(question)).columns, answer  # type: ignore[union-attr, assignment]
        place[key] = column
        self._size += 1
        if self._size > _MOST_COLUMNS:
            self._forget()
        return column

    def move(self, column: Column, read: int) -> Move:
        """The move on reading the terminals whose bits are in `read`."""
        scans: dict[Item, tuple[Step, Context, Way]] = {}
        for scan in column.scans:
            if scan[0].symbol.bit & read:  # type: ignore[union-attr]
                scans.setdefault((scan[0].target, scan[1]), scan)
        return column.moves.setdefault(read, Move(column, self.kernel(tuple(scans)), scans))

    def _forget(self) -> None:
        for kernel in list(self._kernels.values()):
            kernel.columns.clear()
        self._kernels, self._contexts, self._tops, self._size = {}, {}, {}, 0

    def _column_of(self, closure: Closure) -> Column:
        """What is worth keeping of `closure`, with each of its calls replaced by an equal one from before, if any."""
        self.steps += closure.steps
        new = set(closure.calls.values())
        alive = postorder(
            (context for _, context, _ in closure.scans if context in new),
            lambda call: (outer for _, outer in call.callers if outer in new),
        )
        shared: dict[Context, Context] = {}
        for _, group in groupby(sorted(alive, key=_rank), _rank):
            self._share(list(group), shared)
        callers: dict[Caller, Way] = {}
        tail_callers: dict[Context, Caller] = {}
        for call in alive:
            for step, outer in call.callers:
                caller = step, shared.get(outer, outer)
                callers.setdefault(caller, closure.callers[step, outer])
            if shared[call].last_caller:
                tail_callers[shared[call]] = caller
            call.callers = list(dict.fromkeys((step, shared.get(outer, outer)) for step, outer in call.callers))
        scans = [(step, shared.get(context, context), way) for step, context, way in closure.scans]
        symbols: tuple[Any, ...] = tuple({step.symbol: None for step, _, _ in scans})
        column = Column(scans, callers, tail_callers, closure.accepted, symbols)
        if symbols and all(type(symbol) is Terminal and symbol.single and not symbol.spaced for symbol in symbols):
            column.sure_move = self.move(column, -1)
        return column

    def _share(self, group: list[Context], shared: dict[Context, Context]) -> None:
        """`group` is one call, or those of left-recursive rules. In its key, a call within it is named by its rule."""
        key: list[Hashable] = []
        for call in group:
            callers = dict.fromkeys((step, shared.get(outer, outer)) for step, outer in call.callers)
            (step, outer), *others = callers
            if len(group) == 1 and not others and step.target.alternative is not None:
                call.last_caller = (None if outer.barred else outer.last_caller) or (step, outer)
                key += call.rule, call.barred, step, call.last_caller
            else:
                key += call.rule, call.barred
                key += (part for step, outer in callers for part in (step, outer.rule if outer in group else outer))
        shared.update(zip(group, self._contexts.setdefault(tuple(key), group), strict=True))


def _rank(call: Context) -> int:
    return call.rule.rank
