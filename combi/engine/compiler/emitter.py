"""Writes the nodes that run in a straight line as Python statements; `branching.py` adds the others.

In the generated code, `s` is the input, `n` its length, `i` the position, `c` the item there, `m` the latest regex
match, `d` the depth of calls and `run` the state of this parse. A function returns `(value, i)`, or None to fail.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from combi.analysis.firsts import CHARACTERS, UNKNOWN, WIDE, Firsts
from combi.engine.compiler import ir
from combi.engine.compiler.code import (
    NOTE_REACH,
    Block,
    Code,
    Display,
    Namespace,
    Require,
    negated,
    on_failure,
    spread,
)
from combi.engine.compiler.conditions import Conditions
from combi.engine.compiler.ir import Procedure
from combi.engine.compiler.regular import compile_source
from combi.engine.compiler.skipping import Skips
from combi.engine.compiler.summaries import Analysis
from combi.engine.compiler.values import wanted_children
from combi.grammar import nodes
from combi.grammar.nodes import Node

_OPERATORS = {
    id(operator.add): "{} + {}",
    id(operator.sub): "{} - {}",
    id(operator.mul): "{} * {}",
    id(operator.truediv): "{} / {}",
}
_STABLE = re.compile(r"\w\w+|\d|b?'[^']*'")  # a variable or a constant; `c`, `i` and `m` change


class Emitter:
    """`emit` adds a node's statements to `code`, and returns an expression for its value.

    That expression may read `c`, `m` or `i`, or call an action: it must be used, or passed to `hold`, at once.
    """

    def __init__(self, analysis: Analysis, conditions: Conditions, name_of: Callable[[Procedure], str]):
        self.analysis = analysis
        self.firsts = analysis.firsts
        self.conditions = conditions
        self.namespace: Namespace = conditions.namespace
        self.constant = self.namespace.constant
        self.name_of = name_of
        self.skips = Skips(analysis, conditions, name_of)
        self.start_function(runs_once=False)

    def start_function(self, *, runs_once: bool) -> None:
        self.runs_once = runs_once  # the code being written runs once in a parse, so a loop here is likely to be long
        self.code: Code = []
        self.peeked: Firsts | None = None  # what `c` is known to be, while it is the item at `i`
        self.word = 0  # the same in terms of keywords, while the code is where a dispatch on words has led
        self.variables = 0
        self.held: dict[Node, str] = {}
        self.groups: dict[int, str] = {}  # the variables that hold groups of `m`
        self.last_group = 0
        self.latest_position: object = None  # the statement that last put `i` in a variable

    def emit(self, node: Node, wanted: bool = True) -> str:
        name = f"emit_{type(node).__name__.lower()}"
        method: Callable[[Node, bool], str | None] = getattr(self, name, self.emit_wrapper)
        return method(node, wanted) or "None"

    # Tools

    def variable(self) -> str:
        self.variables += 1
        return f"v{self.variables}"

    def hold(self, expression: str, *, always: bool = False) -> str:
        if not always and _STABLE.fullmatch(expression):
            return expression
        name = self.variable()
        self.code.append(f"{name} = {expression}")
        return name

    def require(self, condition: str) -> None:
        self.code.append(Require(condition))

    def peek(self) -> None:
        if self.peeked is None:
            self.code.append(self.conditions.peek)
            self.peeked = UNKNOWN

    def move(self, statement: str) -> None:
        self.code.append(statement)
        self.peeked, self.word = None, 0

    def guard(self, firsts: Firsts) -> None:
        """Fail at once unless the next item can start a match."""
        if test := self.conditions.guard(firsts):
            firsts = self.analysis.keywords.by_character(firsts)
            self.peek()
            if self.peeked != firsts:
                self.require(test)
            self.peeked = firsts

    @contextmanager
    def branch(self, peeked: Firsts | None) -> Iterator[Code]:
        """Collects statements apart from the others. Their variables are free again afterwards."""
        outer, variables = self.code, self.variables
        self.code, self.peeked, self.word = [], peeked, 0
        yield self.code
        self.code, self.variables, self.word = outer, variables, 0

    def checkpoint(self, node: Node) -> tuple[str, Code, Code]:
        """A variable for the position, statements that save all that `node` can change, and ones that restore it."""
        places = {
            self.variable(): place for place in ["i", *(f"run.{name}" for name in sorted(self.analysis.writes(node)))]
        }
        save: Code = [f"{name} = {place}" for name, place in places.items()]
        restore: Code = [f"{place} = {name}" for name, place in places.items()]
        return next(iter(places)), save, restore

    # Terminals

    def emit_one_item(self, node: Node) -> str:
        """Leaves the item in `c`."""
        firsts = self.firsts(node)
        self.peek()
        # For these, the guard that a choice or a loop has made is the whole test.
        exact = isinstance(node, nodes.Literal | nodes.TokenOf) and firsts.selective and not firsts.codes & WIDE
        if not (exact and self.peeked == firsts._replace(codes=firsts.codes & CHARACTERS)):
            test = self.conditions.item_test(node, "c")
            self.require(f"{test}" if exact else f"i < n and {test}")
        self.move("i += 1")
        return "c"

    def emit_some(self, node: Node, wanted: bool) -> str:
        return self.emit_one_item(node)

    emit_one = emit_some

    def emit_tokenof(self, node: Node, wanted: bool) -> str:
        return f"{self.emit_one_item(node)}.value"

    def emit_literal(self, node: nodes.Literal, wanted: bool) -> str:
        if len(node.text) == 1 or not self.analysis.target.textual:
            self.emit_one_item(node)
        elif node.text:
            self.require(self.conditions.starts_with(node.text))
            self.move(f"i += {len(node.text)}")
        return self.constant(node.text)

    def emit_pattern(self, node: nodes.Pattern | ir.Match, wanted: bool) -> str:
        self.require(self.conditions.matches(node.regex))
        self.move("i = m.end()")
        if isinstance(node, ir.Match):
            self.read_groups(node)
        return "m[0]"

    emit_match = emit_pattern

    def emit_words(self, node: ir.Words, wanted: bool) -> str:
        only, *others = node.literals
        if others or not self.word or self.word != self.analysis.keywords.ruled_out(node):
            self.require(self.conditions.matches(compile_source(node.source, self.analysis.target)))
        self.move("i = m.end()" if others else f"i += {len(only.text)}")
        return "m[0]" if others else self.constant(only.text)

    def read_groups(self, match: ir.Match) -> None:
        self.groups, self.last_group = {}, match.regex.groups
        # One call that gets them all is quicker than several, unless most belong to options that were not taken.
        if self.last_group > 2 and match.straight:
            self.groups = {number + 1: self.variable() for number in range(self.last_group)}
            self.code.append(f"{', '.join(self.groups.values())} = m.groups()")

    def emit_group(self, node: ir.Group, wanted: bool) -> str:
        if node.offset:
            return f"m.end({node.number})"
        return self.groups.get(node.number, f"m[{node.number}]")

    def emit_end(self, node: Node, wanted: bool) -> None:
        self.require("i >= n and need_more()" if self.analysis.target.open_ended else "i >= n")

    def emit_foreign(self, node: nodes.Foreign, wanted: bool) -> str:
        if self.analysis.target.open_ended:  # nothing says how far it looks
            self.code.append("need_more()")
        return self.take_result(f"{self.constant(node.function)}(s, i)", node)

    def emit_succeed(self, node: nodes.Succeed, wanted: bool) -> str:
        return self.constant(node.value)

    def emit_skip(self, node: ir.Skip, wanted: bool) -> None:
        self.code += self.skips.code(node, self.peeked is not None)
        self.peeked, self.word = UNKNOWN, 0

    # Calls

    def emit_call(self, node: ir.Call, wanted: bool) -> str:
        level = f", {node.level}" if len(node.procedure.origins) > 1 else ""
        return self.take_result(f"{self.name_of(node.procedure)}(s, i, n, d + 1, run{level})", node)

    def emit_continue(self, node: ir.Continue, wanted: bool) -> str:
        if self.analysis.target.syntax:  # what `bind` returns may be run by a machine that keeps no log
            self.code.append("need_more()")
        parser = f"{self.constant(node.continuation, 'continuation')}({self.emit(node.item)})"
        return self.take_result(f"follow({parser}, {self.constant(node.skip, 'skip')}, i, d + 2, run)", node)

    def take_result(self, call: str, node: Node) -> str:
        if self.analysis.writes(node):  # a failed call may leave the registers changed, which a `Require` may not
            self.code += [f"r = {call}", Require("r")]
        else:
            self.require(f"(r := {call})")
        value = self.variable()
        self.move(f"{value}, i = r")
        return value

    def emit_outgrown(self, node: Node, wanted: bool) -> None:
        self.require("not run.attempt.passes_over(i)")

    def emit_exit(self, node: ir.Exit, wanted: bool) -> str:
        value, test = self.hold(self.emit(node.item)), f"level == {node.level}"
        if guard := self.conditions.guard(node.rest):
            self.peek()
            test += f" or {negated(guard)}"
        self.code.append(Block(f"if {test}", [f"return {value}, i"]))
        return value

    # Sequences and actions

    def emit_items(self, node: nodes.Sequence, wanted: bool) -> list[str]:
        values: list[str] = []
        held: list[tuple[int, str]] = []  # the index and the expression of each value that the code ends by holding
        for item, flag in wanted_children(node, wanted):
            length = len(self.code)
            value = self.emit(item, flag)
            if len(self.code) > length:
                held.clear()
            values.append(self.hold(value) if flag else "None")
            if flag and values[-1] != value:
                held.append((len(values) - 1, value))
        for index, value in held:  # no other statement comes after these, so they need no variables
            values[index] = value
            self.code.pop()
        return values

    def emit_sequence(self, node: nodes.Sequence, wanted: bool) -> str:
        values = self.emit_items(node, wanted)
        return Display(values) if node.keep is None else values[node.keep]

    def emit_let(self, node: ir.Let, wanted: bool) -> str:
        for item, slot in zip(node.items, node.slots, strict=True):
            value = self.emit(item, slot is not None)
            if slot:
                self.held[slot] = self.hold(value)
        return self.emit(node.body, wanted)

    def emit_held(self, node: ir.Held, wanted: bool) -> str:
        return self.held[node]

    def emit_apply(self, node: nodes.Apply, wanted: bool) -> str | None:
        argument = self.emit(node.item)
        arguments = spread(argument) if node.spread else [argument]
        plain = not any(argument.startswith("*") for argument in arguments)
        if node.function is operator.call and plain and arguments and arguments[0].isidentifier():
            name, *arguments = arguments
        else:
            name = self.constant(node.function, "action")
        template = _OPERATORS.get(id(self.namespace.values.get(name))) if plain and len(arguments) == 2 else None
        call = f"({template.format(*arguments)})" if template else f"{name}({', '.join(arguments)})"
        if wanted:
            return call
        self.code.append(call)
        return None

    def emit_where(self, node: nodes.Where, wanted: bool) -> str:
        value = self.hold(self.emit(node.item))
        self.require(f"{self.constant(node.predicate, 'predicate')}({value})")
        return value

    def emit_text(self, node: nodes.Text, wanted: bool) -> str:
        start = self.hold("i") if wanted else "i"
        self.emit(node.item, False)
        return f"bytes(s[{start}:i])" if self.analysis.target.kind == "bytes" else f"s[{start}:i]"

    def emit_wrapper(self, node: Node, wanted: bool) -> str:
        assert isinstance(node, nodes.Wrapper), f"the emitter has no method for {type(node).__name__}"
        return self.emit(node.item, wanted)

    def emit_position(self, node: Node | None = None, wanted: bool = True) -> str:
        if not wanted:
            return "None"
        if not self.code or self.code[-1] is not self.latest_position:
            self.hold("i")
            self.latest_position = self.code[-1]
        return str(self.latest_position).removesuffix(" = i")

    def emit_tokenend(self, node: Node, wanted: bool) -> str:
        return "run.events[run.token_end][-1]" if self.analysis.target.syntax else "run.token_end"

    def emit_formula(self, node: ir.Formula, wanted: bool) -> str | None:
        assert isinstance(node.item, nodes.Sequence)
        values = self.emit_items(node.item, wanted or node.reads_value)
        if node.template.endswith(", *{1})"):
            return Display([node.template[1:].removesuffix(", *{1})").format(*values), *spread(values[1])])
        if node.reads_value and not wanted:
            self.code.append(node.template.format(*values))
        return node.template.format(*values) if wanted else None

    def emit_leaf(self, node: ir.Marked, wanted: bool) -> str:
        """Logs a token for a syntax tree, in place of any that are inside it."""
        start = self.emit_position()
        previous = self.hold("run.token_end") if "token_end" in self.analysis.writes(node.item) else "run.token_end"
        value = self.emit(node.item, wanted)
        value = self.hold(value) if wanted else "None"
        event = f"({previous}, 'terminal', {self.constant(node.name)}, {start}, i)"
        log: Code = [f"run.events.append({event})", "run.token_end = len(run.events) - 1"]
        self.code += [Block(f"if i > {start}", log)] if self.firsts(node).empty else log
        return value

    def emit_marked(self, node: ir.Marked, wanted: bool) -> str:
        if self.analysis.target.syntax:
            return self.emit_leaf(node, wanted)
        start = self.hold("i") if node.group is None and self.firsts(node).empty else None
        value = self.emit(node.item, wanted)
        mark = f"run.token_end = m.end({node.group})" if node.group else "run.token_end = i"
        value = self.hold(value) if wanted else "None"
        self.code.append(Block(f"if i > {start}", [mark]) if start else mark)
        return value

    def emit_readcontext(self, node: Node, wanted: bool) -> str:
        return "run.context"

    def emit_update(self, node: nodes.Update, wanted: bool) -> str:
        start = self.hold("i")
        value = self.hold(self.emit(node.item))
        self.code.append(f"run.update({self.constant(node.function, 'update')}, {value}, {start}, i)")
        return value

    def emit_scoped(self, node: nodes.Scoped, wanted: bool) -> str:
        context = self.hold("run.context")
        value = self.hold(self.emit(node.item, wanted))
        self.code.append(f"run.context = {context}")
        return value

    def emit_commit(self, node: nodes.Commit, wanted: bool) -> str:
        value = self.variable()
        with self.branch(self.peeked) as body:
            self.assign(value, node.item, wanted)
        self.code += on_failure(body, [NOTE_REACH, "raise Halt"])
        return value if wanted else "None"

    def assign(self, variable: str, node: Node, wanted: bool) -> None:
        value = self.emit(node, wanted)
        if wanted:
            self.code.append(f"{variable} = {value}")
