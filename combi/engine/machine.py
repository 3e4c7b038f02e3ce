"""The machine: runs a grammar as it was written, on a stack of its own. It defines what every node means.

`enter_x(node)` starts a node of type X and `leave_x(frame)` takes the result of its child. Each returns the node to
enter next, or None once `self.value` holds a result for the frame on top of the stack.

Frames (see `frames.py`) never change, so a copy of the registers is a snapshot to resume from. Recovery, streams,
traces and coverage are subclasses that override a few methods.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from combi.analysis.characters import is_any_item
from combi.analysis.terminals import reads_one_token
from combi.engine.contexts import Contexts
from combi.engine.failure import NO_FAILURE, Failure, Refusal, furthest
from combi.engine.frames import Frame, Remembering, Skipping, frames
from combi.engine.growth import Attempt, Cycles, Outcome, RuleBody, holds_alternatives
from combi.engine.memo import Memo
from combi.grammar import nodes
from combi.grammar.graph import body_of, mistake
from combi.grammar.nodes import Context, Data, Node, Terminal
from combi.results import source_span

FAILED: Any = object()
MAX_DEPTH = 1_000_000
EVERYWHERE = 1 << 62  # a position past all others

_PLAIN_SKIPS = (nodes.Whitespace, nodes.Pattern)
_NO_VALUES = [None]  # none of it is a repetition's own, so the first round to match makes a new list
_TRIED = 4096
_CHEAP = 4  # an empty match that passed fewer branching nodes than this is not worth a memo entry


class Stop(NamedTuple):
    """Why a parse stopped short, and the frame that stopped it."""

    message: str
    frame: Frame


_SKIPPING, _REMEMBERING = Skipping(), Remembering()


class Methods(dict[type, Callable[[Any, Any], Node | None]]):
    """For each type of node, a machine's method named after that type or one of its bases."""

    def __init__(self, machine: type[Machine], prefix: str) -> None:
        self.machine, self.prefix = machine, prefix

    def __missing__(self, kind: type) -> Callable[[Any, Any], Node | None]:
        names = [self.prefix + base.__name__.lower() for base in kind.__mro__]
        name = next((name for name in names if hasattr(self.machine, name)), names[0])
        method = self[kind] = getattr(self.machine, name)
        return method  # type: ignore[no-any-return]


class Machine:
    enter: ClassVar[Methods]
    begin: ClassVar[Methods]
    leave: ClassVar[Methods]

    def __init_subclass__(cls) -> None:
        cls.enter, cls.begin, cls.leave = Methods(cls, "enter_"), Methods(cls, "begin_"), Methods(cls, "leave_")

    def __init__(self, data: Data, context: Context, max_depth: int = MAX_DEPTH) -> None:
        self.data = data
        self.max_depth = max_depth
        self.base = 0  # where `data` starts in the whole input, which for a stream is not at 0
        self.position = 0
        self.context = context
        self.token_end = 0  # where the last terminal ended, before any skipping: the end of a span
        self.value: Any = FAILED
        self.stack: Frame | None = None
        self.skip: nodes.Repeat | None = None
        self.attempt: Attempt | None = None
        self.depth = 0
        self.failure: Failure = NO_FAILURE
        self.refusal: Refusal | None = None  # the one that reaches furthest
        # The failures that open nodes may go back to. A failure holds a stack, so if frames held these, each failure
        # would keep all earlier ones alive.
        self.saved: tuple[Failure, Any] | None = None
        self.tried: deque[tuple[Terminal, int]] = deque(maxlen=_TRIED)  # to tell if the input only ends too soon
        self.halt: Stop | None = None
        self.cycles = Cycles()
        self.memo = Memo()
        self.reached: dict[Node, int] = {}
        self.seen = -1  # up to here, every node counts as having been entered before
        self.branches = 0
        self.revisiting = False  # whether any input has been parsed twice
        self.contexts = Contexts()

    def run(self, node: Node | None) -> bool:
        """Enter `node` and go on until the stack is empty. True if `self.value` then holds a value."""
        enter, leave = self.enter, self.leave
        while True:
            while node is not None:
                node = enter[type(node)](self, node)
            frame = self.stack
            if frame is None:
                return self.value is not FAILED
            self.stack = frame[1]
            node = leave[type(frame[0])](self, frame)

    def fail(self, node: Node) -> None:
        self.value = FAILED
        position, failure = self.position, self.failure
        if position >= failure[0]:
            self.failure = (position, node, self.stack, failure if position == failure[0] else None, None)

    def stop(self, message: str, frame: Frame) -> None:
        self.halt, self.stack, self.saved, self.value = Stop(message, frame), None, None, FAILED

    @property
    def furthest(self) -> int:
        """The position of the furthest failure, or -1."""
        return self.failure[0]

    def saved_failure(self) -> Failure:
        """Takes back the latest. A run that was resumed from a snapshot has none for the frames from before it."""
        failure, self.saved = self.saved or (NO_FAILURE, None)
        return failure

    def rule_name(self) -> str | None:
        return next((frame.node.name for frame in frames(self.stack) if type(frame.node) is nodes.Named), None)

    # Terminals and skipping

    def enter_terminal(self, node: Terminal) -> Node | None:
        self.tried.append((node, self.position))
        try:
            matched = node.match(self.data, self.position)
        except TypeError:
            if message := node.misfit(self.data):
                raise mistake(message, self.rule_name()) from None
            raise
        if matched is None:
            self.fail(node)
            return None
        self.value, end = matched
        if end > self.position:
            start, self.position = self.position, end
            self.end_token(node, start)
        return None if self.skip is None else self.start_skipping(None)

    def end_token(self, token: Node, start: int) -> None:
        self.token_end = self.position

    def end_of_token(self) -> int:
        return self.token_end

    def replay_tokens(self, start: int, before: int, after: int) -> None:
        """Does to `token_end` what a remembered match at `start` did."""
        self.token_end = after if after > start else self.token_end

    def start_skipping(self, afterwards: Node | None) -> Node | None:
        skip = self.skip
        if skip is None:
            return afterwards
        if isinstance(skip.item, _PLAIN_SKIPS):  # the usual skips need no frames
            self.skip_plainly(skip.item)
            return afterwards
        self.stack = (_SKIPPING, self.stack, afterwards, skip, self.value, self.token_end)
        self.skip, self.saved = None, (self.failure, self.saved)
        return skip

    def skip_plainly(self, blank: Terminal) -> None:
        while (matched := blank.match(self.data, self.position)) and matched[1] > self.position:
            self.tried.append((blank, self.position))
            self.position = matched[1]
        self.tried.append((blank, self.position))

    def leave_skipping(self, frame: Frame) -> Node | None:
        afterwards: Node | None = frame[2]
        self.skip, self.value, self.token_end = frame[3:]
        self.failure = self.saved_failure()
        return afterwards

    def enter_spaced(self, node: nodes.Spaced) -> Node | None:
        self.stack = (node, self.stack, self.position, self.skip)
        self.skip = node.skip
        return self.start_skipping(node.item)

    def leave_spaced(self, frame: Frame) -> Node | None:
        node, _, start, self.skip = frame
        if self.value is FAILED:
            return None
        if node.skip is None and self.position > start:
            self.end_token(node, start)
        return self.start_skipping(None)

    def enter_succeed(self, node: nodes.Succeed) -> None:
        self.value = node.value

    def enter_unchained(self, node: nodes.Unchained) -> None:
        self.fail(node)  # only for the record
        self.value = node.value

    def enter_fail(self, node: nodes.Fail) -> None:
        self.fail(node)

    # Sequences

    def enter_sequence(self, node: nodes.Sequence) -> Node | None:
        if not node.items:
            self.value = ()
            return None
        self.stack = (node, self.stack, 0, self.position, (), None)
        return node.items[0]

    def leave_sequence(self, frame: Frame) -> Node | None:
        if self.value is FAILED:
            return None
        node: nodes.Sequence
        node, below, index, _, kept, _ = frame
        if node.keep is None:
            kept += (self.value,)
        elif node.keep == index:
            kept = self.value
        index += 1
        if index == len(node.items):
            self.value = kept
            return None
        self.stack = (node, below, index, self.position, kept, frame)
        return node.items[index]  # type: ignore[no-any-return]

    # Nodes that backtrack. Once one of them is entered where it has been before, its results are remembered.

    def enter_branching(self, node: Node) -> Node | None:
        self.branches += 1
        position = self.position
        if position > self.reached.get(node, self.seen):
            self.reached[node] = position
            return self.begin[type(node)](self, node)
        self.reached[node], self.revisiting = EVERYWHERE, True
        if entry := self.memo.recall(self.memo_key(node, position, self.context)):
            (self.value, self.position, self.context, after), failure, before, _ = entry
            self.replay_tokens(position, before, after)
            self.failure = furthest(self.failure, failure)
            return None
        self.stack = (_REMEMBERING, self.stack, node, position, self.context, self.token_end, self.branches)
        self.failure, self.saved = NO_FAILURE, (self.failure, self.saved)
        return self.begin[type(node)](self, node)

    enter_choice = enter_repeat = enter_look = enter_branching

    def memo_key(self, node: Node, position: int, context: Context) -> tuple[Any, ...]:
        anchor = self.cycles.anchor(self.attempt, node, position)
        is_growing = bool(anchor and anchor.seed) and isinstance(node, nodes.Choice) and self.in_alternatives()
        return position, node, self.skip, id(context), anchor, is_growing

    def leave_remembering(self, frame: Frame) -> None:
        _, _, node, start, context, before, branches = frame
        if self.value is FAILED or self.position > start or self.branches - branches >= _CHEAP:
            # The entry holds on to the context so that no other object can take its id.
            outcome = (self.value, self.position, self.context, self.token_end)
            self.memo.store(self.memo_key(node, start, context), (outcome, self.failure, before, context))
        self.failure = furthest(self.saved_failure(), self.failure)

    def begin_choice(self, node: nodes.Choice) -> Node | None:
        if not node.options:
            self.value = FAILED
            return None
        self.stack = (node, self.stack, 0, self.position, self.context, self.token_end)
        return node.options[0]

    def leave_choice(self, frame: Frame) -> Node | None:
        if self.value is not FAILED:
            if not (self.attempt and self.attempt.seed and self.falls_short(frame, self.attempt)):
                return None
            self.value = FAILED
        node, below, index, self.position, self.context, self.token_end = frame
        index += 1
        if index == len(node.options):
            return None
        self.stack = (node, below, index, self.position, self.context, self.token_end)
        return node.options[index]  # type: ignore[no-any-return]

    def falls_short(self, frame: Frame, attempt: Attempt) -> bool:
        """Whether the choice in `frame` is that of a growing rule, and its option is one to pass over."""
        return frame[3] == attempt.position and attempt.passes_over(self.position) and self.in_alternatives()

    def in_alternatives(self) -> bool:
        """Whether a choice at the top of the stack is one between the alternatives of the innermost rule."""
        frame = self.stack
        while frame and not isinstance(node := frame[0], nodes.Reference | RuleBody):
            if node is not _REMEMBERING and not holds_alternatives(node):
                return False
            frame = frame[1]
        return frame is not None

    def begin_repeat(self, node: nodes.Repeat) -> Node | None:
        start, end = self.position, self.position + node.min
        if node.max == node.min and is_any_item(node.item) and not self.skip and start < end < len(self.data):
            self.value, self.position = list(self.data[start:end]), end  # a length that `bind` has read can be large
            self.end_token(node.item, start)
            return None
        return self.start_round(node, 0, _NO_VALUES, 0)

    def start_round(self, node: nodes.Repeat, rounds: int, values: list[Any], length: int) -> Node | None:
        """Snapshots share `values`, so only its first `length` entries are this repetition's."""
        if rounds == node.max:
            self.value = values[:length]
            return None
        self.stack = (node, self.stack, rounds, values, length, self.position, self.context, self.token_end)
        return node.item if rounds or node.first is None else node.first

    def leave_repeat(self, frame: Frame) -> Node | None:
        node, _, rounds, values, length, start, context, token_end = frame
        if self.value is not FAILED and (self.position > start or rounds < node.min or (node.first and not rounds)):
            if len(values) > length:
                values = values[:length]
            values.append(self.value)
            return self.start_round(node, rounds + 1, values, length + 1)
        self.position, self.context, self.token_end = start, context, token_end
        self.value = values[:length] if rounds >= node.min else FAILED
        return None

    def enter_fold(self, node: nodes.Fold) -> Node:
        self.stack = (node, self.stack, self.position, -1, None, self.position, self.context, self.token_end)
        return node.first

    def leave_fold(self, frame: Frame) -> Node | None:
        node: nodes.Fold
        node, below, origin, step, left, start, context, token_end = frame
        if step < 0:
            if self.value is FAILED:
                return None
            left, step = self.value, 0
        elif self.value is not FAILED and (self.position > start or node.once):
            self.take_step(frame)
            left, step = self.value, len(node.steps) if node.once else 0
        else:
            step = step + 1 if self.value is FAILED else len(node.steps)
            self.position, self.context, self.token_end = start, context, token_end
        if step == len(node.steps):
            self.value = left
            return None
        self.stack = (node, below, origin, step, left, self.position, self.context, self.token_end)
        return node.steps[step]  # type: ignore[no-any-return]

    def take_step(self, frame: Frame) -> None:
        function, *operands = self.value
        node, _, origin, _, left, *_ = frame
        if node.spans:
            span = source_span(self.data, self.base + origin, self.base + max(origin, self.end_of_token()))
            self.value = function(span, left, *operands)
        else:
            self.value = function(left, *operands)

    def begin_look(self, node: nodes.Look) -> Node:
        self.stack = (node, self.stack, self.position, self.context, self.token_end, self.skip)
        self.saved = (self.failure, self.saved)
        if reads_one_token(node):
            self.skip = None
        return node.item

    def leave_look(self, frame: Frame) -> None:
        node, _, self.position, self.context, self.token_end, self.skip = frame
        earlier = self.saved_failure()
        if node.negate or self.value is not FAILED:
            self.failure = earlier
        if node.negate and self.value is FAILED:
            self.value = None
        elif node.negate:
            self.fail(node)

    # Recursion

    def enter_reference(self, node: nodes.Reference) -> Node | None:
        attempt = self.attempt
        if attempt and attempt.position == self.position and (repeated := self.find_attempt(node)):
            self.resume_from(repeated.seed)
            return None
        return self.enter_branching(node)

    def find_attempt(self, node: nodes.Reference) -> Attempt | None:
        return self.cycles.find(self.attempt, node, self.position)

    def resume_from(self, seed: Outcome | None) -> None:
        if seed is None:
            self.value = FAILED
        else:
            self.value, self.position, self.context, self.token_end = seed

    def begin_reference(self, node: nodes.Reference, attempt: Attempt | None = None) -> Node | None:
        self.attempt = attempt or Attempt(node, self.position, self.attempt)
        self.stack = (node, self.stack, self.attempt, self.context, self.token_end)
        self.depth += 1
        if self.depth > self.max_depth:
            self.stop_too_deep(self.stack)
            return None
        return node.body or body_of(node, self.rule_name())

    def stop_too_deep(self, frame: Frame) -> None:
        self.failure = (self.position, None, None, None, None)
        self.stop(f"the input is nested too deeply: over {self.max_depth:,} rules are open (see max_depth)", frame)

    def leave_reference(self, frame: Frame) -> Node | None:
        attempt: Attempt
        node, _, attempt, context, token_end = frame
        self.attempt = attempt.outer
        self.depth -= 1
        if attempt.seed and (self.value is FAILED or not attempt.grew_to(self.position)):
            self.resume_from(attempt.seed)
        elif self.value is not FAILED and attempt.may_grow(self.position):
            seed = (self.value, self.position, self.context, self.token_end)
            self.position, self.context, self.token_end = attempt.position, context, token_end
            return self.begin_reference(node, attempt.again(seed))
        return None

    # Nodes around one other

    def enter_wrapper(self, node: nodes.Wrapper) -> Node:
        self.stack = (node, self.stack, self.position)
        return node.item

    def leave_wrapper(self, frame: Frame) -> None:
        pass

    def enter_named(self, node: nodes.Wrapper) -> Node:
        self.stack, self.saved = (node, self.stack, self.position), (self.failure, self.saved)
        return node.item

    enter_where = enter_named

    def leave_named(self, frame: Frame) -> None:
        earlier = self.saved_failure()
        if self.value is FAILED:
            node, below, start = frame
            if self.failure[0] <= start:
                others = earlier if earlier[0] == start else None
                self.failure = (start, node, below, others, self.failure if self.failure[0] == start else None)

    def leave_apply(self, frame: Frame) -> None:
        if self.value is not FAILED:
            node = frame[0]
            self.value = node.function(*self.value) if node.spread else node.function(self.value)

    def leave_where(self, frame: Frame) -> None:
        earlier = self.saved_failure()
        if self.value is not FAILED and not frame[0].predicate(self.value):
            (node, below, self.position), self.failure = frame, earlier
            message, end = node.message_for(self.value), self.end_of_token()
            if not self.refusal or end > self.refusal.end:
                self.refusal = Refusal(message, self.position, end)
            self.stack = (below, end, message)  # for the record, so that the caret can span what was refused
            self.fail(node)
            self.stack = below

    def leave_text(self, frame: Frame) -> None:
        if self.value is not FAILED:
            piece = self.data[frame[2] : self.position]
            self.value = bytes(piece) if isinstance(piece, nodes.BUFFERS) else piece

    def leave_span(self, frame: Frame) -> None:
        if self.value is not FAILED:
            node, _, start = frame
            self.value = node.value_of(
                self.value, self.data, self.base + start, self.base + max(start, self.end_of_token())
            )

    def enter_bind(self, node: nodes.Bind) -> Node:
        self.stack = (node, self.stack, False)
        return node.item

    def leave_bind(self, frame: Frame) -> Node | None:
        node: nodes.Bind
        node, below, continued = frame
        if continued:
            self.depth -= 1
        elif self.value is not FAILED:
            # A continuation counts as an open rule, or one that binds again without end would fill the memory.
            self.stack = (node, below, True)
            self.depth += 1
            if self.depth <= self.max_depth:
                return node.continuation(self.value)  # type: ignore[no-any-return]
            self.stop_too_deep(self.stack)
        return None

    def enter_commit(self, node: nodes.Commit) -> Node | None:
        self.stack = (node, self.stack, self.position)
        self.failure, self.saved = NO_FAILURE, (self.failure, self.saved)
        return node.item

    def leave_commit(self, frame: Frame) -> None:
        if self.value is FAILED:
            self.failure = furthest((frame[2], None, frame, None, None), self.failure)
            self.stop(frame[0].message, frame)
        else:
            self.failure = furthest(self.saved_failure(), self.failure)

    # Context

    def enter_readcontext(self, node: nodes.ReadContext) -> None:
        self.value = self.context

    def leave_update(self, frame: Frame) -> None:
        if self.value is not FAILED:
            update, context = frame[0].function, self.context
            if self.revisiting:
                self.context = self.contexts.updated(context, update, self.value, frame[2], self.position)
            else:
                self.context = update(context, self.value)

    def enter_scoped(self, node: nodes.Scoped) -> Node:
        self.stack = (node, self.stack, self.context)
        return node.item

    def leave_scoped(self, frame: Frame) -> None:
        self.context = frame[2]


Machine.__init_subclass__()


class QuietMachine(Machine):
    """Keeps no record of failures, each of which would hold on to a stack. A parse that fails is replayed anyway."""

    def fail(self, node: Node) -> None:
        self.value = FAILED

    enter_named, leave_named = Machine.enter_wrapper, Machine.leave_wrapper
