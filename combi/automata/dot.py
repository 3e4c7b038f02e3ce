"""The little of Graphviz's DOT language that drawing an automaton takes."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping

from combi.wirth.writer import visible

_LONGEST_LABEL = 400  # dot refuses a quoted string of over 16,384 bytes, and cannot place a very wide label
_LISTED = 12


def quote(*lines: str) -> str:
    """A label that shows `lines` as they are. Graphviz gives a meaning to both `\\` and `&`."""
    shown = [line if len(line) <= _LONGEST_LABEL else line[:_LONGEST_LABEL] + "…" for line in lines]
    escaped = [line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in map(visible, shown)]
    return " + ".join(f'"{line}\\n"' for line in escaped) if len(lines) > 1 else f'"{escaped[0]}"'


def digraph(statements: Iterable[str]) -> str:
    return "\n  ".join(["digraph {", "rankdir=LR", "nodesep=0.6", "node [shape=circle]", *statements]) + "\n}\n"


def machine(
    prefix: str,
    states: Mapping[Hashable, str],
    initial: Hashable,
    final: Collection[Hashable],
    edges: Iterable[tuple[Hashable, Hashable, str, bool]],
) -> Iterator[str]:
    """The statements for one machine. An edge is a source, a target, a label and whether it is dashed."""
    names = {state: f"{prefix}_{number}" for number, state in enumerate(states)}
    yield f"{prefix} [shape=point]"
    for state, label in states.items():
        yield f"{names[state]} [label={quote(label)}{', shape=doublecircle' if state in final else ''}]"
    yield f"{prefix} -> {names[initial]}"
    parallel: dict[tuple[str, str, bool], list[str]] = defaultdict(list)
    for source, target, label, dashed in edges:
        parallel[names[source], names[target], dashed].append(label)
    for (source, target, dashed), labels in parallel.items():
        if len(labels) > _LISTED:
            labels[_LISTED - 1 :] = [f"and {len(labels) - _LISTED + 1} more"]
        yield f"{source} -> {target} [label={quote(*labels)}{', style=dashed' if dashed else ''}]"
