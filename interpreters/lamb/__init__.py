"""LAMB, a lazy lambda calculus with patterns, lists, tuples, nodes and an undefined value.

>>> evaluate("DEF from = LAM n . n PRE from (n PLUS 1) IN from 1 EL 5")
5
"""

from interpreters.lamb.data import Node, show
from interpreters.lamb.evaluator import evaluate

__all__ = ["Node", "evaluate", "show"]
