"""Closes all that is open at the end of the input, trying first the tokens that leave the least to supply."""

from __future__ import annotations

import heapq
from itertools import count, islice

from combi.analysis.lengths import ITEM, Measures
from combi.analysis.regexes import regex_firsts
from combi.engine.frames import RepeatFrame, SequenceFrame, frames
from combi.engine.recovery.costs import ways_to_supply
from combi.engine.recovery.edits import Edits, Supplied
from combi.engine.recovery.repairing import Snapshot
from combi.engine.recovery.trials import FINISHED, Budget, Recovery, Resumption, Trial
from combi.grammar import nodes
from combi.grammar.nodes import Node

_MOST_TOKENS = 40
_FRAMES = 2000  # of a stack, to look at


def close_all(recovery: Recovery, snapshot: Snapshot, edits: Edits, budget: Budget) -> Trial | None:
    """Drops the input from `snapshot` on, and supplies what the grammar still needs."""
    end, order, measures = len(recovery.data), count(), Measures(_tokens_in)
    if snapshot.position < end:
        edits = edits.repairing(snapshot.position, resume=end)
    queue: list[tuple[tuple[float, ...], tuple[Supplied, ...]]] = [((), ())]
    while queue and budget:
        _, given = heapq.heappop(queue)
        trial = Trial(recovery, Resumption(snapshot, edits.repairing(end, *given), snapshot.position, end), budget)
        trial.advance(end + 1)
        if trial.reach == FINISHED:
            return trial
        best: dict[Supplied, tuple[float, int]] = {}
        offered = recovery.offered(snapshot, edits, budget, *given, at=end)
        for supplied, cost, place in ways_to_supply(offered, recovery.lexemes.vocabulary):
            lacking = sum(_lacking(frame, measures) for frame in islice(frames(place.stack), _FRAMES))
            best[supplied] = min((lacking, cost), best.get(supplied, (lacking, cost)))
        for supplied, (lacking, price) in best.items():
            if len(given) + 1 + lacking <= _MOST_TOKENS:
                heapq.heappush(queue, ((lacking, -len(given), price, next(order)), (*given, supplied)))
    return None


def _tokens_in(node: Node) -> int | None:
    match node:
        case nodes.End() | nodes.Whitespace():
            return 0
        case nodes.Pattern(regex):
            return int(not regex_firsts(regex).empty)
        case nodes.Terminal() | nodes.Spaced(_, None):
            return 1
        case nodes.Reference(body=None):  # parsing never reached it, so it is no mistake yet
            return _MOST_TOKENS
    return None


def _lacking(frame: object, measures: Measures) -> float:
    """How many tokens the node of `frame` needs at least, after the part of it that is running."""
    match frame:
        case SequenceFrame(nodes.Sequence(items), item=index):
            cost = sum(measures[item].cost for item in items[index + 1 :])
        case RepeatFrame(nodes.Repeat(item, least), rounds=rounds) if least > rounds + 1:
            cost = measures[item].cost * min(least - rounds - 1, _MOST_TOKENS)
        case _:
            return 0
    return min(cost, _MOST_TOKENS * ITEM) // ITEM
