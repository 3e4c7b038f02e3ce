"""How constants and names are written."""

import re
from typing import NamedTuple

from interpreters.integers import write_integer


def write_quotation(text: str) -> str:
    doubled = re.sub(r'(\\+)(["n\n]|\Z)?', lambda found: found[0] if found[2] is None else found[1] + found[0], text)
    return '"' + doubled.replace('"', '\\"').replace("\n", "\\n") + '"'


def write_constant(value: int | str | bool | None) -> str:
    if value is None:
        return "?"
    if isinstance(value, bool):
        return "TT" if value else "FF"
    return write_quotation(value) if isinstance(value, str) else write_integer(value)


def has_list_mark(name: str) -> bool:
    return name.endswith(("*", "+"))


def without_list_marks(name: str) -> str:
    return name.rstrip("*+")


class NameParts(NamedTuple):
    stem: str
    marks: str


def split_name(name: str) -> NameParts:
    """A name without its final digits, primes and list marks; and those marks.

    >>> split_name("exp1'*")
    NameParts(stem='exp', marks='*')
    """
    unmarked = without_list_marks(name)
    return NameParts(unmarked.rstrip("'").rstrip("0123456789").rstrip("-"), name[len(unmarked) :])


def capitalised(name: str) -> str:
    return name[:1].upper() + name[1:]


def spelled_domain(name: str) -> str:
    """The domain that a name's spelling points to.

    >>> spelled_domain("ldomT1"), spelled_domain("n'*")
    ('LdomT', 'N*')
    """
    stem, marks = split_name(name)
    return capitalised(stem) + marks
