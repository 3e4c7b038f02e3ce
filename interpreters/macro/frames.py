"""The open calls, and the error that describes them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from combi import ParseError
from interpreters.macro.tables import Macro, Primitive
from interpreters.macro.texts import Text
from interpreters.macro.tree import Call, brief

_FIRST_SHOWN, _LAST_SHOWN = 6, 3


@dataclass(slots=True)
class BlankLine:
    """A line that has yielded only blanks so far, and the offsets of those in the text that the machine holds."""

    start: int
    end: int
    has_calls: bool = False


class Frame:
    """An open call, or a document, and the passage that is being read for it: an argument, a branch or a body."""

    __slots__ = (
        *("call", "call_text", "meaning", "values", "is_body"),
        *("text", "at", "end", "pending", "out", "out_start", "continuation", "line"),
    )

    text: Text
    at: int  # what is still to be read runs from here to `end`
    end: int
    pending: list[Call]  # the calls in that, last first
    out: list[str]  # the output, or the value of an argument
    out_start: int  # how much text the machine held when the passage began
    continuation: Callable[[Frame], None]  # what happens at the end of the passage
    line: BlankLine | None  # only for trimming

    def __init__(self, call: Call, call_text: Text, meaning: Macro | Primitive | None, values: list[str]) -> None:
        self.call = call
        self.call_text = call_text  # the text that the call is written in
        self.meaning = meaning
        self.values = values
        self.is_body = False


DOCUMENT = Call("", (), 0, 0)
"""The call of a document's frame."""


def running_macro(frames: Sequence[Frame]) -> str:
    """The macro to name when a limit is passed: the innermost defined one that is open, or else the outermost call."""
    calls = [frame for frame in frames if frame.call is not DOCUMENT]
    named = next((frame for frame in reversed(calls) if isinstance(frame.meaning, Macro)), calls[0] if calls else None)
    return f"'{brief(named.call.name)}'" if named else "the document"


def self_calling_macro(frames: Sequence[Frame]) -> str | None:
    """The macro that is open most often, if it calls itself in a way that looks like a slip.

    That is by its bare name, or from its body itself, where no conditional can stop it.
    """
    bodies = [(index, frame) for index, frame in enumerate(frames) if frame.is_body]
    for macro, _ in Counter(frame.meaning for _, frame in bodies).most_common(1):
        for (outer_index, outer), (index, inner) in pairwise(bodies):
            if outer.meaning is inner.meaning is macro and (not inner.call.arguments or index == outer_index + 1):
                return inner.call.name
    return None


def explain(message: str, frames: Sequence[Frame], hints: Sequence[str] = ()) -> ParseError:
    """An error at the innermost call that is written in a user's file, with the chain of calls that led there."""
    chain = [frame for frame in reversed(frames) if frame.call is not DOCUMENT]
    for frame in chain:
        if place := frame.call_text.place(frame.call.start):
            width = len(frame.call.name) if frame.call_text.content.startswith(frame.call.name, frame.call.start) else 2
            break
    else:
        place, width = frames[-1].text.place(frames[-1].at), 1
    hidden = len(chain) - _FIRST_SHOWN - _LAST_SHOWN
    if hidden > 1:
        notes = [*map(_note, chain[:_FIRST_SHOWN]), f"... {hidden:,} more calls", *map(_note, chain[-_LAST_SHOWN:])]
    else:
        notes = [_note(frame) for frame in chain if frame.call.name]
    assert place is not None  # the outermost call is in a document
    source, offset = place
    return source.error(message, offset, offset + width, notes=[*notes, *hints])


def _note(frame: Frame) -> str:
    place = frame.call_text.place(frame.call.start)
    if place is None:
        return f"in {brief(frame.call.name)}"
    source, offset = place
    line, column = source.locate(offset)
    return f"in {brief(frame.call.name)}, called at {f'{source.filename}:' if source.filename else ''}{line}:{column}"
