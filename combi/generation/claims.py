"""What a derivation has assumed about input that is not written yet.

To take the second alternative is to claim that the first does not match here; to end a name is to claim that no letter
follows. Each new terminal is held to the open claims, so a clash is found where it can be mended. Claims only guide:
the parser itself has the last word on a finished sentence.
"""

from __future__ import annotations

from typing import NamedTuple

from combi.analysis.regexes import widths
from combi.engine.frames import Frame
from combi.engine.machine import Machine
from combi.grammar import nodes
from combi.grammar.nodes import Context, Data, Node

_REACH = 16  # how many characters a regex that fails is taken to have looked at, at most


class Probe(Machine):
    """Runs a node on an unfinished sentence, and notes whether more input could change the outcome."""

    at_end = False  # it wanted to read on
    fragile = False  # it relied on the input ending here
    mid_word = True  # the next terminal will be joined to the last, with nothing skipped between
    barred: tuple[Node, ...] = ()  # rules that are already open at `origin`
    origin = 0

    def enter_terminal(self, node: nodes.Terminal) -> Node | None:
        left = len(self.data) - self.position
        if left == 0:
            self.at_end = True
            self.fragile |= isinstance(node, nodes.End)
        elif not self.mid_word:
            pass
        elif isinstance(node, nodes.Literal) and left <= len(node.text) and isinstance(self.data, type(node.text)):
            self.at_end |= node.text.startswith(self.data[self.position :])  # type: ignore[arg-type]
            self.fragile |= node.whole_word and left == len(node.text)
        elif isinstance(node, nodes.Pattern):
            _, longest = widths(node.regex)
            self.at_end |= left < min(longest, _REACH)
        return super().enter_terminal(node)

    def leave_look(self, frame: Frame) -> None:
        node, *_ = frame
        self.fragile |= self.at_end and node.negate
        super().leave_look(frame)

    def leave_where(self, frame: Frame) -> None:
        self.fragile |= self.at_end and self.mid_word
        super().leave_where(frame)

    def enter_reference(self, node: nodes.Reference) -> Node | None:
        if self.position == self.origin and node in self.barred:  # left recursion, which starts from a failure
            self.resume_from(None)
            return None
        return super().enter_reference(node)

    def matches(self, node: Node, start: int, skip: nodes.Repeat | None = None) -> bool:
        self.position = self.origin = start
        self.skip = skip
        try:
            return self.run(node)
        except Exception:  # an action has met a piece of a sentence
            self.at_end = True
            return False


def end_of(node: Node, data: Data, start: int, context: Context) -> int | None:
    """Where a match of `node` at `start` ends, or None. What a `spaced` skips at its end does not count."""
    if isinstance(node, nodes.Repeat) and isinstance(node.item, nodes.Whitespace) and not node.min:
        return end_of(node.item, data, start, context) or start
    if isinstance(node, nodes.Terminal):
        try:
            matched = node.match(data, start)
        except Exception:  # a predicate has met an item that it was not written for
            return None
        return matched and matched[1]
    probe = Probe(data, context)
    if not probe.matches(node, start):
        return None
    return max(start, probe.token_end) if isinstance(node, nodes.Spaced) and node.skip else probe.position


class Extent(NamedTuple):
    """A terminal, or a skip, that was written from `start` must go on ending at `end`."""

    node: Node
    start: int
    end: int
    context: Context
    since: int  # the derivation's clock when the claim was made
    waiting: bool = False  # it looks ahead at something that may still be to come
    life: int = 3  # for how many more terminals it is checked

    def holds(self, data: Data, position: int, mid_word: bool, final: bool) -> bool | None:
        """True once the claim is safe, False once it is broken, and None while it is open."""
        end = end_of(self.node, data, self.start, self.context)
        if end is None and self.waiting and not final:
            return None
        return None if end == self.end else False


class Outlook(NamedTuple):
    """`node` must match, or must not, at `start`: which is None until the next terminal has found its place."""

    node: Node
    wanted: bool
    may_be_empty: bool  # a match that consumes nothing does not count
    skip: nodes.Repeat | None
    context: Context
    barred: tuple[Node, ...]
    since: int
    life: int
    start: int | None = None

    def holds(self, data: Data, position: int, mid_word: bool, final: bool) -> bool | None:
        probe = Probe(data, self.context)
        probe.mid_word, probe.barred = mid_word, self.barred
        matched = probe.matches(self.node, position if self.start is None else self.start, self.skip)
        matched &= not self.may_be_empty or probe.position > probe.origin
        if not final and (probe.fragile or (probe.at_end and not matched)):
            return None
        return matched == self.wanted and not probe.halt


Claim = Extent | Outlook


class Conflict(Exception):
    """A derivation cannot go on. Another try may help, if it goes back to the clock time `since` or before."""

    def __init__(self, since: int = -1) -> None:
        self.since = since


def review(claims: tuple[Claim, ...], data: Data, position: int, mid_word: bool, final: bool) -> tuple[Claim, ...]:
    """The claims still open now that a terminal is written at `position`. Raises `Conflict` if it breaks one."""
    still_open: list[Claim] = []
    for claim in claims:
        verdict = claim.holds(data, position, mid_word, final)
        if verdict is False:
            raise Conflict(claim.since)
        if verdict is None and claim.life > 1:
            still_open.append(
                claim._replace(life=claim.life - 1, start=position if claim.start is None else claim.start)
            )
    return tuple(still_open)
