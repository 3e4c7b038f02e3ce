"""Writes a procedure's body as Python statements.

In the generated code, `s` is the input, `n` its length, `i` the position, `c` the item there, `m` the latest regex
match, `d` the depth of calls and `run` the state of this parse. A function returns `(value, i)`, or None to fail.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from combi.engine.compiler import plan
from combi.engine.compiler.analysis import Analysis
from combi.engine.compiler.code import (
    FAIL,
    Block,
    Code,
    Namespace,
    Require,
    can_fail,
    chain,
    negated,
    on_failure,
    split_head,
)
from combi.engine.compiler.conditions import Conditions
from combi.engine.compiler.plan import Procedure
from combi.engine.compiler.values import steps, wanted_children, with_steps
from combi.grammar import nodes
from combi.grammar.firsts import NOTHING, UNKNOWN, WIDE, Firsts, of_codes, union
from combi.grammar.nodes import Node
from combi.grammar.regexes import is_plain_run

_OPERATORS = {
    id(operator.add): "{} + {}",
    id(operator.sub): "{} - {}",
    id(operator.mul): "{} * {}",
    id(operator.truediv): "{} / {}",
}
_SPACE = of_codes([ord(" ")])


class Emitter:
    """`emit` adds a node's statements to `code`, and returns an expression for its value.

    That expression may read `c`, `m` or `i`, or call an action: it must be used, or passed to `hold`, at once.
    """

    def __init__(self, analysis: Analysis, conditions: Conditions, name_of: Callable[[Procedure], str], once: bool):
        self.analysis = analysis
        self.firsts = analysis.firsts
        self.conditions = conditions
        self.namespace: Namespace = conditions.namespace
        self.constant = self.namespace.constant
        self.name_of = name_of
        self.runs_once = once  # the code being written runs once in a parse, so a loop here is likely to be long
        self.code: Code = []
        self.peeked: Firsts | None = None  # what `c` is known to be, while it is the item at `i`
        self.variables = 0
        self.held: dict[Node, str] = {}
        self.groups: dict[int, str] = {}

    def emit(self, node: Node, wanted: bool = True) -> str:
        method: Callable[[Node, bool], str | None] = getattr(self, f"emit_{type(node).__name__.lower()}")
        return method(node, wanted) or "None"

    # Tools

    def variable(self) -> str:
        self.variables += 1
        return f"v{self.variables}"

    def hold(self, expression: str, *, always: bool = False) -> str:
        if not always and re.fullmatch(r"\w\w+|\d|b?'[^']*'", expression):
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
        self.peeked = None

    def guard(self, firsts: Firsts) -> None:
        """Fail at once unless the next item can start a match."""
        if test := self.conditions.guard(firsts):
            self.peek()
            if self.peeked != firsts:
                self.require(test)
            self.peeked = firsts

    @contextmanager
    def branch(self, peeked: Firsts | None) -> Iterator[Code]:
        """Collects statements apart from the others. Their variables are free again afterwards."""
        outer, variables = self.code, self.variables
        self.code, self.peeked = [], peeked
        yield self.code
        self.code, self.variables = outer, variables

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
        exact = isinstance(node, nodes.Literal | nodes.TokenOf) and firsts.selective
        exact &= not firsts.codes & WIDE and not any(kind and value is not None for kind, value in firsts.tokens)
        if not (exact and self.peeked == firsts):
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

    def emit_pattern(self, node: nodes.Pattern | plan.Match, wanted: bool) -> str:
        self.require(self.conditions.matches(node.regex))
        self.move("i = m.end()")
        self.groups = {}
        return "m[0]"

    emit_match = emit_pattern

    def emit_group(self, node: plan.Group, wanted: bool) -> str:
        return self.groups.get(node.number, f"m[{node.number}]")

    def emit_end(self, node: Node, wanted: bool) -> None:
        self.require("i >= n and need_more()" if self.analysis.target.open_ended else "i >= n")

    def emit_foreign(self, node: nodes.Foreign, wanted: bool) -> str:
        if self.analysis.target.open_ended:  # nothing says how far it looks
            self.code.append("need_more()")
        return self.take_result(f"{self.constant(node.function)}(s, i)", node)

    def emit_succeed(self, node: nodes.Succeed, wanted: bool) -> str:
        return self.constant(node.value)

    def emit_skip(self, node: plan.Skip, wanted: bool) -> None:
        if node.regex is None:
            tail = self.hold("run.tail") if "tail" in self.analysis.writes(node) else None
            self.emit(node.item, False)
            self.code += [f"run.tail = {tail}"] if tail else []
            return
        self.peek()
        if self.skips_spaces_singly(node.item):  # one space is the commonest gap, and needs no regex
            self.code.append(Block(f"if {self.conditions.guard(_SPACE)}", ["i += 1", self.conditions.peek]))
        tests = [self.conditions.guard(self.firsts(node)._replace(empty=False)), self.conditions.matches(node.regex)]
        self.code.append(Block(f"if {' and '.join(filter(None, tests))}", ["i = m.end()", self.conditions.peek]))
        self.peeked = UNKNOWN

    def skips_spaces_singly(self, skip: Node) -> bool:
        """Whether passing one space and then skipping is the same as skipping."""
        if not isinstance(skip, nodes.Repeat):
            return False
        earlier = NOTHING
        for option in skip.item.options if isinstance(skip.item, nodes.Choice) else [skip.item]:
            firsts = self.firsts(option)
            if firsts.overlaps(_SPACE):
                is_run = isinstance(option, nodes.Pattern) and is_plain_run(option.regex)
                return is_run and not earlier.empty and not earlier.overlaps(firsts)
            earlier |= firsts
        return False

    # Calls

    def emit_call(self, node: plan.Call, wanted: bool) -> str:
        level = f", {node.level}" if len(node.procedure.origins) > 1 else ""
        return self.take_result(f"{self.name_of(node.procedure)}(s, i, n, d + 1, run{level})", node)

    def emit_continue(self, node: plan.Continue, wanted: bool) -> str:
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

    def emit_exit(self, node: plan.Exit, wanted: bool) -> str:
        value, test = self.hold(self.emit(node.item)), f"level == {node.level}"
        if guard := self.conditions.guard(node.rest):
            self.peek()
            test += f" or {negated(guard)}"
        self.code.append(Block(f"if {test}", [f"return {value}, i"]))
        return value

    # Sequences and actions

    def emit_items(self, node: nodes.Sequence, wanted: bool) -> list[str]:
        values = []
        for item, flag in wanted_children(node, wanted):
            value = self.emit(item, flag)
            values.append(self.hold(value) if flag else "None")
        return values

    def emit_sequence(self, node: nodes.Sequence, wanted: bool) -> str:
        values = self.emit_items(node, wanted)
        return f"({', '.join(values)}{',' * (len(values) == 1)})" if node.keep is None else values[node.keep]

    def emit_let(self, node: plan.Let, wanted: bool) -> str:
        for item, slot in zip(node.items, node.slots, strict=True):
            value = self.emit(item, slot is not None)
            if slot:
                self.held[slot] = self.hold(value)
        return self.emit(node.body, wanted)

    def emit_held(self, node: plan.Held, wanted: bool) -> str:
        return self.held[node]

    def emit_apply(self, node: nodes.Apply, wanted: bool) -> str | None:
        if node.spread and isinstance(node.item, nodes.Sequence) and node.item.keep is None:
            arguments = self.emit_items(node.item, True)
        else:
            arguments = ["*" * node.spread + self.emit(node.item)]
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
        return f"s[{start}:i]"

    def emit_span(self, node: nodes.Span, wanted: bool) -> str:
        start = self.hold("i")
        value = self.hold(self.emit(node.item, wanted))
        end = f"max({start}, run.tail)" if self.firsts(node).empty else "run.tail"
        return f"new_tuple(Spanned, ({value}, run.base + {start}, run.base + {end}))"

    def emit_marked(self, node: plan.Marked, wanted: bool) -> str:
        start = self.hold("i") if node.group is None and self.firsts(node).empty else None
        value = self.emit(node.item, wanted)
        mark = f"run.tail = m.end({node.group})" if node.group else "run.tail = i"
        value = self.hold(value) if wanted else "None"
        self.code.append(Block(f"if i > {start}", [mark]) if start else mark)
        return value

    def emit_readcontext(self, node: Node, wanted: bool) -> str:
        return "run.context"

    def emit_update(self, node: nodes.Update, wanted: bool) -> str:
        value = self.hold(self.emit(node.item))
        self.code.append(f"run.update({self.constant(node.function, 'update')}(run.context, {value}), i)")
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
        self.code += on_failure(body, ["raise Halt"])
        return value if wanted else "None"

    def assign(self, variable: str, node: Node, wanted: bool) -> None:
        value = self.emit(node, wanted)
        if wanted:
            self.code.append(f"{variable} = {value}")

    # Branches

    def emit_switch(self, node: plan.Switch, wanted: bool) -> str | None:
        value, text, branches = self.variable(), self.variable(), []
        for group, option in zip((*node.groups, None), node.options, strict=True):
            outer, self.groups = self.groups, {**self.groups, group or 0: text}
            with self.branch(None) as body:
                self.assign(value, option, wanted)
            self.groups = outer
            branches.append((f"({text} := m[{group}]) is not None" if group else "", body))
        self.code += chain(branches, [])
        return value if wanted else None

    def emit_choice(self, node: nodes.Choice, wanted: bool) -> str | None:
        options = node.options
        if len(options) == 1:
            return self.emit(options[0], wanted)
        starts = [self.firsts(option) for option in options]
        self.peek()
        value, matched, peeked = self.variable(), self.variable(), self.peeked
        _, save, restore = self.checkpoint(node)
        # An option that can fail halfway while a later one may still match ends an `if`, and the rest go in another.
        statements: list[list[tuple[str, Code]]] = [[]]
        still_peeked = True
        for index, (option, firsts) in enumerate(zip(options, starts, strict=True)):
            later = union(starts[index + 1 :])
            with self.branch(peeked) as body:
                if later != NOTHING or isinstance(option, plan.Call):
                    self.guard(firsts)
                self.assign(value, option, wanted)
                still_peeked &= self.peeked is not None
            condition, rest = split_head(body)
            decided = later == NOTHING or (self.conditions.guard(firsts) is not None and self.excludes(firsts, later))
            if can_fail(rest) and not decided:
                attempt: Code = [Block("while True", [*on_failure(rest, ["break"]), f"{matched} = True", "break"])]
                statements[-1].append((condition, attempt))
                statements.append([])
            else:
                statements[-1].append((condition, rest))
        self.code += self.join_options(statements, matched, save, [*restore, self.conditions.peek])
        self.peeked = UNKNOWN if still_peeked and options else None
        return value if wanted else None

    def excludes(self, firsts: Firsts, later: Firsts) -> bool:
        """Whether an item that passes the guard for `firsts` cannot start `later`."""
        tested = frozenset((kind, None) if value is None else (None, value) for kind, value in firsts.tokens)
        return not later.empty and not firsts._replace(tokens=tested).overlaps(later)

    def join_options(self, statements: list[list[tuple[str, Code]]], matched: str, save: Code, restore: Code) -> Code:
        *attempts, last = statements
        code: Code = [*save, f"{matched} = False"] if attempts else []
        for index, branches in enumerate(attempts):
            marked = [(condition, [*body, f"{matched} = True"]) for condition, body in branches[:-1]]
            statement = chain([*marked, branches[-1]], [])
            code += [Block(f"if not {matched}", restore + statement)] if index else statement
        statement = chain(last, [FAIL])
        return [*code, Block(f"if not {matched}", restore + statement)] if attempts else statement

    def emit_look(self, node: nodes.Look, wanted: bool) -> str | None:
        value, matched = self.variable(), self.variable()
        _, save, restore = self.checkpoint(node)
        self.code += save
        if node.negate:
            with self.branch(self.peeked) as body:
                self.guard(self.firsts(node.item))
                self.emit(node.item, False)
            attempt = Block("while True", [*on_failure(body, ["break"]), f"{matched} = True", "break"])
            self.code += [f"{matched} = False", attempt, *restore, Require(f"not {matched}")]
        else:
            self.assign(value, node.item, wanted)
            self.code += restore
        self.peeked = None
        return value if wanted and not node.negate else None

    # Repetition

    def emit_loop(self, node: plan.Loop, wanted: bool) -> str:
        value = self.held[node.slot] = self.hold(self.emit(node.first), always=True)
        self.emit_rounds(
            node.step,
            True,
            lambda result: [f"{value} = {result}"],
            "True" if node.once else None,
            "True" if node.once else None,
        )
        return value

    def emit_repeat(self, node: nodes.Repeat, wanted: bool) -> str | None:
        if node.max == 0:
            return "[]"
        if (test := self.run_test(node, wanted)) is not None:
            return self.emit_run(node, test, wanted)
        counted = node.min > 0 or node.max is not None or node.first is not None
        values = self.hold("[]" if wanted else "0") if wanted else self.hold("0", always=True) if counted else ""
        count = f"len({values})" if wanted else values

        def collect(result: str) -> Code:
            return [f"{values}.append({result})"] if wanted else [f"{values} += 1"] * counted

        forced = f"{count} < {node.min}" if node.min else None
        full = None if node.max is None else f"{count} == {node.max}"
        if node.first:
            self.emit_rounds(node.first, wanted, collect, "True", "True")
            with self.branch(self.peeked) as rest:
                self.emit_rounds(node.item, wanted, collect, forced, full)
            self.code.append(Block(f"if {values}", rest))
            self.peeked = self.peeked if self.conditions.guard(self.firsts(node.first)) else None
        elif full or not self.emit_matches(node.item, wanted, collect):
            self.emit_rounds(node.item, wanted, collect, forced, full)
        if node.min:
            self.require(values if node.min == 1 else f"{count} >= {node.min}")
        return values if wanted else None

    def emit_rounds(
        self, item: Node, wanted: bool, collect: Callable[[str], Code], forced: str | None, full: str | None
    ) -> None:
        """Match `item` until it fails or `full` holds. A round that consumes nothing counts only if `forced` holds."""
        firsts = self.firsts(item)
        peeks = self.conditions.guard(firsts) is not None  # then `c` is kept up to date at the top and at every exit
        if peeks:
            self.peek()
        start, save, restore = self.checkpoint(item)
        runs_once, self.runs_once = self.runs_once, False
        with self.branch(UNKNOWN if peeks else None) as body:
            self.guard(firsts)
            result = self.emit(item, wanted)
            if firsts.empty and forced != "True":
                result = self.hold(result) if wanted else result
                self.code += ["pass", Require(f"i > {start} or {forced}" if forced else f"i > {start}")]
            self.code += collect(result)
            if peeks:
                self.peek()
        self.runs_once = runs_once
        condition, rest = split_head(body)
        if can_fail(rest):
            rest = save + on_failure(rest, [*restore, *[self.conditions.peek] * peeks, "break"])
        if full:
            rest.append("break" if full == "True" else Block(f"if {full}", ["break"]))
        self.code.append(Block(f"while {condition or True}", rest))
        self.peeked = UNKNOWN if peeks else None

    def emit_matches(self, item: Node, wanted: bool, collect: Callable[[str], Code]) -> bool:
        """A long loop whose round is one regex runs faster on `finditer`. False if this is not one."""
        line = [step for step, _ in steps(item, wanted)]
        match = line[0] if line else None
        readers = plan.Group | plan.Switch | nodes.Succeed | nodes.Apply
        if not isinstance(match, plan.Match) or not all(isinstance(step, readers) for step in line[1:]):
            return False
        if not self.runs_once or match.firsts.empty or self.analysis.target.open_ended:
            return False
        # The empty alternative stops `finditer` from searching ahead, and its group tells where the run ends.
        source = match.regex.pattern
        regex = re.compile(source + ("|()" if isinstance(source, str) else b"|()"))
        self.groups = {}
        with self.branch(None) as body:
            self.code.append(Block(f"if m.lastindex == {regex.groups}", ["break"]))
            result = self.emit(with_steps(item, iter([nodes.Succeed(None)])), wanted)
            self.code += collect(result)
        self.code.append(Block(f"for m in {self.conditions.method(regex, 'finditer')}(s, i)", body))
        self.move("i = m.end()")
        return True

    def run_test(self, node: nodes.Repeat, wanted: bool) -> str | None:
        """The test that each item must pass, if `node` repeats single items and yields just those."""
        options = node.item.options if isinstance(node.item, nodes.Choice) else (node.item,)
        own_value = (
            (nodes.Some, nodes.One, nodes.Literal) if self.analysis.target.kind == "text" else (nodes.Some, nodes.One)
        )
        if (
            node.first
            or not options
            or len(options) > 8
            or (wanted and not all(isinstance(o, own_value) for o in options))
        ):
            return None
        tests = [self.conditions.item_test(option, "s[i]") for option in options]
        return None if None in tests else f"({' or '.join(filter(None, tests))})"

    def emit_run(self, node: nodes.Repeat, test: str, wanted: bool) -> str:
        start = self.hold("i")
        end = "n" if node.max is None else self.hold(f"n if n - i < {node.max} else i + {node.max}")
        self.code.append(Block(f"while i < {end} and {test}", ["i += 1"]))
        self.peeked = None
        if self.analysis.target.open_ended:
            self.peek()
        if node.min:
            self.require(f"i - {start} >= {node.min}")
        return f"list(s[{start}:i])"
