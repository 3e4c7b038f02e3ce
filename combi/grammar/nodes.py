"""The node types. Every combinator builds a graph of these, and every engine and tool reads one.

Nodes compare by identity, and never change once they are made. The graph may share nodes and be thousands deep; its
cycles all pass through a `Reference`.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import cached_property
from mmap import mmap
from typing import Any, NamedTuple, TypeVar, dataclass_transform

from combi.results import Spanned, source_span
from combi.words import is_mark

C = TypeVar("C")
Data = Any  # the input: a str, a bytes, or any other sequence
Matched = tuple[Any, int] | None  # a value and the position after it, or None for no match
BUFFERS = (bytearray, memoryview, mmap)  # these are read in place, as bytes
BINARY = (bytes, *BUFFERS)
TEXTUAL = (str, *BINARY)


@dataclass_transform(eq_default=False)
def node_type(cls: type[C]) -> type[C]:
    """Makes a class's annotations its fields, as `dataclass` would; which would double the time of `import combi`."""
    fields = (*getattr(cls, "__match_args__", ()), *cls.__annotations__)
    parameters = (f"{name}=cls.{name}" if hasattr(cls, name) else name for name in fields)
    scope: dict[str, Any] = {"cls": cls}
    exec(f"def __init__(self, {', '.join(parameters)}): {'; '.join(f'self.{name} = {name}' for name in fields)}", scope)
    cls.__init__, cls.__match_args__ = scope["__init__"], fields  # type: ignore[attr-defined, method-assign, misc]
    return cls


class Node:
    """`parts` names the fields that hold other nodes, singly or in a tuple, in the order in which they run.

    A node may only wrap one other, its `inner` node. Its traits then say what it does to that one, and
    `graph.look_through` reads them. The defaults describe a wrapper that does nothing.
    """

    parts: tuple[str, ...] = ()

    keeps_match = True  # it matches wherever the inner node does
    keeps_value = True  # it yields the value of the inner node
    reads_value = False  # it needs that value, even where its own is not used
    changes_skipping = False
    writes_context = False
    commits = False  # it may stop the whole parse

    @property
    def inner(self) -> Node | None:
        """The part that consumes just what this node does, if there is one."""
        return None


class Wrapper(Node):
    """A node around one other, `item`."""

    parts: tuple[str, ...] = ("item",)
    item: Node

    @property
    def inner(self) -> Node | None:
        return self.item


class Terminal(Node):
    """A node that reads the input itself. Inside `Spaced`, skipping follows it."""

    def match(self, data: Data, position: int) -> Matched:
        """Raises TypeError on a `misfit`."""
        raise TypeError("each kind of terminal defines its own match")

    def misfit(self, data: Data) -> str | None:
        """What to tell the grammar's author if this terminal cannot read this kind of input."""
        return None


@node_type
class Literal(Terminal):
    text: str | bytes
    ignore_case: bool = False
    whole_word: bool = False

    def match(self, data: Data, position: int) -> Matched:
        text = self.text
        if not isinstance(data, TEXTUAL):
            return (text, position + 1) if position < len(data) and self.equals(data[position]) else None
        if self.ignore_case or self.whole_word or not isinstance(data, str | bytes):
            found = self.regex.match(data, position)
            if found and self.whole_word and isinstance(data, str) and is_mark(data[found.end() : found.end() + 1]):
                return None
            return found and (text, found.end())
        return (text, position + len(text)) if data.startswith(text, position) else None  # type: ignore[arg-type]

    def equals(self, token: Any) -> bool:
        value = getattr(token, "value", token)
        if self.ignore_case and isinstance(value, str | bytes):
            return isinstance(value, str) == isinstance(self.text, str) and bool(self.regex.fullmatch(value))
        return bool(value == self.text)

    @cached_property
    def regex(self) -> re.Pattern[Any]:
        """It does not know that a combining mark continues a word."""
        text: Any = self.text
        boundary = r"(?!\w)" if self.whole_word else ""
        source = re.escape(text) + (boundary if isinstance(text, str) else boundary.encode())
        return re.compile(source, re.IGNORECASE if self.ignore_case else 0)

    def misfit(self, data: Data) -> str | None:
        if isinstance(data, TEXTUAL) and isinstance(data, str) != isinstance(self.text, str):
            return _wrong_type(f"the literal {self.text!r}", data)
        return None


@node_type
class Pattern(Terminal):
    regex: re.Pattern[Any]

    def match(self, data: Data, position: int) -> Matched:
        found = self.regex.match(data, position)
        return found and (found[0], found.end())

    def misfit(self, data: Data) -> str | None:
        name = f"regex({self.regex.pattern!r})"
        if not isinstance(data, TEXTUAL):
            return f"{name} reads text or bytes, not a {type(data).__name__}: use token(...) or some(...) on tokens"
        return _wrong_type(name, data) if isinstance(data, str) != isinstance(self.regex.pattern, str) else None


class Whitespace(Terminal):
    """A run of white space in text or bytes. Other sequences have none."""

    in_text, in_bytes = re.compile(r"\s+"), re.compile(rb"\s+")

    def match(self, data: Data, position: int) -> Matched:
        if isinstance(data, str):
            found: re.Match[Any] | None = self.in_text.match(data, position)
        else:
            found = self.in_bytes.match(data, position) if isinstance(data, BINARY) else None
        return found and (found[0], found.end())


@node_type
class Some(Terminal):
    predicate: Callable[[Any], object]
    name: str | None = None

    def match(self, data: Data, position: int) -> Matched:
        return (data[position], position + 1) if position < len(data) and self.predicate(data[position]) else None


@node_type
class One(Terminal):
    value: Any

    def match(self, data: Data, position: int) -> Matched:
        return (data[position], position + 1) if position < len(data) and data[position] == self.value else None

    def misfit(self, data: Data) -> str | None:
        value = self.value
        if isinstance(data, BINARY) and isinstance(value, TEXTUAL):
            return f"one({value!r}) can never match, as the items of bytes are integers: use literal(b'...')"
        if isinstance(data, str) and isinstance(value, str | bytes) and (isinstance(value, bytes) or len(value) != 1):
            return f"one({value!r}) can never match, as the items of a str are single characters: use literal('...')"
        return None


@node_type
class TokenOf(Terminal):
    """A token of this kind, and with this text unless that is None. Yields the text."""

    kind: str
    text: str | None = None

    def match(self, data: Data, position: int) -> Matched:
        if isinstance(data, TEXTUAL):
            raise TypeError("text has no tokens")
        if position < len(data) and getattr(token := data[position], "type", None) == self.kind:
            return (token.value, position + 1) if self.text is None or token.value == self.text else None
        return None

    def misfit(self, data: Data) -> str | None:
        if isinstance(data, TEXTUAL):
            return f"token({self.kind!r}) reads tokens, not a {type(data).__name__}: parse lexer.tokenize(text)"
        return None


@node_type
class Foreign(Terminal):
    """A parser written as a function of the input and a position.

    One that `is_described` is the first of two options. The other, which no parse gets into, is its language as a
    grammar with no order in its choices, for generation.
    """

    function: Callable[[Data, int], Matched]
    name: str
    is_described: bool = False

    def match(self, data: Data, position: int) -> Matched:
        return self.function(data, position)


class End(Terminal):
    def match(self, data: Data, position: int) -> Matched:
        return (None, position) if position >= len(data) else None


@node_type
class Succeed(Node):
    value: Any


@node_type
class Unchained(Succeed):
    """Ends an operation that does not chain. If the parse fails here and one of `operators` follows, errors say so."""

    operators: Node


@node_type
class Fail(Node):
    message: str


@node_type
class Sequence(Node):
    """Yields the value of item number `keep`, or a tuple of all the values."""

    parts = ("items",)
    items: tuple[Node, ...]
    keep: int | None = None

    @property
    def inner(self) -> Node | None:
        reading = [item for item in self.items if not isinstance(item, Succeed)]
        return reading[0] if len(reading) == 1 else None

    @property
    def keeps_value(self) -> bool:  # type: ignore[override]
        return self.keep is not None and self.items[self.keep] is self.inner


@node_type
class Choice(Node):
    parts = ("options",)
    options: tuple[Node, ...]

    @property
    def inner(self) -> Node | None:
        return self.options[0] if len(self.options) == 1 else None


@node_type
class Repeat(Node):
    """Yields a list. `first`, if given, is the first round, and is kept even when it consumes nothing."""

    parts = ("first", "item")
    item: Node
    min: int = 0
    max: int | None = None
    first: Node | None = None


@node_type
class Fold(Node):
    """`first`, then the first step that matches, again and again or just `once`: one level of an operator table.

    A step yields `(function, *operands)`, and the value so far becomes `function(value, *operands)`. With
    `spans`, the function first gets the span from the start of `first` to the end of the step.
    """

    parts = ("first", "steps")
    first: Node
    steps: tuple[Sequence, ...]
    once: bool = False
    spans: bool = False


@node_type
class Apply(Wrapper):
    keeps_value, reads_value = False, True
    item: Node
    function: Callable[..., Any]
    spread: bool = False


@node_type
class Where(Wrapper):
    """Fails at its start unless `predicate(value)`. If there is a `reason`, errors say `reason(value)`."""

    keeps_match, reads_value = False, True
    item: Node
    predicate: Callable[[Any], object]
    message: str
    reason: Callable[[Any], str] | None = None

    def message_for(self, value: Any) -> str:
        return (self.reason and self.reason(value)) or self.message


@node_type
class Bind(Wrapper):
    inner, reads_value = None, True
    item: Node
    continuation: Callable[[Any], Node]


@node_type
class Look(Wrapper):
    inner = None
    item: Node
    negate: bool = False


@node_type
class Text(Wrapper):
    """Yields the slice of input that `item` consumed."""

    keeps_value = False
    item: Node


@node_type
class Span(Wrapper):
    """Yields a `Spanned`. If `leading`, `item` yields a tuple, and this yields that with a `results.Span` in front."""

    keeps_value = False
    item: Node
    leading: bool = False

    def value_of(self, value: Any, data: Data, start: int, end: int) -> Any:
        return (source_span(data, start, end), *value) if self.leading else Spanned(value, start, end)


@node_type
class Spaced(Wrapper):
    """Runs `item` with `skip` at its start and after each terminal. With no `skip`, `item` is one tight terminal."""

    parts, changes_skipping = ("skip", "item"), True
    item: Node
    skip: Repeat | None


@node_type
class Commit(Wrapper):
    """If `item` fails, the parse stops. Recovery resumes at `skip_to`, with `placeholder[0]` if there is one."""

    parts, keeps_match, commits = ("item", "skip_to"), False, True
    item: Node
    message: str
    skip_to: Node | None = None
    placeholder: tuple[Any, ...] = ()


@node_type
class Named(Wrapper):
    item: Node
    name: str


class Reference(Node):
    """A node that is given its `body` after it is made, so that the body can refer to it."""

    parts = ("body",)

    def __init__(self, name: str | None = None) -> None:
        self.name = name
        self.body: Node | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        # Following bodies here would overflow the stack on a large grammar; `Parser` pickles them in a flat list.
        return Reference, (self.name,)


class Context(NamedTuple):
    """What a parse carries along besides its position. Backtracking restores it."""

    state: Any
    extensions: Mapping[object, Node]
    repaired: tuple[int, int] = (-1, 0)  # during recovery: a position, and how much of the repair there is used up


class ReadContext(Node):
    """Yields the current `Context`."""


@node_type
class Update(Wrapper):
    """The context becomes `function(context, value)`."""

    writes_context, reads_value = True, True
    item: Node
    function: Callable[[Context, Any], Context]


@node_type
class Scoped(Wrapper):
    writes_context = True
    item: Node


def _wrong_type(name: str, data: Data) -> str:
    if isinstance(data, str):
        return f"{name} is bytes but the input is a str: write it without the b, or encode the input"
    return f"{name} is a str but the input is bytes: write it as b'...', or decode the input"
