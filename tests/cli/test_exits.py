"""What no command may do: lose a file, hide a failure to write, or show a traceback."""

import os
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from combi.cli import command, main, write_output
from tests.examples.scripts import EXAMPLES

LAUNCH = "from interpreters.launcher import launch; launch()"
SOURCES = {
    "g.wirth": '(* a comment *) s = "a" .',
    "g.py": "from combi import literal\ns = literal('a')",
    "m.script": "MODULE M DEFINITIONS DEF n1 = 1 END M",
    "a.txt": "a",
}
WRITERS = {
    "macro a.txt": "a.txt",
    "macro a.txt --check": "a.txt",
    "script lamb m.script": "m.script",
    "script haskell m.script": "m.script",
    "extend g.wirth a.txt": "a.txt",
    "grammar show g.wirth": "g.wirth",
    "grammar show g.py:s": "g.py",
    "grammar diagram g.wirth": "g.wirth",
    "grammar automaton g.wirth": "g.wirth",
}


def shell(words, code=LAUNCH):
    done = subprocess.run(f"exec {shlex.join([sys.executable, '-c', code])} {words}", shell=True, capture_output=True)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


@pytest.mark.parametrize(("call", "name"), WRITERS.items())
def test_the_output_goes_to_a_file_but_never_onto_an_input(combi, call, name):
    for path, text in SOURCES.items():
        Path(path).write_text(text)
    Path("link").symlink_to(name)
    refused = combi(*call.split(), "-o", "link")
    assert (refused.exit_code, Path(name).read_text()) == (2, SOURCES[name])
    assert refused.stderr.endswith("link is an input, so the output cannot go there\n")
    assert combi(*call.split(), "--output", "out").output == ""
    assert Path("out").read_text("utf-8") == combi(*call.split()).stdout


@pytest.mark.parametrize("path", ["new/", "", ".", "missing/file", "loop"])
def test_a_place_that_cannot_hold_the_output_is_a_wrong_call(combi, path):
    Path("loop").symlink_to("loop")
    result = combi("macro", "-e", "text", "-o", path)
    assert (result.exit_code, f"cannot write {path}: " in result.stderr, os.listdir()) == (2, True, ["loop"])


def test_a_read_only_file_is_not_replaced(tmp_path, monkeypatch):
    (path := tmp_path / "kept").write_text("old")
    monkeypatch.setattr(os, "access", lambda path, mode: False)  # a mode would not stop the superuser
    with pytest.raises(click.UsageError, match="Permission denied"):
        write_output(path, "new")
    assert path.read_text() == "old"


def test_naming_standard_output_keeps_what_it_is_appended_to(tmp_path):
    (log := tmp_path / "log").write_text("old ")
    assert shell(f"macro -e new -o /dev/stdout >> {shlex.quote(str(log))}") == (0, "", "")
    assert log.read_text() == "old new"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize(
    ("words", "errors"),
    [
        ("calc 1 >/dev/full", "error: cannot write the output: No space left on device\n"),
        ("--version >&-", "error: cannot write the output: Bad file descriptor\n"),
        ("nothing 2>/dev/full", ""),
    ],
)
def test_a_stream_that_cannot_be_written_is_a_wrong_call(words, errors):
    assert shell(words) == (2, "", errors)


def test_results_are_utf_8_in_any_locale(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp437")
    assert shell("calc --tokens π")[1].startswith("1:1 name 'π'\n")


@pytest.mark.parametrize(
    ("arguments", "output"),
    [
        (["lamb", "-e", 'SIZE "@"'], "1\n"),
        (["script", "run", str(EXAMPLES / "data/lists.script"), "-e", 'SIZE "@"'], "1\n"),
        (["macro", "-D", "x=@", "-e", "x @"], "é é"),
    ],
)
def test_an_argument_that_the_locale_could_not_decode_is_read_as_a_file_would_be(combi, arguments, output):
    undecoded = "é".encode().decode("ascii", "surrogateescape")
    assert combi(*(argument.replace("@", undecoded) for argument in arguments)).output == output


@pytest.mark.parametrize("name", ["idna", "punycode"])
def test_a_codec_for_host_names_is_no_encoding(combi, name):
    assert combi("calc", "--encoding", name, stdin=b"\xff").exit_code == 2


def test_standard_input_cannot_hold_a_grammar_and_its_input(combi):
    assert combi("extend", "-", stdin='s = "a" .').exit_code == 2


@pytest.mark.parametrize(
    ("module", "errors"), [("combi.parser", ""), ("interpreters.arithmetic.syntax", "error: interrupted\n")]
)
def test_ctrl_c_during_start_up_shows_no_traceback_and_stops_the_shell_too(module, errors):
    hook = f"lambda event, args: event == 'import' and args[0] == {module!r} and signal.raise_signal(signal.SIGINT)"
    code = f"import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler); sys.addaudithook({hook})"
    assert shell("calc 1", f"{code}; {LAUNCH}") == (-signal.SIGINT, "", errors)


@pytest.mark.parametrize(
    ("raised", "status", "errors"),
    [
        (KeyboardInterrupt, 130, "error: interrupted\n"),
        (RecursionError, 1, "error: the input is nested too deeply\n"),
        (MemoryError, 1, "error: out of memory\n"),
    ],
)
def test_a_script_of_its_own_ends_as_combi_does(raised, status, errors):
    @command()
    def script():
        raise raised

    result = CliRunner().invoke(script, catch_exceptions=False)
    assert (result.exit_code, result.stderr) == (status, errors)


def commands(group, path=()):
    for name in group.list_commands(click.Context(group)):
        command = group.get_command(click.Context(group), name)
        yield (*path, name), command
        if isinstance(command, click.Group):
            yield from commands(command, (*path, name))


SERVERS = [("serve",), ("playground",)]  # these run until they are stopped, so their own tests start them as processes


@pytest.mark.parametrize("path", [(), *(path for path, _ in commands(main) if path not in SERVERS)], ids=" ".join)
def test_every_help_has_an_example_that_works(combi, path):
    Path("examples").symlink_to(EXAMPLES)
    lines = re.search(r"Examples?:\n((?: {4}.*\n)+)", combi(*path, "--help").stdout)[1]
    for line in lines.splitlines():
        piped = None
        for program, *arguments in map(shlex.split, line.split(" | ")):
            if program == "cd":
                os.chdir(*arguments)
            elif program == "echo":
                piped = arguments[0]
            else:
                result = combi(*arguments, stdin=piped)
                assert (program, result.exit_code, result.stderr) == ("combi", 0, "")
                piped = result.stdout


@pytest.mark.parametrize(
    "arguments",
    [
        ["events", "e.yaml", "-e", '{"text": "\\u001b[31mred"}'],
        ["extend", "g.wirth", "--rewrite", "-e", "\x1b[31mred"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_an_escape_sequence_in_a_result_passes_through_a_pipe(combi, arguments):
    Path("e.yaml").write_text("rules: [actions: print(event.text)]")
    Path("g.wirth").write_text("s = /.+/ .")
    assert combi(*arguments).stdout == "\x1b[31mred\n"
