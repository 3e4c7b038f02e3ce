"""Which parts of a grammar some parses have used."""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from combi.engine.running import OBSERVER
from combi.generation.recording import Recorder
from combi.generation.rules import enclosing_rules, needed
from combi.grammar import nodes
from combi.grammar.graph import children, postorder
from combi.grammar.nodes import Context, Data, Node
from combi.parser import ParserLike, node_of
from combi.wirth.translation import sketch

Event = tuple[Node, Node]  # a node, and the child of it that has matched
Part = tuple[str, list[Event]]


class Coverage:
    """What `coverage` yields. It can be read inside the block and after it.

    >>> with coverage("a") as report:
    ...     print(report)
    100% of the grammar is covered
    """

    def __init__(self, _root: Node) -> None:
        self._parts = _parts_of(_root)
        self._watched = {event for _, events in self._parts for event in events}
        self._seen: set[Event] = set()

    @property
    def missed(self) -> list[str]:
        """What has not matched yet, in the grammar's order: a rule by its name, any other part by a description."""
        return [description for description, events in self._parts if self._seen.isdisjoint(events)]

    @property
    def ratio(self) -> float:
        """The share of the rules, alternatives and repetitions that have matched, from 0 to 1."""
        return 1 - len(self.missed) / len(self._parts) if self._parts else 1.0

    def __str__(self) -> str:
        missed = self.missed
        percent = min(99, round(100 * self.ratio)) if missed else 100
        return "\n  ".join([f"{percent}% of the grammar is covered" + ("; missed:" if missed else ""), *missed])

    def __repr__(self) -> str:
        return f"<Coverage: {self}>"


@contextmanager
def coverage(parser: ParserLike[Any]) -> Iterator[Coverage]:
    """Record which rules, alternatives and repetitions of `parser` match in the parses inside the block.

    >>> from combi import many, or_
    >>> answers = many(or_("yes", "no").named("answer"))
    >>> with coverage(answers) as report:
    ...     answers.parse("yes")
    ['yes']
    >>> report.ratio, report.missed
    (0.75, ['answer: the alternative "no"'])
    """
    report = Coverage(node_of(parser))
    outer = OBSERVER.get()
    reports = (*outer.args[0], report) if isinstance(outer, partial) and outer.func is _recorder else (report,)
    token = OBSERVER.set(partial(_recorder, reports))
    try:
        yield report
    finally:
        OBSERVER.reset(token)


def _recorder(reports: tuple[Coverage, ...], data: Data, context: Context, max_depth: int) -> Recorder:
    def note(event: Event) -> None:
        for report in reports:
            if event in report._watched:
                report._seen.add(event)

    return Recorder(note, data, context, max_depth)


def _parts_of(root: Node) -> list[Part]:
    """Each part that a sentence could use, with the events any one of which shows that it was."""
    live = set(needed(root))
    skips = {node.skip for node in live if isinstance(node, nodes.Spaced)}
    rules = enclosing_rules(root)
    parts: dict[Hashable, Part] = {}

    def add(key: Hashable, parent: Node, child: Node, what: str) -> None:
        description = f"{rules[parent]}: {what}" if rules[parent] and not isinstance(parent, nodes.Named) else what
        parts.setdefault(key, (description, []))[1].append((parent, child))

    owners: dict[Node, Node] = {}
    for node in filter(live.__contains__, rules):
        match node:
            case nodes.Named(item, name):
                add(name, node, item, name)
            case nodes.Choice(options):
                # To make `e = e "-" e | ...` lean left, the grammar holds a second copy of the other alternatives.
                owner = owners.get(options[0], node) if options and _is_copy(node, owners) else node
                for option in filter(_can_match, options):
                    owners.setdefault(option, node)
                    absent = isinstance(option, nodes.Succeed) and len(options) > 1
                    what = f"leaving out {sketch(nodes.Choice(options[:-1]))}" if absent else None
                    if isinstance(option, nodes.Apply) and option.function is operator.call:
                        what = f"the prefix operator {_symbol(option.item)}"
                    add((owner, option), node, option, what or f"the alternative {sketch(option)}")
            case nodes.Repeat(item, _, most) if node not in skips and most != 0:
                add(node, node, item, f"the repetition of {sketch(item)}")
            case nodes.Fold(_, steps):
                for step in steps:
                    # A level with a postfix operator repeats the steps of the tighter levels.
                    add(step.items, node, step, f"the operator {_symbol(step)}")
    return _numbered(list(parts.values()))


def _numbered(parts: list[Part]) -> list[Part]:
    """Parts that read alike are told apart by their order."""
    totals, seen = Counter(description for description, _ in parts), Counter[str]()
    for index, (description, events) in enumerate(parts):
        if totals[description] > 1:
            seen[description] += 1
            parts[index] = f"{description} ({seen[description]} of {totals[description]})", events
    return parts


def _symbol(step: Node) -> str:
    return sketch(children(step)[0], lookahead=False)


def _is_copy(choice: nodes.Choice, owners: dict[Node, Node]) -> bool:
    """Whether `choice` is inside an alternative of an earlier choice, and has only alternatives of that one."""
    owner = owners.get(choice.options[0])
    if not isinstance(owner, nodes.Choice) or not set(choice.options) < set(owner.options):
        return False
    roots: list[Node] = [owner]
    return choice in postorder(roots, lambda node: [] if isinstance(node, nodes.Reference) else children(node))


def _can_match(option: Node) -> bool:
    """An alternative that only gives a message is no part to cover, and nor is the slot for a rule's extensions."""
    while isinstance(option, nodes.Commit | nodes.Apply) or (isinstance(option, nodes.Sequence) and option.items):
        option = option.items[-1] if isinstance(option, nodes.Sequence) else option.item
    is_slot = isinstance(option, nodes.Bind) and isinstance(option.item, nodes.ReadContext)
    return not isinstance(option, nodes.Fail) and not is_slot
