"""Says which rule stands in the way of a sentence, and what to do about it."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from random import Random
from typing import NamedTuple

from combi.generation.choices import RandomChoices
from combi.generation.plan import Plan
from combi.generation.rules import enclosing_rules, name_of, needed, outermost_name
from combi.generation.vocabulary import Vocabulary
from combi.grammar import nodes
from combi.grammar.graph import children, on_cycles, postorder
from combi.grammar.nodes import Node
from combi.wirth.translation import sketch

_LAST_CHANCES = 4


class Obstacle(NamedTuple):
    rule: str | None
    reason: str
    node: Node | None = None

    def describe(self, vocabulary: Vocabulary) -> str:
        override = f'overrides={{"{self.rule or "part"}": st.sampled_from({vocabulary.example})}}'
        cure = f"combi.testing a strategy for its input: {override}"
        if self.rule is None:
            what = f"the part {sketch(self.node)}" if self.node else "the grammar"
            call = ".bind(...)" if isinstance(self.node, nodes.Bind) else ""
            return f'cannot generate {what}: {self.reason}. Name all of it, as in {call}.named("part"), and give {cure}'
        return f"cannot generate the rule {self.rule!r}: {self.reason}. Give {cure}"


def obstacles(root: Node, plan: Plan) -> Iterator[Obstacle]:
    """The parts that have no spelling, and those that are tried in vain both in their place and on their own."""
    rules, parts = enclosing_rules(root), needed(root, plan.overrides.keys())
    skip = next((node.skip for node in rules if isinstance(node, nodes.Spaced) and node.skip), None)
    for node in parts:
        if isinstance(node, nodes.Terminal) and plan.measures[node].cost == inf:
            stuck = not isinstance(node, nodes.Whitespace)
        else:
            if node in plan.failed or isinstance(node, nodes.Where | nodes.Bind):
                for seed in range(_LAST_CHANCES):
                    if node not in plan.passed:
                        plan.sample(nodes.Spaced(node, skip), RandomChoices(Random(seed)))
            stuck = node in plan.failed and node not in plan.passed
        if stuck:
            yield Obstacle(name_of(node) or rules[node] or outermost_name(node), reason_for(node, plan), node)


def reason_for(node: Node, plan: Plan) -> str:
    if name_of(node) in plan.overrides:
        return "it matches nothing that its override gives"
    if isinstance(node, nodes.Terminal) and (misfit := node.misfit(plan.vocabulary.empty)):
        return misfit
    setback = plan.failed.get(node)
    match node:
        case nodes.Apply() | nodes.Bind() if isinstance(setback, Exception):
            return f"its function raises on what was tried, as in {setback!r}"
        case nodes.Bind() if isinstance(setback, Node):
            return f"after its bind, {reason_for(setback, plan)}"
        case nodes.Where(_, _, message):
            return f"nothing that was tried passes where(..., {message!r})"
        case nodes.Bind():
            return "nothing that was tried leads its bind to a parser with a short sentence"
        case nodes.Pattern(regex) if plan.vocabulary.alphabet is not None:
            return f"nothing that was tried from the alphabet matches regex({regex.pattern!r})"
        case nodes.Pattern(regex):
            return f"nothing that was tried matches regex({regex.pattern!r}) in its place"
        case nodes.Some():
            return "no item that was tried passes its some(...), for which alphabet=... can list the items"
        case nodes.Literal(text) | nodes.TokenOf(_, str(text)):
            return f"the lexer makes no such token as {text!r}"
        case nodes.TokenOf(kind):
            return f"no token of the kind {kind!r} could be made"
        case nodes.Named():
            return "every derivation that was tried is filtered out"
    return "no input that was tried matches it"


def why_endless(root: Node, plan: Plan) -> str | None:
    """For a grammar with no sentence, a message if the fault is in its shape, so that no override is the answer."""

    def blocked(node: Node) -> list[Node]:
        return [child for child in children(node) if plan.measures[child].cost == inf]

    dead = postorder([root], blocked)
    if any(isinstance(node, nodes.Terminal) for node in dead):
        return None
    if not (cycle := on_cycles([root], blocked)):
        return "the grammar has no sentence: every way through it fails"
    names = [node.name for node in dead if node in cycle and isinstance(node, nodes.Named)]
    rule = f"the rule {names[-1]!r}" if names else "a recursive rule"
    return f"the grammar has no finite sentence: {rule} can never end. Give it an alternative that does not recurse"
