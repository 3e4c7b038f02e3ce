"""The tree of a text: its calls, with their offsets. Whatever lies between them is plain text.

A tree does not depend on which names are defined, so a body is parsed once however the definitions change.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from combi import Spanned
from interpreters.macro.verbatim import unescape


# Not frozen, which would make it three times as slow to build; a long document has a great many.
@dataclass(slots=True, eq=False)
class Call:
    """Something shaped like a call. If its name is not defined when it is reached, it may yet be plain text.

    Brackets that merely have to balance have an empty name. `syntax_error` says why a call is malformed.
    """

    name: str
    arguments: Sequence[Passage]
    start: int
    end: int
    syntax_error: str | None = None

    def error_message(self) -> str:
        what = f"the call of '{brief(self.name)}'" if self.name else "this call"
        return f"{what} is malformed: {self.syntax_error}"

    def inner(self) -> list[Call]:
        """The outermost calls in the arguments."""
        return [call for argument in self.arguments for call in argument.value]


Passage: TypeAlias = Spanned[Sequence[Call]]
"""A stretch of text, and the outermost calls in it."""

PassageTuple: TypeAlias = tuple[Sequence[Call], int, int]
"""A passage, or the same as a plain tuple."""


@dataclass(slots=True, eq=False)
class Region(Call):
    """Text between contextual delimiters. Where it stands decides whether it is a call, an argument or a body."""

    inside: Passage | None = None  # None if it is never closed


class MacroError(Exception):
    """A mistake in the call being expanded. The machine adds its place and the calls that led there."""


def brief(text: str, limit: int = 60) -> str:
    """`text` on one short line, for a message."""
    text = unescape(text)
    shown = text if len(text) <= limit else f"{text[: limit - 3]}..."
    return "".join(character if character.isprintable() else repr(character)[1:-1] for character in shown)
