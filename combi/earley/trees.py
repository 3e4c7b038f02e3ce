"""Builds a derivation by following the trail of a run backwards. Each node's children are found last first."""

from __future__ import annotations

from typing import Any

from combi.earley.columns import Via
from combi.earley.network import State, Token
from combi.earley.run import Run
from combi.wirth.derivation import Tree, new_tree

Tags = list[tuple[int, str]]
_ARRIVAL, _EMPTY_STEP, _EMPTY_CALL, _RETURN, _TAIL_RETURNS = Via


def tree_of(run: Run) -> Tree:
    """A derivation of the longest text that `run` accepted. It uses the run up, so the trail shrinks as this grows."""
    assert run.accepted and run.accepted[0].accepted
    trail: Any
    way: Any
    (column, trail), (way, final) = run.accepted, run.accepted[0].accepted
    run.accepted = run.trail = None
    text, position = run.reading.text, run.ends[-1]
    children: list[Any] = []
    tags: Tags = []  # each with the number of children after it
    # For each open call: the caller's final state, children and tags; and the way by which the call returned.
    frames: list[tuple[State, list[Any], Tags, Any]] = []
    while True:
        if way is None or (trail is None and way[0] is _ARRIVAL):
            if not frames:
                return children[0] if final.rule.name is None else _node(final, children, tags)
            inner, inner_children, inner_tags = final, children, tags
            final, children, tags, returned = frames.pop()
            if returned[0] is _EMPTY_CALL:
                _, way, step, _, _ = returned
            else:
                caller = returned[1]
                if returned[0] is _TAIL_RETURNS:
                    context, caller = caller, column.tail_callers[caller]
                    if caller != context.last_caller:  # the chain goes on, through a rule that ends with this call
                        frames.append((final, children, tags, (_TAIL_RETURNS, caller[1])))
                        final, children, tags = caller[0].target, [], []
                step, way = caller[0], column.callers[caller]
            if step.tags:
                tags += [(len(children), tag) for tag in reversed(step.tags)]
            if inner.rule.name is None:
                tags += [(len(children) + after, tag) for after, tag in inner_tags]
                children += inner_children
            else:
                children.append(_node(inner, inner_children, inner_tags))
            continue
        if way[0] is _ARRIVAL:
            while (scan := trail[0].scans.get(way[1])) is None:
                trail = trail[4]
            move, position, end, trail, _ = trail
            column = move.column
            step, _, way = scan
        elif way[0] is _EMPTY_STEP:
            (_, way, step), end = way, position
        else:
            frames.append((final, children, tags, way))
            way, final, children, tags = way[-2], way[-1], [], []
            continue
        if step.tags:
            tags += [(len(children), tag) for tag in reversed(step.tags)]
        symbol = step.symbol
        if type(symbol) is Token:
            children.append(tree_of(Run(run.reading, run.reading.cache.first_kernel(symbol.rule), position, end)))
        elif end > position:
            child: Any = text[position:end]
            for rule, alternative in symbol.nodes_around(child) if symbol.nodes_around else ():
                child = new_tree(rule, [child], alternative, ())
            children.append(child)


def _node(final: State, children: list[Any], tags: Tags) -> Tree:
    placed = tuple((len(children) - after, tag) for after, tag in reversed(tags)) if tags else ()
    return new_tree(final.rule.name, children[::-1], final.alternative, placed)  # type: ignore[arg-type]
