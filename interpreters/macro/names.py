"""Finds the words of a plain text that are in the table of macros."""

import re
from collections.abc import Callable, Collection, Iterable

from toolz import groupby

from interpreters.macro.syntax import WORD

find_words = re.compile(WORD).finditer
_BY_FREQUENCY = " etaoinsrhldcumfpgwybvkxjqz"
_MOST_NAMES = 200  # a prefilter for more is slower than looking up every word
_PREFILTER_COST = 1000  # making one takes as long, for each name, as looking up the words in this many characters


class NameFinder:
    """Looks up every word at first. Once that has cost as much as a prefilter, it makes one to skip to the next name.

    So a long document is read at the speed of one regex search, and one that keeps defining names makes few prefilters.
    """

    def __init__(self, names: Collection[str]) -> None:
        self._names = names
        self._prefilter: Callable[[str, int, int], re.Match[str] | None] | None = None
        self._prefiltered: frozenset[str] = frozenset()
        self._looked_up = 0

    @property
    def is_slow(self) -> bool:
        return len(self._names) > _MOST_NAMES

    def expect(self, name: str) -> None:
        """Must be told of each name that joins the table."""
        if name not in self._prefiltered:
            self._prefilter, self._prefiltered, self._looked_up = None, frozenset(), 0

    def find(self, text: str, start: int, end: int) -> re.Match[str] | None:
        """The first name between two offsets, neither of which is inside a word."""
        while True:
            if self._prefilter:
                candidate = self._prefilter(text, start, end)
                if candidate is None:
                    return None
                start, pause = max(start, text.rfind(" ", start, candidate.start())), candidate.end()
            else:
                pause = start + _PREFILTER_COST
                self._count_lookups(min(end - start, 100))
            for word in find_words(text, start, end):
                if word[0] in self._names:
                    return word
                if word.end() >= pause:
                    break
            else:
                return None
            if not self._prefilter:
                self._count_lookups(word.end() - start)
            start = word.end()

    def _count_lookups(self, characters: int) -> None:
        self._looked_up += characters
        if self._looked_up > _PREFILTER_COST * len(self._names) and not self.is_slow:
            self._prefiltered = frozenset(self._names)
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
