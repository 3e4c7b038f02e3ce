"""Cuts a grammar graph into procedures, specialised to one kind of input and to the skip in force at each place."""

from __future__ import annotations

import operator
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
    Position,
    Procedure,
    Rounds,
    Skip,
    Target,
    TokenEnd,
)
from combi.engine.compiler.keywords import words_of
from combi.engine.growth import RuleBody, holds_alternatives
from combi.grammar import nodes
from combi.grammar.graph import (
    body_of,
    changed,
    children,
    map_children,
    mistake,
    postorder,
    rule_name,
    unwrapped,
    walk,
)
from combi.grammar.nodes import Choice, Literal, Node, Reference, Sequence

_TALLEST = 16  # deeper nodes start a procedure of their own, so that every pass can recurse
_SAMPLES: dict[str, Any] = {"text": "", "bytes": b""}


class Scope(NamedTuple):
    skip: nodes.Repeat | None
    marking: bool  # a span may end here, so terminals record where they end
    rule: str | None = None
    depth: int = 0
    growing: bool = False  # the alternatives of a rule that is left-recursive through another are to be found here
    lexical: bool = False  # it is inside a token, a skip or a lookahead


class Lowering:
    """With `marking`, a span may be open around the whole grammar."""

    def __init__(self, origin: Origin, target: Target, *, marking: bool) -> None:
        self.target = target
        self.graph = walk(origin.node)
        self.parents = Counter(child for node in self.graph for child in children(node))
        self.recursion = LeftRecursion(self.graph)
        self.nullable = self.recursion.nullable
        # A left-recursive call gets the result of an earlier one, so all rules must agree on whether they mark.
        self.rules_mark = marking or target.syntax or _rules_need_marks(self.graph, target)
        self.made: dict[tuple[Any, ...], Procedure] = {}
        self.entries: dict[Origin, Procedure] = {}
        self.skips: dict[Node, Node] = {}
        self.terminals: dict[object, Node] = {}  # equal ones share a node, so that passes work on it once
        self.pending: list[tuple[Procedure, Node, Scope]] = []
        self.root = self.call(origin.node, Scope(origin.skip, marking or target.syntax)).procedure
        while self.pending:
            procedure, node, scope = self.pending.pop()
            if isinstance(node, Reference):
                inside = scope._replace(growing=node in self.recursion.mutual)
                procedure.body = self.part(body_of(node, scope.rule), inside)
            elif isinstance(node, Rounds):
                procedure.body = Rounds(self.part(node.item, scope))
            else:
                procedure.body = self.expand(node, scope)

    def call(self, node: Node, scope: Scope) -> Call:
        is_rule = isinstance(node, Reference)
        if is_rule:
            scope = scope._replace(marking=self.rules_mark, lexical=False)
        elif self.rules_mark and not scope.lexical:  # one procedure that marks serves all callers
            scope = scope._replace(marking=True)
        growing = scope.growing and holds_alternatives(node)
        key = (node, scope.skip, scope.marking, growing, scope.lexical and self.target.resumable)
        if key not in self.made:
            origin = Origin(RuleBody(node) if growing else node, scope.skip)
            self.made[key] = Procedure(rule_name(node) or scope.rule or "parser", origin)
            self.pending.append((self.made[key], node, scope._replace(depth=0)))
            if is_rule and self.target.resumable:
                self.entries[origin] = self.made[key]
        return Call(self.made[key])

    def rounds(self, node: Node, item: Node, scope: Scope) -> Call:
        """The procedure with which the machine goes through the rounds of `node`, each of which is an `item`."""
        origin = Origin(node, scope.skip)
        if origin not in self.entries:
            self.entries[origin] = Procedure(f"{scope.rule or 'parser'}_rounds", Origin(Rounds(item), scope.skip))
            inside = Scope(scope.skip, self.rules_mark, scope.rule, lexical=scope.lexical)
            self.pending.append((self.entries[origin], Rounds(item), inside))
        return Call(self.entries[origin])

    def resumable_repeat(self, node: nodes.Repeat, scope: Scope) -> Node | None:
        """`node` in terms of its `rounds`, unless it is better off as a part of a regex."""
        rounds = self.rounds(node, node.item, scope)
        is_run = not scope.skip and isinstance(node.item, nodes.Some | nodes.One)
        if is_run or scope.lexical or node.min > 1 or scope.marking > self.rules_mark:
            return None
        if not node.min and not node.first:
            return rounds
        some = Formula(Sequence((self.part(node.first or node.item, scope), rounds)), tuple, True, "[{0}, *{1}]")
        return some if node.min else Choice((some, Formula(Sequence(()), tuple, True, "[]")))

    def part(self, node: Node, scope: Scope) -> Node:
        shared = self.parents[node] > 1
        if isinstance(node, Reference) or (node.parts and (shared or scope.depth > _TALLEST)):
            return self.call(node, scope)
        return self.expand(
            node, Scope(scope.skip, scope.marking, scope.rule, scope.depth + 1, scope.growing, scope.lexical)
        )

    def expand(self, node: Node, scope: Scope) -> Node:
        if scope.growing and not holds_alternatives(node):
            scope = scope._replace(growing=False)
        match node:
            case Choice(options) if scope.growing:
                return Choice(tuple(Sequence((self.part(option, scope), Outgrown()), keep=0) for option in options))
            case nodes.End():
                return self.finish(node, scope._replace(marking=False))
            case nodes.Terminal():
                if (key := identity(node) if _is_plain(node) else node) not in self.terminals:
                    self.terminals[key] = self.terminal(node, scope)
                if (place := (key, scope.skip, scope.marking)) not in self.terminals:
                    self.terminals[place] = self.finish(self.terminals[key], scope)
                return self.terminals[place]
            case nodes.Named(item, name) if self.target.syntax and not scope.lexical:
                parts = Sequence((nodes.Succeed(name), Position(), self.part(item, scope._replace(rule=name))))
                return Formula(parts, tuple, True, "run.end_rule({0}, {1}, {2})", reads_value=True)
            case nodes.Named(item, name):
                return self.part(item, scope._replace(rule=name))
            case nodes.Spaced(item, None):
                return self.finish(
                    self.part(item, scope._replace(skip=None, marking=False, lexical=True)), scope, rule_name(item)
                )
            case nodes.Spaced(item, skip):
                inner = scope._replace(skip=skip)
                skipping = Sequence((self.skip(inner), self.part(item, inner)), keep=1)
                return self.finish(skipping, scope._replace(marking=False))
            case Sequence(items, keep):
                # A span cannot end before an item that is sure to consume something.
                last = max((at for at, item in enumerate(items) if item not in self.nullable), default=0)
                early = scope._replace(marking=False) if scope.marking and not self.target.syntax else scope
                return Sequence(
                    tuple(self.part(item, scope if at >= last else early) for at, item in enumerate(items)), keep
                )
            case Choice(options) if words := self.choice_of_words(options, scope):
                return self.finish(words, scope)
            case nodes.Repeat(_, _, None) if self.target.resumable and (rounds := self.resumable_repeat(node, scope)):
                return rounds
            case nodes.Fold(first, steps, once, spans):
                if self.target.resumable and not once:
                    self.rounds(node, nodes.Span(Choice(steps)) if spans else Choice(steps), scope)
                slot, origin = Held(), Held() if spans else None
                inside = scope._replace(marking=True) if spans else scope
                options = tuple(self.step(node, step, slot, origin, inside) for step in steps)
                return Loop(self.part(first, inside), slot, Choice(options), once, origin)
            case nodes.Span(item, leading):
                parts = Sequence((Position(), self.part(item, scope._replace(marking=True)), TokenEnd()))
                if leading:
                    return Formula(parts, tuple, True, f"({self.span(item, '{0}', '{2}')}, *{{1}})")
                return Formula(parts, tuple, True, f"new_tuple(Spanned, ({{1}}, {self.offsets(item, '{0}', '{2}')}))")
            case nodes.Look(item, negate):
                inside = scope._replace(marking=False, skip=None if reads_one_token(node) else scope.skip, lexical=True)
                options = _bare_options(item) if negate and not inside.skip else ()
                words = self.choice_of_words(options, inside, wanted=False)
                return changed(node, item=words or self.part(item, inside))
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
        arguments = [self.span(fold, "{0}", f"{{{3 + len(operands)}}}"), "{2}", *["{3}"] * len(operands)]
        parts = Sequence((origin, symbol, slot, *operands, TokenEnd()))
        return Formula(parts, tuple, True, f"{{1}}({', '.join(arguments)})", reads_value=True)

    def offsets(self, node: Node, start: str, token_end: str) -> str:
        """Source for where a match of `node` starts and ends."""
        end = f"max({start}, {token_end})" if node in self.nullable else token_end
        return f"run.base + {start}, run.base + {end}" if self.target.streamed else f"{start}, {end}"

    def span(self, node: Node, start: str, token_end: str) -> str:
        """Source for the `Span` of a match of `node`, as `source_span` would give it."""
        if self.target.textual:
            return f"new_tuple(Span, ({self.offsets(node, start, token_end)}))"
        if self.target.kind == "lexed" and node not in self.nullable:
            return f"new_tuple(Span, (s[{start}].offset, (t := s[{token_end} - 1]).offset + len(t.value)))"
        return f"source_span(run.whole, {self.offsets(node, start, token_end)})"

    def finish(self, terminal: Node, scope: Scope, name: str | None = None) -> Node:
        marked = Marked(terminal, None, name) if scope.marking else terminal
        return Sequence((marked, self.skip(scope)), keep=0) if scope.skip else marked

    def skip(self, scope: Scope) -> Node:
        skip = scope.skip
        assert skip
        if skip not in self.skips:
            if isinstance(skip.item, nodes.Whitespace) and not self.target.textual:
                self.skips[skip] = nodes.Succeed(None)
            else:
                procedure = self.call(skip, Scope(None, False, "skip", lexical=True)).procedure
                self.skips[skip], procedure.is_skip = Skip(procedure), True
        return self.skips[skip]

    def terminal(self, node: nodes.Terminal, scope: Scope) -> Node:
        self.check_fit(node, scope)
        match node, self.target.kind:
            case nodes.Whitespace(), "text" | "bytes" as kind:
                return nodes.Pattern(node.in_text if kind == "text" else node.in_bytes)
            case nodes.Whitespace(), _:
                return Choice(())
            case Literal(_, ignore_case, whole_word), "text" | "bytes" if ignore_case or whole_word:
                return words_of([node], self.target)
            case nodes.One(char), "text" if type(char) is str and len(char) == 1:
                return Literal(char)
            case nodes.One(byte), "bytes" if type(byte) is int and 0 <= byte < 256:
                return Sequence((Literal(bytes([byte])), nodes.Succeed(byte)), keep=1)
        return node

    def choice_of_words(self, options: tuple[Node, ...], scope: Scope, *, wanted: bool = True) -> Node | None:
        """A choice of literals as one terminal: a set of characters, or a regex. Its value is the text that matched."""
        literals: list[Literal] = []
        for option in options if self.target.textual else ():
            if isinstance(option, nodes.One):
                option = self.terminal(option, scope)
            if not isinstance(option, Literal) or (wanted and (option.ignore_case or not _is_plain(option))):
                return None
            self.check_fit(option, scope)
            literals.append(option)
        if len(literals) < 2:
            return None
        if all(_is_character(each) for each in literals):
            return nodes.Some(frozenset(as_text(each.text) for each in literals).__contains__)
        return words_of(literals, self.target)

    def check_fit(self, node: nodes.Terminal, scope: Scope) -> None:
        if message := node.misfit(_SAMPLES.get(self.target.kind, [])):
            raise mistake(message, scope.rule)


def _rules_need_marks(graph: list[Node], target: Target) -> bool:
    spans: list[Node] = [
        node for node in graph if isinstance(node, nodes.Span) or (isinstance(node, nodes.Fold) and node.spans)
    ]
    if target.resumable and (spans or any(isinstance(node, nodes.Where) for node in graph)):
        return True  # the machine may have a span open, or may have to show what a `where` refused
    inside_spans = postorder(spans, lambda node: [] if isinstance(node, Reference) else children(node))
    return any(isinstance(node, Reference) for node in inside_spans) or any(type(node) is nodes.Bind for node in graph)


def _bare_options(node: Node) -> tuple[Node, ...]:
    """The alternatives of `node`, without the wrappers that only shape a value and run none of the user's code."""

    def inside(part: Node) -> tuple[Node, ...]:
        core = unwrapped(part, keeps_match=True, reads_value=False, changes_skipping=False)
        return core.options if isinstance(core, Choice) else () if core is part else (core,)

    return tuple(part for part in postorder([node], inside) if not inside(part))


def _is_character(literal: Literal) -> bool:
    return isinstance(literal.text, str) and len(literal.text) == 1 and not (literal.ignore_case or literal.whole_word)


def _is_plain(terminal: Node) -> bool:
    """Whether it yields what any that matches the same does. A subclass of `str` yields an object of its own."""
    return not isinstance(terminal, Literal) or type(terminal.text) in (str, bytes)
