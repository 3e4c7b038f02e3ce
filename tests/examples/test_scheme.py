import pytest
from hypothesis import given, settings

from combi import ParseError, Source
from combi.testing import near_misses
from examples.scheme import BUILTINS, program, run
from tests.examples.scripts import run_script


def result(text):
    return run(Source(text), dict(BUILTINS))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("; nothing", None),
        ("(define x 1)", None),
        ("(list (+) (*) (- 5) (- 9 2 3) (/ 6 3) (/ 2) (* 2 -1.5))", "(0 1 -5 4 2 0.5 -3.0)"),
        ("(list (< 1 2 3) (< 1 3 2) (= 1 1.0) (>= 2 2 1) (not 0))", "(#t #f #t #t #f)"),
        ("'(1+ - #true 'a ())", "(1+ - #true (quote a) ())"),
        ("(list (if 0 1 2) (if '() 1 2) (if #f 1 2) (if #f 1))", "(1 1 2 #<void>)"),
        ("(if #t 1 undefined)", "1"),
        ("'(+1 .5 1e2 1.5x 1e)", "(1 0.5 100.0 1.5x 1e)"),
        ("(cons (car '(a b)) (cdr '(c d)))", "(a d)"),
        ("(list (null? '()) (null? 0) (pair? '()) (pair? '(1)))", "(#t #f #f #t)"),
        ("(list (equal? '(1 (a)) (list 1 '(a))) (equal? 1 #t) (equal? car cdr))", "(#t #f #f)"),
        ("(define x 1) (let ((x 2) (y x)) (list x y))", "(2 1)"),
        ("(define x 1) (define (get) x) (let ((x 2)) (get))", "1"),
        ("(define x 1) (define (f) (define x 2) x) (list (f) x)", "(2 1)"),
        ("(define x 1) (begin (set! x (+ x 1)) (set! x (* x 5)) x)", "10"),
        (
            "(define (counter) (let ((n 0)) (lambda () (set! n (+ n 1)) n)))"
            "(define a (counter)) (define b (counter)) (list (a) (a) (b) a)",
            "(1 2 1 #<procedure>)",
        ),
    ],
)
def test_a_program_gives_its_last_value(text, expected):
    assert result(text) == expected


def test_a_call_in_any_tail_position_uses_no_stack():
    even = "(define (even? n) (if (= n 0) #t (let ((m (- n 1))) (begin 0 (odd? m)))))"
    odd = "(define odd? (lambda (n) 0 (if (> n 0) (even? (- n 1)) #f)))"
    assert result(f"{even} {odd} (even? 20001)") == "#f"


@pytest.mark.parametrize(
    ("text", "first_line"),
    [
        ("(+ 1\n   nope)", "2:4: nope is not defined"),
        ("(set! x 1)", "1:7: x is not defined"),
        ("(list (car '()))", "1:7: cannot apply car to (())"),
        ("(cdr '())", "1:1: cannot apply cdr to (())"),
        ("(car 'word)", "1:1: cannot apply car to (word)"),
        ("(cons 1 2)", "1:1: cannot apply cons to (1 2)"),
        ("(+ 1 #t)", "1:1: cannot apply + to (1 #t)"),
        ("(< 'a 'b)", "1:1: cannot apply < to (a b)"),
        ("(/ 1 0)", "1:1: cannot apply / to (1 0)"),
        ("(1 2)", "1:1: cannot apply 1 to (2)"),
        ("(define (f x) x) (f 1 2)", "1:18: cannot apply f to (1 2)"),
        ("()", "1:1: malformed call"),
        ("(if 1 2 3 4)", "1:1: malformed if"),
        ("(lambda (1) 2)", "1:1: malformed lambda"),
        ("(define (f))", "1:1: malformed define"),
        ("(let (x 1) x)", "1:1: malformed let"),
        ("(let ((x 1 2)) x)", "1:1: malformed let"),
        ("(define (f) (+ 1 (f))) (f)", "1:24: the recursion is too deep"),
        ("'(1 . 2)", "1:5: dotted pairs are not supported"),
        ("(+ 1", "1:5: expected expression or ')', found end of input"),
    ],
)
def test_an_error_points_at_its_cause(text, first_line):
    with pytest.raises(ParseError) as caught:
        result(text)
    assert str(caught.value).splitlines()[0] == first_line


def test_an_error_in_a_procedure_shows_the_entry_that_defined_it():
    scope = dict(BUILTINS)
    run(Source("(define (f) oops)"), scope)
    with pytest.raises(ParseError, match=r"1 \| \(define \(f\) oops\)"):
        run(Source("(f)"), scope)


@settings(max_examples=30)
@given(near_misses(program))
def test_a_near_miss_is_a_clean_error(text):
    with pytest.raises(ParseError):
        result(text)


def test_the_script_runs_deep_recursion_and_reports_errors():
    count = b"(define (count n) (if (= n 0) 0 (+ 1 (count (- n 1))))) (print 'deep) (count 10000)"
    assert run_script("scheme", stdin=count) == (0, "deep\n10000\n", "")
    status, output, errors = run_script("scheme", "-e", "(define (f) (+ 1 (f))) (f)")
    assert (status, output) == (1, "")
    assert "1:24: the recursion is too deep" in errors.splitlines()[0]


def test_results_pass_unchanged_on_a_pipe():
    assert run_script("scheme", "-e", "(print '\x1b[31ma) '\x1b[0m") == (0, "\x1b[31ma\n\x1b[0m\n", "")
