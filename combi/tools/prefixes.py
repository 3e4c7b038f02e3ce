"""Shows that wherever one parser could match, another that is tried before it does.

It lists the ways in which the later parser can begin, and runs the earlier one on each beginning with the rest of the
input unknown. Whatever is too costly to settle counts as not shown, so that `lint` raises no false alarm.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from combi.analysis.nullability import surely_consumes
from combi.analysis.partial import may_start_with, needs_more
from combi.analysis.regexes import fixed_prefix, looks_around
from combi.generation.constraints import end_of
from combi.grammar import nodes
from combi.grammar.graph import children
from combi.grammar.nodes import Context, Data, Node
from combi.tools.alphabet import telling_characters
from combi.tools.shapes import Shape

# An outcome is one of these, or where a match ends. The end of the beginning also stands for "somewhere further on".
_FAILS, _UNKNOWN = -1, -2
_GAP = "\x1f"  # stands for whatever a grammar skips between terminals
_MOST_STEPS, _MOST_RIVALS, _DEEPEST, _LONGEST = 2000, 50, 60, 32
_ANYTHING = Node()  # in a list of parts still to match: nothing more is known from here on

Parts = tuple[tuple[Node, bool], ...]  # each with whether skipping follows its terminals


class _Token(NamedTuple):
    type: object
    value: object


class Rival(NamedTuple):
    """A parser that is tried first, and the part of it that has yet to match."""

    node: Node
    rest: Shape


class Rivals:
    """Parsers that are tried first, filed by their leading text so that a choice of many words is not quadratic."""

    def __init__(self) -> None:
        self.by_shape: dict[Shape, Rival] = {}
        self.by_text: dict[str | bytes, list[Rival]] = {}
        self.others: list[Rival] = []

    def add(self, rival: Rival) -> None:
        self.by_shape.setdefault(rival.rest, rival)
        first = rival.rest[0] if rival.rest else None
        plain = isinstance(first, nodes.Literal) and first.text and not first.ignore_case
        group = self.by_text.setdefault(first.text, []) if plain else self.others  # type: ignore[union-attr]
        if len(group) < _MOST_RIVALS:
            group.append(rival)

    def that_may_match(self, beginning: Data) -> Iterator[Rival]:
        if isinstance(beginning, list):
            texts = [token.value for token in beginning[:1]]
        else:
            texts = [beginning[:length] for length in range(1, min(len(beginning), 4 * _LONGEST) + 1)]
        for text in texts:
            yield from self.by_text.get(text, ())
        yield from self.others


class Prover:
    def __init__(self, shapes: dict[Node, Shape], empty: Data) -> None:
        self.shapes = shapes
        self.empty = empty
        self.gap = _GAP if empty == "" else _GAP.encode() if empty == b"" else []
        every = [bytes([byte]) for byte in range(256)] if empty == b"" else telling_characters(shapes)
        self.characters: list[Data] = [character for character in every if character != self.gap]
        self.firsts: dict[Node, list[Data]] = {}

    def winner(self, rivals: Rivals, later: Shape, spaced: bool, choice: Node | None = None) -> Rival | None:
        """One of `rivals`, if one or another of them matches wherever `later` could. `choice` holds them all."""

        def taker(beginning: Data) -> Rival | None:
            run = _PrefixMatcher(self, beginning, choice)
            return next((each for each in rivals.that_may_match(beginning) if run.all(each.rest, spaced, 0) >= 0), None)

        if winner := taker(self.empty):
            return winner
        pending: list[tuple[Data, Parts]] = [(self.empty, tuple((part, spaced) for part in later))]
        visits: dict[tuple[Node, bool, Any], int] = {}
        for _ in range(_MOST_STEPS):
            if not pending:
                return winner
            beginning, parts = pending.pop()
            if not beginning and (same := self.written_alike(rivals, parts, spaced)):
                winner = winner or same
                continue
            if not parts:
                return None
            (node, skips), rest = parts[0], parts[1:]
            if node is _ANYTHING:
                return None
            if not isinstance(node, nodes.Terminal):
                # A second visit, as in left recursion, forgets what follows, and so stands for all the later ones.
                key = (node, skips, tuple(beginning))
                visits[key] = visits.get(key, 0) + 1
                if visits[key] <= 2:
                    rest = rest[:_LONGEST] if visits[key] == 1 else ()
                    pending += [(beginning, way + rest) for way in reversed(self.ways(node, skips))]
                continue
            pieces, whole = self.beginnings(node)
            if pieces is None:
                return None
            for piece in pieces:
                if found := piece and taker(beginning + piece):
                    winner = winner or found
                elif piece and not (whole and len(beginning) < _LONGEST):
                    return None
                else:
                    pending.append((beginning + piece, rest))
                    if skips and piece and self.gap:
                        pending.append((beginning + piece + self.gap, rest))
        return None

    def skips(self, skip: Node, terminal: nodes.Terminal) -> bool:
        """Whether `skip` consumes something wherever `terminal` could match."""

        def takes(piece: Data) -> bool:
            if not end_of(skip, piece, 0, Context(None, {})):
                return False
            return _PrefixMatcher(self, piece, None).all(self.shapes[children(skip)[0]], False, 0) > 0

        pieces, _ = self.beginnings(terminal)
        return bool(pieces) and all(map(takes, pieces or ()))

    def written_alike(self, rivals: Rivals, parts: Parts, spaced: bool) -> Rival | None:
        shape: Shape = ()
        for node, skips in parts[:_LONGEST]:
            shape += (node,)
            if skips != spaced or shape in rivals.by_shape:
                return rivals.by_shape[shape] if skips == spaced else None
        return None

    def ways(self, node: Node, spaced: bool) -> list[Parts]:
        """Runs of parts, one of which every match of `node` begins with."""

        def parts(*inside: Node, spaced: bool = spaced) -> Parts:
            return tuple((part, spaced) for each in inside for part in self.shapes.get(each, (each,)))

        match node:
            case nodes.Choice(options):
                return [parts(option) for option in options]
            case nodes.Sequence(items):
                return [parts(*items[:_LONGEST], _ANYTHING)]
            case nodes.Repeat(item, least, _, first):
                return [parts(first or item, _ANYTHING), *([] if least else [()])]
            case nodes.Fold(item) | nodes.Bind(item):
                return [parts(item, _ANYTHING)]
            case nodes.Spaced(item, skip) if (skip is not None) == spaced:
                return [parts(item)]
            case nodes.Spaced(item, None):
                return [parts(item, _ANYTHING, spaced=False)]
            case nodes.Spaced() | nodes.Reference(body=None):
                return [parts(_ANYTHING)]
            case nodes.Reference(body=Node() as body):
                return [parts(body)]
            case nodes.Fail():
                return []
            case nodes.Wrapper() if not isinstance(node, nodes.Look):
                return [parts(node.item)]
        return [()]

    def beginnings(self, node: nodes.Terminal) -> tuple[list[Data] | None, bool]:
        """How a terminal can begin, if that is known, and whether each of those is all of it."""
        on_tokens = isinstance(self.empty, list)
        match node:
            case nodes.End():
                return [self.empty], True
            case nodes.TokenOf(kind, text):
                return [[_Token(kind, object() if text is None else text)]], True
            case nodes.Literal(text, ignore_case):
                spellings = [text, text.lower(), text.upper(), text.title()] if ignore_case else [text]
                return [[_Token(None, each)] if on_tokens else each for each in dict.fromkeys(spellings)], True
        if on_tokens or isinstance(node, nodes.Foreign):
            return None, False
        if node not in self.firsts:
            self.firsts[node] = self.first_pieces(node)
        return self.firsts[node], isinstance(node, nodes.One | nodes.Some)

    def first_pieces(self, node: nodes.Terminal) -> list[Data]:
        if isinstance(node, nodes.Pattern):
            if (prefix := fixed_prefix(node.regex)) and type(prefix) is type(self.empty):
                return [prefix]
            firsts = [each for each in self.characters if may_start_with(node.regex, each)]
            return firsts if surely_consumes(node) else [*firsts, self.empty]
        return [each for each in self.characters if _try(node, each, 0)]


class _PrefixMatcher:
    """Runs parsers on the beginning of an input."""

    def __init__(self, prover: Prover, beginning: Data, choice: Node | None) -> None:
        self.shapes, self.gap, self.data = prover.shapes, prover.gap, beginning
        self.depth = 0
        # A parser that comes back to the choice under test is left-recursive: it matches only after a later one has.
        self.outcomes: dict[tuple[Node, bool, int], int] = {}
        if choice:
            self.outcomes = {(self.shapes[choice][0], spaced, 0): _UNKNOWN for spaced in (False, True)}

    def all(self, shape: Shape, spaced: bool, position: int) -> int:
        for node in shape:
            key = (node, spaced, position)
            if key not in self.outcomes:
                self.outcomes[key] = _UNKNOWN
                if self.depth < _DEEPEST and len(self.outcomes) < _MOST_STEPS:
                    self.depth += 1
                    self.outcomes[key] = self.one(node, spaced, position)
                    self.depth -= 1
            position = self.outcomes[key]
            if position < 0:
                break
        return position

    def one(self, node: Node, spaced: bool, position: int) -> int:
        somewhere = len(self.data)

        def run(part: Node, at: int = position) -> int:
            return self.all(self.shapes[part], spaced, at)

        match node:
            case nodes.Terminal():
                return self.skip(self.terminal(node, position), spaced)
            case nodes.Fail():
                return _FAILS
            case nodes.Sequence(items):
                return self.all(tuple(part for item in items for part in self.shapes[item]), spaced, position)
            case nodes.Choice(options):
                otherwise = _FAILS
                for option in options[:_MOST_STEPS]:
                    if (end := run(option)) >= 0:
                        return end if otherwise == _FAILS else somewhere
                    otherwise = min(otherwise, end)
                return otherwise if len(options) <= _MOST_STEPS else _UNKNOWN
            case nodes.Repeat(item, least, most, first):
                rounds = 0
                while rounds != most:
                    end = run(item if rounds else first or item, position)
                    if end < 0 or (end == position and (rounds or not first)):
                        if rounds < least and end != position:
                            return end
                        return position if end == _FAILS else somewhere
                    position, rounds = end, rounds + 1
                return position
            case nodes.Fold(first):
                return end if (end := run(first)) < 0 else somewhere
            case nodes.Look(item, negate):
                return _UNKNOWN if (end := run(item)) == _UNKNOWN else position if (end == _FAILS) == negate else _FAILS
            case nodes.Where(item) | nodes.Bind(item):
                return _FAILS if run(item) == _FAILS else _UNKNOWN
            case nodes.Commit(item):  # it matches or it stops the parse: either way, no later alternative is tried
                return end if (end := run(item)) >= 0 else somewhere
            case nodes.Spaced(item, skip):
                inside = skip is not None
                return self.skip(self.all(self.shapes[item], inside, self.skip(position, inside)), spaced)
            case nodes.Wrapper(item=item) | nodes.Reference(body=Node() as item):
                return run(item)
        return _UNKNOWN if isinstance(node, nodes.Reference) else position

    def skip(self, position: int, spaced: bool) -> int:
        at_gap = spaced and position >= 0 and self.gap and self.data[position : position + 1] == self.gap
        return position + 1 if at_gap else position

    def terminal(self, node: nodes.Terminal, position: int) -> int:
        rest = self.data[position:]
        if isinstance(rest, list):
            known = isinstance(node, nodes.Literal | nodes.TokenOf)
            return position + 1 if known and _try(node, self.data, position) else _UNKNOWN
        if isinstance(node, nodes.Pattern) and looks_around(node.regex):  # it may look behind the beginning
            return _FAILS if rest and surely_consumes(node) and not may_start_with(node.regex, rest[:1]) else _UNKNOWN
        _, end = _try(node, self.data, position) or (None, _FAILS)
        if node.misfit(self.data) or not needs_more(node, self.data, position):
            return end
        is_sure_to_match = end != _FAILS and isinstance(node, nodes.Pattern | nodes.Whitespace)
        return len(self.data) if is_sure_to_match else _UNKNOWN


def _try(node: nodes.Terminal, data: Data, position: int) -> nodes.Matched:
    try:
        return None if isinstance(node, nodes.Foreign) else node.match(data, position)
    except Exception:  # a predicate need not be ready for input that its grammar would never give it
        return None
