"""Scheme-style parser combinators.

>>> integer = regex("[0-9]+").apply(int)
>>> spaced("[" >> separated(integer, ",") << "]").parse("[1, 2, 3]")
[1, 2, 3]
"""

from combi.combinators import (
    ahead,
    eof,
    fail,
    forward,
    keyword,
    literal,
    not_,
    optional,
    regex,
    separated,
    spaced,
    succeed,
    text,
    tight,
    token,
    whitespace,
)
from combi.context import Extensible, extensible, scoped, state
from combi.errors import GrammarError, ParseError, Source
from combi.lexer import Lexer
from combi.parser import Forward, Parser, ParserLike
from combi.precedence import Operator, infix_left, infix_none, infix_right, operators, postfix, prefix
from combi.primitives import apply, fix, many, one, or_, some, then
from combi.results import Completions, Recovered, Span, Spanned
from combi.spans import node, spanned
from combi.syntax import Syntax
from combi.tokens import Token

__all__ = [
    "Completions",
    "Extensible",
    "Forward",
    "GrammarError",
    "Lexer",
    "Operator",
    "ParseError",
    "Parser",
    "ParserLike",
    "Recovered",
    "Source",
    "Span",
    "Spanned",
    "Syntax",
    "Token",
    "ahead",
    "apply",
    "eof",
    "extensible",
    "fail",
    "fix",
    "forward",
    "infix_left",
    "infix_none",
    "infix_right",
    "keyword",
    "literal",
    "many",
    "node",
    "not_",
    "one",
    "operators",
    "optional",
    "or_",
    "postfix",
    "prefix",
    "regex",
    "scoped",
    "separated",
    "some",
    "spaced",
    "spanned",
    "state",
    "succeed",
    "text",
    "then",
    "tight",
    "token",
    "whitespace",
]
