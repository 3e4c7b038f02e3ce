import pytest

from combi import fix, many, spaced
from interpreters.server.folding import folding_ranges
from interpreters.server.selection import selection_range
from tests.interpreters.server.documents import analyse, covered, with_cursor


@pytest.mark.parametrize(
    ("language", "text", "folds"),
    [
        ("lua", "a = 1\nb = 2\nc = 3", []),
        ("lua", "do\nf()\ng()\nend\nh()", [(0, 2)]),
        ("lua", "if a then\n  f()\nelse\n  g()\nend", [(0, 3), (2, 3)]),
        ("lua", "f({\n  1,\n}, {\n  2,\n})", [(0, 3), (2, 3)]),
        ("lua", "x = [[\na\n  b\n]]", [(0, 2)]),
        ("lua", "do\r\n  f(a b)\r\n  g()\r\n", [(0, 2)]),
        ("lua", "-- a\n-- b\n\n-- c\nx = 1 -- d\n-- e\n--[[\n]]", [(0, 1, "comment"), (5, 7, "comment")]),
        ("script", "MODULE A\nDEFINITIONS\n  DEF n =\n! c\n    1\n\nEND A", [(1, 4), (2, 4)]),
        (spaced(fix(lambda tree: "(" >> many(tree) << ")")), "(\n  (\n    ()\n  )\n)", [(0, 3), (1, 2)]),
        ("lua", "", []),
    ],
)
def test_what_folds(language, text, folds):
    found = folding_ranges(analyse(language, text))
    assert [(fold.start_line, fold.end_line, *filter(None, [fold.kind])) for fold in found] == folds


def selections(text, language="lua"):
    analysis, cursor = with_cursor(language, text)
    selection = selection_range(analysis, cursor)
    while selection:
        yield covered(analysis, selection.range)
        selection = selection.parent


@pytest.mark.parametrize("text", ["x = f(‸ab + 1)\n", "x = f(a‸b + 1)\n", "x = f(ab‸ + 1)\n"])
def test_a_selection_grows_from_the_token_at_the_cursor(text):
    assert list(selections(text)) == ["ab", "ab + 1", "(ab + 1)", "f(ab + 1)", "x = f(ab + 1)", "x = f(ab + 1)\n"]


@pytest.mark.parametrize(("text", "first"), [("‸", ""), ("f() x = a‸", "a"), ("f()do  ‸  end", "do    end")])
def test_a_selection_where_there_is_no_token(text, first):
    assert next(selections(text)) == first


def test_a_selection_in_deep_text_keeps_the_innermost_ranges():
    nested = fix(lambda nested: ("(" >> nested << ")" | "a").named("nested"))
    found = list(selections("(" * 300 + "‸a" + ")" * 300, nested))
    assert (len(found), found[:2], len(found[-1])) == (101, ["a", "(a)"], 601)
