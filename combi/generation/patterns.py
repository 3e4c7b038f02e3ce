"""Makes texts for a regular expression.

Assertions are only hinted at, and `re._parser` is private, so callers hold each text to the real pattern.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from re import _compiler  # type: ignore[attr-defined]
from typing import Any

from combi.analysis.regexes import class_tester, regex_tree
from combi.generation.alphabet import BYTES, CHARACTERS, Members, search_unicode, spread
from combi.generation.choices import Choices, run_goes_on


@dataclass
class Draft:
    choices: Choices
    text: str = ""
    ahead: str = ""  # what a lookahead wants to come next
    groups: dict[int, str] = field(default_factory=dict)

    def write(self, text: str) -> None:
        self.text += text
        self.ahead = self.ahead[len(text) :]


Writer = Callable[[Draft], None]


def sample(regex: re.Pattern[Any], alphabet: str | None, choices: Choices) -> tuple[Any, Any]:
    """A text that `regex` is likely to match, and what must follow it for that."""
    draft = Draft(choices)
    _writer_for(regex, alphabet)(draft)
    if isinstance(regex.pattern, bytes):
        return draft.text.encode("latin-1"), draft.ahead.encode("latin-1")
    return draft.text, draft.ahead


@lru_cache(maxsize=1024)
def _writer_for(regex: re.Pattern[Any], alphabet: str | None) -> Writer:
    return _Translator(alphabet, isinstance(regex.pattern, bytes)).sequence(regex_tree(regex), regex.flags)


@dataclass(frozen=True)
class _Translator:
    alphabet: str | None
    binary: bool

    def sequence(self, parts: Any, flags: int) -> Writer:
        writers = [self.part(operation, argument, flags) for operation, argument in parts]

        def write(draft: Draft) -> None:
            for writer in writers:
                writer(draft)

        return writers[0] if len(writers) == 1 else write

    def part(self, operation: Any, argument: Any, flags: int) -> Writer:
        match operation.name, argument:
            case "LITERAL", code:
                letter = chr(code)
                cased = flags & re.IGNORECASE and letter.isascii() and letter.isalpha()
                return lambda draft: draft.write(letter.swapcase() if cased and draft.choices.chance(0.5) else letter)
            case "NOT_LITERAL" | "ANY" | "IN", _:
                return _one_of(self.members(operation, tuple(argument) if type(argument) is list else argument, flags))
            case "BRANCH", (_, branches):
                options = [self.sequence(branch, flags) for branch in sorted(branches, key=lambda b: b.getwidth()[0])]
                return lambda draft: draft.choices.among(options)(draft)
            case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT", (least, most, body):
                return _repeated(self.sequence(body, flags), least, most, run=most > 1 and body.getwidth()[1] == 1)
            case "SUBPATTERN", (group, added, removed, body):
                return _captured(self.sequence(body, _compiler._combine_flags(flags, added, removed)), group)
            case "ATOMIC_GROUP", body:
                return self.sequence(body, flags)
            case "GROUPREF", group:
                return lambda draft: draft.write(draft.groups.get(group, ""))
            case "GROUPREF_EXISTS", (group, yes, no):
                present, absent = self.sequence(yes, flags), self.sequence(no or [], flags)
                return lambda draft: (present if group in draft.groups else absent)(draft)
            case "ASSERT", (direction, body):
                return (_foreseen if direction > 0 else _recalled)(self.sequence(body, flags))
        return lambda draft: None

    @lru_cache(maxsize=1024)  # noqa: B019 (translators are equal by value, and tiny)
    def members(self, operation: Any, argument: Any, flags: int) -> Members:
        """The characters of a class, found by asking `re` itself."""
        test = class_tester(operation, argument, flags).match
        if self.alphabet is not None:
            return Members(list(filter(test, self.alphabet)))
        if self.binary:
            return Members(list(filter(test, map(chr, BYTES))))
        entries = argument if operation.name == "IN" else ()
        codes = [code for kind, value in entries if kind.name == "RANGE" for code in spread(*value)]
        codes += [value for kind, value in entries if kind.name == "LITERAL"]
        return Members(list(filter(test, dict.fromkeys([*CHARACTERS, *map(chr, codes)]))) or search_unicode(test))


def _one_of(members: Members) -> Writer:
    def write(draft: Draft) -> None:
        if draft.ahead and draft.ahead[0] in members.items:
            draft.write(draft.ahead[0])
        elif members.items:
            draft.write(members.draw(draft.choices))

    return write


def _repeated(body: Writer, least: int, most: int, *, run: bool) -> Writer:
    def write(draft: Draft) -> None:
        for _ in range(least):
            body(draft)
        for rounds in range(most - least):
            if not draft.choices.chance(run_goes_on(rounds) if run else 0.5):
                break
            body(draft)

    return write


def _captured(body: Writer, group: int | None) -> Writer:
    def write(draft: Draft) -> None:
        start = len(draft.text)
        body(draft)
        if group:
            draft.groups[group] = draft.text[start:]

    return write


def _recalled(body: Writer) -> Writer:
    def write(draft: Draft) -> None:
        if draft.text and draft.choices.chance(0.5):
            past = Draft(draft.choices, groups=draft.groups)
            body(past)
            draft.text = draft.text[: max(0, len(draft.text) - len(past.text))] + past.text

    return write


def _foreseen(body: Writer) -> Writer:
    def write(draft: Draft) -> None:
        future = Draft(draft.choices, ahead=draft.ahead, groups=draft.groups)
        body(future)
        draft.ahead = future.text + future.ahead

    return write
