"""`Parser.tree`: makes a `Syntax` of the log of a parse. A rule's children are made when they are first asked for."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, partial
from operator import itemgetter

from combi.engine.lexed import Lexed
from combi.engine.lexemes import Lexemes
from combi.engine.machine import QuietMachine
from combi.engine.places import TokenPlaces
from combi.engine.recovery.driver import prepare, run_through
from combi.engine.running import Runner, target_of
from combi.engine.token_log import Event, LoggingMachine, events_up_to, new_log
from combi.grammar import nodes
from combi.grammar.graph import postorder, rule_name, unwrapped
from combi.grammar.nodes import Context, Node
from combi.results import Recovered
from combi.syntax import Role, Syntax

_MOST_ERRORS = 100
_END = itemgetter(-1)


def tree(runner: Runner, lexed: Lexed, filename: str | None, context: Context) -> Recovered[Syntax]:
    data, log = lexed.items, new_log()
    target = target_of(data)._replace(syntax=True)
    recovery = prepare(runner, data, filename, context, target, machine_type=partial(LoggingMachine, log))
    machine, succeeded, errors = run_through(recovery, _MOST_ERRORS)
    read = [snapshot.token_end for snapshot in machine.snapshots if snapshot.position <= machine.furthest]
    latest = machine.token_end if succeeded else read[-1] if read else recovery.taken[-1].snapshot.token_end
    builder = _Builder(events_up_to(log, latest), recovery.lexemes, lexed.skip, "skipped" if succeeded else "error")
    taken_out = (recovery.lexemes.places.offsets(*extent) for extent in machine.edits.extents())
    for start, end in sorted([*taken_out, *lexed.unread]):
        if builder.wrong and start <= builder.wrong[-1][1]:
            start, end = builder.wrong[-1][0], max(end, builder.wrong.pop()[1])
        builder.wrong += [(start, end)] * (end > start)
    return Recovered(builder.root(), lexed.with_errors(errors))


class _Builder:
    """`unknown` is the role of input that is neither a token, nor known to be skipped or wrong."""

    def __init__(self, events: list[Event], lexemes: Lexemes, lexer_skip: Node | None, unknown: Role) -> None:
        self.events = events
        self.lexemes = lexemes
        self.places = lexemes.places
        self.is_lexed = isinstance(self.places, TokenPlaces)
        self.input = lexemes.source if self.is_lexed else lexemes.data
        self.lexer_skip = lexer_skip
        self.unknown = unknown
        self.wrong: list[tuple[int, int]] = []

    def root(self) -> Syntax:
        end = len(self.input)
        return Syntax(("rule", None, 0, end), self.input, partial(self.children, 0, len(self.events), 0, end))

    def children(self, first: int, stop: int, start: int, end: int) -> list[Syntax]:
        """The nodes for the events from `first` up to `stop`, and for the input from `start` to `end` between them."""
        found: list[Syntax] = []
        while stop > first:
            _, role, name, begins, _ = self.events[stop - 1]
            own = bisect_right(self.events, begins, first, stop - 1, key=_END) if role == "rule" else stop - 1
            left, right = self.extent(own)
            right = self.extent(stop - 1)[1] if role == "rule" else right
            if right < end:
                found += reversed(list(self.gap(right, end)))
            if role == "terminal" and self.is_lexed:
                name = self.lexemes.data[int(begins)].type
            inside = partial(self.children, own, stop - 1, left, right) if role == "rule" else ()
            found.append(Syntax((role, name, left, right), self.input, inside))
            stop, end = own, left
        return [*self.gap(start, end), *reversed(found)]

    def extent(self, number: int) -> tuple[int, int]:
        """The offsets of a token, or of the last token of a rule."""
        while self.events[number][1] == "rule":
            number -= 1
        _, role, _, start, end = self.events[number]
        if role == "terminal":
            return self.places.offsets(int(start), int(end))
        if number and not self.leads_a_rule(number):
            return self.extent(number - 1)[1], self.extent(number - 1)[1]
        return self.places.offsets(int(start), int(start))

    def leads_a_rule(self, number: int) -> bool:
        """Whether a missing token belongs with what follows it, and not with what stands before."""
        position = int(start := self.events[number][3])
        return any(
            position <= begins <= start and end >= position + 1 for begins, end in self.rules_from.get(position, ())
        )

    @cached_property
    def rules_from(self) -> dict[int, list[tuple[float, float]]]:
        """The rules that begin where a token is missing."""
        found: dict[int, list[tuple[float, float]]] = {
            int(event[3]): [] for event in self.events if event[1] == "missing"
        }
        for _, role, _, start, end in self.events:
            if role == "rule" and int(start) in found:
                found[int(start)].append((start, end))
        return found

    def gap(self, position: int, end: int) -> Iterator[Syntax]:
        """The leaves between two tokens."""
        while position < end:
            index = bisect_right(self.wrong, position, key=_END) if self.wrong else 0
            wrong_start, wrong_end = self.wrong[index] if index < len(self.wrong) else (end, end)
            role: Role = "skipped"
            stop = self.trimmed(position, min(wrong_end, end)) if wrong_start <= position else position
            if stop > position and not self.is_blank(position):
                role, name = "error", None
            else:
                name, stop = self.skipped(position)
            limit = min(wrong_start, end) if wrong_start > position else end
            if stop <= position:
                role, stop = self.unknown, limit
            yield Syntax((role, name, position, min(stop, limit)), self.input)
            position = min(stop, limit)

    def is_blank(self, position: int) -> bool:
        return nodes.Whitespace().match(self.input, position) is not None

    def trimmed(self, start: int, end: int) -> int:
        return start + len(self.input[start:end].rstrip()) if isinstance(self.input, str | bytes) else end

    def skipped(self, position: int) -> tuple[str | None, int]:
        """The name and the end of the one thing, such as a comment, that is skipped at `position`."""
        for name, piece in self.pieces:
            with suppress(Exception):  # it may belong to another part of the grammar, and need another state
                if isinstance(piece, nodes.Terminal):
                    _, end = piece.match(self.input, position) or (None, position)
                else:
                    machine = QuietMachine(self.input, self.lexemes.context)
                    machine.position = position
                    end = machine.position if machine.run(piece) else position
                if end > position:
                    return name, end
        return None, position

    @cached_property
    def pieces(self) -> list[tuple[str | None, Node]]:
        """The alternatives of all the skips."""

        def inside(node: Node) -> tuple[Node, ...]:
            core = unwrapped(node, keeps_match=True, changes_skipping=False)
            if isinstance(core, nodes.Repeat) and not core.first and not isinstance(unwrapped(core.item), nodes.Some):
                return (core.item,)
            return core.options if isinstance(core, nodes.Choice) and not rule_name(node) else ()

        skips: list[Node] = [*filter(None, [self.lexer_skip])] if self.is_lexed else [*self.lexemes.vocabulary.skips]
        leaves = [node for node in postorder(skips, inside) if not inside(node)]
        return [(rule_name(leaf), unwrapped(leaf, keeps_match=True)) for leaf in [*leaves, nodes.Whitespace()]]
