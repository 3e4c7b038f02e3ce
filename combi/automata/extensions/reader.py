"""Reads extensions, and checks each against the language that it extends."""

from __future__ import annotations

from combi import ParseError, Source, Spanned
from combi.analysis.suggestions import did_you_mean
from combi.automata.extensions import syntax
from combi.automata.extensions.tree import WHOLE, Extension, MarkedText
from combi.wirth.tree import MAX_NESTING, Expression, Grammar, Name, Tagged, nesting, walk


def read_extensions(source: Source) -> tuple[list[Extension], int]:
    """The extensions at the top of `source`, and the offset of what follows them."""
    extensions, position = [], 0
    while _begins_extension(source.text, position):
        found, _ = syntax.next_extension.parse_prefix(source.text, position, filename=source.filename)
        extensions.append(Extension(source, *found.value))
        position = found.end
    return extensions, len(source.text) - len(source.text[position:].lstrip()) if extensions else 0


def _begins_extension(text: str, position: int) -> bool:
    try:
        syntax.next_heading.parse_prefix(text, position)
    except ParseError:
        return False
    return True


def read_extension_file(source: Source) -> list[Extension]:
    """The extensions in a file that holds nothing else."""
    return [Extension(source, *parts) for parts in syntax.extensions.parse(source.text, filename=source.filename)]


def check(base: Grammar, extensions: list[Extension]) -> None:
    rules = set(base.rules)
    tags = {tag for production in base.productions for tag in _tags_in(production.expression)}
    for extension in extensions:
        if extension.name.value in rules:
            raise extension.error(f"there is already a rule {extension.name.value!r}", extension.name)
        rules.add(extension.name.value)
        _check_syntax(extension, rules)
        tags |= {tag for tag in _tags_in(extension.expression) if not tag.startswith(":")}
        _check_meanings(extension, tags)


def _tags_in(expression: Expression) -> set[str]:
    return {part.tag for part in walk(expression) if isinstance(part, Tagged)}


def _check_syntax(extension: Extension, rules: set[str]) -> None:
    name = extension.name.value
    if nesting(extension.expression) > MAX_NESTING:
        raise extension.error(f"{name} is nested over {MAX_NESTING} deep: give a part its own DEFINE", extension.name)
    uses = [part for part in walk(extension.expression) if isinstance(part, Name)]
    places = [Spanned(use.name, use.start, use.start + len(use.name)) for use in uses]
    for injection in extension.injections:
        if injection.name.value != name:
            raise extension.error(f"this extension defines {name!r}, so it can inject only that", injection.name)
        if injection.rule.value == name:
            raise extension.error(f"{name!r} cannot be injected at itself", injection.rule)
        places.append(injection.rule)
    for place in places:
        if place.value not in rules:
            raise extension.error(f"the rule {place.value!r} is not defined", place, *did_you_mean(place.value, rules))


def _check_meanings(extension: Extension, tags: set[str]) -> None:
    marks = {WHOLE} | {tag[1:] for tag in _tags_in(extension.expression) if tag.startswith(":")}
    explained = set()
    for meaning in extension.meanings:
        quoted = [piece.mark for piece in meaning.template or () if isinstance(piece, MarkedText)]
        for mark in [meaning.mark.value, *quoted]:
            if mark not in marks:
                raise extension.error(f"no symbol of {extension.name.value} is marked :{mark}", meaning.mark)
        if meaning.mark.value in explained:
            raise extension.error(f"the mark {meaning.mark.value} already has a meaning", meaning.mark)
        explained.add(meaning.mark.value)
        if (meaning.template is None) != (extension.meanings[0].template is None):
            raise extension.error("the meanings of one extension are all tags or all templates", meaning.mark)
        for tag in meaning.tags:
            if tag.value not in tags:
                raise extension.error(f"the grammar has no tag {tag.value!r}", tag, *did_you_mean(tag.value, tags))
