"""`Parser`: the typed face of a grammar node, with the methods that combine it and run it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from typing import Any, AnyStr, Generic, Protocol, TypeAlias, TypeVar, TypeVarTuple

from combi.analysis.associativity import associate_left, entrance
from combi.engine.lexed import Lexed, Tokenizer
from combi.engine.machine import MAX_DEPTH
from combi.engine.running import Runner, as_input
from combi.errors import GrammarError, ParseError
from combi.grammar import nodes
from combi.grammar.graph import children, outer_spacing, postorder, walk
from combi.grammar.nodes import Context, Node
from combi.results import Completions, Recovered, Spanned
from combi.syntax import Syntax

T = TypeVar("T")
U = TypeVar("U")
T_co = TypeVar("T_co", covariant=True)
Ts = TypeVarTuple("Ts")


class Plain(Protocol[T_co]):
    """To a type checker, a `str` as a parser of `str` or a `bytes` as a parser of `bytes`.

    These two methods are what picks out those types and names each one's own.
    """

    def __getnewargs__(self) -> tuple[T_co]: ...
    def isalpha(self) -> bool: ...


class Readable(Protocol):
    def read(self, size: int, /) -> str | bytes | None: ...


class Parser(Generic[T_co]):
    """An immutable description of what to match and what value to yield. Combinators make these.

    >>> from combi import regex
    >>> number: Parser[int] = regex("[0-9]+").apply(int)
    >>> ("(" >> number << ")" | number).parse("(42)")
    42
    """

    def __init__(self, _node: Node) -> None:
        self._node = _node

    def __or__(self, other: ParserLike[U]) -> Parser[T_co | U]:
        return Parser(choice_of([self._node, node_of(other)]))

    def __ror__(self, other: Plain[U]) -> Parser[T_co | U]:
        return Parser(choice_of([node_of(other), self._node]))

    def __rshift__(self, other: ParserLike[U]) -> Parser[U]:
        return Parser(_both(self._node, node_of(other), keep=1))

    def __rrshift__(self, other: str | bytes) -> Parser[T_co]:
        return Parser(_both(node_of(other), self._node, keep=1))

    def __lshift__(self, other: ParserLike[object]) -> Parser[T_co]:
        return Parser(_both(self._node, node_of(other), keep=0))

    def __rlshift__(self, other: Plain[U]) -> Parser[U]:
        return Parser(_both(node_of(other), self._node, keep=0))

    def apply(self, fn: Callable[[T_co], U]) -> Parser[U]:
        """Match this parser and yield `fn(value)`.

        >>> from combi import regex
        >>> regex("[0-9]+").apply(int).parse("42")
        42
        """
        return Parser(nodes.Apply(self._node, function_of(fn, "apply")))

    def combine(self: Parser[tuple[*Ts]], fn: Callable[[*Ts], U]) -> Parser[U]:
        """Match this parser, usually a `then`, and yield `fn(*value)`.

        >>> from combi import then
        >>> then("a", "b").combine(lambda first, second: second + first).parse("ab")
        'ba'
        """
        return Parser(nodes.Apply(self._node, function_of(fn, "combine"), spread=True))

    def to(self, value: U) -> Parser[U]:
        """Match this parser and yield `value` itself, the same object each time.

        >>> from combi import literal
        >>> literal("yes").to(True).parse("yes")
        True
        """
        return Parser(_both(self._node, nodes.Succeed(value), keep=1))

    def where(self, predicate: Callable[[T_co], object], message: str) -> Parser[T_co]:
        """Match this parser, but fail at its start with `message` unless `predicate(value)` is true.

        >>> from combi import regex
        >>> regex("[0-9]+").apply(int).where(lambda n: n < 256, "too big for a byte").parse("300")
        Traceback (most recent call last):
        combi.errors.ParseError: 1:1: too big for a byte
          1 | 300
            | ^^^
        """
        return Parser(nodes.Where(self._node, function_of(predicate, "where"), text_of(message, "where")))

    def convert(self, fn: Callable[[T_co], U], message: str | None = None) -> Parser[U]:
        """As `apply`, but if `fn` raises a `ValueError`, fail at this parser's start with `message` or that error's.

        It is an ordinary failure, so other alternatives are tried. A `ParseError` is a `ValueError` too. Only its
        message is kept, since its place is in whatever text `fn` was parsing.

        >>> from datetime import date
        >>> from combi import regex
        >>> regex("[0-9-]+").convert(date.fromisoformat).parse("2024-1-1")
        Traceback (most recent call last):
        combi.errors.ParseError: 1:1: Invalid isoformat string: '2024-1-1'
          1 | 2024-1-1
            | ^^^^^^^^
        """
        attempt = nodes.Apply(self._node, partial(_try_converting, function_of(fn, "convert")))
        if message is not None:
            return Parser(nodes.Where(attempt, _is_converted, text_of(message, "convert")))
        name = getattr(fn, "__name__", "<function>")
        fallback = f"not a valid value for {name}" if name.isidentifier() else "not a valid value"
        return Parser(nodes.Where(attempt, _is_converted, fallback, _why_not_converted))

    def bind(self, fn: Callable[[T_co], ParserLike[U]]) -> Parser[U]:
        """Match this parser, then the parser `fn(value)`, and yield the second value.

        >>> from combi import many, regex
        >>> regex("[0-9]").apply(int).bind(lambda n: many("a", min=n, max=n)).parse("2aa")
        ['a', 'a']
        """
        return Parser(nodes.Bind(self._node, partial(_continue_with, function_of(fn, "bind"))))

    def update(self, fn: Callable[[Any, T_co], Any]) -> Parser[T_co]:
        """Match this parser and make `fn(state, value)` the state. Backtracking undoes it, so `fn` must not mutate.

        >>> from combi import literal, many, state
        >>> (many(literal("a").update(lambda count, _: count + 1)) >> state).parse("aaa", state=0)
        3
        """
        return Parser(nodes.Update(self._node, partial(_update_state, function_of(fn, "update"))))

    def named(self, name: str) -> Parser[T_co]:
        """This parser as a rule, whose name shows in errors, traces, diagrams and coverage.

        >>> from combi import regex
        >>> regex("[0-9]+").named("number").parse("x")
        Traceback (most recent call last):
        combi.errors.ParseError: 1:1: expected number, found 'x'
          1 | x
            | ^
        """
        return Parser(nodes.Named(self._node, text_of(name, "named")))

    def parse(
        self,
        data: Iterable[Any],
        *,
        filename: str | None = None,
        state: Any = None,
        max_depth: int = MAX_DEPTH,
        lexer: Tokenizer | None = None,
    ) -> T_co:
        """Match all of `data` and return the value, or raise `ParseError`.

        `max_depth` limits how many recursive rules (`fix`, `forward`, `bind`) may be open at once. With a `lexer`,
        `data` is the text for it to tokenise.

        >>> from combi import many, one
        >>> many(one(0)).parse([0, 0])
        [0, 0]
        """
        if lexer is not None:
            data = _lexer_of(lexer).tokenize(data, filename)  # type: ignore[arg-type]
        return self._runner.parse(data, 0, True, filename, state, max_depth)[0]  # type: ignore[no-any-return]

    def parse_prefix(
        self, data: Iterable[Any], start: int = 0, *, filename: str | None = None, state: Any = None
    ) -> tuple[T_co, int]:
        """Match at `start`, and return the value and the position after it.

        >>> from combi import regex
        >>> regex("[0-9]+").parse_prefix("x = 12;", 4)
        ('12', 6)
        """
        return self._runner.parse(data, start, False, filename, state, MAX_DEPTH)  # type: ignore[no-any-return]

    def scan(self, data: Iterable[Any], *, state: Any = None) -> Iterator[Spanned[T_co]]:
        """Every match that consumes something, from left to right and without overlap.

        >>> from combi import regex
        >>> list(regex("[0-9]+").apply(int).scan("from 7 to 12"))
        [Spanned(value=7, start=5, end=6), Spanned(value=12, start=10, end=12)]
        """
        from combi.engine.scanning import scan

        return scan(self._scanner, data, Context(state, {}))

    def replace(self: Parser[AnyStr], text: AnyStr, *, state: Any = None) -> AnyStr:
        """`text`, with each match that `scan` finds replaced by its value.

        >>> from combi import regex
        >>> regex("[0-9]+").apply(lambda digits: hex(int(digits))).replace("from 7 to 12")
        'from 0x7 to 0xc'
        """
        if not isinstance(text, str | bytes):
            raise TypeError(f"replace needs a str or bytes, not {text!r:.60}: use scan on other input")
        kind = str if isinstance(text, str) else bytes
        pieces: list[AnyStr] = []
        position = 0
        for value, start, end in self.scan(text, state=state):
            if not isinstance(value, kind):
                advice = f"use apply to turn it into {kind.__name__}"
                raise TypeError(f"replace cannot put {value!r:.60} in place of {text[start:end]!r:.60}: {advice}")
            pieces += text[position:start], value
            position = end
        pieces.append(text[position:])
        return text[:0].join(pieces)

    def stream(self, file: Readable, *, state: Any = None) -> Iterator[T_co]:
        """The values of this parser, matched again and again to the end of `file`, read a piece at a time.

        >>> from io import StringIO
        >>> from combi import regex
        >>> list((regex("[0-9]+").apply(int) << "\\n").stream(StringIO("1\\n22\\n")))
        [1, 22]
        """
        from combi.engine.streaming import stream

        return stream(self._runner, file, Context(state, {}))

    def recover(
        self,
        data: Iterable[Any],
        *,
        filename: str | None = None,
        state: Any = None,
        max_errors: int = 100,
        missing: Any = ...,
        lexer: Tokenizer | None = None,
    ) -> Recovered[T_co]:
        """Parse `data`, repairing each error to go on to the next. Return the best value there is, and the errors.

        A value that the input lacks becomes `missing`, if that is given. Otherwise what holds it is left out.

        >>> from combi import regex, separated, spaced
        >>> value, errors = spaced("[" >> separated(regex("[0-9]+"), ",") << "]").recover("[1 2, 3")
        >>> value, [error.column for error in errors]
        (['1', '2', '3'], [4, 8])
        """
        from combi.engine.recovery.driver import recover

        lexed = _lexed(data, lexer, filename)
        value, errors = recover(self._runner, lexed.items, filename, state, max_errors, missing)
        return Recovered(value, lexed.with_errors(errors)[:max_errors])

    def tree(
        self, data: Iterable[Any], *, lexer: Tokenizer | None = None, filename: str | None = None, state: Any = None
    ) -> Recovered[Syntax]:
        """As `recover`, but the value is a tree of the named rules that keeps all the input, however wrong that is.

        >>> from combi import regex, separated, spaced
        >>> syntax, errors = spaced(separated(regex("[0-9]+").named("number"), ",")).tree("1, 2 3")
        >>> [node.text for node in syntax.walk() if node.name == "number"], len(errors)
        (['1', '2', '3'], 1)
        """
        from combi.engine.syntax_trees import tree

        return tree(self._runner, _lexed(data, lexer, filename), filename, Context(state, {}))

    def complete(
        self, text: str, offset: int | None = None, *, lexer: Tokenizer | None = None, state: Any = None
    ) -> Completions:
        """What can be typed at `offset`, or at the end of `text`. Errors before that place are passed over.

        >>> from combi import keyword, many, or_, spaced
        >>> spaced(many(or_(*map(keyword, ["left", "lower", "right"])))).complete("right l").words
        ['left', 'lower']
        """
        from combi.engine.completion import complete

        offset = len(text_of(text, "complete")) if offset is None else offset
        if not 0 <= offset <= len(text_of(text, "complete")):
            raise ValueError(f"offset must be between 0 and {len(text)}, the length of the text, not {offset}")
        return complete(self._runner, text, offset, partial(_lexed, lexer=lexer, filename=None), Context(state, {}))

    @cached_property
    def _runner(self) -> Runner:
        return Runner(self._node)

    @cached_property
    def _scanner(self) -> Runner:
        return Runner(span_of(self._node), restarts=True)

    def __repr__(self) -> str:
        name = getattr(self._node, "name", None)
        return f"<Parser {name!r}>" if name else f"<Parser {type(self._node).__name__.lower()}>"

    def __getstate__(self) -> tuple[Any, ...]:
        # With children listed before their parents, pickle never has to recurse through the graph.
        bodies = [(node, node.body) for node in walk(self._node) if isinstance(node, nodes.Reference)]
        roots = [self._node, *(body for _, body in bodies if body)]
        flat = postorder(roots, lambda node: [] if isinstance(node, nodes.Reference) else children(node))
        return flat, bodies, self._node

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        _, bodies, self._node = state
        for reference, body in bodies:
            reference.body = body


ParserLike: TypeAlias = Parser[T] | Plain[T]
"""For annotating an argument that may be a parser, or the `str` or `bytes` that stands for one."""


class Forward(Parser[T]):
    """A parser that can be used before it is defined. `forward` makes one.

    >>> from combi import forward
    >>> nested: Forward[str] = forward("nested")
    >>> nested.define("(" >> nested << ")" | "x")
    >>> nested.parse("((x))")
    'x'
    """

    def define(self, parser: ParserLike[T]) -> None:
        """Say what this parser matches. It can be said only once.

        >>> from combi import forward
        >>> letter = forward()
        >>> letter.define("a")
        >>> letter.parse("a")
        'a'
        """
        rule, body = self._node, node_of(parser)
        if not isinstance(rule, nodes.Reference) or rule.body is not None:
            name = f"the rule {rule.name!r}" if isinstance(rule, nodes.Reference) and rule.name else "this forward()"
            raise GrammarError(f"{name} is already defined: define it once, joining its alternatives with |")
        rule.body = associate_left(rule, nodes.Named(body, rule.name) if rule.name else body)
        self._node = entrance(rule)


def node_of(parser: object) -> Node:
    """The grammar behind a parser, or behind the text that stands for one."""
    if isinstance(parser, Parser):
        return parser._node
    if isinstance(parser, str | bytes):
        return nodes.Literal(parser)
    if type(parser).__module__.endswith("funcparserlib.parser"):
        advice = "convert it with combi.funcparserlib.embed(...)"
    elif callable(parser):
        advice = "call it if it makes a parser, or wrap it in some(...) if it tests an item"
    elif isinstance(parser, list | tuple | Iterator):
        advice = "spread several parsers with *, as in or_(*parsers)"
    else:
        advice = "use regex(...) for a pattern, one(...) for an item, or succeed(...) for a value"
    raise TypeError(f"expected a parser, a str or bytes, not {parser!r:.60}: {advice}")


def _lexer_of(lexer: Tokenizer) -> Tokenizer:
    if not hasattr(lexer, "_tokenize_all"):
        raise TypeError(f"lexer needs a combi Lexer, not {lexer!r:.60}")
    return lexer


def _lexed(data: Any, lexer: Tokenizer | None, filename: str | None) -> Lexed:
    return Lexed(as_input(data)) if lexer is None else _lexer_of(lexer)._tokenize_all(data, filename)


def function_of(fn: T, combinator: str) -> T:
    if not callable(fn):
        raise TypeError(f"{combinator} needs a function, not {fn!r:.60}")
    return fn


def text_of(text: object, combinator: str) -> str:
    if not isinstance(text, str):
        raise TypeError(f"{combinator} needs a str, not {text!r:.60}")
    return text


def choice_of(options: Iterable[Node]) -> Node:
    """A flat choice, so that `p = p | word` in a loop does not build a deep graph."""
    flat: list[Node] = []
    for option in options:
        flat += option.options if isinstance(option, nodes.Choice) else [option]
    # A choice of choices that share alternatives would otherwise double in length each time.
    return nodes.Choice(tuple(dict.fromkeys(flat)))


def span_of(node: Node, *, leading: bool = False) -> Node:
    item, skip = outer_spacing(node)  # what is skipped at the start is no part of the span
    return nodes.Spaced(nodes.Span(item, leading), skip) if skip else nodes.Span(node, leading)


_FLAT_LENGTH = 32  # the bound keeps `p = p >> p` in a loop from doubling in length each time


def _both(left: Node, right: Node, keep: int) -> Node:
    if isinstance(left, nodes.Sequence) and left.keep is not None and len(left.items) < _FLAT_LENGTH:
        return nodes.Sequence((*left.items, right), len(left.items) if keep else left.keep)
    return nodes.Sequence((left, right), keep)


class _NotConverted:
    """What the function of a `convert` raised. It has a type of its own, since an exception may be a good value."""

    def __init__(self, error: ValueError) -> None:
        self.error = error


def _try_converting(fn: Callable[[Any], object], value: Any) -> object:
    try:
        return fn(value)
    except ValueError as error:
        return _NotConverted(error)


def _is_converted(value: object) -> bool:
    return type(value) is not _NotConverted


def _why_not_converted(value: _NotConverted) -> str:
    return value.error.message if isinstance(value.error, ParseError) else str(value.error)


def _continue_with(fn: Callable[[Any], object], value: Any) -> Node:
    parser = fn(value)
    if not isinstance(parser, Parser | str | bytes):
        name = getattr(fn, "__qualname__", "its function")
        raise TypeError(f"bind needs a parser from {name}, not {parser!r:.60}: use apply to yield a plain value")
    return node_of(parser)


def _update_state(fn: Callable[[Any, Any], Any], context: Context, value: Any) -> Context:
    return Context(fn(context.state, value), context.extensions, context.repaired)
