"""The generator itself, without Hypothesis. A draft is unchecked, so these tests see all that is built."""

from collections import Counter
from functools import reduce
from random import Random

import pytest

from combi import (
    Span,
    ahead,
    infix_left,
    keyword,
    many,
    node,
    not_,
    operators,
    optional,
    or_,
    regex,
    some,
    spaced,
    then,
    tight,
)
from combi.generation import Generator, RandomChoices
from combi.grammar import nodes
from combi.parser import Parser, node_of
from combi.testing import coverage
from tests.generation.grammars import GRAMMARS, UNREACHABLE, word


def drafts(parser, count, **options):
    generator, choices = Generator(node_of(parser), **options), RandomChoices(Random(0))
    return generator, [generator.draft(choices) for _ in range(count)]


@pytest.mark.parametrize("name", GRAMMARS)
def test_drafts_parse_and_cover_the_grammar(name):
    parser = GRAMMARS[name]
    generator, made = drafts(parser, 25)
    good = [draft for draft in made if draft is not None and generator.accepts(draft)]
    assert len(good) >= 23
    with coverage(parser) as report:
        for sentence in good + generator.samples:
            parser.parse(sentence)
    assert report.missed == UNREACHABLE.get(name, [])


@pytest.mark.parametrize(
    "pattern",
    [
        r"\d+(?=px)px",
        r"(?=.*\d)(?=.*[A-Z])\w{8,}",
        r"(['\"])(?:(?!\1).)*\1",
        r"(?i)straße",
        "(?x) a + # comment\n b",
        r"\b\w+\b$",
        r"(<)?a(?(1)>)",
        r"[^\x00-\uffff]+",
        r"[\u0f40-\u0f47]{2}",
        r"(?>a|b)c++",
        r"(?a)\W\S\D",
        r"(?s:.)(?i:x)",
        r"(?!0)\d{3}",
        r"(?P<name>\w+)=(?P=name)",
        r'"""[\s\S]*?"""',
        r"\w+(?<!s)",
        r"\w+(?<=ing)",
        r"(?:(?:a*)*)*",
        rb"[\x80-\xff]\w",
    ],
)
def test_drafts_match_a_regex(pattern):
    parser = regex(pattern)
    _, made = drafts(parser, 20)
    assert [parser.parse(draft) for draft in made] == made
    assert len(set(made)) > 1


def test_a_regex_may_look_ahead_at_the_next_terminal():
    parser = then(regex(r"\d+(?=px)"), word)
    _, made = drafts(parser, 10)
    assert all(parser.parse(draft)[1].startswith("px") for draft in made)


def test_a_regex_may_stop_for_something_far_ahead():
    parser = then(regex(r"(?:(?![a-z]\(\)).)*"), optional(then(regex("[a-z]"), "(", ")")))
    _, made = drafts(parser, 30)
    assert any(parser.parse(draft)[1] for draft in made if draft is not None)


def test_optional_parts_that_can_be_empty_do_not_get_in_the_way():
    parser = then(*[optional(many(letter)) for letter in "abcdefghijkl"], "!")
    generator, made = drafts(parser, 10)
    assert generator.samples[0] == "!"
    assert None not in made


def test_a_separator_goes_only_where_the_grammar_skips():
    _, made = drafts(spaced(then("a", tight(then("b", "c")), "d")), 5, separator=" ")
    assert set(made) == {"a bc d"}


def test_keep_filters_the_text_of_a_rule():
    parser = spaced(many(or_("x", "y", "z").named("letter"), min=2))
    _, made = drafts(parser, 20, separator=" ", keep=lambda rule, text: text != "y")
    assert set("".join(made)) == set("xz ")


def test_unordered_choice_reaches_shadowed_alternatives():
    assert set(drafts(or_("<", "<="), 20, ordered=False)[1]) == {"<", "<="}


def test_the_same_choices_give_the_same_sentences():
    assert drafts(GRAMMARS["comments"], 5)[1] == drafts(GRAMMARS["comments"], 5)[1]


def test_a_deep_part_is_as_likely_as_a_shallow_one():
    # An even choice at each level would reach the last letter once in a million sentences.
    parser = reduce(lambda inner, letter: "(" >> inner | letter, "abcdefghijklmnopqrst", or_("z"))
    counts = Counter(draft[-1] for draft in drafts(parser, 200)[1])
    assert counts["z"] >= 5 and len(counts) >= 18


def test_short_and_long_lists_are_both_common():
    lengths = [len(draft.split()) for draft in drafts(spaced(many("a")), 100, separator=" ")[1]]
    assert sum(length < 4 for length in lengths) > 10 and sum(length > 15 for length in lengths) > 10


def test_a_keyword_is_not_followed_by_a_combining_mark():
    _, made = drafts(spaced(then(keyword("de"), some(lambda item: item == "\u0301"))), 20)
    assert None not in made and not any("de\u0301" in draft for draft in made)


def test_a_lookahead_at_one_token_does_not_skip():
    parser = spaced(then(not_(tight("a" << ahead("b"))), "a", "b"))
    generator, made = drafts(parser, 20)
    assert all(generator.accepts(draft) and "ab" not in draft for draft in made)


def test_actions_get_the_spans_that_a_parse_gives_them():
    seen = []
    table = [[infix_left("+", lambda span, left, right: (left, span, right))]]
    parser = operators(node(lambda span, _: span, "a"), table, spans=True).apply(seen.append)
    assert Generator(node_of(parser)).cover() == ["a+a"]
    assert Span(0, 1) in seen and (Span(0, 1), Span(0, 3), Span(2, 3)) in seen


def test_a_wrapper_of_an_unknown_type_is_looked_through():
    @nodes.node_type
    class Annotated(nodes.Wrapper):
        item: nodes.Node

    parser = Parser(Annotated(node_of(or_("a", "bb"))))
    assert Generator(node_of(parser)).cover() == ["a", "bb"]
