from operator import neg

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combi import (
    Lexer,
    ParseError,
    Source,
    ahead,
    fix,
    infix_left,
    many,
    operators,
    optional,
    prefix,
    regex,
    separated,
    some,
    spaced,
    spanned,
    text,
    then,
    token,
    whitespace,
)
from examples.json_parser import json_document
from tests.counting import error_of, steps
from tests.slips import LANGUAGES, outcomes, program

integer = regex("[0-9]+").apply(int).named("integer")
name = regex("[a-z]+").named("name")


@pytest.mark.parametrize(
    ("source", "value", "columns"),
    [
        ("[1, 2]", [1, 2], []),
        ('[1 2, {"a" 3}, 4,]', [1, 2, {"a": 3}, 4], [4, 12, 18]),
        ('{"a": [1, 2,, 3]}', {"a": [1, 2, 3]}, [13]),
        ('{"a": , "b": 2}', {"b": 2}, [7]),
        ("[tru, 2]", [True, 2], [2]),
        ('{"a": [1, 2, "b": 3}', {"a": [1, 2], "b": 3}, [17]),
        ('[1, ? ? ? {"a": 1, "b": 2}, 3]', [1, {"a": 1, "b": 2}, 3], [5]),
        ('["a\\qb", 1]', [1], [2]),
        ('{"a": [{"b": [1', {"a": [{"b": [1]}]}, [16]),
        ("[1]]]]", [1], [4]),
        ("", None, [1]),
        ("?", None, [1]),
    ],
)
def test_json(source, value, columns):
    recovered = json_document.recover(source, filename="a.json")
    assert (recovered.value, [error.column for error in recovered.errors]) == (value, columns)
    assert all(error.filename == "a.json" for error in recovered.errors)


def test_planted_slips_are_counted_and_placed_in_nine_documents_out_of_ten():
    exact = {language: sum(exact for exact, *_ in outcomes(language, 100)) for language in LANGUAGES}
    assert sum(exact.values()) >= 180 and min(exact.values()) >= 85, exact


@given(st.sampled_from(list(LANGUAGES)), st.text('[]{}(),:;="a1 \nif', max_size=25))
def test_on_any_input_the_first_error_is_the_one_that_parse_raises(language, source):
    parser, _ = LANGUAGES[language]
    value, errors = parser.recover(source)
    try:
        assert (parser.parse(source), []) == (value, errors)
    except ParseError as error:
        assert str(error) == str(errors[0])
        assert [error.offset for error in errors] == sorted({error.offset for error in errors})


def test_no_action_sees_what_real_input_could_not_give():
    seen = []
    real = text(then(many(some(str.isdigit), min=1), ".", many(some(str.isdigit), min=1)))
    pair = then(name << "=", real).apply(lambda pair: seen.append(pair) or pair)
    value, errors = spaced(many(pair << ";")).recover("a = 1.5; b = ; = 2.0; c = 3.x; d = 4.0;")
    assert (value, len(errors)) == ([("a", "1.5"), ("d", "4.0")], 3)
    assert all(word.isalpha() and float(number) for word, number in seen)


def test_an_action_that_a_repair_makes_raise_is_a_hole_and_any_other_propagates():
    quotients = spaced(separated(operators(integer, [[infix_left("/", lambda a, b: a // b)]]), ";"))
    assert [error.column for error in quotients.recover("4 0; 6/2").errors] == [3]
    with pytest.raises(ZeroDivisionError):
        quotients.recover("4 /; 1; 2; 3; 4; 5; 6/0")


def test_errors_that_actions_raise_are_collected():
    source = Source("1, 13, 2,, 13")

    def lucky(number):
        if number.value == 13:
            raise source.error("unlucky", number.start)
        return number.value

    value, errors = spaced(separated(spanned(integer).apply(lucky), ",")).recover(source.text)
    assert (value, [error.column for error in errors]) == ([1, 2], [4, 10, 12])


def test_a_bracket_after_a_dropped_token_keeps_its_place():
    assert json_document.recover("[1,, [2, 3").errors[1].notes == ("the '[' opened at 1:6 is not closed",)


def test_spans_are_of_the_input_as_written():
    value, _ = spaced(separated(spanned(name), ",")).recover("a,, b c")
    assert [(span.value, span.start, span.end) for span in value] == [("a", 0, 1), ("b", 4, 5), ("c", 6, 7)]


@pytest.mark.parametrize("inside", [True, False])
def test_skip_to_names_the_place_and_value_the_placeholder(inside):
    assignment = then(name << "=", integer)
    guarded = fix("bad statement", assignment << ";" if inside else assignment, skip_to=";", value="bad")
    statements = spaced(many(ahead(name) >> (guarded if inside else guarded << ";")))
    value, errors = statements.recover("a = 1; b = = ?; c 3; d = 4;")
    assert value == [("a", 1), "bad", "bad", ("d", 4)]
    assert [(error.message, error.column) for error in errors] == [("bad statement", 12), ("bad statement", 19)]


def test_tokens_bytes_and_explicit_white_space():
    tokens = Lexer({"int": integer, "comma": ","}).tokenize("1, 2 3,\n, 4")
    value, errors = separated(token("int"), ",").recover(tokens)
    assert (value, [(error.line, error.column) for error in errors]) == (["1", "2", "3", "4"], [(1, 6), (2, 1)])
    assert separated(regex(b"[a-z]"), b",").recover(b"a,,b").value == [b"a", b"b"]
    blank = many(whitespace)
    assert separated(integer << blank, "," << blank).recover("1, , 2 3").value == [1, 2, 3]


def test_a_token_is_never_cut_in_two():
    small = integer.where(lambda number: number < 256, "too big")
    assert spaced(separated(small, ",")).recover("1, 300, 2, 500").value == [1, 2]


def test_a_line_in_another_language_is_one_error():
    value, errors = program.recover("x = 1;\nthe quick brown fox jumps over the lazy dog\nprint x;\n")
    assert (value, [error.line for error in errors]) == ([("x", 1), ("print", "x")], [2])


def test_max_errors():
    value, errors = json_document.recover("[" + "1, 2,, " * 50 + "1]", max_errors=7)
    assert (value, len(errors)) == (None, 7)


def test_a_repair_does_not_parse_the_input_again():
    def work(errors, lines_before):
        document = "x = (1 + 2) * y;\n" * lines_before + "x = 1\nx = 2;\n" + ("x = 1\n" + "x = 2;\n" * 80) * errors
        assert len(program.recover(document).errors) == errors + 1
        return steps(lambda: program.recover(document))

    assert work(4, 600) - work(0, 600) < 1.2 * (work(4, 20) - work(0, 20))


@pytest.mark.parametrize("source", ["[" * 4000, "?" * 20_000, "[1, " + "a b " * 5000 + "]", "}" * 5000], ids=len)
def test_hopeless_input_ends(source):
    assert 1 <= len(json_document.recover(source, max_errors=5).errors) <= 5


def test_open_calls_are_closed_by_the_fewest_tokens_that_the_grammar_needs():
    def expression_of(expression):
        atom = then(name << "(", expression << ")") | integer
        return operators(atom, [[prefix("-", neg)], [infix_left(sign, max) for sign in "+*"]])

    query = spaced(then("get", fix(expression_of), "from" >> name, optional("!"), optional("?"), optional(".")))
    value, errors = query.recover("get " + "f(" * 8 + "1")
    assert repr(value[1]) == "('f', " * 8 + "1" + ")" * 8
    assert [error.offset for error in errors] == [21]


def test_rival_repairs_do_not_each_backtrack_through_the_earlier_input():
    items = separated(name | integer, ",")
    either = spaced(then("(", items, ")", "!") | then("(", items, ")", "?") | then("(", items, ")", "."))

    def work(count):
        return steps(lambda: either.recover("(" + "a, " * count + "b) ; ."))

    explaining = steps(lambda: error_of(either.parse, "(" + "a, " * 400 + "b) ; ."))
    assert work(400) - work(10) < 6 * explaining
