"""The ways that `combi grammar parse` prints a derivation. None recurses, since a tree is as deep as its input."""

import json
from collections.abc import Callable

from combi.wirth.derivation import Tree, as_nested, events, tags_of
from combi.wirth.writer import quote, visible

_DEEPEST_INDENT = 40  # a left-recursive list is as deep as it is long, and indenting all of it would be quadratic


def margin(depth: int) -> str:
    return "  " * min(depth, _DEEPEST_INDENT) + (f"({depth}) " if depth > _DEEPEST_INDENT else "")


def as_outline(tree: Tree) -> str:
    lines, depth = [], 0
    for kind, text, _ in events(tree):
        depth -= kind == "close"
        if kind != "close":
            lines.append(margin(depth) + (quote(text) if kind == "leaf" else f"^{text}" if kind == "tag" else text))
        depth += kind == "open"
    return "\n".join(lines)


def as_json(tree: Tree) -> str:
    return as_nested(tree, '{"rule": {}, "children": [', "]}", json.JSONEncoder(ensure_ascii=False).encode)


def as_brackets(tree: Tree) -> str:
    pieces = []
    for kind, text, node in events(tree):
        if kind == "open":
            pieces.append("(" if node.children else "(() ")
        elif kind == "leaf":
            pieces.append(f"({visible(text)}) ")
        elif kind == "close":
            pieces.append(f"{text}{node.alternative}) ")
    return "".join(pieces).rstrip()


def as_tags(tree: Tree) -> str:
    return " ".join(tags_of(tree))


FORMATS: dict[str, Callable[[Tree], str]] = {
    "tree": as_outline,
    "json": as_json,
    "brackets": as_brackets,
    "tags": as_tags,
}
