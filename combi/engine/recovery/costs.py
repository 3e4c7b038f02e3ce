"""What a repair costs: how much it changes of what the input means. The order matters, and the numbers hardly do."""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum, IntEnum, auto
from itertools import islice

from combi.analysis.vocabulary import Vocabulary, token_text
from combi.engine.explain import is_in_vain
from combi.engine.frames import ChoiceFrame, FoldFrame, LookFrame, RepeatFrame, SequenceFrame, frames
from combi.engine.recovery.edits import Supplied, token_identity
from combi.engine.recovery.repairing import Snapshot
from combi.grammar import nodes
from combi.grammar.graph import unwrapped
from combi.words import is_word

_FRAMES = 40  # between a token and the choice that led to it
_HOLES = 3  # kinds of value to try in one place


class Cost(IntEnum):
    """To replace a token is to drop it and to supply another. A value or an operation is never supplied."""

    DROP_DOUBLED_MARK = 1
    MEND_BY_LAYOUT = 2  # a bracket that the indentation shows to be missing, or one too many
    SUPPLY_SEPARATOR = SUPPLY_CLOSER = RESPELL = 3
    SUPPLY_OTHER_MARK = 4  # or a keyword, in a phrase that is already under way
    DROP_IDLE_MARK = 5  # a closer that closes nothing, a separator beside a bracket, or what the grammar does not know
    DROP_DOUBLED_WORD = SUPPLY_OPENER = 6
    SUPPLY_HOLE = 7
    DROP_OTHER_MARK = 8
    DROP_WORD = 10
    SUPPLY_OPERATOR_HOLE = 11  # the operation is lost, and its right operand with it


class Role(Enum):
    """What a token does in the place where it is tried."""

    SEPARATOR = auto()
    PUNCTUATION = auto()  # it builds nothing
    OPTION = auto()  # it starts an alternative that has no action of its own
    OPERATION = auto()  # it starts something that an action builds, such as a call or a sum
    INFIX = auto()  # an operator of a table
    VALUE = auto()
    SPARE_VALUE = auto()  # a value where none is needed


def drop_cost(text: str, neighbours: tuple[str, str], vocabulary: Vocabulary) -> Cost:
    is_structural = text in vocabulary.paired or any(text in each.required for each in vocabulary.brackets.values())
    is_mark = text in vocabulary.texts and not is_word(text)
    if text in neighbours:
        return Cost.DROP_DOUBLED_MARK if is_mark or is_structural else Cost.DROP_DOUBLED_WORD
    before, after = neighbours
    separates_nothing = text in vocabulary.separators and (before in vocabulary.brackets or after in vocabulary.closers)
    is_unknown = len(text) == 1 and not is_mark and not is_word(text)
    if text in vocabulary.closers or separates_nothing or is_unknown or not text.strip():
        return Cost.DROP_IDLE_MARK
    return Cost.DROP_OTHER_MARK if is_mark else Cost.DROP_WORD


def supply_costs(offered: list[Snapshot], vocabulary: Vocabulary) -> dict[Supplied, Cost]:
    """What may be supplied where the grammar has tried these tokens."""
    costs: dict[Supplied, Cost] = {}
    for supplied, cost, _ in ways_to_supply(offered, vocabulary):
        costs[supplied] = min(cost, costs.get(supplied, cost))
    # One hole is much like another, and those of open-ended tokens, such as names, fit in the most places.
    holes = sorted((each for each in costs if each.text is None), key=lambda each: isinstance(each.identity, str))
    return {supplied: cost for supplied, cost in costs.items() if supplied not in holes[_HOLES:]}


def ways_to_supply(offered: list[Snapshot], vocabulary: Vocabulary) -> Iterator[tuple[Supplied, Cost, Snapshot]]:
    for place in offered:
        token = place.node
        if token is None or isinstance(token, nodes.End) or is_in_vain(token, place.stack):
            continue
        text, role = token_text(token), role_of(place)
        if role is None or role is Role.SPARE_VALUE:
            continue
        if role is Role.INFIX:
            yield Supplied(token_identity(token), None), Cost.SUPPLY_OPERATOR_HOLE, place
        elif text is None or role is Role.VALUE:
            yield Supplied(token_identity(token), None), Cost.SUPPLY_HOLE, place
        elif text in vocabulary.closers or (role is Role.SEPARATOR and not is_word(text)):
            yield Supplied(text, text), Cost.SUPPLY_CLOSER, place
        elif role is not Role.OPERATION and text not in vocabulary.brackets:
            yield Supplied(text, text), Cost.SUPPLY_OTHER_MARK, place
        elif text in vocabulary.brackets:  # it only helps if its closer was written
            yield (
                Supplied(text, text),
                Cost.SUPPLY_OTHER_MARK if role is Role.PUNCTUATION else Cost.SUPPLY_OPENER,
                place,
            )


def role_of(place: Snapshot) -> Role | None:
    """Reads outward from a token to the choice or repetition that led to it. None if it must not be there."""
    assert place.node
    alone = used = True  # the token is all that there is so far, and its value is kept
    is_fixed = token_text(place.node) is not None
    is_chosen = not is_fixed  # its value says something, as it could have been another
    has_action = False
    for frame in islice(frames(place.stack), _FRAMES):
        match frame:
            case LookFrame() if frame.node.negate:
                return None
            case SequenceFrame(node) if _reading(node) > 1:
                used &= node.keep in (None, frame.item)
                if _follows_seed(frame, place):
                    return Role.SPARE_VALUE if alone and is_chosen else Role.OPERATION
                if frame.item == 0 and len(node.items) == 2 and _is_step(frame):
                    return Role.INFIX
                if alone and used and is_chosen and is_fixed:
                    # A sign that is one of several, before an operand, is an operator. Anywhere else it is a value.
                    return Role.VALUE if _has_begun(frame, place) else Role.OPERATION
                if _has_begun(frame, place):
                    return Role.OPTION if alone and is_chosen and is_fixed else Role.PUNCTUATION
                alone = False
            case SequenceFrame(node) if node.keep is not None and isinstance(node.items[node.keep], nodes.Succeed):
                is_chosen = True
            case ChoiceFrame() if alone:
                is_chosen = True
            case ChoiceFrame():
                return Role.OPERATION if has_action else Role.OPTION
            case FoldFrame() if frame.step >= 0:
                return Role.OPERATION if is_fixed else Role.SPARE_VALUE
            case RepeatFrame(node):
                if alone:
                    return Role.VALUE if frame.rounds < node.min else Role.SPARE_VALUE
                return Role.OPERATION if has_action else Role.OPTION if used else Role.SEPARATOR
            case _ if frame.node.reads_value:
                is_chosen |= alone
                has_action = True
    return Role.VALUE if alone else Role.PUNCTUATION


def _reading(sequence: nodes.Sequence) -> int:
    return sum(not isinstance(item, nodes.Succeed | nodes.Look) for item in sequence.items)


def _start_of(frame: SequenceFrame) -> int:
    while frame.previous:
        frame = SequenceFrame._make(frame.previous)
    return frame.start


def _has_begun(frame: SequenceFrame, place: Snapshot) -> bool:
    return _start_of(frame) < place.position or (frame.item > 0 and place.context.repaired[0] == place.position)


def _follows_seed(frame: SequenceFrame, place: Snapshot) -> bool:
    """Whether all that the sequence has read is the left-recursive call of a rule that is growing."""
    if frame.item != 1 or not isinstance(unwrapped(frame.node.items[0]), nodes.Reference):
        return False
    start, attempt = _start_of(frame), place.attempt
    while attempt and attempt.position >= start:
        if attempt.seed and attempt.position == start:
            return True
        attempt = attempt.outer
    return False


def _is_step(frame: SequenceFrame) -> bool:
    below = next(frames(frame.below), None)
    return isinstance(below, FoldFrame) and below.step >= 0
