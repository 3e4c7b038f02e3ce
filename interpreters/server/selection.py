"""The ever larger parts of a document that hold a place."""

from lsprotocol.types import Position, SelectionRange

from combi import Syntax
from interpreters.server.analysis import Analysis

_MOST_RANGES = 100  # they are nested in the reply, and readers of JSON limit its depth


def selection_range(analysis: Analysis, cursor: Position) -> SelectionRange:
    offset = analysis.positions.offset(cursor)
    path = _path_to_token(analysis.tree, offset) if analysis.tree else []
    whole = 0, len(analysis.text)
    inner = list(dict.fromkeys([whole, *((node.start, node.end) for node in path)]))[1:]
    selection = SelectionRange(analysis.positions.range(*whole))
    for start, end in inner[-_MOST_RANGES:]:
        selection = SelectionRange(analysis.positions.range(start, end), selection)
    return selection


def _path_to_token(tree: Syntax, offset: int) -> list[Syntax]:
    """A cursor between a token and white space is on the token. White space itself is not worth selecting."""
    for path in tree.at(offset), tree.at(offset - 1):
        if path and path[-1].role != "rule" and path[-1].text.strip():
            return path
    return [node for node in tree.at(offset) if node.role == "rule"]
