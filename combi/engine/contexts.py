"""Lets the memo recognise a context that it has seen before.

Memo entries hold for one context, known by its identity. When input is parsed again, its updates run again and make
new contexts; unless those give way to the ones made before, no entry would ever fit. This costs memory, so an engine
starts on it only once its memo is in use.
"""

from collections.abc import Callable
from typing import Any

from combi.grammar.nodes import Context

_PER_POSITION = 8  # the latest, since an update is repeated soon if at all


class Contexts:
    def __init__(self) -> None:
        self.results: dict[tuple[int, ...], tuple[Context, object]] = {}
        self.by_position: dict[int, list[Context]] = {}

    def updated(
        self, context: Context, update: Callable[[Context, Any], Context], value: Any, start: int, end: int
    ) -> Context:
        """`update(context, value)` for the input from `start` to `end`. Updates are pure, so each runs once."""
        key = id(update), id(context), start, end
        if key not in self.results:  # the entry holds on to both objects, so that no other can take their ids
            self.results[key] = self.canonical(update(context, value), end), (update, context)
        return self.results[key][0]

    def canonical(self, context: Context, position: int) -> Context:
        """An equal context that another update made here, or else this one."""
        known = self.by_position.setdefault(position, [])
        for earlier in known:
            alike = earlier.extensions is context.extensions and earlier.repaired == context.repaired
            if alike and _same(earlier.state, context.state):
                return earlier
        known[:] = context, *known[: _PER_POSITION - 1]
        return context


def _same(earlier: object, later: object) -> bool:
    try:
        return earlier is later or (type(earlier) is type(later) and (earlier == later) is True)
    except Exception:  # a state need not be comparable
        return False
