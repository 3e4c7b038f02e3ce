import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest

from combi import ParseError
from interpreters.lamb import Node, evaluate, limits, show
from interpreters.lamb.patterns import NO_FIXED_SIDE

LOOP = "((LAM f . f f) (LAM f . f f))"
FROM = "DEF from = LAM n . n PRE from (n PLUS 1) IN "


def printed(program):
    return show(evaluate(program, max_steps=1_000_000))


def error_of(program, **options):
    with pytest.raises(ParseError) as caught:
        evaluate(program, **options)
    return caught.value


@pytest.mark.parametrize(
    ("program", "value"),
    [
        ("20 MINUS 5 MINUS 2 MULT 3", "9"),
        ("(-7 DIV 2, -7 REM 2, 7 REM -2, NEG NEG 1)", "(-4, 1, -1, 1)"),
        ("SIZE (LAM x . <x, x>) 0 PLUS 1", "3"),
        ("<5, 6> EL 2 MULT 2", "12"),
        ("1 PRE 2 PRE <3> CAT <4> AUG 5", "<1, 2, 3, 4, 5>"),
        ("FF AND FF OR TT", "TT"),
        ('<1 LT 2, 2 GT 2, "ab" LS "b", "b" GE "b", 1 LE 0, 1 GR 0>', "<TT, FF, TT, TT, FF, TT>"),
        ("(1, 2) EXT () CAT (3,)", "(1, 2, 3)"),
        ('(SIZE (1, 2), SIZE "abc", (7, 8) EL 2)', "(2, 3, 8)"),
        ('<NUMBER "-12", QUOTE <>, TRUTH <"T", "T">, TRUTH "FF", QUOTE <"ab", "c">>', '<-12, "", TT, FF, "abc">'),
        ('<"a" NODE (1, 2), "a" NODE (1), "a" NODE ((1, 2),)>', '<"a" NODE (1, 2), "a" NODE (1), "a" NODE ((1, 2))>'),
        ('<1 EQ TT, "TT" EQ TT, <1, (2, ?)> EQ <1, (2, ?)>, <1> NE <1, 2>, () EQ <>>', "<FF, FF, TT, TT, FF>"),
        ("LET f = LAM x . x IN <f EQ f, <f> EQ <f>, f NE f>", "<FF, FF, TT>"),
        ("FF -> 1 ELSE TT -> 2, 3", "2"),
        ("TT -> FF -> 1, 2, 3", "2"),
        ("((LAM n . <n, 1>) STAR LAM a . LAM b . a MINUS b) 5", "4"),
        ("LET inc = LAM n . n PLUS 1 IN inc $ inc; 2 MULT 3", "8"),
        ("FIXLAM (a, b) . (1, a PLUS 1)", "(1, 2)"),
        ("DEF (a, b) = (b, 2) WITH c* = a PRE <> IN c*", "<2>"),
        ("LET x = 1 IN (LET x = x PLUS 1 IN x, x)", "(2, 1)"),
        ("LET número-1' = 1 ALSO INdex = 2 IN número-1' PLUS INdex ! done", "3"),
    ],
)
def test_expression_has_its_value(program, value):
    assert printed(program) == value


@pytest.mark.parametrize(
    "program",
    [
        *["1 REM 0", "TT PLUS 1", "1 PLUS TT", "LET t = TT IN t PLUS 1", "NEG TT", "NOT 0", '1 LS "a"', "TT LS FF"],
        *["<1> EL 0", "(1, 2) EL 3", "<1> EL TT", "TAIL <>", "SIZE 1", "1 PRE 2", "<1> CAT 2", '"a" CAT <>', "1 AUG 2"],
        *[
            "CONC <<1>, 2>",
            "<> EXT <>",
            "1 NODE ()",
            '"a" NODE 1',
            "NUMBER <>",
            'NUMBER "1_0"',
            'NUMBER "٣"',
            "QUOTE <1>",
        ],
        *[
            'TRUTH "T"',
            "1 -> 2, 3",
            "? -> 2, 3",
            "TT AND 1",
            "1 OR TT",
            "1 2",
            "1 CIRC 2",
            "((LAM x . x) STAR LAM x . x) 1",
        ],
        *["(LAM 1 . 2) TT", "(LAM x+ . 1) <>", "(LAM x* . 1) 1", "LET (a, b) = 1 IN 2", "DEF <a> = <> IN 2"],
    ],
)
def test_outside_its_domain_an_operator_yields_the_undefined_value(program):
    assert evaluate(program) is None


@pytest.mark.parametrize(
    ("pattern", "subject", "value"),
    [
        ("a AUG b", "<1, 2, 3>", "(<1, 2>, 3)"),
        ("(a) EXT b", "(1, 2, 3)", "(1, (2, 3))"),
        ("a EXT (?, b)", "(1, 2, 3, 4)", "((1, 2), 4)"),
        ("(a) EXT (?) EXT b", "(1, 2)", "(1, ())"),
        ("a NODE b", '"n" NODE (1, 2)', '("n", (1, 2))'),
        ("a NODE (b)", '"n" NODE (1)', '("n", 1)'),
        ('[a "+" b]', '"A+B" NODE (1, 2)', "(1, 2)"),
        ('[a, "+", b]', '"A+B" NODE (1, 2)', "(1, 2)"),
        ("[a, b]", "LET a = 1 ALSO b = 2 IN [a, b]", "(1, 2)"),
        ("<a, ?> CAT b", "<1, 2, 3>", "(1, <3>)"),
        ("<a, ?> CAT b", "<1>", "?"),
        ("<a> CAT b", "(1, 2)", "?"),
        ("<a> CAT (b PRE ?)", FROM + "from 1", "(1, 2)"),
        ("a CAT <?, b>", "<1, 2, 3>", "(<1>, 3)"),
        ("(a, <> CAT b)", "(1, 2)", "?"),
        ("(a CAT <>, b CAT <>)", "(<1>, <>)", "(<1>, <>)"),
        ("<?> CAT a CAT (b PRE <?>)", "<1, 2, 3, 4>", "(<2>, 3)"),
        ("(a) CAT b", "(1, 2, 3)", "(1, (2, 3))"),
        ("a CAT (?, b)", "(1, 2, 3)", "((1), 3)"),
        ('"<" CAT a CAT QUOTE <b, ">">', '"<abc>"', '("ab", "c")'),
        ('(a CAT "", b)', '("x", 1)', '("x", 1)'),
        ('(a CAT "x", b)', f"({FROM} from 1, 1)", "?"),
        ("NUMBER <a, b>", "42", '("4", "2")'),
        ("QUOTE (a PRE b)", '"xyz"', '("x", <"y", "z">)'),
        ("TRUTH <a, b>", "FF", '("F", "F")'),
        ('(LAM ? . ?, VAL a, "q", -1, b)', '(LAM x . x, 1, "q", -1, 2)', "(1, 2)"),
        ("<a, b>", "<1, 2, 3>", "?"),
    ],
)
def test_pattern_takes_its_subject_apart(pattern, subject, value):
    assert printed(f"(LAM {pattern} . (a, b)) ({subject})") == value


def test_a_marked_name_in_brackets_is_the_whole_list():
    assert printed("<(LAM <x*> . x*) <1, 2>, <> IS <x+>, (LAM <(x*)> . x*) <<1>>>") == "<<1, 2>, FF, <1>>"


@pytest.mark.parametrize(
    "program",
    [
        f"(LAM <a, ?> . a) <1, {LOOP}>",
        f"(LAM a PRE ? . a) (1 PRE {LOOP})",
        f"LET x = {LOOP} IN 1",
        f"FF AND {LOOP} -> 0, TT OR {LOOP} -> 1, 0",
        f"HEAD (<1> CAT {LOOP})",
        f"SIZE <{LOOP}>",
        f"({LOOP}, 2) IS (0, 0, 0) -> 0, 1",
        f"{FROM} HEAD CONC (from 1 PRE {LOOP})",
        f"{FROM} (from 1 AUG 0) EL 1",
        "DEF ones = 1 PRE ones IN ones EL 1000",
    ],
)
def test_what_is_not_needed_is_not_evaluated(program):
    assert printed(program) == "1"


@pytest.mark.parametrize(
    "program",
    [
        "(LAM x . 0) (VAL OUT 7)",
        "(LAM VAL x . 0) (OUT 7)",
        "LET x = VAL OUT 7 IN 0",
        "DEF x = VAL OUT 7 IN 0",
        "((LAM x . 0) CIRC LAM x . 0) (OUT 7)",
        "((LAM x . OUT 7) CIRC LAM x . 0) 1",
        "LET x = OUT 7 IN x MINUS x",
    ],
)
def test_a_forced_value_is_evaluated_once(program, capsys):
    assert evaluate(program) == 0
    assert capsys.readouterr().out == "7\n"


@pytest.mark.parametrize(
    "written", [r'"a\b"', r'"a\\b"', r'"\"\n\\"', r'"\\n"', '"é ! ✓\t"', "9" * 5000, "-1" + "0" * 5000]
)
def test_a_constant_prints_as_it_was_written(written):
    assert printed(written) == written


def test_values_reach_python_in_its_own_types():
    assert evaluate('<1, "a\\n", (TT, ?), "n" NODE (<>)>') == [1, "a\n", (True, None), Node("n", ([],))]
    assert evaluate("LAM f . LAM x . <f x>")(abs)(-2) == [2]


def test_a_special_function_may_call_back():
    specials = {"twice": lambda f: f(f(1)), "node": lambda items: Node("n", tuple(items))}
    assert evaluate('SPECIAL "node" <SPECIAL "twice" (LAM n . n MULT 3)>', specials=specials) == Node("n", (9,))


@pytest.mark.parametrize(
    ("program", "column", "message"),
    [
        ("OUT 1 -> 2, absent", 13, "unknown name 'absent'"),
        ("LET x = 1 ALSO y = x IN y", 20, "unknown name 'x'"),
        ("LAM (a, a) . a", 9, "'a' is bound twice"),
        ("DEF a = 1 WITH a = 2 IN a", 16, "'a' is bound twice"),
        ('SPECIAL "sin" 0', 1, "no SPECIAL function 'sin' was supplied"),
        ("DEF x = 1 PLUS x IN x", 9, "this value depends on itself"),
        ('LAM a CAT "-" CAT b . a', 5, NO_FIXED_SIDE),
        ("1 PLUS", 7, "expected expression, found end of input"),
        ('1 CAT "ab', 10, "this quotation is not closed on its line"),
        ("", 1, "expected expression, found end of input"),
    ],
)
def test_an_error_has_its_place(program, column, message, capsys):
    error = error_of(program)
    assert (error.column, error.message, capsys.readouterr().out) == (column, message, "")


@pytest.mark.parametrize(
    "program",
    [
        LOOP,
        FROM + "from 1",
        "DEF f = LAM n . 1 PLUS f n IN f 0",
        "DEF x = 1 PRE x IN SIZE x",
        "DEF x = 1 PRE x IN x EQ x",
        "DEF x = <> PRE x IN CONC x",
        "DEF x = (x, x) IN x",
        "DEF f = LAM VAL n . f (n MULT n) IN f 2",
        'DEF f = LAM VAL q . f (q CAT q) IN f "a"',
        "DEF f = (LAM x . x) CIRC LAM x . f x IN f 1",
    ],
)
def test_a_program_that_never_ends_stops(program):
    assert "no result after 10,000 steps" in error_of(program, max_steps=10_000).message


@pytest.mark.parametrize(
    ("limit", "program", "resource"),
    [("objects", FROM + "from 1", "memory"), ("open_calls", "DEF f = LAM n . 1 PLUS f n IN f 0", "open calls")],
)
def test_a_program_that_fills_the_memory_stops(monkeypatch, limit, program, resource):
    monkeypatch.setattr(limits.Limits, limit, 50_000)
    assert f"needs more {resource} than --max-steps allows" in error_of(program).message


def test_memory_is_limited_where_the_allocator_counts_no_blocks(monkeypatch):
    monkeypatch.setattr(sys, "getallocatedblocks", lambda: 0)
    monkeypatch.setattr(limits.Limits, "objects", 50_000)
    assert "needs more memory" in error_of(FROM + "from 1", max_steps=2_000_000).message


def test_a_tail_call_with_a_strict_accumulator_takes_no_space():
    def peak(rounds):
        loop = evaluate("DEF loop = LAM (n, VAL sum) . n EQ 0 -> sum, loop (n MINUS 1, sum PLUS n MULT 2) IN loop")
        tracemalloc.start()
        try:
            assert loop((rounds, 0)) == rounds * (rounds + 1)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(30_000) < peak(300) + 10_000


def test_deep_recursion_works_on_any_thread_and_leaves_the_limit_alone():
    limit = sys.getrecursionlimit()
    program = "DEF count = LAM n . n EQ 0 -> 0, 1 PLUS count (n MINUS 1) IN count 100000"
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(evaluate, [program] * 2)) == [100_000] * 2
    assert sys.getrecursionlimit() == limit


def test_a_deep_value_is_compared_and_printed():
    nest = "DEF nest = LAM n . n EQ 0 -> (), <nest (n MINUS 1)> IN "
    assert printed(nest + "(nest 30000 EQ nest 30000, nest 30000)") == f"(TT, {'<' * 30000}(){'>' * 30000})"


@pytest.mark.parametrize(
    ("before", "after"),
    [("1 MULT ", ""), ("TT -> ", ", 0"), ("LET x = ", " IN x"), ("(LAM x . ", ") 0"), ("HEAD <", ">")],
)
def test_a_program_may_nest_deeper_than_python_source(before, after):
    assert evaluate(before * 400 + "1" + after * 400) == 1


def test_a_name_may_begin_with_a_keyword():
    assert printed("LET IN-x = 1 ALSO TT' = 2 ALSO NOT-x = LAM x . x IN (IN-x, NOT-x TT', 3 PLUS-1)") == "(1, 2, 2)"


def test_a_quotation_is_expected_under_one_name():
    assert error_of("SPECIAL 1").message == "expected quotation, found '1'"
