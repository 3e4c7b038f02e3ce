"""Parsers from the text of a grammar, and to Wirth notation."""

from collections.abc import Iterable

from combi.earley.parser import ExactParser
from combi.errors import Source
from combi.parser import Parser, ParserLike, text_of
from combi.wirth import syntax
from combi.wirth.derivation import Tree
from combi.wirth.from_parser import readable_grammar
from combi.wirth.options import Options, several
from combi.wirth.reader import read
from combi.wirth.to_parser import parser_of
from combi.wirth.writer import write_grammar

wirth_syntax: Parser[None] = syntax.grammar.to(None)
"""The parser of Wirth notation itself, for its `recover`, `tree` and `complete`."""


def from_grammar(
    text: str,
    *,
    notation: str | None = None,
    start: str | None = None,
    rules: Iterable[str] = (),
    tight: Iterable[str] = (),
    skip: Iterable[str] = (),
    keywords: bool = False,
    ignore_case: bool = False,
    filename: str | None = None,
) -> Parser[Tree]:
    """A parser of exactly the context-free language of a grammar. It yields a `Tree`.

    `notation` is "wirth", "iso", "w3c" or "abnf"; by default it is recognised. `rules` are in Wirth notation, and add
    rules or replace them. The rules in `skip` are skipped besides white space, except inside the rules in `tight`. With
    `keywords`, words are whole and reserved. A mistake in `text` is a `ParseError`.

    >>> from_grammar('version = 1*DIGIT "." 1*DIGIT').parse("1.0")
    Tree('version', [Tree('DIGIT', ['1']), '.', Tree('DIGIT', ['0'])])

    Inside a larger parser, it matches the longest sentence that it can.

    >>> ("<" >> from_grammar("pairs ::= ('ab' | 'a')* 'b'") << ">").parse("<abab>")
    Tree('pairs', ['ab', 'a', 'b'])
    """
    source = Source(text_of(text, "from_grammar").removeprefix("\ufeff"), filename)
    options = Options(notation, start, several(rules), several(tight), several(skip), keywords, ignore_case)
    return ExactParser(read(source, options))


def from_wirth(
    text: str, *, start: str | None = None, tight: Iterable[str] = (), filename: str | None = None
) -> Parser[Tree]:
    """A parser, with ordered choice, for a grammar in Wirth notation. It yields a `Tree`.

    It starts from the first rule, or `start`, and skips white space except inside the rules in `tight`. A mistake in
    `text` is a `ParseError`.

    >>> from_wirth('sum = sum "+" digit | digit .  digit = "0" … "9" .').parse("1 + 2")
    Tree('sum', [Tree('sum', [Tree('digit', ['1'])]), '+', Tree('digit', ['2'])])
    """
    source = Source(text_of(text, "from_wirth").removeprefix("\ufeff"), filename)
    return parser_of(read(source, Options("wirth", start, tight=several(tight))))


def to_wirth(parser: ParserLike[object]) -> str:
    """`parser` in Wirth notation. A comment marks each `bind`, `where` and lookahead, which the notation cannot say.

    >>> from combi import regex, separated, spaced
    >>> number = regex("[0-9]+").named("number")
    >>> print(to_wirth(spaced("[" >> separated(number, ",", min=1) << "]").named("list")), end="")
    list = "[" ( number \\ "," ) "]" .
    number = /[0-9]+/ .
    """
    return write_grammar(readable_grammar(parser))
