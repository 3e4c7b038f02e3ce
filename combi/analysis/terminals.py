"""What a terminal is: when two are the same, what text one stands for, and what a person would call it."""

from collections.abc import Hashable
from typing import Any

from combi.grammar import nodes
from combi.grammar.graph import postorder, unwrapped
from combi.grammar.nodes import Node

END_OF_INPUT = "end of input"


def identity(node: Node) -> Hashable:
    """Equal for two terminals only if they match the same input."""
    match node:
        case nodes.Literal(text, ignore_case, whole_word):
            return nodes.Literal, isinstance(text, str), text, ignore_case, whole_word
        case nodes.Pattern(regex):
            return regex
        case nodes.TokenOf(kind, text):
            return nodes.TokenOf, kind, text
        case nodes.One(str() | int() as value):
            return nodes.One, value
        case nodes.Some(predicate):
            return nodes.Some, id(predicate)
        case nodes.End() | nodes.Whitespace():
            return type(node).__name__
    return node


def fixed_text(node: Node) -> str | None:
    """The text that a terminal stands for, if it is always the same. Bytes are given as Latin-1."""
    match node:
        case nodes.Literal(text) | nodes.TokenOf(_, str(text)) | nodes.One(str(text)):
            return as_text(text)
    return None


def as_text(text: Any) -> str:
    return str.__str__(text) if isinstance(text, str) else str(text, "latin-1")


def describe(node: Node) -> str | None:
    """What a person would call the input that `node` stands for, if the grammar says."""
    match node:
        case nodes.Literal(text) | nodes.TokenOf(_, str(text)):
            return repr(text)
        case nodes.Named(_, name) | nodes.Some(_, str(name)) | nodes.TokenOf(name) | nodes.Foreign(_, name):
            return name
        case nodes.Some(predicate) if getattr(predicate, "__objclass__", None) is str:
            return _CHARACTER_NAMES.get(predicate.__name__)
        case nodes.One(value):
            return repr(value)
        case nodes.Whitespace():
            return "whitespace"
        case nodes.End():
            return END_OF_INPUT
    return None


_CHARACTER_NAMES = {
    "isalnum": "letter or digit",
    "isalpha": "letter",
    "isdecimal": "digit",
    "isdigit": "digit",
    "islower": "lowercase letter",
    "isspace": "whitespace",
    "isupper": "uppercase letter",
}


def last_resort(node: Node) -> str | None:
    """A name for a terminal that `describe` has none for."""
    match node:
        case nodes.Pattern(regex):
            source = (
                regex.pattern if isinstance(regex.pattern, str) else regex.pattern.decode("ascii", "backslashreplace")
            )
            return f"/{''.join(char if char.isprintable() else repr(char)[1:-1] for char in source)}/"
        case nodes.Some(predicate):
            name = getattr(predicate, "__name__", "")
            return name if name.isidentifier() and not name.startswith("__") else "another item"
    return None


def reads_one_token(look: nodes.Look) -> bool:
    """Whether a lookahead is at one terminal, or at a choice of them. Nothing is then skipped after that terminal."""
    known: bool | None = vars(look).get("_reads_one_token")
    if known is None:

        def inside(node: Node) -> tuple[Node, ...]:
            core = unwrapped(node, changes_skipping=False)
            return core.options if isinstance(core, nodes.Choice) else () if core is node else (core,)

        leaves = [node for node in postorder([look.item], inside) if not inside(node)]
        known = vars(look)["_reads_one_token"] = all(map(is_token, leaves))
    return known


def is_token(node: Node) -> bool:
    """Whether skipping follows `node` and never happens inside it: it is a terminal, or a tight parser."""
    return isinstance(node, nodes.Terminal) or (isinstance(node, nodes.Spaced) and node.skip is None)
