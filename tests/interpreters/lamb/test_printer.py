import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from combi.testing import check_round_trip
from interpreters.lamb import syntax
from interpreters.lamb.printer import write
from interpreters.lamb.spelling import write_quotation


def test_a_printed_expression_reads_back_the_same():
    check_round_trip(syntax.program, write, max_examples=settings().max_examples // 2)


@given(st.text('\\"n\na'))
def test_a_quotation_reads_back_the_same(text):
    assert syntax.quotation.parse(write_quotation(text)) == text


@pytest.mark.parametrize(
    "text",
    [
        "a MINUS b MINUS (c MINUS d)",
        "(a PRE b) PRE c PRE d",
        "f (g x) (NEG y)",
        "(a -> b, c) -> d, e",
        "(a IS b) PLUS 1",
        '("n" NODE LAM x . x) EQ y',
        "LAM (a,) EXT <(b*)> AUG c . (a,)",
    ],
)
def test_only_the_parentheses_that_matter_are_printed(text):
    assert write(syntax.program.parse(f"({text})")) == text
