import shutil
from pathlib import Path

import pytest
from hypothesis import strategies as st

from combi.testing import near_misses
from interpreters.script import syntax
from tests.interpreters.commands import (
    check_ends_cleanly,
    ending_after_ctrl_c,
    errors_into_a_closed_pipe,
    however_saved,
)
from tests.interpreters.script.running import module

IMP = Path(__file__).parents[3] / "examples" / "imp"


def test_a_damaged_module_gets_an_error_with_its_place(combi):
    texts = near_misses(syntax.modules) | near_misses(syntax.lone_expression).map(
        lambda text: module(f"DEF x = {text}")
    )
    check_ends_cleanly(combi, ["script", "check"], texts)


def test_damaged_input_to_a_project_gets_an_error_with_its_place(combi):
    grammar = 'SYNTAX Sums SYNTAX sum ::= sum "+" digit | digit ; LEXIS digit ::= "0" .. "9" ; END Sums '
    project = 'PROJECT P IMPORTS Main (f) INFILES Sum = "input" END P'
    Path("sums.script").write_text(grammar + module("DEF f x = x") + project)
    check_ends_cleanly(lambda _: combi("script", "run", "sums.script"), [], st.text("12+ \n"))


@however_saved
def test_a_project_gives_the_same_result_however_its_files_were_saved(combi, saved):
    for path in Path(shutil.copytree(IMP, "imp")).iterdir():
        path.write_bytes(saved(path.read_text("utf-8")))
    assert combi("script", "run", "imp/project.script").output == "<2, 2, 3, 7, 11>\n"


@pytest.mark.parametrize("command", ["run", "haskell"])
def test_a_closed_pipe_ends_the_command_quietly(command):
    assert errors_into_a_closed_pipe("script", command, IMP / "project.script") == b""


def test_ctrl_c_ends_the_command_with_no_traceback(tmp_path):
    (path := tmp_path / "spin.script").write_text(module("DEF first = 1 DEF spin n = spin n DEF never = spin 0"))
    assert ending_after_ctrl_c("script", "run", path) == (b"error: interrupted\n", 130)
