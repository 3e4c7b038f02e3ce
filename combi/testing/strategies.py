"""The inputs that are made from a grammar: two Hypothesis strategies, and a fixed list."""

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
from combi.generation.choices import first_success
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
    return Built(
        lambda choices: generator.read(generator.sentence(choices)),
        lambda: generator.read(copy(shortest)),
        f"sentences({parser!r})",
    )


def cover(
    parser: ParserLike[Any],
    *,
    alphabet: Alphabet | None = None,
    overrides: Overrides | None = None,
    lexer: Lexer | None = None,
    state: Any = None,
) -> list[Any]:
    """A short list of short inputs that `parser` accepts, which together take every part of it that can be taken.

    The parts are those that `coverage` counts, and the options those of `sentences`. The list is the same each time,
    so it suits `pytest.mark.parametrize`.

    >>> from combi import optional, or_, regex, separated, then
    >>> cover(then(optional("-"), separated(or_(regex("[0-9]+"), "x"), "*", min=1)))
    ['x', '-0', '0*0']
    """
    generator = _generator(parser, alphabet, overrides, lexer, state)
    found = [generator.read(sentence) for sentence in generator.cover()]
    _warn_of_omissions(generator, stacklevel=3)
    return found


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
    vocabulary, editor = generator.vocabulary, Editor(generator)
    tokens = [] if lexer is None else vocabulary.assortment()

    def edit(sentence: Data, choices: Choices) -> Data | None:
        if lexer is None:
            return editor.edit(sentence, choices)
        wanted = edited(list(generator.read(sentence)), choices, partial(choices.among, tokens))
        written = vocabulary.written(wanted, choices)
        return written if vocabulary.reads_as(written, wanted) else None

    def rejected_edit(sentence: Data, choices: Choices) -> Data | None:
        written = edit(sentence, choices)
        return written if written is not None and generator.grammar.verdict(written) is False else None

    def miss(sentence: Data, choices: Choices) -> Data | None:
        return first_success(partial(rejected_edit, sentence), choices, tries=40)

    sources = [RandomChoices(Random(seed), plainness=0 if seed else 1) for seed in range(4)]
    found = (miss(sentence, choices) for choices in sources for sentence in generator.samples)
    spare = next((written for written in found if written is not None), None)
    if spare is None:
        raise GrammarError("the grammar has no near misses: it accepts every edit of a sentence that was tried")

    def build(choices: Choices) -> Any:
        written = miss(generator.sentence(choices), choices)
        return generator.read(copy(spare) if written is None else written)

    return Built(build, lambda: generator.read(copy(spare)), f"near_misses({parser!r})")


def generator_for(
    parser: ParserLike[Any], alphabet: Alphabet | None, overrides: Overrides | None, lexer: Lexer | None, state: Any
) -> Generator:
    """The generator for the options of a public function. It warns of the parts that it has to leave out."""
    generator = _generator(parser, alphabet, overrides, lexer, state)
    _warn_of_omissions(generator, stacklevel=4)
    return generator


def _generator(
    parser: ParserLike[Any], alphabet: Alphabet | None, overrides: Overrides | None, lexer: Lexer | None, state: Any
) -> Generator:
    choosers = {name: chooser_for(_strategy(name, strategy)) for name, strategy in (overrides or {}).items()}
    return Generator(node_of(parser), alphabet=_items(alphabet), overrides=choosers, lexer=lexer, state=state)


def _warn_of_omissions(generator: Generator, stacklevel: int) -> None:
    stateful = any(node.writes_context for node in generator.vocabulary.grammar)
    for diagnosis in generator.diagnoses():
        # An alphabet or an override may be meant to leave a part out, and a test of the state may pass further on.
        is_meant = generator.vocabulary.alphabet is not None or diagnosis.rule in generator.grammar.overrides
        if diagnosis.is_bug or not (is_meant or (stateful and isinstance(diagnosis.node, nodes.Wrapper))):
            warnings.warn(diagnosis.describe(generator.vocabulary.example), stacklevel=stacklevel)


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
