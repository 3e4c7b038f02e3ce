"""The passes in order, and the compiled grammar that comes out of them."""

from __future__ import annotations

import re
from collections import Counter
from functools import cached_property
from typing import Any

from combi.analysis.firsts import Firsts
from combi.engine.compiler.climbing import climb_precedence
from combi.engine.compiler.factoring import factor_prefixes
from combi.engine.compiler.inlining import inline_calls, peel_leaves, place_depth_checks, split_functions
from combi.engine.compiler.ir import Origin, Target, procedures
from combi.engine.compiler.left_recursion import resolve_left_recursion
from combi.engine.compiler.lowering import Lowering
from combi.engine.compiler.memoising import choose_memos
from combi.engine.compiler.module import Module
from combi.engine.compiler.regular import compile_source, regex_source
from combi.engine.compiler.runtime import ParserState
from combi.engine.compiler.summaries import Analysis
from combi.grammar.graph import walk
from combi.grammar.nodes import Bind, Matched, Node, Reference, Repeat

_USES_BEFORE_COMPILING = 100  # of a parser that `bind` returns; one that is new each time is quicker to interpret
_NODES_PER_ROUND = 20  # a larger parser must be used that many times again for each so many nodes
_CONTINUATIONS_KEPT = 256


class Program:
    """A grammar compiled for one kind of input.

    A `continuation` is what a `bind` has returned, and runs in the midst of another program. With `restarts`, the
    grammar will be tried at one position after another.
    """

    def __init__(self, origin: Origin, target: Target, *, continuation: bool = False, restarts: bool = False) -> None:
        lowering = Lowering(origin, target, marking=continuation)
        root = lowering.root
        root.entries = lowering.entries
        analysis = Analysis(procedures(root), target)
        resolve_left_recursion(root, analysis, lowering.recursion)
        factor_prefixes(root, analysis)
        choose_memos(root, analysis, restarts=restarts)
        climb_precedence(root, analysis)
        inline_calls(root)
        peel_leaves(root, analysis)
        split_functions(root, analysis)
        place_depth_checks(root)

        self.target = target
        self.firsts = analysis.keywords.by_character(root.firsts)
        self.weight = 1 + 2 * sum(isinstance(node, Reference | Bind) for node in lowering.graph)
        self.uses: Counter[Origin] = Counter()
        self.continuations: dict[Origin, Program] = {}
        recursive = any(root in procedure.callees for procedure in procedures(root))
        # The module fuses terminals and writes the statements, one function at a time.
        self.module = Module(
            root, analysis, self.follow, runs_once=not (continuation or restarts or recursive or target.resumable)
        )
        self.entries = root.entries
        self.plain_rules = {origin.node for origin in self.entries}.difference(*lowering.recursion.cycles)
        self.start = self.module.function(root)

    @property
    def source(self) -> str:
        return self.module.source()

    @cached_property
    def regex(self) -> re.Pattern[Any] | None:
        """A regex that matches what the whole grammar does, if there is one."""
        source = regex_source(self.module.root.body, self.module.analysis) if self.target.textual else None
        return None if source is None else compile_source(source, self.target)

    def follow(self, node: Node, skip: Repeat | None, position: int, depth: int, run: ParserState) -> Matched:
        """Run the parser that a `bind` has returned."""
        origin = Origin(node, skip)
        program = self.continuations.get(origin) or self._compile_if_worn(origin)
        if program and program.weight > run.weight:
            run.weight = program.weight
            run.too_deep(depth)
        if program and depth <= run.limit:
            return program.start(run.data, position, len(run.data), depth, run)
        return run.interpret(run.new_machine(), origin, position, depth)

    def _compile_if_worn(self, origin: Origin) -> Program | None:
        for table in self.uses, self.continuations:
            if len(table) > _CONTINUATIONS_KEPT:
                table.clear()
        self.uses[origin] += 1
        rounds, rest = divmod(self.uses[origin], _USES_BEFORE_COMPILING)
        # Compiling takes in all that the parser can reach, which may be the whole grammar.
        if rest or rounds * _NODES_PER_ROUND < len(walk(origin.node)):
            return None
        try:
            program = self.continuations[origin] = Program(origin, self.target, continuation=True)
        except RecursionError:
            return None
        return program


def first_set(node: Node, target: Target) -> Firsts:
    """What `node` can start with, without compiling it."""
    root = Lowering(Origin(node, None), target, marking=False).root
    return Analysis(procedures(root), target).keywords.by_character(root.firsts)
