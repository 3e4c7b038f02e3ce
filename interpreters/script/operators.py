"""The domains that operators take and give."""

from collections.abc import Callable

from interpreters.lamb.tree import Binary, Constant, Tree, Unary
from interpreters.script.domains import (
    ANY,
    Arrow,
    Domain,
    Fields,
    ListOf,
    N,
    Named,
    Q,
    T,
    Union,
    arrow_of,
    describe,
    fits,
    is_open,
    item_of,
    members,
    the,
    those,
    union,
    unnamed,
)
from interpreters.script.patterns import CONVERTED
from interpreters.script.scope import Expected

Check = Callable[[Tree, Expected], tuple[Tree, Domain]]


def _kind(name: str, *options: Domain) -> Domain:
    return Named(name, lambda: Union(list(options)))


LIST = _kind("a list", ListOf(ANY))
TUPLE = _kind("a tuple", unnamed([]))
FUNCTION = _kind("a function", Arrow(ANY, ANY))
CHANGEABLE = _kind("a list or a function", LIST, FUNCTION)
_INDEXED = _kind("a list or a tuple", LIST, TUPLE)
_SEQUENCE = _kind("a list, a tuple or Q", LIST, TUPLE, Q)
_ORDERED = Union([N, Q])

# What each takes, and what it gives.
_FIXED: dict[str, tuple[Domain, Domain]] = {
    **dict.fromkeys(["PLUS", "MINUS", "MULT", "DIV", "REM", "NEG"], (N, N)),
    **dict.fromkeys(["AND", "OR", "NOT"], (T, T)),
    **{operator: (Union([Q, ListOf(Q)]), result) for operator, result in CONVERTED.items()},
    "SIZE": (_SEQUENCE, N),
}


def check_unary(tree: Unary, check: Check) -> tuple[Tree, Domain]:
    operator = tree.operator
    if operator in _FIXED:
        takes, gives = _FIXED[operator]
        operand, _ = check(tree.operand, Expected(takes))
        return Unary(operator, operand), gives
    operand, domain = check(tree.operand, Expected(ListOf(ListOf(ANY)) if operator == "CONC" else LIST))
    item = item_of(domain)
    result = item if operator == "HEAD" else ListOf(item if operator == "TAIL" else item_of(item))
    return Unary(operator, operand), result


def check_binary(tree: Binary, expected: Expected, check: Check) -> tuple[Tree, Domain]:
    """`expected` only guides the operands. Whether the result fits it is for the caller to say."""
    operator = tree.operator
    wanted_item = item_of(expected.domain)
    item = expected.part(wanted_item)
    items = Expected(LIST) if wanted_item is ANY else expected.part(ListOf(wanted_item))
    left, first = check(tree.left, _left_operand(operator, item, items))

    def with_right(wanted: Domain | Expected, result: Callable[[Domain], Domain]) -> tuple[Tree, Domain]:
        right, second = check(tree.right, Expected(wanted) if isinstance(wanted, Domain) else wanted)
        return Binary(operator, left, right), result(second)

    def list_of(*domains: Domain) -> Domain:
        return ListOf(union(domains))

    kinds = [kind for kind in (N, Q, LIST, TUPLE) if fits(first, kind)]
    match operator:
        case _ if operator in _FIXED:
            takes, gives = _FIXED[operator]
            return with_right(takes, lambda _: gives)
        case "EQ" | "NE":
            spelled_truth = isinstance(tree.right, Constant) and tree.right.value in ("TT", "FF")
            return with_right(Q if spelled_truth and not fits(first, T) else ANY, lambda _: T)
        case "LS" | "LE" | "GR" | "GE":
            return with_right(kinds[0] if len(kinds) == 1 else _ORDERED, lambda _: T)
        case "EL":
            return with_right(N, lambda _: _element(first, tree.right))
        case "PRE":
            return with_right(items, lambda second: list_of(first, item_of(second)))
        case "AUG":
            return with_right(item, lambda second: list_of(item_of(first), second))
        case "CAT" if kinds == [Q]:
            return with_right(Q, lambda _: Q)
        case "CAT" if kinds == [LIST]:
            return with_right(items, lambda second: list_of(item_of(first), item_of(second)))
        case "CAT" if kinds != [TUPLE]:
            return with_right(_SEQUENCE, lambda second: Q if fits(second, Q) and not fits(second, _INDEXED) else ANY)
        case "CAT" | "EXT":
            return with_right(TUPLE, lambda second: _joined(first, second))
        case "NODE":
            return with_right(TUPLE, lambda _: ANY)
    inner = arrow_of(first)
    if operator == "STAR":
        return with_right(FUNCTION, lambda _: Arrow(inner.parameter, ANY))
    outer = FUNCTION if is_open(inner.result) else Arrow(inner.result, ANY)
    return with_right(outer, lambda second: Arrow(inner.parameter, arrow_of(second).result))


def _left_operand(operator: str, item: Expected, items: Expected) -> Expected:
    if operator in ("PRE", "AUG"):
        return item if operator == "PRE" else items
    if operator == "CAT" and item.domain is not ANY:
        return item.part(_kind(describe(items.domain), items.domain, TUPLE, Q))
    takes = {"EQ": ANY, "NE": ANY, "EL": _INDEXED, "CAT": _SEQUENCE, "EXT": TUPLE, "NODE": Q}
    takes |= {"CIRC": FUNCTION, "STAR": FUNCTION}
    return Expected(_FIXED[operator][0] if operator in _FIXED else takes.get(operator, _ORDERED))


def _element(whole: Domain, index: Tree) -> Domain:
    if not those(Fields, whole):
        return item_of(whole)
    match members(whole), index:
        case [Fields(items)], Constant(int(number)) if 1 <= number <= len(items):
            return items[number - 1]
    return ANY


def _joined(first: Domain, second: Domain) -> Domain:
    front, back = the(Fields, first), the(Fields, second)
    return Fields(front.items + back.items, front.names + back.names) if front and back else ANY
