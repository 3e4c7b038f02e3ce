"""What every command has in common: reading, writing, the prompt, and how a run ends."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import click
import pytest

from combi import regex, spaced, then
from combi.cli import needs_extra, read_source, repl, write_output

COMBI = [sys.executable, "-c", "from combi.cli import main; main()"]
TEXT = "preço = 2\npreço * 21\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_in_any_encoding_and_line_end(tmp_path, encoding, line_end):
    path = tmp_path / "a.txt"
    path.write_text(TEXT, encoding, newline=line_end)
    assert read_source(path).text == TEXT
    assert read_source(path, keep_line_ends=True).text == TEXT.replace("\n", line_end)


def test_anything_else_is_windows_1252_with_a_warning_unless_told(combi):
    Path("a.txt").write_bytes(TEXT.encode("cp1252") + b"#\x81")
    guessed, told = combi("calc", "-f", "a.txt"), combi("calc", "-f", "a.txt", "--encoding", "latin-1")
    assert (guessed.stdout, told.stdout, told.stderr) == ("42\n", "42\n", "")
    assert "Windows-1252" in guessed.stderr


@pytest.mark.parametrize(
    ("content", "arguments", "status", "message"),
    [
        (b"1\n\xff", ["--encoding", "utf-8"], 1, "a.txt:2:1: this is not valid utf-8"),
        (TEXT.encode("utf-16-le"), [], 1, "--encoding utf-16-le"),
        (b"1", ["--encoding", "rot13"], 2, "not a text encoding"),
        (b"1", ["1"], 2, "give one of"),
    ],
)
def test_a_file_that_cannot_be_read_as_asked(combi, content, arguments, status, message):
    Path("a.txt").write_bytes(content)
    result = combi("calc", "-f", "a.txt", *arguments)
    assert (result.exit_code, message in result.stderr) == (status, True)


@pytest.mark.parametrize("path", ["missing.txt", "."])
def test_a_path_that_is_no_file_is_a_wrong_call(combi, path):
    result = combi("calc", "-f", path)
    assert (result.exit_code, f"cannot read {path}" in result.stderr) == (2, True)


def test_writing_replaces_a_file_whole_through_a_link_and_keeps_its_mode(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    write_output(link, "new\r\n")
    assert (target.read_bytes(), target.stat().st_mode & 0o777, link.is_symlink()) == (b"new\r\n", 0o640, True)
    with pytest.raises(click.UsageError, match="cannot write"):
        write_output(tmp_path / "missing" / "file", "text")
    assert sorted(os.listdir(tmp_path)) == ["link", "target"]


def test_the_prompt_continues_an_unfinished_entry_and_survives_errors(monkeypatch, capsys):
    entries, prompts = iter(["1 2", "3", "4", "x", KeyboardInterrupt, "5", "", EOFError]), []

    def answer(prompt):
        prompts.append(prompt)
        if isinstance(entry := next(entries), str):
            return entry
        raise entry

    monkeypatch.setattr("builtins.input", answer)
    digit = regex("[0-9]").named("digit")
    repl("pair", spaced(then(digit, digit)).apply("+".join).parse)
    out, err = capsys.readouterr()
    assert (out, prompts[:3]) == ("1+2\n3+4\n\n", ["pair> ", "pair> ", "....> "])
    assert "found 'x'" in err and "interrupted" in err and "found end of input" in err


def test_a_closed_pipe_ends_the_command_quietly():
    process = subprocess.Popen([*COMBI, "calc"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    process.stdout.close()
    process.stdout = None
    assert process.communicate(b"2^4000\n" * 500)[1] == b""


def test_ctrl_c_ends_the_command_with_no_traceback():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMBI, "calc", "1\n" + "9^999999\n" * 100], **pipes) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.communicate()[1], process.returncode) == (b"error: interrupted\n", 130)


def test_a_missing_extra_gives_its_install_command():
    with pytest.raises(ImportError, match=r"pip install 'combi-parsers\[events\]'"), needs_extra("events"):
        import a_package_that_is_not_installed  # noqa: F401


def test_importing_the_library_loads_nothing_that_it_does_not_need():
    loaded = subprocess.check_output(
        [sys.executable, "-c", "import sys, combi; print(*sys.modules)"], text=True
    ).split()
    unwanted = (
        "click",
        "hypothesis",
        "toolz",
        "interpreters",
        "combi.tools",
        "combi.testing",
        "combi.automata",
        "combi.cli",
    )
    assert [name for name in loaded if name.startswith(unwanted)] == []
