"""Hypothesis strategies made from a grammar."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from copy import copy
from functools import partial
from random import Random
from typing import Any

from hypothesis.strategies import SearchStrategy

from combi.errors import GrammarError
from combi.generation import Choices, Generator, RandomChoices
from combi.generation.alphabet import distinct
from combi.generation.choices import SIMPLEST, first_success
from combi.grammar import nodes
from combi.grammar.nodes import Data
from combi.lexer import Lexer
from combi.parser import ParserLike, node_of
from combi.testing.drawing import Built, chooser_for, samples_of
from combi.testing.edits import Editor, edited
from combi.testing.shrinking import shrink

Alphabet = Iterable[Any] | SearchStrategy[Any]
Overrides = Mapping[str, SearchStrategy[Any]]


def sentences(
    parser: ParserLike[Any],
    *,
    alphabet: Alphabet | None = None,
    overrides: Overrides | None = None,
    lexer: Lexer | None = None,
    state: Any = None,
) -> SearchStrategy[Any]:
    """A Hypothesis strategy of inputs that `parser` accepts: text, bytes or lists. They shrink towards the shortest.

    `alphabet` holds the items to use for character classes, predicates and white space. `overrides` maps the name of
    a rule, or a kind of token, to a strategy for its input. With `lexer`, the inputs are that lexer's tokens for
    generated texts. `state` is the state that the parses will start with.

    >>> from hypothesis import find
    >>> from combi import regex, separated, spaced
    >>> numbers = spaced("[" >> separated(regex("[0-9]+"), ",") << "]")
    >>> find(sentences(numbers), lambda text: len(numbers.parse(text)) > 1)
    '[0,0]'
    """
    generator = generator_for(parser, alphabet, overrides, lexer, state)
    shortest = shrink(generator.samples[0], generator.accepts, tries=300 if alphabet is None and not overrides else 0)

    def build(choices: Choices) -> Any:
        return generator.read(generator.sentence(choices) if choices.chance(0.99) else copy(shortest))

    return Built(build, f"sentences({parser!r})")


def near_misses(
    parser: ParserLike[Any],
    *,
    alphabet: Alphabet | None = None,
    overrides: Overrides | None = None,
    lexer: Lexer | None = None,
    state: Any = None,
) -> SearchStrategy[Any]:
    """A strategy of inputs that `parser` rejects, each a sentence with one item dropped, replaced or added.

    The options are those of `sentences`.

    >>> from hypothesis import find
    >>> find(near_misses("yes"), lambda text: len(text) < 3)
    'es'
    """
    generator = generator_for(parser, alphabet, overrides, lexer, state)
    vocabulary, editor = generator.plan.vocabulary, Editor(generator)
    tokens = [] if lexer is None else vocabulary.assortment()

    def edit(sentence: Data, choices: Choices) -> Data | None:
        if lexer is None:
            return editor.edit(sentence, choices)
        wanted = edited(list(generator.read(sentence)), choices, partial(choices.among, tokens))
        written = vocabulary.written(wanted, choices)
        return written if vocabulary.reads_as(written, wanted) else None

    def rejected_edit(sentence: Data, choices: Choices) -> Data | None:
        written = edit(sentence, choices)
        return written if written is not None and generator.verdict(written) is False else None

    def miss(sentence: Data, choices: Choices) -> Data | None:
        return first_success(partial(rejected_edit, sentence), choices, tries=40, own_tries=3)

    sources = [SIMPLEST, *(RandomChoices(Random(seed)) for seed in range(3))]
    found = (miss(sentence, choices) for choices in sources for sentence in generator.samples)
    spare = next((written for written in found if written is not None), None)
    if spare is None:
        raise GrammarError("the grammar has no near misses: it accepts every edit of a sentence that was tried")

    def build(choices: Choices) -> Any:
        written = miss(generator.sentence(choices), choices)
        return generator.read(copy(spare) if written is None else written)

    return Built(build, f"near_misses({parser!r})")


def generator_for(
    parser: ParserLike[Any], alphabet: Alphabet | None, overrides: Overrides | None, lexer: Lexer | None, state: Any
) -> Generator:
    """The generator for the options of a public function. It warns of the parts that it has to leave out."""
    choosers = {name: chooser_for(_strategy(name, strategy)) for name, strategy in (overrides or {}).items()}
    generator = Generator(node_of(parser), alphabet=_items(alphabet), overrides=choosers, lexer=lexer, state=state)
    stateful = any(isinstance(node, nodes.Update) for node in generator.plan.vocabulary.grammar)
    for obstacle in generator.obstacles:
        # An alphabet or an override may be meant to leave a part out, and a test of the state may pass further on.
        excused = obstacle.rule in choosers or (stateful and isinstance(obstacle.node, nodes.Wrapper))
        if alphabet is None and not excused:
            warnings.warn(obstacle.describe(generator.plan.vocabulary), stacklevel=3)
    return generator


def _strategy(name: str, strategy: object) -> SearchStrategy[Any]:
    if not isinstance(strategy, SearchStrategy):
        advice = "use st.just(...) for one input, or st.sampled_from([...]) for several"
        raise TypeError(f"overrides[{name!r}] must be a Hypothesis strategy, not {strategy!r:.60}: {advice}")
    return strategy


def _items(alphabet: Alphabet | None) -> Any:
    if isinstance(alphabet, SearchStrategy):
        return distinct(samples_of(alphabet, 500))
    if isinstance(alphabet, set | frozenset):
        return sorted(alphabet, key=repr)
    return alphabet if isinstance(alphabet, str | bytes | None) else list(alphabet)
