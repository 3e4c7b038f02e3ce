"""Finds the cycles among definitions without expanding anything."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from combi import Source
from interpreters.macro.includes import IncludePath, refuse_cycle
from interpreters.macro.primitives import parts_of_definition
from interpreters.macro.tables import Macro, Primitive, Tables, check_count
from interpreters.macro.texts import Origin, Text, placeholder_at
from interpreters.macro.tree import Call, MacroError, Passage, PassageTuple

# The arguments of these, after the first, may never be expanded.
_CONDITIONALS = ("IF", "UNLESS", "WHILE", "REPEAT")
_MOST_SHOWN = 12
_DEEPEST_DEFINITION = 20  # each level parses those inside it again


class Cycle(NamedTuple):
    """Macros that call each other. It is `endless` if no conditional or strategy can stop it."""

    names: tuple[str, ...]
    endless: bool
    place: tuple[Source, int] | None

    def __str__(self) -> str:
        names = [*self.names, self.names[0]]
        if len(names) > _MOST_SHOWN:
            names[_MOST_SHOWN - 4 : -3] = [f"({len(names) - _MOST_SHOWN + 1:,} more)"]
        return " -> ".join(names)


def find_cycles(
    tables: Tables, include_path: IncludePath | None, documents: Iterable[tuple[Source, Sequence[Call]]]
) -> list[Cycle]:
    """The cycles among the macros in `tables` and those that the documents define. A malformed call is an error."""
    graph = _CallGraph(tables, include_path)
    for source, calls in documents:
        graph.read(source, calls)
    return graph.finish()


class _CallGraph:
    """Follows the definitions in the order in which they are written, as a name may mean several things in turn."""

    def __init__(self, tables: Tables, include_path: IncludePath | None) -> None:
        self._notation = tables.notation
        self._include_path = include_path
        self._tables = Tables(tables.notation, tables.finder.identifiers)
        self._meanings = self._tables.meanings
        for name, meaning in tables.meanings.items():
            self._tables.define(name, meaning)
        self._bounded = set(tables.depth_limits)
        self._mentions: dict[Macro, dict[str, bool]] = {}
        self._cycles: dict[frozenset[tuple[str, str]], Cycle] = {}

    def read(self, document: Source, calls: Sequence[Call]) -> None:
        """Follow a document, and once each the files that it includes by a name that is written out."""
        stack = [self._opened(document, calls)]
        included: set[Path] = set()
        while stack:
            source, walk = stack[-1]
            call, conditional = next(walk, (None, False))
            if call is None:
                stack.pop()
                continue
            try:
                self._note(Text(source.text, source), call)
                if path := self._included_file(source, call):
                    if not conditional:
                        refuse_cycle([file for file, _ in stack], path)
                    if self._include_path and (real_path := path.resolve()) not in included:
                        included.add(real_path)
                        stack.append(self._opened(*self._notation.parse_file(self._include_path.read(path))))
            except MacroError as error:
                raise source.error(str(error), call.start, call.start + len(call.name)) from None

    def _opened(self, source: Source, calls: Sequence[Call]) -> tuple[Source, Iterator[tuple[Call, bool]]]:
        return source, self._walk(source.text, (calls, 0, len(source.text)), words=False)

    def _included_file(self, source: Source, call: Call) -> Path | None:
        if self._include_path and self._primitive(call) == "INCLUDE":
            _, start, end = call.arguments[0]
            with suppress(MacroError):  # expanding the name may yet put it right
                return self._include_path.find(source.text[start:end].strip(), source)
        return None

    def finish(self) -> list[Cycle]:
        # A body's own definitions count too, where their names are written out and mean nothing yet.
        macros = [(meaning, 0) for meaning in self._meanings.values() if isinstance(meaning, Macro)]
        for macro, depth in macros:
            text = Text(macro.body, macro.origin)
            for call, _ in self._walk(macro.body, self._parsed(macro.body), words=False):
                try:
                    if self._primitive(call) == "EXS":
                        self._note(text, call)
                    elif self._primitive(call) == "DEF":
                        name, inner = self._definition(text, call)
                        if name not in self._meanings:
                            self._define(name, inner)
                            if depth < _DEEPEST_DEFINITION:
                                macros.append((inner, depth + 1))
                except MacroError:
                    continue  # a placeholder may yet put it right
        self._search(list(self._meanings))
        return list(self._cycles.values())

    def _primitive(self, call: Call) -> str | None:
        meaning = self._meanings.get(call.name)
        return meaning.name if isinstance(meaning, Primitive) and len(call.arguments) in meaning.counts else None

    def _parsed(self, content: str) -> PassageTuple:
        return self._notation.parse(content), 0, len(content)

    def _name(self, content: str, name: str | Passage) -> str:
        return name if isinstance(name, str) else self._notation.name(content[name.start : name.end])

    def _definition(self, text: Text, call: Call) -> tuple[str, Macro]:
        name, parameters, (_, start, end) = parts_of_definition(self._notation, text.content, call)
        return self._name(text.content, name), Macro(text.content[start:end], Origin(text.origin, start), parameters)

    def _note(self, text: Text, call: Call) -> None:
        meaning = self._meanings.get(call.name)
        if call.syntax_error and (meaning or self._notation.contextual):
            raise MacroError(call.error_message())
        if isinstance(meaning, Primitive):
            check_count(call.name, meaning.counts, len(call.arguments))
        match self._primitive(call):
            case "DEF":
                name, macro = self._definition(text, call)
                self._define(name, macro)
            case "UNDEF":
                self._forget(self._name(text.content, call.arguments[0]))
            case "EXS":
                self._bounded.add(self._name(text.content, call.arguments[0]))

    def _define(self, name: str, macro: Macro) -> None:
        if name in self._meanings:
            self._search([name])
        if not isinstance(self._meanings.get(name), Macro):
            self._mentions.clear()  # which words are calls depends on the names that are defined
        self._tables.define(name, macro)

    def _forget(self, name: str) -> None:
        self._search([name])
        self._mentions.clear()
        self._tables.undefine(name)

    def _walk(self, content: str, passage: PassageTuple, *, words: bool) -> Iterator[tuple[Call, bool]]:
        """Each call that expanding a passage may reach, and whether it is conditional. `words` adds bare words."""
        stack: list[tuple[Call | PassageTuple, bool]] = [(passage, False)]
        while stack:
            item, conditional = stack.pop()
            if isinstance(item, Call) and not self._notation.contextual and item.name not in self._meanings:
                within = self._tables.finder.calls_within(content, item)
                stack.append(((within, item.start, item.end), conditional))
                continue
            if isinstance(item, Call):
                yield item, conditional
                primitive = self._primitive(item)
                arguments = list(enumerate(item.arguments))
                skipped = 2 if primitive in ("DEF", "UNDEF", "DEFINED", "LIT") else 1 if primitive == "EXS" else 0
                for index, argument in reversed(arguments[skipped:]):
                    optional = (primitive in _CONDITIONALS and index > 0) or (primitive == "INPUT" and index == 2)
                    stack.append((argument, conditional or optional))
                continue
            calls, at, end = item
            parts: list[Call] = []
            for call in [*calls, None]:
                if words and not self._notation.contextual:
                    parts += self._bare_names(content, at, call.start if call else end)
                if call:
                    parts.append(call)
                    at = call.end
            stack += [(part, conditional) for part in reversed(parts)]

    def _bare_names(self, content: str, start: int, end: int) -> Iterator[Call]:
        """The names in a stretch of a body, except those that a placeholder will lengthen."""
        while name := self._tables.finder.find(content, start, end):
            start = name.end
            if not placeholder_at(content, start):
                yield name

    def _mentioned_by(self, name: str) -> dict[str, bool]:
        """The names that a macro may call, and for each whether it surely does."""
        macro = self._meanings.get(name)
        if not isinstance(macro, Macro):
            return {}
        if macro not in self._mentions:
            mentions = self._mentions[macro] = {}
            replaced = set(macro.parameters or ())
            for call, conditional in self._walk(macro.body, self._parsed(macro.body), words=True):
                if call.name not in replaced:
                    mentions[call.name] = mentions.get(call.name) or not conditional
                try:
                    if self._primitive(call) == "UNDEF":
                        replaced.add(self._name(macro.body, call.arguments[0]))
                    elif self._primitive(call) == "DEF":
                        defined, _ = self._definition(Text(macro.body, None), call)
                        replaced.add(defined)
                except MacroError:
                    continue  # the name comes from a placeholder
        return self._mentions[macro]

    def _search(self, roots: Sequence[str]) -> None:
        for endless in True, False:
            for names in self._loops(roots, endless):
                steps = frozenset(pairwise([*names, names[0]]))
                macro = self._meanings[names[0]]
                assert isinstance(macro, Macro)
                if steps not in self._cycles or (endless and not self._cycles[steps].endless):
                    is_endless = all(self._is_sure(*step) for step in steps)
                    self._cycles[steps] = Cycle(names, is_endless, Text(macro.body, macro.origin).place(0))

    def _is_sure(self, caller: str, callee: str) -> bool:
        return self._mentioned_by(caller)[callee] and callee not in self._bounded

    def _loops(self, roots: Sequence[str], only_sure: bool) -> Iterator[tuple[str, ...]]:
        """A depth-first search, which yields one cycle for each macro that it comes back to."""
        seen: set[str] = set()
        reported: set[str] = set()
        path: list[str] = []
        positions: dict[str, int] = {}
        stack = [iter(roots)]
        while stack:
            name = next(stack[-1], None)
            if name is None:
                stack.pop()
                if path:
                    del positions[path.pop()]
            elif only_sure and path and not self._is_sure(path[-1], name):
                continue
            elif name in positions and name not in reported:
                reported.add(name)
                yield tuple(path[positions[name] :])
            elif name not in seen:
                seen.add(name)
                positions[name] = len(path)
                path.append(name)
                stack.append(iter(self._mentioned_by(name)))
