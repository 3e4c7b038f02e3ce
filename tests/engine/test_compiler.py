"""What the generated code looks like, and what it takes for granted."""

import re
import sys
import warnings
from enum import StrEnum
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combi import fix, infix_left, literal, many, operators, or_, regex, some, spaced, text, then, token
from combi.analysis.characters import predicate_class
from combi.analysis.firsts import UNKNOWN
from combi.analysis.partial import open_ended
from combi.analysis.regexes import regex_firsts
from combi.engine.running import NO_CONTEXT, target_of
from examples.json_parser import json_document
from tests.counting import steps
from tests.random_grammars import REGEXES


def source(parser):
    return parser._runner.program("").source


def test_functions_carry_the_names_of_their_rules():
    assert "def value" in source(json_document)


@pytest.mark.parametrize("nasty", ["'\"\\\n", "import", "s", "v1", "len", "é\u2028", "{0}", "\ud800", "run", "None"])
def test_a_grammars_text_stays_text(nasty):
    def action(value):
        return [value]

    action.__name__ = nasty
    parser = many(then(literal(nasty).apply(action), regex(re.escape(nasty)).to(nasty)).named(nasty), min=1)
    assert parser.named(nasty).parse(nasty * 2) == [([nasty], nasty)]
    assert (token(nasty, nasty) | token("other") | nasty).parse([nasty]) == nasty


def test_a_line_of_terminals_is_matched_by_one_regex():
    field = text(many(some(str.isalnum), min=1))
    lines = spaced(many(then(field << "=", field << ";")))
    assert steps(lambda: lines.parse("key = value; " * 1000)) < 1500


def test_an_operand_costs_one_call_however_many_levels_there_are():
    parser = operators(regex("[0-9]"), [[infix_left(sign, max)] for sign in "abcdefghijkl"])
    assert parser.parse("1l2a3") == "3"
    assert steps(lambda: parser.parse("1" + "l2" * 1000)) < 5 * 1000


def test_thousands_of_alternatives():
    words = [f"w{number}." for number in range(3000)]
    assert many(or_(*words)).parse("w2999.w7.") == ["w2999.", "w7."]


@pytest.mark.parametrize("method", [name for name in dir(str) if name.startswith("is")])
def test_the_class_for_a_method_of_str_is_exact(method):
    predicate = getattr(str, method)
    everything = "".join(map(chr, range(sys.maxunicode + 1)))
    if found := predicate_class(predicate):
        assert re.findall("|".join(filter(None, found)), everything) == list(filter(predicate, everything))
    assert text(many(some(predicate))).parse_prefix("a")[0] == "a" * predicate("a")


def test_a_pattern_that_res_private_parser_does_not_explain_may_do_anything(monkeypatch):
    pattern = re.compile("not explained")
    monkeypatch.setattr("combi.analysis.regexes.regex_tree", lambda regex: [("a new kind of item", None)])
    monkeypatch.setattr("combi.analysis.partial.regex_tree", lambda regex: [("a new kind of item", None)])
    assert regex_firsts(pattern) == UNKNOWN
    assert open_ended(pattern).match("anything\nat all").end() == len("anything\nat all")


@given(
    st.lists(
        st.sampled_from([pattern for pattern in REGEXES if not re.search(r"\(\?([is]\)|P)", pattern)]),
        min_size=1,
        max_size=3,
    ),
    st.text("abc \n", max_size=5),
    st.text("abc \n", max_size=3),
)
def test_an_open_ended_match_that_stops_short_of_the_end_holds_whatever_follows(parts, start, rest):
    pattern = re.compile("".join(f"(?:{part})" for part in parts))
    partial, whole = open_ended(pattern).match(start), pattern.match(start + rest)
    if not partial or partial.end() < len(start):
        assert (partial and partial.span()) == (whole and whole.span())


@pytest.mark.parametrize(
    "blank", [r"\s+", r"\s*", r"(?a)\s+", "[ \t]+", "[\t\xa0]+", "[ \u2003]+", "[^!-~]+", "(?i)[ k]+"]
)
def test_a_skip_passes_exactly_what_its_regex_matches(blank):
    brackets = spaced(fix(lambda inner: "(" >> many(inner) << ")"), regex(blank))
    for gap in map("".join, product(["", " ", "\t", "\x1c", "\xa0", "\u2003", "\u212a", "\u4e00"], repeat=3)):
        data = f"({gap}(){gap})"
        matched, _ = brackets._runner.try_compiled(data, target_of(data), 0, NO_CONTEXT, 1000)
        assert bool(matched) == bool(not gap or re.fullmatch(blank, gap)), gap


def test_equal_literals_each_yield_their_own_object():
    class Word(StrEnum):
        A = "a"

    rule = fix(lambda rule: then(Word.A, rule, "!") | then("a", rule, "?") | "x")
    assert [type(rule.parse(data)[0]) for data in ("ax!", "ax?")] == [Word, str]


def test_a_skip_may_match_nothing_at_all():
    assert spaced(b"a", regex(rb"[^\s\S]+")).parse(b"a") == b"a"


def test_a_choice_of_enum_members_yields_the_member():
    colours, grades = StrEnum("Colour", "red blue"), StrEnum("Grade", "a b")
    assert or_(*colours).parse("blue") is colours.blue
    assert [type(grade) for grade in many(or_(*grades)).parse("ab")] == [grades, grades]


@pytest.mark.parametrize("pattern", ["[[a]", "[+--]", "[a&&b]", "[^a||~~]", r"[\x2b--a-c]", "[[-a]"])
def test_compiling_neither_repeats_a_warning_of_re_nor_touches_the_filters(pattern, monkeypatch):
    with pytest.warns(FutureWarning):
        compiled = re.compile(pattern + "(?:)")
    monkeypatch.setattr(warnings, "warn", lambda *arguments, **options: pytest.fail("it warned"))
    monkeypatch.setattr(warnings, "catch_warnings", None)
    parser = many(text(then("<", regex(compiled), regex(">+"))) | regex("(?s)<.>").to(None))
    characters = list(map(chr, range(128)))
    values = parser.parse("".join(f"<{char}>" for char in characters))
    assert [bool(value) for value in values] == [bool(compiled.match(char)) for char in characters]
