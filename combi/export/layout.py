"""Puts symbols in an order in which they can run, names them, and writes them out."""

from __future__ import annotations

import keyword
import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from combi.errors import GrammarError
from combi.export.literals import comment
from combi.export.symbols import BREAK, STRING_LINE_END, Code, Deferred, Part, Section, Symbol, statement, symbols_in
from combi.grammar.graph import cycles, postorder

_WIDTH = 116  # of a line, which may yet be indented
_INDENT = "    "


class Layout:
    """`roots` are what the module offers. `once` is the decorator for the loader of a section."""

    def __init__(self, roots: list[Symbol], once: Symbol) -> None:
        self.once = once
        every = postorder([once, *roots], lambda symbol: [*symbol.uses, *(each.symbol for each in _deferred(symbol))])
        self.sections: dict[Section, list[Symbol]] = {}
        for section, symbol in (each for user in every for each in _deferred(user)):
            self.sections.setdefault(section, []).append(symbol)
        self.ordered = _in_running_order(sorted(every, key=_reading_order))
        self.homes = self._homes([once, *roots])
        self.inlined: dict[Symbol, Code] = {}
        self._inline()
        self.names: dict[Symbol, str] = {}
        self._choose_names()

    def _homes(self, roots: list[Symbol]) -> dict[Symbol, Section | None]:
        """A symbol waits in a section if nothing else needs it."""
        homes: dict[Symbol, Section | None] = {}
        for section, wanted in [(None, roots), *self.sections.items()]:
            for symbol in postorder(wanted, lambda each: each.uses):
                homes[symbol] = None if symbol in homes else section
        return homes

    def _inline(self) -> None:
        """A nameless value that one other expression uses is written there, while that stays short."""
        mentions = Counter(
            piece.symbol if isinstance(piece, Deferred) else piece for each in self.ordered for piece in each.code
        )
        for user in self.ordered:
            if user.place or not (user.expression or user.needs == symbols_in(user.statement)):
                continue
            code: Code = []
            for piece in user.code:
                is_free = isinstance(piece, Symbol) and mentions[piece] == 1 and not (piece.name or piece.afterwards)
                if is_free and isinstance(piece, Symbol) and piece.expression and _fits(piece, user):
                    self.inlined[piece] = piece.expression
                    code += piece.expression
                else:
                    code.append(piece)
            user.code[:] = code

    def _choose_names(self) -> None:
        taken = set(keyword.kwlist)
        loaders = [section.loader for section in self.sections]
        named = [each for each in (*self.ordered, *loaders) if each not in self.inlined and _has_name(each)]
        # Only when each has had its chance of its own name are the others numbered.
        for symbol in sorted(named, key=lambda each: (each.part, each.own_names is None)):
            if symbol.name and symbol.name not in taken and symbol.name not in symbol.shadowed_by:
                self.names[symbol] = symbol.name
                taken.add(symbol.name)
        counts: Counter[str] = Counter()
        for symbol in named:
            stem = re.sub("[^A-Za-z0-9_]", "_", symbol.name or symbol.stem)
            while symbol not in self.names:
                counts[stem] += 1
                name = f"{stem}_{counts[stem] + bool(symbol.name)}"
                if name not in taken and name not in symbol.shadowed_by:
                    self.names[symbol] = name
                    taken.add(name)

    def text(self) -> str:
        blocks = [self._block(None, "\n\n\n")]
        for section in self.sections:
            own = sorted(name for symbol, name in self.names.items() if self.homes.get(symbol) is section)
            rows = _wrapped(f",{BREAK}".join(own), "", _WIDTH - len("global ")).split("\n")
            declarations = "\n".join(f"global {row.rstrip(',')}" for row in rows if row)
            body = "\n\n".join(filter(None, [f'"""{section.purpose}"""', declarations, self._block(section, "\n\n")]))
            heading = f"@{self.names[self.once]}\ndef {self.names[section.loader]}():\n"
            blocks.append(heading + re.sub("(?m)^(?=.)", _INDENT, body))
        return "\n\n\n".join(blocks).replace(STRING_LINE_END, "\n") + "\n"

    def _block(self, section: Section | None, gap: str) -> str:
        own = [each for each in self.ordered if self.homes[each] is section and each not in self.inlined]
        paragraphs = ["\n".join(self._imports(own))]
        file, is_after_line = None, False
        for symbol in own:
            if text := self._definition(symbol):
                is_line = "\n" not in text or not symbol.place
                if symbol.place and symbol.place[0] != file:
                    file = symbol.place[0]
                    paragraphs.append(f"{comment(f'From {file}')}\n{text}")
                elif is_line and is_after_line:
                    paragraphs[-1] += f"\n{text}"
                else:
                    paragraphs.append(text)
                is_after_line = is_line
        return gap.join(filter(None, paragraphs))

    def _imports(self, symbols: list[Symbol]) -> Iterator[str]:
        entries = sorted(
            (each.imported[1] is not None, each.imported[0], each.imported[1] or each.imported[0], self.names[each])
            for each in symbols
            if each.imported
        )
        for (is_from, module), group in groupby(entries, lambda entry: entry[:2]):
            names = ", ".join(own if own == given else f"{own} as {given}" for _, _, own, given in group)
            yield f"from {module} import {names}" if is_from else f"import {names}"

    def _definition(self, symbol: Symbol) -> str:
        name = self.names.get(symbol)
        if not symbol.code:  # an import, or a built-in, which needs a statement only if a local name hides it
            return "" if symbol.imported or name == symbol.name else f"from builtins import {symbol.name} as {name}"
        text = "".join(map(self._spelt, symbol.code))
        if not symbol.place:
            text = _wrapped(f"{name} = {text}" if symbol.expression else text, _INDENT, _WIDTH)
        if symbol.own_names and symbol.own_names != (name, name):
            text += f"\n{name}.__name__, {name}.__qualname__ = {symbol.own_names[0]!a}, {symbol.own_names[1]!a}"
        return text

    def _spelt(self, piece: str | Symbol | Deferred) -> str:
        if isinstance(piece, Deferred):
            return f"lambda: {self.names[piece.section.loader]}() or {self.names[piece.symbol]}"
        return piece if isinstance(piece, str) else self.names[piece]


def _deferred(symbol: Symbol) -> list[Deferred]:
    return [piece for piece in symbol.code if isinstance(piece, Deferred)]


def _has_name(symbol: Symbol) -> bool:
    return bool(symbol.name or symbol.expression or symbol.place)


def _fits(part: Symbol, whole: Symbol) -> bool:
    length = sum(len(piece) if isinstance(piece, str) else 10 for piece in part.code)
    return length < _WIDTH or len(whole.needs) <= 2 > len(part.needs)


def _wrapped(text: str, indent: str, width: int) -> str:
    lines, *rest = [[word] for word in text.split(BREAK)]
    for (word,) in rest:
        if len(lines[-1]) + len(word) < width:
            lines[-1] += f" {word}"
        else:
            lines.append(indent + word)
    return "\n".join(lines)


def _reading_order(symbol: Symbol) -> tuple[int, tuple[str, int]]:
    """The user's definitions come first, as they stood in their files. Data waits until something needs it."""
    if symbol.place and symbol.place[1]:
        return 0, symbol.place
    return (1 if symbol.place and symbol.part is Part.LIBRARY else 2), ("", 0)


def _in_running_order(symbols: list[Symbol]) -> list[Symbol]:
    """Each comes after all that it uses, so a definition may call any function. A cycle is sorted by `_untangled`."""
    position = {symbol: index for index, symbol in enumerate(symbols)}
    groups: dict[Symbol, list[Symbol]] = {symbol: [symbol] for symbol in symbols}
    leaders = {symbol: symbol for symbol in symbols}
    for cycle in cycles(symbols, lambda each: each.uses):
        cycle.sort(key=position.__getitem__)
        groups[cycle[0]] = cycle
        leaders.update(dict.fromkeys(cycle, cycle[0]))

    def used(leader: Symbol) -> list[Symbol]:
        return [leaders[each] for member in groups[leader] for each in member.uses]

    order = postorder(map(leaders.__getitem__, symbols), used)
    return [symbol for leader in order for symbol in _untangled(groups[leader])]


def _untangled(cycle: list[Symbol]) -> list[Symbol]:
    """Functions come first. A container that holds more than those starts empty, and is filled as soon as it can be."""
    members = set(cycle)
    early, fillings = [each for each in cycle if each.is_function], []
    for symbol in cycle:
        if symbol.in_steps and any(each in members and not each.is_function for each in symbol.needs):
            empty, filling = symbol.in_steps
            symbol.assign(empty)
            symbol.afterwards.insert(0, statement(*filling))
            early.append(symbol)
            fillings.append(symbol.afterwards[0])
    every = [*early, *fillings, *cycle]

    def needed(symbol: Symbol) -> list[Symbol]:
        return [each for each in symbol.needs if each in members]

    if knot := next(cycles(every, needed), None):
        names = ", ".join(sorted(each.name or each.stem for each in knot))
        advice = "move them to a module of your own that does not import combi"
        raise GrammarError(f"cannot export these, as each must be made before the others: {names}; {advice}")
    return postorder(every, needed)
