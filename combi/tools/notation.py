"""Parsers to and from Wirth notation."""

from collections.abc import Iterable

from combi.errors import Source
from combi.parser import Parser, ParserLike, text_of
from combi.wirth.derivation import Tree
from combi.wirth.from_parser import grammar_of
from combi.wirth.reader import read_grammar
from combi.wirth.to_parser import parser_of
from combi.wirth.writer import write_grammar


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
    return parser_of(read_grammar(source, start, [tight] if isinstance(tight, str) else tight))


def to_wirth(parser: ParserLike[object]) -> str:
    """`parser` in Wirth notation. A comment marks each `bind`, `where` and lookahead, which the notation cannot say.

    >>> from combi import regex, separated, spaced
    >>> number = regex("[0-9]+").named("number")
    >>> print(to_wirth(spaced("[" >> separated(number, ",", min=1) << "]").named("list")), end="")
    list = "[" ( number \\ "," ) "]" .
    number = /[0-9]+/ .
    """
    return write_grammar(grammar_of(parser))
