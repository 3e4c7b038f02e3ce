import pickle

import pytest

from combi import (
    Lexer,
    ParseError,
    Source,
    fail,
    fix,
    infix_left,
    keyword,
    many,
    one,
    operators,
    optional,
    regex,
    some,
    spaced,
    then,
    token,
)
from examples.json_parser import loads
from tests.counting import error_of, grows_linearly

name = regex("[a-z]+").named("name")


def test_an_error_has_its_place_what_was_expected_and_the_line():
    error = error_of(loads, '\n\n{"a": [1, 2,, 3]}', filename="data.json")
    assert (error.offset, error.line, error.column, error.filename) == (14, 3, 13, "data.json")
    assert (error.expected, error.found, error.message) == ({"value"}, "','", "expected value, found ','")
    assert str(error).splitlines() == [
        "data.json:3:13: expected value, found ','",
        '  3 | {"a": [1, 2,, 3]}',
        "    |             ^",
    ]
    assert isinstance(error, ValueError)


def test_an_error_pickles_whole():
    error = error_of(loads, '{"a": [1', filename="a.json")
    copy = pickle.loads(pickle.dumps(error))
    assert (str(copy), vars(copy)) == (str(error), vars(error))


@pytest.mark.parametrize(
    ("parser", "data", "message"),
    [
        (then("(", name).named("group"), "x", "expected group, found 'x'"),
        (then("(", name).named("group"), "(1", "expected name, found '1'"),
        (then(optional("-"), name), "1", "expected name or '-', found '1'"),
        (then(many("a").named("letters"), "b"), "c", "expected 'a' or 'b', found 'c'"),
        (spaced(then("a", "b"), " " | regex("#.*")), "a ?", "expected 'b', found '?'"),
        (regex("[0-9]+") | "x", "?", "expected 'x', found '?'"),
        (regex("[0-9]+"), "?", "expected /[0-9]+/, found '?'"),
        (then("a", "b"), "a\r\n", "expected 'b', found end of line"),
        (regex("\n").named("end of line"), "\r", r"expected end of line, found '\r'"),
        (many(some(str.isdigit)), "1x", "expected digit or end of input, found 'x'"),
        (then("a", fail("not yet")) | "b", "a", "not yet"),
        (fix("a list is needed", then("[", "]")), "[?", "a list is needed"),
        (then(one(1), one(2)), [1, 3], "expected 2, found 3"),
        (then(b"a", b"b"), b"a\xff", r"expected b'b', found b'\xff'"),
    ],
)
def test_message(engine, parser, data, message):
    assert error_of(parser.parse, data).message == message


def test_fix_stops_where_its_parser_failed_even_if_another_got_further():
    assert error_of((then("a", "b", "c", "d") | fix("stop", then("a", "x"))).parse, "abc?").offset == 1


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_every_line_end_ends_a_line(line_end):
    error = error_of(loads, line_end.join(["[", "1,", " ?", "]"]))
    assert str(error).splitlines() == ["3:2: expected value, found '?'", "  3 |  ?", "    |  ^"]


@pytest.mark.parametrize(
    ("source", "column", "shown", "caret"),
    [
        ("[1,\t\t?]", 6, "[1,     ?]", "        ^"),
        ('["漢字", ?]', 8, '["漢字", ?]', "         ^"),
        ('["e\u0301", ?]', 8, '["e\u0301", ?]', "      ^"),
        ("[漢字]", 2, "[漢字]", " ^^^^"),
        ("[1, nothing]", 5, "[1, nothing]", "    ^^^^^^^"),
        ("[\x1b[31m]", 2, "[\ufffd[31m]", " ^"),
    ],
)
def test_the_caret_is_under_the_right_characters(source, column, shown, caret):
    error = error_of(loads, source)
    assert (error.column, str(error).splitlines()[1:3]) == (column, [f"  1 | {shown}", f"    | {caret}"])


def test_a_long_line_is_shown_as_a_window():
    _, shown, caret = str(error_of(loads, "[" + "1," * 5000 + "?" + ",1" * 5000 + "]")).splitlines()
    assert len(shown) < 120 and shown.startswith("  1 | ...") and shown.endswith("...")
    assert shown[caret.index("^")] == "?"


def test_binary_input_is_shown_in_hexadecimal():
    assert str(error_of(many(one(0)).parse, b"\0\0\x89P")).splitlines()[1:] == [
        "  1 | 00 00 89 50",
        "    |       ^^",
        "    = at byte 2",
    ]


@pytest.mark.parametrize(
    ("source", "notes"),
    [
        ('{"a": [1', ["the '[' opened at 1:7 is not closed"]),
        ('{"a":\n [1,', ["the '[' opened at 2:2 is not closed"]),
        ('{"a": [1]', ["the '{' opened at 1:1 is not closed"]),
        ("[[1}, [2]", ["the '[' opened at 1:2 is not closed"]),
        ("[1 2]", []),
        ("[ture]", ["did you mean 'true'?"]),
        ("NULL", ["did you mean 'null'?"]),
        ("[apple]", []),
    ],
)
def test_notes(source, notes):
    assert list(error_of(loads, source).notes) == notes


def test_an_unclosed_quote_says_where_it_was_opened_and_a_closed_one_does_not():
    string = '"' >> regex('[^"]*') << '"'
    assert error_of(then("x", string).parse, 'x"a\nb').notes == ("""the '"' opened at 1:2 is not closed""",)
    assert error_of(then(string, ":", string).parse, '"a"').notes == ()


def test_the_caret_spans_all_that_where_refused():
    difference = spaced(then("9", "-", "4").where(lambda _: False, "no"))
    assert str(error_of(difference.parse, "9 - 4 ")).splitlines()[2] == "    | ^^^^^"


def test_a_misspelt_keyword_that_passes_for_a_name_is_still_suggested():
    statement = spaced(then(keyword("while"), name) | then(name, "=", name))
    assert error_of(statement.parse, "whle x").notes == ("did you mean 'while' instead of 'whle'?",)


def test_an_error_over_tokens_shows_the_source():
    tokens = Lexer({"name": name, "mark": regex("[()]")}).tokenize("f(\n  one two", "a.txt")
    call = then(token("name"), "(", token("name"), ")")
    assert str(error_of(call.parse, tokens)).splitlines() == [
        "a.txt:2:7: expected ')', found 'two'",
        "  2 |   one two",
        "    |       ^^^",
        "    = the '(' opened at 1:2 is not closed",
    ]
    assert str(error_of(call.parse, tokens[:3])).startswith("a.txt:2:6: expected ')', found end of input")


def test_colour_is_only_added_when_asked_for():
    error = Source("x").error("wrong", 0)
    assert "\x1b[" in error.render(color=True) and "\x1b" not in str(error)


def test_locating_many_offsets_takes_linear_time():
    def locate_all(lines):
        source = Source("ab\n" * lines)
        assert [source.locate(3 * line + 1) for line in range(lines)] == [(line + 1, 2) for line in range(lines)]

    assert grows_linearly(locate_all, 1000)


def test_operators_make_way_in_a_list_that_is_too_long(engine):
    table = [[infix_left(sign, max) for sign in signs] for signs in ["*/%@", "+-", "<>=~", "&^|"]]
    error = error_of(spaced(then(operators(name, table), optional("-"), keyword("then"))).parse, "a b")
    assert error.message == "expected an operator, '-' or 'then', found 'b'"
    assert len(error.expected) == 14


def test_a_refusal_that_another_alternative_outreads_is_a_note(engine):
    pair = then("<" >> name << ">", "</" >> name << ">").where(lambda tags: tags[0] == tags[1], "the tags differ")
    error = error_of((pair | "<" >> name << "/>").parse, "<a></b>")
    assert (error.offset, error.notes) == (2, ("another reading, from 1:1, was refused: the tags differ",))
    variable = name.where(lambda word: word != "if", "a reserved word")
    assert error_of((variable | "if" >> name).parse, "if(").notes == ()


def test_an_error_that_was_given_no_place_claims_none():
    assert str(ParseError("bad")) == "bad"
    assert str(error_of(one(1).parse, [2])) == "1:1: expected 1, found 2"
