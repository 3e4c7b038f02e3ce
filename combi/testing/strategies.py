"""Hypothesis strategies made from a grammar."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from hypothesis.strategies import SearchStrategy

from combi.generation import Choices, Generator
from combi.parser import ParserLike, node_of
from combi.testing.drawing import Built, chooser_for, samples_of
from combi.testing.shrinking import shrink

Alphabet = Iterable[Any] | SearchStrategy[Any]
Overrides = Mapping[str, SearchStrategy[Any]]


def generator_for(
    parser: ParserLike[Any], alphabet: Alphabet | None, overrides: Overrides | None, lexer: Any, state: Any
) -> Generator:
    for name, strategy in (overrides or {}).items():
        if not isinstance(strategy, SearchStrategy):
            advice = "use st.just(...) for one input, or st.sampled_from([...]) for several"
            raise TypeError(f"overrides[{name!r}] must be a Hypothesis strategy, not {strategy!r:.60}: {advice}")
    if isinstance(alphabet, SearchStrategy):
        alphabet = list({repr(item): item for item in samples_of(alphabet, 500)}.values())
    elif isinstance(alphabet, set | frozenset):
        alphabet = sorted(alphabet, key=repr)
    elif not isinstance(alphabet, str | bytes | None):
        alphabet = list(alphabet)
    choosers = {name: chooser_for(strategy) for name, strategy in (overrides or {}).items()}
    return Generator(node_of(parser), alphabet=alphabet, overrides=choosers, lexer=lexer, state=state)


def sentences(
    parser: ParserLike[Any],
    *,
    alphabet: Alphabet | None = None,
    overrides: Overrides | None = None,
    lexer: Any = None,
    state: Any = None,
) -> SearchStrategy[Any]:
    """A Hypothesis strategy of inputs that `parser` accepts."""
    generator = generator_for(parser, alphabet, overrides, lexer, state)
    shortest = generator.samples[0]
    if not overrides and alphabet is None:
        shortest = shrink(shortest, generator.accepts, tries=300)

    def build(choices: Choices) -> Any:
        return generator.read(generator.sentence(choices) if choices.chance(0.99) else shortest[:])

    return Built(build, f"sentences({parser!r})")
