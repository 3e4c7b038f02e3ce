"""Replaces constructs by their templates, one extension at a time from the latest, as each may use earlier ones."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

from combi.automata.extensions.language import Language, Occurrence, ParsedProgram
from combi.automata.extensions.tree import WHOLE, Extension, Label, MarkedText
from combi.errors import ParseError, Source
from combi.wirth.tree import Grammar, Literal, Name, Tagged, walk

MAX_GROWTH = 1_000_000  # characters, beyond ten times the length of the program


def _letters(number: int) -> str:
    return "".join(chr(ord("a") + int(digit)) for digit in str(number - 1))


# A grammar does not say what a label looks like in its language, so these are tried until one parses.
_LABEL_STYLES: list[Callable[[int], str]] = [
    lambda number: f"label{number}",
    lambda number: f"label{_letters(number)}",
    lambda number: f"L{number}",
    lambda number: f"L{_letters(number).upper()}",
    lambda number: str(number),
]


def tags_of_program(base: Grammar, extensions: list[Extension], source: Source, start: int) -> list[str]:
    return _lower(base, extensions, source, start).tags


def rewrite(base: Grammar, extensions: list[Extension], source: Source, start: int) -> str:
    """The program in `source`, from the offset `start` on, in the base language."""
    parsed = _lower(base, [_with_templates(base, extension) for extension in extensions], source, start)
    for extension in (construct.extension for construct in reversed(parsed.constructs)):
        if extension:
            message = f"{extension.name.value} cannot be rewritten: give it a quoted template as its MEANING"
            raise extension.error(message, extension.name)
    return parsed.source.text[parsed.program.start :]


def _with_templates(base: Grammar, extension: Extension) -> Extension:
    """Tags serve as a template if each belongs to one terminal, and the construct has no part that would be lost."""
    terminals: dict[str, set[object]] = defaultdict(set)
    for part in (part for production in base.productions for part in walk(production.expression)):
        if isinstance(part, Tagged):
            terminals[part.tag].add(part.item)
    texts = {tag: item.text for tag, (item, *others) in terminals.items() if isinstance(item, Literal) and not others}
    parts = list(walk(extension.expression))
    if extension.has_templates or any(isinstance(part, Name) or _is_tagged(part) for part in parts):
        return extension
    if not all(tag.value in texts for meaning in extension.meanings for tag in meaning.tags):
        return extension
    meanings = [
        replace(meaning, tags=[], template=[" ".join(texts[tag.value] for tag in meaning.tags)])
        for meaning in extension.meanings
    ]
    return replace(extension, meanings=meanings)


def _is_tagged(part: object) -> bool:
    return isinstance(part, Tagged) and not part.tag.startswith(":")


def _lower(base: Grammar, extensions: list[Extension], source: Source, start: int) -> ParsedProgram:
    """The program, parsed, once no construct with templates is left in it."""
    parsed = Language(base, extensions).read(source, start)
    templated = [extension for extension in extensions if extension.has_templates]
    limit = MAX_GROWTH + 10 * len(source.text)
    written = [piece for each in templated for meaning in each.meanings for piece in meaning.template or ()]
    for index, extension in reversed(list(enumerate(templated))):
        if any(construct.extension is extension for construct in parsed.constructs):
            language = Language(base, extensions, excluded=templated[index:])
            texts = [parsed.source.text, *(piece for piece in written if isinstance(piece, str))]
            parsed = _without(extension, parsed, language, set(re.findall(r"\w+", " ".join(texts).lower())), limit)
    return parsed


def _without(
    extension: Extension, parsed: ParsedProgram, language: Language, taken: set[str], limit: int
) -> ParsedProgram:
    errors: dict[str, ParseError] = {}
    for style in _LABEL_STYLES:
        labels = (label for label in map(style, count(1)) if label.lower() not in taken)
        text = _render(extension, parsed, labels, limit)
        try:
            if text not in errors:
                return language.read(Source(text))
        except ParseError as error:
            errors[text] = error
    text = min(errors, key=lambda text: len(text) - errors[text].offset)  # the one with the least left unread
    failure = errors[text]
    around = " ".join(text[max(0, failure.offset - 40) : failure.offset + 40].split())
    message = f"the meaning of {extension.name.value} is not in the language that it extends: {failure.message}"
    raise extension.error(message, extension.meanings[0].mark, f"it gave: {around}")


def _render(extension: Extension, parsed: ParsedProgram, labels: Iterator[str], limit: int) -> str:
    """It works from the outside in, so that each copy of a construct gets labels of its own."""
    pieces, size = [], 0
    pending: list[str | tuple[Occurrence, bool]] = [(parsed.program, False)]
    while pending:
        piece = pending.pop()
        if isinstance(piece, str):
            pieces.append(piece)
        else:
            occurrence, replacing = piece
            if occurrence.mark == WHOLE and occurrence.extension:
                # A construct that is injected nowhere is only a part of the one around it, and goes with that.
                is_part = replacing and not occurrence.extension.injections
                replacing = occurrence.extension is extension or is_part
            if replacing and occurrence.mark == WHOLE and occurrence.extension and occurrence.extension.has_templates:
                parts = _filled(occurrence.extension, occurrence, labels)
            else:
                parts = _copied(occurrence, parsed.source.text)
            pending += reversed([part if isinstance(part, str) else (part, replacing) for part in parts])
        size += len(piece) if isinstance(piece, str) else 1
        if size + len(pending) > limit:
            raise extension.error(f"the rewritten program passes the limit of {limit:,} characters", extension.name)
    return "".join(pieces)


def _copied(occurrence: Occurrence, text: str) -> Iterator[str | Occurrence]:
    position = occurrence.start
    for inner in occurrence.inside:
        yield from (text[position : inner.start], inner)
        position = inner.end
    yield text[position : occurrence.end]


def _filled(extension: Extension, construct: Occurrence, labels: Iterator[str]) -> Iterator[str | Occurrence]:
    """The template of each marked symbol in turn, as its tags would be."""
    named: dict[str, str] = defaultdict(lambda: next(labels))
    explained = [(symbol, meaning) for symbol in construct.marked if (meaning := extension.meaning_of(symbol.mark))]
    for index, (symbol, meaning) in enumerate(explained):
        yield " " if index else ""
        for piece in meaning.template or ():
            match piece:
                case Label(name):
                    yield named[name]
                case MarkedText(mark):
                    quoted = [symbol] if mark == symbol.mark else [s for s in construct.marked if s.mark == mark]
                    yield from [part for each in quoted for part in (" ", each)][1:]
                case _:
                    yield piece
