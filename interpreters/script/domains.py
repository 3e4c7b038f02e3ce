"""Domains, and when one fits another.

Checking is generous: it objects only where no value of the one domain could be in the other. SCRIPT has no way to say
which side of a union a value is on, and a wrong guess costs no more than a `?` when the program runs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar


class Domain:
    """Domains may contain themselves, so they compare by identity."""


D = TypeVar("D", bound=Domain)


@dataclass(eq=False)
class Basic(Domain):
    name: str


N, Q, T = Basic("N"), Basic("Q"), Basic("T")
BASIC: dict[str, Domain] = {"N": N, "Q": Q, "T": T}
NOTHING = Basic("?")
ANY = Basic("any")  # nothing is known


@dataclass(eq=False)
class Quoted(Domain):
    """The domain of one quotation."""

    text: str


@dataclass(eq=False)
class ListOf(Domain):
    item: Domain
    mark: str = "*"


@dataclass(eq=False)
class Fields(Domain):
    """Tuples. If the domain has a name, its values are marked with `tag`, which no other domain has."""

    items: list[Domain]
    names: list[str | None]
    name: str | None = None
    tag: str | None = None
    base: Fields | None = None

    def lineage(self) -> list[Fields]:
        """This domain and those that it extends, nearest first."""
        found = [self]
        while base := found[-1].base:
            found.append(base)
        return found


@dataclass(eq=False)
class Arrow(Domain):
    parameter: Domain
    result: Domain


@dataclass(eq=False)
class NodeOf(Domain):
    label: str
    parts: list[str | Domain]

    @property
    def children(self) -> list[Domain]:
        return [part for part in self.parts if isinstance(part, Domain)]


@dataclass(eq=False)
class Union(Domain):
    options: list[Domain]


class Named(Domain):
    """A name for a domain that is worked out on first use. While that is going on, it stands for `meanwhile`."""

    def __init__(self, name: str, resolve: Callable[[], Domain], meanwhile: Domain = Union([])) -> None:  # noqa: B008
        self.name = name
        self._resolve: Callable[[], Domain] | None = resolve
        self._body = meanwhile

    def body(self) -> Domain:
        if resolve := self._resolve:
            self._resolve = None
            self._body = resolve()
        return self._body


def unnamed(items: list[Domain]) -> Fields:
    return Fields(items, [None] * len(items))


def union(domains: Iterable[Domain]) -> Domain:
    options = [option for domain in domains for option in (domain.options if isinstance(domain, Union) else [domain])]
    options = [option for option in dict.fromkeys(options) if option is not NOTHING]
    return ANY if ANY in options else Union(options) if len(options) > 1 else options[0] if options else NOTHING


def flatten(domain: Domain) -> list[Domain]:
    """The alternatives of a domain, with no name or union left at their top. Empty if it is defined only by itself."""
    found, seen, waiting = [], set(), [domain]
    while waiting:
        if (current := waiting.pop()) not in seen:
            seen.add(current)
            if isinstance(current, Named):
                waiting.append(current.body())
            elif isinstance(current, Union):
                waiting += reversed(current.options)
            else:
                found.append(current)
    return found


def members(domain: Domain) -> list[Domain]:
    """As `flatten`, but never empty, and without `?` unless that is all."""
    found = flatten(domain)
    return [member for member in found if member is not NOTHING] or found or [ANY]


def is_open(domain: Domain) -> bool:
    """Whether the domain tells nothing about the form of a value."""
    return any(member is ANY or member is NOTHING for member in members(domain))


def those(kind: type[D], domain: Domain) -> list[D]:
    return [member for member in members(domain) if isinstance(member, kind)]


def the(kind: type[D], domain: Domain) -> D | None:
    """The domain's alternative of this kind, if there is just one."""
    found = those(kind, domain)
    return found[0] if len(found) == 1 and not is_open(domain) else None


def item_of(domain: Domain) -> Domain:
    lists = those(ListOf, domain)
    return union([each.item for each in lists]) if lists and not is_open(domain) else ANY


def arrow_of(domain: Domain) -> Arrow:
    return the(Arrow, domain) or Arrow(ANY, ANY)


def fits(actual: Domain, expected: Domain) -> bool:
    """Whether a value in `actual` may be in `expected`."""
    return _Comparison(surely=False).fits(actual, expected)


def within(actual: Domain, expected: Domain) -> bool:
    """Whether every value in `actual` is in `expected`; for tuples with names, by way of EXT."""
    return _Comparison(surely=True).fits(actual, expected)


class _Comparison:
    def __init__(self, surely: bool) -> None:
        self.surely = surely
        self.answers: dict[tuple[Domain, Domain], bool] = {}

    def fits(self, actual: Domain, expected: Domain) -> bool:
        if actual is expected or expected is ANY:
            return True
        if (actual, expected) not in self.answers:
            self.answers[actual, expected] = True  # for domains that contain themselves
            goals = members(expected)
            verdicts = [[self.member_fits(member, goal) for goal in goals] for member in members(actual)]
            self.answers[actual, expected] = (all if self.surely else any)(map(any, verdicts))
        return self.answers[actual, expected]

    def member_fits(self, actual: Domain, expected: Domain) -> bool:
        if actual is expected or expected is ANY or actual is NOTHING:
            return True
        match actual, expected:
            case Quoted(), Quoted():
                return actual.text == expected.text
            case Quoted(), _:
                return expected is Q
            case ListOf(), ListOf():
                return self.fits(actual.item, expected.item)
            case Arrow(), Arrow():
                return self.fits(expected.parameter, actual.parameter) and self.fits(actual.result, expected.result)
            case NodeOf(), NodeOf():
                return actual.label == expected.label
            case Fields(), Fields():
                if self.surely and actual.name and expected.name:
                    return expected in actual.lineage()
                verdicts = [self.fits(mine, its) for mine, its in zip(actual.items, expected.items, strict=False)]
                return len(actual.items) >= len(expected.items) and all(verdicts)
        return not self.surely and (actual is ANY or (actual is Q and isinstance(expected, Quoted)))


def name_of(domain: Domain) -> str | None:
    """What the domain adds to the label of a node."""
    match domain:
        case Basic() if domain is ANY or domain is NOTHING:
            return None
        case Basic() | Named() | Fields():
            return domain.name
        case Quoted():
            return "Q"
        case ListOf(item, mark):
            return (name := name_of(item)) and name + mark
        case Union(options):
            names = {name_of(option) for option in options}
            return names.pop() if len(names) == 1 else None
    return None


def describe(domain: Domain, quotations: bool = True, depth: int = 6) -> str:
    """The domain as it would be written. Without `quotations`, the domain of a quotation is given as Q."""

    def inner(part: Domain, *loose: type[Domain]) -> str:
        text = describe(part, quotations, depth - 1) if depth else "..."
        return f"({text})" if isinstance(part, loose) and " " in text else text

    match domain:
        case Basic() | Named() | Fields() if domain.name:
            return domain.name
        case Quoted(text) if quotations:
            return f'"{text}"'
        case ListOf(item, mark):
            return inner(item, Arrow, Union) + mark
        case Fields(items):
            return f"({', '.join([inner(item) for item in items])})"
        case Arrow(parameter, result):
            return f"{inner(parameter, Arrow)} -> {inner(result)}"
        case NodeOf(_, parts):
            return f"[{' '.join(map(_part, parts))}]"
        case Union(options):
            return " | ".join(dict.fromkeys([inner(option, Arrow) for option in options]))
    return "Q"


def _part(part: str | Domain) -> str:
    return f'"{part}"' if isinstance(part, str) else name_of(part) or "any"


def misfit(actual: Domain, expected: Domain) -> str:
    goals = members(expected)
    quotations = any(isinstance(goal, Quoted) for goal in goals + members(item_of(expected)))
    return f"expected {describe(expected)}, but this is in {describe(actual, quotations)}"
