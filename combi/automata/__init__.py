"""Structured pushdown automata from grammars, and exact context-free parsing.

Automata that rewrite themselves are in `combi.automata.adaptive`.

>>> Automaton('s = { "a" } "a" .').accepts("a a a")
True
"""

from combi.automata.pushdown import Automaton, parse_exactly

__all__ = ["Automaton", "parse_exactly"]
