"""The algebra of the combinators, and their agreement with funcparserlib on what the two libraries share."""

import random

import funcparserlib.parser as reference
from hypothesis import given, note, settings
from hypothesis import strategies as st

from combi import ParseError, apply, eof, fail, many, one, optional, or_, some, spanned, succeed, then
from tests.random_grammars import Writer, build, tag

parsers = st.integers(0, 2**32).map(lambda seed: build(Writer(random.Random(seed), commits=False).grammar()))
texts = st.lists(st.text("aab(), ", max_size=6), min_size=4, max_size=4)


def results(parser, inputs):
    def result(text):
        try:
            return parser.parse_prefix(text)
        except ParseError:
            return None

    return [result(text) for text in inputs]


@given(parsers, texts)
def test_identities(p, inputs):
    for same in or_(p), fail("no") | p, p | fail("no"), succeed(0) >> p, p << succeed(0), p.apply(lambda value: value):
        assert results(same, inputs) == results(p, inputs)
    assert results(p.bind(succeed), inputs) == results(p, inputs)


@given(parsers, parsers, parsers, texts)
def test_choice_and_sequence_are_associative(p, q, r, inputs):
    # The names stop the combinators from flattening both sides into one node.
    assert results((p | q).named("pq") | r, inputs) == results(p | (q | r).named("qr"), inputs)
    left = then(then(p, q), r).combine(lambda pair, last: (*pair, last))
    assert results(left, inputs) == results(then(p, then(q, r)).combine(lambda first, pair: (first, *pair)), inputs)


@given(parsers, texts)
def test_apply_composes(p, inputs):
    f, g = tag("f"), tag("g")
    assert results(apply(apply(p, f), g), inputs) == results(apply(p, lambda value: g(f(value))), inputs)


IDLE_WRAPPERS = [
    "{}.apply(same)",
    "{}.where(lambda _: True, 'never')",
    "{}.named('idle')",
    "{}.update(lambda old, _: old)",
    "or_({}).named('idle')",
    "or_({})",
    "then({}).combine(same)",
    "scoped({})",
]


@settings(max_examples=max(200, settings().max_examples))
@given(st.integers(0, 2**32), st.sampled_from(["text", "text", "tokens"]), st.booleans())
def test_a_wrapper_that_does_nothing_changes_no_value_span_end_or_acceptance(seed, kind, context):
    wrapping = random.Random(seed)
    idle = IDLE_WRAPPERS[:-1] if context else IDLE_WRAPPERS  # a scope does something where there are updates

    def wrap(source):
        return wrap(wrapping.choice(idle).format(source)) if wrapping.random() < 0.3 else source

    plain, wrapped = (Writer(random.Random(seed), kind, context=context, wrap=each) for each in (str, wrap))
    sources = plain.grammar(), wrapped.grammar()
    note("\n\n".join(sources))
    inputs = [plain.input() for _ in range(8)]
    assert repr(results(spanned(build(sources[1])), inputs)) == repr(results(spanned(build(sources[0])), inputs))


def sequence(left, right):
    return then(left[0], right[0]), (left[1] >> (lambda value: [value])) + right[1] >> (
        lambda pair: (pair[0][0], pair[1])
    )


def repetition(first, item):
    """Each round starts by consuming, since funcparserlib never leaves a round that does not."""
    ours, theirs = sequence(first, item)
    return many(ours), reference.many(theirs)


items = st.one_of(
    st.sampled_from("abc").map(lambda char: (one(char), reference.a(char))),
    st.just((some(str.isalpha), reference.some(str.isalpha))),
)
pairs = st.recursive(
    items | st.sampled_from([(eof, reference.finished), (succeed(1), reference.pure(1))]),
    lambda pairs: st.one_of(
        st.builds(sequence, pairs, pairs),
        st.builds(repetition, items, pairs),
        st.builds(lambda left, right: (left[0] | right[0], left[1] | right[1]), pairs, pairs),
        pairs.map(lambda pair: (optional(pair[0]), reference.maybe(pair[1]))),
        pairs.map(lambda pair: (pair[0].apply(repr), pair[1] >> repr)),
    ),
)


@given(pairs, st.lists(st.text("aabc1", max_size=6), min_size=5, max_size=5))
def test_funcparserlib_gives_the_same_value_end_and_place_of_failure(pair, inputs):
    ours, theirs = pair
    for text in inputs:
        try:
            value, state = theirs.run(text, reference.State(0, 0))
            expected = value, state.pos
        except reference.NoParseError as error:
            expected = error.state.max
        try:
            assert ours.parse_prefix(text) == expected
        except ParseError as error:
            assert error.offset == expected
