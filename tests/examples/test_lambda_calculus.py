import subprocess
import sys

import pytest

from combi.testing import check_round_trip
from examples import lambda_calculus
from examples.lambda_calculus import normalize, parser, show

OMEGA = r"((\x. x x) \x. x x)"


@pytest.mark.parametrize(
    ("term", "normal_form"),
    [
        (r"(\m n f. m (n f)) (\f x. f (f x)) (λf x. f (f x))", r"\f. \x. f (f (f (f x)))"),
        (rf"(\x. y) {OMEGA}", "y"),
        (r"(\x y. x y) y", r"\y'. y y'"),
        (r"(\x y. x y y') y", r"\y''. y y'' y'"),
        (r"(\x y y'. x y y') y", r"\y'. \y''. y y' y''"),
        (r"(\x x. x) y", r"\x. x"),
    ],
)
def test_a_term_reaches_its_normal_form_with_no_capture(term, normal_form):
    assert show(normalize(parser.parse(term))) == normal_form


def test_a_term_with_no_normal_form_stops():
    with pytest.raises(ValueError, match="no normal form after 50 steps"):
        normalize(parser.parse(OMEGA), max_steps=50)


def test_a_printed_term_reads_back_the_same():
    check_round_trip(parser, show, max_examples=15)


def test_the_script_reports_a_syntax_error():
    done = subprocess.run([sys.executable, lambda_calculus.__file__, r"\x y"], capture_output=True, text=True)
    assert (done.returncode, done.stderr.split(" expected")[0]) == (1, "1:5:")
