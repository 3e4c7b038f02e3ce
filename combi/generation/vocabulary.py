"""How terminals are spelt in each kind of input: text, bytes, or a list of items."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from math import inf
from typing import Any
from weakref import WeakKeyDictionary

from funcparserlib.lexer import Token

from combi.analysis.regexes import widths
from combi.generation import patterns
from combi.generation.alphabet import BYTES, CHARACTERS, OBJECTS, Members, accepted, distinct, search_unicode
from combi.generation.choices import Choices
from combi.generation.constants import constants_in
from combi.grammar import nodes
from combi.grammar.nodes import Data, Node, Terminal

_INTEGERS, _NAMES = ["0", "1", "2", "7", "10", "42"], ["a", "b", "x", "y", "name"]
_NUMBERS = [*_INTEGERS, "1.5"]
_GUESSES = {  # the texts for a token, by a hint in the name of its kind
    "num|float|real": _NUMBERS,
    "int|digit": _INTEGERS,
    "str": ['""', '"a"', "'b'"],
    "name|^id|word|var": _NAMES,
}


class Vocabulary(ABC):
    """A piece of input is a str, a bytes or a list, like the whole. `alphabet` replaces the usual stock of items."""

    empty: Data
    example = "[[...]]"  # a list of pieces, for advice

    def __init__(self, grammar: list[Node], alphabet: Sequence[Any] | None) -> None:
        self.grammar = grammar
        self.alphabet = alphabet
        self.known: WeakKeyDictionary[Node, Members] = WeakKeyDictionary()

    @abstractmethod
    def piece(self, item: Any) -> Data:
        """The input that is just this item."""

    @abstractmethod
    def stock(self, constants: list[Any]) -> Iterable[Any]:
        """The items to try on a terminal that mentions these constants."""

    @abstractmethod
    def pieces_for(self, constant: Any) -> list[Data]:
        """The ways to write a constant that the grammar mentions."""

    def spell(self, node: Terminal, choices: Choices) -> tuple[Data, Data]:
        """A piece that `node` is likely to match, and what must follow it for that."""
        if isinstance(node, nodes.End):
            return self.empty, self.empty
        return self.piece(self.members(node).draw(choices)), self.empty

    def length(self, node: Terminal) -> float:
        """The length of the shortest spelling, which is infinite if there is none."""
        return 0 if isinstance(node, nodes.End) else 1 if self.members(node).items else inf

    def members(self, node: Terminal) -> Members:
        if node not in self.known:
            self.known[node] = Members(self.find_members(node))
        return self.known[node]

    def find_members(self, node: Terminal) -> list[Any]:
        if isinstance(node, nodes.One):
            return list(accepted(self.test_for(node), [node.value]))
        stock = self.stock(constants_in(node)) if self.alphabet is None else self.alphabet
        return list(accepted(self.test_for(node), stock))

    def test_for(self, node: Terminal) -> Callable[[Any], object]:
        return lambda item: node.match(self.piece(item), 0)

    @cached_property
    def constants(self) -> list[Any]:
        return distinct(value for node in self.grammar for value in constants_in(node))

    @cached_property
    def phrases(self) -> list[Any]:
        """The constants, and longer words that begin with them, as "iff" does with "if"."""
        words: list[Any] = [word for word in self.constants if isinstance(word, str | bytes) and word[-1:].isalpha()]
        return self.constants + [word + word[-1:] for word in words]

    @cached_property
    def words(self) -> list[Data]:
        """The grammar's own words. As names they are just what it may get wrong, or what a predicate wants."""
        return [piece for constant in self.phrases for piece in self.pieces_for(constant)]

    def adopt(self, value: Any, node: Node | None) -> Data:
        """The piece for a value that the user gave for `node`."""
        if isinstance(value, type(self.empty)):
            return value
        kind = type(self.empty).__name__
        raise TypeError(f"an override must give a piece of the input, here a {kind}, not {value!r:.60}")

    def assortment(self) -> list[Data]:
        """Pieces of one item, of every sort that the grammar knows and some that it may not."""
        terminals = [node for node in self.grammar if isinstance(node, Terminal) and not isinstance(node, nodes.End)]
        own = [item for node in terminals for item in self.members(node).items[:2]]
        return [self.piece(item) for item in [*own, *(self.stock([]) if self.alphabet is None else self.alphabet)]]

    def written(self, data: Data, choices: Choices) -> Data:
        """A finished sentence as a person would write it."""
        return data

    def read(self, written: Data) -> Data:
        """The parser's input for a written sentence."""
        return written

    def reads_as(self, written: Data, data: Data) -> bool:
        return bool(written == data)


class Text(Vocabulary):
    empty: Data = ""
    example = '["..."]'

    def piece(self, item: Any) -> Data:
        return "".join([item])

    def stock(self, constants: list[Any]) -> Iterable[Any]:
        return dict.fromkeys([*CHARACTERS, *"".join(text for text in constants if isinstance(text, str))])

    def pieces_for(self, constant: Any) -> list[Data]:
        word = constant.decode("latin-1") if isinstance(constant, bytes) else str(constant)
        return [word] if self.characters is None or set(word) <= set(self.characters) else []

    @cached_property
    def characters(self) -> str | None:
        return None if self.alphabet is None else "".join(self.alphabet)

    def regex_of(self, node: Terminal) -> re.Pattern[Any] | None:
        match node:
            case nodes.Pattern() | nodes.Literal():
                return node.regex
            case nodes.Whitespace():
                return node.in_text if isinstance(self.empty, str) else node.in_bytes
        return None

    def spell(self, node: Terminal, choices: Choices) -> tuple[Data, Data]:
        if isinstance(node, nodes.Literal) and not node.ignore_case:
            return node.text, self.empty
        regex = self.regex_of(node)
        return patterns.sample(regex, self.characters, choices) if regex else super().spell(node, choices)

    def length(self, node: Terminal) -> float:
        if node.misfit(self.empty):
            return inf
        if isinstance(node, nodes.Literal):
            return len(node.text)
        regex = self.regex_of(node)
        return widths(regex)[0] if regex else super().length(node)

    def find_members(self, node: Terminal) -> list[Any]:
        found = super().find_members(node)
        # The search is slow, so it is not for the predicates that a `bind` makes anew each time.
        if found or self.alphabet is not None or self.empty != "" or node not in self.grammar:
            return found
        return search_unicode(node.predicate) if isinstance(node, nodes.Some) else []


class Bytes(Text):
    empty = b""
    example = '[b"..."]'

    def piece(self, item: Any) -> Data:
        return bytes([item])

    def stock(self, constants: list[Any]) -> Iterable[Any]:
        return BYTES

    def pieces_for(self, constant: Any) -> list[Data]:
        return [word.encode("latin-1", "replace") for word in super().pieces_for(constant)]

    def adopt(self, value: Any, node: Node | None) -> Data:
        return super().adopt(value.encode() if isinstance(value, str) else value, node)

    @cached_property
    def characters(self) -> str | None:
        return None if self.alphabet is None else "".join(map(chr, self.alphabet))


class Items(Vocabulary):
    """Lists of numbers, words or any other objects."""

    empty: Data = []  # noqa: RUF012 (pieces are joined with +, never changed)

    def piece(self, item: Any) -> Data:
        return [item]

    def stock(self, constants: list[Any]) -> Iterable[Any]:
        return [*OBJECTS, *constants]

    def pieces_for(self, constant: Any) -> list[Data]:
        return [[constant]] if self.alphabet is None else []

    def adopt(self, value: Any, node: Node | None) -> Data:
        while isinstance(node, nodes.Wrapper):
            node = node.item
        if isinstance(node, nodes.TokenOf) and isinstance(value, str):
            return [Token(node.kind, value)]
        return value if isinstance(value, list) else [value]

    def find_members(self, node: Terminal) -> list[Any]:
        if not isinstance(node, nodes.Literal | nodes.TokenOf):
            return super().find_members(node)
        return list(accepted(self.test_for(node), self.alphabet or ())) or self.invent(node)

    def invent(self, node: nodes.Literal | nodes.TokenOf) -> list[Any]:
        if isinstance(node, nodes.Literal):
            return [node.text]
        return [Token(node.kind, text) for text in (_guesses(node.kind) if node.text is None else [node.text])]


class Tokens(Items):
    """Tokens with no lexer to say what they look like. Their texts are guesses, which the grammar's actions sift."""

    def stock(self, constants: list[Any]) -> Iterable[Any]:
        named = [text for text in constants if isinstance(text, str)]
        kinds = dict.fromkeys([*named, *self.kinds])
        return [Token(kind, text) for kind in kinds for text in [*_guesses(kind), *named]]

    @cached_property
    def kinds(self) -> list[str]:
        return list(dict.fromkeys(node.kind for node in self.grammar if isinstance(node, nodes.TokenOf))) or ["name"]

    def pieces_for(self, constant: Any) -> list[Data]:
        text = str(constant)
        is_punctuation = not any(map(str.isalnum, text))
        kinds = (kind for kind in self.kinds if not (is_punctuation and _guesses(kind) in _GUESSES.values()))
        return [[Token(kind, text)] for kind in kinds] if self.alphabet is None else []

    def invent(self, node: nodes.Literal | nodes.TokenOf) -> list[Any]:
        if isinstance(node, nodes.Literal) and isinstance(node.text, str):
            return [Token("keyword" if node.text.isidentifier() else "symbol", node.text)]
        return super().invent(node)


_EVERY_KIND = [Text, Bytes, Items, Tokens]


def _guesses(kind: str) -> list[str]:
    fitting = (texts for hint, texts in _GUESSES.items() if re.search(hint, kind, re.IGNORECASE))
    return next(fitting, _NAMES + _NUMBERS)


def vocabularies_for(grammar: list[Node], alphabet: Sequence[Any] | None) -> list[Vocabulary]:
    """The kinds of input that a grammar may be meant for, likeliest first. A predicate does not say what it takes."""
    kinds: list[type[Vocabulary]]
    regexes = [node.regex.pattern for node in grammar if isinstance(node, nodes.Pattern)]
    texts = regexes or [node.text for node in grammar if isinstance(node, nodes.Literal)]
    binary = any(isinstance(text, bytes) for text in texts)
    if any(isinstance(node, nodes.TokenOf) for node in grammar):
        kinds = [Tokens]
    elif alphabet is None:
        kinds = [Bytes] if binary else [Text] if regexes else [Text, Items, Tokens] if texts else _EVERY_KIND
    elif isinstance(alphabet, bytes | bytearray) or (binary and all(item in BYTES for item in alphabet)):
        kinds = [Bytes]
    elif all(isinstance(item, str) and len(item) == 1 for item in alphabet):
        kinds = [Bytes if binary else Text]
        alphabet = "".join(alphabet).encode("latin-1", "ignore") if binary else alphabet
    else:
        kinds = [Tokens if any(isinstance(item, Token) for item in alphabet) else Items]
    return [kind(grammar, alphabet) for kind in kinds]
