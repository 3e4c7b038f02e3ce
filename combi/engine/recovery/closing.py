"""Closes all that is open at the end of the input, trying first the tokens that leave the least to supply."""

from __future__ import annotations

import heapq
from collections.abc import Hashable, Iterator, Mapping
from itertools import count, islice

from combi.analysis.lengths import ITEM, Measures
from combi.analysis.regexes import regex_firsts
from combi.engine.frames import Frame, frames
from combi.engine.recovery.repairing import HOLE, Repair, Snapshot, known_value, token_identity
from combi.engine.recovery.trials import FINISHED, Resumption, Trial
from combi.grammar import nodes
from combi.grammar.nodes import Data, Node

_MOST_TOKENS = 40
_MOST_WORK = 60_000  # branching nodes that the trials may enter; supplied tokens can feed left recursion in many ways
_TRIAL_COST = _MOST_WORK // (10 * _MOST_TOKENS)  # counted for each trial besides, so that cheap ones end too
_FRAMES = 2000  # of a stack, to look at


def close_all(snapshot: Snapshot, repairs: Mapping[int, Repair], data: Data, measures: Measures) -> Resumption | None:
    """A resumption that drops the input from `snapshot` on, and supplies what the grammar still needs."""
    end, order = len(data), count()
    if snapshot.position < end:
        repairs = {**repairs, snapshot.position: Repair((), end)}
    queue: list[tuple[tuple[float, ...], tuple[Node, ...]]] = [((), ())]
    work = 0
    while queue and work < _MOST_WORK:
        _, given = heapq.heappop(queue)
        trial = Trial(Resumption(snapshot, {**repairs, end: Repair(given, end)}, end), data)
        trial.advance(end + 1)
        if trial.reach == FINISHED:
            return trial.resumption
        work += trial.machine.branches + _TRIAL_COST
        for token, lacking in _next_tokens(trial.machine.starved, measures):
            if len(given) + 1 + lacking <= _MOST_TOKENS:
                # A hole is better than a token that was never written, since no action sees it.
                rank = (lacking, -len(given), known_value(token) is not HOLE, next(order))
                heapq.heappush(queue, (rank, (*given, token)))
    return None


def token_measures() -> Measures:
    return Measures(_tokens_in)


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


def _next_tokens(starved: list[tuple[Node, Frame | None]], measures: Measures) -> Iterator[tuple[Node, float]]:
    """Each token that was tried, with the fewest that must still follow it."""
    best: dict[Hashable, tuple[Node, float]] = {}
    for token, stack in starved:
        if not isinstance(token, nodes.End):
            found = (token, sum(_lacking(frame, measures) for frame in islice(frames(stack), _FRAMES)))
            identity = token_identity(token)
            best[identity] = min(best.get(identity, found), found, key=lambda pair: pair[1])
    return iter(best.values())


def _lacking(frame: Frame, measures: Measures) -> float:
    """How many tokens the node of `frame` needs at least, after the part of it that is running."""
    match frame:
        case (nodes.Sequence(items), _, index, *_):
            cost = sum(measures[item].cost for item in items[index + 1 :])
        case (nodes.Repeat(item, least), _, rounds, *_) if least > rounds + 1:
            cost = measures[item].cost * min(least - rounds - 1, _MOST_TOKENS)
        case (nodes.Look(_, True), *_):  # what is tried here must not be found
            return _MOST_TOKENS
        case _:
            return 0
    return min(cost, _MOST_TOKENS * ITEM) // ITEM
