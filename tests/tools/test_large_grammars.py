"""Graphs that are thousands of nodes deep, or small but a huge tree."""

import pytest

from combi import literal, optional, or_, spaced, then
from combi.tools import diagram, from_wirth, lint, to_wirth, trace

SIZE = 1100


def deep():
    parser = literal("x")
    for _ in range(SIZE):
        parser = then("(", optional(parser))
    return spaced(parser), "( ( ("


def shared():
    parser = literal("x")
    for _ in range(60):
        parser = or_(then("(", parser, ")"), then("[", parser, "]"), "x")
    return parser, "([x])"


def wide():
    return or_(*(f"word{number:04}" for number in range(SIZE))), "word0777"


def wrapped():
    parser = literal("x")
    for _ in range(SIZE):
        parser = parser.apply(str).named("rule")
    return parser, "x"


def chained():
    rules = " ".join(f'r{number} = "a" r{number + 1} | "b" .' for number in range(SIZE // 2))
    return from_wirth(f'{rules} r{SIZE // 2} = "b" .'), "a a b"


@pytest.mark.parametrize("build", [deep, shared, wide, wrapped, chained])
def test_a_large_grammar_is_written_linted_drawn_and_traced(build):
    parser, sentence = build()
    written = to_wirth(parser)
    assert len(written) < 40 * SIZE
    assert trace(from_wirth(written), sentence).endswith("accepted")
    assert lint(parser) == []
    assert diagram(parser).count("<svg") <= SIZE + 1
    assert trace(parser, sentence).endswith("accepted")
