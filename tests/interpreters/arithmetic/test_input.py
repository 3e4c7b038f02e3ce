"""`combi calc` on damaged input and on files from other systems. tests/cli tries it with a closed pipe and Ctrl-C."""

from pathlib import Path

from combi.testing import near_misses
from interpreters.arithmetic import syntax
from tests.interpreters.commands import check_ends_cleanly, however_saved


def test_damaged_input_gets_an_error_with_its_place(combi):
    misses = near_misses(syntax.program, lexer=syntax.lexer).map(lambda tokens: " ".join(each.value for each in tokens))
    check_ends_cleanly(combi, ["calc", "-f"], misses)


@however_saved
def test_a_file_gives_the_same_result_however_it_was_saved(combi, saved):
    Path("sums.txt").write_bytes(saved("preço = 2 # each\n\npreço * 21\n"))
    assert combi("calc", "-f", "sums.txt").output == "42\n"
