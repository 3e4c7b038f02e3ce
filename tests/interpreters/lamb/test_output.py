import subprocess

import pytest

from interpreters.lamb import limits, output
from tests.interpreters.commands import COMBI, PIPES

FROM = "DEF from = LAM n . n PRE from (n PLUS 1) WITH spin = LAM n . spin n IN "


@pytest.fixture
def short_lookahead(monkeypatch):
    monkeypatch.setattr(output, "LOOKAHEAD_STEPS", 10)


def test_an_endless_list_prints_until_the_pipe_is_closed():
    with subprocess.Popen([*COMBI, "lamb", "-e", FROM + "from 1"], **PIPES) as process:
        assert process.stdout.read(11) == b"<1, 2, 3, 4"
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.parametrize(
    ("program", "printed"),
    [
        ("1 PRE 2 PRE spin 0", "<1, 2\n"),
        ('("a", <<1>, spin 0>)', '("a", <<1>, \n'),
        ("<spin 0>", ""),
        ("(1, spin 0)", ""),
        ("FIXLAM x . x PRE x", ""),
    ],
)
def test_the_items_before_an_error_are_printed(combi, program, printed):
    result = combi("lamb", "--max-steps", "1000", "-e", FROM + program)
    assert (result.exit_code, result.stdout) == (1, printed)
    assert "no result after 1,000 steps" in result.stderr


def test_a_list_that_ends_badly_is_undefined_and_its_items_are_not_computed(combi):
    assert combi("lamb", "-e", FROM + "<1, spin 0 PRE 2, 3>").stdout == "<1, ?, 3>\n"


def test_one_that_was_printed_before_its_end_was_known_says_so(combi, short_lookahead):
    items = ", ".join(map(str, range(20)))
    result = combi("lamb", "--why", "-e", f"<{items}> CAT 1 DIV 0")
    assert result.stdout == f"<{items}> CAT ?\n"
    assert "DIV is not defined" in result.stderr


def test_what_out_prints_comes_before_the_value(combi, short_lookahead):
    program = "DEF down = LAM n . n EQ 0 -> OUT <>, n PRE down (n MINUS 1) IN down 5000"
    first, value = combi("lamb", "-e", program).stdout.splitlines()
    assert (first, value[:7], value[-6:]) == ("<>", "<5000, ", " 2, 1>")


def test_the_printed_cells_are_not_kept(combi, short_lookahead, monkeypatch):
    monkeypatch.setattr(limits.Limits, "objects", 50_000)
    assert "no result after" in combi("lamb", "--max-steps", "400100", "-e", FROM + "from 1").stderr


def test_a_definition_in_script_prints_as_it_is_computed(combi):
    module = 'MODULE M DEFINITIONS DEF red = "\x1b[31m" DEF f = LAM z . z DEF ones = 1 PRE ones END M'
    result = combi("script", "run", "-", "--max-steps", "3", stdin=module)
    assert (result.exit_code, result.stdout) == (1, 'red = "\x1b[31m"\nones = <1, 1, 1\n')
