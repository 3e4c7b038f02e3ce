import pytest

from combi import ParseError
from examples.user_operators import run
from tests.examples.scripts import run_script


@pytest.mark.parametrize(
    ("program", "printed"),
    [
        ("", []),
        ("print 1 + 2 * (3 - 0.5);", [6]),
        ("infixl 5 a ~ b = a - b; print 9 ~ 4 ~ 1 + 1;", [3]),
        ("infixr 5 a ~ b = a - b; print 9 ~ 4 ~ 1 + 1;", [7]),
        ("infixl 9 x ** y = x * x * y; print 2 * 3**4;", [72]),
        ("infixl 1 a ? b = 7; infixl 1 a ! b = (a ? b) + b; print 1 ! 2;", [9]),
        ("{ infixl 6 a + b = a + b + 1; print 1 + 1; { print 2 + 2; } } print 1 + 1;", [3, 5, 2]),
        ("infixl 1 a ? b = a + b; infixl 6 a + b = 0; print 1 ? 2;", [3]),
    ],
)
def test_declarations_shape_what_follows_them(engine, program, printed):
    assert run(program) == printed


@pytest.mark.parametrize(
    ("program", "error"),
    [
        ("{ infixl 1 a ? b = a; } print 1 ? 2;", "1:33: this operator is not declared here"),
        ("infixl 1 a ? b = a ? b;", "1:20: this operator is not declared here"),
        ("print 1 ++ 2;", "1:9: this operator is not declared here"),
        ("infixl 12 a ? b = a;", "1:8: expected level from 0 to 9, found '12'"),
        ("infixl 1 a ? a = a;", "1:1: the two operands need different names"),
        ("infixl 1 a ? b = c;", "1:18: expected number, '(', 'a' or 'b', found 'c'"),
    ],
)
def test_a_fault_is_named_and_placed(engine, program, error):
    with pytest.raises(ParseError) as caught:
        run(program)
    assert str(caught.value).splitlines()[0] == error


def test_a_declaration_does_not_outlive_its_program():
    assert run("infixl 6 a + b = 0; print 1 + 1;") == [0]
    assert run("print 1 + 1;") == [2]


def test_programs_may_be_long_and_deep():
    assert run("{" * 1200 + "print " + "(1 + " * 1200 + "0" + ")" * 1200 + ";" + "}" * 1200) == [1200]
    assert run("print 1 + 1; { infixl 6 a + b = 0; print 1 + 1; }" * 200) == [2, 0] * 200


def test_the_script_prints_or_says_what_is_wrong():
    assert run_script("user_operators", "data/means.ops") == (0, "6\n9\n3\n", "")
    deep = b"infixl 1 a ? b = a" + b" + b" * 2000 + b"; print 1 ? 2;"
    error = "error: the input is nested too deeply\n"
    assert run_script("user_operators", stdin=deep) == (1, "", error)
