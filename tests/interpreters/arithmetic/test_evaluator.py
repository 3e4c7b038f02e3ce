from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combi import ParseError
from interpreters.arithmetic import evaluate


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("1 + 2 * 3", 7),
        ("20 - 5 - 4", 11),
        ("2 ^ 2 ^ 3", 256),
        ("-3 ^ 2", -9),
        ("4 ^ -1", 0.25),
        ("8 / 4", 2),
        ("9 / 2", 4.5),
        ("-7 % 3", 2),
        ("1.5e1 + .5 + 1.", 16.5),
        ("(-1) ^ (10 ^ 500 + 1)", -1),
        ("10 ^ 5000 / 10 ^ 4999", 10),
        ("größe_2 = 4  # a comment\r\n\r\ngröße_2 * 2\r\n", 8),
        ("# nothing\n", None),
        ("max = 2\nmax(max, sqrt(81), abs(-3))", 9),
        ("min(3) + min(2, 1.5)", 4.5),
        ("-sqrt(2.25) ^ 2", -2.25),
        ("sqrt(2)", 2**0.5),
        ("sqrt(10 ^ 1000) / 10 ^ 499", 10),
        ("sqrt(10 ^ 400 + 1)", 1e200),
        ("floor(-1.5) * ceil(2.1)", -6),
        ("round(2.5) * round(-0.5) + round(0.49999999999999994)", -3),
        ("round(2.675, 2)", 2.68),
        ("round(1250, -2) + round(7, 3) + round(5, -1)", 1317),
        ("round(1.5, 10 ^ 30) + round(9, -10 ^ 30)", 1.5),
        ("log(1000, 10) + log(8, 2) + log(exp(1)) + log(9, 3)", 9.0),
        ("log(10 ^ 400, 10)", 400.0),
        ("sin(0) + cos(0) + tan(0)", 1.0),
    ],
)
def test_an_expression_has_its_value_and_type(source, value):
    assert (evaluate(source), type(evaluate(source))) == (value, type(value))


@given(
    st.recursive(
        st.integers(0, 99).map(str),
        lambda parts: (
            st.tuples(parts, st.sampled_from(["+", "-", "*", " * -"]), parts).map("".join) | parts.map("({})".format)
        ),
    )
)
def test_integer_arithmetic_agrees_with_python(source):
    assert evaluate(source) == eval(source)


@pytest.mark.parametrize(
    ("source", "column", "message"),
    [
        ("5 % (1 - 1)", 3, "division by zero"),
        ("0 ^ -1", 3, "division by zero"),
        ("2 * width", 5, "unknown name 'width'"),
        ("7 ^ 7 ^ 7 ^ 7", 3, "the result is too large to compute"),
        ("1e308 * 10", 7, "the result is too large to compute"),
        ("1e999", 1, "the result is too large to compute"),
        ("10 ^ 400 + 0.5", 10, "the result is too large to compute"),
        ("(-8) ^ 0.5", 6, "a negative number has no real fractional power"),
        ("1 2", 3, "expected end of line, operator or end of input, found '2'"),
        ("1 $", 3, "unexpected character '$'"),
    ],
)
def test_an_error_has_its_column_and_message(source, column, message):
    with pytest.raises(ParseError) as caught:
        evaluate(source)
    assert (caught.value.column, caught.value.message) == (column, message)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("sqrt(1 - 2)", "a negative number has no real square root"),
        ("log(0)", "only a positive number has a logarithm"),
        ("log(2, 1)", "the base of a logarithm must be positive, and not 1"),
        ("exp(1000)", "the result is too large to compute"),
        ("sin(10 ^ 400)", "the result is too large to compute"),
        ("round(1, 0.5)", "the number of decimals must be an integer"),
        ("abs(1, 2)", "abs takes 1 argument, not 2"),
        ("log(1, 2, 3)", "log takes 1 or 2 arguments, not 3"),
        ("max()", "max takes 1 or more arguments, not 0"),
        ("root(4)", "unknown function 'root'"),
    ],
)
def test_a_call_that_fails_has_the_caret(call, message):
    with pytest.raises(ParseError) as caught:
        evaluate(f"abs({call}) + 1")
    lines = str(caught.value).splitlines()
    assert (lines[0], lines[2]) == (f"1:5: {message}", "    |     " + "^" * len(call))


@pytest.mark.parametrize(
    ("source", "note"),
    [
        ("sqr(4)", "did you mean 'sqrt'?"),
        ("sqrt + 1", "to call the function, write sqrt(...)"),
        ("x = 2\nx(3)", "to multiply, write x * (...)"),
    ],
)
def test_a_slip_with_a_function_gets_a_hint(source, note):
    with pytest.raises(ParseError) as caught:
        evaluate(source)
    assert caught.value.notes == (note,)


@pytest.mark.parametrize("name", ["sums", "sums.txt", "2024.calc", "my sums"])
def test_the_name_of_a_file_gets_a_hint(combi, name):
    assert "-f" not in combi("calc", name).stderr
    Path(name).write_text("1 + 1")
    result = combi("calc", name)
    assert (result.exit_code, result.stderr.count("combi calc -f ")) == (1, 1)


def test_an_expression_is_evaluated_even_if_a_file_has_its_name(combi):
    Path("1+1").write_text("5")
    assert combi("calc", "1+1").output == "2\n"


def test_long_and_deep_expressions_need_no_python_stack():
    assert evaluate("+".join(["1"] * 20_000)) == 20_000
    assert evaluate("-(" * 5000 + "1" + ")" * 5000) == 1
    assert evaluate("abs(" * 2000 + "1" + ")" * 2000) == 1


def test_the_command_prints_each_expression(combi):
    assert combi("calc", stdin="half = 2\nhalf\n7/2\n").stdout == "2\n3.5\n"
    assert (
        combi("calc", "-1-1").stdout
        == combi("calc", "-e", "-2").stdout
        == combi("calc", "-", stdin="-2").stdout
        == "-2\n"
    )


def test_an_integer_longer_than_python_converts_is_read_and_printed(combi):
    digits = "1234567890" * 700
    assert combi("calc", f"-{digits}").stdout == f"-{digits}\n"


def test_the_command_shows_the_tokens_or_the_tree(combi):
    assert combi("calc", "--tokens", "x=1.5").stdout == "1:1 name 'x'\n1:2 symbol '='\n1:3 real '1.5'\n"
    assert combi("calc", "-half*2", "--tree").stdout == "*\n  -\n    half\n  2\n"
    assert combi("calc", "max(1, x)", "--tree").stdout == "max()\n  1\n  x\n"


def test_every_syntax_error_is_reported_and_nothing_runs(combi):
    result = combi("calc", stdin="1\n2 +\n3\n(4\n")
    places = [line.split(": ")[0] for line in result.stderr.splitlines() if line.startswith("<stdin>")]
    assert (result.exit_code, result.stdout, places) == (1, "", ["<stdin>:2:4", "<stdin>:4:3"])
