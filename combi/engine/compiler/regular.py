"""The regex that matches exactly what a node does. Every part is atomic, since combinators never give back."""

import re
import sys
from typing import Any

from combi.analysis.characters import CharacterClass, predicate_class
from combi.analysis.regexes import embedded_source
from combi.engine.compiler.ir import Formula, Position, Skip, Target, TokenEnd
from combi.engine.compiler.summaries import Analysis
from combi.grammar import nodes
from combi.grammar.nodes import Node
from combi.words import mark_source

_MOST_ROUNDS = 1 << 30
_REPEATED_CLASS = re.compile(r"(\\[a-zA-Z]|\[[^\]]+\]|\.)[*+]")
_POSSESSIVE_GROUPS_WORK = sys.version_info >= (3, 11, 5)  # CPython's gh-106052


def regex_source(node: Node, analysis: Analysis) -> str | None:
    """Source with no groups, or None if `node` has actions or is beyond a regex. Bytes are written as Latin-1."""

    def joined(parts: tuple[Node, ...], separator: str) -> str | None:
        sources = []
        for part in parts:
            if (source := regex_source(part, analysis)) is None:
                return None
            sources.append(source)
        return separator.join(sources)

    match node:
        case nodes.Literal(text):
            return re.escape(text if isinstance(text, str) else text.decode("latin-1"))
        case nodes.Pattern(regex):
            source = embedded_source(regex)
            return f"{source}+" if source and _REPEATED_CLASS.fullmatch(source) else _around("(?>", source, ")")
        case nodes.Some() if analysis.target.kind == "text" and (chars := _class_of(node, analysis)):
            return f"(?:{chars.common}|{chars.rest})" if chars.rest else chars.common
        case nodes.End():
            return r"\Z"
        case nodes.Succeed() | Position() | TokenEnd():
            return ""
        case nodes.Sequence(items):
            return joined(items, "")
        case nodes.Choice(options) if options:
            return _around("(?>", joined(options, "|"), ")")
        case nodes.Repeat():
            return _repeat_source(node, analysis)
        case nodes.Look(item, negate):
            return _around("(?!" if negate else "(?=", regex_source(item, analysis), ")")
        case nodes.Text(item) | Formula(item, reads_value=False) | Skip(item):
            return regex_source(item, analysis)
    return None


def compile_source(source: str, target: Target) -> re.Pattern[Any]:
    return re.compile(source if target.kind == "text" else source.encode("latin-1"))


def _class_of(node: nodes.Some, analysis: Analysis) -> CharacterClass | None:
    return predicate_class(node.predicate, ascii_only=analysis.target.ascii)


def word_boundary(target: Target) -> str:
    """Source for the place where no word character follows."""
    return r"(?!\w)" if target.ascii or target.kind == "bytes" else rf"(?!\w|{mark_source()})"


def _around(before: str, source: str | None, after: str) -> str | None:
    return None if source is None else before + source + after


def _repeat_source(node: nodes.Repeat, analysis: Analysis) -> str | None:
    item, least, most = node.item, node.min, node.max
    if node.first:
        whole = nodes.Sequence((node.first, nodes.Repeat(item, max(least - 1, 0))))
        return regex_source(whole if least else nodes.Choice((whole, nodes.Succeed(None))), analysis)
    source = regex_source(item, analysis)
    if source is None or max(least, most or 0) > _MOST_ROUNDS or (analysis.firsts(item).empty and (least or most)):
        return None
    rounds = "*+"[least] if most is None and least < 2 else f"{{{least},{'' if most is None else most}}}"
    if rounds == "*" and (run := _run_of(item)):
        return run
    if rounds == "*" and (split := _run_and_others(item, analysis)):
        # `re` passes over a run far more quickly than it goes round a group.
        run, others = split
        return run + _possessive(f"{regex_source(others, analysis)}{run}", rounds)
    if isinstance(item, nodes.Some) and (chars := _class_of(item, analysis)):
        if not chars.rest:
            return f"{source}{rounds}+"
        if rounds in ("*", "+"):
            source = f"{chars.common}++|{chars.rest}"
    return _possessive(source, rounds)


def _possessive(source: str, rounds: str) -> str:
    return f"(?:{source}){rounds}+" if _POSSESSIVE_GROUPS_WORK else f"(?>(?:{source}){rounds})"


def _run_of(node: Node) -> str | None:
    """If `node` is a run of one class of characters, source for any number of them."""
    source = embedded_source(node.regex) if isinstance(node, nodes.Pattern) else None
    return f"{run[1]}*+" if source and (run := _REPEATED_CLASS.fullmatch(source)) else None


def _run_and_others(node: Node, analysis: Analysis) -> tuple[str, Node] | None:
    """If `node` is a choice between a run and options that start otherwise, such as white space and comments: both."""
    if not isinstance(node, nodes.Choice) or len(node.options) < 2 or analysis.firsts(node).empty:
        return None
    for index, option in enumerate(node.options):
        if run := _run_of(option):
            rest = node.options[:index] + node.options[index + 1 :]
            others = rest[0] if len(rest) == 1 else nodes.Choice(rest)
            return None if analysis.firsts(option).overlaps(analysis.firsts(others)) else (run, others)
    return None
