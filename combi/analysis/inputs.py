"""The kinds of input: which one some data is, and which one a grammar reads."""

from typing import Any, Literal

from funcparserlib.lexer import Token

from combi.grammar import nodes
from combi.grammar.graph import walk
from combi.grammar.nodes import Data

# Tokens are sure to have a `type` and a `value`, and plain items to have neither, which makes both quicker to read.
# Lexed tokens are those of a `Lexer`: their values are text, and they know where that stands in the source.
Kind = Literal["text", "bytes", "lexed", "tokens", "plain", "items"]

_PLAIN = {str, bytes, int, float, tuple}


def kind_of(data: Data, *, inspect_items: bool = True) -> Kind:
    if isinstance(data, nodes.TEXTUAL):
        return "text" if isinstance(data, str) else "bytes"
    if inspect_items and len(data) and (isinstance(data[0], Token) or type(data[0]) in _PLAIN):
        types = set(map(type, data))
        if types <= _PLAIN:
            return "plain"
        if all(issubclass(kind, Token) for kind in types):
            return "lexed" if all(hasattr(kind, "end_offset") for kind in types) else "tokens"
    return "items"


def empty_input(root: nodes.Node) -> str | bytes | list[Any]:
    """An empty input of the kind that the grammar reads: text unless one of its terminals says otherwise."""
    terminals = [node for node in walk(root) if isinstance(node, nodes.Terminal)]
    samples: list[str | bytes] = ["a", b"a"]
    return next((sample[:0] for sample in samples if all(_reads(node, sample) for node in terminals)), [])


def _reads(node: nodes.Terminal, sample: str | bytes) -> bool:
    match node:
        case nodes.One(value) if isinstance(sample, str):
            return isinstance(value, str) and len(value) == 1
        case nodes.One(value):
            return type(value) is int and 0 <= value < 256
        case nodes.Some(predicate):
            try:
                predicate(sample[0])
            except ValueError:  # the right type of item, but not one that it expects
                return True
            except Exception:
                return False
    return node.misfit(sample) is None
