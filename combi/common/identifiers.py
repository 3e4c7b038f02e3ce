"""Names, in any script."""

import re
from collections.abc import Iterable

from combi.combinators import not_, regex, text
from combi.parser import Parser
from combi.primitives import many, some
from combi.words import is_word_character

word_character: Parser[str] = some(is_word_character, "word character")
"""Matches what `keyword` will not end before: a letter or a digit of any script, a combining mark, or `_`."""

# This one has no name, or an error just after any identifier would say that a word character was expected.
_another_character = some(is_word_character)
_name = regex(r"[^\W\d]\w*") >> many(_another_character)


def identifier(reserved: Iterable[str] = (), *, ignore_case: bool = False) -> Parser[str]:
    """Match a whole word that starts with a letter or `_` and is not one of `reserved`, and yield it as it is written.

    With `ignore_case`, those words are reserved in upper, lower and mixed case.

    >>> identifier(["if"]).parse("iffy")
    'iffy'
    >>> identifier(["if"], ignore_case=True).parse("IF")
    Traceback (most recent call last):
    combi.errors.ParseError: 1:1: expected identifier, found 'IF'
      1 | IF
        | ^^
    """
    if isinstance(reserved, str):
        raise TypeError(f"reserved must be a list of words: write identifier({reserved.split()!r})")
    words = list(reserved)
    for word in words:
        if not isinstance(word, str):
            raise TypeError(f"a reserved word must be a str, not {word!r:.60}")
    if not words:
        return text(_name).named("identifier")
    # One regex is far quicker to compile than a `keyword` for each word.
    any_word = regex(rf"(?:{'|'.join(map(re.escape, sorted(words)))})(?!\w)", re.IGNORECASE if ignore_case else 0)
    return text(not_(any_word >> not_(word_character)) >> _name).named("identifier")
