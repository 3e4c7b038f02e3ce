from io import StringIO

import pytest

from combi import (
    ParseError,
    extensible,
    fail,
    forward,
    infix_left,
    many,
    not_,
    operators,
    optional,
    or_,
    postfix,
    prefix,
    regex,
    separated,
    spaced,
    then,
    whitespace,
)
from combi.testing import coverage, sentences
from examples.json_parser import json_document
from tests.generation.grammars import arithmetic, integer, word
from tests.testing.test_sentences import examples


def missed(parser, *inputs):
    with coverage(parser) as report:
        for data in inputs:
            parser.parse(data)
    return report.missed


def test_missed_lists_rules_alternatives_and_repetitions_in_order():
    parser = then(optional("-"), or_(integer, word), many("!"), separated("x", ",")).named("line")
    with coverage(parser) as report:
        parser.parse("-1x")
    assert report.missed == [
        'line: leaving out "-"',
        "line: the alternative word",
        "word",
        'line: the repetition of "!"',
        'line: the repetition of "," "x"',
    ]
    assert report.ratio == pytest.approx(4 / 9)
    assert str(report).startswith('44% of the grammar is covered; missed:\n  line: leaving out "-"\n')


def test_nothing_is_covered_until_it_is_parsed():
    with coverage(json_document) as report:
        examples(sentences(json_document))
    json_document.parse("1")
    assert report.ratio == 0


def test_each_operator_is_a_part():
    assert missed(arithmetic, "-(1) * 2 + 3") == ['the operator "-"', 'the operator "/"']


def test_an_operator_that_begins_another_is_named_plainly():
    assert missed(operators("a", [[infix_left("<", min), infix_left("<=", max)]]), "a<=a") == ['the operator "<"']


def test_a_comment_is_a_part_but_skipping_is_not():
    assert missed(spaced("a"), "a") == []
    assert missed(spaced("a", whitespace | regex("#.*")), "a ") == ["the alternative /#.*/"]


def test_what_no_sentence_could_take_is_no_part():
    assert missed(not_(or_("if", "do")) >> word, "a") == []
    assert missed(or_("a", fail("not an a")), "a") == []
    assert missed(extensible("a"), "a") == []


def test_a_rule_that_leans_left_has_each_alternative_once():
    total = forward("total")
    total.define(then(total, "-", total) | "a" | "b")
    assert missed(total, "a") == ['total: the alternative total "-" total', 'total: the alternative "b"']
    assert missed(total, "a-b") == []


def test_a_parser_that_is_in_two_choices_is_two_parts():
    assert missed(then(or_(integer, "a"), ",", or_(integer, "b")), "1,b", "a,b") == ["the alternative integer (2 of 2)"]


def test_a_parse_that_fails_counts_as_far_as_it_went():
    parser = then(or_("a", "b"), "!")
    with coverage(parser) as report, pytest.raises(ParseError):
        parser.parse("a?")
    assert report.missed == ['the alternative "b"']


def test_blocks_nest():
    parser = or_("a", "b")
    with coverage(parser) as outer:
        parser.parse("a")
        with coverage(parser) as inner:
            parser.parse("b")
    assert (outer.ratio, inner.ratio) == (1, 0.5)


def test_prefixes_scans_and_streams_count():
    parser = or_(*"abcd")
    with coverage(parser) as report:
        parser.parse_prefix("a.")
        list(parser.scan(".b."))
        list(parser.stream(StringIO("cd")))
    assert report.missed == []


def test_an_operator_is_one_part_whatever_levels_follow_it():
    table = operators(integer, [[prefix("-", abs)], [infix_left("*", max)], [postfix("!", abs)]])
    assert missed(table, "1*2", "1!") == ['the prefix operator "-"']
