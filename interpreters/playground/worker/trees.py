"""Trees as flat rows, since one may be too deep for JSON. Nothing here recurses."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from combi import Syntax
from combi.tools import Tree


class Row(NamedTuple):
    """A node. Its children follow it, one level deeper."""

    depth: int
    role: str
    name: str | None
    start: int
    end: int


def syntax_rows(root: Syntax) -> Iterator[Row]:
    """The root has no name, so its children are the top level. What was skipped is left out."""
    pending = [(child, 0) for child in reversed(root.children)]
    while pending:
        node, depth = pending.pop()
        if node.role != "skipped":
            yield Row(depth, node.role, node.name, node.start, node.end)
            pending += ((child, depth + 1) for child in reversed(node.children))


def derivation_rows(root: Tree, text: str, ordered: Callable[[], Syntax | None]) -> list[Row]:
    """A derivation has no offsets, so each terminal is looked for in `text`, after the one before it.

    Where more than white space may lie between two, the tree that ordered choice makes says where the comments are.
    """
    has_comments = _without_spaces("".join(_terminals(root))) != _without_spaces(text)
    syntax = ordered() if has_comments else None
    skipped = {leaf.start: leaf.end for leaf in syntax.leaves() if leaf.role == "skipped"} if syntax else {}
    rows: list[Row] = []
    position = 0
    unplaced: list[int] = []  # the open rules that have no terminal yet
    pending: list[tuple[Tree | str, int] | int] = [(root, 0)]
    while pending:
        match pending.pop():
            case int(index):
                rows[index] = rows[index]._replace(end=position)
                del unplaced[-1:]
            case Tree() as node, depth:
                unplaced.append(len(rows))
                pending += [len(rows), *((child, depth + 1) for child in reversed(node.children))]
                rows.append(Row(depth, "rule", node.rule, position, position))
            case str(terminal), depth:
                after_comments = position
                while skipped.get(after_comments, 0) > after_comments:
                    after_comments = skipped[after_comments]
                found = after_comments if text.startswith(terminal, after_comments) else text.find(terminal, position)
                start = max(found, position)
                position = start + len(terminal)
                for index in unplaced:
                    rows[index] = rows[index]._replace(start=start)
                unplaced = []
                rows.append(Row(depth, "terminal", None, start, position))
    return rows


def _terminals(root: Tree) -> Iterator[str]:
    pending: list[Tree | str] = [root]
    while pending:
        if isinstance(node := pending.pop(), str):
            yield node
        else:
            pending += reversed(node.children)


def _without_spaces(text: str) -> str:
    return "".join(text.split())
