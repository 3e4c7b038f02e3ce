"""`Syntax`: a tree that keeps all of its input. Nothing here recurses, since a tree is as deep as its input."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from itertools import zip_longest
from typing import Any, Literal

Role = Literal["rule", "terminal", "skipped", "error", "missing"]
_Row = tuple[Role, str | None, int, int, int]  # the last is the number of children

_DEEPEST_INDENT = 100


class Syntax:
    """A rule, a terminal, what was skipped, what was wrong or what is missing, from `start` to `end` of the input.

    `name` is that of a named parser or a kind of token. `Parser.tree` makes these, and the texts of the leaves, joined,
    are always its input.

    >>> from combi import regex, separated, spaced
    >>> print(spaced(separated(regex("[a-z]+").named("word"), ",")).tree("a, b").value)
    rule 0:4
      rule word 0:1
        terminal 'a'
      terminal ','
      skipped ' '
      rule word 3:4
        terminal 'b'
    """

    __slots__ = ("_children", "_input", "end", "name", "role", "start")

    role: Role
    name: str | None
    start: int
    end: int

    def __init__(self, _row: tuple[Role, str | None, int, int], _input: Any, _children: Any = ()) -> None:
        self.role, self.name, self.start, self.end = _row
        self._input = _input
        self._children: tuple[Syntax, ...] | Callable[[], list[Syntax]] = (
            _children  # made when they are first asked for
        )

    @property
    def text(self) -> Any:
        """The part of the input that it covers."""
        return self._input[self.start : self.end]

    @property
    def children(self) -> tuple[Syntax, ...]:
        """The nodes directly inside a rule, in order."""
        if callable(children := self._children):
            children = self._children = tuple(children())
        return children

    def walk(self) -> Iterator[Syntax]:
        """This node and all those inside it, each before its children.

        >>> from combi import literal
        >>> [node.role for node in literal("a").named("letter").tree("a").value.walk()]
        ['rule', 'rule', 'terminal']
        """
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += node.children[::-1]

    def leaves(self) -> Iterator[Syntax]:
        """The nodes that are not rules, from left to right.

        >>> from combi import many, spaced
        >>> [leaf.text for leaf in spaced(many("a")).tree("a ? a").value.leaves()]
        ['a', ' ', '?', ' ', 'a']
        """
        return (node for node in self.walk() if node.role != "rule")

    def at(self, offset: int) -> list[Syntax]:
        """The nodes that hold the character at `offset`, from this one in to a leaf.

        >>> from combi import literal, then
        >>> [node.name for node in then("a", literal("b").named("last")).tree("ab").value.at(1)]
        [None, 'last', None]
        """
        path = [self] if self.start <= offset <= self.end else []
        while path and (inner := [child for child in path[-1].children if child.start <= offset < child.end]):
            path += inner
        return path

    def replace(self, texts: Mapping[Syntax, Any]) -> Any:
        """This node's text, with that of each of these nodes replaced. None of them may be inside another.

        >>> from combi import regex, separated, spaced
        >>> tree = spaced(separated(regex("[a-z]+"), ",")).tree("a , b").value
        >>> tree.replace({tree.at(4)[-1]: "c"})
        'a , c'
        """
        pieces: list[Any] = []
        position = self.start
        for node in sorted(texts, key=lambda node: (node.start, node.end)):
            if node.start < self.start or node.end > self.end or node.text != self._input[node.start : node.end]:
                raise ValueError(f"cannot replace {node!r}, which is no part of this tree")
            if node.start < position:
                raise ValueError(f"cannot replace {node!r} as well as a node that overlaps it")
            pieces += self._input[position : node.start], texts[node]
            position = node.end
        pieces.append(self._input[position : self.end])
        if isinstance(self._input, str | bytes):
            return self._input[:0].join(pieces)
        return [item for piece in pieces for item in piece]

    def _rows(self) -> Iterator[_Row]:
        return ((node.role, node.name, node.start, node.end, len(node.children)) for node in self.walk())

    def _label(self) -> str:
        content = f"{self.start}:{self.end}" if self.role in ("rule", "missing") else repr(self.text)
        return " ".join(filter(None, [self.role, self.name, content]))

    def __str__(self) -> str:
        lines, pending = [], [(self, 0)]
        while pending:
            node, depth = pending.pop()
            lines.append("  " * min(depth, _DEEPEST_INDENT) + f"({depth}) " * (depth > _DEEPEST_INDENT) + node._label())
            pending += ((child, depth + 1) for child in reversed(node.children))
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Syntax {self._label()}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Syntax):
            return NotImplemented
        rows = zip_longest(self._rows(), other._rows())
        return self is other or (all(mine == theirs for mine, theirs in rows) and self.text == other.text)

    def __hash__(self) -> int:
        return hash((self.role, self.name, self.start, self.end))

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_rows, (self._input, list(self._rows()))


def _from_rows(whole: Any, rows: list[_Row]) -> Syntax:
    finished: list[Syntax] = []
    for role, name, start, end, count in reversed(rows):
        finished.append(Syntax((role, name, start, end), whole, tuple(finished.pop() for _ in range(count))))
    return finished[0]
