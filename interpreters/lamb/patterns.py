"""What can be told from a pattern alone, and the rewriting that leaves only plain names in a recursive group."""

from typing import Literal, NamedTuple

from interpreters.lamb.spelling import has_list_mark
from interpreters.lamb.tree import (
    UNDEFINED,
    Binary,
    Binding,
    Case,
    Conditional,
    Constant,
    Define,
    FixedPoint,
    Is,
    List,
    Name,
    Tree,
    Tuple,
    Unary,
)


def variables(pattern: Tree) -> list[Name]:
    """The names that a pattern binds, from left to right."""
    found, waiting = [], [pattern]
    while waiting:
        match waiting.pop():
            case Name() as name:
                found.append(name)
            case List(items) | Tuple(items):
                waiting += reversed(items)
            case Unary(_, operand):
                waiting.append(operand)
            case Binary(_, left, right):
                waiting += right, left
    return found


def matches_anything(pattern: Tree) -> bool:
    match pattern:
        case Name(text):
            return not has_list_mark(text)
        case Constant(None):
            return True
    return False


def unseen_rest(pattern: Tree) -> Name | None:
    """The `rest*` of `p PRE rest*`. What follows an item is a list, so it matches without being evaluated."""
    match pattern:
        case Binary("PRE", _, Name(text) as rest) if text.endswith("*"):
            return rest
    return None


def is_strict(tree: Tree) -> bool:
    """Whether an argument, or the value in a binding, is evaluated at once."""
    return isinstance(tree, Unary) and tree.operator == "VAL"


def width(pattern: Tree) -> int | None:
    """How many fields a tuple must have to match, if the pattern says."""
    match pattern:
        case Tuple(items):
            return len(items)
        case Binary("EXT" | "CAT", left, right):
            first, second = width(left), width(right)
            return None if first is None or second is None else first + second
    return None


def cut(left: Tree, right: Tree) -> tuple[int, bool]:
    """Where `left EXT right` divides a tuple: a number of fields, and whether they are counted from the end."""
    fields = width(left)
    return (width(right) or 0, True) if fields is None else (fields, False)


class Division(NamedTuple):
    """The kind of value that `p CAT p` matches, and after how many items it divides, or before how many `from_end`."""

    kind: Literal["list", "tuple", "quotation"]
    size: int
    from_end: bool = False


NO_FIXED_SIDE = 'one side of CAT in a pattern must have a fixed length, as <a, b>, (a, b) and "ab" have'


def division(left: Tree, right: Tree) -> Division | None:
    """None if neither side has a fixed length."""
    return _fixed_length(left) or ((back := _fixed_length(right)) and back._replace(from_end=True))


def _fixed_length(pattern: Tree) -> Division | None:
    match pattern:
        case Constant(str(text)):
            return Division("quotation", len(text))
        case List(items) | Tuple(items):
            return Division("list" if isinstance(pattern, List) else "tuple", len(items))
        case Unary("VAL", inner):
            return _fixed_length(inner)
        case Unary("QUOTE", inner) if characters := _fixed_length(inner):
            return Division("quotation", characters.size)
        case Binary("PRE", _, others) | Binary("AUG", others, _) if rest := _fixed_length(others):
            return Division("list", rest.size + 1)
        case Binary("CAT" | "EXT", left, right) if (back := _fixed_length(right)) and (front := _fixed_length(left)):
            return Division(front.kind, front.size + back.size)
    return None


def selectors(pattern: Tree, whole: Name) -> list[Binding]:
    """A binding for each name in `pattern`, which takes its part of `whole` when it is needed."""
    return [Binding(name, Case(whole, (Binding(pattern, name),))) for name in variables(pattern)]


def plain_group(group: Define | FixedPoint) -> tuple[list[Binding], Tree]:
    """The group's bindings with a name for each pattern, and a body that first makes sure that the patterns match.

    The names that this adds end in `'x`, as no name in a program can.
    """
    if isinstance(group, FixedPoint):
        whole = Name("whole'x")
        if isinstance(group.pattern, Name):
            return [Binding(group.pattern, group.body)], group.pattern
        return [Binding(whole, group.body), *selectors(group.pattern, whole)], whole
    bindings, tests = [], []
    for index, (pattern, value) in enumerate(group.bindings):
        plain = isinstance(pattern, Name) and matches_anything(pattern)
        whole = pattern if isinstance(pattern, Name) and plain else Name(f"whole{index}'x")
        bindings += [Binding(whole, value)] + ([] if plain else selectors(pattern, whole))
        if is_strict(value):
            tests.append(Is(whole, Unary("VAL", UNDEFINED)))
        if not plain:
            tests.append(Is(whole, pattern))
    body = group.body
    for test in reversed(tests):
        body = Conditional(test, body, UNDEFINED)
    return bindings, body
