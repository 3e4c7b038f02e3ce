"""A grammar as a network of states for each rule, with what each step can begin with."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import assert_never

from combi.earley.terminals import Terminal, character_of, gap, terminal_of
from combi.grammar.graph import cycles, postorder
from combi.wirth import tree
from combi.wirth.tokens import CharacterClasses, Keywords
from combi.wirth.tree import Expression, Grammar


class State:
    """Its `steps` are in order of preference. A final state has the number of its `alternative`, and no steps.

    `firsts` has the bit of each terminal that can come next within the rule, and `may_end` says whether the rule can
    end with nothing more read.
    """

    __slots__ = ("alternative", "firsts", "may_end", "rule", "steps", "viable")

    def __init__(self, rule: Rule, alternative: int | None = None) -> None:
        self.rule, self.alternative = rule, alternative
        self.steps: list[Step] = []
        self.firsts, self.may_end = 0, alternative is not None
        self.viable: dict[int, list[Step]] = {}  # by the terminals that the next character can begin; last first


class Rule:
    """A rule that is used both inside and outside tight rules is two of these.

    One with no `name` makes no node in the tree. It is the `a` of `a - b`, with the `b` as `excluded`; or it is the
    top of a run. With `excludes_longer`, whatever goes on from an excluded text is excluded too.
    """

    def __init__(self, name: str | None, tight: bool) -> None:
        self.name, self.tight = name, tight
        self.entry = State(self)
        self.excluded: Rule | None = None
        self.excludes_longer = False
        self.rank = 0  # no lower than that of any rule that can begin with it, and equal only in left recursion


@dataclass(eq=False, slots=True)
class Token:
    """A tight rule as one terminal, for a grammar with keywords. A run of its own finds where it ends."""

    rule: Rule
    bit: int = 0


@dataclass(eq=False, slots=True)
class Step:
    """Reads a terminal, calls a rule or does neither; then it meets its tags. The rest is as in `State`."""

    symbol: Terminal | Token | Rule | None
    tags: tuple[str, ...]
    target: State = field(repr=False)
    firsts: int = 0
    may_end: bool = False


def opening(symbol: Terminal | Token | Rule | None) -> tuple[int, bool]:
    """The terminals that `symbol` can begin with, and whether it may be empty."""
    if symbol is None:
        return 0, True
    if isinstance(symbol, Terminal):
        return symbol.bit, symbol.may_be_empty
    entry = symbol.entry if isinstance(symbol, Rule) else symbol.rule.entry
    return entry.firsts, entry.may_end


class Network:
    """`top` calls the start rule, and `skips` are the rules to skip."""

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.keywords = Keywords(grammar)
        self.classes = CharacterClasses(grammar)
        self.states: list[State] = []
        self.terminals: dict[tuple[Expression, bool], Terminal] = {}
        self._tokens: dict[str, Token] = {}
        self._rules: dict[tuple[str, bool], Rule] = {}
        self._unbuilt: list[tuple[Rule, list[tuple[Expression, int]]]] = []
        self.top = self._nameless(tree.Name(grammar.start), grammar.start in grammar.tight)
        self.skips = [self._rule(name, True) for name in grammar.skip]
        for rule, alternatives in self._unbuilt:  # the list grows as calls are found
            self.states.append(rule.entry)
            for expression, number in alternatives:
                self._connect(rule.entry, expression, (), self._state(rule, number))
        symbols: list[Terminal | Token] = [*self.terminals.values(), *self._tokens.values()]
        for index, symbol in enumerate(symbols):
            symbol.bit = 1 << index
        self._find_firsts()
        self._rank_rules()
        self._begun_by: dict[str, int] = {"": 0}

    def begun_by(self, character: str) -> int:
        """The terminals that can begin with `character`."""
        if character not in self._begun_by:
            self._begun_by[character] = sum(each.bit for each in self.terminals.values() if each.begins(character))
        return self._begun_by[character]

    def _state(self, rule: Rule, alternative: int | None = None) -> State:
        self.states.append(State(rule, alternative))
        return self.states[-1]

    def _rule(self, name: str, tight: bool) -> Rule:
        if (name, tight) not in self._rules:
            rule = self._rules[name, tight] = Rule(name, tight)
            self._unbuilt.append((rule, [(each.expression, each.number) for each in self.grammar.rules[name]]))
        return self._rules[name, tight]

    def _nameless(self, expression: Expression, tight: bool) -> Rule:
        self._unbuilt.append((rule := Rule(None, tight), [(expression, 0)]))
        return rule

    def _connect(self, source: State, expression: Expression, tags: tuple[str, ...], target: State) -> None:
        """Add paths from `source` to `target`. None enters `source` or leaves `target`, so options can share both."""
        rule = source.rule
        match expression:
            case tree.Literal() | tree.Range() | tree.Pattern() | tree.Name() | tree.Difference():
                symbol = self._symbol(expression, rule.tight)
                if isinstance(symbol, Rule) and symbol.tight and not rule.tight:
                    source.steps.append(Step(symbol, (), returned := self._state(rule)))
                    source = returned
                    symbol = self.terminals.setdefault((tree.EMPTY, False), gap(bool(self.grammar.skip)))
                source.steps.append(Step(symbol, tags, target))
            case tree.Remark() | tree.Sequence(()):
                source.steps.append(Step(None, tags, target))
            case tree.Sequence(items):
                *others, last = [item for item in items if not isinstance(item, tree.Remark)] or [tree.EMPTY]
                for item in others:
                    self._connect(source, item, (), further := self._state(rule))
                    source = further
                self._connect(source, last, tags, target)
            case tree.Choice(options):
                for option in options:
                    self._connect(source, option, tags, target)
            case tree.Option(item):
                self._connect(source, item, tags, target)
                source.steps.append(Step(None, tags, target))
            case tree.Repetition(item, 0, None):
                source.steps.append(Step(None, (), loop := self._state(rule)))
                self._connect(loop, item, (), loop)
                loop.steps.append(Step(None, tags, target))
            case tree.Repetition(item, least, None):
                one_or_more = tree.Separated(item, tree.EMPTY)
                self._connect(source, tree.Sequence((*[item] * (least - 1), one_or_more)), tags, target)
            case tree.Repetition(item, least, most):
                for done in range(most or 0):
                    self._connect(source, item, (), further := self._state(rule))
                    source.steps += [Step(None, tags, target)] if done >= least else []
                    source = further
                source.steps.append(Step(None, tags, target))
            case tree.Separated(item, separator):
                source.steps.append(Step(None, (), loop := self._state(rule)))
                self._connect(loop, item, (), after_item := self._state(rule))
                self._connect(after_item, separator, (), loop)
                after_item.steps.append(Step(None, tags, target))
            case tree.Tagged(item, tag):
                self._connect(source, item, (tag, *tags), target)
            case _:
                assert_never(expression)

    def _symbol(self, expression: tree.Terminal | tree.Name | tree.Difference, tight: bool) -> Terminal | Token | Rule:
        grammar = self.grammar
        if known := self.terminals.get((expression, tight)):
            return known
        if not isinstance(expression, tree.Name | tree.Difference):
            return self.terminals.setdefault((expression, tight), terminal_of(expression, not tight))
        # With keywords, even a rule of single letters may hold a keyword or be a token.
        if (tight or not grammar.keywords) and (single := character_of(expression, not tight, self.classes, grammar)):
            return self.terminals.setdefault((expression, tight), single)
        if isinstance(expression, tree.Difference):
            rule = self._nameless(expression.items[0], tight)
            rule.excluded = self._nameless(expression.excluded, tight)
            rule.excludes_longer = self._excludes_longer(expression)
            return rule
        name = expression.name
        if grammar.keywords and name in grammar.tight and not tight:
            return self._tokens.setdefault(name, Token(self._rule(name, True)))
        return self._rule(name, tight or name in grammar.tight)

    def _excludes_longer(self, difference: tree.Difference) -> bool:
        """True of `c* - (… c*)`, the way to say "up to a delimiter", which would otherwise read to the text's end."""
        match difference:
            case tree.Difference((tree.Repetition(item),), tree.Sequence((*_, last)) as excluded):
                is_open = type(excluded) is tree.Sequence and last == tree.Repetition(item)
                return is_open and self.classes.source(item) is not None
        return False

    def _find_firsts(self) -> None:
        dependents: defaultdict[State, list[tuple[State, Step]]] = defaultdict(list)
        for state in self.states:
            for step in state.steps:
                dependents[step.target].append((state, step))
                if isinstance(symbol := step.symbol, Rule | Token):
                    dependents[(symbol.rule if isinstance(symbol, Token) else symbol).entry].append((state, step))
        pending = [(state, step) for state in self.states for step in state.steps]
        while pending:
            state, step = pending.pop()
            firsts, may_be_empty = opening(step.symbol)
            step.firsts = firsts | step.target.firsts if may_be_empty else firsts
            step.may_end = may_be_empty and step.target.may_end
            if step.firsts & ~state.firsts or step.may_end > state.may_end:
                state.firsts |= step.firsts
                state.may_end |= step.may_end
                pending += dependents[state]

    def _rank_rules(self) -> None:
        def passable(state: State) -> Iterator[State]:
            return (step.target for step in state.steps if opening(step.symbol)[1])

        begins_with: dict[Rule, list[Rule]] = {}
        for rule, _ in self._unbuilt:
            steps = (step for state in postorder([rule.entry], passable) for step in state.steps)
            begins_with[rule] = [step.symbol for step in steps if isinstance(step.symbol, Rule)]
        for rank, rule in enumerate(reversed(postorder(begins_with, begins_with.__getitem__))):
            rule.rank = rank
        for cycle in cycles(begins_with, begins_with.__getitem__):
            lowest = min(rule.rank for rule in cycle)
            for rule in cycle:
                rule.rank = lowest
