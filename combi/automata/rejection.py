"""Words an automaton's rejection as the library words a parser's."""

from collections.abc import Iterable
from typing import Any

from combi.errors import ParseError, Source
from combi.parser import Parser
from combi.primitives import or_, some


def called(name: str) -> Parser[Any]:
    """Stands among the expected for something that is known only by `name`."""
    return some(lambda _: False, name)


def rejection(source: Source, position: int, expected: Iterable[Parser[Any]]) -> ParseError:
    """The error of a parser that tries each of `expected` at `position`, where none of them matches."""
    try:
        or_(*expected).parse_prefix(source.text, position, filename=source.filename)
    except ParseError as error:
        return error
    return source.error("no way leads on from here", position)
