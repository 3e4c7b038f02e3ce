"""Makes the operator that matches more text win over its rivals ("maximal munch"), under ordered choice."""

from __future__ import annotations

from itertools import product
from math import prod
from typing import NamedTuple

from combi.analysis.nullability import surely_consumes
from combi.analysis.terminals import fixed_text
from combi.grammar import nodes
from combi.grammar.graph import changed, look_through, rewrapped
from combi.grammar.nodes import Choice, Look, Node, Sequence

_MOST_SPELLINGS, _DEEPEST = 256, 20  # past these, an operator is no token but a grammar of its own


class Spelling(NamedTuple):
    """One way to write an operator. `text` is None unless it is made of literals."""

    text: str | None
    node: Node  # matches this spelling alone, and yields the operator's value
    test: Node  # the same without its actions


def longest_first(rivals: list[Node]) -> list[Node]:
    """The operators, of which none matches where a spelling with more text does."""
    spelt = [spellings(rival) for rival in rivals]
    every = [spelling for each in spelt for spelling in each]

    def guarded(own: Spelling) -> Node:
        longer = tuple(other.test for other in every if _outmatches(other, own))
        return Sequence((Look(Choice(longer), negate=True), own.node), keep=1) if longer else own.node

    results = []
    for rival, each in zip(rivals, spelt, strict=True):
        options = tuple(map(guarded, each))
        unguarded = options == tuple(spelling.node for spelling in each)
        results.append(rival if unguarded else options[0] if len(options) == 1 else Choice(options))
    return results


def spellings(node: Node, depth: int = _DEEPEST) -> list[Spelling]:
    wrappers, core = look_through(node)
    # Only a wrapper that changes where it matches belongs in a test, and one that refuses needs the value.
    tight = [wrapper for wrapper in wrappers if wrapper.changes_skipping]
    refuses = any(not (wrapper.keeps_match or wrapper.commits) for wrapper in wrappers)
    found = []
    for text, inner, test in _spellings_inside(core, depth):
        whole = rewrapped(wrappers, inner)
        found.append(Spelling(text, whole, whole if refuses else rewrapped(tight, test)))
    return found


def _spellings_inside(node: Node, depth: int) -> list[Spelling]:
    match node:
        case nodes.Succeed() | Look() | nodes.ReadContext():
            return [Spelling("", node, node)]
        case Choice(options) if depth:
            found = [spelling for option in options for spelling in spellings(option, depth - 1)]
            if len(found) <= _MOST_SPELLINGS:
                return found
        case Sequence(items) if depth:
            parts = [spellings(item, depth - 1) for item in items]
            is_literal = all(spelling.text is not None for part in parts for spelling in part)
            if is_literal and prod(map(len, parts)) <= _MOST_SPELLINGS:
                return [
                    Spelling(
                        "".join(each.text or "" for each in way),
                        changed(node, items=tuple(each.node for each in way)),
                        Sequence(tuple(each.test for each in way)),
                    )
                    for way in product(*parts)
                ]
    return [Spelling(fixed_text(node), node, node)]


def _outmatches(other: Spelling, own: Spelling) -> bool:
    """Whether `other` matches more than `own` wherever both match."""
    if own.text is None:
        return False
    if other.text is None:  # any real operator beats juxtaposition
        return not own.text and surely_consumes(look_through(other.test)[1])
    pairs = [(other.text, own.text), (_letters(other.text), _letters(own.text))]
    return any(longer.startswith(shorter) and longer != shorter for longer, shorter in pairs)


def _letters(text: str) -> str:
    """What is left of an operator's text whatever is skipped between its terminals, and whatever their case."""
    return "".join(text.casefold().split())
