import click
import pytest

from combi.cli import load_parser
from combi.tools import wirth_syntax

LANGUAGE = """
from combi import Lexer, many, regex, token
print("loaded")
lexer = Lexer({"word": regex("[a-z]+")})
words = many(token("word"))
octets = regex(b"a")
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "language.py").write_text(LANGUAGE)
    (tmp_path / "list.wirth").write_text('list = { "a" } "a" .  other = "b" .')


def test_a_grammar_in_a_file_is_parsed_exactly_even_outside_a_command():
    parser, lexer = load_parser("list.wirth")
    assert (parser.parse("a a").children, lexer) == (["a", "a"], None)
    assert load_parser("list.wirth", "other")[0].parse("b").rule == "other"


def test_a_file_with_the_parser_and_the_lexer_runs_once(capsys):
    parser, lexer = load_parser("language.py:words", lexer="language.py:lexer")
    assert parser.parse("to be", lexer=lexer) == ["to", "be"]
    assert capsys.readouterr().out == "loaded\n"


@pytest.mark.parametrize(
    ("grammar", "lexer", "message"),
    [
        ("language.py:words", None, "reads tokens, not text: name its lexer with --lexer"),
        ("language.py:octets", None, "reads bytes, not text"),
        ("language.py:words", "language.py:lexr", "has no 'lexr': did you mean 'lexer'"),
        ("language.py:words", "language.py:words", "not a combi lexer"),
        ("language.py:words", "language.py", "name the lexer as MODULE:NAME"),
        ("list.wirth", "language.py:lexer", "takes no --lexer"),
    ],
)
def test_what_cannot_read_text_is_refused(grammar, lexer, message):
    with pytest.raises(click.UsageError, match=message):
        load_parser(grammar, lexer=lexer)


def test_the_syntax_of_wirth_notation_mends_a_grammar():
    [error] = wirth_syntax.recover('a = ( "x" .').errors
    assert error.repair == (9, 9, ")")
