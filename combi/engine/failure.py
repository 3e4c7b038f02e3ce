"""The machine's record of the furthest failure. It is immutable, so saving and restoring it costs nothing."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from combi.grammar.nodes import Fail, Named, Node, Where

# The position; the node that failed; the machine's stack then; other failures at this position; and more of them,
# which are hidden if the node is a named rule. A record that only joins two others has no node. A `where` pairs
# its stack with the end of what it refused and its message.
Failure = tuple[int, Node | None, Any, Any, Any]

NO_FAILURE: Failure = (-1, None, None, None, None)


class Refusal(NamedTuple):
    """Input that matched, and that a `where` then refused."""

    message: str
    start: int
    end: int


def furthest(earlier: Failure, later: Failure) -> Failure:
    if earlier[0] != later[0]:
        return earlier if earlier[0] > later[0] else later
    return earlier if earlier is later else (earlier[0], None, earlier[2], earlier, later)


class Miss(NamedTuple):
    """A node that failed at the furthest position, and the stack at the time. A `where` had read on to `end`."""

    node: Node
    stack: Any
    end: int
    message: str | None = None  # of a `where` or a `fail`


def misses(failure: Failure, *, inside_rules: bool) -> Iterator[Miss]:
    """Latest first."""
    seen, pending = set(), [failure]
    while pending:
        record = pending.pop()
        if record is None or id(record) in seen:
            continue
        seen.add(id(record))
        position, node, stack, others, more = record
        pending.append(others)
        if inside_rules or not isinstance(node, Named):
            pending.append(more)
        if isinstance(node, Where):
            yield Miss(node, *stack)
        elif isinstance(node, Fail):
            yield Miss(node, stack, position, node.message)
        elif node is not None:
            yield Miss(node, stack, position)


def has_message(failure: Failure) -> bool:
    return any(miss.message is not None for miss in misses(failure, inside_rules=True))
