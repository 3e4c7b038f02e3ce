"""Finds the parts of a grammar that can never match, because what they begin with has just been skipped."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from combi.analysis.fixpoint import least_set
from combi.analysis.nullability import required
from combi.grammar import nodes
from combi.grammar.graph import children, postorder
from combi.grammar.nodes import Node
from combi.tools.prefixes import Prover

_DEEPEST_TAIL = 32


class _Place(NamedTuple):
    """A node, the skip that follows its terminals, and the skip that is sure to have run just before it."""

    node: Node
    skip: Node | None
    before: Node | None


def starved(tops: list[Node], prover: Prover) -> Iterator[tuple[Node, Node, Node]]:
    """Each parent and child such that the child never matches there, with the skip that is the cause.

    A rule may serve in several places, so a part is to blame only if it is starved wherever its parent is used.
    """

    @cache
    def inside(place: _Place) -> list[_Place]:
        return _places_inside(place, prover)

    def is_starved(place: _Place, holds: Callable[[_Place], bool]) -> bool:
        node, _, before = place
        if isinstance(node, nodes.Terminal):
            return before is not None and prover.skips(before, node)
        if isinstance(node, nodes.Choice):
            return bool(node.options) and all(map(holds, inside(place)))
        return any(map(holds, inside(place)[: len(required(node))]))

    places = postorder([_Place(top, None, None) for top in tops], lambda place: reversed(inside(place)))[::-1]
    dead = least_set(reversed(places), inside, is_starved)
    alive = {place.node for place in places if place not in dead}
    uses: dict[tuple[Node, int], list[_Place]] = {}
    for place in places:
        for index, part in enumerate(inside(place)):
            uses.setdefault((place.node, index), []).append(part)
    for (parent, _), parts in uses.items():
        child, _, before = parts[0]
        # Where a whole rule is starved everywhere, the blame goes to the part inside it.
        if before and dead.issuperset(parts) and (isinstance(child, nodes.Terminal) or child in alive):
            yield parent, child, before


def _places_inside(place: _Place, prover: Prover) -> list[_Place]:
    node, skip, before = place

    def after(part: Node) -> Node | None:
        return skip or _last_skip(part, prover)

    match node:
        case nodes.Spaced(item, None):
            return [_Place(item, None, before)]
        case nodes.Spaced(item, Node() as inner):
            (alike,) = prover.shapes[inner]
            return [_Place(item, alike, alike)]
        case nodes.Sequence(items):
            return [_Place(item, skip, after(items[at - 1]) if at else before) for at, item in enumerate(items)]
        case nodes.Repeat(item, _, most, first):
            later = after(item) if after(item) is after(first or item) else None
            return [_Place(first or item, skip, before), _Place(item, skip, later)][:most]
        case nodes.Fold(first, steps):
            return [_Place(first, skip, before), *(_Place(step, skip, skip) for step in steps)]
        case nodes.Wrapper():
            return [_Place(node.item, skip, before)]
    return [_Place(part, skip, before) for part in children(node)]


def _last_skip(node: Node, prover: Prover) -> Node | None:
    """The skip that every match of `node` ends with, where nothing is skipped around it."""
    for _ in range(_DEEPEST_TAIL):
        match node:
            case nodes.Spaced(_, Node() as skip):
                return prover.shapes[skip][0]
            case nodes.Look() | nodes.Bind():
                break
            case nodes.Wrapper(item=inner) | nodes.Reference(body=Node() as inner) | nodes.Sequence((*_, inner)):
                node = inner
    return None
