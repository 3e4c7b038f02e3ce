import json
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from combi import Lexer, keyword, literal, many, one, or_, regex, separated, some, spaced, token, whitespace
from combi.testing import check_equivalent, check_round_trip
from examples import json_parser, toml_parser
from examples.json_parser import json_document
from tests.generation.grammars import arithmetic, integer, word

lexer = Lexer({"int": integer, "comma": ","}, skip=whitespace)
listed = separated(token("int").apply(int), ",")


def failure(check, *arguments, **options):
    with pytest.raises(AssertionError) as raised:
        check(*arguments, **options)
    return str(raised.value)


def test_the_json_example_is_equivalent_to_the_standard_library():
    check_equivalent(json_document, json.loads)


@pytest.mark.parametrize(
    ("right", "wrong", "smallest"),
    [
        ("(?:0|[1-9][0-9]*)", "[0-9]+", "00"),
        ('separated(value, ",")', 'separated(value, ",", trailing=True)', "[0,]"),
        ('separated(value, ",")', 'separated(value, ",", min=1)', "[]"),
        ("[eE][+-]?", "[eE]-?", "0e+0"),
        ("/bfnrt", "bfnrt", r'"\/"'),
        (r"\x00-\x1f", r"\x00-\x1e", '"\x1f"'),
        (r"[ \t\r\n]+", r"[ \t\n]+", "0\r"),
        ("to(False)", "to(None)", "false"),
        ('literal("null").to(None),', "", "null"),
        ("/bfnrt", "/bfnrtv", r'"\v"'),
    ],
)
def test_a_bug_planted_in_the_json_example_is_found_and_shrunk(right, wrong, smallest):
    source = Path(json_parser.__file__).read_text(encoding="utf-8")
    assert right in source
    module = {"__name__": "planted"}
    exec(source.replace(right, wrong), module)
    first_line = failure(check_equivalent, module["json_document"], json.loads, max_examples=100).splitlines()[0]
    assert first_line in (f"they differ on {text!r}" for text in (smallest, smallest[::-1]))


def test_a_skip_that_leaks_into_a_nested_rule_is_found():
    source = Path(toml_parser.__file__).read_text(encoding="utf-8")
    module = {"__name__": "planted"}
    exec(source.replace("inline_table = tight(", "inline_table = ("), module)
    message = failure(check_equivalent, module["toml_document"], tomllib.loads, max_examples=100)
    assert message.startswith(r"they differ on '0=[{\n}]'")


def test_a_difference_shows_both_results():
    message = failure(check_equivalent, integer, lambda text: integer.parse(text) % 10)
    assert message == "they differ on '10'\n  the parser gives 10\n  the function gives 0"


def test_two_parsers_are_compared_on_the_sentences_of_both():
    few, more = or_("north", "south"), or_("north", "south", "far to the west")
    for first, second in (few, more), (more, few):
        assert "'far to the west'" in failure(check_equivalent, first, second)
    check_equivalent(few, regex("(nor|sou)th"), max_examples=10)


def test_both_may_refuse_an_input_with_exceptions_of_their_own():
    def evaluate(text):
        try:
            return arithmetic.parse(text)
        except ZeroDivisionError:
            raise LookupError from None

    check_equivalent(arithmetic, evaluate, max_examples=10)


def test_an_action_that_raises_on_what_the_other_accepts_is_a_difference():
    message = failure(check_equivalent, integer.apply(lambda n: n // n), integer.to(1))
    assert message.startswith("they differ on '0'\n  the parser raises ZeroDivisionError")


def test_not_a_number_equals_itself():
    check_equivalent(literal("nan").apply(float), literal("nan").apply(float), max_examples=5)


def test_the_alphabet_bounds_the_edits():
    check_equivalent(integer, int, alphabet="0123456789", max_examples=10)


def test_bytes_and_lists_can_be_compared():
    assert "b'\\x80'" in failure(check_equivalent, regex(rb"[\0-\x7f]"), regex(rb"[\0-\x80]"))
    assert "[301]" in failure(check_equivalent, many(one(300)), many(some(lambda n: n > 0)), alphabet=[300, 301])


@pytest.mark.parametrize(
    "other", [spaced(separated(integer, ",")), spaced(separated(integer, ",")).parse, listed, listed.parse]
)
def test_with_a_lexer_the_other_gets_text_or_tokens_as_it_needs(other):
    check_equivalent(listed, other, lexer=lexer, max_examples=5)


def test_with_a_lexer_a_failure_shows_the_text():
    assert "on '0,'" in failure(check_equivalent, listed, spaced(separated(integer, ",", trailing=True)), lexer=lexer)


def test_a_sound_printer_passes_the_round_trip():
    check_round_trip(listed, lambda numbers: ", ".join(map(str, numbers)), lexer=lexer, max_examples=10)
    check_round_trip(json_document, lambda value: json.dumps(value).replace("Infinity", "1e999"), max_examples=10)


def test_a_failed_round_trip_shows_each_stage():
    assert failure(check_round_trip, separated(integer, ","), lambda numbers: "".join(map(str, numbers))) == (
        "the round trip fails for '0,0'\n  the parser gives [0, 0]\n  show gives '00'\n  on that, the parser gives [0]"
    )


def test_a_printer_that_raises_fails_the_round_trip():
    message = failure(check_round_trip, keyword("none").to(None) | word, str.lower)
    assert message.startswith("the round trip fails for 'none'\n  the parser gives None\n  show raises TypeError")


def test_overrides_keep_inputs_out_of_a_round_trip():
    check_round_trip(integer, lambda number: str(number % 10), overrides={"integer": st.sampled_from("0123456789")})


@settings(max_examples=2)
@given(st.sampled_from("ab"))
def test_a_check_may_run_inside_a_property(letter):
    check_round_trip(many(letter), "".join, max_examples=5)


def test_the_other_must_be_a_parser_or_a_function():
    with pytest.raises(TypeError, match="needs a function"):
        check_equivalent(integer, 7)


def test_a_bound_that_is_too_narrow_by_one_is_found():
    def dotted(limit):
        octet = integer.where(lambda number: number < limit, "too large")
        return separated(octet, ".", min=4)

    message = failure(check_equivalent, dotted(7777), dotted(7778).parse, max_examples=5)
    assert "7777" in message.splitlines()[0]
