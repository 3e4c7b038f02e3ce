"""Subset construction and state merging.

Both take a symbol together with its tags as one letter, so transitions whose tags differ are never merged.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from functools import cache
from typing import TypeAlias, TypeVar

from combi.automata.submachine import Submachine, Transition
from combi.errors import GrammarError
from combi.grammar.graph import postorder
from combi.wirth.tree import Name, Terminal

MAX_STATES = 10_000
MAX_TRANSITIONS = 200_000

S = TypeVar("S", bound=Hashable)
Letter: TypeAlias = tuple[Terminal | Name | None, tuple[str, ...]]
Subset: TypeAlias = tuple[int, ...]  # sorted; a set would take ten times the memory


def check_size(rule: str, *, states: int = 0, transitions: int = 0) -> None:
    if states > MAX_STATES or transitions > MAX_TRANSITIONS:
        limit = f"{MAX_STATES:,} states" if states > MAX_STATES else f"{MAX_TRANSITIONS:,} transitions"
        raise GrammarError(f"the submachine of {rule!r} passes the limit of {limit}: use an earlier stage")


def determinize(rule: str, machine: Submachine) -> Submachine:
    silent = [[step.target for step in steps if not step.symbol and not step.tags] for steps in machine.leaving]
    final = set(machine.final)

    @cache
    def closure(states: frozenset[int]) -> Subset:
        return tuple(sorted(postorder(states, silent.__getitem__)))

    def moves(subset: Subset) -> Iterable[tuple[Letter, Subset]]:
        targets: dict[Letter, list[int]] = defaultdict(list)
        for state in subset:
            for step in machine.leaving[state]:
                if step.symbol or step.tags:
                    targets[step.symbol, step.tags].append(step.target)
        return ((letter, closure(frozenset(states))) for letter, states in targets.items())

    return explore(rule, closure(frozenset([0])), moves, lambda subset: not final.isdisjoint(subset))


def minimize(rule: str, machine: Submachine) -> Submachine:
    """The smallest deterministic submachine with the same paths. It has no state from which it cannot return."""
    machine = determinize(rule, machine)
    entering: list[list[Transition]] = [[] for _ in range(machine.size)]
    for step in machine.transitions:
        entering[step.target].append(step)
    final = set(machine.final)
    alive = set(postorder(final, lambda state: [step.source for step in entering[state]]))
    merged: dict[int, int] = {}
    for block in _refine([set(final), alive - final], entering):
        merged |= dict.fromkeys(block, min(block))

    def moves(state: int) -> Iterable[tuple[Letter, int]]:
        useful = (step for step in machine.leaving[state] if step.target in alive)
        return (((step.symbol, step.tags), merged[step.target]) for step in useful)

    return explore(rule, 0, moves, lambda state: state in final)


def _refine(blocks: list[set[int]], entering: list[list[Transition]]) -> list[set[int]]:
    """Hopcroft's algorithm: split `blocks` until no letter tells two states of one block apart."""
    blocks = [block for block in blocks if block]
    block_of = {state: index for index, block in enumerate(blocks) for state in block}
    splitters = list(range(len(blocks)))
    while splitters:
        sources: dict[Letter, list[int]] = defaultdict(list)
        for state in blocks[splitters.pop()]:
            for step in entering[state]:
                sources[step.symbol, step.tags].append(step.source)
        for states in sources.values():
            touched: dict[int, set[int]] = defaultdict(set)
            for state in states:
                touched[block_of[state]].add(state)
            for index, part in touched.items():
                if len(part) == len(blocks[index]):
                    continue
                blocks[index] -= part
                # The smaller half becomes the new splitter, which is what bounds the work by n log n.
                smaller, blocks[index] = sorted([part, blocks[index]], key=len)
                block_of.update(dict.fromkeys(smaller, len(blocks)))
                splitters.append(len(blocks))
                blocks.append(smaller)
    return blocks


def explore(
    rule: str, start: S, moves: Callable[[S], Iterable[tuple[Letter, S]]], is_final: Callable[[S], bool]
) -> Submachine:
    """The submachine of all that `moves` reaches from `start`, with its states numbered as they are found."""
    found, numbers = [start], {start: 0}
    transitions: list[Transition] = []
    for source, state in enumerate(found):
        for (symbol, tags), target in moves(state):
            if target not in numbers:
                numbers[target] = len(found)
                found.append(target)
            transitions.append(Transition(source, symbol, tags, numbers[target]))
        check_size(rule, states=len(found), transitions=len(transitions))
    return Submachine(len(found), tuple(numbers[state] for state in found if is_final(state)), tuple(transitions))
