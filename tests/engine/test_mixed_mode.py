"""An error costs a few parses, wherever it is."""

import gc
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from combi import fix, infix_left, literal, many, operators, regex, spaced, then
from combi.engine import running
from combi.engine.machine import Machine
from combi.engine.running import NO_CONTEXT
from examples.json_parser import json_document
from examples.lua_parser import chunk
from tests.benchmarks.jobs.java_like import grammar as java
from tests.benchmarks.jobs.java_like.programs import make_program
from tests.counting import error_of, steps
from tests.engine.test_agreement import on_the_machine, outcome
from tests.engine.test_syntax_trees import LUA

ITEMS = '{"a": [1, 2.5, "x"], "b": null}, ' * 400
number = regex("[0-9]+").apply(int).where(lambda value: value < 10**30, "too big")
DOCUMENTS = {
    "at the end": (json_document, f"[{ITEMS}1]", "?", ""),
    "deep inside": (json_document, '{"k": [0, ' * 30 + f"[{ITEMS}1", " 2", "]" + "]}" * 30),
    "after a large part": (json_document, f'{{"k": [{ITEMS}1]', " 2", "}"),
    "in a call in Lua": (chunk, "f(function()\n" + f"do {LUA} end " * 25, "x = = 1", "\nend)"),
    "in a long sum": (
        spaced(operators(number, [[infix_left("*", max)], [infix_left("+", max)]])),
        "1 * 2 + " * 3000,
        "+",
        "1",
    ),
    "refused by a test": (spaced(many(number << ";")), "12; " * 3000, "9" * 30, "1;"),
}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_the_machine_runs_only_near_the_error(name):
    parser, before, slip, after = DOCUMENTS[name]
    wrong = before + slip + after
    clean = steps(lambda: parser.parse(before + after))
    assert steps(lambda: error_of(parser.parse, wrong)) < 6 * clean + 20_000
    with on_the_machine():
        expected = outcome(parser.parse, wrong)
    assert outcome(parser.parse, wrong) == expected


def test_the_same_holds_on_tokens(monkeypatch):
    monkeypatch.setattr(running, "WORK_BEFORE_COMPILING", 0)
    source = make_program(15_000)
    clean, wrong = java.lexer.tokenize(source), java.lexer.tokenize(" 1 ;".join(source.rsplit(";", 1)))
    assert (
        steps(lambda: error_of(java.on_tokens.parse, wrong)) < 4 * steps(lambda: java.on_tokens.parse(clean)) + 20_000
    )


def test_a_left_recursive_list_leaves_its_items_to_compiled_code():
    item = fix(lambda item: "(" >> many(item) << ")" | "x")
    items = fix(lambda items: then(items, item).to(None) | item)
    source = "((xxxx)(xxxx)(xxxx)(xxxx)(xxxx))" * 300
    with on_the_machine():
        alone = steps(lambda: items.parse(source))
    assert steps(lambda: error_of(items.parse, source + "?")) < alone / 3


def test_a_failure_holds_no_earlier_failure():
    machine = Machine("a" * 2000 + "?", NO_CONTEXT)
    assert not machine.run(then(many(then(literal("a"), many("b")).named("item")), "!")._node)
    held, pending = set(), [machine.failure]
    while pending:
        if type(part := pending.pop()) is tuple and id(part) not in held:
            held.add(id(part))
            pending += gc.get_referents(part)
    assert len(held) < 50


def test_an_error_after_a_long_flat_list_is_freed_on_a_small_stack():
    def explain():
        with on_the_machine():
            return error_of(json_document.parse, "[" + "1," * 20_000 + "?]").offset

    size = threading.stack_size(256 * 1024)
    try:
        with ThreadPoolExecutor(1) as pool:
            assert pool.submit(explain).result() == 40_001
    finally:
        threading.stack_size(size)
