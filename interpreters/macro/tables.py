"""What names mean: macros, primitives, and the tables that an expander keeps from one text to the next."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from combi import Source
from interpreters.macro.names import NameFinder
from interpreters.macro.notations import Notation
from interpreters.macro.texts import Origin
from interpreters.macro.tree import Call, MacroError

if TYPE_CHECKING:
    from interpreters.macro.frames import Frame
    from interpreters.macro.machine import Machine
    from interpreters.macro.shortcuts import Shortcut

# A placeholder in the name of a call, or between its arguments, has a say in the shape of the tree.
_SHAPING_PLACEHOLDER = re.compile(r"#\d[^\s\[\]()#]*+\[|\[\s*+(?:#\d++\s*+)++\(|\)\s*+(?:#\d++\s*+)++[(\]]")

ANY_NUMBER = range(sys.maxsize)


class Macro:
    """A definition. Only the contextual syntax has `parameters`."""

    __slots__ = ("body", "calls", "counts", "has_placeholders", "keeps_shape", "origin", "parameters")

    def __init__(self, body: str, origin: Origin | Source | None, parameters: Sequence[str] | None) -> None:
        self.body = body
        self.origin = origin
        self.parameters = parameters
        self.counts = ANY_NUMBER if parameters is None else range(len(parameters), len(parameters) + 1)
        self.calls: Sequence[Call] | None = None  # parsed at the first call
        self.has_placeholders = parameters is None and "#" in body
        self.keeps_shape = not (self.has_placeholders and _SHAPING_PLACEHOLDER.search(body))


class Primitive:
    """A built-in macro, which takes any number of arguments in `counts`.

    The arguments that `expands` selects are expanded first. Then a `function` of them gives the result, or else
    `act` takes over. `cost` gives the steps that the function takes on long texts.
    """

    __slots__ = ("act", "cost", "counts", "expands", "function", "name")

    def __init__(
        self,
        name: str,
        counts: range,
        *,
        function: Callable[..., str] | None = None,
        act: Callable[[Machine, Frame], None] | None = None,
        expands: slice = slice(None),
        cost: Callable[..., int] | None = None,
    ) -> None:
        self.name = name
        self.counts = counts
        self.function = function
        self.act = act
        self.expands = expands
        self.cost = cost


def check_count(name: str, counts: range, given: int) -> None:
    if given not in counts:
        least, most = counts[0], counts[-1]
        several = f"{least} {'or' if len(counts) == 2 else 'to'} {most}"
        wanted = f"{least}" if least == most else f"at least {least}" if most > 1000 else several
        raise MacroError(f"{name} takes {wanted} argument{'' if wanted.split()[-1] == '1' else 's'}, not {given}")


class Tables:
    """Macros, symbols and strategies."""

    def __init__(self, notation: Notation) -> None:
        self.notation = notation
        self.meanings: dict[str, Macro | Primitive] = {}
        self.symbols: dict[str, str] = {}
        self.depth_limits: dict[str, int] = {}
        self.parameter_names: set[str] = set()
        self.finder = NameFinder(self.meanings)
        self.shortcuts: dict[Macro, Shortcut] = {}  # they rest on all the definitions, so any change drops them

    def define(self, name: str, meaning: Macro | Primitive) -> None:
        if isinstance(meaning, Macro):
            old = self.meanings.get(name)
            if isinstance(old, Macro) and (old.body, old.parameters) == (meaning.body, meaning.parameters):
                meaning.calls = old.calls
            self.parameter_names.update(meaning.parameters or ())
        self.meanings[name] = meaning
        self.finder.expect(name)
        self.shortcuts.clear()

    def undefine(self, name: str) -> None:
        self.meanings.pop(name, None)
        self.shortcuts.clear()

    def limit_depth(self, name: str, depth: int) -> None:
        self.depth_limits[name] = depth
        self.shortcuts.clear()
