"""Reads the text of a grammar, and checks that it makes sense."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from itertools import islice

from combi.analysis.suggestions import did_you_mean
from combi.errors import GrammarError, ParseError, Source
from combi.wirth import syntax
from combi.wirth.tree import MAX_NESTING, Grammar, Name, Production, nesting, walk

# What other notations have at the place of an error, and how this one says it.
_HABITS = {
    r"\*\)": "comments do not nest",
    r"[*+?]": "write { a } for any number of a, a { a } for one or more, and [ a ] for an optional a",
    r"<\w": "a name is written without angle brackets",
    r"[“”‘’`]": "a terminal is written in straight quotes",
    r"//|--": "a comment is written (* so *) or /* so */",
    r"…|\.\.": 'a range is written "a" … "z", with no | inside',
    r"\Z|[\w-]+\s*(::)?=": "a rule has a name of one word, and ends with '.' or ';'",
}


def read_grammar(source: Source, start: str | None = None, tight: Iterable[str] = (), *, check: bool = True) -> Grammar:
    """The grammar written in `source`. With `check`, every rule that it uses must be defined."""
    productions: list[Production] = []
    for name, alternatives in _definitions(source):
        for expression, offset, _ in alternatives:
            if nesting(expression) > MAX_NESTING:
                raise source.error(
                    f"this is nested over {MAX_NESTING} deep: move a part into a rule of its own", offset
                )
            productions.append(Production(name.name, expression, len(productions) + 1, offset))
    names = dict.fromkeys(production.name for production in productions)
    grammar = Grammar(
        tuple(productions),
        productions[0].name if start is None else known_rule(start, names),
        frozenset(known_rule(name, names) for name in (*tight, *_noted_as_tight(source.text))),
        source,
    )
    if check:
        for _, use in undefined_uses(grammar):
            message = f"the rule {use.name!r} is not defined"
            raise source.error(message, use.start, use.start + len(use.name), notes=did_you_mean(use.name, names))
    return grammar


def _definitions(source: Source) -> list[syntax.Definition]:
    try:
        return syntax.grammar.parse(source.text, filename=source.filename)
    except ParseError as error:
        if error.message.startswith("expected") and not error.notes:
            hints = (hint for habit, hint in _HABITS.items() if re.compile(habit).match(source.text, error.offset))
            error.notes = tuple(islice(hints, 1))
        raise


def _noted_as_tight(text: str) -> list[str]:
    if "--tight" not in text:  # spares compiling a second parser
        return []
    return [name for found in syntax.tight_comment.scan(text) for name in found.value]


def undefined_uses(grammar: Grammar) -> Iterator[tuple[Production, Name]]:
    for production in grammar.productions:
        for use in walk(production.expression):
            if isinstance(use, Name) and use.name not in grammar.rules:
                yield production, use


def known_rule(name: str, names: Collection[str]) -> str:
    """`name` as the grammar spells it, or a GrammarError if there is no such rule."""
    for spelling in name, unicodedata.normalize("NFC", name):
        if spelling in names:
            return spelling
    raise GrammarError(": ".join([f"the grammar has no rule {name!r}", *did_you_mean(name, names)]))
