from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from interpreters.macro import Expander


def trim(text, **options):
    return Expander(trim=True, **options).expand(text)


SILENT = ["none", "SET[(a)(\n1\n)]", "IF[(F)(x)]", "same[(none)]", "REMOVE[(?)]"]
YIELDS = {" ": " ", "\t": "\t", "-": "-", "INC[(1)]": "2", "same[( )]": " ", "other[()]": "other[()]"}


@given(
    st.lists(st.lists(st.sampled_from([*SILENT, *YIELDS]), max_size=3), max_size=5),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["{}", "IF[(T)({})]", "same[({})]", "DEF[(f)({})]f", "REPEAT[(1)({})]"]),
)
def test_just_the_lines_of_calls_that_yield_nothing_are_dropped(lines, line_end, place):
    text = expected = "start" + line_end
    for pieces in lines:
        text += " ".join(pieces) + line_end
        if {*pieces} - {*SILENT, " ", "\t"} or not {*pieces} & {*SILENT}:
            expected += " ".join(YIELDS.get(piece, "") for piece in pieces) + line_end
    assert trim(place.format(text), macros={"none": "", "same": "#1"}) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("  SET[(a)(1)]\ntext\n  SET[(a)(1)] ", "text\n"),
        ("text\n  ", "text\n  "),
        ("a IF[(T)(SET[(a)(1)]\nb\nSET[(a)(1)])] c", "a \nb\n c"),
        ("DEF[(f)(a\nSET[(a)(1)] #1\nb)]f[()] f[(x)]", "a\nb a\n x\nb"),
        ("DEF[(f)(a\n  SET[(a)(1)]\nb;)]\nREPEAT[(50)(f)]", "a\nb;" * 50),
        ("one* two*\n  INSERT[(*)(!!)] REMOVE[(one)]\nend", "*!! two*!!\nend"),
        ("ab\nREMOVE[(ab)]INC[(10)]\n", "\n11\n"),
        ("QUERY[( )(q)]a b\n  SET[(a)(1)]\ncd e\nINSERT[(GET[(q)])(!)]\n", "a !b\ncd !e\n"),
    ],
)
def test_trimming_has_its_result(text, expected):
    assert trim(text) == expected


def test_each_file_starts_a_line_in_either_syntax(combi):
    Path("first.txt").write_text("one\n")
    Path("second.txt").write_text(" \\.set symbol(\\-a-\\, \\-1-\\).\\\ntwo\n")
    assert combi("macro", "--trim", "--syntax", "contextual", "first.txt", "second.txt").stdout == "one\ntwo\n"
