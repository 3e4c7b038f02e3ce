"""What parsing with a Wirth grammar yields. Nothing here recurses, since a tree is as deep as its input."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass
from itertools import zip_longest
from typing import Any, Literal


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Tree:
    """A rule, and what it matched: a text for each terminal and a `Tree` for each rule, in order.

    `alternative` is the number of the alternative taken, counted from 1 through the whole grammar. `tags` has a pair
    for each tag of this rule that was met: how many children came before it, and the tag. Equality ignores both.

    >>> Tree("sum", [Tree("digit", ["1"]), "+", "x"])
    Tree('sum', [Tree('digit', ['1']), '+', 'x'])
    """

    rule: str
    children: list[Tree | str]
    _: KW_ONLY
    alternative: int = 0
    tags: tuple[tuple[int, str], ...] = ()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tree):
            return NotImplemented
        return all(mine == theirs for mine, theirs in zip_longest(_shape(self), _shape(other)))

    def __repr__(self) -> str:
        return as_nested(self, "Tree({}, [", "])", repr)

    def __reduce__(self) -> tuple[Any, ...]:
        closed = ((kind, text, node) for kind, text, node in events(self) if kind in ("leaf", "close"))
        rows = [
            text if kind == "leaf" else (text, len(node.children), node.alternative, node.tags)
            for kind, text, node in closed
        ]
        return _from_rows, (rows,)


_set_rule, _set_children, _set_alternative, _set_tags = (vars(Tree)[name].__set__ for name in Tree.__slots__)


def new_tree(rule: str, children: list[Tree | str], alternative: int, tags: tuple[tuple[int, str], ...]) -> Tree:
    """As `Tree(...)`, in half the time: a published grammar makes several nodes for each character."""
    node = object.__new__(Tree)
    _set_rule(node, rule)
    _set_children(node, children)
    _set_alternative(node, alternative)
    _set_tags(node, tags)
    return node


def _from_rows(rows: list[Any]) -> Tree:
    """Each row is a text, or a node that comes after its children."""
    finished: list[Any] = []
    for row in rows:
        if not isinstance(row, str):
            rule, count, alternative, tags = row
            first = len(finished) - count
            row = new_tree(rule, finished[first:], alternative, tags)
            del finished[first:]
        finished.append(row)
    return finished[0]  # type: ignore[no-any-return]


Event = tuple[Literal["open", "leaf", "tag", "close"], str, Tree]


def events(tree: Tree) -> Iterator[Event]:
    """The tree from left to right. Each event has its kind, its rule or text or tag, and the node it belongs to."""
    pending: list[Tree | Event] = [tree]
    while pending:
        node = pending.pop()
        if not isinstance(node, Tree):
            yield node
            continue
        yield "open", node.rule, node
        pending.append(("close", node.rule, node))
        tags = list(node.tags)
        for count in range(len(node.children), -1, -1):
            while tags and tags[-1][0] >= count:
                pending.append(("tag", tags.pop()[1], node))
            if count:
                child = node.children[count - 1]
                pending.append(child if isinstance(child, Tree) else ("leaf", child, node))


def tags_of(tree: Tree) -> list[str]:
    return [text for kind, text, _ in events(tree) if kind == "tag"]


def as_nested(tree: Tree, opening: str, closing: str, quote: Callable[[str], str]) -> str:
    """Each node as `opening`, with its rule for the `{}`; its children, with commas between; and `closing`."""
    pieces, comma = [], ""
    for kind, text in _shape(tree):
        if kind == "close":
            pieces.append(closing)
        else:
            pieces += comma, opening.replace("{}", quote(text)) if kind == "open" else quote(text)
        comma = "" if kind == "open" else ", "
    return "".join(pieces)


def _shape(tree: Tree) -> Iterator[tuple[str, str]]:
    return ((kind, text) for kind, text, _ in events(tree) if kind != "tag")
