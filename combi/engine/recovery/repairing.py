"""A machine that takes snapshots as it goes, obeys edits, and keeps what they made up away from the actions."""

from __future__ import annotations

from bisect import bisect_left
from collections import deque
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from combi.engine.frames import FoldFrame, Frame, RuleFrame
from combi.engine.growth import Attempt
from combi.engine.machine import EVERYWHERE, FAILED, Machine
from combi.engine.mixed_mode import MixedMachine
from combi.engine.recovery.edits import HOLE, Edits, Hole, Supplied, known_value, token_identity
from combi.errors import ParseError
from combi.grammar import nodes
from combi.grammar.graph import unwrapped
from combi.grammar.nodes import Context, Data, Node

_SNAPSHOTS = 200
ITEMS_PER_STEP = 16  # what compiled code gets through in about the time of one step of the machine


class Snapshot(NamedTuple):
    """The registers of a machine that is about to enter `node`, or else to hand `value` to its top frame."""

    node: Node | None
    position: int
    context: Context
    token_end: int = 0
    stack: Frame | None = None
    skip: nodes.Repeat | None = None
    attempt: Attempt | None = None
    depth: int = 0
    hidden: int = 0
    value: Any = HOLE


class Pause(BaseException):
    """A trial has got as far as it was asked to, and would next enter `args[0]`; or is given up, if that is None."""


class RepairingMachine(MixedMachine):
    """A token, here, is a terminal or a whole tight parser. Nothing inside one, or inside a skip, is repaired.

    `missing` is what a hole becomes once it is part of something that was written. By default it stays a hole.
    """

    # The limits of a trial: where to pause, how many steps to take, and how far to go back until it is past `doubt`.
    horizon = most_steps = EVERYWHERE
    floor = doubt = -1
    is_trial = False

    def __init__(self, data: Data, context: Context, edits: Edits, missing: Any) -> None:
        super().__init__(data, context)
        self.edits, self.repairs, self.missing = edits, edits.repairs, missing
        self.snapshots: deque[Snapshot] = deque(maxlen=_SNAPSHOTS)  # one for each token, latest last
        self.hidden = 0  # how many tight parsers and skips are open
        self.arrivals = 0
        self.frontier = -1  # the furthest position at which a token has been tried
        self.offered: list[Snapshot] = []  # one for each token that is tried at `watched`, after those supplied there
        self.watched = -1
        self.raised: list[ParseError] = []
        self.swallowed = False  # whether a trial has met an exception that is for the caller to see

    @property
    def steps(self) -> int:
        return self.branches + self.arrivals + self.passed // ITEMS_PER_STEP

    def restore(self, snapshot: Snapshot) -> Node | None:
        """Take up `snapshot`, and return what to enter first."""
        node, self.position, self.context, self.token_end, self.stack, self.skip = snapshot[:6]
        self.attempt, self.depth, self.hidden, self.value = snapshot[6:]
        return node or self.start_skipping(None)

    def snapshot(self, node: Node | None) -> Snapshot:
        registers = self.position, self.context, self.token_end, self.stack, self.skip, self.attempt
        return Snapshot(node, *registers, self.depth, self.hidden)

    def fence_ahead(self) -> int:
        if self.position < self.floor:
            self.give_up_unless_growing()
        places = self.edits.places
        index = bisect_left(places, self.position)
        if index == len(places):
            return self.fence
        # A trial needs no exact record of what fails before an edit.
        return places[index] if self.is_trial and places[index] < self.horizon else min(places[index], self.fence)

    def give_up_unless_growing(self) -> None:
        """A left-recursive rule goes back to its start for each round, and that is no other reading."""
        attempt = self.attempt
        while attempt and attempt.position >= self.position:
            if attempt.seed:
                return
            attempt = attempt.outer
        raise Pause(None)

    # Tokens

    def enter_terminal(self, node: nodes.Terminal) -> Node | None:
        if not self.hidden and self.arrive(node):
            return self.obey(node)
        was_hidden, entered = self.hidden, Machine.enter_terminal(self, node)
        if self.value is not FAILED and self.position > self.doubt and not was_hidden:
            self.floor = -1
        return entered

    def enter_spaced(self, node: nodes.Spaced) -> Node | None:
        if node.skip is None:
            if not self.hidden and self.arrive(node):
                return self.obey(node)
            self.hidden += 1
        return super().enter_spaced(node)

    def leave_spaced(self, frame: Frame) -> Node | None:
        self.hidden -= frame[0].skip is None
        return super().leave_spaced(frame)

    def enter_look(self, node: nodes.Look) -> Node | None:  # type: ignore[override]
        # A trial needs no record of the reserved words that a name is not, and trying them would be half of its work.
        words = _reserved_words(node) if self.is_trial and isinstance(self.data, str) else None
        if words is None or self.position in self.repairs:
            return self.enter_branching(node)
        self.value = None
        if any(
            word.match(self.data, self.position)
            for word in words.get(self.data[self.position : self.position + 1].lower(), ())
        ):
            self.fail(node)
        return None

    def start_skipping(self, afterwards: Node | None) -> Node | None:
        stack = self.stack
        node = Machine.start_skipping(self, afterwards)
        self.hidden += self.stack is not stack
        return node

    def leave_skipping(self, frame: Frame) -> Node | None:
        self.hidden -= 1
        return super().leave_skipping(frame)

    def arrive(self, token: Node) -> bool:
        """Note that `token` is about to be tried. True if a repair decides what it finds."""
        position = self.position
        self.arrivals += 1
        if position > self.frontier:
            if position >= self.horizon:
                raise Pause(token)
            self.frontier, self.floor = position, self.floor if position <= self.doubt else -1
            self.snapshots.append(self.snapshot(token))
        elif self.steps > self.most_steps:
            raise Pause(None)
        elif position < self.floor:
            self.give_up_unless_growing()
        if position not in self.repairs:
            return False
        (supplied, resume), used = self.repairs[position], self.used_here()
        if position == self.watched and used == len(supplied) - 1:
            self.offered.append(self.snapshot(token))
        return used < len(supplied) or resume > position

    def used_here(self) -> int:
        position, used = self.context.repaired
        return used if position == self.position else 0

    def obey(self, token: Node) -> Node | None:
        (supplied, resume), used = self.repairs[self.position], self.used_here()
        if used == len(supplied):
            self.position = resume
            return self.start_skipping(token)
        if token_identity(token) != supplied[used].identity:
            if isinstance(token, nodes.Pattern | nodes.Literal) and (empty := token.match(self.data[:0], 0)):
                self.value = empty[0]
            else:
                self.fail(token)
            return None
        self.take_supplied(token, supplied[used], resume if used + 1 == len(supplied) else self.position)
        return self.start_skipping(None)

    def take_supplied(self, token: Node, supplied: Supplied, resume: int) -> None:
        self.value = HOLE if supplied.text is None else known_value(token)
        self.context = self.context._replace(repaired=(self.position, self.used_here() + 1))
        if resume > self.position:
            self.position = self.token_end = resume

    def find_attempt(self, node: nodes.Reference) -> Attempt | None:
        # After a supplied token, a rule that is called where it began is not left-recursive for that.
        # That is settled first, since finding an attempt marks it, and other trials share it.
        attempt = self.attempt if self.used_here() else None
        while attempt and attempt.position == self.position and attempt.rule is not node:
            attempt = attempt.outer
        if attempt and attempt.position == self.position:
            frame = self.stack
            while frame and not (frame[0] is node and RuleFrame._make(frame).attempt is attempt):
                frame = frame[1]
            if frame and RuleFrame._make(frame).context.repaired != self.context.repaired:
                return None
        return super().find_attempt(node)

    def leave_scoped(self, frame: Frame) -> None:
        repaired = self.context.repaired
        super().leave_scoped(frame)
        if self.context.repaired != repaired:
            self.context = self.context._replace(repaired=repaired)

    # What was skipped is skipped again if the parse goes back over it.

    def start_round(self, node: nodes.Repeat, rounds: int, values: list[Any], length: int) -> Node | None:
        entered = super().start_round(node, rounds, values, length)
        return self.unless_skipped(node, entered, HOLE) if entered and self.edits.skips else entered

    def enter_commit(self, node: nodes.Commit) -> Node | None:
        return self.unless_skipped(node, super().enter_commit(node), (*node.placeholder, HOLE)[0])

    def unless_skipped(self, node: Node, entered: Node | None, value: Any) -> Node | None:
        if (node, self.position) not in self.edits.skips:
            return entered
        self.position, self.value = self.edits.skips[node, self.position], value
        return self.start_skipping(None)

    # Values

    def act(self, action: Callable[[Any, Frame], None], frame: Frame) -> None:
        """Run a method that calls the user's code on the value of what `frame`'s node has matched."""
        if type(self.value) is Hole:
            self.value = HOLE
            return
        try:
            action(self, frame)
        except Exception as error:
            # Edited input may make an action raise, and that is nothing that the input as written did.
            start, self.value, edited = self.real_start(frame[2]), HOLE, self.edits.extents()
            if isinstance(error, ParseError) and not any(start < place < self.position for place, _ in edited):
                self.raised.append(error)
            elif not any(start <= resume and place <= self.position for place, resume in edited):
                self.meet(error)

    def meet(self, error: Exception) -> None:
        """An action has raised on the input as it was written."""
        if not self.is_trial:
            raise error
        self.swallowed = True

    def real_start(self, start: int) -> int:
        """Where something that was entered at `start` begins, given that a token there may have been dropped."""
        if start not in self.repairs or self.repairs[start].supplied:
            return start
        skipper = Machine(self.data, self.context)
        skipper.position = self.repairs[start].resume
        skipper.run(nodes.Spaced(nodes.Succeed(None), self.skip))
        return min(skipper.position, self.position)

    def leave_apply(self, frame: Frame) -> None:
        self.act(Machine.leave_apply, frame)

    def leave_where(self, frame: Frame) -> None:
        if type(self.value) is Hole or (self.value is self.missing and self.edits.places):
            self.saved_failure()
        else:
            self.act(Machine.leave_where, frame)

    def leave_update(self, frame: Frame) -> None:
        self.act(Machine.leave_update, frame)

    def leave_span(self, frame: Frame) -> None:
        if type(self.value) is not Hole:
            node, below, start = frame
            super().leave_span((node, below, self.real_start(start)))

    def leave_bind(self, frame: Frame) -> Node | None:
        node, _, continued = frame
        if type(self.value) is Hole and not continued:
            self.fail(node)
            return None
        return super().leave_bind(frame)

    def take_step(self, frame: Frame) -> None:
        fold = FoldFrame._make(frame)
        left = self.missing if type(fold.left) is Hole and self.missing is not HOLE else fold.left
        supplied = self.repairs[fold.start].supplied if fold.start in self.repairs else ()
        lacks_operator = fold.context.repaired[0] != fold.start and any(token.text is None for token in supplied[:1])
        if lacks_operator or type(left) is Hole or type(self.value) is Hole:
            self.value = left if self.missing is HOLE else self.missing
        else:
            self.act(MixedMachine.take_step, fold._replace(origin=self.real_start(fold.origin), left=left))

    def leave_sequence(self, frame: Frame) -> Node | None:
        if type(self.value) is Hole and self.missing is not HOLE and _reads_several(frame[0]):
            self.value = self.missing
        node = Machine.leave_sequence(self, frame)
        if node is None and frame[0].keep is None and self.value is not FAILED and Hole in map(type, self.value):
            self.value = Hole(tuple(value.remains if type(value) is Hole else value for value in self.value))
        return node

    def leave_repeat(self, frame: Frame) -> Node | None:
        if type(self.value) is Hole and self.missing is not HOLE and not self.hidden:
            self.value = self.missing
        node, _, rounds, values, length, start, context, _ = frame
        # A round that has only taken supplied tokens has got somewhere all the same.
        is_supplied = self.position == start and self.context.repaired != context.repaired
        if type(self.value) is Hole:
            if self.position > start or is_supplied or rounds < node.min:
                return self.start_round(node, rounds + 1, values, length)
            self.value = FAILED
        elif is_supplied and self.value is not FAILED:
            return self.start_round(node, rounds + 1, [*values[:length], self.value], length + 1)
        return Machine.leave_repeat(self, frame)


def _reads_several(sequence: nodes.Sequence) -> bool:
    return sum(not isinstance(item, nodes.Succeed | nodes.Look) for item in sequence.items) > 1


@lru_cache(maxsize=256)
def _reserved_words(look: nodes.Look) -> dict[str, list[nodes.Literal]] | None:
    """If `look` only rules out a choice of words: those, by their initials."""
    choice = unwrapped(look.item, reads_value=False, keeps_match=True)
    if not (look.negate and isinstance(choice, nodes.Choice)):
        return None
    words: dict[str, list[nodes.Literal]] = {}
    for word in choice.options:
        if not (isinstance(word, nodes.Literal) and isinstance(word.text, str) and word.text):
            return None
        words.setdefault(word.text[0].lower(), []).append(word)
    return words
