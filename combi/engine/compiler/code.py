"""Python source under construction, in which what to do on a failure can be filled in later."""

from __future__ import annotations

import keyword
import re
from typing import Any, NamedTuple


class Require(NamedTuple):
    """Go on if `condition` holds, and otherwise fail. Testing it leaves the position and the registers alone."""

    condition: str


class Block(NamedTuple):
    header: str
    body: Code


Code = list[str | Require | Block]
FAIL = Require("False")
NOTE_REACH = "if i > run.reach: run.reach = i"  # before going back; it tells the machine where to look for the error

_RESERVED = "Exception before bytes context getattr iter len level list max progress recalled run start values"
_COMPARISON = re.compile(r"c(\.value|\.type)? == '(\\.|[^'\\])+'")
_NEGATED_CALL = re.compile(r"not [\w.]+(\(i\))?")
_SINGLE = re.compile(r"\w+|\(\w := \w+\([^()]*\)\)")


class Display(str):
    """The source of a tuple, whose items can be passed to a function without building it."""

    items: list[str]

    def __new__(cls, items: list[str]) -> Display:
        display = super().__new__(cls, f"({', '.join(items)}{',' * (len(items) == 1)})")
        display.items = items
        return display


def spread(expression: str) -> list[str]:
    return expression.items if isinstance(expression, Display) else [f"*{expression}"]


def can_fail(code: Code) -> bool:
    return any(type(line) is Require or (type(line) is Block and can_fail(line.body)) for line in code)


def failures(code: Code) -> int:
    return sum(failures(line.body) if type(line) is Block else type(line) is Require for line in code)


def split_head(code: Code) -> tuple[str, Code]:
    """The condition that `code` starts by requiring, if any, and the rest of it."""
    conditions = []
    for line in code:
        if not isinstance(line, Require):
            break
        conditions.append(line.condition)
    return " and ".join(conditions), code[len(conditions) :]


def on_failure(code: Code, response: Code) -> Code:
    """`code`, running `response` wherever it fails."""
    filled: Code = []
    for line in code:
        if type(line) is Require:
            filled += response if line is FAIL else [Block(f"if {negated(line.condition)}", response)]
        else:
            filled.append(Block(line.header, on_failure(line.body, response)) if type(line) is Block else line)
    return filled


def negated(condition: str) -> str:
    if _COMPARISON.fullmatch(condition):
        return condition.replace("==", "!=", 1)
    if _NEGATED_CALL.fullmatch(condition):
        return condition.removeprefix("not ")
    return f"not {condition}" if _SINGLE.fullmatch(condition) else f"not ({condition})"


def chain(branches: list[tuple[str, Code]], otherwise: Code) -> Code:
    """An `if` statement. A branch with no condition ends it."""
    code: Code = []
    for condition, body in branches:
        if not condition:
            otherwise = body
            break
        code.append(Block(f"{'elif' if code else 'if'} {condition}", body))
    return [*code, Block("else", otherwise)] if code and otherwise else code or otherwise


def render(code: Code, indent: str = "") -> str:
    lines = [
        f"{indent}{line.header}:\n{render(line.body, indent + '    ')}" if type(line) is Block else f"{indent}{line}"
        for line in code or ["pass"]
    ]
    return "\n".join(lines)


class Namespace:
    """The global names of a generated module. Nothing of the user's enters its source but through here."""

    def __init__(self, runtime: dict[str, Any]) -> None:
        self.values = dict(runtime)
        self.notes: list[str] = []
        self._names: dict[int, str] = {}
        self._taken = {*runtime, *_RESERVED.split()}
        self._counts: dict[str, int] = {}

    def fresh(self, hint: str) -> str:
        stem = re.sub("[^A-Za-z0-9]+", "_", hint).strip("_")[:40]
        # The code's own variables are one letter, or one letter and a number.
        name = stem = stem if re.match("[A-Za-z][A-Za-z_]", stem) else f"rule_{stem}"
        while name in self._taken or keyword.iskeyword(name):
            self._counts[stem] = self._counts.get(stem, 1) + 1
            name = f"{stem}_{self._counts[stem]}"
        self._taken.add(name)
        return name

    def constant(self, value: Any, hint: str = "constant", note: str = "") -> str:
        if value is None or type(value) is bool or (type(value) is int and 0 <= value < 1 << 16):
            return repr(value)
        if type(value) in (str, bytes):
            return ascii(value)
        if id(value) not in self._names:
            own_name = getattr(value, "__name__", None) if callable(value) else None
            name = self._names[id(value)] = self.fresh(own_name if isinstance(own_name, str) else hint)
            self.values[name] = value
            if note:
                self.notes.append(f"# {name}: {note}")
        return self._names[id(value)]
