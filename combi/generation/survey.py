"""Sentences that are the same on every run, and what making them shows about a grammar."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import islice
from math import inf
from random import Random
from typing import NamedTuple

from combi.analysis.lengths import ITEM
from combi.errors import GrammarError
from combi.generation.backtracking import FEW_TRIES, TRIES, OutOfSteps, Refusal
from combi.generation.choices import RandomChoices
from combi.generation.constraints import Conflict
from combi.generation.derivation import LONGEST, Derivation
from combi.generation.diagnostics import Diagnosis, diagnose, why_endless
from combi.generation.prepared import PreparedGrammar
from combi.generation.recording import Recorder
from combi.generation.rules import derived_children, has_description, name_of, needed, outermost_name
from combi.generation.targets import Part, Target
from combi.grammar import nodes
from combi.grammar.graph import postorder
from combi.grammar.nodes import Data, Node

_SAMPLES = 16
_SAMPLE_TRIES, _SAMPLE_STEPS = 200, 60_000  # the most effort that goes into finding the samples
_PART_TRIES, _PART_STEPS = 48, 8000  # and into reaching one part


class Found(NamedTuple):
    sentence: Data
    parts: set[Part]  # those that it takes
    is_shortest: bool  # it was derived by the shortest way, with no conflict


class Survey:
    """`samples` are a few sentences, shortest first. With `quick`, nothing is tried but the shortest way."""

    def __init__(self, grammar: PreparedGrammar, rules: dict[Node, str | None], *, quick: bool) -> None:
        self.grammar, self.root, self.rules = grammar, grammar.root, rules
        self.updates = [node for node in rules if isinstance(node, nodes.Update)]
        # No parse shows which of these a sentence takes.
        self.described = set(postorder(filter(has_description, rules), derived_children))
        self.passed: set[Node] = set()
        self.refusals: dict[Node, Refusal] = {}
        self.last_failure: OutOfSteps | Refusal | None = None  # of a whole sentence
        self.is_too_long = grammar.measures[self.root].cost > LONGEST * ITEM
        found = self.search([], 0 if self.is_too_long else 1 if quick else _SAMPLE_TRIES, _SAMPLE_STEPS)
        self.samples = sorted((each.sentence for each in islice(found, _SAMPLES)), key=len)
        for node in grammar.routes.down if self.samples and not quick else ():
            if node not in self.passed and (node in self.refusals or isinstance(node, nodes.Where | nodes.Bind)):
                aim = grammar.routes.leading_to(node, self.root)
                any(node in self.passed for _ in self.search(aim, FEW_TRIES, _PART_STEPS))

    def search(self, aim: list[Target], tries: int, steps: int) -> Iterator[Found]:
        """The first try takes the shortest way to `aim`. Later ones are less plain, and have other targets too."""
        random = Random(0)
        for number in range(tries):
            derivation = Derivation(self.grammar, RandomChoices(random, plainness=1 - number % 8 / 7))
            derivation.gap_targets = [target for target in aim if not target.is_within(self.root)]
            others = derivation.draw_targets(self.root, max(0, number - FEW_TRIES) if aim else None)
            if number % 2 and aim and self.updates:  # a part that tests the state may need one that sets it first
                others += self.grammar.routes.leading_to(self.updates[number // 2 % len(self.updates)], self.root)
            try:
                written = derivation.sentence(others + aim if number % 2 else aim + others)
            except Conflict:
                written = None
            except OutOfSteps as runaway:
                written, self.last_failure, steps = None, runaway, steps - _PART_STEPS
            self.passed |= derivation.passed & self.rules.keys()
            for node in derivation.refusals.keys() & self.rules.keys():
                self.refusals.setdefault(node, derivation.refusals[node])
            parts = {part for part in derivation.taken if not self.grammar.ordered or part[0] in self.described}
            if written is not None:
                verdict = self.grammar.verdict(written, partial(Recorder, parts.add))
                if isinstance(verdict, Exception):
                    self.last_failure = Refusal(self.root, written, verdict)
                elif verdict:
                    yield Found(written, parts, not number and not derivation.has_backtracked)
            if (steps := steps - derivation.clock) < 0 and (not aim or number >= TRIES):
                return

    def cover(self, *, quick: bool = False) -> list[Data]:
        """Short sentences that together take every part that one could be found for, shortest first."""
        found: list[Found] = []
        uses = Counter[Part]()
        for part, aim in self.aims():
            hits: list[Found] = []
            for each in () if uses[part] else self.search(aim, 1 if quick else _PART_TRIES, _PART_STEPS):
                hits += [each] if part in each.parts else []
                if hits and (each.is_shortest or len(hits) == FEW_TRIES):
                    break
            if hits:
                found.append(min(hits, key=lambda each: len(each.sentence)))
                uses.update(found[-1].parts)
        kept = []
        for sentence, parts, _ in sorted(found, key=lambda each: -len(each.sentence)):
            if all(uses[part] > 1 for part in parts):
                uses.subtract(parts)
            else:
                kept.append(sentence)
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
        for node in needed(self.root, self.grammar.overrides):
            has_no_spelling = isinstance(node, nodes.Terminal) and self.grammar.measures[node].cost == inf
            always_refuses = node in self.refusals and node not in self.passed
            if always_refuses or (has_no_spelling and not isinstance(node, nodes.Whitespace)):
                rule = name_of(node) or self.rules[node] or outermost_name(node)
                found.append(diagnose(self.refusals.get(node, Refusal(node, None)), rule, self.grammar))
        return found

    def require_samples(self) -> None:
        """If there are none, raise a `GrammarError` that says why."""
        if self.samples:
            return
        is_endless, rule = self.grammar.measures[self.root].cost == inf, outermost_name(self.root)
        if is_endless and (message := why_endless(self.grammar)):
            raise GrammarError(message)
        if self.is_too_long and not is_endless:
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
        raise GrammarError(diagnosis.describe(self.grammar.vocabulary.example)) from diagnosis.error
