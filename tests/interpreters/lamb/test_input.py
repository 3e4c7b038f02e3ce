from pathlib import Path

from combi.testing import near_misses
from interpreters.lamb import syntax
from tests.interpreters.commands import (
    check_ends_cleanly,
    ending_after_ctrl_c,
    errors_into_a_closed_pipe,
    however_saved,
)


def test_damaged_input_gets_an_error_with_its_place(combi):
    texts = near_misses(syntax.program)
    check_ends_cleanly(combi, ["lamb", "--max-steps", "1000"], texts)


@however_saved
def test_a_file_gives_the_same_result_however_it_was_saved(combi, saved):
    Path("pair.lamb").write_bytes(saved('LET é = "ç" ! a letter\nIN (é, 1) ! a pair\n'))
    assert combi("lamb", "pair.lamb").output == '("ç", 1)\n'


def test_a_closed_pipe_ends_the_command_quietly():
    assert errors_into_a_closed_pipe("lamb", "-e", "DEF up = LAM VAL n . up (OUT n PLUS 1) IN up 0") == b""


def test_ctrl_c_ends_the_command_with_no_traceback():
    program = "DEF spin = LAM VAL n . spin n IN spin (OUT 0)"
    assert ending_after_ctrl_c("lamb", "-e", program) == (b"error: interrupted\n", 130)
