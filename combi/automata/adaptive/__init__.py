"""Adaptive automata: structured pushdown automata that rewrite their own transitions as they run.

>>> x = Variable("x")
>>> once = Function(parameters=["x"], removals=[Transition(1, x, 1, after=(Call("once", (x,)),))])
>>> letters = [Transition(1, letter, 1, after=(Call("once", (letter,)),)) for letter in "abc"]
>>> no_repeats = AdaptiveAutomaton(1, [1], letters, {"once": once})
>>> no_repeats.run("cab").accepted, no_repeats.run("aba").accepted
(True, False)
"""

from combi.automata.adaptive.automaton import AdaptiveAutomaton, Run
from combi.automata.adaptive.model import RETURN, Call, Function, Symbol, Transition, Variable
from combi.automata.adaptive.reader import read_adaptive

__all__ = [
    "RETURN",
    "AdaptiveAutomaton",
    "Call",
    "Function",
    "Run",
    "Symbol",
    "Transition",
    "Variable",
    "read_adaptive",
]
