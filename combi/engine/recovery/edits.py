"""What recovery assumes about the input, and the value of what the input lacks."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

from combi.analysis.terminals import identity
from combi.analysis.vocabulary import token_text
from combi.grammar import nodes
from combi.grammar.graph import unwrapped
from combi.grammar.nodes import Node


class Hole:
    """The value of something that the input lacks. No action sees one."""

    def __init__(self, remains: Any = None) -> None:
        self.remains = remains  # what to return if this ends up as the value of the whole parse


HOLE = Hole()


class Supplied(NamedTuple):
    """A token that is not in the input. With no `text`, it stands for a value, and yields a hole."""

    identity: Hashable
    text: str | None


NO_TOKEN = Supplied(None, None)  # supplying it shows which tokens the grammar tries


class Repair(NamedTuple):
    """Pretend that the `supplied` tokens stand here, in place of the input up to `resume`."""

    supplied: tuple[Supplied, ...]
    resume: int


class Edits(NamedTuple):
    repairs: Mapping[int, Repair] = {}
    skips: Mapping[tuple[Node, int], int] = {}  # for a round or a `fix` that is given up, and its start: where to go on
    places: tuple[int, ...] = ()  # where all of these start, in order

    def repairing(self, position: int, *supplied: Supplied, resume: int | None = None) -> Edits:
        repair = Repair(supplied, position if resume is None else resume)
        return Edits({**self.repairs, position: repair}, self.skips, tuple(sorted((*self.places, position))))

    def skipping(self, node: Node, start: int, resume: int) -> Edits:
        return Edits(self.repairs, {**self.skips, (node, start): resume}, tuple(sorted((*self.places, start))))

    def extents(self) -> list[tuple[int, int]]:
        """The input that each edit takes out, which may be none."""
        skipped = [(start, resume) for (_, start), resume in self.skips.items()]
        return sorted([*skipped, *((start, repair.resume) for start, repair in self.repairs.items())])


def token_identity(token: Node) -> Hashable:
    """Equal for two nodes that stand for the same token."""
    text = token_text(token)
    return identity(token) if text is None else text


def known_value(token: Node) -> Any:
    """The value that a token has whenever it matches, or a hole."""
    core = unwrapped(token, keeps_value=True)
    if isinstance(core, nodes.Sequence) and core.keep is not None:
        core = unwrapped(core.items[core.keep], keeps_value=True)
    match core:
        case nodes.Literal(value) | nodes.TokenOf(_, str(value)) | nodes.One(value):
            return value
    return token_text(token) if isinstance(core, nodes.Text) else HOLE
