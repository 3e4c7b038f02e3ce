"""Tools that read a grammar: to check it, print it, draw it and watch it run.

>>> print(to_wirth(from_wirth('list = "[" ( "x" \\\\ "," ) "]" ;')), end="")
list = "[" ( "x" \\ "," ) "]" .
"""

from combi.export.writer import export
from combi.tools.diagrams import diagram
from combi.tools.linting import Finding, lint
from combi.tools.notation import from_grammar, from_wirth, to_wirth, wirth_syntax
from combi.tools.running import source, trace
from combi.wirth.derivation import Tree

__all__ = [
    "Finding",
    "Tree",
    "diagram",
    "export",
    "from_grammar",
    "from_wirth",
    "lint",
    "source",
    "to_wirth",
    "trace",
    "wirth_syntax",
]
