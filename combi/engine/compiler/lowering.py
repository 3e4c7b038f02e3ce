"""Cuts a grammar graph into procedures, specialised to one kind of input and to the skip in force at each place."""

from __future__ import annotations

import operator
import re
from collections import Counter
from typing import Any, NamedTuple

from combi.analysis.left_recursion import LeftRecursion
from combi.analysis.terminals import as_text, identity, reads_one_token
from combi.engine.compiler.ir import (
    Call,
    Continue,
    Formula,
    Held,
    Loop,
    Marked,
    Origin,
    Outgrown,
    PlainSkip,
    Position,
    Procedure,
    Skip,
    Target,
    TokenEnd,
)
from combi.engine.compiler.regular import compile_source, word_boundary
from combi.engine.growth import RuleBody, holds_alternatives
from combi.grammar import nodes
from combi.grammar.graph import body_of, changed, children, look_through, map_children, mistake, walk
from combi.grammar.nodes import Choice, Literal, Node, Reference, Sequence

_TALLEST = 16  # deeper nodes start a procedure of their own, so that every pass can recurse
_SAMPLES: dict[str, Any] = {"text": "", "bytes": b""}


class Scope(NamedTuple):
    skip: nodes.Repeat | None
    marking: bool  # a span may end here, so terminals record where they end
    rule: str | None = None
    depth: int = 0
    growing: bool = False  # the alternatives of a rule that is left-recursive through another are to be found here


class Lowering:
    def __init__(self, root: Node, target: Target) -> None:
        self.target = target
        self.graph = walk(root)
        self.parents = Counter(child for node in self.graph for child in children(node))
        # A left-recursive call gets the result of an earlier one, so all rules must agree on whether they mark.
        self.rules_mark = any(isinstance(node, nodes.Bind) for node in self.graph)
        self.recursion = LeftRecursion(self.graph)
        self.made: dict[tuple[Any, ...], Procedure] = {}
        self.skips: dict[Node, Node] = {}
        self.terminals: dict[tuple[Any, ...], Node] = {}  # equal ones share a node, so that passes work on it once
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
                inside = scope._replace(growing=node in self.recursion.mutual)
                procedure.body = self.part(body_of(node, scope.rule), inside)
            else:
                procedure.body = self.expand(node, scope)
        return start if self.rules_mark == rules_mark else self.lower(root, skip, marking)

    def call(self, node: Node, scope: Scope) -> Call:
        if isinstance(node, Reference):
            self.rules_mark |= scope.marking
            scope = scope._replace(marking=self.rules_mark)
        growing = scope.growing and holds_alternatives(node)
        key = (node, scope.skip, scope.marking, growing)
        if key not in self.made:
            origin = Origin(RuleBody(node) if growing else node, scope.skip)
            self.made[key] = Procedure(_name_of(node) or scope.rule or "parser", origin)
            self.pending.append((self.made[key], node, scope._replace(depth=0)))
        return Call(self.made[key])

    def part(self, node: Node, scope: Scope) -> Node:
        shared = self.parents[node] > 1
        if isinstance(node, Reference) or (node.parts and (shared or scope.depth > _TALLEST)):
            return self.call(node, scope)
        return self.expand(node, Scope(scope.skip, scope.marking, scope.rule, scope.depth + 1, scope.growing))

    def expand(self, node: Node, scope: Scope) -> Node:
        if scope.growing and not holds_alternatives(node):
            scope = scope._replace(growing=False)
        match node:
            case Choice(options) if scope.growing:
                return Choice(tuple(Sequence((self.part(option, scope), Outgrown()), keep=0) for option in options))
            case nodes.End():
                return self.finish(node, scope._replace(marking=False))
            case nodes.Terminal():
                terminal = self.terminal(node, scope)
                key = (identity(terminal) if _is_plain(terminal) else terminal, scope.skip, scope.marking)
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
                last = max(
                    (index for index, item in enumerate(items) if item not in self.recursion.nullable), default=0
                )
                early = scope._replace(marking=False) if scope.marking else scope
                return Sequence(
                    tuple(self.part(item, scope if at >= last else early) for at, item in enumerate(items)), keep
                )
            case Choice(options) if words := self.choice_of_words(options, scope):
                return self.finish(words, scope)
            case nodes.Fold(first, steps, once, spans):
                slot, origin = Held(), Held() if spans else None
                inside = scope._replace(marking=True) if spans else scope
                options = tuple(self.step(node, step, slot, origin, inside) for step in steps)
                return Loop(self.part(first, inside), slot, Choice(options), once, origin)
            case nodes.Span(item, leading):
                parts = Sequence((Position(), self.part(item, scope._replace(marking=True)), TokenEnd()))
                offsets = self.offsets(item, "{0}", "{2}")
                template = f"({self.span(offsets)}, *{{1}})" if leading else f"new_tuple(Spanned, ({{1}}, {offsets}))"
                return Formula(parts, tuple, True, template)
            case nodes.Look(item):
                skip = None if reads_one_token(node) else scope.skip
                return changed(node, item=self.part(item, scope._replace(marking=False, skip=skip)))
            case nodes.Succeed(value):
                return nodes.Succeed(value)
            case nodes.Bind(item, continuation):
                return Continue(self.part(item, scope), continuation, scope.skip)
            case nodes.Commit(item, message):
                return nodes.Commit(self.part(item, scope), message)
            case nodes.Fail():
                return Choice(())
        return map_children(node, lambda child: self.part(child, scope))

    def step(self, fold: nodes.Fold, step: Sequence, slot: Held, origin: Held | None, scope: Scope) -> Node:
        symbol, *operands = (self.call(item, scope) if item.parts else self.part(item, scope) for item in step.items)
        if not origin:
            return nodes.Apply(Sequence((symbol, slot, *operands)), operator.call, spread=True)
        arguments = [self.span(self.offsets(fold, "{0}", f"{{{3 + len(operands)}}}")), "{2}", *["{3}"] * len(operands)]
        parts = Sequence((origin, symbol, slot, *operands, TokenEnd()))
        return Formula(parts, tuple, True, f"{{1}}({', '.join(arguments)})", reads_value=True)

    def offsets(self, node: Node, start: str, token_end: str) -> str:
        """Source for where a match of `node` starts and ends."""
        end = f"max({start}, {token_end})" if node in self.recursion.nullable else token_end
        return f"run.base + {start}, run.base + {end}" if self.target.streamed else f"{start}, {end}"

    def span(self, offsets: str) -> str:
        return f"new_tuple(Span, ({offsets}))" if self.target.textual else f"source_span(s, {offsets})"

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
                source = re.escape(as_text(text))
                source = (f"(?i:{source})" if ignore_case else source) + word_boundary(self.target) * whole_word
                return Sequence((nodes.Pattern(compile_source(source, self.target)), nodes.Succeed(text)), keep=1)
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
        words: list[Any] = [word.text for word in lowered if isinstance(word, Literal) and _is_plain(word)]
        if len(words) < len(options):
            return None
        if self.target.kind == "text" and all(len(word) == 1 for word in words):
            return nodes.Some(frozenset(words).__contains__)
        bar: Any = "|" if self.target.kind == "text" else b"|"
        return nodes.Pattern(re.compile(bar.join(map(re.escape, words))))


def _is_plain(terminal: Node) -> bool:
    """Whether it yields what any that matches the same does. A subclass of `str` yields an object of its own."""
    return not isinstance(terminal, Literal) or type(terminal.text) in nodes.TEXTUAL


def _name_of(node: Node) -> str | None:
    wrappers, _ = look_through(node.body or node if isinstance(node, Reference) else node)
    return next((wrapper.name for wrapper in wrappers if isinstance(wrapper, nodes.Named)), None)
