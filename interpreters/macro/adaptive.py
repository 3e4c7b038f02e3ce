"""`INSERT`, `REMOVE` and `QUERY`: the primitives that act on the text around them.

Behind the current point that is the output, with the arguments that are being expanded. Ahead of it, it is what each
visible frame has still to read.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby
from operator import itemgetter
from typing import TypeAlias

from interpreters.macro.frames import DOCUMENT, Frame
from interpreters.macro.machine import Machine
from interpreters.macro.texts import Change, Mark, Origin, Query, Text, spliced
from interpreters.macro.tree import MacroError
from interpreters.macro.verbatim import trimmed, unescape

Span: TypeAlias = tuple[int, int]

_STEPS_PER_OCCURRENCE = 2
_SEARCHED_PER_STEP = 1024


def insert(machine: Machine, frame: Frame) -> None:
    _edit(machine, _pattern(machine, frame), frame.values[1])


def remove(machine: Machine, frame: Frame) -> None:
    _edit(machine, _pattern(machine, frame), None)


def query(machine: Machine, frame: Frame) -> None:
    pattern, name = _pattern(machine, frame), frame.values[1]
    found = Query(pattern)
    frames = _visible(machine, pattern)
    symbols = machine.tables.symbols.values
    replaced = symbols.pop(trimmed(name), None)
    if isinstance(replaced, Query):
        machine.budget.charge(len(symbols) // 32)
        if any(value is replaced for value in symbols.values()):
            replaced = None

    def marked(marks: Sequence[Mark], spans: Sequence[Span]) -> list[Mark]:
        kept = [mark for mark in marks if mark.query is not replaced]
        return sorted(kept + [Mark(start, end, found) for start, end in spans])

    behind = [span for _, _, spans in _behind(machine, frames, pattern) for span in spans]
    machine.marks = marked(machine.marks, behind)
    for reader in frames:
        if spans := _ahead(machine, reader, pattern):
            # The text is shared with the frame that it is written in, and with the next round of a loop.
            old = reader.text
            reader.text = Text(old.content, Origin(old.origin, 0))
            reader.text.marks = marked(old.marks, spans)
    symbols[trimmed(name)] = found
    machine.has_queries = True
    machine.finish()


def _pattern(machine: Machine, frame: Frame) -> str:
    """A pattern may be given as verbatim text, though it matches only plain text."""
    pattern = frame.values[0]
    return pattern if isinstance(pattern, Query) else machine.notation.escape(unescape(pattern))


def _edit(machine: Machine, pattern: str, addition: str | None) -> None:
    """Put `addition` after each occurrence of `pattern`; or, if it is None, remove each."""

    def changes_at(spans: Sequence[Span], text: str) -> list[Change]:
        return [(start if addition is None else end, end, text) for start, end in spans]

    frames = _visible(machine, pattern)
    changes: list[Change] = []
    for out, offset, spans in list(_behind(machine, frames, pattern)):
        changes += changes_at(spans, addition or "")
        local = changes_at([(start - offset, end - offset) for start, end in spans], addition or "")
        out[:] = [machine.budget.join(spliced(out[0], 0, len(out[0]), local), _SEARCHED_PER_STEP)]
    if changes:
        shift = _Shift(changes)
        machine.marks = shift.marks(machine.marks)
        machine.shift_offsets(frames, shift.offset)
    for reader in frames:
        if spans := _ahead(machine, reader, pattern):
            changes, at = changes_at(spans, machine.notation.written(addition or "")), reader.at
            marks = _Shift(changes).marks([mark for mark in reader.text.marks if mark.start >= at])
            machine.rewrite(reader, changes)
            reader.text.marks = [Mark(start - at, end - at, query) for start, end, query in marks]
    machine.check_size(frames[-1].out)
    machine.finish()


def _visible(machine: Machine, pattern: str) -> list[Frame]:
    """The frames whose text can be seen, outermost first. Outside any body, the document counts as the body."""
    if not pattern:
        raise MacroError("the pattern is empty")
    frames, visibility = machine.frames, machine.options.visibility
    first = 0
    if visibility != "global":
        bodies = []
        for index in reversed(range(len(frames))):
            if frames[index].is_body or frames[index].call is DOCUMENT:
                bodies.append(index)
                if frames[index].call is DOCUMENT or len(bodies) == {"local": 1, "parent": 2}.get(visibility):
                    break
        first = bodies[-2] if visibility == "enclosing" and len(bodies) > 1 else bodies[-1]
    machine.budget.charge(2 + len(frames) - first + len(machine.marks) // 2)
    return frames[first:-1]


def _behind(machine: Machine, frames: Sequence[Frame], pattern: str) -> Iterator[tuple[list[str], int, list[Span]]]:
    """Each output list with occurrences, joined into one piece; its offset; and the occurrences.

    Offsets count through all that the machine holds. No occurrence reaches out of an argument.
    """
    firsts = [next(group) for _, group in groupby(frames, lambda frame: id(frame.out))]
    ends = [*(frame.out_start for frame in firsts[1:]), machine.size]
    for frame, end in zip(firsts, ends, strict=True):
        out = frame.out
        if frame.out_start == end:
            continue
        offset = end - sum(map(len, out))
        machine.budget.charge((end - offset) // _SEARCHED_PER_STEP)
        out[:] = [machine.budget.join(out, _SEARCHED_PER_STEP)]
        if isinstance(pattern, Query):
            spans = _marked(machine.marks, pattern, frame.out_start, end)
        else:
            found = _occurrences(machine, out[0], pattern, frame.out_start - offset, len(out[0]))
            spans = [(start + offset, stop + offset) for start, stop in found]
        if spans:
            yield out, offset, spans


def _ahead(machine: Machine, frame: Frame, pattern: str) -> list[Span]:
    """The occurrences in the plain text that `frame` has still to read."""
    machine.budget.charge((frame.end - frame.at) // _SEARCHED_PER_STEP + len(frame.text.marks) // 2)
    if isinstance(pattern, Query):
        if not _marked(frame.text.marks, pattern, frame.at, frame.end):
            return []
        return [span for plain in _plain(machine, frame) for span in _marked(frame.text.marks, pattern, *plain)]
    pattern = machine.notation.written(pattern)
    if frame.text.values is not None:
        if pattern not in machine.as_written(frame.text, frame.at, frame.end):
            return []
        machine.rewrite(frame, machine.fillings(frame.text, frame.at, frame.end))
    content = frame.text.content
    if content.find(pattern, frame.at, frame.end) < 0:
        return []
    return [span for plain in _plain(machine, frame) for span in _occurrences(machine, content, pattern, *plain)]


def _plain(machine: Machine, frame: Frame) -> Iterator[Span]:
    """The stretches between the calls that `frame` would expand with the definitions as they are now."""
    tables, content, at = machine.tables, frame.text.content, frame.at
    contextual, pending = machine.notation.contextual, list(frame.pending)
    machine.budget.charge((frame.end - at) >> 8)
    while True:
        while pending and not contextual and pending[-1].name not in tables.meanings:
            machine.budget.charge(1)
            pending += reversed(tables.finder.calls_within(content, pending.pop()))
        stop = pending[-1].start if pending else frame.end
        while not contextual and (name := tables.finder.find(content, at, stop)):
            machine.budget.charge(1)
            yield at, name.start
            at = name.end
        yield at, stop
        if not pending:
            return
        machine.budget.charge(1)
        at = pending.pop().end


def _occurrences(machine: Machine, text: str, pattern: str, start: int, end: int) -> Iterator[Span]:
    while (start := text.find(pattern, start, end)) >= 0:
        machine.budget.charge(_STEPS_PER_OCCURRENCE)
        yield start, (start := start + len(pattern))


def _marked(marks: Sequence[Mark], found: Query, start: int, end: int) -> list[Span]:
    within = marks[bisect_left(marks, (start,)) : bisect_left(marks, (end,))]
    return [(mark.start, mark.end) for mark in within if mark.query is found and mark.end <= end]


class _Shift:
    """Where offsets end up after some insertions, or some removals."""

    def __init__(self, changes: Sequence[Change]) -> None:
        self._changes = changes
        self._growth = [0, *accumulate(len(text) - (end - start) for start, end, text in changes)]

    def offset(self, offset: int, *, after_insertion: bool = True) -> int:
        """An insertion at this very offset belongs to the text before it, unless `after_insertion` is false."""
        passed = (bisect_right if after_insertion else bisect_left)(self._changes, offset, key=itemgetter(1))
        if passed < len(self._changes):
            offset = min(offset, self._changes[passed][0])
        return offset + self._growth[passed]

    def marks(self, marks: Sequence[Mark]) -> list[Mark]:
        """An occurrence takes in what is inserted inside it, and goes when all of it has been removed."""
        moved = (
            Mark(self.offset(start), self.offset(end, after_insertion=False), query) for start, end, query in marks
        )
        return [mark for mark in moved if mark.start < mark.end]
