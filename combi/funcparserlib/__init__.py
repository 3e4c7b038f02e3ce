"""The names of `funcparserlib.parser`, on combi's engine: change the import, and nothing else.

>>> total = forward_decl()
>>> digit = some(str.isdigit) >> int
>>> total.define((total + -a("+") + digit >> sum) | digit)
>>> (total + -finished).parse("1+2+3")
6
"""

from funcparserlib.parser import NoParseError

# Outside funcparserlib's `__all__` too, but projects import them to write combinators of their own.
from funcparserlib.parser import State as State

from combi.funcparserlib.bridge import embed, native
from combi.funcparserlib.combinators import a, finished, forward_decl, many, maybe, oneplus, pure, skip, some, tok
from combi.funcparserlib.combinators import with_forward_decls as with_forward_decls
from combi.funcparserlib.parser import Parser
from combi.funcparserlib.parser import _IgnoredParser as _IgnoredParser
from combi.funcparserlib.parser import _TupleParser as _TupleParser
from combi.funcparserlib.values import _Ignored as _Ignored
from combi.funcparserlib.values import _Tuple as _Tuple

__all__ = [
    "NoParseError",
    "Parser",
    "a",
    "embed",
    "finished",
    "forward_decl",
    "many",
    "maybe",
    "native",
    "oneplus",
    "pure",
    "skip",
    "some",
    "tok",
]
