"""Actions in every form that Python allows. Each is run on its own name."""

import collections
import contextlib
import datetime
import enum
import functools
import itertools
import math
import operator
import os.path
import re
import struct
import threading
import typing
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from math import sqrt as root
from pathlib import PurePosixPath

from combi import Parser, Source, keyword, or_

T = typing.TypeVar("T")
Pair = collections.namedtuple("Pair", "left right", defaults=[0])
Size = enum.Enum("Size", "SMALL LARGE")
MISSING = object()
LOCK = threading.Lock()
SERIAL_NUMBERS = itertools.count(1)
REGISTRY = []
TABLE = {}
for letter in "ab":
    TABLE[letter] = lambda text, letter=letter: text + letter
calls = 0


def never_used():
    pass


def registered(cls):
    REGISTRY.append(cls)
    return cls


def shouting(function):
    @functools.wraps(function)
    def wrapper(text):
        return function(text).upper()

    return wrapper


class Style(enum.Flag):
    BOLD = enum.auto()
    ITALIC = enum.auto()


@registered
@dataclass(frozen=True, slots=True)
class Point(typing.Generic[T]):
    x: T
    tags: list[str] = field(default_factory=list)
    unit: "typing.ClassVar[str]" = "mm"

    @classmethod
    def of(cls, text):
        return cls(text)


@registered
class Shape:
    names: typing.ClassVar = {}
    math = math

    class Corner(typing.NamedTuple):
        text: str

    def __init__(self, text):
        self.__text, self.itself = text, self

    def describe(self, other=""):
        return self.__text + other, self.names, self.colour, self.math.pi, self.itself is self

    @functools.singledispatchmethod
    def kind(self, value):
        return "other"

    @kind.register
    def _(self, value: str):
        return "text"


Shape.names["square"] = 4
Shape.colour = "red"


class Square(Shape):
    def describe(self, other=""):
        return "square", super().describe(other)


class ParseError(Exception):
    """Its name is one that the exported module needs."""


def parse(text: (str), *, parser: Parser[int] | None = None) -> (Parser[str]):  # fmt: skip
    # A comment stays.
    local: Parser[int] = ParseError(text)
    return local


def len(text):
    return f"not the built-in: {text}"


def counted(text):
    global calls
    calls += 1
    return calls


@shouting
def loud(text):
    return text


@functools.cache
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


@contextlib.contextmanager
def brackets(pieces):
    pieces.append("(")
    yield
    pieces.append(")")


def bracketed(text):
    with LOCK, brackets(pieces := []):
        pieces.append(text)
    return pieces


@functools.singledispatch
def kind_of(value):
    return "other"


@kind_of.register
def _(value: str):
    return "text"


def counter():
    total = 10

    def add(text):
        nonlocal total
        total += 1
        return read()

    def read():
        return total

    return add


def parity():
    def even(n):
        return n == 0 or odd(n - 1)

    def odd(n):
        return n != 0 and even(n - 1)

    return lambda text: even(4)


def margins(word):
    def action(text):
        return f"""é {word}
    word {text!r:>{word.count("o")}} {word}
  """ + """
        kept"""  # fmt: skip

    return action


def local_classes(suffix):
    @dataclass
    class Base:
        text: str

    @dataclass
    class Derived(Base):
        def __post_init__(self):
            self.text += suffix

    return Derived


def scopes(text):
    match [text, 1]:
        case [TABLE, *REGISTRY]:
            return TABLE, REGISTRY, [(calls, (last := root)(1)) for calls in "a"], last(4)


def constant(value):
    return lambda _: value


CYCLE = [1]
CYCLE.append({"again": CYCLE})
TWINS = (lambda _: "é1", lambda _: "é2", lambda _: lambda _: 3, lambda _: None)

ACTIONS = {
    "twins": lambda text: [TWINS[0](0), TWINS[1](0), TWINS[2](0)(0), TWINS[3](0)],
    "made_in_a_loop": lambda text: [action(text) for action in TABLE.values()],
    "reserved_names": lambda text: (parse(text), len(text), parse.__name__),
    "rebound_global": counted,
    "shared_variable": counter(),
    "mutual_closures": parity(),
    "strings": margins("wood"),
    "scopes": scopes,
    "decorated": lambda text: (loud(text), loud.__name__, fibonacci(80), bracketed(text), kind_of(text), kind_of(1)),
    "classes": lambda text: (Square(text).describe(), Shape.Corner(text), Shape("").kind(""), Point(1).unit),
    "registry": lambda _: [cls.__name__ for cls in REGISTRY],
    "local_classes": local_classes("!"),
    "class_method": Point.of,
    "bound_method": Square("a").describe,
    "plain_method": functools.partial(Square.describe, Square("b")),
    "nested_class": Shape.Corner,
    "getters": operator.methodcaller("replace", "e", "E"),
    "built_in_method": "-".join,
    "number_method": functools.partial(lambda add, _: add(1), (-2).__add__),
    "unpacking": functools.partial(lambda unpack, text: unpack(text[:2].encode()), struct.Struct("<H").unpack),
    "modules": lambda text: (os.path.basename("a/b"), root(9), Source(text).locate(2)),
    "made_again": lambda _: (next(SERIAL_NUMBERS), Size.LARGE, TABLE.get("c", MISSING) is MISSING),
    "cycle": lambda _: CYCLE,
    "numbers": constant([-0.0, math.inf, math.nan, 1 + 2j, 7**300, Decimal("1.10"), Fraction(1, 3), range(3), ...]),
    "times": constant([datetime.datetime(2020, 1, 2, tzinfo=datetime.UTC), datetime.timedelta(1), datetime.time(3)]),
    "containers": constant([(1,), {2}, set(), frozenset(), bytearray(b"a"), collections.deque([1], 2)]),
    "mappings": constant(
        [collections.defaultdict(list, a=[1]), collections.Counter("aa"), collections.OrderedDict(a=1)]
    ),
    "instances": constant([Point(1, ["a"]), Pair(1), Style.BOLD, Style.BOLD | Style.ITALIC, PurePosixPath("a/b")]),
    "types": constant([int | None, list[int], type(None), typing.Any, re.compile(rb"\d'", re.I | re.S)]),
}
parser = or_(*(keyword(name).apply(action) for name, action in ACTIONS.items()))
