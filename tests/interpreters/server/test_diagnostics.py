import re
from pathlib import Path

import pytest
from lsprotocol.types import Position, Range

from combi import many, regex, spaced
from combi.tools import from_grammar
from interpreters.server.diagnostics import diagnostics, quick_fixes
from tests.interpreters.server.documents import EVERYWHERE, analyse, corners, covered

EXAMPLES = Path(__file__).parents[3] / "examples"
LIST = from_grammar('list = "[" ( /[0-9]+/ \\ "," ) "]" .')


def shown(language, text, path=None):
    analysis = analyse(language, text, path)
    return [(covered(analysis, each.range), each.message) for each in diagnostics(analysis)]


def mended(language, text):
    """The titles of the fixes, and the text after all of them, applied as an editor would."""
    actions = quick_fixes(analyse(language, text), "uri", EVERYWHERE)
    starts = [0, *(found.end() for found in re.finditer("\n", text))]
    for action in reversed(actions):
        [edit] = action.edit.changes["uri"]
        start, end = (starts[place.line] + place.character for place in (edit.range.start, edit.range.end))
        text = text[:start] + edit.new_text + text[end:]
    return [action.title for action in actions], text


@pytest.mark.parametrize(
    ("language", "text", "titles"),
    [
        ("lua", "f(a b)\nx = = 1", ["Insert ','", "Remove '='"]),
        ("lua", "if a then\n  f()\nemd\n", ["Replace 'emd' with 'end'"]),
        ("calc", "(1 + 2\n", ["Insert ')'"]),
        ("lamb", "LET x = (1, 2 IN x", ["Insert ')'"]),
        ("script", "MODULE A DEFINITIONS\nDEF n1 = (1\nDEF n2 = (2\nEND A", ["Insert ')'", "Insert ')'"]),
        ("wirth", 'a = ( "x" .\nb = a\nc = b .', ["Insert ')'", "Insert '.'"]),
        (LIST, "[1 2]", ["Insert ','"]),
    ],
)
def test_the_quick_fixes_mend_the_text(language, text, titles):
    offered, result = mended(language, text)
    assert (offered, shown(language, result)) == (titles, [])


def test_a_fix_has_the_line_ends_of_its_document():
    text = "do\r\n  if a then\r\n    f()\r\n  g()\r\nend\r\n"
    assert mended("lua", text)[1] == "do\r\n  if a then\r\n    f()\r\n  end\r\n  g()\r\nend\r\n"


def test_a_fix_is_offered_on_the_line_of_the_error_and_on_that_of_the_edit():
    analysis = analyse("lua", "do\n  if a then\n    f()\n  g()\nend\n")
    lines = (Range(Position(line, 0), Position(line, 0)) for line in range(5))
    assert [len(quick_fixes(analysis, "uri", line)) for line in lines] == [0, 0, 0, 1, 1]


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ('x = "😀" then', (0, 9, 0, 13)),
        ('\r\n\r\nx = "😀" then', (2, 9, 2, 13)),
        ("\r\rthen", (2, 0, 2, 4)),
        ("\ufeffthen", (0, 1, 0, 5)),
        ('\fx = "\u2028" then', (0, 9, 0, 13)),
        ("f(\n\n", (0, 2, 0, 2)),
    ],
)
def test_the_place_of_an_error(text, place):
    assert [corners(each.range) for each in diagnostics(analyse("lua", text))] == [place]


def test_a_grammar_gets_the_line_ends_that_it_spells():
    with_lf, with_crlf = (many(regex("[a-z]+") << end) for end in ("\n", "\r\n"))
    for parser in with_lf, with_crlf:
        assert shown(parser, "a\r\nb\r\n") == []
        assert [each.range.start for each in diagnostics(analyse(parser, "a\r\nb\r\nc1\r\n"))] == [Position(2, 1)]


def test_an_action_that_raises_is_told_beside_the_syntax_errors():
    [(_, failure), (wrong, _)] = shown(spaced(many(regex("[a-z]+").apply(lambda word: {}[word]))), "a ? b")
    assert re.fullmatch(r"the parser failed: KeyError: 'a' \(test_diagnostics.py, line \d+\)", failure)
    assert wrong == "?"


def test_lamb_gives_its_hints():
    [(wrong, message)] = shown("lamb", "1 + 2")
    assert (wrong, message.splitlines()[1]) == ("+", "operators are words: write PLUS for +")


@pytest.mark.parametrize(
    ("text", "errors"),
    [
        ("a = bb .", [("bb", "the rule 'bb' is not defined")]),
        ('1 a = """ .', []),
        ('(* --tight zz *)\na = "x" .', [("(", "the grammar has no rule 'zz'")]),
    ],
)
def test_wirth_is_read_as_a_grammar_is(text, errors):
    assert shown("wirth", text) == errors


def test_script_is_checked_past_a_syntax_error():
    found = shown("script", "MODULE A DEFINITIONS\nDEF n1 = (1\nDEF n2 = TT\nDEF n3 = zebra\nEND A")
    assert [wrong for wrong, _ in found] == ["DEF", "TT", "zebra"]
    assert found[0][1].endswith("what starts at 2:1 is unfinished")


@pytest.mark.parametrize("name", ["project", "semantics"])
def test_a_script_file_is_checked_with_those_that_it_needs(name):
    path = EXAMPLES / "imp" / f"{name}.script"
    assert shown("script", path.read_text("utf-8"), path) == []


def test_imports_are_found_beside_the_file_and_their_errors_are_told(tmp_path):
    (tmp_path / "a.script").write_text("an older text")
    (tmp_path / "b.script").write_text("MODULE B EXPORTS n1 IMPORTS C (n2) DEFINITIONS DEF n1 = n2 END B")
    (tmp_path / "c.script").write_text("MODULE C EXPORTS n2 DEFINITIONS\nDEF n2 = TT END C")
    (tmp_path / "unused.script").write_text("MODULE Broken (")
    (tmp_path / "binary.script").write_bytes(bytes(9))
    found = shown("script", "MODULE A IMPORTS B (n1), Zebra END A", tmp_path / "a.script")
    assert [message.splitlines()[0] for _, message in found] == [
        "c.script:2:10: expected N, but this is in T",
        "there is no module Zebra",
    ]
