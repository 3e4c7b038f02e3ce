"""The FIRST set of a terminal."""

from types import NoneType

from combi.analysis.characters import predicate_firsts
from combi.analysis.firsts import ANY_ITEM, EMPTY, UNKNOWN, Firsts, of_codes
from combi.analysis.inputs import Kind
from combi.analysis.regexes import regex_firsts
from combi.grammar import nodes


def terminal_firsts(node: nodes.Terminal, input_kind: Kind) -> Firsts:
    match node:
        case nodes.Literal(text) if input_kind in ("text", "bytes"):
            return of_codes([ord(text[:1])]) if text else EMPTY
        case nodes.Pattern(regex):
            return regex_firsts(regex)
        case nodes.Literal(value, False) if type(value) in (str, bytes):
            return Firsts(tokens=frozenset([(None, value)]))
        case nodes.TokenOf(kind, value) if type(kind) is str and type(value) in (str, NoneType):
            return Firsts(tokens=frozenset([(kind, value)]))
        case nodes.Some(predicate) if input_kind == "text":
            return predicate_firsts(predicate)
        case nodes.End():
            return EMPTY
    return UNKNOWN if isinstance(node, nodes.Foreign) else ANY_ITEM
