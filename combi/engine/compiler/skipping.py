"""Writes a skip. One follows every terminal, so its code must be both quick and short."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from combi.analysis.firsts import CHARACTERS, NOTHING, WIDE, Firsts, of_codes
from combi.analysis.regexes import is_plain_run
from combi.engine.compiler.code import Block, Code, negated
from combi.engine.compiler.conditions import Conditions
from combi.engine.compiler.ir import Procedure, Skip
from combi.engine.compiler.regular import compile_source, possessive, regex_source, regular_part
from combi.engine.compiler.summaries import Analysis
from combi.grammar import nodes
from combi.grammar.nodes import Node

_SPACE = of_codes([ord(" ")])


class Skips:
    """Most gaps are empty or one space, and need neither a regex nor a call."""

    def __init__(self, analysis: Analysis, conditions: Conditions, name_of: Callable[[Procedure], str]) -> None:
        self.analysis = analysis
        self.firsts = analysis.firsts
        self.conditions = conditions
        self.name_of = name_of
        self.code = cache(self._code)

    def _code(self, skip: Skip, peeked: bool) -> Code:
        """Statements that leave the next item in `c`."""
        conditions, body = self.conditions, skip.procedure.body
        options = _options(body) if self.analysis.target.textual else []
        blank = self.blank_among(options)
        source = regex_source(skip, self.analysis) if options else None
        if source is not None and blank and len(options) == 1 and (is_blank := self.exact_test(blank)):
            test = f"(c := {conditions.item}){is_blank.removeprefix('c')}"
            return [Block(f"if {test}", ["i += 1", Block(f"while {test}", [self.jump(source)])])]
        if source is not None:
            rest: Code = [self.jump(source), conditions.peek]
        elif "token_end" in skip.procedure.writes:
            rest = [f"run.token_end, i = run.token_end, {self.call(skip)}[1]", conditions.peek]
        elif skip.procedure.checks_depth:  # the machine may take over, and it does not peek
            rest = [f"i = {self.call(skip)}[1]", conditions.peek]
        else:
            rest = [f"c, i = {self.call(skip)}"]
        if not (may_start := conditions.guard(self.firsts(skip)._replace(empty=False), named=True)):
            return rest
        if not self.analysis.target.textual or not may_start.startswith("c "):
            return [*[conditions.peek] * (not peeked), Block(f"if {may_start}", rest)]
        test = may_start if peeked else f"(c := {conditions.item}){may_start.removeprefix('c')}"
        if blank and self.firsts(blank).overlaps(_SPACE):
            following = conditions.item.replace("if i <", "if (i := i + 1) <")
            test += (
                f" and ({negated(conditions.guard(_SPACE) or '')} or (c := {following}){may_start.removeprefix('c')})"
            )
        return [Block(f"if {test}", rest)]

    def jump(self, source: str) -> str:
        return f"i = {self.conditions.method(compile_source(source, self.analysis.target), 'match')}(s, i).end()"

    def call(self, skip: Skip) -> str:
        return f"{self.name_of(skip.procedure)}(s, i, n, d + 1, run)"

    def blank_among(self, options: list[Node]) -> nodes.Pattern | None:
        """An option that is a run of one class of characters, and that can be passed over before the rest is tried."""
        earlier = NOTHING
        for option in options:
            firsts = self.firsts(option)
            if isinstance(option, nodes.Pattern) and is_plain_run(option.regex):
                is_safe = not (earlier.empty or earlier.overlaps(firsts) or (firsts.empty and len(options) > 1))
                return option if is_safe else None
            earlier |= firsts
        return None

    def exact_test(self, blank: nodes.Pattern) -> str | None:
        """A test of `c` that passes just the characters of `blank`."""
        if blank.regex == nodes.Whitespace.in_text:
            return "c.isspace()"
        codes, target = self.firsts(blank).codes & CHARACTERS, self.analysis.target
        unsure = codes & WIDE and target.kind == "text" and not target.ascii
        return None if unsure or not codes & ~WIDE else self.conditions.guard(Firsts(codes & ~WIDE))


def with_fast_path(skip: Node, analysis: Analysis) -> Node:
    """A skip that is not wholly regular, which first tries one regex for as much as is."""
    if not isinstance(skip, nodes.Repeat) or analysis.firsts(skip.item).empty:
        return skip
    source = regular_part(skip.item, analysis)
    if source is None or regex_source(skip, analysis) is not None:
        return skip
    run = nodes.Pattern(compile_source(possessive(source, "*", analysis.target), analysis.target))
    return nodes.Sequence((run, nodes.Repeat(nodes.Sequence((skip.item, run)))))


def _options(skip: Node) -> list[Node]:
    item = skip.item if isinstance(skip, nodes.Repeat) else None
    return list(item.options) if isinstance(item, nodes.Choice) else [item] if item else []
