"""A base grammar with extensions injected, and what it finds in a program."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field, replace

from combi.automata.extensions.tree import WHOLE, Extension
from combi.earley.context_free import ContextFree
from combi.errors import Source
from combi.wirth import tree
from combi.wirth.derivation import Tree, events
from combi.wirth.tree import Expression, Grammar, Name, Production

_CLOSE = ")"  # no tag that a person writes has a bracket


@dataclass(eq=False)
class Occurrence:
    """The part of a program that a construct, or a marked symbol of one, matched. It is never empty."""

    extension: Extension | None  # None for the program itself
    mark: str
    start: int = -1
    end: int = -1
    inside: list[Occurrence] = field(default_factory=list)
    marked: list[Occurrence] = field(default_factory=list)  # of a construct: its marked symbols in order, then itself


@dataclass
class ParsedProgram:
    source: Source
    program: Occurrence
    constructs: list[Occurrence]
    tags: list[str]


class Language:
    """The extensions in `excluded` are left out, although the others may still name them."""

    def __init__(self, base: Grammar, extensions: list[Extension], excluded: Collection[Extension] = ()) -> None:
        self.opened_by: dict[str, tuple[Extension, str]] = {}
        rules = {name: [each.expression for each in productions] for name, productions in base.rules.items()}
        for extension in extensions:
            name = extension.name.value
            if extension in excluded:
                rules[name] = [tree.Choice(())]
                continue
            rules[name] = [self._bracket(extension, WHOLE, self._with_marks(extension, extension.expression))]
            for injection in extension.injections:
                rules[injection.rule.value] = _inject(Name(name), injection.place, rules[injection.rule.value])
        alternatives = [(name, expression) for name, expressions in rules.items() for expression in expressions]
        productions = tuple(Production(*alternative, number) for number, alternative in enumerate(alternatives, 1))
        self.parser = ContextFree(replace(base, productions=productions))

    def _bracket(self, extension: Extension, mark: str, expression: Expression) -> Expression:
        """`expression` between two tags, by which a derivation shows what it matched."""
        opening = f"({extension.name.value}:{mark}"
        self.opened_by[opening] = extension, mark
        return tree.Sequence((tree.Tagged(tree.EMPTY, opening), tree.Tagged(expression, _CLOSE)))

    def _with_marks(self, extension: Extension, expression: Expression) -> Expression:
        parts = [self._with_marks(extension, part) for part in tree.parts(expression)]
        match expression:
            case tree.Tagged(_, tag) if tag.startswith(":"):
                return self._bracket(extension, tag[1:], parts[0])
            case tree.Tagged(_, tag):
                return tree.Tagged(parts[0], tag)
            case tree.Sequence() | tree.Choice():
                return type(expression)(tuple(parts))
            case tree.Option() | tree.Repetition() | tree.Separated():
                return type(expression)(*parts)
        return expression

    def read(self, source: Source, start: int = 0) -> ParsedProgram:
        """Parse the text from the offset `start` on, choosing the derivation that `combi grammar parse` would."""
        return self._collect(self.parser.parse(source, start), source, start)

    def _collect(self, derivation: Tree, source: Source, position: int) -> ParsedProgram:
        parsed = ParsedProgram(source, Occurrence(None, WHOLE, position, len(source.text)), [], [])
        opened, constructs = [parsed.program], [parsed.program]
        for kind, text, _ in events(derivation):
            if kind == "leaf":
                position = source.text.index(text, position)  # only white space lies between two leaves
                for occurrence in reversed(opened):
                    if occurrence.start >= 0:
                        break
                    occurrence.start = position
                position += len(text)
            elif kind == "tag" and text in self.opened_by:
                opened.append(Occurrence(*self.opened_by[text]))
                if opened[-1].mark == WHOLE:
                    constructs.append(opened[-1])
            elif kind == "tag" and text == _CLOSE:
                occurrence = opened.pop()
                construct = constructs.pop() if occurrence.mark == WHOLE else constructs[-1]
                if occurrence.start >= 0 and occurrence.extension:
                    occurrence.end = position
                    opened[-1].inside.append(occurrence)
                    construct.marked.append(occurrence)
                    parsed.constructs += [occurrence] if occurrence is construct else []
                    meaning = occurrence.extension.meaning_of(occurrence.mark)
                    parsed.tags += [tag.value for tag in meaning.tags] if meaning else []
            elif kind == "tag":
                parsed.tags.append(text)
        return parsed


def _inject(construct: Name, place: str, alternatives: list[Expression]) -> list[Expression]:
    if place == "OR":  # first, so that where both match the new construct wins
        return [construct, *alternatives]
    return [tree.sequence((each, construct) if place == "LAST" else (construct, each)) for each in alternatives]
