import json
import shutil
import subprocess
from html import unescape
from pathlib import Path

import pytest
from hypothesis import example, given

from combi import GrammarError, fix, literal
from combi.automata import Automaton
from tests.automata.oracle import TEXTS, grammars, language, language_of_json

STAGES = ["raw", "deterministic", "minimal", "essential"]
EXPRESSION = Path(__file__).parents[2] / "examples/automata/expression.wirth"


def machines(grammar, stage):
    return json.loads(Automaton(grammar, stage).to_json())["submachines"]


def sizes(grammar, stage):
    return {rule: len(machine["states"]) for rule, machine in machines(grammar, stage).items()}


@given(grammars)
@example('X = X "a" | "b" X | X "b" X | X | ε .')
@example('X = Y "a" | "b" . Y = Z X | "a" Y "b" . Z = [ Y ] .')
@example('X = "a" X^T | X^U "b" | "b" .')
@example('X = { X "a" } "b" | { "a" X } .')
def test_every_stage_has_the_language_and_the_tags_of_the_grammar(grammar):
    sentences, tagged = language(grammar), language(grammar, with_tags=True)
    for stage in STAGES:
        automaton = Automaton(grammar, stage)
        assert set(filter(automaton.accepts, TEXTS)) == sentences, stage
        assert language_of_json(json.loads(automaton.to_json())) == tagged, stage


@given(grammars)
def test_minimal_submachines_are_deterministic_and_have_no_two_states_alike(grammar):
    for machine in machines(grammar, "minimal").values():
        moves = {state: {} for state in machine["states"]}
        for step in machine["transitions"]:
            letter = step.get("terminal"), step.get("call"), *step.get("tags", [])
            assert any(letter) and letter not in moves[step["from"]]
            moves[step["from"]][letter] = step["to"]
        kinds = {state: state in machine["final"] for state in moves}
        for _ in moves:
            futures = {s: (kinds[s], frozenset((x, kinds[to]) for x, to in moves[s].items())) for s in moves}
            kinds = {state: list(futures.values()).index(future) for state, future in futures.items()}
        assert len(set(kinds.values())) == len(moves)


def test_the_expression_grammar_becomes_one_submachine_of_four_states():
    assert sizes(EXPRESSION.read_text(), "essential") == {"E": 4}


@pytest.mark.parametrize(
    ("grammar", "expected"),
    [
        ('E = T "+" E | T . T = F "*" T | F . F = "(" E ")" | "a" .', {"E": 4}),
        ('E = E "+" E | "-" E | "(" E ")" | "a" .', {"E": 4}),
        ('even = "a" odd | ε . odd = "a" even . unused = "b" .', {"even": 2}),
        ('A = B "x" | "a" . B = A "y" .', {"A": 3}),
        ('S = list ";" . list = "[" { item } "]" . item = list | "x" .', {"S": 3, "list": 3}),
        ('S = S "a" .', {"S": 1}),
        ('(* --tight word *)\ns = word word . word = "a" { "a" } .', {"s": 3, "word": 2}),
    ],
)
def test_essential_keeps_only_the_start_and_the_rules_that_nest_or_are_tight(grammar, expected):
    assert sizes(grammar, "essential") == expected


def test_transitions_with_different_tags_stay_apart():
    assert sizes('s = "a" "x"^p | "b" "x"^p .', "minimal") == {"s": 3}
    assert sizes('s = "a" "x"^p | "b" "x"^q .', "minimal") == {"s": 4}


def test_json_says_what_each_transition_does():
    assert json.loads(Automaton('s = "a"^t "0".."9" /x+/ s | ε .').to_json()) == {
        "start": "s",
        "submachines": {
            "s": {
                "states": [0, 1, 2, 3, 4],
                "initial": 0,
                "final": [0, 4],
                "transitions": [
                    {"from": 0, "to": 1, "terminal": "a", "tags": ["t"]},
                    {"from": 1, "to": 2, "range": ["0", "9"]},
                    {"from": 2, "to": 3, "regex": "x+"},
                    {"from": 3, "to": 4, "call": "s"},
                ],
            }
        },
    }


def test_a_combi_parser_has_an_automaton():
    nested = Automaton(fix(lambda inner: ("(" >> inner << ")" | literal("x")).named("nested")))
    assert [nested.accepts(text) for text in ["((x))", "((x)", "( x )"]] == [True, False, False]


def test_a_long_chain_of_rules_needs_no_recursion():
    chain = " ".join(f"r{n} = r{n + 1} ." for n in range(2000)) + ' r2000 = "a" .'
    assert sizes(chain, "essential") == {"r0": 2}


def test_subset_construction_stops_at_its_limit():
    grammar = 's = { "a" | "b" } "a" ' + 30 * '( "a" | "b" ) ' + "."
    assert Automaton(grammar, "raw").accepts(31 * "a")
    with pytest.raises(GrammarError, match="the submachine of 's' passes the limit of 10,000 states"):
        Automaton(grammar, "deterministic")


def test_substitution_stops_at_its_limit():
    doubling = " ".join(f"r{n} = r{n + 1} r{n + 1} ." for n in range(40)) + ' r40 = "a" .'
    with pytest.raises(GrammarError, match="passes the limit"):
        Automaton(doubling, "essential")


def test_an_unknown_stage_is_refused():
    with pytest.raises(ValueError, match="not 'smallest'"):
        Automaton('s = "a" .', "smallest")


def test_the_command_prints_a_table(combi):
    result = combi("grammar", "automaton", str(EXPRESSION), "--stage", "essential")
    assert result.stdout.splitlines() == [
        "E: 4 states, initial 0, final 2",
        '  0  "("  -> 1',
        '  0  "a"  -> 2',
        "  1  E    -> 3",
        '  2  "+"  -> 0',
        '  2  "*"  -> 0',
        '  3  ")"  -> 2',
    ]


def test_the_command_warns_of_what_an_automaton_cannot_say(combi):
    Path("odd.py").write_text("from combi import regex\np = regex('[0-9]').where(lambda d: d != '0', 'zero')\n")
    result = combi("grammar", "automaton", "odd.py:p")
    assert (result.exit_code, "/[0-9]/" in result.stdout) == (0, True)
    assert result.stderr.startswith("warning: the automaton leaves out")


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_shows_terminals_as_they_are_written():
    terminals = ["'\"'", '"\\\\N"', '"&amp;"', '"<b>"', '"\\n"', '"é"']
    graph = Automaton(f'node = {" | ".join(terminals)} | "{20_000 * "x"}" edge . edge = "e" .').to_dot()
    svg = subprocess.run(["dot", "-Tsvg"], input=graph.encode(), capture_output=True, check=True).stdout.decode()
    assert [terminal for terminal in terminals if f">{terminal}</text>" not in unescape(svg)] == []
