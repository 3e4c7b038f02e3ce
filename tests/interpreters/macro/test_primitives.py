import pytest

from combi import ParseError
from interpreters.macro import Expander, expand

HUGE = "9" * 5000  # more digits than Python's int will read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("INC[( 41\n)] DEC[(-1)] INC[(+007)] INC[(0.5)]", "42 -2 8 1.5"),
        ("SUB[(1.10)(2)] MULT[(1.5)(.2)] ADD[(0.7)(0.1)] MULT[(-1.0)(0)]", "-0.90 0.30 0.8 0.0"),
        ("MULT[(0.0000001)(0.001)]", "0.0000000001"),
        ("ADD[(1000000000000000000000000000000.1)(0.01)]", "1000000000000000000000000000000.11"),
        ("DIV[(-7)(2)] MOD[(-7)(2)] DIV[(7)(-2)] MOD[(7)(-2)]", "-4 1 -4 -1"),
        ("DIV[(7.0)(2)] DIV[(100)(0.5)] MOD[(7.5)(2)] MOD[(-7.5)(2)]", "3.5 200 1.5 0.5"),
        ("DIV[(2.0)(3)]", "0." + "6" * 27 + "7"),
        (f"MULT[(DIV[(1.0)({2**100})])({2**100})]", "1." + "0" * 100),
        pytest.param(f"INC[({HUGE})]", "1" + "0" * 5000, id="huge sum"),
        pytest.param(f"DIV[(-{HUGE})(10)] MOD[(-{HUGE})(10)]", "-1" + "0" * 4999 + " 1", id="huge quotient"),
        pytest.param(f"LESS[({HUGE})(1{HUGE})] PRJ[({HUGE})(a)]", "T ", id="huge comparison"),
        ("LESS[(9)(10)] LESS[(9x)(10)] LESS[(Z)(a)] GREATER[(1.5)(1.25)] GREATER[(2)(2)]", "T F T T F"),
        ("EQUAL[(1.0)(1)] EQUAL[( a )(a)] EQUAL[(1_0)(10)] EQUAL[(1e1)(10)] EQUAL[()()]", "T T F F T"),
        ("AND[(T)( T )] AND[(T)(F)] AND[(T)(x)] AND[(x)(x)]", "T F F F"),
        ("OR[(F)(T)] OR[(T)(T)] OR[(F)(F)] OR[(T)(x)] NOT[(T)] NOT[( F )] NOT[()]", "T T F F F T F"),
        ("IF[( T )(a)(b)] IF[(x)(a)(b)] IF[(F)(a)]|UNLESS[(F)(a)(b)] UNLESS[(T)(a)]", "a b |a "),
        ("IF[(T)(LIT[(INC[(1)])])]", "INC[(1)]"),
        ("SET[(n)(0)]REPEAT[(3)(SET[(n)(INC[(GET[(n)])])]GET[(n)])]", "123"),
        ("REPEAT[(0)(DIV[()])]REPEAT[(-1)(DIV[()])]WHILE[(F)(DIV[()])]", ""),
        ("SET[(n)(3)]WHILE[(GREATER[(GET[(n)])(0)])(GET[(n)]SET[(n)(DEC[(GET[(n)])])])]", "321"),
        ("SET[(n)(0)]WHILE[(LESS[(GET[(n)])(99)])(SET[(n)(INC[(GET[(n)])])]-)]GET[(n)]", "-" * 99 + "99"),
        ("SET[(n)(0)]REPEAT[(200)(SET[(n)(INC[(GET[(n)])])]IF[(EQUAL[(GET[(n)])(150)])(LIT[(!)])])]GET[(n)]", "!200"),
        ("DEF[(f)(REPEAT[(50)(#1##1)])]f[(a)]", "a#1" * 50),
        ("SET[( a b )( x )]<GET[(a b)]> <GET[(unknown)]>", "< x > <>"),
        ("SET[(s)(LIT[(INC[(1)])])]GET[(s)]", "INC[(1)]"),
        ("DEF[(f)(LIT[(f #1)])]f[(x)]", "f x"),
        ("DEF[(f)(<f[(INC[(#1)])]>)]EXS[(f)(2)]f[(0)] f[(5)]", "<<f[(INC[(1)])]>> <<f[(INC[(6)])]>>"),
        ("DEF[(f)(x)]REPEAT[(20)(f)]EXS[(f)(DEC[(1)])]f", "x" * 20 + "f"),
        ('PRJ[(2)(a, "b, ""c""" ,d)]|PRJ[(3)(a,\n b,\n c\n)]|PRJ[(1)(5" nail, x)]', 'b, "c"|c|5" nail'),
        ("PRJ[(0)(a)]|PRJ[(-1)(a)]|PRJ[(2)(a)]|PRJ[(1)()]|PRJ[(3)(,,c)]", "||||c"),
    ],
)
def test_a_primitive_gives_its_result(text, expected):
    assert expand(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("INC[(1)(2)]", "INC takes 1 argument, not 2"),
        ("CHAR[(-1)]", "no character has the code -1"),
        ("CHAR[(55296)]", "no character has the code 55296"),
        ("CHAR[(1114112)]", "no character has the code 1114112"),
        ("ADD[(1)(2)(3)]", "ADD takes 2 arguments, not 3"),
        ("IF[(T)]", "IF takes 2 or 3 arguments, not 1"),
        ("ADD[(1)(two)]", "expected a number, found 'two'"),
        ("INC[(1_000)]", "expected a number, found '1_000'"),
        ("INC[(NaN)]", "expected a number, found 'NaN'"),
        ("INC[(1e999999999)]", "expected a number, found '1e999999999'"),
        ("INC[( )]", "expected a number, found nothing"),
        ("DIV[(1)(0)]", "division by zero"),
        ("DIV[(1)(0.0)]", "division by zero"),
        ("MOD[(0)(0)]", "division by zero"),
        ("REPEAT[(1.5)(x)]", "expected a whole number, found '1.5'"),
        ("EXS[(f)(-1)]", "a depth cannot be negative, but this is -1"),
        ("REMOVE[()]", "the pattern is empty"),
    ],
)
def test_a_misused_primitive_says_what_is_wrong(text, message):
    with pytest.raises(ParseError) as caught:
        expand(text)
    assert caught.value.message == message


def test_an_answer_is_expanded_and_the_default_is_not():
    questions = []
    expander = Expander(ask=lambda *question: questions.append(question) or "INC[(1)]")
    assert expander.expand("INPUT[(Title)(Item INC[(2)]?)(DIV[(1)(0)])]") == "2"
    assert questions == [("Title", "Item 3?")]


@pytest.mark.parametrize(("answer", "expected"), [(None, "2 F"), ("", "2 F"), ("no", "no F"), ("Yes", "Yes T")])
def test_input_and_ask_make_their_results_of_the_answer(answer, expected):
    assert Expander(ask=lambda *_: answer).expand("INPUT[(t)(p)(INC[(1)])] ASK[(t)(q)]") == expected


def test_a_message_goes_to_standard_error(capsys):
    assert expand("a SHOW[(Note)(INC[(1)] left)]b") == "a b"
    assert capsys.readouterr() == ("", "Note: 2 left\n")
