"""The choosing: which parts of a grammar a sentence aims at, and the way that it takes to each.

A part is an alternative, an operator, a round of a repetition, or what a `bind` returns. To aim at one by its shortest
way, and to end all else in the shortest way, is Purdom's algorithm (1972). Targets that lie inside each other give the
combinations of parts that k-path coverage asks for (Havrikov and Zeller, 2019).
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache
from heapq import heappop, heappush
from itertools import count
from math import inf
from random import Random
from typing import NamedTuple

from combi.analysis.lengths import ITEM, Measures
from combi.analysis.nullability import required
from combi.generation.choices import run_goes_on
from combi.grammar import nodes
from combi.grammar.graph import postorder
from combi.grammar.nodes import Node

Part = tuple[Node, Node]  # a node, and the child that it may take; for a `bind`, itself
Edges = Mapping[Node, Mapping[Node, float]]

_SMALL_GRAMMAR, _LARGE_GRAMMAR = 32, 512  # the bounds on the largest budget of a sentence, in items


class Target(NamedTuple):
    node: Node
    child: Node
    way: Mapping[Node, Node]  # for each node that can reach `node`, its child on a shortest way there
    inner: list[Target]  # those to reach inside `child`
    extra_rounds: int = 0  # if `child` can repeat

    def is_within(self, node: Node) -> bool:
        return node is self.node or node in self.way


Share = tuple[Node, list[Target]]  # a child, and the targets to reach inside it


class Routes:
    """The ways through a grammar. The length of a way is the input that it needs, beyond the least that any needs."""

    def __init__(self, root: Node, measures: Measures, children: Callable[[Node], list[Node]]) -> None:
        self.measures = measures
        self.down: dict[Node, dict[Node, float]] = {}
        self.up: dict[Node, dict[Node, float]] = {root: {}}
        for node in postorder([root], children):
            costs = {child: _detour(node, child, measures) for child in children(node)}
            self.down[node] = {child: cost for child, cost in costs.items() if cost < inf}
            for child, cost in self.down[node].items():
                self.up.setdefault(child, {})[node] = cost
        self.ways_to = cache(lambda node: _shortest_ways(node, self.up)[1])
        self.ways_from = cache(lambda node: _shortest_ways(node, self.down))
        self.parts_in = cache(self.find_parts)
        self.recursive_parts_in = cache(
            lambda origin: [(cost, part) for cost, part in self.parts_in(origin) if measures[part[1]].is_recursive]
        )

    def find_parts(self, origin: Node) -> list[tuple[float, Part]]:
        """Each part that can be reached from `origin`, with the items that this takes: one at least."""
        found: list[tuple[float, Part]] = []
        for node, distance in self.ways_from(origin)[0].items():
            costs: dict[Node, float] = {node: 0.0} if isinstance(node, nodes.Bind) else self.down[node]
            parts = [child for child in costs if child is node or _is_part(node, child)]
            found += [(max(1, (distance + costs[child]) // ITEM), (node, child)) for child in parts]
        return found

    def target(self, part: Part) -> Target:
        return Target(*part, self.ways_to(part[0]), [])

    def leading_to(self, node: Node, origin: Node) -> list[Target]:
        """The target that takes a derivation of `origin` through `node`, if it needs one."""
        _, parents = self.ways_from(origin)
        while parent := parents.get(node):
            if _is_part(parent, node) or node not in required(parent):
                return [self.target((parent, node))]
            node = parent
        return []

    def draw(self, origin: Node, random: Random, most: float | None = None) -> list[Target]:
        """Parts at random, until a budget of up to `most` is spent. Each order of magnitude of it is as likely."""
        if most is None:
            most = min(max(_SMALL_GRAMMAR, sum(cost for cost, _ in self.parts_in(origin)) / 8), _LARGE_GRAMMAR)
        budget = (most + 1) ** random.random() - 1
        outermost: list[Target] = []
        place, siblings = origin, outermost
        while budget >= 0.5 and (parts := self.parts_in(place)):
            cost, (node, child) = random.choice(random.choice([parts, self.recursive_parts_in(place) or parts]))
            extra_rounds = 0
            while isinstance(node, nodes.Repeat | nodes.Fold) and random.random() < run_goes_on(extra_rounds):
                extra_rounds += 1
            siblings.append(self.target((node, child))._replace(extra_rounds=extra_rounds))
            budget -= cost + extra_rounds * (self.measures[child].cost // ITEM)
            nests = child is not node and random.random() < 0.5 and self.recursive_parts_in(child)
            place, siblings = (child, siblings[-1].inner) if nests else (origin, outermost)
        return outermost


def share_out(node: Node, targets: list[Target], random: Random) -> list[Share]:
    """The children that `node` is to derive, in order, and the targets of each.

    The first target takes its shortest way, so a derivation ends. Each other one, by the toss of a coin, gets an
    optional child to itself, or joins a child that is there already. If it can do neither, it is dropped.
    """
    targets = [target for target in targets if target.is_within(node)]
    children, most = _children_to_derive(node, bool(targets))
    shares: list[Share] = [(child, []) for child in children]
    for number, target in enumerate(targets):
        is_here = target.node is node
        way = target.child if is_here else target.way[node]
        if number:
            hosts = [share for share in shares if target.is_within(share[0])]
            roomy = [share for share in hosts if not share[1] or target.is_within(share[1][0].child)]
            way = node.item if isinstance(node, nodes.Repeat) and target.is_within(node.item) else way
        else:
            hosts = roomy = [share for share in shares if share[0] is way and not is_here]
        if len(shares) < most and _is_part(node, way) and (not roomy or (number and random.random() < 0.5)):
            shares.append((way, [*target.inner] if is_here else [target]))
            shares += [(way, []) for _ in range(is_here and int(min(target.extra_rounds, most - len(shares))))]
        elif hosts:
            random.choice(roomy or hosts)[1].append(target)
    return shares


def _children_to_derive(node: Node, has_targets: bool) -> tuple[list[Node], float]:
    """Those that it needs, and how many it can have in all."""
    match node:
        case nodes.Repeat(item, least, most, first):
            least = max(least, bool(first and has_targets))
            return [first or item, *[item] * (least - 1)][:least], inf if most is None else most
        case nodes.Fold(first, _, once):
            return [first], 2 if once else inf
        case nodes.Sequence(items):
            return list(items), 0
    return [], 1


def _is_part(node: Node, child: Node) -> bool:
    if isinstance(node, nodes.Repeat | nodes.Fold):
        return child is not node.first
    return isinstance(node, nodes.Choice)


def _detour(node: Node, child: Node, measures: Measures) -> float:
    """What it adds to the least input of `node` to derive `child`. It is never 0, so no shortest way has a loop."""
    cost = measures[child].cost
    match node:
        case _ if cost == inf or measures[node].cost == inf:
            return inf
        case nodes.Choice():
            return 2 + cost - measures[node].cost
        case nodes.Repeat(_, _, most, first) if most is not None and most <= (first is not None and child is not first):
            return inf
        case nodes.Repeat(_, 0, _, first) if first and child is not first:
            return 1 + cost + measures[first].cost
    return 1 if child in required(node) else 1 + cost


def _shortest_ways(origin: Node, edges: Edges) -> tuple[dict[Node, float], dict[Node, Node]]:
    """Each node's distance from `origin`, and the node before it on the way, by Dijkstra's algorithm."""
    distances: dict[Node, float] = {origin: 0}
    before: dict[Node, Node] = {}
    order = count()
    queue = [(0.0, next(order), origin)]
    while queue:
        distance, _, node = heappop(queue)
        for other, length in edges.get(node, {}).items() if distance == distances[node] else ():
            if distance + length < distances.get(other, inf):
                distances[other], before[other] = distance + length, node
                heappush(queue, (distance + length, next(order), other))
    return distances, before
