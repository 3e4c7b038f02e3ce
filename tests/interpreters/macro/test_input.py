from pathlib import Path

import pytest
from hypothesis import strategies as st

from tests.interpreters.commands import (
    check_ends_cleanly,
    ending_after_ctrl_c,
    errors_into_a_closed_pipe,
    however_saved,
)

PROGRAMS = {
    "bracket": "DEF[(f)(IF[(LESS[(#1)(2)])(é)(f[(DEC[(#1)])]!)])]one\nf[(3)] QUERY[(one)(q)]REMOVE[(GET[(q)])]two\n",
    "contextual": r"\!define(\@\wf(\#n#\)w\ = \wé\*n*\w\@\)!\\xf(\y!!y\)x\ two".replace("\\xf", "\n\\xf") + "\n",
}
either_syntax = pytest.mark.parametrize("syntax", PROGRAMS)


def damaged(text):
    """Both grammars accept every text, so they have no near misses. This is `text` with a few characters changed."""
    return st.builds(
        lambda at, cut, new: text[:at] + new + text[at + cut :],
        st.integers(0, len(text)),
        st.integers(0, 2),
        st.text(text, max_size=2),
    )


@either_syntax
@pytest.mark.parametrize("options", [[], ["--check"]])
def test_damaged_input_gets_an_error_with_its_place(combi, syntax, options):
    check_ends_cleanly(combi, ["macro", "--syntax", syntax, "--max-steps", "2000", *options], damaged(PROGRAMS[syntax]))


@either_syntax
@however_saved
def test_a_file_gives_the_same_lines_however_it_was_saved(combi, syntax, saved):
    Path("page.txt").write_bytes(saved(PROGRAMS[syntax]))
    assert combi("macro", "--syntax", syntax, "page.txt").output.splitlines() == ["", "é!! two"]


def test_a_closed_pipe_ends_the_command_quietly():
    assert errors_into_a_closed_pipe("macro", "-e", "some text") == b""


def test_ctrl_c_ends_the_command_and_writes_nothing(tmp_path):
    arguments = "macro", "-e", "SHOW[()(begun)]WHILE[(T)(x)]", "--max-steps", "100000000", "-o", tmp_path / "out"
    assert ending_after_ctrl_c(*arguments, busy="stderr") == (b"error: interrupted\n", 130)
    assert list(tmp_path.iterdir()) == []
