"""The expansion of one input, on an explicit stack so that recursion can be as deep as the limits allow."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from combi import ParseError, Source
from interpreters.macro.frames import DOCUMENT, Frame, culprit, explain
from interpreters.macro.shortcuts import Shortcuts
from interpreters.macro.tables import Macro, Primitive, Tables, check_count
from interpreters.macro.texts import LONG, Change, Mark, Origin, Query, Text, placeholder_at, spliced
from interpreters.macro.tree import Call, MacroError, Stretch, brief

MAX_DEPTH = 200_000
_MAX_FRAMES = 1_000_000  # primitives included; this many fit in well under a gigabyte
_WORKING_ROOM = 1 << 20  # however small the output must be, arguments may be this long
_LARGEST_TEXT = 1 << 28  # in memory; a few of these fit in a gigabyte


class Options(NamedTuple):
    visibility: str
    one_step: bool
    max_steps: int
    max_output: int
    ask: Callable[[str, str], str | None]
    trace: Callable[[str], object] | None


class Machine:
    """Reads the passage of the top frame: copies its plain text, and opens a frame for each call.

    A step is a call or a round of a loop. Long texts cost steps too, so that steps bound both time and memory.
    """

    def __init__(self, tables: Tables, options: Options) -> None:
        self.tables = tables
        self.options = options
        self.notation = tables.notation
        self.frames: list[Frame] = []
        self.output: list[str] = []
        self.size = 0  # the length of the output and of the arguments being expanded, laid end to end
        self.marks: list[Mark] = []  # the occurrences that queries found in those, in order
        self.has_queries = False
        self.steps_left = options.max_steps
        self.depth = 0
        self._max_output = options.max_output
        self._depths: defaultdict[str, int] = defaultdict(int)
        self._parameters: dict[str, list[Macro]] = {}  # the bindings of each, innermost last
        self._find = None if self.notation.contextual else tables.finder.find
        self._hurries = not (options.trace or options.one_step)
        self._shortcuts = Shortcuts(self, MAX_DEPTH)

    def run(self, documents: Sequence[tuple[Source, Sequence[Call]]]) -> str:
        for source, calls in reversed(documents):
            text = Text(source.text, source)
            self.frames.append(frame := Frame(DOCUMENT, text, None, []))
            self.read(frame, text, (calls, 0, len(source.text)), self.output, Machine._end_document)
        try:
            self._run()
        except MacroError as error:
            raise explain(self.notation.reveal(str(error)), self.frames) from error.__cause__
        return self.notation.reveal("".join(self.output))

    def _run(self) -> None:
        frames, meanings, parameters = self.frames, self.tables.meanings, self._parameters
        while frames:
            frame = frames[-1]
            pending = frame.pending
            stop = pending[-1].start if pending else frame.end
            if frame.at < stop and not self._copy(frame, stop):
                continue
            if not pending:
                frame.then(self, frame)
                continue
            call = pending.pop()
            meaning = parameters[call.name][-1] if call.name in parameters else meanings.get(call.name)
            if meaning is None and self._find:
                pending += reversed(call.inner())
                continue
            frame.at = call.end
            self._begin(frame, call, meaning)

    # Plain text

    def _copy(self, frame: Frame, stop: int) -> bool:
        """Copy plain text up to `stop`, or up to a name, which becomes the next call. False means try again."""
        text, start = frame.text, frame.at
        name = self._find and self._find(text.content, start, stop)
        if name:
            stop = name.start()
        plain = text.content[start:stop]
        if not self._find:
            plain = self.notation.plain(plain)
        elif text.values is not None:
            filled = None if name and placeholder_at(text.content, name.end()) else self._filled(text, start, stop)
            if filled is None:
                self.rewrite(frame, text.fillings(start, frame.end))
                return False
            plain = filled
        if name:
            frame.pending.append(Call(name[0], (), stop, name.end()))
        if text.marks:
            self._carry_marks(frame, stop)
        if len(plain) >= LONG and frame.call is not DOCUMENT:
            self.pay_for([plain])
        self.emit(frame.out, plain)
        frame.at = stop
        return True

    def _filled(self, text: Text, start: int, end: int) -> str | None:
        """A stretch without names, with its placeholders filled; None if that brings a name into it."""
        changes = text.fillings(start, end)
        if not changes:
            return text.content[start:end]
        filled = self.join(spliced(text.content, start, end, changes))
        return None if self.tables.finder.find(filled, 0, len(filled)) else filled

    def _carry_marks(self, frame: Frame, stop: int) -> None:
        """Follow the occurrences that are about to pass from the text to the output."""
        marks, content, plain = frame.text.marks, frame.text.content, self.notation.plain
        at_call = frame.pending and frame.pending[-1].name in self.tables.meanings
        at, offset = frame.at, self.size
        for start, end, query in marks[bisect_left(marks, (at,)) : bisect_left(marks, (stop,))]:
            at, offset = start, offset + len(plain(content[at:start]))
            if end <= (stop if at_call else frame.end):
                self.marks.append(Mark(offset, offset + len(plain(content[start:end])), query))

    def emit(self, out: list[str], text: str) -> None:
        if text:
            out.append(text)
            self.size += len(text)
            if self.size > self._max_output:
                self.check_size(out)

    def as_written(self, text: Text, start: int, end: int) -> str:
        """A stretch of `text`, unexpanded but with its placeholders filled."""
        return self.join(spliced(text.content, start, end, text.fillings(start, end)))

    def rewrite(self, frame: Frame, changes: Sequence[Change]) -> None:
        """Change what `frame` has still to read, and parse it anew."""
        old = frame.text
        content = self.join(spliced(old.content, frame.at, frame.end, changes))
        frame.pending[:] = reversed(self.parse(content))
        frame.text = Text(content, Origin(old.origin, frame.at, changes))
        frame.at, frame.end = 0, len(content)

    # Calls

    def _begin(self, caller: Frame, call: Call, meaning: Macro | Primitive | None) -> None:
        """Expand a call. Most are done with here, at once; the others get a frame."""
        text = caller.text
        values: list[str] = []
        self.steps_left -= 1
        usual = not (call.flaw or self.steps_left < 0 or call.name in self.tables.depth_limits)
        if usual and self._hurries:
            result = None
            if isinstance(meaning, Macro):
                if self._take_plain(text, call.arguments, values):
                    result = self._shortcuts.attempt(meaning, values)
            elif meaning and meaning.function and self._take_plain(text, call.arguments, values):
                result = self._try(meaning, values)
            if result is not None and self.size + len(result) <= self._max_output:
                self.emit(caller.out, result)
                return
            if result is not None:
                self.frames.append(Frame(call, text, meaning, values))
                self.finish(result)
                return
        self.frames.append(frame := Frame(call, text, meaning, values))
        if len(self.frames) > _MAX_FRAMES:
            raise self._too_deep(f"{_MAX_FRAMES:,} calls, counting primitives,")
        self.pay(0)
        if call.flaw:
            raise MacroError(call.complaint())
        if meaning is None:
            raise MacroError(f"'{brief(call.name)}' is not defined")
        if not usual and self._depths[call.name] >= self.tables.depth_limits[call.name]:
            self.finish(self.as_written(text, call.start, call.end))
            return
        if isinstance(meaning, Primitive):
            check_count(call.name, meaning.counts, len(call.arguments))
        elif meaning.parameters is not None:
            check_count(call.name, range(len(meaning.parameters), len(meaning.parameters) + 1), len(call.arguments))
        self.gather(frame)

    def _take_plain(self, text: Text, arguments: Sequence[Stretch], values: list[str]) -> bool:
        """Add to `values` the arguments that are plain text, up to the first that is not. True if all of them are."""
        for calls, start, end in arguments:
            if calls or end - start >= LONG:
                return False
            value: str | None
            if not self._find:
                value = self.notation.plain(text.content[start:end])
            elif self._find(text.content, start, end):
                return False
            elif text.values is None:
                value = text.content[start:end]
            elif (value := self._filled(text, start, end)) is None:
                return False
            values.append(value)
        return True

    def _try(self, primitive: Primitive, values: list[str]) -> str | None:
        """The result of a pure primitive on short texts, or None if there is a mistake to explain."""
        if primitive.function and len(values) in primitive.counts and sum(map(len, values)) < LONG:
            try:
                return primitive.function(*values)
            except MacroError:
                pass
        return None

    def gather(self, frame: Frame) -> None:
        """Expand the next argument that the call needs, or carry the call out if there is none."""
        meaning, values, arguments = frame.meaning, frame.values, frame.call.arguments
        if isinstance(meaning, Primitive):
            arguments = arguments[meaning.expands]
        while len(values) < len(arguments):
            if not self._take_plain(frame.home, (argument := arguments[len(values)],), values):
                self.read(frame, frame.home, argument, [], Machine._collect)
                return
        frame.out = self.frames[-2].out
        if isinstance(meaning, Macro):
            self._enter(frame, meaning)
        elif meaning and meaning.act:
            if self.options.trace:
                self._trace(frame, None)
            meaning.act(self, frame)
        elif meaning and meaning.function:
            if (length := sum(map(len, values))) >= LONG:
                self.pay((length >> 7) + (meaning.cost(*values) if meaning.cost else 0))
            result = meaning.function(*values)
            if self.options.trace:
                self._trace(frame, result)
            self.finish(result)

    def _collect(self, frame: Frame) -> None:
        pieces = frame.out
        if self.has_queries:
            del self.marks[bisect_left(self.marks, (frame.out_start,)) :]
            words = [piece for piece in pieces if isinstance(piece, Query) or not piece.isspace()]
            if len(words) == 1 and isinstance(words[0], Query):
                pieces = words
        frame.values.append(self.join(pieces))
        self.size = frame.out_start
        self.gather(frame)

    def _enter(self, frame: Frame, macro: Macro) -> None:
        values = frame.values
        if self._hurries and (result := self._shortcuts.attempt(macro, values)) is not None:
            self.finish(result)
            return
        self.pay(0)
        text = Text(macro.body, macro.origin, values if macro.has_placeholders else None)
        if not self._hurries:
            rewritten = self._rewritten(macro, text, values)
            if self.options.trace:
                self._trace(frame, rewritten)
            if self.options.one_step:
                self.finish(rewritten)
                return
        if self.depth >= MAX_DEPTH:
            raise self._too_deep(f"{MAX_DEPTH:,} calls of macros")
        self.depth += 1
        self._depths[frame.call.name] += 1
        frame.is_body = True
        if macro.parameters:
            for parameter, value in zip(macro.parameters, values, strict=True):
                self._parameters.setdefault(parameter, []).append(Macro(value, None, ()))
        reshaped = macro.has_placeholders and not (macro.keeps_shape and self._are_shapeless(values))
        self.read(
            frame, text, (() if reshaped else self.calls_of(macro), 0, len(macro.body)), frame.out, Machine._leave
        )
        if reshaped:
            self.rewrite(frame, text.fillings(0, len(macro.body)))

    def _are_shapeless(self, values: Sequence[str]) -> bool:
        # Looking for four characters in turn is many times faster, on a long text, than a search for any of them.
        return not any("(" in value or ")" in value or "[" in value or "]" in value for value in values)

    def _rewritten(self, macro: Macro, body: Text, values: Sequence[str]) -> str:
        """The body with the values in it."""
        if not macro.parameters:
            return self.as_written(body, 0, len(macro.body))
        value_of = dict(zip(macro.parameters, values, strict=True))
        changes, pending = [], list(reversed(self.calls_of(macro)))
        while pending:
            call = pending.pop()
            self.pay(1)
            if call.name in value_of and not call.arguments:
                changes.append((call.start, call.end, value_of[call.name]))
            else:
                pending += reversed(call.inner())
        return self.join(spliced(macro.body, 0, len(macro.body), changes))

    def _leave(self, frame: Frame) -> None:
        self.depth -= 1
        self._depths[frame.call.name] -= 1
        assert isinstance(frame.meaning, Macro)
        for parameter in frame.meaning.parameters or ():
            bindings = self._parameters[parameter]
            bindings.pop()
            if not bindings:
                del self._parameters[parameter]
        self.frames.pop()

    def _end_document(self, frame: Frame) -> None:
        # So far characters were counted, and one may take four bytes.
        if len(self.frames) == 1 and self.size * 4 > self._max_output:
            sizes = (len(piece if piece.isascii() else piece.encode(errors="replace")) for piece in self.output)
            if sum(sizes) > self._max_output:
                raise self._too_large()
        self.frames.pop()

    def read(
        self,
        frame: Frame,
        text: Text,
        passage: Stretch,
        out: list[str],
        then: Callable[[Machine, Frame], None],
    ) -> None:
        """Have `frame` expand a passage of `text` into `out`, and go on with `then`."""
        calls, frame.at, frame.end = passage
        frame.pending = [*calls][::-1]
        frame.text, frame.out, frame.out_start, frame.then = text, out, self.size, then

    def finish(self, result: str = "") -> None:
        """End the innermost call."""
        if len(result) >= LONG:
            self.pay_for([result])
        self.emit(self.frames[-2].out, result)
        self.frames.pop()

    def _trace(self, frame: Frame, result: str | None) -> None:
        assert self.options.trace
        shown = [brief(self.as_written(frame.home, start, end), 30) for _, start, end in frame.call.arguments]
        first = (frame.meaning.expands.start or 0) if isinstance(frame.meaning, Primitive) else 0
        shown[first : first + len(frame.values)] = [brief(value, 30) for value in frame.values]
        line = self.notation.show(frame.call.name, shown) + ("" if result is None else f" -> {brief(result)}")
        self.options.trace("  " * min(self.depth, 20) + line.replace(brief(self.notation.hide("\\")), "\\"))

    # Limits

    def calls_of(self, macro: Macro) -> Sequence[Call]:
        if macro.calls is None:
            macro.calls = self.parse(macro.body)
        return macro.calls

    def parse(self, content: str) -> Sequence[Call]:
        self.pay(self.notation.parsing_cost(content))
        try:
            return self.notation.parse(content)
        except ParseError as error:  # nested too deeply
            raise MacroError(error.message) from None

    def join(self, pieces: Sequence[str], *, copying: bool = False) -> str:
        """Join pieces if the limits allow. That is cheaper if the result is only `copying` a text that it replaces."""
        if len(pieces) == 1:
            return pieces[0]
        if sum(map(len, pieces)) >= LONG:
            self.pay_for(pieces, 1024 if copying else 128)
        return "".join(pieces)

    def pay_for(self, pieces: Sequence[str], bytes_per_step: int = 128) -> None:
        """Charge for a text before it is made. Unless it is ASCII, a character may take four bytes."""
        length = sum(map(len, pieces))
        width = 1 if all(map(str.isascii, pieces)) else 4
        if length > max(self._max_output, _WORKING_ROOM) or length * width > max(self._max_output, _LARGEST_TEXT):
            raise self._too_large()
        self.pay(length * (8 if self.tables.finder.is_slow else width) // bytes_per_step)

    def pay(self, steps: int) -> None:
        self.steps_left -= steps
        if self.steps_left < 0:
            limit = f"{self.options.max_steps:,} steps"
            raise MacroError(f"expanding {culprit(self.frames)} takes more than {limit}; --max-steps raises the limit")

    def check_size(self, out: list[str]) -> None:
        """To be called when `out` has grown."""
        if self.size > self._max_output and (out is self.output or self.size > _WORKING_ROOM):
            raise self._too_large()

    def _too_large(self) -> MacroError:
        limit = f"{self._max_output:,} bytes of text"
        return MacroError(f"expanding {culprit(self.frames)} makes more than {limit}; --max-output raises the limit")

    def _too_deep(self, limit: str) -> MacroError:
        advice = "this limit is fixed, unlike --max-steps, and --check looks for a cycle"
        return MacroError(f"expanding {culprit(self.frames)} leaves more than {limit} open; {advice}")
