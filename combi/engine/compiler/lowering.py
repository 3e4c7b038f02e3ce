"""Cuts a grammar graph into procedures, specialised to one kind of input and to the skip in force at each place."""

from __future__ import annotations

import operator
import re
from collections import Counter
from typing import Any, NamedTuple

from combi.engine.compiler.plan import Call, Continue, Held, Loop, Marked, Origin, PlainSkip, Procedure, Skip, Target
from combi.engine.growth import spine
from combi.grammar import nodes
from combi.grammar.graph import body_of, changed, children, map_children, mistake, walk
from combi.grammar.nodes import Choice, Literal, Node, Reference, Sequence
from combi.grammar.regexes import regex_firsts

_TALLEST = 16  # deeper nodes start a procedure of their own, so that every pass can recurse
_SAMPLES: dict[str, Any] = {"text": "", "bytes": b""}


class Scope(NamedTuple):
    skip: nodes.Repeat | None
    marking: bool  # a span may end here, so terminals record where they end
    rule: str | None = None
    depth: int = 0


class Lowering:
    def __init__(self, root: Node, target: Target) -> None:
        self.target = target
        self.graph = walk(root)
        self.parents = Counter(child for node in self.graph for child in children(node))
        # A left-recursive call gets the result of an earlier one, so all rules must agree on whether they mark.
        self.rules_mark = any(isinstance(node, nodes.Bind) for node in self.graph)
        self.made: dict[tuple[Node, Node | None, bool], Procedure] = {}
        self.skips: dict[Node, Node] = {}
        self.terminals: dict[tuple[Any, ...], Node] = {}  # equal ones share a node, so that passes work on it once
        self.spine: list[Node] = []  # stays in its rule even if it is shared, as growing a rule needs its alternatives
        self.pending: list[tuple[Procedure, Node, Scope]] = []

    def lower(self, root: Node, skip: nodes.Repeat | None, marking: bool) -> Procedure:
        rules_mark = self.rules_mark
        self.made.clear()
        self.skips.clear()
        self.terminals.clear()
        start = self.call(root, Scope(skip, marking)).procedure
        while self.pending:
            procedure, node, scope = self.pending.pop()
            if isinstance(node, Reference):
                self.spine = spine(node)
                procedure.body = self.part(body_of(node, scope.rule), scope)
                self.spine = []
            else:
                procedure.body = self.expand(node, scope)
        return start if self.rules_mark == rules_mark else self.lower(root, skip, marking)

    def call(self, node: Node, scope: Scope) -> Call:
        if isinstance(node, Reference):
            self.rules_mark |= scope.marking
            scope = scope._replace(marking=self.rules_mark)
        key = (node, scope.skip, scope.marking)
        if key not in self.made:
            self.made[key] = Procedure(_name_of(node) or scope.rule or "parser", Origin(node, scope.skip))
            self.pending.append((self.made[key], node, scope._replace(depth=0)))
        return Call(self.made[key])

    def part(self, node: Node, scope: Scope) -> Node:
        shared = self.parents[node] > 1 and node not in self.spine
        if isinstance(node, Reference) or (node.parts and (shared or scope.depth > _TALLEST)):
            return self.call(node, scope)
        return self.expand(node, Scope(scope.skip, scope.marking, scope.rule, scope.depth + 1))

    def expand(self, node: Node, scope: Scope) -> Node:
        match node:
            case nodes.End():
                return self.finish(node, scope._replace(marking=False))
            case nodes.Terminal():
                terminal = self.terminal(node, scope)
                key = (_meaning(terminal), scope.skip, scope.marking)
                return self.terminals.setdefault(key, self.finish(terminal, scope))
            case nodes.Named(item, name):
                return self.part(item, scope._replace(rule=name))
            case nodes.Spaced(item, None):
                return self.finish(self.part(item, scope._replace(skip=None, marking=False)), scope)
            case nodes.Spaced(item, skip):
                inner = scope._replace(skip=skip)
                skipping = Sequence((self.skip(inner), self.part(item, inner)), keep=1)
                return self.finish(skipping, scope._replace(marking=False))
            case Sequence(items, keep):
                # A span cannot end before an item that is sure to consume something.
                last = max((index for index, item in enumerate(items) if _consumes(item)), default=0)
                early = scope._replace(marking=False) if scope.marking else scope
                return Sequence(
                    tuple(self.part(item, scope if at >= last else early) for at, item in enumerate(items)), keep
                )
            case Choice(options) if words := self.choice_of_words(options, scope):
                return self.finish(words, scope)
            case nodes.Fold(first, steps, once):
                slot = Held()
                options = tuple(self.step(step, slot, scope) for step in steps)
                return Loop(self.part(first, scope), slot, Choice(options), once)
            case nodes.Span(item):
                return nodes.Span(self.part(item, scope._replace(marking=True)))
            case nodes.Look(item):
                return changed(node, item=self.part(item, scope._replace(marking=False)))
            case nodes.Bind(item, continuation):
                return Continue(self.part(item, scope), continuation, scope.skip)
            case nodes.Commit(item, message):
                return nodes.Commit(self.part(item, scope), message)
            case nodes.Fail():
                return Choice(())
        return map_children(node, lambda child: self.part(child, scope))

    def step(self, step: Sequence, slot: Held, scope: Scope) -> Node:
        symbol, *operands = (self.call(item, scope) if item.parts else self.part(item, scope) for item in step.items)
        return nodes.Apply(Sequence((symbol, slot, *operands)), operator.call, spread=True)

    def finish(self, terminal: Node, scope: Scope) -> Node:
        marked = Marked(terminal) if scope.marking else terminal
        return Sequence((marked, self.skip(scope)), keep=0) if scope.skip else marked

    def skip(self, scope: Scope) -> Node:
        skip, inside = scope.skip, Scope(None, False, "skip")
        assert skip
        if skip not in self.skips:
            if isinstance(skip.item, nodes.Whitespace) and not self.target.textual:
                self.skips[skip] = nodes.Succeed(None)
            elif isinstance(skip.item, nodes.Terminal):
                self.skips[skip] = PlainSkip(self.expand(skip, inside))
            else:
                self.skips[skip] = Skip(self.call(skip, inside))
        return self.skips[skip]

    def terminal(self, node: nodes.Terminal, scope: Scope) -> Node:
        if message := node.misfit(_SAMPLES.get(self.target.kind, [])):
            raise mistake(message, scope.rule)
        match node, self.target.kind:
            case nodes.Whitespace(), "text" | "bytes" as kind:
                return nodes.Pattern(node.in_text if kind == "text" else node.in_bytes)
            case nodes.Whitespace(), _:
                return Choice(())
            case Literal(text, ignore_case, whole_word), "text" | "bytes" if ignore_case or whole_word:
                return Sequence((nodes.Pattern(node.regex), nodes.Succeed(text)), keep=1)
            case nodes.One(char), "text" if type(char) is str and len(char) == 1:
                return Literal(char)
            case nodes.One(byte), "bytes" if type(byte) is int and 0 <= byte < 256:
                return Sequence((Literal(bytes([byte])), nodes.Succeed(byte)), keep=1)
        return node

    def choice_of_words(self, options: tuple[Node, ...], scope: Scope) -> Node | None:
        """A choice of plain literals as one terminal: a set of characters, or a regex."""
        if len(options) < 2 or not self.target.textual or not all(isinstance(o, Literal | nodes.One) for o in options):
            return None
        lowered = [self.terminal(option, scope) for option in options if isinstance(option, nodes.Terminal)]
        words: list[Any] = [word.text for word in lowered if isinstance(word, Literal)]
        if len(words) < len(options):
            return None
        if self.target.kind == "text" and all(len(word) == 1 for word in words):
            return nodes.Some(frozenset(words).__contains__)
        bar: Any = "|" if self.target.kind == "text" else b"|"
        return nodes.Pattern(re.compile(bar.join(map(re.escape, words))))


def _meaning(terminal: Node) -> object:
    """Equal for terminals that match the same and yield the same. A subclass of `str` yields an object of its own."""
    match terminal:
        case Literal(text, ignore_case) if type(text) in nodes.TEXTUAL:
            return type(text), text, ignore_case
        case nodes.TokenOf(kind, text):
            return nodes.TokenOf, kind, text
        case nodes.Pattern(regex):
            return regex
    return terminal


def _name_of(node: Node | None) -> str | None:
    for _ in range(_TALLEST):
        if isinstance(node, nodes.Named):
            return node.name
        node = node.body if isinstance(node, Reference) else node.item if isinstance(node, nodes.Wrapper) else None
    return None


def _consumes(node: Node) -> bool:
    while isinstance(node, nodes.Named | nodes.Apply | nodes.Where | nodes.Span):
        node = node.item
    if isinstance(node, nodes.Pattern):
        return not regex_firsts(node.regex).empty
    return bool(node.text) if isinstance(node, Literal) else isinstance(node, nodes.Some | nodes.One | nodes.TokenOf)
