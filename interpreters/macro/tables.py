"""What names mean: macros, primitives, and the tables that an expander keeps from one text to the next."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Sequence

from combi import Source
from interpreters.macro.names import NameFinder
from interpreters.macro.notations import Notation
from interpreters.macro.texts import Origin
from interpreters.macro.tree import Call, MacroError
from interpreters.macro.verbatim import trimmed

# A placeholder in the name of a call, or between its arguments, can change the tree.
_STRUCTURAL_PLACEHOLDER = re.compile(r"#\d[^\s\[\]()#]*+\[|\[\s*+(?:#\d++\s*+)++\(|\)\s*+(?:#\d++\s*+)++[(\]]")

ANY_NUMBER = range(sys.maxsize)


class Macro:
    """A definition. It has `parameters` if it comes from the contextual syntax, and else placeholders."""

    __slots__ = ("body", "calls", "counts", "has_fixed_tree", "has_placeholders", "origin", "parameters")

    def __init__(self, body: str, origin: Origin | Source | None, parameters: Sequence[str] | None) -> None:
        self.body = body
        self.origin = origin
        self.parameters = parameters
        self.counts = ANY_NUMBER if parameters is None else range(len(parameters), len(parameters) + 1)
        self.calls: Sequence[Call] | None = None  # parsed at the first call
        self.has_placeholders = parameters is None and "#" in body
        self.has_fixed_tree = not (self.has_placeholders and _STRUCTURAL_PLACEHOLDER.search(body))


class Primitive:
    """A built-in macro, which takes any number of arguments in `counts`, and first expands those in `expands`."""

    __slots__ = ("counts", "expands", "name")

    def __init__(self, name: str, counts: range, expands: slice = slice(None)) -> None:
        self.name = name
        self.counts = counts
        self.expands = expands


class Function(Primitive):
    """A primitive that computes its result from its arguments, with no effect but on the symbols.

    `cost` gives the steps that it takes on long texts.
    """

    __slots__ = ("compute", "cost")

    def __init__(
        self, name: str, counts: range, compute: Callable[..., str], cost: Callable[..., int] | None = None
    ) -> None:
        super().__init__(name, counts)
        self.compute = compute
        self.cost = cost


class Conditional(Primitive):
    """A primitive that expands a test, and then only the argument whose index `select` gives for it, if it has that."""

    __slots__ = ("select",)

    def __init__(self, name: str, select: Callable[[str], int]) -> None:
        super().__init__(name, range(2, 4), slice(1))
        self.select = select


def check_count(name: str, counts: range, given: int) -> None:
    if given not in counts:
        least, most = counts[0], counts[-1]
        several = f"{least} {'or' if len(counts) == 2 else 'to'} {most}"
        wanted = f"{least}" if least == most else f"at least {least}" if most > 1000 else several
        raise MacroError(f"{name} takes {wanted} argument{'' if wanted.split()[-1] == '1' else 's'}, not {given}")


class Symbols:
    """The table of `SET` and `GET`, with an undo log for compiled code that bails out."""

    def __init__(self) -> None:
        self.values: dict[str, str] = {}
        self.undo_log: dict[str, str] = {}

    def get(self, name: str) -> str:
        return self.values[name] if name in self.values else self.values.get(trimmed(name), "")

    def set(self, name: str, value: str) -> str:
        if name not in self.values:  # or else it is trimmed already
            name = trimmed(name)
        if name not in self.undo_log:
            self.undo_log[name] = self.values.get(name, "")
        self.values[name] = value
        return ""

    def undo(self) -> None:
        """Put back the values from when the log was last cleared."""
        self.values.update(self.undo_log)


class Tables:
    """Macros, symbols and strategies."""

    def __init__(self, notation: Notation, identifiers: bool) -> None:
        self.notation = notation
        self.meanings: dict[str, Macro | Primitive] = {}
        self.symbols = Symbols()
        self.depth_limits: dict[str, int] = {}
        self.parameter_names: set[str] = set()
        self.finder = NameFinder(identifiers)
        self.version = 0  # compiled code depends on all the definitions, so it is good for one version

    def define(self, name: str, meaning: Macro | Primitive) -> None:
        if isinstance(meaning, Macro):
            old = self.meanings.get(name)
            if isinstance(old, Macro) and (old.body, old.parameters) == (meaning.body, meaning.parameters):
                meaning.calls = old.calls
            self.parameter_names.update(meaning.parameters or ())
        self.meanings[name] = meaning
        self.finder.add(name, needs_arguments=0 not in meaning.counts)
        self.version += 1

    def undefine(self, name: str) -> None:
        self.meanings.pop(name, None)
        self.finder.remove(name)
        self.version += 1

    def limit_depth(self, name: str, depth: int) -> None:
        self.depth_limits[name] = depth
        self.version += 1
