from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from combi import ParseError, Source
from combi.automata import Automaton, parse_exactly
from combi.earley.context_free import ContextFree
from combi.wirth.derivation import tags_of
from combi.wirth.reader import read_grammar
from tests.automata.oracle import TEXTS, grammars, language


@settings(max_examples=settings.default.max_examples // 2, suppress_health_check=list(HealthCheck))
@given(grammars, st.data())
def test_the_command_accepts_exactly_the_language(combi, wirth, data):
    Path("g.wirth").write_text(wirth, "utf-8")
    sentences = language(wirth)
    for texts, status in (sorted(sentences), 0), (sorted(set(TEXTS) - sentences), 1):
        for text in data.draw(st.lists(st.sampled_from(texts), min_size=2, max_size=2)) if texts else []:
            assert combi("grammar", "parse", "g.wirth", "-e", text).exit_code == status


def test_the_tag_of_a_rule_follows_the_tags_inside_it():
    grammar = 's = ( part^outer "b" )^all [ "c" ]^maybe . part = "a"^inner .'
    assert tags_of(parse_exactly(grammar, "a b")) == ["inner", "outer", "all", "maybe"]


def test_a_regex_is_one_token():
    automaton = Automaton('s = /a*/ "ab" | /b*/ "c" .')
    assert [automaton.accepts(text) for text in ["aab", "aa ab", "c"]] == [False, True, True]


@pytest.mark.parametrize(
    ("tight", "accepted"),
    [("pair", [" xx x ", "xxx"]), ("s", ["xxx"]), ("one", [" xx x ", "xxx", "x x x"])],
)
def test_nothing_is_skipped_in_a_tight_rule_or_in_what_it_calls(tight, accepted):
    automaton = Automaton(f'(* --tight {tight} *)\ns = pair one . pair = one one . one = "x" .')
    assert list(filter(automaton.accepts, [" xx x ", "xxx", "x x x"])) == accepted


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "1:1: expected 'let', found end of input"),
        ("let 1", "1:5: expected name, found '1'"),
        ("let x =\n  y", "2:3: expected number, found 'y'"),
        ("let x = 1.", '1:11: expected "0" … "9", found end of input'),
        ("let x = 1 1", "1:11: expected 'let' or end of input, found '1'"),
    ],
)
def test_an_error_is_where_the_last_path_ends(text, message):
    grammar = """(* --tight number *)
        s = "let" name "=" number [ s ] . name = /[a-z]+/ . number = "0".."9" [ "." "0".."9" ] ."""
    with pytest.raises(ParseError) as raised:
        parse_exactly(grammar, text, filename="in.txt")
    assert str(raised.value).splitlines()[0] == f"in.txt:{message}"


def test_an_error_suggests_a_keyword():
    with pytest.raises(ParseError, match="did you mean 'begin'"):
        parse_exactly('s = "begin" "end" .', "begn end")


@settings(max_examples=settings().max_examples // 3)
@given(grammars.filter(lambda wirth: '"ab"' not in wirth))
def test_no_ending_of_a_sentence_is_an_error_after_an_earlier_one(wirth):
    parser = ContextFree(read_grammar(Source(wirth)))
    for ending in {word[cut:] for word in language(wirth) for cut in range(len(word) + 1)}:
        assert list(parser.errors(Source(f"? {ending}"))) == []
        if ending:
            assert [error.offset for error in parser.errors(Source(f"? {ending}?"))] == [2 + len(ending)]
