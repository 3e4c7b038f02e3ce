import ast

import pytest

from combi import fix, forward, many, one, regex, spaced, state, then, whitespace
from combi.tools import source, trace


def test_a_trace_leaves_out_skipping_and_ends_with_the_error():
    pair = then(regex("[a-z]+").named("key"), "=").named("pair")
    assert trace(spaced(pair, whitespace | regex("#.*").named("comment")), "# note\nab ;").splitlines() == [
        "2:1     pair",
        "2:1       key",
        "2:1         /[a-z]+/ matched 'ab'",
        "2:1       key matched 'ab'",
        '2:4       "=" failed',
        "2:1     pair failed",
        "2:4: expected '=', found ';'",
        "  2 | ab ;",
        "    |    ^",
    ]


def test_a_trace_shows_left_recursion_growing():
    total = forward("total")
    total.define(then(total, "+1") | "1")
    reused = [line[8:].strip() for line in trace(total, "1+1").splitlines() if "not run again" in line]
    assert reused == [f"total {result} (not run again)" for result in ("failed", "matched '1'", "matched '1+1'")]


def test_a_trace_reads_any_sequence_and_takes_a_state():
    lines = trace(then(one(7), state.where(bool, "no state")), [7], state=0).splitlines()
    assert lines == ["1:1     7 matched 7", "1:2     refused: no state", "1:2: no state"]


def test_a_trace_of_deep_input_grows_in_step_with_it():
    nested = fix(lambda inner: ("(" >> inner << ")" | "x").named("nested"))
    assert max(map(len, trace(nested, "(" * 1500 + "x" + ")" * 1500).splitlines())) < 200


@pytest.mark.parametrize("item", ["a", b"a", one(7), regex(b"[0-9]")])
def test_source_is_python_that_names_the_rules(item):
    nested = forward("nested")
    nested.define(then(item, many(nested)))
    functions = [node.name for node in ast.walk(ast.parse(source(nested))) if isinstance(node, ast.FunctionDef)]
    assert any("nested" in name for name in functions)
