"""All that the derivations of one grammar share: the options, and what has been worked out about its nodes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any
from weakref import WeakKeyDictionary

from combi.analysis.lengths import Measures
from combi.engine.machine import Machine, QuietMachine
from combi.engine.running import to_the_end
from combi.errors import ParseError
from combi.generation.choices import SIMPLEST, Choices
from combi.generation.constraints import end_of
from combi.generation.rules import derived_children, name_of
from combi.generation.targets import Routes
from combi.generation.vocabulary import Vocabulary
from combi.grammar import nodes
from combi.grammar.nodes import Context, Data, Node

Override = Callable[[Choices], Any]


@dataclass(eq=False)
class PreparedGrammar:
    """See `Generator` for the options."""

    root: Node
    vocabulary: Vocabulary
    overrides: Mapping[str, Override]
    state: Any = None
    separator: str | None = None
    keep: Callable[[str, Data], object] | None = None
    wanted: Callable[[nodes.Named, Choices], list[Node]] | None = None
    ordered: bool = True

    def __post_init__(self) -> None:
        # A `bind` makes new nodes without end, so no table may keep them all.
        self.measures = Measures(self.length)
        self.words: WeakKeyDictionary[Node, list[Data]] = WeakKeyDictionary()
        self.separators: WeakKeyDictionary[Node, list[Data]] = WeakKeyDictionary()
        children = partial(derived_children, overridden=self.overrides)
        self.routes_from = lru_cache(64)(partial(Routes, measures=self.measures, children=children))

    @cached_property
    def routes(self) -> Routes:
        return self.routes_from(self.root)

    def routes_for(self, node: Node) -> Routes:
        return self.routes if node in self.routes.down else self.routes_from(node)

    def length(self, node: Node) -> float | None:
        if name_of(node) in self.overrides:
            return 1
        return self.vocabulary.length(node) if isinstance(node, nodes.Terminal) else None

    def verdict(self, written: Data, machine: Callable[[Data, Context], Machine] = QuietMachine) -> bool | Exception:
        """Whether the parser accepts a sentence, or what an action raises on it. Coverage does not see this parse."""
        if not self.ordered:
            return True
        try:
            return machine(self.vocabulary.read(written), Context(self.state, {})).run(to_the_end(self.root))
        except ParseError:
            return False
        except Exception as error:
            return error

    def is_whole(self, node: Node, piece: Data) -> bool:
        return end_of(node, piece, 0, Context(self.state, {})) == len(piece)

    def words_for(self, node: Node) -> list[Data]:
        """The grammar's words that `node` matches. If it matches none, those that it matches in quotes or the like."""
        if node not in self.words:
            words = self.vocabulary.words
            found = [word for word in words if self.is_whole(node, word)]
            if not found and isinstance(node, nodes.Pattern):
                simplest, _ = self.vocabulary.spell(node, SIMPLEST)
                frame = simplest[:8]
                middle = (len(frame) + 1) // 2
                framed = (frame[:middle] + word + frame[middle:] for word in words)
                found = [word for word in framed if self.is_whole(node, word)]
            self.words[node] = found
        return self.words[node]
