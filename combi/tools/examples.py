"""Finds a short input that goes through a given part of a grammar, for a finding to show."""

from __future__ import annotations

from contextlib import suppress
from itertools import pairwise

from combi.errors import GrammarError
from combi.generation import Generator
from combi.generation.diagnostics import as_words
from combi.grammar import nodes
from combi.grammar.graph import changed, map_children
from combi.grammar.nodes import Node

_LONGEST = 100


def input_through(path: list[Node]) -> str | None:
    """The input, quoted, for a path from a part up to the top of its grammar. Choice is taken as unordered."""
    narrowed = path[0]
    for child, parent in pairwise(path):
        narrowed = _narrow(parent, child, narrowed)
    with suppress(GrammarError):
        sentence = Generator(narrowed, separator=" ", ordered=False, quick=True).samples[0]
        if isinstance(sentence, list):
            sentence = as_words(sentence)
        return repr(sentence) if len(sentence) <= _LONGEST else None
    return None


def _narrow(parent: Node, child: Node, narrowed: Node) -> Node:
    """`parent`, made to go through `narrowed` in place of `child`. Values change, so its action is left out."""
    match parent:
        case nodes.Sequence(items):
            index = items.index(child)
            return nodes.Sequence((*items[:index], narrowed, *items[index + 1 :]))
        case nodes.Repeat(item, least, _, first):
            before = [first] if first and child is not first else []
            return nodes.Sequence((*before, narrowed, nodes.Repeat(item, max(0, least - 1 - len(before)))))
        case nodes.Fold(first) if child is not first:
            return nodes.Sequence((first, narrowed))
        case nodes.Spaced(item) if child is item:
            return changed(parent, item=narrowed)
        case nodes.Bind():
            return map_children(parent, lambda _: narrowed)
    return narrowed
