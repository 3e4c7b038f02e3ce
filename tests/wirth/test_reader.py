import re

import pytest

from combi import GrammarError, ParseError, Source
from combi.wirth import reader
from combi.wirth.options import Options
from combi.wirth.tree import (
    EMPTY,
    Choice,
    Difference,
    Literal,
    Name,
    Option,
    Pattern,
    Range,
    Repetition,
    Separated,
    Sequence,
    Tagged,
)
from combi.wirth.writer import quote, write_expression, write_grammar
from tests.wirth.samples import inputs, random_grammar, seeded

A, B = Literal("a"), Literal("b")


def read(text, check=True, **options):
    return reader.read(Source(text, "g.wirth"), Options(**options), check=check)


def expression(text):
    return read(f"s = {text} .", check=False).body("s")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('"a" "b" | "a"', Choice((Sequence((A, B)), A))),
        ('"a", "b"', Sequence((A, B))),
        ('[ "a" ] { "b" }', Sequence((Option(A), Repetition(B)))),
        ('( "a" | "b" \\ ε )', Separated(Choice((A, B)), EMPTY)),
        ('"a"^a1 ( "b" )^2', Sequence((Tagged(A, "a1"), Tagged(B, "2")))),
        ('ε | # | "" |', Choice((EMPTY,) * 4)),
        ('"a" … "z" | \'a\'..\'z\' | "a"..."z"', Choice((Range("a", "z"),) * 3)),
        ("\"\"\"\" '''' \"\\\"\" '\\''", Sequence(tuple(map(Literal, "\"'\"'")))),
        (r'"\n\t\\\x41\u00e9\d"', Literal("\n\t\\Aé\\d")),
        (r"/a\/[/]/", Pattern(re.compile(r"a\/[/]"))),
        ('(* one *) "a" /* two\n lines */ "(*"', Sequence((A, Literal("(*")))),
        ("expressão-simples _x εa", Sequence((Name("expressão-simples"), Name("_x"), Name("εa")))),
        ("expressa\u0303o", Name("expressão")),
        ('3 * "a" 2 … 5 * "b"', Sequence((Repetition(A, least=3, most=3), Repetition(B, least=2, most=5)))),
        ('2 … * "a"', Repetition(A, least=2)),
        ('x - "a" %i"b"', Sequence((Difference((Name("x"),), A), Literal("b", ignore_case=True)))),
        ('"a" | "b" | … | "z"', Choice((A, Range("b", "z")))),
        ('""" x """', Literal('" x "')),
        ('""" x """ | "a" | … | "b"', Choice((Sequence((Literal('"'), Name("x"), Literal('"'))), Range("a", "b")))),
        ('`\\` `"` "\\" `(\' ‘a’ “b”', Sequence((*map(Literal, '\\"\\('), A, B))),
    ],
)
def test_reads_each_form(text, expected):
    assert expression(text) == expected


def test_rules_for_one_name_are_its_alternatives_numbered_through_the_grammar():
    grammar = read('s ::= t | "a" ;  t = "b" .  s = ε .')
    assert {name: [each.number for each in rule] for name, rule in grammar.rules.items()} == {"s": [1, 2, 4], "t": [3]}
    assert grammar.start == "s"


def test_a_comment_of_its_own_lists_tight_rules():
    assert read('(* --tight t, u *)\ns = t u "(* --tight s *)" . t = "a" . u = "b" .').tight == {"t", "u"}


def test_a_list_of_tight_rules_can_be_commented_out():
    assert read('/*\n(* --tight gone *)\ngone = "a" .\n*/\ns = "/*" /\\/*/ .\n(* --tight s *)').tight == {"s"}


def test_an_escape_that_names_no_character_stands_for_itself():
    assert read(r's = "\U0010ffff\U00110000\x4\q" .').body("s") == Literal("\U0010ffff" + r"\U00110000\x4\q")


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("", "1:1: expected rule, found end of input"),
        ('s = t\nt = "a" .', "2:1: expected "),
        ('s = "a .', '1:9: this terminal needs a closing "'),
        ("s = (* a .", "1:7: this comment is never closed"),
        ("s = /a( / .", "1:6: this is not a valid regular expression"),
        ("s = /a{99999999999999999999}/ .", "1:6: this is not a valid regular expression"),
        ('s = "z" .. "a" .', "1:5: a range goes from one character to a later one"),
        ('s = "ab" .. "z" .', "1:5: a range goes from one character to a later one"),
        ('s = "a" taill . tail = "b" .', "1:9: the rule 'taill' is not defined"),
        pytest.param(f's = {"[" * 200}"a"{"]" * 200} .', "1:5: this is nested over 100 deep", id="deep"),
    ],
)
def test_a_mistake_has_its_place(text, start):
    with pytest.raises(ParseError) as raised:
        read(text)
    assert str(raised.value).startswith(f"g.wirth:{start}")


def test_an_unknown_rule_gets_a_near_match():
    with pytest.raises(ParseError, match="did you mean 'tail'"):
        read('s = taill . tail = "b" .')
    with pytest.raises(GrammarError, match="no rule 'Tail': did you mean 'tail'"):
        read('s = tail . tail = "b" .', start="Tail")


def test_a_written_grammar_reads_back_as_the_same_text():
    for random in seeded(60):
        written = write_grammar(random_grammar(random))
        assert write_grammar(read(written)) == written


def test_any_text_can_be_a_terminal():
    for text in inputs("\"'\\\nn\0\ud800😀", 3)[1:]:
        assert expression(quote(text)) == Literal(text)


@pytest.mark.parametrize(
    ("regex", "matches", "refuses"),
    [
        (re.compile("a/b[/]"), "a/b/", "ab"),
        (re.compile("a\nb\\\n"), "a\nb\n", "ab"),
        (re.compile("(?s)a.", re.IGNORECASE), "A\n", "B\n"),
        (re.compile("a \\  [ #] # comment\n b", re.VERBOSE), "a #b", "ab"),
        (re.compile(r"\w", re.ASCII), "a", "é"),
        (re.compile(""), "", "a"),
    ],
)
def test_a_regex_keeps_its_meaning_on_one_line(regex, matches, refuses):
    again = expression(write_expression(Pattern(regex))).regex
    assert again.fullmatch(matches) and not again.fullmatch(refuses)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('s = "a"+ .', "a { a } for one or more"),
        ('<s> ::= "a" ;', "without angle brackets"),
        ('// about s\ns = "a" .', "a comment is written"),
        ('s = "a" . (* (* b *) *)', "comments do not nest"),
        ('s = "a" | … .', "a range is written"),
        ('s ::= "a" t\nt ::= "b"', "ends with '.' or ';'"),
        ('s = "a"', "ends with '.' or ';'"),
    ],
)
def test_a_habit_of_another_notation_gets_a_hint(text, words):
    with pytest.raises(ParseError) as raised:
        read(text, notation="wirth")
    (note,) = raised.value.notes
    assert words in note
    assert "'…'" not in raised.value.expected
