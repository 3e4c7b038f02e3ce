import re
import sys

import pytest

from combi import Lexer, keyword, literal, many, not_, or_, regex, spaced, text
from combi.common import word_character
from combi.words import is_word_character, mark_source
from tests.counting import error_of

word = text(many(word_character, min=1))


def test_the_regex_and_the_predicate_agree_on_all_of_unicode():
    everything = "".join(map(chr, range(sys.maxunicode + 1)))
    assert re.findall(rf"\w|{mark_source()}", everything) == list(filter(is_word_character, everything))


@pytest.mark.parametrize(("start", "whole"), [("de", "de\u0301but"), ("क", "किताब"), ("می", "می\u200cروم")])
@pytest.mark.parametrize("ignore_case", [False, True])
def test_a_keyword_does_not_end_inside_a_word(engine, start, whole, ignore_case):
    reserved = or_(keyword("if"), keyword(start, ignore_case=ignore_case))
    assert spaced(many(reserved.to(None) | word)).parse(f"{start} {whole} if") == [None, whole, None]
    assert (not_(reserved) >> word).parse(whole) == whole
    tokens = Lexer({"word": word}, keywords=[start]).tokenize(f"{start} {whole}")
    assert [(token.type, token.value) for token in tokens] == [("keyword", start), ("word", whole)]


def test_an_error_quotes_a_whole_word():
    assert error_of(literal("x").parse, "किताब है").found == "'किताब'"


@pytest.mark.parametrize(
    ("written", "typed"), [("kapı", "KAPI"), ("istanbul", "İSTANBUL"), ("straße", "STRASSE"), ("σοφός", "ΣΟΦΌΣ")]
)
def test_case_folds_alike_on_text_and_on_tokens(engine, written, typed):
    parser = keyword(written, ignore_case=True) | regex(".+").to(None)
    on_tokens = keyword(written, ignore_case=True) | literal(typed).to(None)
    assert on_tokens.parse(Lexer({"word": word}).tokenize(typed)) == parser.parse(typed)
