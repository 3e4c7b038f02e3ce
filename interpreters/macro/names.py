"""Finds the names of macros in plain text.

A name counts where it touches no letter or digit, so `_` may be both inside one and beside it. Of names that overlap,
the leftmost wins, and then the longest. With `identifiers`, a name may not touch `_` either.
"""

import re
from collections.abc import Callable, Iterable

from toolz import groupby

from interpreters.macro.texts import placeholder_at
from interpreters.macro.tree import Call
from interpreters.macro.verbatim import ESCAPED_WORD_CHARACTERS
from interpreters.macro.words import is_word_character

_token = re.compile(r"[^\W_]+|_")  # a name can start only where one of these does, and it is indexed by its first
_BY_FREQUENCY = " etaoinsrhldcumfpgwybvkxjqz"
_MOST_NAMES = 200  # a prefilter for more is slower than looking up every word
_PREFILTER_COST = 1000  # making one takes as long, for each name, as looking up the words in this many characters
_PREFILTER_OVERHEAD = 8  # in names


class NameFinder:
    """Looks up every word at first. Once that has cost as much as a prefilter, it makes one to skip to the next name.

    So a long document is read at the speed of one regex search, and one that keeps defining names makes few prefilters.
    """

    def __init__(self, identifiers: bool) -> None:
        self.identifiers = identifiers
        self._bare_names: set[str] = set()  # those that are calls even with no arguments
        self._other_names: set[str] = set()
        self._lengths: dict[str, list[int]] = {}  # of the names with each first token, longest first
        self._has_underscores = False
        letter = r"\w" if identifiers else r"[^\W_]"
        self._is_letter = re.compile(f"{letter}|[{ESCAPED_WORD_CHARACTERS}]").match
        self._usual_boundaries = {"", *(chr(code) for code in range(128) if not self._is_letter(chr(code)))}
        self._prefilter: Callable[[str, int, int], re.Match[str] | None] | None = None
        self._prefiltered: frozenset[str] = frozenset()
        self._looked_up = 0

    @property
    def is_slow(self) -> bool:
        return len(self._bare_names) > _MOST_NAMES

    def add(self, name: str, *, needs_arguments: bool) -> None:
        self.remove(name)
        (self._other_names if needs_arguments else self._bare_names).add(name)
        self._has_underscores |= "_" in name
        if first := _token.match(name):
            lengths = self._lengths.get(first[0], ())
            if len(name) not in lengths:
                self._lengths[first[0]] = sorted([*lengths, len(name)], reverse=True)
        if not needs_arguments and name not in self._prefiltered:
            self._prefilter, self._prefiltered, self._looked_up = None, frozenset(), 0

    def remove(self, name: str) -> None:
        self._bare_names.discard(name)
        self._other_names.discard(name)

    def find(self, text: str, start: int, end: int) -> Call | None:
        """The first call without arguments between two offsets."""
        while self._bare_names:
            if self._prefilter:
                candidate = self._prefilter(text, start, end)
                if candidate is None:
                    return None
                start, pause = max(start, text.rfind(" ", start, candidate.start())), candidate.end()
            else:
                pause = start + _PREFILTER_COST
                self._count_lookups(min(end - start, 100))
            for token in _token.finditer(text, start, end):
                if token[0] in self._lengths and (call := self._name_at(text, token, end)):
                    return call
                if token.end() >= pause:
                    break
            else:
                return None
            if not self._prefilter:
                self._count_lookups(token.end() - start)
            start = token.end()
        return None

    def calls_within(self, text: str, call: Call) -> list[Call]:
        """The calls with arguments in one whose own name is not defined: `my_f[(x)]` may yet be a call of `f`."""
        if self.identifiers or "_" not in call.name:
            return call.inner()
        at, end = call.start, call.start + len(call.name)
        start = text.rindex("_", at, end) + 1
        for token in _token.finditer(text, at, end):
            if token.start() >= at and (part := self._name_at(text, token, end, before_arguments=True)):
                at = part.end
                if at == end:
                    start = part.start
        return [Call(text[start:end], call.arguments, start, call.end, call.syntax_error)]

    def may_grow(self, body: str, name: Call) -> bool:
        """Whether filling the placeholders of a body could make a name in it part of a longer word or name."""
        if placeholder_at(body, name.end):
            return True
        return self._has_underscores and "_" in (body[name.start - 1 : name.start], body[name.end : name.end + 1])

    def _name_at(self, text: str, token: re.Match[str], limit: int, before_arguments: bool = False) -> Call | None:
        start, boundaries = token.start(), self._usual_boundaries
        for length in self._lengths.get(token[0], ()):
            end = start + length
            name = text[start:end]
            if (
                end <= limit
                and (name in self._bare_names or (before_arguments and end == limit and name in self._other_names))
                and (text[end : end + 1] in boundaries or not self._continues_word(text[end]))
                and (text[start - 1 : start] in boundaries or not self._follows_word(text, start))
            ):
                return Call(name, (), start, end)
        return None

    def _continues_word(self, character: str) -> bool:
        return bool(self._is_letter(character)) or (character != "_" and is_word_character(character))

    def _follows_word(self, text: str, offset: int) -> bool:
        """A combining mark goes with the character before it, which may be an emoji rather than a letter."""
        while offset and self._continues_word(text[offset - 1]):
            offset -= 1
            if self._is_letter(text[offset]):
                return True
        return False

    def _count_lookups(self, characters: int) -> None:
        self._looked_up += characters
        if self._looked_up > _PREFILTER_COST * (len(self._bare_names) + _PREFILTER_OVERHEAD) and not self.is_slow:
            self._prefiltered = frozenset(self._bare_names)
            self._prefilter = _prefilter_for(self._prefiltered).search


def _prefilter_for(names: Iterable[str]) -> re.Pattern[str]:
    """A pattern that matches within each of `names`, and in few other words.

    A search is quick except at characters that can start a match, so each name is entered at its rarest letter.
    """
    branches = []
    for letter, group in groupby(_rarest_letter, sorted(names)).items():
        suffixes = (f"{name.partition(letter)[2]}(?<={name})(?<![^\\W_]{name})" for name in group)
        branches.append(f"{letter}(?:{'|'.join(suffixes)})")
    return re.compile(f"(?:{'|'.join(branches)})(?![^\\W_])")


def _rarest_letter(name: str) -> str:
    return max(name, key=lambda letter: (_BY_FREQUENCY + letter).index(letter))
