"""Values as Python callers see them: fully evaluated, and made of Python's own types."""

from dataclasses import dataclass
from typing import Any

from interpreters.lamb.spelling import write_constant


@dataclass(frozen=True)
class Node:
    """A node of a syntax tree.

    >>> show(Node("Exp+Exp", (1, 2)))
    '"Exp+Exp" NODE (1, 2)'
    """

    label: str
    children: tuple[Any, ...]


class _Punctuation(str):
    pass


def show(value: Any) -> str:
    """Write a value as `combi lamb` prints it.

    >>> show([1, ("a", True), None, len])
    '<1, ("a", TT), ?, <function>>'
    """
    written: list[str] = []
    waiting, comma = [value], _Punctuation(", ")
    while waiting:
        match value := waiting.pop():
            case _Punctuation():
                written.append(value)
            case None | int() | str():
                written.append(write_constant(value))
            case Node(label, children):
                waiting += children, _Punctuation(" NODE "), label
            case list() | tuple():
                opening, closing = "<>" if isinstance(value, list) else "()"
                written.append(opening)
                waiting.append(_Punctuation(closing))
                waiting += [part for item in reversed(value) for part in (comma, item)][1:]
            case _ if callable(value):
                written.append("<function>")
            case _:
                raise TypeError(f"LAMB has no value like {value!r:.60}")
    return "".join(written)
