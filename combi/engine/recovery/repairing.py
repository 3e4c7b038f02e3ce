"""A machine that takes snapshots as it goes, obeys repairs, and keeps what they made up away from the actions."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple

from combi.analysis.terminals import fixed_text, identity
from combi.engine.frames import Frame
from combi.engine.growth import Attempt
from combi.engine.machine import FAILED, Machine
from combi.errors import ParseError
from combi.grammar import nodes
from combi.grammar.nodes import Context, Data, Node

_SNAPSHOTS = 200
_PATIENCE = 3000  # terminals that a trial may try without getting further


class Hole:
    """The value of something that the input lacks. No action sees one: a list drops it, and all else becomes one."""

    def __init__(self, remains: Any = None) -> None:
        self.remains = remains  # what to return if this ends up as the value of the whole parse


HOLE = Hole()


class Repair(NamedTuple):
    """Pretend that the `supplied` tokens stand here, in place of the input up to `resume`."""

    supplied: tuple[Node, ...]
    resume: int


class Snapshot(NamedTuple):
    """The registers of a machine that is about to enter `node`, or else to hand `value` to its top frame."""

    node: Node | None
    position: int
    context: Context
    token_end: int
    stack: Frame | None
    skip: nodes.Repeat | None
    attempt: Attempt | None
    depth: int
    hidden: int = 0
    value: Any = HOLE


class Pause(Exception):
    """A trial has got as far as it was asked to, and would next enter `args[0]`; or has stalled, if that is None."""


def token_identity(node: Node) -> Hashable:
    """Equal for two nodes that stand for the same token."""
    text = fixed_text(node)
    return identity(node) if text is None else text


def known_value(node: Node) -> Any:
    """The value that a token has whenever it matches, or a hole."""
    match node:
        case nodes.Literal(value) | nodes.TokenOf(_, str(value)) | nodes.One(value):
            return value
    return HOLE


class RepairingMachine(Machine):
    """A token, here, is a terminal or a whole tight parser. Nothing inside one, or inside a skip, is repaired."""

    def __init__(self, data: Data, context: Context, repairs: Mapping[int, Repair] | None = None) -> None:
        super().__init__(data, context)
        self.repairs = repairs or {}
        self.snapshots: deque[tuple[Any, ...]] = deque(maxlen=_SNAPSHOTS)  # one for each token, latest last
        self.origin: Snapshot | None = None  # the earliest, for a failure that lies before all the others
        self.hidden = 0  # how many tight parsers and skips are open
        self.frontier = -1  # the furthest position at which a token has been tried
        self.horizon: int | None = None  # for a trial: the position at which to pause
        self.patience = _PATIENCE
        self.repairs_met = 0
        self.refused: dict[Hashable, Node] = {}  # the tokens that were tried where a repair supplies another
        self.starved: list[tuple[Node, Frame | None]] = []  # each token tried after all those supplied, and its stack
        self.raised: list[ParseError] = []
        self.mended: list[int] = []  # the positions of repairs and of skipped input

    def restore(self, snapshot: Snapshot) -> Node | None:
        """Take up `snapshot`, and return what to enter first."""
        node, self.position, self.context, self.token_end, self.stack, self.skip = snapshot[:6]
        self.attempt, self.depth, self.hidden, self.value = snapshot[6:]
        return node or self.start_skipping(None)

    def snapshot(self, node: Node | None) -> tuple[Any, ...]:
        return (
            node,
            self.position,
            self.context,
            self.token_end,
            self.stack,
            self.skip,
            self.attempt,
            self.depth,
            self.hidden,
        )

    # Tokens

    def enter_terminal(self, node: nodes.Terminal) -> Node | None:
        if not self.hidden and self.arrive(node):
            return self.obey(node)
        return Machine.enter_terminal(self, node)

    def enter_spaced(self, node: nodes.Spaced) -> Node | None:
        if node.skip is None:
            if not self.hidden and self.arrive(node):
                return self.obey(node)
            self.hidden += 1
        return super().enter_spaced(node)

    def leave_spaced(self, frame: Frame) -> Node | None:
        self.hidden -= frame[0].skip is None
        return super().leave_spaced(frame)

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
        if position > self.frontier:
            if self.horizon is not None and position >= self.horizon:
                raise Pause(token)
            self.frontier, self.patience = position, _PATIENCE
            self.snapshots.append(self.snapshot(token))
            self.origin = self.origin or Snapshot(*self.snapshots[0])
        elif self.horizon is not None:
            self.patience -= 1
            if not self.patience:
                raise Pause(None)
        if position not in self.repairs:
            return False
        self.repairs_met += 1
        supplied, resume = self.repairs[position]
        if self.used_here() < len(supplied) or resume > position:
            return True
        self.starved.append((token, self.stack))
        return False

    def used_here(self) -> int:
        position, used = self.context.repaired
        return used if position == self.position else 0

    def obey(self, token: Node) -> Node | None:
        (supplied, resume), used = self.repairs[self.position], self.used_here()
        if used == len(supplied):
            self.position = resume
            return self.start_skipping(token)
        if token_identity(token) != token_identity(supplied[used]):
            if isinstance(token, nodes.Pattern) and (empty := token.match(self.data[:0], 0)):
                self.value = empty[0]
                return None
            if used == len(supplied) - 1:
                self.refused.setdefault(token_identity(token), token)
            self.fail(token)
            return None
        self.value = known_value(token)
        self.context = self.context._replace(repaired=(self.position, used + 1))
        if used + 1 == len(supplied) and resume > self.position:
            self.position = self.token_end = resume
        return self.start_skipping(None)

    def find_attempt(self, node: nodes.Reference) -> Attempt | None:
        # After a supplied token, a rule that is called where it began is not left-recursive for that.
        attempt = super().find_attempt(node)
        if attempt and self.used_here():
            frame = self.stack
            while frame and not (frame[0] is node and frame[2] is attempt):
                frame = frame[1]
            if frame and frame[3].repaired != self.context.repaired:
                return None
        return attempt

    def leave_scoped(self, frame: Frame) -> None:
        if frame[2].repaired == self.context.repaired:
            return super().leave_scoped(frame)
        self.context = frame[2]._replace(repaired=self.context.repaired)

    # Values

    def act(self, action: Callable[[Any, Frame], None], frame: Frame) -> None:
        """Run a method that calls the user's code on the value of what `frame`'s node has matched."""
        if type(self.value) is Hole:
            self.value = HOLE
            return
        try:
            action(self, frame)
        except Exception as error:
            # Repaired input may make an action raise, and that is nothing that the input as written did.
            start, self.value = self.real_start(frame[2]), HOLE
            if isinstance(error, ParseError) and not any(start < place < self.position for place in self.mended):
                self.raised.append(error)
            elif self.horizon is None and not any(start <= place <= self.position for place in self.mended):
                raise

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
        if type(self.value) is Hole:
            self.saved_failure()
        self.act(Machine.leave_where, frame)

    def leave_update(self, frame: Frame) -> None:
        self.act(Machine.leave_update, frame)

    def leave_span(self, frame: Frame) -> None:
        if type(self.value) is not Hole:
            super().leave_span((*frame[:2], self.real_start(frame[2])))

    def leave_bind(self, frame: Frame) -> Node | None:
        if type(self.value) is Hole and not frame[2]:
            self.fail(frame[0])
            return None
        return super().leave_bind(frame)

    def take_step(self, frame: Frame) -> None:
        if type(left := frame[4]) is Hole or type(self.value) is Hole:
            self.value = left
        else:
            self.act(Machine.take_step, frame)

    def leave_sequence(self, frame: Frame) -> Node | None:
        node = Machine.leave_sequence(self, frame)
        if node is None and frame[0].keep is None and self.value is not FAILED and Hole in map(type, self.value):
            self.value = Hole(tuple(value.remains if type(value) is Hole else value for value in self.value))
        return node

    def leave_repeat(self, frame: Frame) -> Node | None:
        if type(self.value) is Hole:
            node, _, rounds, values, length, start, context, _ = frame
            if self.position > start or self.context.repaired != context.repaired or rounds < node.min:
                return self.start_round(node, rounds + 1, values, length)
            self.value = FAILED
        return Machine.leave_repeat(self, frame)
