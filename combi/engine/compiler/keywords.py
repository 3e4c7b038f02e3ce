"""Keywords: a set of them as one regex, and FIRST sets that tell one keyword from another and from a name."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import groupby

from combi.analysis.firsts import CHARACTERS, WIDE, Firsts, of_codes, union
from combi.analysis.terminals import as_text
from combi.engine.compiler.ir import Target, Words
from combi.grammar.nodes import Literal
from combi.words import is_word, mark_source


def words_of(literals: list[Literal], target: Target) -> Words:
    if len(literals) > 1 and all(map(_is_keyword, literals)):
        source = _trie(literals, target, "") + _boundary(target)
    else:
        sources = [_spelling(each.text, each.ignore_case) + _boundary(target) * each.whole_word for each in literals]
        source = sources[0] if len(sources) == 1 else f"(?>{'|'.join(sources)})"
    return Words(tuple(literals), source)


def _is_keyword(literal: Literal) -> bool:
    """Two of these that differ in more than case never match at one place, so their order does not matter."""
    return literal.whole_word and literal.text.isascii() and is_word(as_text(literal.text))


def _spelling(text: str | bytes, ignore_case: bool) -> str:
    source = re.escape(as_text(text))
    return f"(?i:{source})" if ignore_case else source


def _boundary(target: Target) -> str:
    return r"(?!\w)" if target.ascii or target.kind == "bytes" else rf"(?!\w|{mark_source()})"


def _trie(keywords: list[Literal], target: Target, ending: str) -> str:
    """An alternation, grouped by initials. `re` passes quickly over a branch that starts with another character."""

    def initial(keyword: Literal) -> str:
        letter = as_text(keyword.text[:1])
        if keyword.ignore_case and (target.ascii or target.kind == "bytes"):
            return f"[{letter.lower()}{letter.upper()}]"
        return _spelling(letter, keyword.ignore_case)

    branches = []
    for start, group in groupby(keywords if ending else sorted(keywords, key=initial), initial):
        rests = [_spelling(each.text[1:], each.ignore_case) + ending for each in group]
        branches.append(start + (rests[0] if len(rests) == 1 else f"(?:{'|'.join(rests)})"))
    return f"(?:{'|'.join(branches)})"


class Keywords:
    """Gives each keyword of a grammar a bit of its own in `Firsts.codes`, above those of the characters.

    The bit of a character then stands for input that starts with that character but with no keyword.
    """

    def __init__(self, literals: Iterable[Literal], target: Target) -> None:
        self.target = target
        keywords = list(filter(_is_keyword, literals))
        self.caseless = {as_text(each.text).lower() for each in keywords if each.ignore_case}
        self.bits: dict[str, int] = {}
        self.by_initial: dict[int, int] = {}  # the bits of the keywords, by those of the characters they may start with
        for word in dict.fromkeys(map(self.word_of, keywords)):
            self.bits[word] = bit = 2 * WIDE << len(self.bits)
            initial = self.initials(Literal(word, word in self.caseless)).codes
            self.by_initial[initial] = self.by_initial.get(initial, 0) | bit

    def word_of(self, keyword: Literal) -> str:
        text = as_text(keyword.text)
        return text.lower() if text.lower() in self.caseless else text

    def initials(self, literal: Literal) -> Firsts:
        initial = as_text(literal.text[:1])
        if not (initial and literal.ignore_case):
            return of_codes(map(ord, initial))._replace(empty=not initial)
        alike = re.findall(_spelling(initial, True), _LATIN_1)
        return of_codes(map(ord, alike), wide=self.target.kind == "text" and not self.target.ascii)

    def firsts(self, words: Words) -> Firsts:
        return union(
            Firsts(self.bits[self.word_of(each)]) if _is_keyword(each) else self.widened(self.initials(each))
            for each in words.literals
        )

    def ruled_out(self, words: Words) -> int:
        """The bits of the keywords that cannot stand where `words` fails."""
        whole = (each for each in words.literals if _is_keyword(each))
        return sum(
            {self.bits[word] for each in whole if each.ignore_case >= ((word := self.word_of(each)) in self.caseless)}
        )

    def widened(self, firsts: Firsts) -> Firsts:
        """A set of characters, and all the keywords that may start with one of them."""
        extra = sum(bits for initial, bits in self.by_initial.items() if initial & firsts.codes)
        return firsts._replace(codes=firsts.codes | extra) if extra else firsts

    def by_character(self, firsts: Firsts) -> Firsts:
        """What a test of one character has to pass."""
        if not firsts.codes & ~CHARACTERS:
            return firsts
        codes = firsts.codes & CHARACTERS
        for initial, bits in self.by_initial.items():
            if bits & firsts.codes:
                codes |= initial
        return firsts._replace(codes=codes)

    def classifier(self, codes: int) -> tuple[str, list[int]]:
        """A regex for the keywords in `codes`, and the bit of the one that each of its groups stands for."""
        words = sorted(word for word, bit in self.bits.items() if bit & codes)
        keywords = [Literal(word, word in self.caseless) for word in words]
        return _trie(keywords, self.target, "()") + _boundary(self.target), [self.bits[word] for word in words]


_LATIN_1 = "".join(map(chr, range(256)))
