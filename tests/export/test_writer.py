"""Whole languages, exported by the command and run by a Python that has nothing installed."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from random import Random

import pytest

from combi import ParseError, literal
from combi.tools import export
from examples import json_parser, lua_parser, requirements, toml_parser
from tests.benchmarks.jobs.java_like import grammar as java

ROOT = Path(__file__).parents[2]
JAVA = 'class A { int f(int x) { /* é */ return x * 2 + g("a")[1]; } }'
LANGUAGES = {
    "json": (json_parser.json_document, None, (ROOT / "examples/data/planets.json").read_text("utf-8")),
    "toml": (toml_parser.toml_document, None, 'a.b = [1e3, {c = "é"}, true]\n[[d]]\ne = 2024-02-29'),
    "lua": (lua_parser.chunk, None, (ROOT / "examples/data/queue.lua").read_text("utf-8")),
    "requirement": (requirements.requirement, None, "a[b] >= 1.0, < 2; os_name == 'nt' or 'x' not in extra"),
    "java": (java.on_tokens, java.lexer, JAVA),
}
RUN_ALL = """
import json, sys
sys.path[:0] = sys.argv[1:]
def outcome(module, text):
    try:
        return repr(module.parse(text))
    except module.ParseError as error:
        return [error.offset, sorted(error.expected), *str(error).split("\\n")[:3]]
cases = json.load(sys.stdin)
json.dump({name: [outcome(__import__(name + "_module"), text) for text in cases[name]] for name in cases}, sys.stdout)
assert "combi" not in sys.modules
"""


def pythons():
    """This one, and each other supported version that is on the path or in pyenv."""
    found = {sys.version_info.minor: sys.executable}
    for minor in 11, 12, 13:
        for path in *Path.home().glob(f".pyenv/versions/3.{minor}.*/bin/python"), shutil.which(f"python3.{minor}"):
            if path and "shims" not in str(path):
                found.setdefault(minor, str(path))
    return [pytest.param(path, id=f"3.{minor}") for minor, path in found.items()]


@pytest.fixture(scope="module")
def languages(tmp_path_factory):
    """A folder of exported modules, texts for each, and what combi makes of those."""
    folder, rng, cases, expected = tmp_path_factory.mktemp("exported"), Random(0), {}, {}
    for name, (parser, lexer, good) in LANGUAGES.items():
        (folder / f"{name}_module.py").write_text(export(parser, lexer=lexer), "utf-8")
        cuts = [rng.randrange(min(len(good), 200)) for _ in range(4)]
        cases[name], expected[name] = [good, *(f"{good[:cut]}){good[cut:]}" for cut in cuts)], []
        for text in cases[name]:
            try:
                expected[name].append(repr(parser.parse(text, lexer=lexer)))
            except ParseError as error:
                expected[name].append([error.offset, sorted(error.expected), *str(error).split("\n")[:3]])
        assert {type(each) for each in expected[name]} == {str, list}
    return folder, cases, expected


@pytest.mark.parametrize("python", pythons())
def test_languages_run_on_a_bare_python(languages, python):
    folder, cases, expected = languages
    command = [python, "-I", "-S", "-W", "error", "-c", RUN_ALL, folder, ROOT]  # Java's tree is in a module of its own
    done = subprocess.run(command, input=json.dumps(cases), capture_output=True, text=True, check=False)
    assert done.stderr == ""
    assert json.loads(done.stdout) == expected


def test_the_text_does_not_depend_on_the_process(languages):
    script = f"from {java.__name__} import *; from combi.tools import *; print(export(on_tokens, lexer=lexer), end='')"
    environment = {**os.environ, "PYTHONHASHSEED": "1", "PYTHONUTF8": "1"}
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=environment, capture_output=True, check=True)
    assert done.stdout.decode().replace("\r\n", "\n") == (languages[0] / "java_module.py").read_text("utf-8")


def test_unicode_is_listed_by_the_python_that_runs_the_module(languages):
    text = (languages[0] / "lua_module.py").read_text("utf-8")
    assert "predicate_class(is_word_character).rest" in text
    assert "\\u0483" not in text


def test_a_parse_that_succeeds_imports_little(languages):
    script = "import re, sys; sys.path[:0] = sys.argv[1:]; old = {*sys.modules}; import json_module as m; m.parse('1')"
    command = [sys.executable, "-I", "-S", "-c", f"{script}; print(*sys.modules.keys() - old)", languages[0]]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.split() == ["json_module"]


def test_a_lexer_must_be_one():
    with pytest.raises(TypeError, match="lexer needs a combi Lexer, not 'words'"):
        export(literal("a"), lexer="words")
