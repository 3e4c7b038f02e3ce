"""What the first release pickled keeps loading. `pickles/make.py` wrote the files, with that release installed."""

import pickle
from pathlib import Path

from combi import ParseError
from tests.counting import error_of


def load(name):
    return pickle.loads((Path(__file__).with_name("pickles") / f"{name}.v1.pickle").read_bytes())


def test_a_parser_with_every_kind_of_node(engine):
    parser = load("parser")
    values = parser.parse("LET 1 + -2 ^ 2; sum 9-3-2; [a, b]; @x; + !; 1 < 2; 7; !;", state=())
    assert values[:4] + values[5:] == [-3, 4, (["a", "b"], 27, 33), "x", True, 7, "!"]
    assert error_of(parser.parse, "let 1 +; ", state=()).offset == 7
    assert parser.recover("[a b];", state=()).value[0].value == ["a", "b"]


def test_a_lexer():
    tokens = load("lexer").tokenize("if x # no\n  12\n")
    kinds = ["keyword", "name", "NEWLINE", "INDENT", "int", "NEWLINE", "DEDENT"]
    assert [token.type for token in tokens] == kinds
    assert load("tokens") == tokens


def test_an_error():
    error = load("error")
    assert isinstance(error, ParseError)
    assert (error.offset, error.expected, error.filename) == (5, {"','", "']'"}, "a.txt")
    assert str(error).splitlines() == [
        "a.txt:1:6: expected ',' or ']', found end of input",
        "  1 | [a, b",
        "    |      ^",
        "    = the '[' opened at 1:1 is not closed",
    ]


def test_parsers_from_wirth_notation_and_from_the_funcparserlib_layer():
    assert load("wirth").parse("a + a").rule == "sum"
    assert load("funcparserlib").parse("aab") == (["a", "a"], "b")
