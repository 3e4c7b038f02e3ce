"""Derives sentences, and holds each to the parser itself."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from math import inf
from random import Random
from typing import Any

from combi.analysis.lengths import ITEM
from combi.analysis.suggestions import did_you_mean
from combi.engine.machine import Machine, QuietMachine
from combi.engine.running import to_the_end
from combi.errors import GrammarError, ParseError
from combi.generation.backtracking import FEW_TRIES, TRIES, OutOfSteps, Refusal
from combi.generation.choices import Choices, RandomChoices, first_success
from combi.generation.constraints import Conflict
from combi.generation.derivation import LONGEST, Derivation
from combi.generation.diagnostics import Diagnosis, diagnose, why_endless
from combi.generation.lexing import Lexed
from combi.generation.prepared import Override, PreparedGrammar
from combi.generation.recording import Recorder
from combi.generation.rules import derived_children, enclosing_rules, name_of, outermost_name
from combi.generation.targets import Part, Target
from combi.generation.vocabulary import Vocabulary, vocabularies_for
from combi.grammar import nodes
from combi.grammar.graph import body_of, postorder
from combi.grammar.nodes import Context, Data, Node
from combi.lexer import Lexer

_SAMPLES = 16
_SURVEY_TRIES, _SURVEY_STEPS = 200, 60_000  # the most effort that goes into finding the samples
_PART_TRIES, _PART_STEPS = 48, 8000  # and into reaching one part


class Generator:
    """Makes sentences of the grammar `root`, or raises `GrammarError` at once if it finds none.

    alphabet:  the items for character classes, predicates and white space, simplest first.
    overrides: for a rule's name, a function from `Choices` to that rule's input.
    lexer:     the `Lexer` whose tokens the grammar reads. Sentences are then source texts, which `read` tokenizes.
    state:     the state that parses start with.
    separator: what to write between terminals wherever the grammar skips it, in place of random white space.
    keep:      `keep(rule, text)` says whether a named rule may derive this text.
    wanted:    `wanted(rule, choices)` lists the nodes to aim at, in order, in a rule that `keep` has refused.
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
        wanted: Callable[[nodes.Named, Choices], list[Node]] | None = None,
        ordered: bool = True,
    ) -> None:
        self.root = root
        self.rules = enclosing_rules(root)
        for node, rule in self.rules.items():
            if isinstance(node, nodes.Reference):
                body_of(node, rule)
        overrides = overrides or {}
        surveys: list[tuple[bool, int, int, dict[str, Any]]] = []
        for vocabulary in _vocabularies(list(self.rules), alphabet, overrides, lexer):
            self.vocabulary = vocabulary
            self.grammar = PreparedGrammar(root, self.vocabulary, overrides, state, separator, keep, wanted, ordered)
            self.passed: set[Node] = set()
            self.refusals: dict[Node, Refusal] = {}
            self.last_failure: OutOfSteps | Refusal | None = None  # of a whole sentence
            self.samples = self.survey()
            surveys.append((not self.samples, len(self.diagnoses()), len(surveys), dict(vars(self))))
            if self.samples and not self.diagnoses():
                break
        vars(self).update(min(surveys)[-1])  # the kind of input that has fared best
        if not self.samples:
            self.explain_failure()

    def sentence(self, choices: Choices) -> Data:
        """A sentence that the parser accepts. It depends on `choices` alone."""

        def checked(choices: Choices) -> Data | None:
            written = self.draft(choices)
            return written if written is not None and self.accepts(written) else None

        written = first_success(checked, choices, TRIES)
        return choices.among(self.samples)[:] if written is None else written

    def draft(self, choices: Choices, *, tolerant: bool = False) -> Data | None:
        """One try at a sentence, unchecked. With `tolerant` it may be one that an action raises an exception on."""
        derivation = Derivation(self.grammar, choices, tolerant=tolerant)
        return self.finish(derivation, derivation.draw_targets(self.root, None))

    def finish(self, derivation: Derivation, targets: list[Target]) -> Data | None:
        try:
            return self.vocabulary.written(derivation.run(self.root, targets), derivation.choices)
        except OutOfSteps as failure:
            self.last_failure = failure.with_traceback(None)
        except Conflict:
            pass
        return None

    def read(self, written: Data) -> Data:
        """The parser's input for a sentence: the sentence itself, unless there is a lexer."""
        return self.vocabulary.read(written)

    def accepts(self, written: Data) -> bool:
        return not self.grammar.ordered or bool(self.verdict(written))

    def verdict(self, written: Data, machine: Callable[[Data, Context], Machine] = QuietMachine) -> bool | None:
        """Whether the parser accepts a text; None if an action raises. Coverage does not see this parse."""
        try:
            return machine(self.read(written), Context(self.grammar.state, {})).run(to_the_end(self.root))
        except ParseError:
            return False
        except Exception as error:
            self.last_failure = Refusal(self.root, written, error)
            return None

    # Fixed sentences, and what they show about the grammar

    def search(self, aim: list[Target], tries: int, steps: float = inf) -> Iterator[tuple[Data, set[Part]]]:
        """Sentences with the parts that they take. The first is the shortest way to `aim`; later ones stray from it."""
        random = Random(0)
        for number in range(tries):
            derivation = Derivation(self.grammar, RandomChoices(random, plainness=1 - number % 8 / 7))
            derivation.gap_targets = [target for target in aim if not target.is_within(self.root)]
            others = derivation.draw_targets(self.root, number if aim else None)
            written = self.finish(derivation, others + aim if number % 2 else aim + others)
            self.passed |= derivation.passed & self.rules.keys()
            for node in derivation.refusals.keys() & self.rules.keys():
                self.refusals.setdefault(node, derivation.refusals[node])
            taken = set() if self.grammar.ordered else set(derivation.taken)
            if written is not None and (
                not self.grammar.ordered or self.verdict(written, partial(Recorder, taken.add))
            ):
                yield written, taken
                if (
                    aim
                    and derivation.choices.plainness == 1
                    and not derivation.has_backtracked
                    and aim[-1][:2] in taken
                ):
                    return
            if (steps := steps - derivation.clock) < 0:
                return

    def survey(self) -> list[Data]:
        """Some sentences, shortest first. Each test and each refusal in the grammar gets a few tries of its own."""
        if self.grammar.measures[self.root].cost > LONGEST * ITEM:
            return []
        found = [written for written, _ in islice(self.search([], _SURVEY_TRIES, _SURVEY_STEPS), _SAMPLES)]
        for node in self.grammar.routes.down if found else ():
            if node not in self.passed and (node in self.refusals or isinstance(node, nodes.Where | nodes.Bind)):
                any(
                    node in self.passed for _ in self.search(self.grammar.routes.leading_to(node, self.root), FEW_TRIES)
                )
        return sorted(found, key=len)

    def cover(self, tries: int = _PART_TRIES) -> list[Data]:
        """A fixed list of short sentences that together take every part that any could be found for, shortest first."""
        found = list(islice(self.search([], _SURVEY_TRIES, _SURVEY_STEPS), 1))
        uses = Counter(part for _, taken in found for part in taken)
        for part, aim in self.aims():
            if not uses[part]:
                hits = (each for each in self.search(aim, tries, _PART_STEPS) if part in each[1])
                if candidates := list(islice(hits, FEW_TRIES)):
                    found.append(min(candidates, key=lambda each: len(each[0])))
                    uses.update(found[-1][1])
        kept = []
        for written, taken in sorted(found, key=lambda each: -len(each[0])):
            if taken and all(uses[part] > 1 for part in taken):
                uses.subtract(taken)
            else:
                kept.append(written)
        return kept[::-1] or self.samples[:1]

    def aims(self) -> Iterator[tuple[Part, list[Target]]]:
        """Each part, with the targets that lead to it. The distant ones come first, as their ways take others too."""
        routes = self.grammar.routes
        for _, part in sorted(routes.parts_in(self.root), key=lambda each: -each[0]):
            if not isinstance(part[0], nodes.Bind):
                yield part, [routes.target(part)]
        for node in routes.down if self.grammar.separator is None else ():
            if isinstance(node, nodes.Spaced) and node.skip:
                inner = self.grammar.routes_for(node.skip.item)
                for _, part in inner.parts_in(node.skip.item):
                    yield part, [*routes.leading_to(node, self.root), inner.target(part)]

    def diagnoses(self) -> list[Diagnosis]:
        """The nodes that have no spelling, and those that have refused all that was tried so far."""
        found = []
        for node in postorder([self.root], partial(derived_children, overridden=self.grammar.overrides)):
            has_no_spelling = isinstance(node, nodes.Terminal) and self.grammar.measures[node].cost == inf
            if (has_no_spelling and not isinstance(node, nodes.Whitespace)) or self.always_refuses(node):
                rule = name_of(node) or self.rules[node] or outermost_name(node)
                found.append(diagnose(self.refusals.get(node, Refusal(node, None)), rule, self.grammar))
        return found

    def always_refuses(self, node: Node) -> bool:
        return node in self.refusals and node not in self.passed

    def explain_failure(self) -> None:
        cost, rule = self.grammar.measures[self.root].cost, outermost_name(self.root)
        if cost == inf and (message := why_endless(self.grammar)):
            raise GrammarError(message)
        if LONGEST * ITEM < cost < inf:
            limit = f"it has over {LONGEST:,} items"
            raise GrammarError(f"the shortest sentence of the grammar is too long to generate: {limit}")
        if diagnoses := self.diagnoses():
            diagnosis = next((each for each in diagnoses if each.error), diagnoses[0])
        elif isinstance(self.last_failure, Refusal):
            diagnosis = diagnose(self.last_failure, rule, self.grammar)._replace(node=None)
        elif self.last_failure:
            diagnosis = Diagnosis(self.last_failure.args[0], "no finite sentence was found, as each try went on and on")
        else:
            hint = "`combi grammar lint` finds alternatives and repetitions that hide what follows"
            diagnosis = Diagnosis(rule, f"the parser rejects every sentence that was tried ({hint})")
        raise GrammarError(diagnosis.describe(self.vocabulary.example)) from diagnosis.error


def _vocabularies(
    graph: list[Node], alphabet: Sequence[Any] | None, overrides: Mapping[str, Override], lexer: Lexer | None
) -> list[Vocabulary]:
    if lexer is None:
        vocabularies = vocabularies_for(graph, alphabet)
    elif isinstance(lexer, Lexer):
        vocabularies = [lexed := Lexed(graph, alphabet, lexer, overrides)]
        graph = graph + lexed.speller.vocabulary.grammar
    else:
        raise TypeError(f"lexer must be a combi.Lexer, not {lexer!r:.60}")
    names = {name for node in graph if (name := name_of(node))}
    open_ended = any(isinstance(node, nodes.Bind) for node in graph)  # the parser that it returns has rules too
    for name in overrides:
        if name not in names and not open_ended:
            message = f"overrides names {name!r}, but the grammar has no such rule"
            raise GrammarError(": ".join([message, *did_you_mean(str(name), sorted(names))]))
    return vocabularies
