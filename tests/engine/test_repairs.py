"""Which repair recovery picks, and what it says of it."""

import pytest

from combi import (
    Lexer,
    ahead,
    fail,
    fix,
    infix_left,
    keyword,
    literal,
    many,
    operators,
    or_,
    regex,
    separated,
    spaced,
    then,
    token,
    whitespace,
)
from combi.common import block_comment, quoted
from combi.engine.recovery import driver
from combi.engine.recovery.trials import Trial
from examples.json_parser import json_document
from examples.lua_parser import chunk
from examples.toml_parser import toml_document
from tests.benchmarks.jobs.java_like import grammar as java
from tests.counting import error_of
from tests.random_grammars import tag

number = regex("[0-9]+").apply(int).named("number")
name = regex("[a-z]+").named("name")


def check_mended(parser, damaged, meant, lexer=None):
    value, (error,) = parser.recover(damaged, lexer=lexer)
    start, end, text = error.repair
    assert (
        value == parser.parse(meant, lexer=lexer) == parser.parse(damaged[:start] + text + damaged[end:], lexer=lexer)
    )
    return error


@pytest.mark.parametrize(
    ("damaged", "meant", "repair"),
    [
        ("f(a b)", "f(a, b)", (3, 3, ",")),
        ("f(a, , b)", "f(a, b)", (5, 6, "")),
        ("f(a, b))", "f(a, b)", (7, 8, "")),
        ("f(a, b,)", "f(a, b)", (6, 7, "")),
        ("f(a a)", "f(a, a)", (3, 3, ",")),
        ("x = f(a\ny = 2", "x = f(a) y = 2", (7, 7, ")")),
        ("x = f a, b)", "x = f(a, b)", (6, 6, "(")),
        ("if a b() end", "if a then b() end", (5, 5, "then ")),
        ("whlie a do end", "while a do end", (0, 5, "while")),
        ("x = {1, 2) y = 3", "x = {1, 2} y = 3", (9, 10, "}")),
        ("x = 1 $ y = 2", "x = 1 y = 2", (6, 7, "")),
    ],
)
def test_the_repair_that_changes_least_is_taken(damaged, meant, repair):
    assert check_mended(chunk, damaged, meant).repair == repair


BLOCKS = """function f(a)
  for i = 1, 2 do{}
    if a then
      g()
    {}
    -- a remark
    h(a)
  end{}
  if a then return{}
  return a
end
k()
"""
PARTS = ["", "end", "", " end"]


@pytest.mark.parametrize(
    ("index", "slip", "note"),
    [
        (1, "", "the 'if' opened at 3:5 is not closed"),
        (3, "", "the 'if' opened at 9:3 is not closed"),
        (0, " do", "the 'for' opened at 2:3 is not closed"),
        (1, "end end", None),
        (2, " end", None),
    ],
)
def test_indentation_tells_which_block_has_lost_or_gained_a_keyword(engine, index, slip, note):
    damaged = BLOCKS.format(*PARTS[:index], slip, *PARTS[index + 1 :])
    error = check_mended(chunk, damaged, BLOCKS.format(*PARTS))
    assert error.notes == error_of(chunk.parse, damaged).notes == ((note,) if note else ())


def test_two_blocks_that_have_lost_their_closers_are_two_errors():
    lost = BLOCKS.format("", "", "", " end")
    value, errors = chunk.recover(lost + lost)
    assert value == chunk.parse(BLOCKS.format(*PARTS) * 2)
    assert sorted(error.notes[0] for error in errors) == [
        f"the 'if' opened at {line}:5 is not closed" for line in (15, 3)
    ]


BRACES = """class A {
    int f(int n) {
        while (n > 0 &&
                n < 9) {
            if (n == 2) {
                g();
            }
            n--;
        }
        return n;
    }

    void g() {
        int[] a = {1, 2};
    }
}
"""


@pytest.mark.parametrize("copies", [0, 2])
@pytest.mark.parametrize("place", [at for at, char in enumerate(BRACES) if char in "{}"])
@pytest.mark.parametrize("on_tokens", [False, True])
def test_each_dropped_or_doubled_brace_is_mended(on_tokens, place, copies):
    parser, lexer = (java.on_tokens, java.lexer) if on_tokens else (java.on_text, None)
    check_mended(parser, BRACES[:place] + BRACES[place] * copies + BRACES[place + 1 :], BRACES, lexer)


def test_the_note_names_the_brace_that_lost_its_closer():
    damaged = BRACES.replace("g();\n            }", "g();")
    assert error_of(java.on_text.parse, damaged).notes == ("the '{' opened at 5:25 is not closed",)


SUMS = {
    "a table": operators(number, [[infix_left("+", tag("+"))]]),
    "left recursion": fix(lambda total: then(total << "+", number).combine(tag("+")) | number),
    "a list of steps": then(number, many(then(or_("+", "-"), number))).combine(lambda n, rest: rest or n),
}


@pytest.mark.parametrize("style", SUMS)
def test_an_operation_is_never_made_up(style):
    assert spaced(many(SUMS[style] << ";")).recover("1 2; 3;").value == [1, 2, 3]
    assert spaced("(" >> SUMS[style] << ")").recover("(1 2)").value == 1


setting = then(name << "=", number | literal("*").to("all") | keyword("off")).combine(tag("set"))
settings = spaced(then(name, "[" >> separated(setting, ",") << "]").combine(tag("section")))


def test_a_value_is_never_made_up():
    value, (error,) = settings.recover("main [debug=, port=80]")
    assert (value, error.repair) == (("section", "main", [("set", "port", 80)]), None)
    assert settings.recover("[a=1]").value is None


@pytest.mark.parametrize("missing", ["?", None])
def test_with_missing_the_actions_around_a_hole_run(missing):
    value, errors = settings.recover("[debug=, a=1, b=2, =3]", missing=missing)
    assert value == (
        "section",
        missing,
        [("set", *pair) for pair in [("debug", missing), ("a", 1), ("b", 2), (missing, 3)]],
    )
    assert len(errors) == 3
    assert spaced(SUMS["a table"]).recover("1 +", missing=missing).value == ("+", 1, missing)
    assert number.recover("", missing=missing).value == missing


def test_a_missing_name_does_not_erase_a_function():
    (function,), _ = chunk.recover("local function (a) return a end", missing="?")
    assert function.name == "?"


def test_skipped_input_has_no_repair_and_keeps_the_statement_before_it():
    value, (error,) = chunk.recover("x = 1\n? ? ? ?\ny = 2")
    assert (value, error.repair) == (chunk.parse("x = 1 y = 2"), None)


def test_a_repair_is_in_the_terms_of_the_input():
    assert separated(regex(b"[0-9]"), b",").recover(b"12").errors[0].repair == (1, 1, b",")
    lexer = Lexer({"int": number, "comma": ","})
    assert separated(token("int"), ",").recover("10 , , 20", lexer=lexer).errors[0].repair == (5, 6, "")
    assert error_of(json_document.parse, "[1 2]").repair is None


def test_an_unclosed_comment_is_one_error_and_keeps_what_is_before_it():
    numbers = spaced("[" >> many(number) << "]", whitespace | block_comment("/*", "*/"))
    value, (error,) = numbers.recover("[1 2 3 /* 4]")
    assert (value, error.offset) == ([1, 2, 3], 7)


def test_a_keyword_gets_no_spelling_hint():
    assert error_of(chunk.parse, "x = 1\nend").notes == ()


def test_an_alternative_that_only_gives_a_message_is_not_expected():
    assert error_of((or_("a", ahead("b") >> fail("no b"), ("c" >> fail("no c")).named("c"))).parse, "?").expected == {
        "'a'"
    }
    assert "\\r" not in error_of(toml_document.parse, "a = 1 ?").message


@pytest.mark.parametrize(
    "source", ["f(a\ny = function()\nif a then\n return z\n", "f(" * 30 + "a b c", "x = {" * 40, "a.b" * 200 + " ) ) 1"]
)
def test_the_work_for_each_error_is_bounded(source, monkeypatch):
    spent, advance = [], Trial.advance

    def counting(trial, *arguments, **options):
        before = trial.machine.steps
        advance(trial, *arguments, **options)
        spent.append(trial.machine.steps - before)

    monkeypatch.setattr(Trial, "advance", counting)
    monkeypatch.setattr(driver, "MOST_STEPS", 5000)
    errors = chunk.recover(source).errors
    assert 0 < sum(spent) < 3.3 * 5000 * len(errors)


@pytest.mark.parametrize(
    ("parser", "source", "incomplete"),
    [
        (json_document, "[1, ", True),
        (json_document, '["ab', True),
        (json_document, "[1e", True),
        (json_document, "[tru", True),
        (json_document, "[1 2", False),
        (json_document, '["a\\q', False),
        (json_document, '[1 "ab', False),
        (quoted(), '"ab', True),
        (quoted(), '"ab\n', False),
        (chunk, "x = [==[ a ]] b", True),
        (chunk, "x = [==[ a ]] b ]==] = 1", False),
        (spaced(many(number | "/"), regex(r"\s+|/\*.*?\*/")), "1 /* a", True),
        (spaced(many(number), whitespace | block_comment("/*", "*/")), "1 /* a", True),
        (number.where(lambda value: value < 10, "too big"), "12", False),
    ],
)
def test_an_error_tells_whether_the_input_only_ends_too_soon(engine, parser, source, incomplete):
    assert error_of(parser.parse, source).incomplete is incomplete


def test_a_lexer_tells_it_too():
    lexer = Lexer({"string": regex('"[^"]*"')})
    assert [error_of(lexer.tokenize, source).incomplete for source in ('"a" "b', '"a" ?')] == [True, False]


def test_a_slip_in_unfinished_text_is_mended_and_the_text_is_closed():
    value, errors = chunk.recover("if a then f(1 2)")
    assert value == chunk.parse("if a then f(1, 2) end")
    assert [error.repair for error in errors] == [(13, 13, ","), (16, 16, "end")]


def test_a_stray_quote_hides_nothing_in_a_language_without_strings():
    lexer = Lexer({"name": name, "sign": regex("[(),]")})
    call = then(token("name"), "(", separated(token("name"), ","), ")")
    value, (error,) = call.recover('f(a", b)', lexer=lexer)
    assert (value, error.message) == (call.parse("f(a, b)", lexer=lexer), "unexpected character '\"'")


def test_a_trial_that_supplies_an_opener_does_not_spoil_later_repairs():
    members = '{"a": 1 {\n"b": 2}, ' + '"some long text", ' * 8
    errors = json_document.recover(f"[false, [{members} true [, 1, [2], 3]").errors
    assert [error.repair[2] for error in errors] == [",", "]"]
