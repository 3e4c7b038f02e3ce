"""Replaces constructs by their templates, one extension at a time from the latest, as each may use earlier ones."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

from combi.automata.extensions.language import Language, Occurrence, ParsedProgram
from combi.automata.extensions.source_map import Piece, SourceMap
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
    maps: list[SourceMap] = []
    for index, extension in reversed(list(enumerate(templated))):
        if any(construct.extension is extension for construct in parsed.constructs):
            language = Language(base, extensions, excluded=templated[index:])
            texts = [parsed.source.text, *(piece for piece in written if isinstance(piece, str))]
            taken = set(re.findall(r"\w+", " ".join(texts).lower()))
            rendered, result = _without(extension, parsed, language, taken, limit)
            maps.append(rendered)
            if isinstance(result, ParseError):
                raise _error_in_rewritten(result, maps, extension, source)
            parsed = result
    return parsed


def _without(
    extension: Extension, parsed: ParsedProgram, language: Language, taken: set[str], limit: int
) -> tuple[SourceMap, ParsedProgram | ParseError]:
    """The program with `extension` rewritten. If no style of label parses, the first that gets furthest is used."""
    failures: dict[str, tuple[SourceMap, ParseError]] = {}
    for style in _LABEL_STYLES:
        labels = (label for label in map(style, count(1)) if label.lower() not in taken)
        rendered = _render(extension, parsed, labels, limit)
        try:
            if rendered.text not in failures:
                return rendered, language.read(Source(rendered.text))
        except ParseError as error:
            failures[rendered.text] = rendered, error
    # Labels differ in length, so progress is measured in pieces.
    return max(failures.values(), key=lambda failure: failure[0].locate(failure[1].offset))


def _error_in_rewritten(failure: ParseError, maps: list[SourceMap], extension: Extension, source: Source) -> ParseError:
    """`failure` is in the last of `maps`. Each leads back to the one before, and the first to `source`."""
    name, meaning, offset = extension.name.value, extension.meanings[0].mark, failure.offset
    for each in reversed(maps):
        offset = each.origin(offset)
    around = " ".join(maps[-1].text[max(0, failure.offset - 40) : failure.offset + 40].split())
    if any(isinstance(piece, MarkedText) for each in extension.meanings for piece in each.template or ()):
        message = f"this does not fit the meaning of {name}: {failure.message}"
        notes = [f"that meaning is at {_place(extension.source, meaning.start)}", f"it gave: {around}"]
        return source.error(message, offset, notes=notes)
    # A template that takes nothing from the program cannot be mended there.
    message = f"the meaning of {name} is not in the language that it extends: {failure.message}"
    return extension.error(message, meaning, f"it is used at {_place(source, offset)}", f"it gave: {around}")


def _place(source: Source, offset: int) -> str:
    line, column = source.locate(offset)
    return f"{source.filename}:{line}:{column}" if source.filename else f"line {line}, column {column} of the input"


def _render(extension: Extension, parsed: ParsedProgram, labels: Iterator[str], limit: int) -> SourceMap:
    """It works from the outside in, so that each copy of a construct gets labels of its own."""
    pieces, size = [], 0
    pending: list[tuple[Piece | Occurrence, bool]] = [(parsed.program, False)]
    while pending:
        part, replacing = pending.pop()
        if isinstance(part, Piece):
            pieces.append(part)
        else:
            if part.mark == WHOLE and part.extension:
                # A construct that is injected nowhere is only a part of the one around it, and goes with that.
                is_inner = replacing and not part.extension.injections
                replacing = part.extension is extension or is_inner
            if replacing and part.mark == WHOLE and part.extension and part.extension.has_templates:
                filled = _filled(part.extension, part, labels)
                parts = [Piece(each, part.start, False) if isinstance(each, str) else each for each in filled]
            else:
                parts = list(_copied(part, parsed.source.text))
            pending += ((each, replacing) for each in reversed(parts))
        size += len(part.text) if isinstance(part, Piece) else 1
        if size + len(pending) > limit:
            raise extension.error(f"the rewritten program passes the limit of {limit:,} characters", extension.name)
    return SourceMap(pieces)


def _copied(occurrence: Occurrence, text: str) -> Iterator[Piece | Occurrence]:
    position = occurrence.start
    for inner in occurrence.inside:
        yield from (Piece(text[position : inner.start], position, True), inner)
        position = inner.end
    yield Piece(text[position : occurrence.end], position, True)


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
