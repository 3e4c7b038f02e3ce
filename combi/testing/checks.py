"""Ready-made properties. They try far more inputs than Hypothesis has time for, so they run their own search."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from random import Random
from typing import Any, TypeVar

from hypothesis import settings

from combi.errors import GrammarError
from combi.generation import Generator, RandomChoices
from combi.generation.alphabet import accepted, distinct
from combi.generation.rules import name_of
from combi.grammar import nodes
from combi.grammar.graph import walk
from combi.grammar.nodes import Data
from combi.lexer import Lexer
from combi.parser import Parser, ParserLike, function_of, node_of
from combi.testing.edits import Editor
from combi.testing.shrinking import shrink, size
from combi.testing.strategies import Alphabet, Overrides, generator_for
from combi.testing.subjects import ParserSubject, Subject, agree, unchanged

T = TypeVar("T")

# For each example asked for: how many sentences are made, how many random edits, and the most edits in a sweep.
_SENTENCES, _MUTANTS, _SWEPT = 3, 50, 500


def check_round_trip(
    parser: ParserLike[T],
    show: Callable[[T], Any],
    *,
    alphabet: Alphabet | None = None,
    overrides: Overrides | None = None,
    lexer: Lexer | None = None,
    state: Any = None,
    max_examples: int | None = None,
) -> None:
    """Check that `parser.parse(show(value)) == value` for the value of each of many sentences.

    If not, raise `AssertionError` with the smallest such sentence found. The options are those of `sentences`; with
    `lexer`, `show` may give text. `max_examples` scales the effort, and defaults to Hypothesis's setting.

    >>> from combi import regex
    >>> check_round_trip(regex("[0-9]+").apply(int), str)
    >>> check_round_trip(regex("[0-9]+").apply(int), hex)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    AssertionError: the round trip fails for '0'
      the parser gives 0
      show gives '0x0'
      on that, the parser raises ParseError: 1:2: expected end of input, found 'x0'...
    """
    __tracebackhide__ = True
    function_of(show, "check_round_trip")
    count, random = _effort(max_examples)
    generator = generator_for(parser, alphabet, overrides, lexer, state)
    subject = ParserSubject(parser, lambda data: generator.read(data) if isinstance(data, str) else data, state, "")
    printer = Subject(show, unchanged, "show")

    def fault(written: Data) -> str | None:
        first = subject.quick_outcome(written)
        if not first.accepted:
            return None
        shown = printer.outcome(first.value)
        if shown.accepted and agree(first, subject.quick_outcome(shown.value)):
            return None
        lines = [f"the round trip fails for {written!r}", f"the parser {first}", f"show {shown}"]
        return "\n  ".join(lines + ([f"on that, the parser {subject.outcome(shown.value)}"] if shown.accepted else []))

    inputs = _inputs([generator], subject, count, random)
    if overrides:  # an edit might bring back just what an override is there to keep out
        inputs = (generator.sentence(RandomChoices(random)) for _ in range(count * _SENTENCES))
    _search(inputs, fault, [generator], alphabet is None)


def check_equivalent(
    parser: ParserLike[Any],
    other: ParserLike[Any] | Callable[[Any], Any],
    *,
    alphabet: Alphabet | None = None,
    overrides: Overrides | None = None,
    lexer: Lexer | None = None,
    state: Any = None,
    max_examples: int | None = None,
) -> None:
    """Check that `parser` and `other` accept the same inputs, and give equal values for them.

    `other` is a parser, or a function that rejects an input by raising. Both get sentences, of either grammar, and many
    edits of those. If they differ, raise `AssertionError` with the smallest input found. The options are those of
    `check_round_trip`; with `lexer`, an `other` that reads text gets the text.

    >>> from combi import regex
    >>> check_equivalent(regex("[0-9]+").apply(int), int, alphabet="0123456789_")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    AssertionError: they differ on '0_0'
      the parser raises ParseError: 1:2: expected end of input, found '_0'
    ...
      int gives 0
    """
    __tracebackhide__ = True
    count, random = _effort(max_examples)
    generators = [generator := generator_for(parser, alphabet, overrides, lexer, state)]
    ours = ParserSubject(parser, generator.read, state, "the parser")
    theirs: Subject
    if isinstance(other, Parser | str | bytes):
        other_lexer = lexer if _reads_tokens(other, generator) else None
        generators += _generator_if_any(other, generator, other_lexer)
        theirs = ParserSubject(other, generator.read if other_lexer else unchanged, state, "the other parser")
    else:
        function: Any = function_of(other, "check_equivalent")
        name = getattr(function, "__name__", "")
        theirs = Subject(function, unchanged, name if name.isidentifier() else "the function")
        if lexer and not _takes_text(theirs, generator):
            theirs.read = generator.read

    def fault(written: Data) -> str | None:
        if agree(ours.quick_outcome(written), theirs.quick_outcome(written)):
            return None
        return "\n  ".join([f"they differ on {written!r}", *(f"{s.name} {s.outcome(written)}" for s in (ours, theirs))])

    _search(_inputs(generators, ours, count, random), fault, generators, alphabet is None)


def _inputs(generators: list[Generator], subject: Subject, count: int, random: Random) -> Iterator[Data]:
    """Sentences, among them those that make an action raise; then edits of them, by method and by chance."""
    made = [sentence for generator in generators for sentence in generator.samples + generator.cover(quick=True)]
    yield from made
    for number in range(count * _SENTENCES):
        for generator in generators:
            draft = generator.draft(RandomChoices(random, plainness=number % 3 / 6), tolerant=True)
            if draft is not None:
                made.append(draft)
                yield draft
    made = sorted(distinct([made[0][:0], *made]), key=len)
    editor, choices = Editor(generators[0]), RandomChoices(random)
    yield from islice(editor.sweep(_first_items(made, count * 40), subject.accepts), count * _SWEPT)
    for _ in range(count * _MUTANTS):
        yield editor.mutate(random.choice(made), random.choice(made), choices)


def _first_items(sentences: list[Data], budget: int) -> Iterator[Data]:
    for sentence in sentences:
        if budget < 0:
            return
        budget -= len(sentence)
        yield sentence


def _search(
    inputs: Iterable[Data], fault: Callable[[Data], str | None], generators: list[Generator], free: bool
) -> None:
    """Raise the fault of the smallest input that has one. Unless `free`, shrinking brings in no items of its own."""
    __tracebackhide__ = True
    rest = iter(inputs)
    for written in rest:
        if message := fault(written):
            # Shrinking can get stuck, so it starts from a few inputs.
            others = sorted(filter(fault, islice(rest, 200)), key=len)[:2]
            fillers = [generator.samples[0] for generator in generators]
            fillers += [word for word in Editor(generators[0]).own_words if len(word) > 1][:20]
            shrunk = [
                shrink(start, lambda data: bool(fault(data)), fillers, plain=free) for start in [written, *others]
            ]
            raise AssertionError(fault(min(shrunk, key=size)) or message)


def _effort(max_examples: int | None) -> tuple[int, Random]:
    current = settings() if max_examples is None else settings(max_examples=max_examples)
    return current.max_examples, Random(0 if current.derandomize else None)


def _reads_tokens(parser: ParserLike[Any], generator: Generator) -> bool:
    grammar = walk(node_of(parser))
    if any(isinstance(node, nodes.TokenOf | nodes.Pattern) for node in grammar):
        return any(isinstance(node, nodes.TokenOf) for node in grammar)
    return not _takes_text(Subject(Parser(node_of(parser)).parse, unchanged, ""), generator)


def _takes_text(subject: Subject, generator: Generator) -> bool:
    """Whether `subject` does at least as well on the texts of some sentences as on their tokens."""

    def score(read: Callable[[Data], Data]) -> int:
        return len(list(accepted(lambda written: [subject.function(read(written))], generator.samples)))

    return score(unchanged) >= score(generator.read)


def _generator_if_any(parser: ParserLike[Any], like: Generator, lexer: Lexer | None) -> list[Generator]:
    """The other parser's own sentences are a help, but the check can do without them."""
    names = {name_of(node) for node in walk(node_of(parser))}
    overrides = {name: override for name, override in like.grammar.overrides.items() if name in names}
    try:
        generator = Generator(
            node_of(parser),
            alphabet=like.vocabulary.alphabet,
            overrides=overrides,
            lexer=lexer,
            state=like.grammar.state,
        )
    except GrammarError:
        return []
    return [generator] if type(generator.samples[0]) is type(like.samples[0]) else []
