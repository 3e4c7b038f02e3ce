from pathlib import Path

import pytest

from combi import ParseError
from interpreters.lamb.command import respond
from interpreters.lamb.evaluator import Session


def test_a_program_comes_from_a_file_an_option_or_standard_input(combi):
    Path("pair.lamb").write_text('(OUT 1,\n "é") ! a pair\n', "utf-16", newline="\r\n")
    assert combi("lamb", "pair.lamb").stdout == '1\n(1, "é")\n'
    assert combi("lamb", "-e", "6 MULT 7").stdout == combi("lamb", stdin="42").stdout == "42\n"


def test_an_error_points_into_the_file(combi):
    Path("spin.lamb").write_text("DEF spin =\n  LAM n . spin n\nIN spin 0\n")
    result = combi("lamb", "spin.lamb", "--max-steps", "100")
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr.startswith("spin.lamb:2:3: no result after 100 steps")


def test_a_wrong_call_exits_with_two(combi):
    assert combi("lamb", "absent.lamb").exit_code == combi("lamb", "--max-steps", "0", "-e", "1").exit_code == 2


def test_definitions_at_the_prompt_last():
    session = Session()
    entries = ["LET (a, b) = (1, 2)", "DEF up = LAM n . n PRE up (n PLUS a)", "LET a = 9", "! note", "(a, up b EL 2)"]
    assert [respond(session, entry) for entry in entries] == [None, None, None, None, "(9, 3)"]


def test_the_prompt_survives_errors():
    session = Session(max_steps=100)
    respond(session, "DEF spin = LAM n . spin n WITH never = spin 0")
    for _ in range(2):
        with pytest.raises(ParseError, match="no result after 100 steps"):
            respond(session, "never")
    with pytest.raises(ParseError, match="does not match"):
        respond(session, "LET <a> = 1")
    assert respond(session, "(LAM x . x) 1") == "1"
