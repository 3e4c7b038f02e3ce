"""The expansion of one input, on an explicit stack so that recursion can be as deep as the limits allow."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from combi import ParseError, Source
from interpreters.macro.closures import ClosureCompiler
from interpreters.macro.dialogs import Dialogs
from interpreters.macro.frames import DOCUMENT, Frame, explain, self_calling_macro
from interpreters.macro.limits import MAX_DEPTH, MAX_FRAMES, MIN_ARGUMENT_LIMIT, Budget, LimitError, call_cost
from interpreters.macro.notations import TOO_NESTED
from interpreters.macro.tables import Conditional, Function, Macro, Primitive, Tables, check_count
from interpreters.macro.texts import LONG, Change, Mark, Origin, Query, Text, spliced, template
from interpreters.macro.tree import Call, MacroError, PassageTuple, brief
from interpreters.macro.verbatim import unescape

_SIZE_CHECK_INTERVAL = 1 << 16  # how much the text grows between two looks at the memory that it takes


class Options(NamedTuple):
    visibility: str
    one_step: bool
    max_steps: int
    max_output: int
    dialogs: Dialogs
    trace: Callable[[str], object] | None


class Action(Primitive):
    """A primitive that takes control of the machine once its arguments are expanded, and ends the call itself."""

    __slots__ = ("act",)

    def __init__(
        self, name: str, counts: range, act: Callable[[Machine, Frame], None], expands: slice = slice(None)
    ) -> None:
        super().__init__(name, counts, expands)
        self.act = act


class Machine:
    """Reads the passage of the top frame: copies its plain text, and opens a frame for each call."""

    def __init__(self, tables: Tables, options: Options) -> None:
        self.tables = tables
        self.options = options
        self.notation = tables.notation
        self.frames: list[Frame] = []
        self.budget = Budget(options.max_steps, options.max_output, self.frames, tables.finder)
        self.size = 0  # the length of the output and of the arguments being expanded, laid end to end
        self.marks: list[Mark] = []  # the occurrences that queries found in those, in order
        self.has_queries = False
        self.open_files: list[Source] = []  # the current document, then the files that are being included
        self.parsed_files: dict[Path, tuple[Source, Sequence[Call]]] = {}
        self._documents: list[Source] = []  # those not yet begun, last first
        self._output: list[str] = []
        self._checkpoint = min(_SIZE_CHECK_INTERVAL, options.max_output)
        self._depth = 0
        self._depths: defaultdict[str, int] = defaultdict(int)
        self._parameters: dict[str, list[Macro]] = {}  # the bindings of each, innermost last
        self._find_name = None if self.notation.contextual else tables.finder.find
        self.uses_fast_paths = not (options.trace or options.one_step)
        self.compiles = True
        self.compiler = ClosureCompiler(tables, self.budget)

    def run(self, documents: Sequence[tuple[Source, Sequence[Call]]]) -> str:
        for source, calls in reversed(documents):
            text = Text(source.text, source)
            self.frames.append(frame := Frame(DOCUMENT, text, None, []))
            self.read(frame, text, (calls, 0, len(source.text)), self._output, self._end_document)
            self._documents.append(source)
        try:
            self._begin_document()
            self._run()
        except MacroError as error:
            hints = self._runaway_hints() if isinstance(error, LimitError) else ()
            raise explain(unescape(str(error)), self.frames, hints) from error.__cause__
        return unescape("".join(self._output))

    def _runaway_hints(self) -> list[str]:
        if not (name := self_calling_macro(self.frames)):
            return []
        literal = self.notation.literal_call.format(brief(name))
        return [f"the body of '{brief(name)}' holds its own name: rename the macro, or write {literal} for the text"]

    def _run(self) -> None:
        frames, meanings, parameters = self.frames, self.tables.meanings, self._parameters
        while frames:
            frame = frames[-1]
            pending = frame.pending
            stop = pending[-1].start if pending else frame.end
            if frame.at < stop and not self._copy(frame, stop):
                continue
            if not pending:
                frame.continuation(frame)
                continue
            call = pending.pop()
            meaning = parameters[call.name][-1] if call.name in parameters else meanings.get(call.name)
            if meaning is None and self._find_name:  # plain text after all, though it may have calls in it
                pending += reversed(self.tables.finder.calls_within(frame.text.content, call))
                if frame.call is not DOCUMENT:
                    self.budget.charge(call_cost(len(call.arguments)))
                continue
            frame.at = call.end
            self._begin(frame, call, meaning)

    def read(
        self, frame: Frame, text: Text, passage: PassageTuple, out: list[str], continuation: Callable[[Frame], None]
    ) -> None:
        """Have `frame` expand a passage of `text` into `out`, and go on with `continuation`."""
        calls, frame.at, frame.end = passage
        frame.pending = [*calls]
        frame.pending.reverse()
        frame.text = text
        frame.out = out
        frame.out_start = self.size
        frame.continuation = continuation
        frame.line = None

    def shift_offsets(self, frames: Sequence[Frame], shift: Callable[[int], int]) -> None:
        """Follow an edit to the output of `frames`."""
        self.size = shift(self.size)
        for frame in frames[1:]:
            frame.out_start = shift(frame.out_start)

    # Plain text

    def _copy(self, frame: Frame, stop: int) -> bool:
        """Copy plain text up to `stop`, or up to a name, which becomes the next call. False means try again."""
        text, start = frame.text, frame.at
        if not self._find_name:
            plain = self.notation.plain(text.content[start:stop])
        else:
            if name := self._find_name(text.content, start, stop):
                stop = name.start
            plain = text.content[start:stop]
            if text.values is not None:
                may_grow = name and self.tables.finder.may_grow(text.content, name)
                filled = None if may_grow else self._filled(plain, text.values)
                if filled is None:
                    self.rewrite(frame, self.fillings(text, start, frame.end))
                    return False
                plain = filled
            if name:
                frame.pending.append(name)
        if text.marks:
            self._carry_marks(frame, stop)
        if stop - start >= LONG and frame.call is not DOCUMENT:
            self.budget.charge_for([plain])
        self.emit(frame.out, plain)
        frame.at = stop
        return True

    def _filled(self, written: str, values: Sequence[str]) -> str | None:
        """A stretch without names, with its placeholders filled; None if that brings a name into it."""
        if "#" not in written:
            return written
        if len(written) < LONG and written.count("#") * sum(map(len, values)) < LONG and not self.has_queries:
            filled = template(written, len(values)).format(*values)
        else:
            pieces = spliced(written, 0, len(written), self.fillings(Text(written, None, values), 0, len(written)))
            self.budget.charge_for(pieces)
            filled = pieces[0] if len(pieces) == 1 else "".join(pieces)
        return filled if filled.isdigit() or not self.tables.finder.find(filled, 0, len(filled)) else None

    def _carry_marks(self, frame: Frame, stop: int) -> None:
        """Follow the occurrences that are about to pass from the text to the output."""
        marks, content, plain = frame.text.marks, frame.text.content, self.notation.plain
        at_call = frame.pending and frame.pending[-1].name in self.tables.meanings
        at, offset = frame.at, self.size
        for start, end, query in marks[bisect_left(marks, (at,)) : bisect_left(marks, (stop,))]:
            self.budget.charge(1)
            at, offset = start, offset + len(plain(content[at:start]))
            if end <= (stop if at_call else frame.end):
                self.marks.append(Mark(offset, offset + len(plain(content[start:end])), query))

    def emit(self, out: list[str], text: str) -> None:
        if text:
            out.append(text)
            self.size += len(text)
            if self.size > self._checkpoint:
                self.check_size(out)

    def check_size(self, out: list[str]) -> None:
        """Check the limit after `out` has grown, and join its short pieces, which take more room than their text."""
        limit = self.options.max_output
        if self.size > limit and (out is self._output or self.size > MIN_ARGUMENT_LIMIT):
            raise self.budget.too_large()
        if self._checkpoint < self.size <= limit:
            pieces = []
            while out and len(out[-1]) < LONG and not isinstance(out[-1], Query):
                pieces.append(out.pop())
            out += [chunk] if (chunk := "".join(reversed(pieces))) else []
            if not chunk.isascii() and self.frames[-1].call is not DOCUMENT:
                self.budget.charge_for([chunk])
            self._checkpoint = min(self.size + _SIZE_CHECK_INTERVAL, limit)

    def fillings(self, text: Text, start: int, end: int) -> list[Change]:
        if text.values is None:
            return []
        self.budget.charge(text.content.count("#", start, end) // 2)
        return text.fillings(start, end)

    def as_written(self, text: Text, start: int, end: int) -> str:
        """A stretch of `text`, unexpanded but with its placeholders filled."""
        return self.budget.join(spliced(text.content, start, end, self.fillings(text, start, end)))

    def argument_as_written(self, frame: Frame, index: int) -> str:
        _, start, end = frame.call.arguments[index]
        return self.as_written(frame.call_text, start, end)

    def rewrite(self, frame: Frame, changes: Sequence[Change]) -> None:
        """Change what `frame` has still to read, and parse it anew."""
        old = frame.text
        content = self.budget.join(spliced(old.content, frame.at, frame.end, changes))
        frame.pending[:] = reversed(self.parse(content))
        frame.text = Text(content, Origin(old.origin, frame.at, changes))
        frame.at, frame.end = 0, len(content)

    def parse(self, content: str) -> Sequence[Call]:
        self.budget.charge(self.notation.parsing_cost(content))
        try:
            return self.notation.parse(content)
        except ParseError:
            raise MacroError(TOO_NESTED) from None

    # Calls

    def _begin(self, caller: Frame, call: Call, meaning: Macro | Primitive | None) -> None:
        """Expand a call. Most are done with at once, and need no frame."""
        budget = self.budget
        values: list[str] = []
        budget.steps_left -= call_cost(len(call.arguments))
        usual = not call.syntax_error and call.name not in self.tables.depth_limits
        result = None
        if usual and self.uses_fast_paths and isinstance(meaning, (Macro, Function)):
            if self._take_plain(caller.text, call.arguments, values):
                result = self.call_without_frame(meaning, values)
            if result is not None and budget.steps_left >= 0 and self.size + len(result) <= self._checkpoint:
                if result:
                    caller.out.append(result)
                    self.size += len(result)
                return
        self.frames.append(frame := Frame(call, caller.text, meaning, values))
        if budget.steps_left < 0:
            budget.charge(0)
        if result is not None:
            self.finish(result)
        elif call.syntax_error:
            raise MacroError(call.error_message())
        elif meaning is None:
            advice = ": -I DIR turns it on" if call.name == "include" else ""
            raise MacroError(f"'{brief(call.name)}' is not defined{advice}")
        elif not usual and self._depths[call.name] >= self.tables.depth_limits[call.name]:
            self.finish(self.as_written(frame.call_text, call.start, call.end))
        elif len(self.frames) > MAX_FRAMES:
            raise budget.too_deep(f"{MAX_FRAMES:,} calls of macros and primitives")
        else:
            if len(call.arguments) not in meaning.counts:
                check_count(call.name, meaning.counts, len(call.arguments))
            self.expand_arguments(frame)

    def _take_plain(self, text: Text, arguments: Sequence[PassageTuple], values: list[str]) -> bool:
        """Add to `values` the arguments that are plain text, up to the first that is not. True if all of them are."""
        for calls, start, end in arguments:
            if calls or end - start >= LONG:
                return False
            value = text.content[start:end]
            if not self._find_name:
                value = self.notation.plain(value)
            elif not value.isdigit() and self._find_name(value, 0, len(value)):
                return False
            elif text.values is not None:
                if (filled := self._filled(value, text.values)) is None:
                    return False
                value = filled
            values.append(value)
        return True

    def call_without_frame(self, meaning: Macro | Function, values: list[str]) -> str | None:
        """The result of a call on short texts, or None if it needs a frame, to read a body or to explain a mistake."""
        if len(values) not in meaning.counts:
            return None
        if isinstance(meaning, Macro):
            # Compiled code would lose a query, which must pass from argument to argument as it is.
            if self.has_queries or not self.compiles:
                return None
            return self.compiler.attempt(meaning, values, self._depth)
        if sum(map(len, values)) < LONG:
            try:
                result = meaning.compute(*values)
            except MacroError:
                return None
            return result if len(result) < LONG else None
        return None

    def expand_arguments(self, frame: Frame) -> None:
        """Expand the next argument that the call needs, or carry the call out if there is none."""
        meaning, values = frame.meaning, frame.values
        assert meaning is not None
        arguments = frame.call.arguments if isinstance(meaning, Macro) else frame.call.arguments[meaning.expands]
        while (index := len(values)) < len(arguments):
            if arguments[index].value or not self._take_plain(frame.call_text, (arguments[index],), values):
                self.read(frame, frame.call_text, arguments[index], [], self._end_argument)
                return
        frame.out = self.frames[-2].out
        if isinstance(meaning, Macro):
            self._enter(frame, meaning)
        elif isinstance(meaning, Conditional):
            if self.options.trace:
                self._trace(frame, "")
            self.read_branch(frame, meaning.select(values[0]))
        elif isinstance(meaning, Action):
            if self.options.trace:
                self._trace(frame, "")
            meaning.act(self, frame)
        elif isinstance(meaning, Function):
            if (length := sum(map(len, values))) >= LONG:
                self.budget.charge((length >> 7) + (meaning.cost(*values) if meaning.cost else 0))
            result = meaning.compute(*values)
            if self.options.trace:
                self._trace(frame, result)
            self.finish(result)

    def read_branch(self, frame: Frame, index: int) -> None:
        """End a call with the expansion of one of its arguments, or with nothing if that was left out."""
        if index < len(frame.call.arguments):
            self.read(frame, frame.call_text, frame.call.arguments[index], frame.out, self.end_call)
        else:
            self.finish()

    def end_call(self, frame: Frame) -> None:
        self.frames.pop()

    def take_argument(self, frame: Frame) -> str:
        """Take the value of the argument that `frame` has read."""
        pieces = frame.out
        if self.has_queries:
            del self.marks[bisect_left(self.marks, (frame.out_start,)) :]
            words = [piece for piece in pieces if isinstance(piece, Query) or not piece.isspace()]
            if len(words) == 1 and isinstance(words[0], Query):
                pieces = words
        self.size = frame.out_start
        return pieces[0] if len(pieces) == 1 else self.budget.join(pieces)

    def _end_argument(self, frame: Frame) -> None:
        frame.values.append(self.take_argument(frame))
        if self.uses_fast_paths and isinstance(frame.meaning, Macro) and len(frame.values) == len(frame.call.arguments):
            result = self.call_without_frame(frame.meaning, frame.values)
            if result is not None:
                self.finish(result)
                return
        self.expand_arguments(frame)

    def finish(self, result: str = "") -> None:
        """End the innermost call."""
        if result:
            if len(result) >= LONG:
                self.budget.charge_for([result])
            self.emit(self.frames[-2].out, result)
        self.frames.pop()

    # Bodies

    def _enter(self, frame: Frame, macro: Macro) -> None:
        values = frame.values
        # In the contextual syntax, `#` means something only in a call with arguments.
        is_filled = macro.has_placeholders and (values or not self.notation.contextual)
        text = Text(macro.body, macro.origin, values if is_filled else None)
        if not self.uses_fast_paths:
            rewritten = self._rewritten(macro, text, values)
            if self.options.trace:
                self._trace(frame, rewritten)
            if self.options.one_step:
                self.finish(rewritten)
                return
        if self._depth >= MAX_DEPTH:
            raise self.budget.too_deep(f"{MAX_DEPTH:,} calls of macros")
        self._depth += 1
        self._depths[frame.call.name] += 1
        frame.is_body = True
        if macro.parameters:
            for parameter, value in zip(macro.parameters, values, strict=True):
                self._parameters.setdefault(parameter, []).append(Macro(value, None, ()))
        keeps_tree = not is_filled or (macro.has_fixed_tree and self.notation.have_no_delimiters(values))
        calls = self._calls_of(macro) if keeps_tree else ()
        self.read(frame, text, (calls, 0, len(macro.body)), frame.out, self._leave)
        if not keeps_tree:
            self.rewrite(frame, self.fillings(text, 0, len(macro.body)))

    def _calls_of(self, macro: Macro) -> Sequence[Call]:
        if macro.calls is None:
            macro.calls = self.parse(macro.body)
        return macro.calls

    def _rewritten(self, macro: Macro, body: Text, values: Sequence[str]) -> str:
        """The body with the values in it."""
        if not macro.parameters:
            return self.as_written(body, 0, len(macro.body))
        value_of = dict(zip(macro.parameters, values, strict=True))
        changes, pending = [], list(reversed(self._calls_of(macro)))
        while pending:
            call = pending.pop()
            self.budget.charge(1)
            if call.name in value_of and not call.arguments:
                changes.append((call.start, call.end, value_of[call.name]))
            else:
                pending += reversed(call.inner())
        return self.budget.join(spliced(macro.body, 0, len(macro.body), changes))

    def is_defined(self, name: str) -> bool:
        return name in self._parameters or name in self.tables.meanings

    def _leave(self, frame: Frame) -> None:
        self._depth -= 1
        self._depths[frame.call.name] -= 1
        assert isinstance(frame.meaning, Macro)
        for parameter in frame.meaning.parameters or ():
            bindings = self._parameters[parameter]
            bindings.pop()
            if not bindings:
                del self._parameters[parameter]
        self.frames.pop()

    # Files

    def begin_file(self, frame: Frame, source: Source) -> None:
        self.open_files.append(source)

    def end_file(self, frame: Frame) -> None:
        self.open_files.pop()
        self.frames.pop()

    def _begin_document(self) -> None:
        if self._documents:
            self.begin_file(self.frames[-1], self._documents.pop())

    def _end_document(self, frame: Frame) -> None:
        # So far characters were counted, and one may take four bytes.
        if len(self.frames) == 1 and self.size * 4 > self.options.max_output:
            sizes = (len(piece if piece.isascii() else piece.encode(errors="replace")) for piece in self._output)
            if sum(sizes) > self.options.max_output:
                raise self.budget.too_large()
        self.end_file(frame)
        self._begin_document()

    def _trace(self, frame: Frame, result: str) -> None:
        assert self.options.trace
        shown = [self.argument_as_written(frame, index) for index in range(len(frame.call.arguments))]
        first = (frame.meaning.expands.start or 0) if isinstance(frame.meaning, Primitive) else 0
        shown[first : first + len(frame.values)] = frame.values
        line = self.notation.show(frame.call.name, [brief(argument, 30) for argument in shown])
        self.options.trace("  " * min(self._depth, 20) + line + (result and f" -> {brief(result)}"))
