"""The combinators beyond the seven primitives: text, lookahead, lists, spans and white space."""

from __future__ import annotations

import re
from typing import Any, AnyStr, TypeVar, overload

from combi.errors import GrammarError
from combi.grammar import nodes
from combi.parser import Forward, Parser, ParserLike, node_of, text_of
from combi.primitives import check_bounds, or_, then

T = TypeVar("T")
U = TypeVar("U")

eof: Parser[None] = Parser(nodes.End())
"""Matches at the end of the input."""

whitespace: Parser[str] = Parser(nodes.Whitespace())
"""Matches a run of white space, line ends included, in text or bytes."""


def literal(text: AnyStr, *, ignore_case: bool = False) -> Parser[AnyStr]:
    """Match `text`, or one token whose value is `text`, and yield `text` as it is given here.

    >>> literal("select", ignore_case=True).parse("SELECT")
    'select'
    """
    return _literal(text, ignore_case, whole_word=False)


def keyword(word: AnyStr, *, ignore_case: bool = False) -> Parser[AnyStr]:
    """Match `word` as `literal` does, unless a letter, a digit, a combining mark or `_` follows it.

    >>> (keyword("if") | regex("[a-z]+").apply(str.upper)).parse("iffy")
    'IFFY'
    """
    return _literal(word, ignore_case, whole_word=True)


def _literal(text: str | bytes, ignore_case: bool, whole_word: bool) -> Parser[Any]:
    if not isinstance(text, str | bytes):
        raise TypeError(f"a literal must be a str or bytes, not {text!r:.60}: use one(...) for any other item")
    return Parser(nodes.Literal(text, ignore_case, whole_word))


def regex(pattern: AnyStr | re.Pattern[AnyStr], flags: int = 0) -> Parser[AnyStr]:
    """Match a regular expression at this position, and yield the whole matched text.

    >>> regex("[a-z]+", re.IGNORECASE).parse("Word")
    'Word'
    """
    if not isinstance(pattern, str | bytes | re.Pattern):
        advice = "use one(...) for an item, or some(...) for a test of one"
        if isinstance(getattr(pattern, "pattern", None), str | bytes):
            advice = r"pass its .pattern if `re` can read that, and for a class such as \p{L} use some(str.isalpha)"
        raise TypeError(f"regex needs a str, bytes or a pattern from `re`, not {pattern!r:.60}: {advice}")
    try:
        return Parser(nodes.Pattern(re.compile(pattern, flags)))
    except re.error as error:
        raise GrammarError(f"regex({pattern!r}) is not a valid regular expression: {error}") from None


def succeed(value: T) -> Parser[T]:
    """Consume nothing and yield `value`.

    >>> succeed(1).parse("")
    1
    """
    return Parser(nodes.Succeed(value))


def fail(message: str) -> Parser[Any]:
    """Never match. If this is the furthest failure, the error says `message`.

    >>> ("a" | fail("only a will do")).parse("b")
    Traceback (most recent call last):
    combi.errors.ParseError: 1:1: only a will do
      1 | b
        | ^
    """
    return Parser(nodes.Fail(text_of(message, "fail")))


@overload
def optional(parser: ParserLike[T]) -> Parser[T | None]: ...
@overload
def optional(parser: ParserLike[T], default: U) -> Parser[T | U]: ...
def optional(parser: ParserLike[Any], default: Any = None) -> Parser[Any]:
    """Match `parser` if it is there; otherwise consume nothing and yield `default`.

    >>> then(optional("-", "+"), regex("[0-9]")).parse("7")
    ('+', '7')
    """
    return or_(parser, succeed(default))


def separated(
    parser: ParserLike[T], sep: ParserLike[object], *, min: int = 0, trailing: bool = False
) -> Parser[list[T]]:
    """Match `parser` with `sep` between, and yield a list of `parser`'s values. With `trailing`, `sep` may end it.

    >>> separated(regex("[0-9]"), ",", trailing=True).parse("1,2,")
    ['1', '2']
    """
    check_bounds(min, None)
    item = node_of(parser)
    another = nodes.Sequence((node_of(sep), item), keep=1)
    if not trailing:
        return Parser(nodes.Repeat(another, min, first=item))
    some: Parser[list[T]] = Parser(nodes.Repeat(another, min or 1, first=item)) << optional(sep)
    return some if min else some | then().apply(list)


def ahead(parser: ParserLike[T]) -> Parser[T]:
    """Match `parser` and yield its value, but consume nothing.

    >>> then(ahead("a"), "ab").parse("ab")
    ('a', 'ab')
    """
    return Parser(nodes.Look(node_of(parser)))


def not_(parser: ParserLike[object]) -> Parser[None]:
    """Match where `parser` does not, consume nothing and yield None.

    >>> (not_("0") >> regex("[0-9]+")).parse("10")
    '10'
    """
    return Parser(nodes.Look(node_of(parser), negate=True))


def tight(parser: ParserLike[T]) -> Parser[T]:
    """Match `parser` as one terminal: an enclosing `spaced` skips after it, but not inside it.

    >>> spaced(then(tight(then("-", "1")), "+")).parse("-1 +")
    (('-', '1'), '+')
    """
    return Parser(nodes.Spaced(node_of(parser), None))


def text(parser: ParserLike[object]) -> Parser[str]:
    """Match `parser` tightly, and yield the slice of input that it consumed: bytes of bytes, a list of a list.

    >>> text(then(regex("[0-9]+"), optional("%"))).parse("50%")
    '50%'
    """
    return tight(Parser(nodes.Text(node_of(parser))))


def spaced(parser: ParserLike[T], skip: ParserLike[object] = whitespace) -> Parser[T]:
    """Match `parser`, skipping any number of `skip` at its start and after each of its terminals.

    Inside another `spaced` only this `skip` applies, and the outer one again once `parser` has ended.

    >>> spaced(then("a", "b"), whitespace | regex("#.*")).parse(" a # note\\n b ")
    ('a', 'b')
    """
    return Parser(nodes.Spaced(node_of(parser), nodes.Repeat(node_of(skip))))


def forward(name: str | None = None) -> Forward[Any]:
    """A parser to use now and `define` later, for rules that refer to each other.

    >>> total = forward("total")
    >>> total.define(then(total, "+", "1") | "1")
    >>> total.parse("1+1+1")
    (('1', '+', '1'), '+', '1')
    """
    return Forward(nodes.Reference(name if name is None else text_of(name, "forward")))


def token(kind: str, value: str | None = None) -> Parser[str]:
    """Match one token of this kind, and with this text if `value` is given, and yield its text.

    >>> from combi import Lexer
    >>> token("int").parse(Lexer({"int": regex("[0-9]+")}).tokenize("42"))
    '42'
    """
    return Parser(nodes.TokenOf(text_of(kind, "token"), value))
