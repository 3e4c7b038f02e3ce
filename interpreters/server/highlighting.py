"""Finds the keywords, comments, strings and numbers, by the names of a grammar's rules and the look of its tokens."""

import re
from collections.abc import Iterator
from functools import cache

from combi import Syntax
from interpreters.server.analysis import Analysis
from interpreters.server.keywords import Keywords

TOKEN_TYPES = ["keyword", "comment", "string", "number"]

_TYPE_OF_NOUN = {
    "keyword": "keyword",
    "comment": "comment",
    **dict.fromkeys(["string", "str", "quotation", "regex"], "string"),
    **dict.fromkeys(["number", "numeral", "integer", "int", "real", "float"], "number"),
    **dict.fromkeys(["name", "identifier", "ident", "id", "key"], "name"),
}
_NAME_PART = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_NUMBER = re.compile(r"[-+]?\.?\d[\w.+-]*")
_STRING = re.compile(r"""(?!\w+'+\Z)\w{0,2}(["'`]).*\1""", re.DOTALL)  # `r"a"` is one, and `f''` is not


@cache
def type_named(name: str | None) -> str | None:
    """The last noun decides: `real number` and `StringLiteral` count, while `string list` does not."""
    nouns = [part for part in map(str.lower, _NAME_PART.findall(name or "")) if part not in ("literal", "constant")]
    return _TYPE_OF_NOUN.get(nouns[-1]) if nouns else None


def highlights(tree: Syntax, keywords: Keywords) -> Iterator[tuple[Syntax, str]]:
    """Nodes with their types, in order and without overlap."""
    pending = [tree]
    while pending:
        node = pending.pop()
        if node.role != "rule":
            kind = _type_of_leaf(node, keywords)
        elif not (kind := _type_of_rule(node, keywords)):
            pending += reversed(node.children)
        if kind in TOKEN_TYPES:
            yield node, kind


def _type_of_rule(rule: Syntax, keywords: Keywords) -> str | None:
    """None unless the rule is one token."""
    kind = type_named(rule.name)
    if not kind or any(leaf.role == "skipped" for leaf in rule.leaves()):
        return None
    if kind == "name":  # it may be spelt as a keyword is, or be quoted
        return "string" if _STRING.fullmatch(rule.text) else kind
    return "keyword" if rule.text.isalpha() and kind != "string" and rule.text in keywords else kind


def _type_of_leaf(leaf: Syntax, keywords: Keywords) -> str | None:
    if leaf.role == "skipped":
        return "comment" if is_comment(leaf) else None
    if leaf.role != "terminal":
        return None
    if (kind := type_named(leaf.name)) in TOKEN_TYPES:
        return kind
    text = leaf.text
    if _STRING.fullmatch(text):
        return "string"
    return "number" if _NUMBER.fullmatch(text) else "keyword" if text in keywords else None


def is_comment(leaf: Syntax) -> bool:
    return leaf.role == "skipped" and not leaf.text.isspace()


def semantic_tokens(analysis: Analysis) -> list[int]:
    """In the protocol's relative encoding. A token is cut at line ends, since few editors can take a longer one."""
    positions, data = analysis.positions, []
    last_line = last_column = 0
    for node, kind in highlights(analysis.tree, analysis.language.keywords) if analysis.tree else ():
        for line in range(positions.line(node.start), positions.line(node.end) + 1):
            column = positions.column(max(node.start, positions.line_starts[line]), line)
            if length := positions.column(node.end, line) - column:
                advance = column - last_column if line == last_line else column
                data += [line - last_line, advance, length, TOKEN_TYPES.index(kind), 0]
                last_line, last_column = line, column
    return data
