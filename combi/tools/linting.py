"""Finds the mistakes in a grammar that need no input to show."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from combi.analysis.inputs import empty_input
from combi.analysis.nullability import can_be_empty, can_end, may_consume, nodes_where, required
from combi.analysis.regexes import final_run
from combi.analysis.suggestions import did_you_mean
from combi.earley.context_free import suits_ordered_choice
from combi.generation.rules import nearest_parents
from combi.grammar import nodes
from combi.grammar.graph import children, on_cycles, postorder
from combi.grammar.nodes import Node
from combi.parser import ParserLike, node_of
from combi.tools.examples import input_through
from combi.tools.prefixes import Prover, Rival, Rivals
from combi.tools.shapes import Shape, shapes_of
from combi.tools.skipping import starved
from combi.wirth import tree
from combi.wirth.from_parser import UNNAMED
from combi.wirth.reader import described_only, undefined_uses
from combi.wirth.to_parser import WirthParser, as_top, rule_parsers
from combi.wirth.translation import sketch

_FOLLOWERS, _DEEPEST_TAIL = 32, 32
_MOST_EXAMPLES = _MOST_SUGGESTIONS = 12  # each takes a pass over the whole grammar


class Finding(NamedTuple):
    """A mistake in the rule named `rule`. A parser outside every named rule is called `start`.

    >>> print(Finding("term", "no rule uses it"))
    term: no rule uses it
    """

    rule: str
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


def lint(parser: ParserLike[object]) -> list[Finding]:
    """The mistakes in a grammar, from its top down.

    They are: undefined and unreachable rules, a rule that can never end, a repetition of something that can be empty,
    an alternative that an earlier one shadows, and a repetition or a skip that eats what must follow it.

    >>> from combi import or_
    >>> print(*lint(or_("<", "<=").named("relation")))
    relation: the alternative "<=" is shadowed by the earlier "<", which matches first, as on '<='
    """
    if isinstance(parser, WirthParser):
        return lint_grammar(parser.grammar)
    return list(dict.fromkeys(_Linter([node_of(parser)]).findings(undefined=True)))


def lint_grammar(grammar: tree.Grammar) -> list[Finding]:
    unreached = [name for name in grammar.rules if name not in grammar.reachable]
    found = [Finding(name, f"the rule is unreachable from {grammar.start!r}") for name in unreached]
    described = described_only(grammar)
    found += [Finding(name, "the rule is not defined: it holds only prose or a comment") for name in described]
    advice: dict[str, list[str]] = {}
    for production, use in undefined_uses(grammar):
        if isinstance(use, tree.Prose):
            message = f"the prose {use.name} is not defined"
            found += [] if production.name in described else [Finding(production.name, message)]
            continue
        if use.name not in advice:
            advice[use.name] = did_you_mean(use.name, grammar.rules) if len(advice) < _MOST_SUGGESTIONS else []
        found.append(Finding(production.name, ": ".join([f"the rule {use.name!r} is not defined", *advice[use.name]])))
    # Such a rule stands for something, so it would be wrong to report that it can be empty.
    defined = grammar.with_productions(
        replace(each, expression=tree.Name("")) if each.name in described else each for each in grammar.productions
    )
    parsers = rule_parsers(defined)
    skips = grammar.start not in grammar.tight or grammar.notation == "wirth"
    tops = [as_top(defined, parsers, name) if skips else parsers[name] for name in (grammar.start, *unreached)]
    linter = _Linter([node_of(top) for top in tops])
    found += linter.findings(undefined=False, ordered=suits_ordered_choice(grammar))
    place = {name: index for index, name in enumerate(grammar.rules)}
    return sorted(dict.fromkeys(found), key=lambda finding: place[finding.rule])


class _Use(NamedTuple):
    node: Node
    spaced: bool


def _uses_inside(use: _Use) -> list[_Use]:
    node, spaced = use
    if isinstance(node, nodes.Spaced):
        return [_Use(node.item, node.skip is not None), *([_Use(node.skip.item, False)] if node.skip else [])]
    # Inside lookahead it does not matter which alternative matches, or how far.
    return [] if isinstance(node, nodes.Look) else [_Use(part, spaced) for part in children(node)]


class _Linter:
    def __init__(self, tops: list[Node]) -> None:
        self.graph = postorder(tops, children)
        # Cut at references, the graph has no cycle, and so every child does come before its parent.
        acyclic = postorder(self.graph, lambda node: [] if isinstance(node, nodes.Reference) else children(node))
        self.shapes = shapes_of(acyclic)
        self.prover = Prover(self.shapes, empty_input(nodes.Choice(tuple(tops))))
        self.empty = nodes_where(can_be_empty, self.graph)
        self.consuming = nodes_where(may_consume, self.graph)
        self.uses = postorder([_Use(top, False) for top in tops], lambda use: reversed(_uses_inside(use)))[::-1]
        self.tops = tops
        self.examples = 0
        self.parents = nearest_parents(tops)
        self.rules: dict[Node, str] = {}
        for node, parent in self.parents.items():
            own_name = node.name if isinstance(node, nodes.Named | nodes.Reference) else None
            self.rules[node] = own_name or (self.rules[parent] if parent else UNNAMED)

    def findings(self, undefined: bool, ordered: bool = True) -> Iterator[Finding]:
        """Shadowing and eating are faults only if choice is `ordered`."""
        if undefined:
            yield from self.undefined()
        yield from self.endless()
        reported: set[tuple[str, Node]] = set()
        for node, spaced in self.uses:
            rule = self.rules[node]
            match node:
                case nodes.Choice(options) | nodes.Fold(_, options) if ordered:
                    yield from (Finding(rule, message) for message in self.shadowed(node, options, spaced))
                case nodes.Repeat(item, least, most) if least != most and self.is_idle(item):
                    yield Finding(rule, f"the repetition {sketch(node)} repeats something that can be empty")
                case nodes.Sequence() if ordered:
                    for repetition, message in self.eaten(node, spaced):
                        if (rule, repetition) not in reported:
                            reported.add((rule, repetition))
                            yield Finding(rule, message)
        for parent, child, skip in starved(self.tops, self.prover):
            (item,) = children(skip)
            skipped = "white space" if isinstance(item, nodes.Whitespace) else sketch(item)
            eats = f"the skipping of {skipped} eats {sketch(child)} before it can match"
            advice = "skip less, or put it in a tight rule, after something that is not skipped"
            yield Finding(self.rules[parent], f"{eats}: {advice}")

    def is_idle(self, node: Node) -> bool:
        return node in self.empty or (node not in self.consuming and isinstance(self.shapes[node][0], nodes.Look))

    def undefined(self) -> Iterator[Finding]:
        for node in reversed(self.graph):
            if isinstance(node, nodes.Reference) and node.body is None:
                what = f"the rule {node.name!r}" if node.name else "a forward()"
                yield Finding(self.rules[node], f"{what} is not defined: call .define(parser) on it")

    def endless(self) -> Iterator[Finding]:
        """Names the rules that need themselves, and not the others that cannot end only because they use one."""
        ending = nodes_where(can_end, self.graph)
        stuck = [node for node in reversed(self.graph) if node not in ending]
        cyclic = on_cycles(stuck, lambda node: [part for part in required(node) if part not in ending])
        named = {self.rules[node] for node in cyclic if isinstance(node, nodes.Named)}
        for node in stuck:
            is_rule = isinstance(node, nodes.Named) or (isinstance(node, nodes.Reference) and not named)
            if node in cyclic and is_rule:
                yield Finding(self.rules[node], "the rule can never end: every way through it recurses")

    def shadowed(self, choice: Node, options: tuple[Node, ...], spaced: bool) -> Iterator[str]:
        # What two alternatives begin with alike matches alike, so only what comes after it is compared.
        after: defaultdict[Shape, Rivals] = defaultdict(Rivals)
        for option in options:
            shape = self.shapes[option]
            splits = [(shape[:length], shape[length:]) for length in range(len(shape) + 1)]
            for common, rest in splits if option in self.consuming else ():
                recursive = None if common or isinstance(choice, nodes.Fold) else choice
                if common in after and (winner := self.prover.winner(after[common], rest, spaced, recursive)):
                    yield (
                        f"the alternative {sketch(option)} is shadowed by the earlier {sketch(winner.node)}, "
                        f"which matches first{self.example(option, choice)}"
                    )
                    break
            for common, rest in splits:
                after[common].add(Rival(option, rest))

    def eaten(self, sequence: nodes.Sequence, spaced: bool) -> Iterator[tuple[Node, str]]:
        parts = tuple(part for item in sequence.items for part in self.shapes[item])
        for index, part in enumerate(parts[:-1]):
            repetition = self.last_repetition(part, spaced)
            if repetition and (item := self.one_round(repetition, spaced)):
                rivals, following = Rivals(), parts[index + 1 : index + 1 + _FOLLOWERS]
                rivals.add(Rival(repetition, item))
                if self.prover.winner(rivals, following, spaced):
                    kind = "option" if isinstance(repetition, nodes.Choice) else "repetition"
                    eats = f"the {kind} {sketch(repetition)} eats the {sketch(following[0])} that must follow it"
                    yield repetition, eats + self.example(sequence)

    def one_round(self, repetition: Node, spaced: bool) -> Shape | None:
        """What cannot match where `repetition` has ended. After a terminal, skipping may let anything follow."""
        match repetition:
            case nodes.Repeat(item, _, None) | nodes.Choice((item, _)) if not self.is_idle(item):
                return self.shapes[item]
            case nodes.Whitespace() if not spaced:
                return (repetition,)
            case nodes.Pattern(regex) if not spaced and (run := final_run(regex)):
                return (nodes.Some(lambda item: run.match(item if isinstance(item, str) else chr(item))),)
        return None

    def last_repetition(self, part: Node, spaced: bool) -> Node | None:
        """`part` if it is optional, or the repetition or terminal that its every match ends with, skipping alike."""
        if isinstance(part, nodes.Choice) and len(part.options) == 2 and not self.shapes[part.options[1]]:
            return part
        for _ in range(_DEEPEST_TAIL):
            match part:
                case nodes.Repeat() | nodes.Terminal():
                    return part
                case nodes.Spaced(_, skip) if (skip is not None) != spaced:
                    return None
                case nodes.Look() | nodes.Bind():
                    return None
                case nodes.Wrapper(item=inner) | nodes.Reference(body=Node() as inner) | nodes.Choice((inner,)):
                    if not self.shapes[inner]:
                        return None
                    part = self.shapes[inner][-1]
        return None

    def example(self, *inner: Node) -> str:
        self.examples += 1
        if self.examples > _MOST_EXAMPLES:
            return ""
        path = list(inner)
        while parent := self.parents[path[-1]]:
            path.append(parent)
        shown = input_through(path)
        return f", as on {shown}" if shown else ""
