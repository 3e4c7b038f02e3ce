"""Derives sentences, and holds each to the parser itself."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from combi.analysis.suggestions import did_you_mean
from combi.errors import GrammarError
from combi.generation.backtracking import TRIES, OutOfSteps
from combi.generation.choices import Choices, first_success
from combi.generation.constraints import Conflict
from combi.generation.derivation import Derivation
from combi.generation.lexing import Lexed
from combi.generation.prepared import Override, PreparedGrammar
from combi.generation.rules import enclosing_rules, name_of
from combi.generation.survey import Survey
from combi.generation.vocabulary import Vocabulary, vocabularies_for
from combi.grammar import nodes
from combi.grammar.graph import body_of
from combi.grammar.nodes import Data, Node
from combi.lexer import Lexer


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
    quick:     True tries only the shortest way for the first sentence, with no search.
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
        quick: bool = False,
    ) -> None:
        rules, overrides = enclosing_rules(root), overrides or {}
        for node, rule in rules.items():
            if isinstance(node, nodes.Reference):
                body_of(node, rule)
        surveys = []
        for vocabulary in _vocabularies(list(rules), alphabet, overrides, lexer):
            grammar = PreparedGrammar(root, vocabulary, overrides, state, separator, keep, wanted, ordered)
            surveys.append(survey := Survey(grammar, rules, quick=quick))
            if survey.samples and not survey.diagnoses():
                break
        self.survey = min(surveys, key=lambda survey: (not survey.samples, len(survey.diagnoses())))
        self.survey.require_samples()
        self.grammar, self.samples = self.survey.grammar, self.survey.samples
        self.vocabulary = self.grammar.vocabulary
        self.cover, self.diagnoses = self.survey.cover, self.survey.diagnoses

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
        try:
            return derivation.sentence(derivation.draw_targets(self.grammar.root, None))
        except (Conflict, OutOfSteps):
            return None

    def read(self, written: Data) -> Data:
        """The parser's input for a sentence: the sentence itself, unless there is a lexer."""
        return self.vocabulary.read(written)

    def accepts(self, written: Data) -> bool:
        return self.grammar.verdict(written) is True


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
