"""Writes choices, lookahead and repetitions: the nodes that go on after a failure."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import reduce
from itertools import accumulate

from combi.analysis.firsts import CHARACTERS, NOTHING, UNKNOWN, Firsts
from combi.engine.compiler import ir
from combi.engine.compiler.code import (
    NOTE_REACH,
    Block,
    Code,
    Require,
    can_fail,
    chain,
    failures,
    on_failure,
    split_head,
)
from combi.engine.compiler.conditions import one_of
from combi.engine.compiler.emitter import Emitter
from combi.engine.compiler.ir import only_reads_input
from combi.engine.compiler.options import Option, attempt, join_options
from combi.engine.compiler.regular import compile_source
from combi.engine.compiler.values import flat_options, steps, with_steps
from combi.grammar import nodes
from combi.grammar.nodes import Node


class BranchingEmitter(Emitter):
    # Choices

    def emit_switch(self, node: ir.Switch, wanted: bool) -> str | None:
        value, branches, groups, last_group = self.variable(), [], self.groups, self.last_group
        # If no group comes after this choice, the number of the last one that matched tells the option.
        taken = self.hold("m.lastindex") if len(node.groups) > 1 and last_group == node.last_group else None
        for group, option in zip((*node.groups, None), node.options, strict=True):
            self.groups, self.last_group = groups, last_group
            with self.branch(None) as body:
                self.assign(value, option, wanted)
            branches.append(("" if not group else f"{taken} == {group}" if taken else f"m[{group}] is not None", body))
        self.code += chain(branches, [])
        self.peeked = None
        return value if wanted else None

    def emit_choice(self, node: nodes.Choice, wanted: bool) -> str | None:
        options = flat_options(node)
        if len(options) == 1:
            return self.emit(options[0], wanted)
        starts = [self.firsts(option) for option in options]
        self.peek()
        word_tests = self.dispatch_on_words(starts)
        if not word_tests:
            starts = list(map(self.analysis.keywords.by_character, starts))
        laters = [*accumulate(reversed(starts[1:]), operator.or_, initial=NOTHING)][::-1]
        value, matched, peeked = self.variable(), self.variable(), self.peeked
        _, save, restore = self.checkpoint(node)
        written = []
        still_peeked = True
        given_up = NOTHING  # what the options that backtrack may start with, since the last that retries
        for index, (option, firsts, later) in enumerate(zip(options, starts, laters, strict=False)):
            with self.branch(peeked) as body:
                if word_tests and word_tests[index]:
                    self.require(word_tests[index])
                    self.peeked, self.word = self.analysis.keywords.by_character(firsts), firsts.codes
                elif later != NOTHING or given_up != NOTHING or type(option) is ir.Call:
                    self.guard(firsts)
                self.assign(value, option, wanted)
                still_peeked &= self.peeked is not None
            condition, rest = split_head(body)
            is_guarded = word_tests[index] if word_tests else self.conditions.guard(firsts)
            excludes_later = is_guarded and not later.empty and not firsts.overlaps(later)
            backtracks = later != NOTHING and not excludes_later and can_fail(rest)
            retries = given_up != NOTHING and (not is_guarded or firsts.overlaps(given_up))
            given_up = (NOTHING if retries else given_up) | (
                (firsts if is_guarded else UNKNOWN) if backtracks else NOTHING
            )
            written.append(Option(condition, rest, backtracks, retries))
        self.code += join_options(written, matched, save, [NOTE_REACH, *restore, self.conditions.peek])
        self.peeked = UNKNOWN if still_peeked and options else None
        return value if wanted else None

    def dispatch_on_words(self, starts: list[Firsts]) -> list[str] | None:
        """A test for each option, if the next word tells more of them apart than the next character does."""
        keywords = self.analysis.keywords
        telling, earlier = 0, Firsts()
        for firsts in starts:
            if not firsts.empty and keywords.by_character(firsts).overlaps(keywords.by_character(earlier)):
                telling += not firsts.overlaps(earlier)
            earlier |= firsts
        if not telling:
            return None
        # Any other keyword counts as the character that it starts with.
        implied = [keywords.widened(Firsts(firsts.codes & CHARACTERS)).codes for firsts in starts]
        classified = reduce(
            operator.or_, (firsts.codes & ~codes for firsts, codes in zip(starts, implied, strict=True))
        )
        source, bits = keywords.classifier(classified)
        word, match = self.variable(), self.conditions.matches(compile_source(source, self.analysis.target))
        may_be_word = self.conditions.guard(Firsts(sum(bits)))
        self.code.append(f"{word} = m.lastindex if {may_be_word} and {match} else 0")

        def test(firsts: Firsts) -> str:
            numbers = [str(number) for number, bit in enumerate(bits, 1) if bit & firsts.codes]
            tests = [one_of(word, numbers, "{}")] if numbers else []
            if firsts.codes & CHARACTERS:
                tests.append(f"not {word} and {self.conditions.guard(Firsts(firsts.codes & CHARACTERS))}")
            return f"({' or '.join(tests or ['False'])})"

        return [test(firsts) if keywords.by_character(firsts).selective else "" for firsts in starts]

    def emit_look(self, node: nodes.Look, wanted: bool) -> str | None:
        if node.negate and only_reads_input(node.item):
            firsts = self.analysis.keywords.by_character(self.firsts(node.item))
            if self.peeked and not (firsts.empty or self.peeked.empty or firsts.overlaps(self.peeked)):
                return None
            if isinstance(node.item, nodes.Terminal) and (test := self.terminal_test(node.item)):
                self.require(f"not ({test})")
                return None
        value, matched = self.variable(), self.variable()
        _, save, restore = self.checkpoint(node)
        self.code += save
        if node.negate:
            with self.branch(self.peeked) as body:
                self.guard(self.firsts(node.item))
                self.emit(node.item, False)
            self.code += [
                f"{matched} = False",
                attempt([*body, f"{matched} = True"]),
                *restore,
                Require(f"not {matched}"),
            ]
        else:
            self.assign(value, node.item, wanted)
            self.code += restore
        self.peeked = None
        return value if wanted and not node.negate else None

    def terminal_test(self, terminal: nodes.Terminal) -> str | None:
        """The condition under which `terminal` matches here, if that is one expression."""
        self.peek()
        peeked = self.peeked
        with self.branch(peeked) as body:
            self.guard(self.firsts(terminal))
            self.emit(terminal, False)
        self.peeked = peeked
        condition, rest = split_head(body)
        return None if can_fail(rest) else condition

    # Repetition

    def emit_rounds(self, node: ir.Rounds, wanted: bool) -> str:
        """`progress` is what the procedure's handler records: see `Module.interruptible`."""
        note = "progress = i, run.token_end, run.context"
        self.repeat(node.item, True, lambda result: [f"values.append({result})", note], None, None)
        return "values"

    def emit_loop(self, node: ir.Loop, wanted: bool) -> str:
        if node.origin:
            self.held[node.origin] = self.emit_position()
        value = self.held[node.slot] = self.hold(self.emit(node.first), always=True)
        self.repeat(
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
        sure_first = node.first if node.min else None  # a round that must match needs no way back
        if sure_first:
            first = self.emit(sure_first, wanted)
            values = self.hold(f"[{first}]" if wanted else "1", always=True)
        else:
            values = self.hold("[]" if wanted else "0", always=True) if wanted or counted else ""
        count = f"len({values})" if wanted else values

        def collect(result: str) -> Code:
            return [f"{values}.append({result})"] if wanted else [f"{values} += 1"] * counted

        forced = f"{count} < {node.min}" if node.min else None
        full = None if node.max is None else f"{count} == {node.max}"
        if sure_first:
            self.repeat(node.item, wanted, collect, forced, full)
        elif node.first:
            self.repeat(node.first, wanted, collect, "True", "True")
            with self.branch(self.peeked) as rest:
                self.repeat(node.item, wanted, collect, forced, full)
            self.code.append(Block(f"if {values}", rest))
            self.peeked = self.peeked if self.conditions.guard(self.firsts(node.first)) else None
        elif full or not self.emit_matches(node.item, wanted, collect):
            self.repeat(node.item, wanted, collect, forced, full)
        if node.min > bool(sure_first):
            self.require(values if node.min == 1 else f"{count} >= {node.min}")
        return values if wanted else None

    def repeat(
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
        going_back: Code = [NOTE_REACH, *restore, *[self.conditions.peek] * peeks]
        afterwards: Code = []
        if failures(rest) > 1:  # they share one way back, which a `start` of None says is not needed
            done: Code = [f"{start} = None"]
            afterwards = [*[Block("else", done)] * bool(condition), Block(f"if {start} is not None", going_back)]
            rest = save + on_failure(rest, ["break"])
        else:
            done, rest = [], save * can_fail(rest) + on_failure(rest, [*going_back, "break"])
        if full:
            rest += [*done, "break"] if full == "True" else [Block(f"if {full}", [*done, "break"])]
        self.code += [Block(f"while {condition or True}", rest), *afterwards]
        self.peeked = UNKNOWN if peeks else None

    def emit_matches(self, item: Node, wanted: bool, collect: Callable[[str], Code]) -> bool:
        """A long loop whose round is one regex runs faster on that regex's scanner. False if this is not one."""
        match, _ = next(steps(item, wanted), (None, False))
        if not isinstance(match, ir.Match) or match.firsts.empty:
            return False
        readers = with_steps(item, iter([nodes.Succeed(None)]))
        if not self.runs_once or self.analysis.target.open_ended or not all(map(_only_reads, ir.subtree(readers))):
            return False
        with self.branch(None) as body:
            self.read_groups(match)
            result = self.emit(readers, wanted)
            self.code += collect(result)
        loop = Block(f"for m in iter({self.conditions.method(match.regex, 'scanner')}(s, i).match, None)", body)
        self.code += ["m = None", loop]
        self.move("i = m.end() if m else i")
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
        if wanted and any(isinstance(o, nodes.Literal) and type(o.text) is not str for o in options):
            return None
        tests = [self.conditions.item_test(option, "s[i]") for option in options]
        return None if None in tests else f"({' or '.join(filter(None, tests))})"

    def emit_run(self, node: nodes.Repeat, test: str, wanted: bool) -> str:
        start = self.hold("i")
        end = "n" if node.max is None else self.hold(f"n if n - i < {node.max} else i + {node.max}")
        self.code.append(Block(f"while i < {end} and {test}", ["i += 1"]))
        self.peeked, self.word = None, 0
        if self.analysis.target.open_ended:
            self.peek()
        if node.min:
            self.require(f"i - {start} >= {node.min}")
        return f"list(s[{start}:i])"


def _only_reads(node: Node) -> bool:
    if isinstance(node, ir.Marked):
        return bool(node.group)
    return isinstance(node, nodes.Sequence | nodes.Apply | nodes.Succeed | ir.Group | ir.Switch)
