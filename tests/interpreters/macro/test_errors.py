from bisect import bisect_left

import pytest

from combi import ParseError
from interpreters.macro import Expander, closures, machine


def error_of(text, **options):
    with pytest.raises(ParseError) as caught:
        Expander(**options).expand(text, filename="page.txt")
    return caught.value


def test_an_error_shows_the_place_and_the_chain_of_calls():
    assert str(error_of("DEF[(double)(MULT[(#1)(2)])]\nsay INC[(double[(lots)])]")).splitlines() == [
        "page.txt:1:14: expected a number, found 'lots'",
        "  1 | DEF[(double)(MULT[(#1)(2)])]",
        "    |              ^^^^",
        "    = in MULT, called at page.txt:1:14",
        "    = in double, called at page.txt:2:10",
        "    = in INC, called at page.txt:2:5",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "one\r\ntwo MOD",
        "DEF[(f)(#1 #1 MOD)]f[(a long (value) with parentheses)]",
        "DEF[(g)(x)]DEF[(f)(#1 MOD)]f[(LIT[(g)])]",
        "DEF[(make)(DEF[(f)(#1 ##1 MOD)])]make[(long value)]f[(x)]",
        "REMOVE[(*)]***\n*** INSERT[(-)(long)]- - MOD - *",
        "QUERY[(*)(q)] * MOD",
        "DEF[(f)(IF[(EQUAL[(#1)(99)])(MOD)(f[(INC[(#1)])])])]f[(0)]",
    ],
)
def test_the_place_survives_substitution_and_editing(text):
    error = error_of(text := text.replace("MOD", "MOD[(1)]"))
    assert (error.message, error.offset) == ("MOD takes 2 arguments, not 1", text.index("MOD"))


def test_a_body_from_no_file_is_placed_at_its_call():
    error = error_of("see f", macros={"f": "INC[()]"})
    assert (error.column, error.notes) == (5, ("in INC", "in f, called at page.txt:1:5"))


def test_a_cycle_stops_with_a_shortened_chain(monkeypatch):
    monkeypatch.setattr(machine, "MAX_DEPTH", 5000)
    error = error_of("DEF[(ping)(pong)]DEF[(pong)(ping)]\nping")
    assert error.message.startswith("expanding 'ping' leaves more than 5,000 calls of macros open")
    assert error.notes[6:] == (
        "... 4,992 more calls",
        "in ping, called at page.txt:1:29",
        "in pong, called at page.txt:1:12",
        "in ping, called at page.txt:2:1",
    )


@pytest.mark.parametrize(
    ("text", "is_a_slip"),
    [
        ("DEF[(li)(<li>#1</li>)]li[(a)]", True),
        ("DEF[(b)(*#1*)]DEF[(li)(b[(x)]IF[(T)(b[(<li>)])])]li", True),
        ("DEF[(li)(li[(#1)])]li[(a)]", True),
        ("DEF[(li)(IF[(T)(li[(#1)])])]li[(a)]", False),
        ("DEF[(li)(ul)]DEF[(ul)(li)]li", False),
        ("DEF[(li)(WHILE[(T)()])]li", False),
    ],
)
@pytest.mark.parametrize("limit", [{"max_steps": 500}, {}])
def test_a_body_that_runs_away_on_its_own_name_is_told_of_lit(text, is_a_slip, limit, monkeypatch):
    monkeypatch.setattr(machine, "MAX_DEPTH", 300)
    hint = "the body of 'li' holds its own name: rename the macro, or write LIT[(li)] for the text"
    assert (hint in error_of(text, **{"max_steps": 5000} | limit).notes) == is_a_slip


def test_a_macro_may_recurse_100_000_calls_deep():
    assert Expander(macros={"f": "-f"}).expand("EXS[(f)(100000)]f") == "-" * 100_000 + "f"


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("WHILE[(T)()]", "WHILE"),
        ("REPEAT[(99999999999999999999999)()]", "REPEAT"),
        ("DEF[(spin)(WHILE[(T)(INC[(1)])])]spin", "spin"),
        ("DEF[(f)(IF[(LESS[(#1)(40)])(f[(INC[(#1)])]f[(INC[(#1)])])])]f[(0)]", "f"),
        ("DEF[(grow)(grow[(#1 more)])]grow[()]", "grow"),
        pytest.param(
            f"DEF[(carry)(IF[(LESS[(#2)(99)])(carry[(#1)(INC[(#2)])])])]carry[({'-' * 9999})(0)]", "carry", id="long"
        ),
        pytest.param(f"REPEAT[(99)({'word[()]' * 99})]", "REPEAT", id="brackets"),
        ("DEF[(square)(square[(MULT[(#1)(#1)])])]square[(7)]", "square"),
        ("* WHILE[(T)(INSERT[(*)(*)])]", "WHILE"),
    ],
)
def test_steps_are_limited(text, name):
    message = f"expanding '{name}' takes more than 5,000 steps; --max-steps raises the limit"
    assert error_of(text, max_steps=5000).message == message


def test_compiled_code_counts_the_same_steps_as_the_machine(monkeypatch):
    text = "DEF[(f)(IF[(LESS[(#1)(7)])(f[(INC[(#1)])]f[(INC[(#1)])])(x)])]f[(0)]"
    text += " REPEAT[(90)(SET[(n)(1)])]WHILE[(LESS[(GET[(n)])(90)])(SET[(n)(INC[(GET[(n)])])])]"

    def fewest_steps():
        return bisect_left(range(4000), True, key=lambda steps: succeeds(text, steps))

    when_compiled = fewest_steps()
    monkeypatch.setattr(closures, "COMPILE_THRESHOLD", 4000)
    assert 1000 < fewest_steps() == when_compiled < 4000


def succeeds(text, max_steps):
    try:
        return bool(Expander(max_steps=max_steps).expand(text))
    except ParseError:
        return False


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("REPEAT[(101)(x)]", "'REPEAT'"),
        ("DEF[(f)(xx)]REPEAT[(51)(f)]", "'f'"),
        ("DEF[(twice)(twice[(#1#1)])]twice[(x)]", "'twice'"),
        ("* REPEAT[(9)(INSERT[(*)(*)])]", "'REPEAT'"),
        ("x" * 101, "the document"),
        ("é" * 51, "the document"),
    ],
)
def test_output_is_limited(text, name):
    message = f"expanding {name} makes more than 100 bytes of text; --max-output raises the limit"
    assert error_of(text, max_output=100).message == message


def test_output_may_reach_the_limit_and_arguments_may_pass_it():
    assert Expander(max_output=4).expand("EQUAL[(REPEAT[(50)(x)])(y)]é!") == "Fé!"
