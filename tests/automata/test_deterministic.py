import json
from pathlib import Path

import pytest
from hypothesis import example, given

from combi.automata import Automaton
from tests.automata.oracle import grammars

SETTLED = 'X = Y "a" | "b" "e" . Y = "b" Y "c" | "d" .'
UNSETTLED = 'X = Y "a" | "b" "e" . Y = "b" Y "a" | "b" "b" "e" | "d" .'


def accepting_runs(automaton, most_moves):
    """Each is a list of moves, and a move is a transition or None for a return."""
    machines, pending = automaton["submachines"], [([], automaton["start"], 0, ())]
    for run, rule, state, stack in pending:
        if state in machines[rule]["final"] and not stack:
            yield [*run, None]
        if len(run) + len(stack) >= most_moves:
            continue
        if state in machines[rule]["final"] and stack:
            pending.append(([*run, None], *stack[-1], stack[:-1]))
        for step in (step for step in machines[rule]["transitions"] if step["from"] == state):
            place = (step["call"], 0, (*stack, (rule, step["to"]))) if "call" in step else (rule, step["to"], stack)
            pending.append(([*run, step], *place))


@given(grammars)
@example(SETTLED)
@example('X = Y "a" | Z . Y = [ "b" ] . Z = "a" "b" | Y^T "b" .')
def test_where_no_conflict_is_listed_the_next_token_settles_every_move(grammar):
    automaton, chosen = Automaton(grammar, "deterministic"), {}
    for run in [] if automaton.conflicts() else accepting_runs(json.loads(automaton.to_json()), 6):
        for index, move in enumerate(run):
            token = next((step["terminal"] for step in run[index:] if step and "terminal" in step), None)
            assert chosen.setdefault((repr(run[:index]), token), move) == move


@pytest.mark.parametrize(
    ("grammar", "sentence", "rules"),
    [
        (SETTLED, "bbdcca", ["X", "Y"]),
        ('X = Y "a" | "b" "b" "b" "e" . Y = "b" Y "c" | "d" .', "bbbdccca", ["X", "Y"]),
        ('E = E "+" T | T . T = T "*" F | F . F = "(" E ")" | "a" .', "a*(a+a)", ["E", "T", "F"]),
        ('A = B "x" | "a" . B = A "y" | "a" "z" .', "azxyx", ["A"]),
        ('S = A | B . A = "a" A | "b" . B = "a" B | "c" . unused = "u" .', "aaac", ["S", "unused"]),
        ('S = E | set . set = E "=" E . E = "(" E ")" | "n" .', "(n)=n", ["S", "E"]),
        ('S = A "b" | "b" "c" . A = [ "a" ] .', "b", ["S"]),
        ('S = A^p "x" | A^q "y" . A = "a" "a" .', "aay", ["S"]),
        ('(* --tight w *)\nS = A | B . A = w "=" . B = w "(" . w = "a" { "a" } .', "aa (", ["S", "w"]),
    ],
)
def test_substitution_and_factoring_settle_a_conflict(grammar, sentence, rules):
    automaton = Automaton(grammar, "deterministic")
    assert Automaton(grammar, "minimal").conflicts() != []
    assert (automaton.conflicts(), automaton.accepts(sentence)) == ([], True)
    assert list(json.loads(automaton.to_json())["submachines"]) == rules


@pytest.mark.parametrize(
    ("grammar", "conflict"),
    [
        ('S = "if" S [ "else" S ] | "x" .', 'S, state 3: on "else" it can read "else" or return'),
        ('S = "a"^p | "a"^q .', 'S, state 0: on "a" it can read "a"^p or read "a"^q'),
        ('S = "if" | /[a-z]+/ | "<" | "<=" .', 'S, state 0: on "if" it can read "if" or read /[a-z]+/'),
        ("S = ε^p | ε^q .", "S, state 0: on end of input it can read ε^p or read ε^q"),
        (
            'S = A | B | C | "x" "z" . A = "a" A "b" | "c" . B = "a" B "d" | "e" . C = "x" "y" .',
            'S, state 0: on "a" it can call A or call B',
        ),
    ],
)
def test_a_conflict_that_remains_is_listed_as_it_was_written(grammar, conflict):
    assert Automaton(grammar, "deterministic").conflicts() == [conflict]


def test_a_grammar_with_no_conflict_keeps_its_calls():
    table = Automaton('S = list | "x" . list = "[" { S } "]" .', "deterministic").to_table()
    assert table.startswith('S: 3 states, initial 0, final 1 2\n  0  list  -> 1\n  0  "x"   -> 2\n')


def test_a_conflict_that_would_take_too_long_to_settle_is_listed():
    halves = " ".join(f"{r}{n} = {r}{n + 1} {r}{n + 1} ." for r in "pq" for n in range(40))
    automaton = Automaton(f's = p0 "x" | q0 "y" . {halves} p40 = "a" . q40 = "a" .', "deterministic")
    assert automaton.conflicts() == ['s, state 0: on "a" it can call p0 or call q0']


def test_substitution_that_only_copies_conflicts_is_given_up():
    grammar = 'X = { "c" } X "d" | "a" "c" | "c" Z . Y = [ "a" ] | Y Z . Z = Y^T Y | Z Y | "a" "a" [ "a" ] .'
    assert len(Automaton(grammar, "deterministic").to_table()) < 2 * len(Automaton(grammar).to_table())


def test_the_command_lists_the_conflicts_apart_from_the_automaton(combi):
    Path("g.wirth").write_text(UNSETTLED)
    result = combi("grammar", "automaton", "g.wirth", "--stage", "deterministic", "--format", "json")
    assert (result.exit_code, json.loads(result.stdout)["start"]) == (0, "X")
    assert result.stderr.splitlines() == [
        'conflict in X, state 0: on "b" it can call Y or read "b"',
        'conflict in Y, state 1: on "b" it can call Y or read "b"',
    ]
    assert combi("grammar", "automaton", "g.wirth").stderr == ""
