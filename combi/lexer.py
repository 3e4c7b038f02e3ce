"""`Lexer`: turns text into tokens, with parsers for the kinds of token."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from funcparserlib.lexer import TokenSpec

from combi.analysis.characters import GUESSED_STRING
from combi.analysis.firsts import of_codes
from combi.engine.compiler.ir import Target
from combi.engine.compiler.runtime import Halt
from combi.engine.lexed import Lexed
from combi.engine.machine import MAX_DEPTH, Machine
from combi.engine.matching import Matcher
from combi.engine.running import NO_CONTEXT, Runner, target_of
from combi.errors import GrammarError, ParseError, Source
from combi.grammar import nodes
from combi.grammar.nodes import Node
from combi.parser import Parser, ParserLike, choice_of, node_of
from combi.tokenizing import SKIPPED, End, Kind, Match, Splitter, unexpected_character
from combi.tokens import Tokens

_LINE_END = nodes.Pattern(re.compile(r"[\r\n]+"))

_BROKEN_TOKEN = re.compile(GUESSED_STRING)
_MOST_ERRORS = 100


class Lexer(Splitter):
    """Splits text into tokens. At each place the longest match wins, and of those the kind that is listed first.

    `kinds` maps names to parsers, or is a list of funcparserlib `TokenSpec`s. What `skip` matches is passed over
    before each token; with no `skip`, so is white space that no kind matches. A token whose text is in `keywords` has
    the kind "keyword". `indentation` adds NEWLINE, INDENT and DEDENT tokens as Python does.

    >>> from combi import or_, regex
    >>> Lexer({"name": regex("[a-z]+"), "op": or_("<", "<=")}, keywords=["if"]).tokenize("if a < b")
    [Token('keyword', 'if'), Token('name', 'a'), Token('op', '<'), Token('name', 'b')]
    """

    def __init__(
        self,
        kinds: Mapping[str, Any] | Iterable[TokenSpec],  # mypy takes a dict of parsers and strings to hold objects
        *,
        skip: Iterable[ParserLike[object]] | Parser[object] | None = None,
        keywords: Iterable[str] = (),
        indentation: bool = False,
    ) -> None:
        if isinstance(kinds, Mapping):
            self._kinds = [(kind, node_of(parser)) for kind, parser in kinds.items()]
        else:
            self._kinds = [_from_spec(spec) for spec in kinds]
        if not all(kind and isinstance(kind, str) for kind, _ in self._kinds):
            raise GrammarError("each kind of token needs a name, as in Lexer({'int': regex('[0-9]+')})")
        if isinstance(keywords, str):
            raise TypeError(f"keywords must be a list of words: write keywords={keywords.split()!r}")
        skipped = [node_of(parser) for parser in ([skip] if isinstance(skip, Parser | str) else skip or ())]
        self._skips_first = skip is not None
        self._skip: Node | None = nodes.Whitespace() if skip is None else choice_of(skipped) if skipped else None
        self._keywords = frozenset(keywords)
        self._indentation = indentation

    def tokenize(self, source: str, filename: str | None = None) -> Tokens:
        """The tokens of `source`, or a `ParseError`.

        >>> from combi import regex
        >>> [(token.value, token.offset, token.start) for token in Lexer({"int": regex("[0-9]+")}).tokenize("1\\n 23")]
        [('1', 0, (1, 1)), ('23', 3, (2, 2))]
        """
        return self._tokens(source, filename)

    def _tokenize_all(self, source: str, filename: str | None = None) -> Lexed:
        """As `tokenize`, but it goes on past each error."""
        errors: list[ParseError] = []
        unread: list[tuple[int, int]] = []

        def pass_over(make_error: Callable[[], ParseError], start: int) -> int:
            if (unread and unread[-1][1] == start) or len(errors) >= _MOST_ERRORS:
                unread.append((unread.pop()[0] if unread and unread[-1][1] == start else start, start + 1))
                return start + 1
            errors.append(error := make_error())
            broken = _BROKEN_TOKEN.match(source, start) if self._may_start_a_token(source[start]) else None
            is_unclosed = error.incomplete and broken is None and source[start] != "'"  # such as a comment
            unread.append(
                (start, len(source) if is_unclosed else max(error.offset, broken.end() if broken else start + 1))
            )
            return unread[-1][1]

        tokens = self._tokens(source, filename, pass_over, errors.append)
        return Lexed(tokens, errors, unread, self._skip)

    def _may_start_a_token(self, char: str) -> bool:
        kinds = (kind for tier in self._kinds_for(Source(char)) for kind in tier)
        return any(name != SKIPPED and firsts.overlaps(of_codes([ord(char)])) for name, firsts, _ in kinds)

    @cached_property
    def _tiers(self) -> list[list[_Kind]]:
        """The kinds in groups. One group is tried only if nothing in those before it matches."""
        skips = [skip for skip in (self._skip, _LINE_END if self._indentation else None) if skip]
        skipping = [(SKIPPED, nodes.Repeat(choice_of(skips)))] if skips else []
        words = [nodes.Literal(word, whole_word=True) for word in sorted(sorted(self._keywords), key=len)[::-1]]
        keywords = [("keyword", choice_of(words))] if words else []
        if self._skips_first:
            order: list[list[tuple[str, Any]]] = [skipping, self._kinds, keywords]
        else:  # one character at a time, in case a kind matches the next
            order = [self._kinds, keywords, [(SKIPPED, nodes.Some(str.isspace))]]
        return [
            [_Kind(name, Runner(nodes.Text(nodes.Named(node, name or "skip")))) for name, node in tier]
            for tier in order
        ]

    def _kinds_for(self, source: Source) -> list[list[Kind]]:
        target = target_of(source.text)
        return [
            [(name, runner.compiled(target).firsts, _matcher(runner, source, target)) for name, runner in tier]
            for tier in self._tiers
        ]

    @cached_property
    def _any_kind(self) -> Runner:
        return Runner(nodes.Choice(tuple(node for _, node in self._kinds)))

    def _unexpected(self, source: Source, position: int) -> ParseError:
        machine = Machine(source.text, NO_CONTEXT)
        error = unexpected_character(machine, self._kinds, source, position)
        explained = self._any_kind.explain(machine, source.filename)
        if error:
            error.incomplete = explained.incomplete
        return error or explained

    def __getstate__(self) -> dict[str, Any]:
        # A `Parser` knows how to pickle its graph; what has been compiled is left behind.
        graph = nodes.Sequence((*(node for _, node in self._kinds), self._skip or nodes.End()))
        kept = {name: value for name, value in vars(self).items() if name not in ("_tiers", "_any_kind")}
        return {"_graph": Parser(graph), **kept}


class _Kind(NamedTuple):
    name: str
    runner: Runner


def _matcher(runner: Runner, source: Source, target: Target) -> Match:
    if regex := runner.compiled(target).regex:
        return regex.match
    matcher = Matcher(runner, source.text, target)

    def match(text: str, position: int) -> End | None:
        try:
            matched = matcher.match(position)
        except Halt:
            matched = runner.interpret(text, position, False, source.filename, NO_CONTEXT, MAX_DEPTH)
        return matched and End(matched[1])

    return match


def _from_spec(spec: TokenSpec) -> tuple[str, Node]:
    match spec:
        case object(type=kind, pattern=pattern, flags=flags):
            return kind, nodes.Pattern(re.compile(pattern, flags))
    raise TypeError(f"a Lexer takes a dict of parsers or a list of funcparserlib TokenSpecs, not one with {spec!r:.60}")
