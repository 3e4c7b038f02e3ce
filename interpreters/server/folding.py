"""What an editor can fold: a rule that opens and closes with tokens of its own, comments, and indented lines."""

from collections.abc import Iterator
from itertools import groupby

from lsprotocol.types import FoldingRange, FoldingRangeKind

from combi import Syntax
from interpreters.server.analysis import Analysis
from interpreters.server.highlighting import is_comment
from interpreters.server.positions import Positions

_Lines = tuple[int, int]  # the first and the last


def folding_ranges(analysis: Analysis) -> list[FoldingRange]:
    """At most one for each line. Two of them are nested or apart."""
    if not (tree := analysis.tree):
        return []
    positions = analysis.positions
    leaves = [leaf for leaf in tree.leaves() if leaf.text.strip()]
    leading = {positions.line(leaf.start): leaf for leaf in reversed(leaves) if _leads(leaf, analysis)}
    comments = dict(_comments(leaves, leading, positions))
    last_lines = dict(_indented(leading, leaves, positions)) | dict(sorted(_enclosed(tree, positions))) | comments
    folds: list[FoldingRange] = []
    open_until: list[int] = []
    for first, last in sorted(last_lines.items()):
        while open_until and open_until[-1] < first:
            open_until.pop()
        if open_until and last > open_until[-1]:
            continue
        open_until.append(last)
        folds.append(FoldingRange(first, last, kind=FoldingRangeKind.Comment if first in comments else None))
    return folds


def _leads(leaf: Syntax, analysis: Analysis) -> bool:
    """Whether only white space stands before it on its line."""
    start, line_start = leaf.start, analysis.positions.line_starts[analysis.positions.line(leaf.start)]
    while start > line_start and analysis.text[start - 1].isspace():
        start -= 1
    return start == line_start


def _last_line(node: Syntax, positions: Positions) -> int:
    return positions.line(node.end - 1)


def _enclosed(tree: Syntax, positions: Positions) -> Iterator[_Lines]:
    """As `{ ... }`, `if ... end` or a long string. The last line stays in view, as it may open the next fold."""
    pending = list(tree.children)
    while pending:
        node = pending.pop()
        first, last = positions.line(node.start), _last_line(node, positions) - 1
        if first < last:
            pending += node.children
            ends = (node.children[0], node.children[-1]) if node.children else (node,)
            if all(end.role == "terminal" and end.text.strip() for end in ends):
                yield first, last


def _comments(leaves: list[Syntax], leading: dict[int, Syntax], positions: Positions) -> Iterator[_Lines]:
    """Comments that begin their lines fold together, unless a blank line parts them."""
    for are_comments, run in groupby(
        leaves, lambda leaf: is_comment(leaf) and leading.get(positions.line(leaf.start)) is leaf
    ):
        blocks: list[_Lines] = []
        for leaf in run if are_comments else ():
            first = positions.line(leaf.start)
            if blocks and blocks[-1][1] + 1 == first:
                first = blocks.pop()[0]
            blocks.append((first, _last_line(leaf, positions)))
        yield from (block for block in blocks if block[0] < block[1])


def _indented(leading: dict[int, Syntax], leaves: list[Syntax], positions: Positions) -> Iterator[_Lines]:
    """Each line with those that are indented under it. The lines inside a token, and comments, have no say."""
    headers: list[tuple[int, int]] = []  # with their indentations
    last = 0
    for leaf in leaves:
        line = positions.line(leaf.start)
        if is_comment(leaf):
            continue
        if leading.get(line) is leaf:
            indentation = leaf.start - positions.line_starts[line]
            while headers and headers[-1][1] >= indentation:
                if (first := headers.pop()[0]) < last:
                    yield first, last
            headers.append((line, indentation))
        last = _last_line(leaf, positions)
    yield from ((first, last) for first, _ in headers if first < last)
