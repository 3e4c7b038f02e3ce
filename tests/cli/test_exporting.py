import shutil
from pathlib import Path

import pytest

from tests.export.exporting import loaded

GRAMMAR = """
from combi import Lexer, many, regex, token
lexer = Lexer({"word": regex("[a-z]+")})
words = many(token("word").apply(str.upper))
counted = regex("[0-9]").bind(lambda digit: "a" * int(digit)).named("run")
"""
EXPORT = ("grammar", "export", "g.py:words", "--lexer", "g.py:lexer")


@pytest.fixture(autouse=True)
def grammar_file(combi, monkeypatch):
    monkeypatch.syspath_prepend(".")  # so that what the command adds to the path is undone
    Path("g.py").write_text(GRAMMAR)


def test_it_writes_a_module_and_checks_it(combi):
    assert combi(*EXPORT, "-o", "out.py").exit_code == 0
    text = Path("out.py").read_text()
    assert loaded(text).parse("a b") == ["A", "B"]
    assert "\n# Made by: combi grammar export g.py:words --lexer g.py:lexer\n" in text
    assert "may be used under any licence" in text

    # Neither the line ends of a checkout nor the spelling of a path is a difference.
    Path("out.py").write_text(text, newline="\r\n")
    path = Path("g.py").resolve()
    same = combi("grammar", "export", "--check", "-o", "out.py", f"{path}:words", "--lexer", f"{path}:lexer")
    assert (same.exit_code, same.output) == (0, "")

    Path("g.py").write_text(GRAMMAR.replace("upper", "swapcase"))
    stale = combi(*EXPORT, "-o", "out.py", "--check")
    assert (stale.exit_code, stale.stderr) == (1, f"out.py is out of date: run combi {' '.join(EXPORT)} -o out.py\n")
    assert Path("out.py").read_text() == text


def test_a_missing_file_fails_the_check_and_is_not_made(combi):
    result = combi(*EXPORT, "-o", "out.py", "--check")
    assert (result.exit_code, result.stderr.split(":")[0], Path("out.py").exists()) == (1, "out.py is missing", False)


def test_a_wirth_file_is_exported_with_its_options_and_a_warning_where_order_matters(combi):
    Path("g.wirth").write_text('other = "?" .\nsign = "<" | "<=" | word .\nword = "a" "b" .')
    result = combi("grammar", "export", "g.wirth", "--tight", "word", "--start", "sign")
    assert result.stderr.startswith('warning: g.wirth: sign: the alternative "<=" is shadowed')
    assert "# Made by: combi grammar export g.wirth --start sign --tight word\n" in result.stdout
    assert repr(loaded(result.stdout).parse(" ab ")) == "Tree('sign', [Tree('word', ['a', 'b'])])"


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["g.py:counted", "-o", "out.py"], 1, "in the rule 'run': cannot export a bind (g.py, line 5)"),
        (["g.abnf", "-o", "out.py"], 1, "the choice of its notation has no order"),
        (["g.py:words", "--check"], 2, "--check needs the file to check"),
        (["g.py:words", "--lexer", "g.py:words"], 2, "not a combi lexer"),
        (["g.py:words", "-o", "g.py"], 2, "g.py is an input"),
        (["g.py:words", "--lexer", "l.py:lexer", "-o", "l.py"], 2, "l.py is an input"),
    ],
)
def test_a_refusal_writes_nothing(combi, arguments, status, message):
    Path("g.abnf").write_text("a = 1*DIGIT\n")
    shutil.copy("g.py", "l.py")
    result = combi("grammar", "export", *arguments)
    assert (result.exit_code, message in result.stderr) == (status, True), result.stderr
    assert (Path("out.py").exists(), Path("g.py").read_text(), Path("l.py").read_text()) == (False, GRAMMAR, GRAMMAR)
