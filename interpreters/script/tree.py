"""What SCRIPT adds to LAMB's tree.

A domain is written with LAMB's trees: a `Name`, a `Constant`, a `Tuple`, a `Phrase`, a `Unary` for `*` and `+`, and a
`Binary` for `EXT`, `|` and `->`.
"""

from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from combi import Parser
from interpreters.lamb.tree import Binding, Name, Tree

T = TypeVar("T")


@dataclass(frozen=True)
class Select(Tree):
    subject: Tree
    member: Name


@dataclass(frozen=True)
class Update(Tree):
    subject: Tree
    changes: tuple[Binding, ...]


@dataclass(frozen=True)
class Range(Tree):
    first: Tree
    last: Tree


class Generator(NamedTuple):
    pattern: Tree
    source: Tree
    tests: list[Tree]


@dataclass(frozen=True)
class Comprehension(Tree):
    item: Tree
    generators: list[Generator]


@dataclass(frozen=True)
class Phrase(Tree):
    """A node in square brackets, as an expression, a pattern or a domain. A string is a terminal."""

    parts: list[str | Tree]


@dataclass(frozen=True)
class Typed(Tree):
    """`pattern: domain`, or a field `name: domain`."""

    pattern: Tree
    domain: Tree


@dataclass(frozen=True)
class Definition(Tree):
    """`owner.pattern parameters : domain = body`. With an owner or parameters, `pattern` is a name."""

    owner: Name | None
    pattern: Tree
    parameters: list[Tree]
    domain: Tree | None
    body: Tree


@dataclass(frozen=True)
class Local(Tree):
    definitions: list[Definition]
    body: Tree


@dataclass(frozen=True)
class Export(Tree):
    name: Name


@dataclass(frozen=True)
class Import(Tree):
    module: Name
    names: list[Name] | None


@dataclass(frozen=True)
class DomainDefinition(Tree):
    name: Name
    domain: Tree


@dataclass(frozen=True)
class Declaration(Tree):
    names: list[Name]
    domain: Tree


@dataclass(frozen=True)
class Terminal(Tree):
    """`"text"` or the range `"text" .. "last"`, and any `*` or `+` after it.

    If it is `negated`, it stands for one character at which the text or the range does not match.
    """

    negated: bool
    text: str
    last: str | None
    marks: str


@dataclass(frozen=True)
class Alternative(Tree):
    items: list[Terminal | Name]
    action: Tree | None


@dataclass(frozen=True)
class Rule(Tree):
    name: Name
    alternatives: list[Alternative]
    lexical: bool


@dataclass(frozen=True)
class Skip(Tree):
    """The LEXIS rules whose matches are skipped like white space."""

    rules: list[Name]


@dataclass(frozen=True)
class File(Tree):
    """An entry of the section INFILES, OUTFILES or COMPONENTS."""

    section: str
    domain: Tree | None
    path: str


@dataclass(frozen=True)
class Malformed(Tree):
    """An entry with a syntax error, which `parser` explains. `names` are those that it seems to define."""

    names: list[Name]
    parser: Parser[object]
    section: str


@dataclass(frozen=True)
class Module(Tree):
    kind: str
    name: Name
    entries: list[Tree]
    closing_name: Name

    def each(self, kind: type[T]) -> list[T]:
        return [entry for entry in self.entries if isinstance(entry, kind)]

    def files(self, section: str) -> list[File]:
        return [file for file in self.each(File) if file.section == section]
