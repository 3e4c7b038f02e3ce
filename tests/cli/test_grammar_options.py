"""The commands on published grammars, with the options that fill their gaps."""

import re
from pathlib import Path

import pytest

from tests.earley.grammars import REPORT

OPTIONS = ["--start", "block", "--keywords", "--tight", "name,number,text", "--rule", 'character = "a" … "z" .']


@pytest.fixture
def grammar(combi):
    Path("report.ebnf").write_text(REPORT, "utf-8")
    Path("lines.abnf").write_text("message = 1*( 1*3ALPHA CRLF )\n")
    return lambda *arguments, **options: combi("grammar", *arguments, **options)


def test_what_is_generated_parses(grammar):
    options = ["report.ebnf", *OPTIONS, "--ignore-case", "--rule", "note = /#.*/ .", "--skip", "note"]
    lines = grammar("generate", *options, "-n", "6", "--seed", "1").stdout.splitlines()
    assert len(lines) == 6
    assert [line for line in lines if grammar("parse", *options, "-e", f"{line} # so").exit_code] == []


def test_lint_counts_a_rule_of_prose_as_undefined_and_minds_no_order(grammar):
    result = grammar("lint", "report.ebnf", *OPTIONS[:-2])
    assert result.stdout == "report.ebnf:7: character: the rule is not defined: it holds only prose or a comment\n"
    assert grammar("lint", "-", stdin='s = ( "<" / "<=" ) *"a" "a"').exit_code == 0


def test_undefined_rules_are_drawn_in_order_with_a_warning(grammar):
    result = grammar("diagram", "report.ebnf", "--start", "block")
    assert re.findall("<h2>(.*?)<", result.stdout) == re.findall(r"(?m)^(\w+) =", REPORT)
    assert result.stderr == "warning: not defined: OR, RETURN, BEGIN, END, character\n"
    assert grammar("show", "report.ebnf").stderr == result.stderr


def test_counts_and_exceptions_are_drawn(grammar):
    page = grammar("diagram", "-", stdin='s = 2 … 5 * "a" 3 * "b" "c" - "d" .').stdout
    assert [words for words in ["2 to 5 times", "3 times", "but not"] if words not in page] == []


def test_a_grammar_with_crlf_reads_line_ends_as_they_were_saved(grammar):
    Path("lines.wirth").write_text(grammar("show", "lines.abnf").stdout, "utf-8")
    for name in "lines.abnf", "lines.wirth":
        assert grammar("parse", name, stdin=b"ab\r\nc\r\n").exit_code == 0
        assert grammar("parse", name, stdin=b"ab\nc\n").stderr.startswith("<stdin>:1:3: expected")


@pytest.mark.parametrize("end", ["", "\n", "\r\n"])
def test_a_last_line_end_is_forgiven(grammar, end):
    Path("g.abnf").write_text('s = "a" [ CR "b" ]')
    assert grammar("parse", "g.abnf", "--format", "brackets", stdin=f"a{end}".encode()).stdout == "((a) s1)\n"


def test_an_automaton_has_the_counts_and_warns_of_the_rest(grammar):
    assert grammar("automaton", "lines.abnf", "--stage", "essential").stdout.startswith("message: 6 states")
    assert grammar("automaton", "report.ebnf", *OPTIONS).stderr.endswith("no transition can say: --keywords\n")


def test_a_parser_from_a_grammar_is_used_as_its_grammar(grammar):
    Path("made.py").write_text("from combi.tools import from_grammar\ns = from_grammar('s = *\"a\" %x61')")
    assert grammar("generate", "made.py:s", "-n", "1", "--require", "s=^a$").stdout == "a\n"
    assert grammar("show", "made.py:s", "--keywords").exit_code == 2


def test_results_keep_their_escape_sequences_on_a_pipe(grammar):
    Path("\x1b[1m.wirth").write_text(r's = "\x1b[31m" . t = s .')
    assert grammar("generate", "\x1b[1m.wirth", "-n", "1").stdout == "\x1b[31m\n"
    assert grammar("lint", "\x1b[1m.wirth").stdout.startswith("\x1b[1m.wirth:1: t: ")
