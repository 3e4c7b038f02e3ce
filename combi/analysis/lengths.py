"""The least input that each node needs, which lets a derivation end and shrink, and recovery close what is open."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from math import inf
from typing import NamedTuple
from weakref import WeakKeyDictionary

from combi.analysis.fixpoint import solve
from combi.grammar import nodes
from combi.grammar.graph import body_of, children, postorder
from combi.grammar.nodes import Node

# A cost counts items, and then nodes to break ties: so the cheapest way through a cycle always leads out of it.
ITEM = 1 << 16
_MOST = 1 << 60


class Measure(NamedTuple):
    cost: float  # infinite if the node has no sentence
    is_recursive: bool  # whether it may hold a rule that holds itself, as any `bind` may


class Options(NamedTuple):
    """The numbers of the alternatives of a choice that have a sentence, cheapest first."""

    every: list[int]
    finite: list[int]  # the cheapest, and those that are not recursive: to take only these is sure to end


_UNKNOWN = Measure(inf, True)
# The extensions of a rule may be none, or recursive. This guess keeps them from counting as its shortest way.
_EXTENSIONS = Measure(16 * ITEM, True)


class Measures:
    """`length` gives the least length of a node that is not derived from its children, and None for any other."""

    def __init__(self, length: Callable[[Node], float | None]) -> None:
        self.length = length
        self.known: WeakKeyDictionary[Node, Measure] = WeakKeyDictionary()  # `bind` makes new nodes without end
        self.options: WeakKeyDictionary[Node, Options] = WeakKeyDictionary()

    def __getitem__(self, node: Node) -> Measure:
        try:
            return self.known[node]
        except KeyError:
            self.add(node)
            return self.known[node]

    def add(self, root: Node) -> None:
        order = postorder([root], lambda node: [child for child in children(node) if child not in self.known])
        lengths = {node: self.length(node) for node in order}

        def measure(node: Node, found: Mapping[Node, Measure]) -> Measure:
            if (length := lengths[node]) is not None:
                return Measure(length * ITEM + 1, False)
            if isinstance(node, nodes.Bind) and isinstance(node.item, nodes.ReadContext):
                return _EXTENSIONS
            parts = {child: found.get(child) or self.known[child] for child in children(node)}
            cost = _cost(node, lambda child: parts[child].cost)
            is_recursive = isinstance(node, nodes.Bind) or any(part.is_recursive for part in parts.values())
            return Measure(cost if cost == inf else min(cost + 1, _MOST), is_recursive)

        self.known.update(solve(order, children, measure, _UNKNOWN))

    def options_of(self, choice: nodes.Choice) -> Options:
        if choice not in self.options:
            measures = [self[option] for option in choice.options]
            possible = (index for index, measure in enumerate(measures) if measure.cost < inf)
            every = sorted(possible, key=lambda index: measures[index].cost)
            finite = every[:1] + [index for index in every[1:] if not measures[index].is_recursive]
            self.options[choice] = Options(every, finite)
        return self.options[choice]


def _cost(node: Node, cost: Callable[[Node], float]) -> float:
    match node:
        case nodes.Sequence(items):
            return sum(map(cost, items))
        case nodes.Choice(options):
            return min(map(cost, options), default=inf)
        case nodes.Repeat(item, least, _, first):
            return (cost(first or item) if least else 0) + (cost(item) * min(least - 1, _MOST) if least > 1 else 0)
        case nodes.Fold(first):
            return cost(first)
        case nodes.Reference():
            return cost(body_of(node))
        case nodes.Look(_, True):
            return 0
        case nodes.Bind(item):
            return cost(item) + ITEM  # a guess: what follows is not known yet
        case nodes.Wrapper(item=inner) | Node(inner=Node() as inner):
            return cost(inner)
    return inf if isinstance(node, nodes.Fail) else 0
