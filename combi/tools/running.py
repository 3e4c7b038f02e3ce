"""How a parser runs: its steps on one input, and the Python that it is compiled to."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Iterable
from typing import Any

from combi.analysis.inputs import empty_input
from combi.engine.frames import Frame, WrapperFrame
from combi.engine.machine import FAILED, Machine
from combi.engine.places import places_in
from combi.engine.running import Runner, as_input, to_the_end
from combi.grammar import nodes
from combi.grammar.nodes import Context, Data, Node
from combi.parser import ParserLike, node_of
from combi.wirth.formats import margin
from combi.wirth.translation import sketch

_LONGEST_EXCERPT = 40


def trace(parser: ParserLike[object], data: Iterable[Any], *, state: Any = None) -> str:
    """The steps of `parser.parse(data)`: a line for each rule and terminal tried, then `accepted` or the error.

    >>> from combi import or_, regex
    >>> print(trace(or_("-", regex("[0-9]+")).named("cell"), "42"))
    1:1     cell
    1:1       "-" failed
    1:1       /[0-9]+/ matched '42'
    1:1     cell matched '42'
    1:3     end of input matched
    accepted
    """
    lines: list[str] = []
    root, data = node_of(parser), as_input(data)
    tracer = Tracer(data, lines.append, state)
    accepted = tracer.run(to_the_end(root))
    return "\n".join([*lines, "accepted" if accepted else str(Runner(root).explain(tracer, None))])


def source(parser: ParserLike[object]) -> str:
    """The Python that `parser` is compiled to, for reading. Its form may change with any release.

    >>> "def " in source("a")
    True
    """
    root = node_of(parser)
    return Runner(root).program(empty_input(root)).source


class Tracer(Machine):
    """Gives `write` a line for each step outside skipping."""

    def __init__(self, data: Data, write: Callable[[str], object], state: Any = None) -> None:
        super().__init__(data, Context(state, {}))
        self.write = write
        self.places = places_in(data, None)
        self.open_rules = 0
        self.open_skips = 0
        self.labels: dict[Node, str] = {}

    def log(self, position: int, text: str) -> None:
        if not self.open_skips:
            place = "{}:{}".format(*self.places.locate(position))
            self.write(f"{place:7} {margin(self.open_rules)}{text}")

    def log_result(self, node: Node, start: int, note: str = "") -> None:
        if node not in self.labels:
            self.labels[node] = sketch(node)
        result = "failed" if self.value is FAILED else "matched" + self.excerpt(start, self.token_end)
        self.log(start, f"{self.labels[node]} {result}{note}")

    def excerpt(self, start: int, end: int) -> str:
        if end <= start:
            return ""
        shown = min(end, start + _LONGEST_EXCERPT)
        if isinstance(self.data, str | bytes):
            text = repr(self.data[start:shown])
        else:
            text = " ".join(reprlib.repr(getattr(self.data[at], "value", self.data[at])) for at in range(start, shown))
        return f" {text}{'…' if shown < end else ''}"

    def enter_terminal(self, node: nodes.Terminal) -> Node | None:
        start, skip, self.skip = self.position, self.skip, None
        super().enter_terminal(node)
        self.skip = skip
        self.log_result(node, start)
        return None if self.value is FAILED else self.start_skipping(None)

    def start_skipping(self, afterwards: Node | None) -> Node | None:
        below = self.stack
        following = super().start_skipping(afterwards)
        self.open_skips += self.stack is not below
        return following

    def leave_skipping(self, frame: Frame) -> Node | None:
        self.open_skips -= 1
        return super().leave_skipping(frame)

    def enter_named(self, node: nodes.Wrapper) -> Node:
        assert isinstance(node, nodes.Named)
        self.log(self.position, node.name)
        self.open_rules += 1
        return super().enter_named(node)

    def leave_named(self, frame: Frame) -> None:
        self.open_rules -= 1
        node, _, start = WrapperFrame._make(frame)
        self.log_result(node, start)
        super().leave_named(frame)

    def enter_reference(self, node: nodes.Reference) -> Node | None:
        start, below = self.position, self.stack
        following = super().enter_reference(node)
        if self.stack is below and not self.halt:  # left recursion or the memo answered without running the rule
            self.log_result(node, start, " (not run again)")
        return following

    def leave_where(self, frame: Frame) -> None:
        node, _, start = WrapperFrame._make(frame)
        value = self.value
        super().leave_where(frame)
        if value is not FAILED and self.value is FAILED and isinstance(node, nodes.Where):
            self.log(start, f"refused: {node.message_for(value)}")
