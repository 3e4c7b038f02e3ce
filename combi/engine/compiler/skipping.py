"""Writes a skip that is one regex. One follows every terminal, so its code must be both quick and short."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from combi.analysis.firsts import NOTHING, WIDE, of_codes
from combi.analysis.regexes import is_plain_run
from combi.engine.compiler.code import Block, Code
from combi.engine.compiler.conditions import Conditions
from combi.engine.compiler.ir import Skip
from combi.engine.compiler.summaries import Analysis
from combi.grammar import nodes
from combi.grammar.nodes import Node

_SPACE = of_codes([ord(" ")])


class Skips:
    def __init__(self, analysis: Analysis, conditions: Conditions) -> None:
        self.firsts = analysis.firsts
        self.conditions = conditions
        self.code = cache(self._code)

    def _code(self, skip: Skip, regex: re.Pattern[Any], peeked: bool) -> Code:
        """Statements that leave the next item in `c`. One space is the commonest gap, and needs no regex."""
        conditions = self.conditions
        jump = f"i = {conditions.method(regex, 'match')}(s, i).end()"
        repeated = skip.item.item if isinstance(skip.item, nodes.Repeat) else None
        if is_blank := self.exact_test(repeated):
            test = f"(c := {conditions.item}){is_blank.removeprefix('c')}"
            return [Block(f"if {test}", ["i += 1", Block(f"while {test}", [jump])])]
        code: Code = [] if peeked else [conditions.peek]
        if repeated and self.passes_spaces_singly(repeated):
            code.append(Block(f"if {conditions.guard(_SPACE)}", ["i += 1", conditions.peek]))
        rest: Code = [jump, conditions.peek]
        may_start = conditions.guard(self.firsts(skip)._replace(empty=False))
        return code + ([Block(f"if {may_start}", rest)] if may_start else rest)

    def exact_test(self, blank: Node | None) -> str | None:
        """A test of `c` that passes just the characters of `blank`, if that is a run of one class of them."""
        if not (isinstance(blank, nodes.Pattern) and is_plain_run(blank.regex)):
            return None
        if blank.regex == nodes.Whitespace.in_text:
            return "c.isspace()"
        firsts = self.firsts(blank)._replace(empty=False)
        unsure = firsts.codes & WIDE and self.conditions.target.kind == "text"
        return None if unsure or not firsts.codes & ~WIDE else self.conditions.guard(firsts)

    def passes_spaces_singly(self, blank: Node) -> bool:
        """Whether passing one space and then skipping is the same as skipping."""
        earlier = NOTHING
        for option in blank.options if isinstance(blank, nodes.Choice) else [blank]:
            firsts = self.firsts(option)
            if firsts.overlaps(_SPACE):
                is_run = isinstance(option, nodes.Pattern) and is_plain_run(option.regex)
                return is_run and not earlier.empty and not earlier.overlaps(firsts)
            earlier |= firsts
        return False
