import pickle
from enum import Enum
from io import StringIO
from ipaddress import IPv4Address

import pytest
from hypothesis import given, settings

from combi import Lexer, ParseError, keyword, literal, regex, separated, spaced, state, then, token
from combi.testing import sentences

word = regex("[0-9a-z]+")


def error_of(parser, data):
    with pytest.raises(ParseError) as caught:
        parser.parse(data)
    return caught.value


def refuse(value):
    raise ValueError


@pytest.mark.usefixtures("engine")
class TestConvert:
    def test_it_yields_what_the_function_returns(self):
        assert word.convert(int).parse("12") == 12

    def test_a_value_error_fails_at_the_start_with_its_own_text(self):
        error = error_of(spaced(separated(word.convert(int).named("number"), ",")), "1, 2x ")
        assert str(error) == "1:4: invalid literal for int() with base 10: '2x'\n  1 | 1, 2x \n    |    ^^"

    def test_a_message_takes_the_place_of_that_text(self):
        assert error_of(word.convert(int, "not a number"), "2x").message == "not a number"

    def test_an_error_without_text_still_has_a_message(self):
        assert error_of(word.convert(refuse), "a").message == "not a valid value for refuse"
        assert error_of(word.convert(lambda value: refuse(value)), "a").message == "not a valid value"

    def test_other_alternatives_are_tried(self):
        assert separated(word.convert(int) | word, ",").parse("1,a,2") == [1, "a", 2]

    def test_it_checks_a_value_that_nobody_uses(self):
        assert error_of(word.convert(int, "no") >> ";", "a;").message == "no"

    def test_other_exceptions_pass_through(self):
        with pytest.raises(KeyError):
            word.convert({}.__getitem__).parse("a")

    def test_an_exception_can_be_the_value(self):
        assert word.convert(ValueError).parse("a").args == ("a",)

    def test_the_error_of_an_inner_parse_is_placed_in_the_outer_text(self):
        field = "<" >> regex("[^>]*").convert(then("a", "b").parse) << ">"
        error = error_of("\n" >> field, "\n<ac>")
        assert str(error) == "2:2: expected 'b', found 'c'\n  2 | <ac>\n    |  ^^"
        assert (field | "<ac>").parse("<ac>") == "<ac>"

    def test_on_tokens_the_error_is_in_the_source(self):
        tokens = Lexer({"word": word}, skip=" ").tokenize("a   b")
        error = error_of(token("word") >> token("word").convert(int, "no"), tokens)
        assert (error.message, error.column) == ("no", 5)

    def test_in_a_stream(self):
        values = (word.convert(int) << "\n").stream(StringIO("1\nx\n"))
        assert next(values) == 1
        with pytest.raises(ParseError, match="2:1: invalid literal"):
            next(values)

    def test_it_pickles(self):
        copy = pickle.loads(pickle.dumps(regex("[0-9.]+").convert(IPv4Address)))
        assert copy.parse("1.2.3.4") == IPv4Address("1.2.3.4")
        assert error_of(copy, "1.2").message == "Expected 4 octets in '1.2'"


def test_recovery_reports_each_value_that_does_not_convert():
    value, errors = spaced(separated(word.convert(int), ",")).recover("1, x, 3, y, 5")
    assert value == [1, 3, 5]
    assert [(error.column, error.message[-3:]) for error in errors] == [(4, "'x'"), (10, "'y'")]


Colour = Enum("Colour", {"RED": "red", "GREEN": "green"})


@settings(max_examples=10)
@given(sentences(word.convert(Colour)))
def test_sentences_convert(text):
    assert text in ("red", "green")


def test_convert_checks_its_arguments():
    with pytest.raises(TypeError, match="convert needs a function"):
        word.convert("int")
    with pytest.raises(TypeError, match="convert needs a str"):
        word.convert(int, ValueError)


@pytest.mark.usefixtures("engine")
class TestReplace:
    @pytest.mark.parametrize(("text", "result"), [("", ""), ("--", "--"), ("a", "A"), ("ab-c d!", "AB-C D!")])
    def test_it_keeps_what_is_between_matches(self, text, result):
        assert word.apply(str.upper).replace(text) == result

    def test_what_is_skipped_around_a_match_stays(self):
        assert spaced(then(word, "=", word)).apply("".join).replace(" a = b \n c") == " a=b \n c"

    def test_a_replacement_is_not_scanned_again(self):
        assert keyword("a").to("a a").replace("a, a") == "a a, a a"

    def test_empty_matches_are_left_alone(self):
        assert regex("a*").to("-").replace("baab") == "b-b"

    def test_bytes(self):
        assert literal(b"\r\n").to(b"\n").replace(b"a\r\nb") == b"a\nb"

    def test_state(self):
        assert ("$" >> state).replace("5$", state="€") == "5€"

    def test_a_value_that_is_not_text_is_explained(self):
        with pytest.raises(TypeError, match="replace cannot put 12 in place of '12': use apply to turn it into str"):
            word.apply(int).replace("12")

    def test_tokens_are_refused(self):
        with pytest.raises(TypeError, match="replace needs a str or bytes"):
            word.replace(["a"])
