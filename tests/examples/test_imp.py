from pathlib import Path

import pytest

from interpreters.script import load
from tests.interpreters.script.running import every_way, output

IMP = Path(__file__).parents[2] / "examples" / "imp"


@every_way
def test_the_sample_program_prints_prime_factors(way, tmp_path):
    assert output(load(IMP / "project.script"), way, tmp_path) == "<2, 2, 3, 7, 11>"


@pytest.mark.parametrize(
    ("program", "answer"),
    [
        ("output 10 - 2 - 3 * 2; output 1 < 2; output unset", [2, True, None]),
        ("done := 0; if done = 0 then skip else output 1 end; output done", [0]),
        ("i := 0; while i < 50 do i := i + 1 end; output i", [50]),
        ("output 1 # ; output 2\n; output 3 # the end", [1, 3]),
        ("while 1 do skip end", None),
    ],
)
def test_a_program_means_the_list_of_its_outputs(program, answer, tmp_path):
    (tmp_path / "other.imp").write_text(program)
    assert load(IMP / "project.script", inputs=[tmp_path / "other.imp"]).evaluate() == answer
