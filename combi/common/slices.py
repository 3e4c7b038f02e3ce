"""Parsers that yield pieces of the input as they stand."""

import re
from functools import lru_cache, partial
from typing import Any, AnyStr

from combi.analysis.characters import is_anything
from combi.analysis.regexes import looks_around
from combi.analysis.terminals import last_resort
from combi.combinators import ahead, eof, not_, regex, text, tight
from combi.errors import GrammarError
from combi.grammar.nodes import Foreign, Matched
from combi.parser import Parser, ParserLike, node_of
from combi.primitives import many, or_, some


def until(p: ParserLike[object]) -> Parser[Any]:
    """Match all that comes before the first match of `p`, and yield that slice of the input. `p` is left to be read.

    It fails if `p` never matches. Use `until(p | eof)` to take the rest of the input in that case.

    >>> (until("-->") << "-->").parse("a - b -->")
    'a - b '
    """
    return text(many(not_(or_(p, eof)) >> some(is_anything)) >> ahead(p))


@lru_cache(maxsize=1024, typed=True)  # a parser that `bind` returns is compiled only if the same one keeps coming back
def take(n: int) -> Parser[Any]:
    """Match the next `n` characters, bytes or tokens, whatever they are, and yield that slice of the input.

    >>> from combi import then
    >>> then(take(2), take(1)).parse(b"abc")
    (b'ab', b'c')
    """
    if not isinstance(n, int):
        raise TypeError(f"take needs an integer, not {n!r:.60}")
    if n < 0:
        raise GrammarError(f"take needs a count of 0 or more, not {n}")
    name = "1 item" if n == 1 else f"{n:,} items"
    return text(many(some(is_anything, f"the rest of {name}"), min=n, max=n)).named(name)


def groups(pattern: AnyStr | re.Pattern[AnyStr]) -> Parser[tuple[Any, ...]]:
    """Match a regular expression, and yield the tuple of its groups. One that took no part in the match is None.

    A pattern with an anchor or a lookaround has to be given the whole input. So `sentences` needs an override for it,
    and `stream` reads to the end of the file. Write such a test outside the pattern, with `ahead` or `not_`.

    >>> groups("([0-9]+)x([0-9]+)(px)?").parse("640x480")
    ('640', '480', None)
    """
    whole = regex(pattern)
    compiled, name = re.compile(pattern), str(last_resort(node_of(whole)))
    if looks_around(compiled):
        return tight(ahead(whole) >> Parser(Foreign(partial(_groups_at, compiled), name))).named(name)
    return whole.apply(partial(_groups_of, compiled)).named(name)


def _groups_of(pattern: re.Pattern[Any], matched: Any) -> tuple[Any, ...]:
    found = pattern.fullmatch(matched)
    assert found, "a pattern that looks only at its match finds that match again"
    return found.groups()


def _groups_at(pattern: re.Pattern[Any], data: Any, position: int) -> Matched:
    found = pattern.match(data, position)
    return found and (found.groups(), found.end())
