"""An extension, as it is written."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

from combi.errors import ParseError, Source
from combi.results import Spanned
from combi.wirth.tree import Expression

WHOLE = ""  # the mark of the construct itself


@dataclass(frozen=True)
class MarkedText:
    """`#1` in a template."""

    mark: str


@dataclass(frozen=True)
class Label:
    """`#label`, or a longer name that begins so."""

    name: str


Template: TypeAlias = list[str | MarkedText | Label]


@dataclass(frozen=True)
class Meaning:
    """The tags or else the template that a mark stands for."""

    mark: Spanned[str]
    tags: list[Spanned[str]]
    template: Template | None


@dataclass(frozen=True)
class Injection:
    name: Spanned[str]
    rule: Spanned[str]
    place: Literal["FIRST", "LAST", "OR"]


@dataclass(frozen=True, eq=False)
class Extension:
    """In `expression`, the mark `:1` is the tag ":1"."""

    source: Source
    name: Spanned[str]
    expression: Expression
    injections: list[Injection]
    meanings: list[Meaning]

    @property
    def has_templates(self) -> bool:
        return any(meaning.template is not None for meaning in self.meanings)

    def meaning_of(self, mark: str) -> Meaning | None:
        return next((meaning for meaning in self.meanings if meaning.mark.value == mark), None)

    def error(self, message: str, place: Spanned[str], *notes: str) -> ParseError:
        return self.source.error(message, place.start, place.end, notes=notes)
