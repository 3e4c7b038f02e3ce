"""Small changes to sentences: the inputs most likely to fall on the wrong side of a grammar."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from combi.generation import Choices, Generator
from combi.generation.alphabet import ASCII, distinct
from combi.grammar.nodes import Data

_CHARACTERS = [*(character for character in ASCII if character.isprintable()), *"\n\t\r\f\v\0\x1f\x7fé٣²\xa0\u2028😀"]
# What many languages have, so that a grammar that has forgotten one may be caught although it never mentions it.
_COMMON_WORDS = [
    "true", "false", "null", "nil", "True", "False", "None", "-1", "1.5", ".5", "e1", "e+1", "E-1", "0x1", "1_0",
    '""', "''", "()", "[]", "{}", r"\n", r"\u00e9", r"\x41", "\r\n", "/**/", "//\n", "#\n", "**", "==", "<=",
    r"\ud83d\ude00", str(2**53 + 1),
]  # fmt: skip


class Editor:
    """Edits the sentences of one generator, as they are written."""

    def __init__(self, generator: Generator) -> None:
        vocabulary = generator.vocabulary
        sample = generator.samples[0]
        seen = [sentence[index : index + 1] for sentence in generator.samples for index in range(len(sentence))]
        self.items: list[Data]  # pieces of one item
        self.words: list[Data]  # and longer ones
        self.own_words: list[Data] = []
        if isinstance(sample, str | bytes):
            self.own_words = own = [word for word in vocabulary.phrases if isinstance(word, type(sample))]
            bounds = [str(number) for number in vocabulary.constants if type(number) in (int, float)]
            seen += [word[index : index + 1] for word in own for index in range(len(word))]
            common = _CHARACTERS if isinstance(sample, str) else range(256)
            stock = common if vocabulary.alphabet is None else vocabulary.alphabet
            self.items = distinct([*(item if isinstance(item, str) else bytes([item]) for item in stock), *seen])
            others = [word if isinstance(sample, str) else word.encode() for word in [*bounds, *_COMMON_WORDS]]
            allowed = {item[0] for item in self.items}
            self.words = distinct([*own, *(word for word in others if allowed.issuperset(word))])
        else:
            self.items, self.words = distinct([*seen, *vocabulary.assortment()]), []
        self.own_items = distinct(seen) or self.items

    def edit(self, sentence: Data, choices: Choices) -> Data:
        """`sentence` with one item dropped, replaced or added."""
        return edited(sentence, choices, lambda: choices.among(self.items if choices.chance(0.4) else self.own_items))

    def mutate(self, sentence: Data, other: Data, choices: Choices) -> Data:
        """`sentence` with a few edits, or with a slice dropped, doubled, or replaced by a word or a part of `other`."""
        if choices.chance(0.4):
            sentence = self.edit(sentence, choices)
            return self.edit(sentence, choices) if choices.chance(0.5) else sentence
        start, end = _span(sentence, choices)
        word = choices.among(self.words or self.items)
        middles = [sentence[:0], sentence[start:end] * 2, sentence[start:end][::-1], word]
        return sentence[:start] + choices.among([*middles, other[slice(*_span(other, choices))]]) + sentence[end:]

    def sweep(self, sentences: Iterable[Data], accepts: Callable[[Data], bool]) -> Iterator[Data]:
        """Every edit at each kind of place in `sentences`, once for each kind.

        A fault such as one missing escape shows for one character at one place, which chance would seldom hit. Places
        are alike if the parser takes the same characters there, and their neighbours are alike or do not matter.
        """
        probes = [item for item in self.items if item in ("~", "0", "a", b"~", b"0", b"a")]
        swept: set[Any] = set()
        for sentence in sentences:
            for index in range(len(sentence) + 1):
                before, here, after = sentence[:index], sentence[index : index + 1], sentence[index + 1 :]
                takes = tuple(accepts(before + probe + after) for probe in probes)
                kind = takes if len(takes) > 2 and all(takes) else (takes, _class_of(before[-1:]), _class_of(here))
                if kind not in swept:
                    swept.add(kind)
                    yield before + after
                    for piece in self.items + self.words:
                        yield before + piece + here + after
                        yield before + piece + after


def edited(sentence: Data, choices: Choices, item: Callable[[], Data]) -> Data:
    """`sentence` with one item dropped, or replaced by `item()`, or with that added."""
    drops, adds = choices.among([(1, False), (1, True), (0, True)]) if sentence else (0, True)
    index = choices.pick(len(sentence) + 1 - drops)
    return sentence[:index] + (item() if adds else sentence[:0]) + sentence[index + drops :]


def _span(sentence: Data, choices: Choices) -> tuple[int, int]:
    start = choices.pick(len(sentence) + 1)
    return start, start + choices.pick(9)


def _class_of(piece: Data) -> Any:
    if not isinstance(piece, str | bytes):
        return tuple(getattr(item, "type", None) or repr(item) for item in piece)
    return "0" if piece.isdigit() else "a" if piece.isalpha() else " " if piece.isspace() else piece
