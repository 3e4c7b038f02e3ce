"""The words and marks of a grammar: keywords, separators, and brackets such as `(` and `)` or `do` and `end`."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from combi.analysis.characters import BRACKETS
from combi.analysis.terminals import fixed_text, is_token
from combi.grammar import nodes
from combi.grammar.graph import children, postorder, unwrapped
from combi.grammar.nodes import Node
from combi.words import is_word

_DEEPEST, _LONGEST = 8, 100  # how much of a phrase is read


class Bracket(NamedTuple):
    """What belongs to an opener: `if` has the closer `end`, the required `then`, and the optional `else` as well."""

    closers: frozenset[str]
    required: frozenset[str] = frozenset()
    inside: frozenset[str] = frozenset()


class _Part(NamedTuple):
    text: str | None  # None for a part that can nest
    required: bool


class Vocabulary:
    def __init__(self, root: Node) -> None:
        # What is skipped or only looked at is no part of a phrase, and a token is one word however it is built.
        self.phrases = postorder([root], _phrase_parts)
        self.tokens = [node for node in self.phrases if is_token(node)]
        self.texts = {text for token in self.tokens if (text := token_text(token))}
        self.keywords = {text for text in self.texts if is_name(text)}
        skips = (node.skip for node in reversed(self.phrases) if isinstance(node, nodes.Spaced) and node.skip)
        self.skips = list(dict.fromkeys(skips))  # the outermost first

    @cached_property
    def spaced_tokens(self) -> list[Node]:
        """The tokens that the outermost skip stands between, which leaves out such things as a first line with `#!`."""
        spaced = [node for node in self.phrases if getattr(node, "skip", None) in self.skips[:1]]
        return [node for node in postorder(spaced, _phrase_parts) if is_token(node)] or self.tokens

    @cached_property
    def separators(self) -> set[str]:
        """The marks that stand between the rounds of a repetition, or after each."""
        edges: list[Node] = []
        for node in self.phrases:
            if isinstance(node, nodes.Repeat) and isinstance(item := unwrapped(node.item), nodes.Sequence):
                edges += item.items[:1] if node.first else item.items[:1] + item.items[-1:]
        marks = (option for edge in map(unwrapped, edges) for option in getattr(edge, "options", [edge]))
        return {text for mark in marks if (text := token_text(unwrapped(mark))) and not is_word(text)} - self.paired

    @cached_property
    def closers(self) -> set[str]:
        return {closer for bracket in self.brackets.values() for closer in bracket.closers}

    @cached_property
    def paired(self) -> set[str]:
        return self.closers.union(self.brackets)

    @cached_property
    def brackets(self) -> dict[str, Bracket]:
        """By their openers. A keyword is one if, wherever it starts a phrase, something nests and a keyword follows."""
        branching = (node for node in self.phrases if not (node.inner or isinstance(node, nodes.Sequence)))
        starts = dict.fromkeys([self.phrases[-1], *(child for node in branching for child in _phrase_parts(node))])
        phrases = [_flattened(start, True, _DEEPEST) for start in starts]
        closed = [(phrase, _closer_in(phrase)) for phrase in phrases]
        unpaired = {words[0][1] for phrase, closer in closed if closer is None and (words := _words(phrase))}
        found: dict[str, Bracket] = {}

        def add(opener: str, closer: str, between: list[_Part]) -> None:
            closers, required, inside = found.get(opener, Bracket(frozenset()))
            words = [(part.text, part.required) for part in between if part.text and is_name(part.text)]
            required |= {text for text, is_required in words if is_required and is_name(opener)}
            found[opener] = Bracket(closers | {closer}, required, inside | {text for text, _ in words})

        for phrase, closer in closed:
            texts = [part.text for part in phrase]
            for at, text in enumerate(texts):
                if text and BRACKETS.get(text) in self.texts:
                    end = texts.index(BRACKETS[text], at) if BRACKETS[text] in texts[at:] else at
                    add(text, BRACKETS[text], phrase[at + 1 : end])
            for at, word in _words(phrase[:closer]) if closer else ():
                if word not in unpaired and _Part(None, True) in phrase[at:closer] and word != texts[closer or 0]:
                    add(word, texts[closer or 0] or "", phrase[at + 1 : closer])
                    break
        return found


def is_name(text: str) -> bool:
    return len(text) > 1 and is_word(text) and not text[0].isdecimal()


def token_text(token: Node) -> str | None:
    """The text of a terminal, or of a tight parser that is a terminal and some lookahead."""
    core = unwrapped(token)
    if isinstance(core, nodes.Sequence) and is_token(token):
        reading = [item for item in core.items if not isinstance(item, nodes.Look | nodes.Succeed)]
        core = unwrapped(reading[0]) if len(reading) == 1 else core
    return fixed_text(core)


def _phrase_parts(node: Node) -> list[Node]:
    if is_token(node) or isinstance(node, nodes.Look):
        return []
    return [node.item] if isinstance(node, nodes.Wrapper) else children(node)


def _flattened(node: Node, required: bool, depth: int) -> list[_Part]:
    """The fixed texts of a phrase in order, down to where it nests: in another rule, or in a list of alternatives."""
    node = unwrapped(node, changes_skipping=False)
    if is_token(node):
        return [_Part(text, required)] if (text := token_text(node)) else []
    inner = _phrase_parts(node)
    if isinstance(node, nodes.Reference) and node.body and isinstance(unwrapped(node.body), nodes.Sequence):
        # Such a rule may hold the closer of the phrase, as the body of a function does.
        parts = _flattened(node.body, required, depth // 2) if depth and required else []
        return [part for part in parts if part.required] or [_Part(None, True)]
    is_list = isinstance(node, nodes.Repeat) and isinstance(unwrapped(node.item), nodes.Choice)
    if inner and (not depth or is_list or isinstance(node, nodes.Reference | nodes.Fold)):
        return [_Part(None, True)]
    parts = []
    for child in inner:
        if len(parts) < _LONGEST:
            parts += _flattened(child, required and isinstance(node, nodes.Sequence | nodes.Spaced), depth - 1)
    return parts


def _words(phrase: list[_Part]) -> list[tuple[int, str]]:
    return [(at, text) for at, (text, required) in enumerate(phrase) if required and text and is_name(text)]


def _closer_in(phrase: list[_Part]) -> int | None:
    words = _words(phrase)
    return words[-1][0] if words and _Part(None, True) in phrase[words[0][0] : words[-1][0]] else None
