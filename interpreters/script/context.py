"""What the modules of one program share while it is checked and translated."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from itertools import count

from combi import ParseError, Source
from interpreters.lamb.syntax import WORD
from interpreters.lamb.tree import Binding, Name, Tree
from interpreters.script.domains import ANY, Domain, Fields, NodeOf


@dataclass(eq=False)
class Symbol:
    """A variable, a definition or a method. `target` is what the LAMB translation calls it.

    A definition is checked when it is first used, so that its domain can be inferred whatever the order.
    """

    target: str
    domain: Domain = ANY
    arity: int = 0
    parameters: list[Domain] = field(default_factory=list)
    check: Callable[[], object] | None = None

    def checked(self) -> Symbol:
        if check := self.check:
            self.check = None
            check()
        return self


class CompilationContext:
    def __init__(self, sources: Iterable[Source], specials: Collection[str]) -> None:
        self.specials = specials
        self.errors: list[ParseError] = []
        self.bindings: list[Binding] = []
        self.tuples: list[Fields] = []
        self.methods: defaultdict[str, dict[Fields, Symbol]] = defaultdict(dict)
        # By their terminals, with None for each child; then by label.
        self.nodes: defaultdict[tuple[str | None, ...], dict[str, NodeOf]] = defaultdict(dict)
        # Checks that need every definition to be known.
        self.deferred_checks: list[Callable[[], None]] = []
        self._helpers: dict[object, Name] = {}
        self._globals: set[str] = set()
        self._taken = {word for source in sources for word in re.findall(WORD, source.text)}
        self._numbers: defaultdict[str, count[int]] = defaultdict(lambda: count(2))
        self.this, self.alias = self.fresh("this"), self.fresh("it")

    def fresh(self, hint: str) -> str:
        """A name like `hint` that the program does not use, so that it can neither capture nor be captured."""
        name = stem = hint.replace("'", "").replace("*", "-list").replace("+", "-list")
        while name in self._taken:
            name = f"{stem}-{next(self._numbers[stem])}"
        self._taken.add(name)
        return name

    def global_name(self, name: str) -> str:
        """All modules end up in one group of definitions. The first to ask for a name keeps it."""
        if name in self._globals:
            return self.fresh(name)
        self._globals.add(name)
        return name

    def helper(self, hint: str, build: Callable[[], Tree], key: object = None) -> Name:
        """The name of a definition that the translation adds, once, and only if it is used."""
        if (hint, key) not in self._helpers:
            name = self._helpers[hint, key] = Name(self.fresh(hint))
            self.bindings.append(Binding(name, build()))
        return self._helpers[hint, key]

    def descendants(self, ancestor: Fields) -> list[Fields]:
        return [each for each in self.tuples if ancestor in each.lineage()]

    def add_node(self, label: str, parts: list[str | Domain]) -> NodeOf:
        return self.nodes[skeleton(parts)].setdefault(label, NodeOf(label, parts))


def skeleton(parts: Iterable[object]) -> tuple[str | None, ...]:
    return tuple(part if isinstance(part, str) else None for part in parts)
