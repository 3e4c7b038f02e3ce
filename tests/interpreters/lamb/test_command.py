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


def test_definitions_at_the_prompt_last(capsys):
    session = Session()
    entries = ["LET (a, b) = (1, 2)", "DEF up = LAM n . n PRE up (n PLUS a)", "LET a = 9", "! note", "(a, up b EL 2)"]
    for entry in entries:
        respond(session, entry)
    assert capsys.readouterr().out == "(9, 3)\n"


def test_the_prompt_survives_errors(capsys):
    session = Session(max_steps=100)
    respond(session, "DEF spin = LAM n . spin n WITH never = spin 0")
    for _ in range(2):
        with pytest.raises(ParseError, match="no result after 100 steps"):
            respond(session, "never")
    with pytest.raises(ParseError, match="does not match"):
        respond(session, "LET <a> = 1")
    respond(session, "(LAM x . x) 1")
    assert capsys.readouterr().out == "1\n"


def test_escape_sequences_in_a_result_pass_unchanged(combi):
    red = '"\x1b[31mred"'
    assert combi("lamb", "-e", f"<OUT {red}>").stdout == f"{red}\n<{red}>\n"
