"""The library's definition of a word character, for code that looks at one character at a time."""

from functools import lru_cache

from combi import optional
from combi.common import word_character

_maybe_word_character = optional(word_character)


@lru_cache(maxsize=4096)
def is_word_character(character: str) -> bool:
    return _maybe_word_character.parse_prefix(character)[0] is not None
