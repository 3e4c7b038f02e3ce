"""The records that parsers hand back."""

from typing import Any, Generic, NamedTuple, TypeVar

from combi.errors import ParseError

T_co = TypeVar("T_co", covariant=True)


class Span(NamedTuple):
    """A part of the input, by its offsets: `text[start:end]`.

    >>> from combi import node, regex
    >>> node(lambda span, word: span, regex("[a-z]+")).parse("abc")
    Span(start=0, end=3)
    """

    start: int
    end: int


def source_span(data: Any, start: int, end: int) -> Span:
    """The span of `data[start:end]`. If the items are a lexer's tokens, it is in the text that they came from."""
    if len(data) and hasattr(data[0], "end_offset"):
        if end > start:
            return Span(data[start].offset, data[end - 1].end_offset)
        start = end = data[start].offset if start < len(data) else data[-1].end_offset
    return Span(start, end)


class Spanned(NamedTuple, Generic[T_co]):
    """A value, and the part of the input that it came from: `data[start:end]`.

    >>> from combi import regex, spanned
    >>> spanned(regex("[a-z]+")).parse("abc")
    Spanned(value='abc', start=0, end=3)
    """

    value: T_co
    start: int
    end: int


class Recovered(NamedTuple, Generic[T_co]):
    """What `Parser.recover` made of an input: the best value it could build, and every error.

    >>> from combi import separated
    >>> separated("a", ",").recover("a,a")
    Recovered(value=['a', 'a'], errors=[])
    """

    value: T_co | None
    errors: list[ParseError]


class Completions(NamedTuple):
    """What `Parser.complete` found: where the word begins, the literals that fit, and the open-ended things that do.

    >>> from combi import keyword, regex, spaced
    >>> spaced(keyword("go") >> (keyword("home") | regex("[0-9]+").named("number"))).complete("go h")
    Completions(start=3, words=['home'], kinds=['number'])
    """

    start: int
    words: list[str]
    kinds: list[str]
