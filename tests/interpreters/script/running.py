"""Runs one SCRIPT program in each of the three ways."""

import io
import shutil
import subprocess
from contextlib import redirect_stdout
from pathlib import Path

import pytest

from interpreters.lamb import evaluate, show
from interpreters.script import ScriptError, load

needs_hugs = pytest.mark.skipif(not shutil.which("runhugs"), reason="Hugs (runhugs) is not installed")
every_way = pytest.mark.parametrize("way", ["run", "lamb", pytest.param("runhugs", marks=needs_hugs)])


def loaded(folder, text, **options):
    path = Path(folder, "main.script")
    path.write_text(text, "utf-8")
    return load(path, **options)


def module(definitions, domains=""):
    return f"MODULE Main\nDOMAINS {domains}\nDEFINITIONS\n{definitions}\nEND Main\n"


def output(program, way, folder, expression=None):
    if way in ("runhugs", "runghc"):
        path = Path(folder, "Main.hs")
        path.write_text(program.haskell(expression), "ascii")
        done = subprocess.run([way, path], capture_output=True, timeout=60)
        assert (done.returncode, done.stderr) == (0, b""), done.stdout
        return done.stdout.decode().removesuffix("\n")
    with redirect_stdout(io.StringIO()) as printed:
        if way == "run":
            program.run(expression)
        else:
            print(show(evaluate(program.lamb(expression))))
    return printed.getvalue().removesuffix("\n")


def mistakes(folder, text):
    """Each error as the text under its caret's start, and its message."""
    with pytest.raises(ScriptError) as caught:
        loaded(folder, text)
    return ["".join(text[error.offset :].split()[:1]) + " <- " + error.message for error in caught.value.errors]
