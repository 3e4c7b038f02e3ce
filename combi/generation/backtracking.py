"""How a derivation runs, and what it does after a conflict.

The steps for a node are a coroutine that yields each child and is sent the child's value, so that a deep grammar needs
no deep stack. A conflict goes back to the innermost node that holds its cause, which is derived again (backjumping:
Gaschnig, 1979). When that node is out of tries, the nearest choice or repetition does without it.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from typing import Any, NamedTuple

from combi.analysis.lengths import ITEM
from combi.generation.choices import Choices
from combi.generation.constraints import Conflict
from combi.generation.output import Output
from combi.generation.prepared import PreparedGrammar
from combi.generation.targets import Part, Target
from combi.grammar import nodes
from combi.grammar.nodes import Context, Data, Node

Steps = Generator[Node, Any, Any]

# How often a node is derived: if its spelling breaks a constraint; if its children clash; and if it refuses them.
FEW_TRIES, TRIES, MANY_TRIES = 3, 8, 150
_PIECE_BUDGET = 16  # the largest budget for a piece that is derived on its own: a gap, a token or a new try
_MOST_STEPS, _DEEPEST = 20_000, 1000  # beyond what the shortest sentence needs


class OutOfSteps(Exception):
    """A derivation has gone on for too long, and the next one may be luckier. It holds the name of the open rule."""


class Refusal(NamedTuple):
    """A node would not take `text`. The cause may be that its function raised, or a refusal after its `bind`."""

    node: Node
    text: Data
    cause: Exception | Refusal | None = None
    function: Callable[..., Any] | None = None


class Backtracker(ABC):
    """One try at a sentence. With `tolerant`, an exception from an action is no reason to avoid a sentence."""

    def __init__(self, grammar: PreparedGrammar, choices: Choices, *, tolerant: bool = False) -> None:
        self.grammar = grammar
        self.measures = grammar.measures
        self.tolerant = tolerant
        self.clock = 0  # counts the nodes that have been entered
        self.tries = 0  # how often the node that is being entered has been tried before
        self.has_backtracked = False
        self.passed: set[Node] = set()
        self.refusals: dict[Node, Refusal] = {}  # the first of each node
        # `restore` puts back the rest.
        self.output = Output(grammar.vocabulary.empty, Context(grammar.state, {}), grammar.vocabulary.empty)
        self.choices = choices
        self.skip: nodes.Repeat | None = None
        self.rule: str | None = None
        self.targets: list[Target] = []  # those of the node that is about to be entered
        self.gap_targets: list[Target] = []  # those that are inside a skip
        self.taken: list[Part] = []
        self.is_refused = False  # whether an open node has refused an earlier try

    @abstractmethod
    def derive(self, node: Node) -> Steps:
        """The steps that write input for `node`."""

    def run(self, root: Node, targets: list[Target]) -> Data:
        """A sentence of `root`. Raises `Conflict`, `OutOfSteps` or `Irrevocable` if this try comes to nothing."""
        least_items, least_nodes = divmod(self.measures[root].cost, ITEM)
        limit = _MOST_STEPS + 20 * least_items + 2 * least_nodes
        choices, plainness = self.choices, self.choices.plainness
        self.targets = targets
        stack = [self.retrying(Sentence(root))]
        value: Any = None
        conflict: Conflict | None = None
        try:
            while stack:
                try:
                    node = stack[-1].throw(conflict) if conflict else stack[-1].send(value)
                except StopIteration as finished:
                    value, conflict = finished.value, None
                    stack.pop()
                except Conflict as raised:
                    conflict = raised.with_traceback(None)
                    stack.pop()
                else:
                    if self.clock > limit or len(stack) > _DEEPEST + least_nodes:
                        raise OutOfSteps(self.rule)
                    stack.append(self.retrying(node))
                    value = conflict = None
        finally:
            choices.plainness = plainness
        if conflict:
            raise conflict
        return self.output.data

    def retrying(self, node: Node) -> Steps:
        start, saved, targets = self.clock + 1, self.save(), self.targets
        plainness, is_refused = self.choices.plainness, self.is_refused
        tries, most_tries, holds_cause = 0, 0, False
        while True:
            self.clock, self.tries = self.clock + 1, tries
            try:
                value = yield from self.derive(node)
            except Conflict as conflict:
                holds_cause |= conflict.since >= start
                tries, most_tries = tries + 1, max(most_tries, conflict.tries or holds_cause * TRIES)
                if tries >= most_tries:
                    raise Conflict(-1 if holds_cause else conflict.since) from None
            else:
                self.choices.plainness, self.is_refused = plainness, is_refused
                return value
            self.restore(saved)
            if most_tries == MANY_TRIES:
                # Nothing says what would pass, so each try has its own odds, as in swarm testing (Groce et al., 2012).
                self.choices.plainness, self.is_refused = self.choices.random.random(), True
            else:
                self.choices.plainness /= 2**tries
            if tries >= FEW_TRIES and not isinstance(node, nodes.Terminal):
                # The first target may pass once there is something beside it, or may be just what is refused.
                keeps_first = tries % 2 or tries < most_tries // TRIES
                self.targets = targets[:keeps_first] + self.draw_targets(node)

    def draw_targets(self, node: Node, budget: float | None = _PIECE_BUDGET) -> list[Target]:
        if not self.choices.varies():
            return []
        node = node.item if isinstance(node, Sentence) else node
        return self.grammar.routes_for(node).draw(node, self.choices.random, budget)

    def save(self) -> tuple[Any, ...]:
        choices = self.choices
        registers = self.output, self.skip, self.rule, self.targets, self.gap_targets, self.is_refused
        return choices, choices.plainness, choices.mark(), len(self.taken), registers

    def restore(self, saved: tuple[Any, ...]) -> None:
        self.choices, plainness, mark, taken, registers = saved
        self.choices.undo(mark)
        self.has_backtracked = True
        self.choices.plainness = plainness
        self.output, self.skip, self.rule, self.targets, self.gap_targets, self.is_refused = registers
        del self.taken[taken:]

    def refuse(self, refusal: Refusal, since: int, tries: int = MANY_TRIES) -> Conflict:
        known = self.refusals.get(refusal.node)
        if known is None or (refusal.cause and not known.cause):
            self.refusals[refusal.node] = refusal
        return Conflict(since, tries)


@nodes.node_type
class Sentence(nodes.Wrapper):
    """`item`, and then the end of the input."""

    item: Node
