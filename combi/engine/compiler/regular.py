"""The regex that matches exactly what a node does. Every part is atomic, since combinators never give back."""

import re
import sys
from itertools import takewhile
from typing import Any

from combi.analysis.characters import CharacterClass, is_any_item, predicate_class
from combi.analysis.firsts import WIDE, Firsts
from combi.analysis.regexes import embedded_source
from combi.engine.compiler.ir import Formula, Position, Skip, Target, TokenEnd, Words
from combi.engine.compiler.summaries import Analysis
from combi.grammar import nodes
from combi.grammar.nodes import Node

_MOST_ROUNDS = 1 << 30
_REPEATED_CLASS = re.compile(r"(\\[a-zA-Z]|\[[^\]]+\]|\.)[*+]")
POSSESSIVE_START, _POSSESSIVE_END = "(?#possessive)", "(?#end of possessive)"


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
        case Words(_, words):
            return words
        case Skip(procedure):
            return None if procedure.callees else regex_source(procedure.body, analysis)
        case nodes.Pattern(regex):
            source = embedded_source(regex)
            return f"{source}+" if source and _REPEATED_CLASS.fullmatch(source) else _around("(?>", source, ")")
        case nodes.Some() if (analysis.target.kind == "text" or is_any_item(node)) and (
            chars := _class_of(node, analysis)
        ):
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
        case nodes.Text(item) | Formula(item, reads_value=False):
            return regex_source(item, analysis)
    return None


def regular_part(node: Node, analysis: Analysis) -> str | None:
    """Source that matches as `node` does, except that it fails wherever a part that is beyond a regex would decide."""
    if (source := regex_source(node, analysis)) is not None:
        return source
    match node:
        case nodes.Commit(item) | nodes.Text(item):
            return regular_part(item, analysis)
        case nodes.Sequence(items):
            parts = [regular_part(item, analysis) for item in items]
            return None if None in parts else "".join(filter(None, parts))
        case nodes.Choice(options):
            sources, unless = [], ""
            for option in options:
                if (source := regular_part(option, analysis)) is not None:
                    sources.append(unless + source)
                if regex_source(option, analysis) is None:
                    unless += f"(?!{_regular_start(option, analysis)})"
            return f"(?>{'|'.join(sources)})" if sources else None
    return None


def _regular_start(node: Node, analysis: Analysis) -> str:
    """Source that matches wherever `node` may do anything but fail."""
    if (source := regex_source(node, analysis)) is not None:
        return source
    match node:
        case nodes.Sequence(items):
            regular = list(takewhile(lambda item: regex_source(item, analysis) is not None, items))
            return "".join(_regular_start(item, analysis) for item in items[: len(regular) + 1])
        case nodes.Choice(options):
            return f"(?:{'|'.join(_regular_start(option, analysis) for option in options)})"
    firsts = analysis.keywords.by_character(analysis.firsts(node))
    return firsts_source(firsts, analysis.target) if firsts.selective else ""


def firsts_source(firsts: Firsts, target: Target) -> str:
    """Source for one character that is in `firsts`."""
    listed = "".join(rf"\x{code:02x}" for code in range(256) if firsts.codes >> code & 1)
    wide = bool(firsts.codes & WIDE) and target.kind == "text"
    classes = [f"[{listed}]"] * bool(listed) + [r"[^\x00-\xff]"] * wide
    return f"(?:{'|'.join(classes) or '(?!)'})"


def compile_source(source: str, target: Target) -> re.Pattern[Any]:
    return re.compile(source if target.kind == "text" else source.encode("latin-1"))


def _class_of(node: nodes.Some, analysis: Analysis) -> CharacterClass | None:
    return predicate_class(node.predicate, ascii_only=analysis.target.ascii)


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
        return run + possessive(f"{regex_source(others, analysis)}{run}", rounds, analysis.target)
    if isinstance(item, nodes.Some) and (chars := _class_of(item, analysis)):
        if not chars.rest:
            return f"{source}{rounds}+"
        if rounds in ("*", "+"):
            source = f"{chars.common}++|{chars.rest}"
    return possessive(source, rounds, analysis.target)


def possessive(source: str, rounds: str, target: Target) -> str:
    marked = f"{POSSESSIVE_START}(?:{source}){rounds}+{_POSSESSIVE_END}"
    return marked if target.portable else for_this_python(marked)


def for_this_python(source: str) -> str:
    """`source`, with each marked repetition in the quickest form that this Python gets right."""
    start, end = ("", "+") if sys.version_info >= (3, 11, 5) else ("(?>", ")")  # CPython's gh-106052
    return source.replace(POSSESSIVE_START, start).replace(f"+{_POSSESSIVE_END}", end)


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
