import pickle
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from combi import ParseError
from combi.testing import near_misses, sentences
from interpreters.lamb.patterns import NO_FIXED_SIDE
from interpreters.script import ScriptError, syntax
from tests.interpreters.script.running import loaded, mistakes, module

DOMAINS = """Point = (x: N, y: N); Pixel = Point EXT (on: T); Mode = "up" | "down"; Env = Q -> N;
    Tree = [Tree "+" Tree] | ["leaf" N]; count : N; twice : N -> N"""


@pytest.mark.parametrize(
    ("definitions", "error"),
    [
        ('DEF n1 = "a"', '"a" <- expected N, but this is in Q'),
        ("DEF count = TT", "TT <- expected N, but this is in T"),
        ("DEF n'* = <1, TT >", "TT <- expected N, but this is in T"),
        ("DEF n+ = <>", "<> <- expected N+, but this list is empty"),
        ("DEF a : Q = b DEF b = c 1 DEF c z = z PLUS 1", "b <- expected Q, but this is in N"),
        ("DEF n1 = TT -> 1, <>", "<> <- expected N, but this is in ?*"),
        ("DEF a = 1 -> 2, 3", "1 <- expected T, but this is in N"),
        ('DEF mode1 = "left"', '"left" <- expected Mode, but this is in "left"'),
        ("DEF pixel1 = point1 DEF point1 = (1, 2)", "point1 <- expected Pixel, but this is in Point"),
        ("DEF pixel1 = (1, 2)", "(1, <- expected Pixel, but this is in (N, N)"),
        ("DEF f point = 0 DEF a = f 1", "1 <- expected Point, but this is in N"),
        ("DEF f point = point.on", "on <- Point has no field or method 'on'"),
        ("DEF f z = z.what", "what <- no domain has a field or method 'what'"),
        ("DEF a = 1 2", "1 <- expected a function, but this is in N"),
        ("DEF twice z = TT", "TT <- expected N, but this is in T"),
        ("DEF count z = 1", "z <- expected N, but here is a parameter"),
        ("DEF env1 = LAM t . 1", "t <- expected T, but this is in Q"),
        ('DEF f env = env{"a" = TT }', "TT <- expected N, but this is in T"),
        ('DEF a = <1> CAT "b"', '"b" <- expected a list, but this is in Q'),
        ('DEF a = 1 LT "b"', '"b" <- expected N, but this is in Q'),
        ("DEF f (y CAT z) = 1", f"(y <- {NO_FIXED_SIDE}"),
        ('DEF a = LET "a" CAT z = 1 IN z', '"a" <- expected Q, but this is in N'),
        ('DEF f ("a" CAT z) = NEG z DEF a = 1', "z <- expected N, but this is in Q"),
        ("DEF a = HEAD 1", "1 <- expected a list, but this is in N"),
        ("DEF a = THIS", "THIS <- THIS has a meaning only in a method"),
        ("DEF a = 1 DEF a = 2", "a <- 'a' is defined twice"),
        ("DEF f n1 = 1 DEF f n2 = 2", "f <- 'f' is defined twice"),
        ("DEF f n = 1 DEF f q = 2 DEF a = f TT", "f <- no definition of 'f' takes T"),
        ("DEF f (z, z ) = 1", "z <- 'z' is bound twice"),
        ("DEF f (z: Pont ) = 1", "Pont <- unknown domain 'Pont'"),
        ("DEF Env.f = 1", "Env.f <- only a domain of tuples has methods, and Env is not one"),
        ("DEF Point.x = 1", "x <- Point has a field named 'x'"),
        ("DEF Point.f = 1 DEF Pixel.f = TT", "f <- expected N, but this is in T"),
        ('DEF f tree = CASE tree /[ tree1 "-" tree2] -> 0 END', '[ <- expected Tree, but this is in [Tree "-" Tree]'),
        ('DEF tree1 = [ "leaf" TT]', '[ <- expected Tree, but this is in ["leaf" T]'),
    ],
)
def test_a_mistake_is_reported_once_at_its_place(definitions, error, tmp_path):
    assert mistakes(tmp_path, module(definitions, DOMAINS)) == [error]


@pytest.mark.parametrize(
    ("definitions", "value"),
    [
        ("DEF a = (n1, point1, env1) DEF n1 = ? DEF point1 = ? DEF env1 = ?", (None, None, None)),
        ("DEF point n = (n, n) DEF a = point 1", (1, 1)),
        ("DEF f (n: T) = NOT n DEF a = f TT", False),
        ("DEF f (v: N | T) = v IS NUMBER ? -> v PLUS 1, v DEF a = f 1", 2),
        ('DEF q1 = "TT" DEF a = (q1, q1 EQ "TT")', ("TT", True)),
        ('DEF tree1 = [["leaf" 1] "+" ["leaf" 2]] DEF a = CASE tree1 /[? "+" ["leaf" z]] -> z END', 2),
    ],
)
def test_what_may_be_right_passes(definitions, value, tmp_path):
    assert loaded(tmp_path, module(definitions, DOMAINS)).evaluate("a") == value


@pytest.mark.parametrize(
    ("domains", "error"),
    [
        ("A = A", "A <- the domain A is defined by itself"),
        ("A = A EXT (N)", "A <- the domain A is defined by itself"),
        ("A = N EXT (N)", "N <- EXT joins domains of tuples, and N is not one"),
        ("A = N; A = T", "A <- the domain A is defined twice"),
        ("A = ( a: N, a: T)", "( <- there are two fields named 'a'"),
        ("a : N; a : T", "a <- 'a' is declared twice"),
    ],
)
def test_a_wrong_domain_is_reported(domains, error, tmp_path):
    assert mistakes(tmp_path, module("", domains)) == [error]


def test_imports_and_exports_say_what_is_missing(tmp_path):
    text = """MODULE A EXPORTS open, ghost DEFINITIONS DEF open = 1 DEF shut = 2 END A
        MODULE B IMPORTS A (open , shut , absent ) IMPORTS Lost (thing, Dom)
        DEFINITIONS DEF open = 2 DEF x : Dom = thing absent shut END C"""
    assert mistakes(tmp_path, text) == [
        "ghost <- 'ghost' is exported, but not defined",
        "open <- 'open' is defined twice",
        "shut <- the module A does not export 'shut'",
        "absent <- the module A has no 'absent'",
        "Lost <- there is no module Lost",
        "C <- expected END B",
    ]


def test_syntax_errors_hide_no_others_and_cause_none(tmp_path):
    definitions = """DEF broken n = CASE n /0 -> 1 PLUS END
        DEF fine : Odd = broken 1
        DEF n1 = TT
        DEF Pair.sum = (1 ]
        DEF uses pair = pair.sum PLUS nowhere"""
    errors = mistakes(tmp_path, module(definitions, "Odd = N | ; Pair = (N, N)"))
    assert [error.split(" <- ")[0] for error in errors] == [";", "END", "TT", "]", "nowhere"]


def test_a_missing_semicolon_loses_no_domain(tmp_path):
    errors = mistakes(tmp_path, module("DEF f (z: B) = z", "A = N B = T"))
    assert [error.split(" <- ")[0] for error in errors] == ["B"]


def test_an_unfinished_module_is_still_checked(tmp_path):
    assert mistakes(tmp_path, "MODULE A DEFINITIONS DEF n1 = TT") == [
        "TT <- expected N, but this is in T",
        " <- expected END A",
    ]


def test_check_prints_every_error_with_a_caret(combi):
    Path("bad.script").write_text(module("DEF n1 = TT\nDEF total = 1\nDEF n2 = totl"))
    result = combi("script", "check", "bad.script")
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr.splitlines() == [
        "bad.script:4:10: expected N, but this is in T",
        "  4 | DEF n1 = TT",
        "    |          ^^",
        "    = 'n1' is in N, by its spelling",
        "bad.script:6:10: unknown name 'totl'",
        "  6 | DEF n2 = totl",
        "    |          ^^^^",
        "    = did you mean 'total'?",
    ]


def test_the_expression_is_checked_too(tmp_path):
    with pytest.raises(ScriptError, match=r"^1:8: expected N, but this is in T") as caught:
        loaded(tmp_path, module("")).evaluate("1 PLUS TT")
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


NAMES = {"name": st.sampled_from(["a", "b", "n", "x*", "A", "B", "N"])}


@settings(max_examples=settings().max_examples // 4)
@given(sentences(syntax.modules, overrides=NAMES) | near_misses(syntax.modules, overrides=NAMES))
def test_any_text_is_either_translated_or_refused_with_a_place(tmp_path_factory, text):
    try:
        translation = loaded(tmp_path_factory.getbasetemp(), text).haskell()
    except ParseError as error:
        assert error.filename
    else:
        assert "\nmain = " in translation


def test_an_unclosed_quotation_outside_a_definition_hides_no_other_error(tmp_path):
    text = module("DEF n1 = TT") + 'PROJECT Demo\nIMPORTS Main (n1)\nCOMPONENTS "other.script\nEND Demo'
    assert mistakes(tmp_path, text) == [
        "TT <- expected N, but this is in T",
        "END <- this quotation is not closed on its line",
    ]


def test_an_action_cannot_use_a_name_that_two_items_have(tmp_path):
    text = 'SYNTAX Pairs SYNTAX pair ::= one one : (one, 2) | one "," one : 0 ; one ::= "1" END Pairs'
    assert mistakes(tmp_path, text) == ["(one, <- 'one' stands for more than one item"]


def test_text_that_is_too_deep_is_refused_and_not_repaired(tmp_path, monkeypatch):
    monkeypatch.setattr("interpreters.script.loader.MAX_DEPTH", 50)
    with pytest.raises(ScriptError, match="nested too deeply"):
        loaded(tmp_path, module("DEF a = " + "(" * 50 + "1" + ")" * 50))


def test_a_stored_error_loads_under_either_name_of_its_module():
    stored = pickle.dumps(ScriptError([ParseError("wrong")]), protocol=0)
    assert b"interpreters.script.errors\n" in stored
    loading = "import pickle, sys; print(pickle.load(sys.stdin.buffer).errors)"
    older = stored.replace(b"script.errors", b"script.world")
    assert subprocess.check_output([sys.executable, "-c", loading], input=older).strip() == b"[ParseError('wrong')]"


@pytest.mark.parametrize(
    ("definitions", "note"),
    [
        ("DEF a = 1 + 2", "operators are words: write PLUS for +"),
        ("DEF a = 1 plus 2", "keywords are in capitals: write PLUS"),
        ("DEF a = LAM f x . f", "a LAM has one parameter: for two, write LAM f . LAM x . e"),
        ("DEF a = 1; DEF b = 2", "; applies a function, and does not end a DEF"),
        ("DEF a = 1; ! the last", "; applies a function, and does not end a DEF"),
        ("DEF a n = case n /1 -> 2 end", "keywords are in capitals: write CASE"),
        ("DEF a : Size = 1", None),
    ],
)
def test_a_habit_from_another_language_gets_a_hint(definitions, note, tmp_path):
    with pytest.raises(ScriptError) as caught:
        loaded(tmp_path, module(definitions))
    assert next(iter(caught.value.errors[-1].notes), None) == note
