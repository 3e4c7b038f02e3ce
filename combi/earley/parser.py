"""A combi parser that reads exactly the context-free language of a grammar."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import Any

from combi import Completions, ParseError, Parser, Source, Syntax, not_, tight
from combi.earley.context_free import ContextFree
from combi.engine.machine import MAX_DEPTH
from combi.grammar import nodes
from combi.parser import node_of
from combi.results import Recovered
from combi.wirth.derivation import Tree
from combi.wirth.to_parser import WirthParser, parser_of
from combi.wirth.tree import Grammar


class Language(ContextFree):
    """It pickles as its grammar, without its caches."""

    def match(self, data: object, position: int) -> nodes.Matched:
        return self.longest(_source(data, None), position)

    def __reduce__(self) -> tuple[Any, ...]:
        return Language, (self.grammar,)


class ExactParser(WirthParser):
    """Run alone, it explains its own errors. Inside another parser it is one terminal, named after the start rule."""

    def __init__(self, grammar: Grammar) -> None:
        self.grammar, self._language, self._ordered = grammar, Language(grammar), parser_of(grammar)
        exact: Parser[Tree] = Parser(nodes.Foreign(self._language.match, grammar.start, is_described=True))
        # The description is tried only where `exact` has failed, and so it is never entered.
        super().__init__(node_of(tight(exact | not_(not_(exact)) >> self._ordered)))

    def parse(
        self,
        data: Iterable[Any],
        *,
        filename: str | None = None,
        state: Any = None,
        max_depth: int = MAX_DEPTH,
        lexer: object = None,
    ) -> Tree:
        return self._language.derive(_source(data, filename, lexer))

    def parse_prefix(
        self, data: Iterable[Any], start: int = 0, *, filename: str | None = None, state: Any = None
    ) -> tuple[Tree, int]:
        source, language = _source(data, filename), self._language
        if not 0 <= start <= len(source.text):
            raise ValueError(f"start must be between 0 and {len(source.text)}, the length of the input, not {start}")
        return language.longest(source, start) or (language.derive(source, start), len(source.text))

    def recover(
        self,
        data: Iterable[Any],
        *,
        filename: str | None = None,
        state: Any = None,
        max_errors: int = 100,
        missing: Any = ...,
        lexer: object = None,
    ) -> Recovered[Tree]:
        source, language = _source(data, filename, lexer), self._language
        try:
            return Recovered(language.derive(source), [])
        except ParseError as first:
            return Recovered(None, [first, *islice(language.errors(source), max(max_errors - 1, 0))])

    def tree(self, data: Iterable[Any], **options: Any) -> Recovered[Syntax]:
        """This reads the grammar with ordered choice, and so does `complete`."""
        return self._ordered.tree(data, **options)

    def complete(self, text: str, offset: int | None = None, **options: Any) -> Completions:
        return self._ordered.complete(text, offset, **options)

    def __reduce__(self) -> tuple[Any, ...]:
        return ExactParser, (self.grammar,)


def _source(data: object, filename: str | None, lexer: object = None) -> Source:
    if lexer is not None:
        raise TypeError("a parser from a grammar reads text itself, and takes no lexer")
    if not isinstance(data, str):
        advice = 'decode it, as "latin-1" if the grammar counts octets' if isinstance(data, bytes) else "pass a str"
        raise TypeError(f"a parser from a grammar reads text, not {type(data).__name__!r}: {advice}")
    return Source(data, filename)
