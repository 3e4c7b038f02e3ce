"""The stages of a grammar's automaton, and parsing with it."""

from __future__ import annotations

from functools import cached_property
from typing import Any, Literal, TypeAlias, get_args

from combi.automata import formats
from combi.automata.deterministic import deterministic
from combi.automata.essential import essential
from combi.automata.finite import minimize
from combi.automata.lookahead import Lookahead, conflicts
from combi.automata.submachine import Submachine, build
from combi.earley.context_free import ContextFree
from combi.errors import Source
from combi.parser import Parser, text_of
from combi.wirth.derivation import Tree
from combi.wirth.from_parser import grammar_of
from combi.wirth.options import Options
from combi.wirth.reader import read, read_grammar
from combi.wirth.tree import EMPTY, Expression, Grammar, Name, Production, choice, sequence

Stage: TypeAlias = Literal["raw", "deterministic", "minimal", "essential"]
STAGES = get_args(Stage)


class Automaton:
    """The structured pushdown automaton of a grammar, given in Wirth notation or as a combi parser.

    `stage` is "raw", "deterministic", "minimal" or "essential". A submachine that grows past 10,000 states or 200,000
    transitions is a `GrammarError`.

    >>> print(Automaton('list = list "," item | item . item = "x" .', "essential").to_table(), end="")
    list: 2 states, initial 0, final 1
      0  "x"  -> 1
      1  ","  -> 0
    """

    def __init__(self, grammar: str | Parser[Any] | Grammar, stage: Stage = "minimal") -> None:
        if stage not in STAGES:
            raise ValueError(f"the stage must be one of {', '.join(STAGES)}, not {stage!r}")
        self._grammar = grammar = _grammar(grammar)
        self._machines = machines = _raw(grammar)
        if stage == "essential":
            self._machines = essential(machines, grammar.start, grammar.tight)
        elif stage == "deterministic":
            self._machines = deterministic(machines, grammar.start, grammar.tight)
        elif stage == "minimal":
            self._machines = {rule: minimize(rule, machine) for rule, machine in machines.items()}

    @cached_property
    def _language(self) -> ContextFree:
        """The automaton as a grammar with a rule for each state."""
        alternatives: list[tuple[str, Expression]] = []
        for rule, machine in self._machines.items():
            alternatives.append((rule, Name(f"{rule}:0")))
            for state, steps in enumerate(machine.leaving):
                ways = [sequence([step.symbol or EMPTY, Name(f"{rule}:{step.target}")]) for step in steps]
                alternatives.append((f"{rule}:{state}", choice(ways + [EMPTY] * (state in machine.final))))
        productions = tuple(Production(*alternative, number) for number, alternative in enumerate(alternatives, 1))
        return ContextFree(Grammar(productions, self._grammar.start, self._grammar.tight), by_order=False)

    def accepts(self, text: str) -> bool:
        """Whether any path through the automaton reads all of `text`.

        >>> Automaton('s = "(" s ")" s | ε .').accepts("(())()")
        True
        """
        return self._language.accepts(text_of(text, "accepts"))

    def conflicts(self) -> list[str]:
        """A line for each state in which the next token leaves a choice of moves.

        >>> Automaton('s = "a" s "a" | "a" .', "deterministic").conflicts()
        ['s, state 1: on "a" it can call s or return']
        """
        return list(conflicts(Lookahead(self._machines, self._grammar.start, self._grammar.tight)))

    def to_table(self) -> str:
        """Each submachine's transitions, one to a line.

        >>> Automaton('s = "a" .').to_table().splitlines()
        ['s: 2 states, initial 0, final 1', '  0  "a"  -> 1']
        """
        return formats.as_table(self._machines)

    def to_json(self) -> str:
        """The start rule and the submachines, as JSON text.

        >>> import json
        >>> json.loads(Automaton('s = "a"^t .').to_json())["submachines"]["s"]["transitions"]
        [{'from': 0, 'to': 1, 'terminal': 'a', 'tags': ['t']}]
        """
        return formats.as_json(self._machines, self._grammar.start)

    def to_dot(self) -> str:
        """A graph for Graphviz, with a box for each submachine and a dashed arrow for each call.

        >>> Automaton('s = "a" .').to_dot().startswith("digraph")
        True
        """
        return formats.as_dot(self._machines)


def parse_exactly(grammar: str | Grammar, text: str, *, filename: str | None = None) -> Tree:
    """A derivation of `text` from a grammar in Wirth notation, read as a context-free grammar.

    If there is none, the `ParseError` is at the first terminal that no path can read.

    >>> parse_exactly('s = { "a" } last . last = "a" .', "a a")
    Tree('s', ['a', Tree('last', ['a'])])
    """
    if isinstance(grammar, str):
        grammar = read(Source(grammar.removeprefix("\ufeff")), Options())
    source = Source(text_of(text, "parse_exactly"), filename)
    return ContextFree(_grammar(grammar), by_order=False).derive(source)


def _grammar(grammar: str | Parser[Any] | Grammar) -> Grammar:
    if isinstance(grammar, str):
        return read_grammar(Source(grammar.removeprefix("\ufeff")))
    return grammar if isinstance(grammar, Grammar) else grammar_of(grammar)


def _raw(grammar: Grammar) -> dict[str, Submachine]:
    return {rule: build(each.expression for each in productions) for rule, productions in grammar.rules.items()}
