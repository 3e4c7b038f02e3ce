"""Turns a funcparserlib grammar into plain combi nodes with the same values, which the compiler and the tools read."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable
from functools import partial
from operator import attrgetter, is_not, itemgetter
from typing import Any

from funcparserlib.lexer import Token
from funcparserlib.parser import NoParseError, State

from combi.funcparserlib import graph, machine
from combi.funcparserlib.graph import Cell, Item, Pair, RunFunction
from combi.funcparserlib.values import ignored, joined
from combi.grammar import nodes
from combi.grammar.graph import children, map_children, postorder
from combi.grammar.nodes import Data, Matched, Node

_CONTINUATION_NODES_KEPT = 10_000


class Translation:
    """With `plain_items`, the input is text, or tokens that are equal when their types and values are."""

    def __init__(self, root: Node, *, plain_items: bool) -> None:
        self.plain_items = plain_items
        self.known: ChainMap[Node, Node] = ChainMap()
        self.root = self.translate(root)
        self.known = self.known.new_child()  # for what `bind` returns, which may be new every time

    def __getstate__(self) -> dict[str, Any]:
        return {"plain_items": self.plain_items, "known": ChainMap({}, {})}

    def translate(self, root: Node) -> Node:
        for node in postorder([root], lambda node: [] if node in self.known else children(node)):
            if isinstance(node, Cell):
                node.translated = True
        made = self.known.new_child()  # another thread must not meet a rule that has no body yet
        rules: list[tuple[nodes.Reference, Node]] = []
        pending = [root]
        while pending:
            for node in postorder([pending.pop()], lambda node: [] if node in made else _operands(node)):
                if node in made:
                    continue
                if isinstance(node, nodes.Reference) and node.body:
                    made[node] = rule = nodes.Reference()
                    rules.append((rule, node.body))
                    pending.append(node.body)
                else:
                    made[node] = self.rebuild(node, made.__getitem__)
        for rule, body in rules:
            rule.body = made[body]
        self.known.update(made.maps[0])
        return made[root]

    def rebuild(self, node: Node, translated: Callable[[Node], Node]) -> Node:
        match node:
            case Cell(item, name):
                if item is graph.UNDEFINED:  # it may yet be defined
                    return nodes.Foreign(partial(_match, partial(machine.run, node)), "forward_decl()")
                return nodes.Named(translated(item), str(name)) if name else translated(item)
            case Item():
                return (self.plain_items and _plain_item(node)) or _tested_item(node)
            case graph.Finished():
                return nodes.End()
            case graph.Function(run):
                return nodes.Foreign(partial(_match, run), getattr(run, "__name__", "function"))
            case Pair():
                return _sum([(translated(term), kept) for term, kept in _terms(node)])
            case nodes.Choice():
                return nodes.Choice(tuple(map(translated, graph.alternatives(node))))
            case nodes.Apply(item, function) if not _never_rejects(function):
                message = f"{getattr(function, '__name__', 'an action')} rejected this"
                return nodes.Where(nodes.Apply(translated(item), partial(_attempt, function)), _accepted, message)
            case nodes.Bind(item, continuation):
                return nodes.Bind(translated(item), partial(self.follow, continuation))
        return map_children(node, translated)

    def follow(self, continuation: Callable[[Any], Node], value: Any) -> Node:
        if (node := _attempt(continuation, value)) is _Rejected:
            return nodes.Choice(())
        if len(self.known.maps[0]) > _CONTINUATION_NODES_KEPT:
            self.known = self.known.parents.new_child()
        return self.known.get(node) or self.translate(node)


def _operands(node: Node) -> list[Node]:
    match node:
        case nodes.Reference():
            return []
        case Pair():
            return [term for term, _ in _terms(node)]
        case nodes.Choice():
            return graph.alternatives(node)
    return children(node)


def _terms(pair: Pair) -> list[tuple[Node, bool]]:
    """The terms of a chain of `+`, and whether each one's value is kept."""
    terms = []
    while True:
        left, right = pair.items
        terms.append((right, pair.keep != 0))
        if pair.keep == 1 or not (isinstance(left, Cell) and isinstance(left.item, Pair) and not left.name):
            terms.append((left, pair.keep != 1))
            return [(term if kept else _without_ignoring(term), kept) for term, kept in reversed(terms)]
        pair = left.item


def _without_ignoring(term: Node) -> Node:
    if isinstance(term, Cell) and isinstance(term.item, nodes.Apply) and term.item.function is ignored:
        return term.item.item
    return term


def _sum(terms: list[tuple[Node, bool]]) -> Node:
    # Each kept term takes along the dropped ones before it, so that the tuple has no slots for those.
    slots: list[Node] = []
    dropped: list[Node] = []
    for term, kept in terms:
        if kept:
            slots.append(nodes.Sequence((*dropped, term), keep=len(dropped)) if dropped else term)
            dropped = []
        else:
            dropped.append(term)
    if dropped:
        slots[-1] = nodes.Sequence((slots[-1], *dropped), keep=0)
    return nodes.Apply(nodes.Sequence(tuple(slots)), joined) if len(slots) > 1 else slots[0]


def _plain_item(node: Item) -> Node | None:
    """A terminal that the compiler can see into, and so can choose between alternatives by."""
    match node.test:
        case partial(func=graph.has_type, args=(kind,)) if type(kind) is str:
            return nodes.TokenOf(kind)
        case partial(func=graph.equals, args=(token,)) if _is_plain_token(token):
            terminal = nodes.TokenOf(token.type, token.value)
            return terminal if node.unwrap else nodes.Apply(nodes.Text(terminal), itemgetter(0))
        case partial(func=graph.equals, args=(value,)) if not node.unwrap:
            return nodes.One(value)
    return None


def _is_plain_token(token: Any) -> bool:
    return type(token) is Token and type(token.type) is str and type(token.value) is str


def _tested_item(node: Item) -> Node:
    test = node.test if _never_rejects(node.test) else partial(_passes, node.test)
    terminal = nodes.Some(test, str(node.owner.name))
    return nodes.Apply(terminal, attrgetter("value")) if node.unwrap else terminal


def _never_rejects(function: object) -> bool:
    """Whether `function` is known not to raise `NoParseError`: a plain type such as `int`, or a method of one."""
    owner = getattr(function, "__objclass__", function)
    return any(owner is harmless for harmless in (ignored, dict, float, int, list, str, tuple))


class _Rejected:
    """What an action that raised `NoParseError` yields."""


_accepted = partial(is_not, _Rejected)
vars(_accepted)["implicit"] = True  # any action may reject, so the notation does not mark this test


def _attempt(function: Callable[[Any], Any], value: Any) -> Any:
    try:
        return function(value)
    except NoParseError:
        return _Rejected


def _passes(test: Callable[[Any], object], item: Any) -> object:
    try:
        return test(item)
    except NoParseError:
        return False


def _match(run: RunFunction, tokens: Data, position: int) -> Matched:
    try:
        value, state = run(tokens, State(position, position, None))
    except NoParseError:
        return None
    return value, state.pos
