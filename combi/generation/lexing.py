"""The tokens of a `Lexer`: each spelt by its kind's own grammar, and all laid out as a text that lexes back to them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from random import Random
from typing import Any

from funcparserlib.lexer import Token

from combi.errors import ParseError
from combi.generation.alphabet import accepted
from combi.generation.choices import SIMPLEST, Choices, RandomChoices
from combi.generation.constants import constants_in
from combi.generation.derivation import Derivation
from combi.generation.prepared import Override, PreparedGrammar
from combi.generation.vocabulary import Items, Text
from combi.grammar import nodes
from combi.grammar.graph import walk
from combi.grammar.nodes import Data, Node, Terminal
from combi.lexer import Lexer

_LAYOUT = {"NEWLINE": "\n", "INDENT": " ", "DEDENT": ""}
_BRACKETS = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
_SAMPLES = 30  # of each kind, for predicates to choose from


class Lexed(Items):
    """A sentence is derived as tokens, and written as text. The alphabet is one of characters."""

    example = Text.example

    def __init__(
        self, grammar: list[Node], alphabet: Sequence[Any] | None, lexer: Lexer, overrides: Mapping[str, Override]
    ) -> None:
        super().__init__(grammar, alphabet)
        self.lexer = lexer
        self.layout = _LAYOUT if lexer._indentation else {}
        self.skip = nodes.Repeat(lexer._skip or nodes.Choice(()))
        self.kinds = {
            kind: nodes.Named(nodes.Choice(tuple(node for name, node in lexer._kinds if name == kind)), kind)
            for kind, _ in lexer._kinds
        }
        root = nodes.Choice((*self.kinds.values(), self.skip))
        self.speller = PreparedGrammar(root, Text(walk(root), alphabet), overrides)

    def sample(self, kind: Node, choices: Choices) -> Data | None:
        return Derivation(self.speller, choices).sample(kind, choices)

    def lex(self, text: Data | None) -> list[Token]:
        """The tokens of a piece of text, if it has any, without those that its end alone gives rise to."""
        try:
            tokens: list[Token] = list(self.lexer.tokenize(text)) if isinstance(text, str) else []
        except ParseError:
            return []
        while tokens and tokens[-1].type in self.layout:
            tokens.pop()
        return tokens

    def read(self, written: Data) -> Data:
        return self.lexer.tokenize(written)

    def reads_as(self, written: Data, data: Data) -> bool:
        def outline(tokens: list[Token]) -> list[object]:
            return [token.type if token.type in self.layout else token for token in tokens]

        try:
            return outline(self.read(written)) == outline(data)
        except ParseError:
            return False

    # Spelling

    @cached_property
    def constants(self) -> list[Any]:
        return list(
            dict.fromkeys([*super().constants, *sorted(self.lexer._keywords), *self.speller.vocabulary.constants])
        )

    @cached_property
    def tokens(self) -> list[Token]:
        """Tokens of every kind."""
        sources = [RandomChoices(Random(0), 1), *[RandomChoices(Random(0))] * _SAMPLES]
        texts = [self.sample(kind, choices) for choices in sources for kind in self.kinds.values()]
        texts += map(str, self.constants)
        found = [
            tokens[0] for text in sorted(dict.fromkeys(filter(None, texts)), key=len) if (tokens := self.lex(text))
        ]
        return [*found, *(Token(kind, text) for kind, text in self.layout.items())]

    def stock(self, constants: list[Any]) -> Iterable[Any]:
        return [*self.tokens, *(token for constant in constants for token in self.lex(str(constant)))]

    def find_members(self, node: Terminal) -> list[Any]:
        if isinstance(node, nodes.One):
            return self.lex(getattr(node.value, "value", None))[:1] or [node.value]
        return list(accepted(self.test_for(node), self.stock(constants_in(node))))

    def spell(self, node: Terminal, choices: Choices) -> tuple[Data, Data]:
        if isinstance(node, nodes.TokenOf) and node.text is None and node.kind in self.kinds:
            tokens = self.lex(self.sample(self.kinds[node.kind], choices))
            if len(tokens) == 1 and tokens[0].type == node.kind:
                return tokens, self.empty
        return super().spell(node, choices)

    def pieces_for(self, constant: Any) -> list[Data]:
        words = self.speller.vocabulary.pieces_for(constant)
        return [tokens for word in words if len(tokens := self.lex(word)) == 1]

    def adopt(self, value: Any, node: Node | None) -> Data:
        if not isinstance(value, str):
            return super().adopt(value, node)
        # A rule that spans lines wants the tokens that end them too.
        return list(self.read(value)) if value.endswith("\n") else self.lex(value)

    # Layout

    def written(self, data: Data, choices: Choices) -> Data:
        if choices.chance(0.8):
            text = self.lay_out(data, choices)
            if self.reads_as(text, data):
                return text
        return self.lay_out(data, SIMPLEST)

    def lay_out(self, tokens: list[Token], choices: Choices) -> str:
        writer = Derivation(self.speller, choices)
        parts: list[str] = []
        margins, brackets = [""], 0
        line: list[Token] = []  # the last few tokens of this line
        recent: list[str] = []  # and their texts, with the gaps between
        for token in tokens:
            gaps = writer.gaps((self.skip,))
            if token.type not in self.layout:
                if not line and self.layout:
                    gaps = [""]
                    parts.append(margins[-1])
                line, start = [*line[-2:], token], "".join(recent[-3:])
                gap = next((gap for gap in gaps if self.fits(start + gap + token.value, line, brackets)), "")
                recent = [*recent[-3:], gap, token.value] if recent else [token.value]
                parts += [gap, token.value]
                brackets = max(0, brackets + _BRACKETS.get(token.value, 0))
            elif token.type == "NEWLINE":
                parts += [gaps[0], "\n"]
                line, recent = [], []
            elif token.type == "INDENT":
                margins.append(margins[-1] + choices.among([" ", "  ", "    ", "\t"]))
            elif len(margins) > 1:
                margins.pop()
        return "".join([*parts, writer.gaps((self.skip,))[0]])

    def fits(self, text: str, tokens: list[Token], brackets: int) -> bool:
        found = self.lex(text)
        return tokens == [token for token in found if not (brackets and token.type in self.layout)]
