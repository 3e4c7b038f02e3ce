"""The records that parsers hand back."""

from typing import Generic, NamedTuple, TypeVar

from combi.errors import ParseError

T_co = TypeVar("T_co", covariant=True)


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
