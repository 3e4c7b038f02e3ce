"""Derives sentences, and holds each to the parser itself."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import inf
from operator import itemgetter
from random import Random
from typing import Any

from combi.analysis.lengths import ITEM
from combi.analysis.suggestions import did_you_mean
from combi.engine.machine import Machine
from combi.engine.running import to_the_end
from combi.errors import GrammarError, ParseError
from combi.generation.choices import SIMPLEST, Choices, RandomChoices, first_success
from combi.generation.claims import Conflict
from combi.generation.derivation import LONGEST, Derivation
from combi.generation.lexing import Lexed
from combi.generation.obstacles import Obstacle, obstacles, reason_for, why_endless
from combi.generation.page import Route
from combi.generation.plan import Override, Plan
from combi.generation.rules import enclosing_rules, name_of, outermost_name
from combi.generation.search import OutOfSteps
from combi.generation.vocabulary import Vocabulary, vocabularies_for
from combi.grammar import nodes
from combi.grammar.graph import body_of
from combi.grammar.nodes import Context, Data, Node
from combi.lexer import Lexer

_SURVEY, _SURVEY_STEPS = 16, 150_000  # how many sentences show what works, and the most effort spent on them
_TRIES, _RUNAWAYS = 12, 6


class Generator:
    """Makes sentences of the grammar `root`, or raises `GrammarError` at once if it finds none.

    alphabet:  the items for character classes, predicates and white space, simplest first.
    overrides: for a rule's name, a function from `Choices` to that rule's input.
    lexer:     the `Lexer` whose tokens the grammar reads. Sentences are then source texts, which `read` tokenizes.
    state:     the state that parses start with.
    separator: what to write between terminals wherever the grammar skips it, in place of random white space.
    keep:      `keep(rule, text)` says whether a named rule may derive this text.
    route:     `route(rule, choices)` leads a rule that `keep` has refused to the literals that it may want.
    ordered:   False reads the grammar as context-free: any alternative will do, and no sentence is parsed to check.
    """

    def __init__(
        self,
        root: Node,
        *,
        alphabet: Sequence[Any] | None = None,
        overrides: Mapping[str, Override] | None = None,
        lexer: Lexer | None = None,
        state: Any = None,
        separator: str | None = None,
        keep: Callable[[str, Data], object] | None = None,
        route: Callable[[nodes.Named, Choices], Route] | None = None,
        ordered: bool = True,
    ) -> None:
        self.root = root
        rules = enclosing_rules(root)
        for node, rule in rules.items():
            if isinstance(node, nodes.Reference):
                body_of(node, rule)
        grammar = list(rules)
        overrides = overrides or {}
        vocabularies: Sequence[Vocabulary]
        if lexer is None:
            _check_names(overrides, grammar)
            vocabularies = vocabularies_for(grammar, alphabet)
        elif isinstance(lexer, Lexer):
            vocabularies = [lexed := Lexed(grammar, alphabet, lexer, overrides)]
            _check_names(overrides, grammar + lexed.lexical_grammar)
        else:
            raise TypeError(f"lexer must be a combi.Lexer, not {lexer!r:.60}")
        surveys = []
        self.runaways: list[str | None] = []  # the rule that was open, for each derivation that had to be stopped
        for vocabulary in vocabularies:
            self.plan = Plan(vocabulary, overrides, state, separator, keep, route, ordered)
            self.samples = self.survey()
            self.obstacles = list(obstacles(root, self.plan))
            shortcomings = (not self.samples, len(self.obstacles))
            surveys.append((shortcomings, self.plan, self.samples, self.obstacles))
            if self.samples and not self.obstacles:
                break
        _, self.plan, self.samples, self.obstacles = min(surveys, key=itemgetter(0))
        if not self.samples:
            raise GrammarError(self.why_none()) from self.last_error()

    def sentence(self, choices: Choices) -> Data:
        """A sentence that the parser accepts. It depends on `choices` alone."""
        written = first_success(self.checked_draft, choices, tries=_TRIES, own_tries=2)
        return choices.among(self.samples)[:] if written is None else written

    def checked_draft(self, choices: Choices) -> Data | None:
        written = self.draft(choices)
        return written if written is not None and self.accepts(written) else None

    def draft(self, choices: Choices, *, tolerant: bool = False) -> Data | None:
        """One try at a sentence, unchecked. With `tolerant` it may be one that an action raises an exception on."""
        try:
            return self.finish(Derivation(self.plan, choices, tolerant=tolerant))
        except (Conflict, OutOfSteps):
            return None

    def finish(self, derivation: Derivation) -> Data:
        return self.plan.vocabulary.written(derivation.run(self.root), derivation.choices)

    def read(self, written: Data) -> Data:
        """The parser's input for a sentence: the sentence itself, unless there is a lexer."""
        return self.plan.vocabulary.read(written)

    def accepts(self, written: Data) -> bool:
        return not self.plan.ordered or bool(self.verdict(written))

    def verdict(self, written: Data) -> bool | None:
        """Whether the parser accepts a text; None if an action raises. Coverage does not see this parse."""
        try:
            return Machine(self.read(written), Context(self.plan.state, {})).run(to_the_end(self.root))
        except ParseError:
            return False
        except Exception as error:
            self.plan.setback = error
            return None

    def survey(self) -> list[Data]:
        """Some sentences, shortest first. Making them shows the plan which parts are out of reach."""
        if self.plan.measures[self.root].cost > LONGEST * ITEM:
            return []
        found: list[Data] = []
        random, steps = Random(0), 0
        for number in range(20 * _SURVEY):
            derivation = Derivation(self.plan, RandomChoices(random, calm=number % 4 / 5) if number else SIMPLEST)
            try:
                if self.accepts(written := self.finish(derivation)):
                    found.append(written)
            except Conflict:
                pass
            except OutOfSteps as runaway:
                self.runaways.append(runaway.args[0])
            steps += derivation.work
            if len(found) == _SURVEY or steps > _SURVEY_STEPS or len(self.runaways) >= _RUNAWAYS:
                break
        return sorted(found, key=len)

    def last_error(self) -> Exception | None:
        return self.plan.setback if isinstance(self.plan.setback, Exception) else None

    def why_none(self) -> str:
        cost = self.plan.measures[self.root].cost
        if cost == inf and (message := why_endless(self.root, self.plan)):
            return message
        if LONGEST * ITEM < cost < inf:
            return f"the shortest sentence of the grammar is too long to generate: it has over {LONGEST:,} items"
        if self.obstacles:
            return self.obstacles[0].describe(self.plan.vocabulary)
        if len(self.runaways) >= _RUNAWAYS:
            reason = "no finite sentence was found, as each try went on and on"
            if isinstance(self.plan.setback, nodes.Where):  # its tries, times those of the bind, used up the steps
                reason = f"after a bind, {reason_for(self.plan.setback, self.plan)}"
            return Obstacle(self.runaways[-1], reason).describe(self.plan.vocabulary)
        error = self.last_error()
        reason = f"an action raises {error!r}" if error else "the parser rejects every sentence that was tried"
        hint = "" if error else " (`combi grammar lint` finds alternatives and repetitions that hide what follows)"
        return Obstacle(outermost_name(self.root), reason + hint).describe(self.plan.vocabulary)


def as_words(items: Iterable[Any]) -> str:
    """A sentence of tokens or other objects, for a person to read."""
    return " ".join(str(getattr(item, "value", item)) for item in items)


def _check_names(overrides: Mapping[str, Override], grammar: list[Node]) -> None:
    names = {name for node in grammar if (name := name_of(node))}
    open_ended = any(isinstance(node, nodes.Bind) for node in grammar)  # the parser that it returns has rules too
    for name in overrides:
        if name not in names and not open_ended:
            message = f"overrides names {name!r}, but the grammar has no such rule"
            raise GrammarError(": ".join([message, *did_you_mean(str(name), sorted(names))]))
