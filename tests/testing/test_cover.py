import pytest
from hypothesis import strategies as st

from combi import many, or_, regex, spaced, state, whitespace
from combi.testing import cover, coverage
from examples.json_parser import json_document
from examples.toml_parser import toml_document
from tests.generation.grammars import GRAMMARS, UNREACHABLE, blocks, integer, python_lexer, word
from tests.testing.test_coverage import missed

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

# The others have few parts, and their time goes into finding a kind of input or passing a test.
SHAPES = ["arithmetic", "comments", "commitment", "declarations", "extensions", "left recursion", "many levels"]
SHAPES += ["shadowed", "tags by where", "tokens with no lexer", "two skips"]


@pytest.mark.parametrize("name", SHAPES)
def test_it_takes_every_part_that_can_be_taken(name):
    assert missed(GRAMMARS[name], *cover(GRAMMARS[name])) == UNREACHABLE.get(name, [])


def test_it_is_the_same_short_list_each_time():
    assert cover(json_document) == ['""', "null", "true", "[0,0]", "false", '{"":0,"":0}']


def test_each_sentence_is_short_and_takes_a_part_that_no_other_does():
    found = cover(toml_document)
    assert missed(toml_document, *found) == []
    assert max(map(len, found)) < 40
    assert all(missed(toml_document, *(other for other in found if other != each)) for each in found[::5])


def test_a_comment_is_covered_too():
    parser = spaced("a", whitespace | regex("#.*") | regex(r"/\*.*?\*/"))
    assert missed(parser, *cover(parser)) == []


def test_with_a_lexer_it_gives_tokens():
    found = cover(blocks, lexer=python_lexer())
    assert missed(blocks, *found) == []
    assert "a**a\n" in [tokens.source.text for tokens in found]


def test_it_has_the_options_of_sentences():
    assert cover(or_(word, integer), overrides={"word": st.just("abc")}, alphabet="7") == ["7", "abc"]
    assert cover(state.bind(lambda count: "a" * count), state=3) == ["aaa"]


def test_a_part_that_cannot_be_generated_gets_a_warning():
    with pytest.warns(UserWarning, match="cannot generate the rule 'never'"):
        assert cover(or_("a", word.where(lambda _: False, "no").named("never"))) == ["a"]


def test_its_own_parses_do_not_count_as_coverage():
    parser = many("a")
    with coverage(parser) as report:
        cover(parser)
    assert report.ratio == 0
