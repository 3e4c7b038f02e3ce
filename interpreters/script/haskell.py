"""Writes the LAMB translation of a program as Haskell 98, on top of the definitions in `runtime.hs`.

Every value has the one Haskell type `Value`, since `?` is in every domain and a tuple may be longer than its domain
says. All blocks have braces, so no line break can change the meaning.
"""

import re
from collections.abc import Iterable
from importlib.resources import files
from itertools import count

from interpreters.integers import write_integer
from interpreters.lamb.layout import bracketed, hanging, indented, lined_up
from interpreters.lamb.limits import deep_stack
from interpreters.lamb.operators import DOMAIN_OF, MARK
from interpreters.lamb.patterns import cut, division, is_strict, matches_anything, plain_group, unseen_rest
from interpreters.lamb.tree import (
    UNDEFINED,
    AnyFunction,
    Apply,
    Binary,
    Binding,
    Case,
    Conditional,
    Constant,
    Define,
    FixedPoint,
    Is,
    Lambda,
    List,
    Name,
    Special,
    Tree,
    Tuple,
    Unary,
)
from interpreters.script.projects import Output

_HEADER, _RUNTIME = (files(__package__) / "runtime.hs").read_text("utf-8").split("-- PROGRAM\n")
# Haskell's keywords and what the Preludes of Hugs and GHC define; then what the runtime imports and defines.
_RESERVED = {
    *(files(__package__) / "reserved.txt").read_text("utf-8").split(),
    *re.findall(r"\w+", " ".join(re.findall(r"(?m)^import .*|^\w[\w, ]* ::", _HEADER + _RUNTIME))),
}
_SPECIALS = {MARK: "markV", DOMAIN_OF: "domainV"}
# Hugs refuses a token of more than 4,000 characters, and an escape takes up to ten.
_LONGEST_LITERAL = 300

_ATOM, _APPLICATION, _CALL, _INFIX, _OPEN = range(5)


def write(bindings: Iterable[Binding], outputs: list[Output]) -> str:
    writer = _Writer()
    with deep_stack():
        definitions = [writer.binding(binding).replace("\n", "\n ") for binding in bindings]
        actions = [writer.action(output) for output in outputs]
    main = "main :: IO ()\nmain = do {\n  " + indented(";\n".join(["prepareOutput", *actions])) + " }"
    return _HEADER + "\n\n".join([*definitions, main]) + "\n\n" + _RUNTIME


def _identifier(name: str) -> str:
    """No two names give the same: SCRIPT has no underscores, and no letters after a prime."""
    plain = name.replace("-", "_").replace("*", "'s").replace("+", "'p")
    plain = re.sub(r"[^\0-\x7f]", lambda found: f"'u{ord(found[0])}'", plain)
    while plain in _RESERVED:
        plain += "_"
    return plain if plain[0].islower() else f"_{plain}"


def _string(text: str) -> str:
    if len(text) > _LONGEST_LITERAL:
        pieces = [_string(text[at : at + _LONGEST_LITERAL]) for at in range(0, len(text), _LONGEST_LITERAL)]
        return f"(concat {bracketed('[', pieces, ']')})"
    return '"' + re.sub(r'[^ -~]|["\\]', _escape, text) + '"'


def _escape(found: re.Match[str]) -> str:
    return "\\" + {"\n": "n", '"': '"', "\\": "\\"}.get(found[0], f"{ord(found[0])}\\&")


def _constant(value: int | str | bool | None) -> tuple[str, int]:
    if value is None:
        return "Undefined", _ATOM
    if isinstance(value, bool | str):
        return f"T {value}" if isinstance(value, bool) else f"Q {_string(value)}", _APPLICATION
    digits = write_integer(value)
    if len(digits) > _LONGEST_LITERAL:
        return f"N (read {_string(digits)})", _APPLICATION
    return f"N ({digits})" if value < 0 else f"N {digits}", _APPLICATION


def _bare(pattern: str) -> str:
    return pattern[1:-1] if pattern.startswith("(") else pattern


class _Writer:
    def __init__(self) -> None:
        self.numbers = count(1)

    def temporary(self) -> str:
        return f"part'v{next(self.numbers)}"

    def action(self, output: Output) -> str:
        value = self.text(output.value, _ATOM)
        if output.path:
            return hanging("saveAs", _string(output.path), value)
        return hanging("display", value) if output.name is None else f"displayAs {_string(output.name)} {value}"

    def binding(self, binding: Binding) -> str:
        assert isinstance(binding.pattern, Name)
        name, value = _identifier(binding.pattern.text), self.text(binding.value)
        return f"{name} = {value}" if isinstance(binding.value, Lambda) else hanging(f"{name} =", value)

    def text(self, tree: Tree, loosest: int = _OPEN) -> str:
        text, level = self.expression(tree)
        return text if level <= loosest else f"({indented(text, 1)})"

    def expression(self, tree: Tree) -> tuple[str, int]:
        match tree:
            case Constant(value):
                return _constant(value)
            case Name(name):
                return _identifier(name), _ATOM
            case Special(name) if name in _SPECIALS:
                return _SPECIALS[name], _ATOM
            case Special(name):
                message = f"the SPECIAL function '{name}' is Python's, and has no translation to Haskell"
                raise tree.span.error(message)
            case List(items) | Tuple(items):
                build = "listV" if isinstance(tree, List) else "tupleV"
                return hanging(build, bracketed("[", [self.text(item) for item in items], "]")), _APPLICATION
            case Unary("VAL", operand):
                return self.expression(operand)
            case Unary(operator, operand):
                return hanging(f"{operator.lower()}V", self.text(operand, _ATOM)), _APPLICATION
            case Binary(operator, left, right):
                return lined_up(self.text(left, _CALL), f"`{operator.lower()}V` {self.text(right, _CALL)}"), _INFIX
            case Apply(function, argument):
                operator = "#!" if is_strict(argument) else "#"
                return hanging(self.text(function, _CALL), f"{operator} {self.text(argument, _APPLICATION)}"), _CALL
            case Conditional(Is(subject, Unary("VAL", Constant(None))), if_true):
                return lined_up(f"{self.text(subject, _ATOM)} `seq`", f"({indented(self.text(if_true), 1)})"), _OPEN
            case Conditional(test, if_true, Name() | Constant() as if_false):
                return hanging("ifV", *[self.text(part, _ATOM) for part in (test, if_true, if_false)]), _APPLICATION
            case Conditional(test, if_true, if_false):
                first = hanging(f"ifV {self.text(test, _ATOM)}", self.text(if_true, _ATOM))
                return lined_up(f"{first} $", self.text(if_false)), _OPEN
            case Is(subject, pattern):
                arms = Binding(pattern, Constant(True)), Binding(UNDEFINED, Constant(False))
                return self.expression(Case(subject, arms))
            case Lambda(pattern, body):
                if not matches_anything(pattern):
                    whole = Name(self.temporary())
                    pattern, body = whole, Case(whole, (Binding(pattern, body),))
                heading, rest = f"Function $ \\{self.direct(pattern)} ->", self.text(body)
                return f"{heading} {rest}" if isinstance(body, Lambda) else hanging(heading, rest), _OPEN
            case Define() | FixedPoint():
                bindings, body = plain_group(tree)
                lines = indented(";\n".join([self.binding(binding) for binding in bindings]), 6)
                return lined_up(f"let {{ {lines} }}", f"in {self.text(body)}"), _OPEN
            case Case(subject, arms):
                return self.case(subject, arms), _OPEN
        raise AssertionError(f"{type(tree).__name__} is not in a translation of SCRIPT")

    def case(self, subject: Tree, arms: tuple[Binding, ...]) -> str:
        last = next((index for index, arm in enumerate(arms) if matches_anything(arm.pattern)), None)
        arms = (*arms, Binding(UNDEFINED, UNDEFINED)) if last is None else arms[: last + 1]
        patterns = [_bare(self.direct(pattern) or "") for pattern, _ in arms]
        if all(patterns) and not is_strict(subject):
            lines = [
                hanging(f"{pattern} ->", self.text(arm.value)) for pattern, arm in zip(patterns, arms, strict=True)
            ]
            return hanging(f"case {self.text(subject)} of {{", *[f"{line};" for line in lines[:-1]], f"{lines[-1]} }}")
        # Haskell 98 has no pattern guards, but a list comprehension can stand in for them.
        name = self.temporary()
        choices = [
            f"[{indented(lined_up(self.text(value), '| ' + ', '.join(self.qualifiers(pattern, name))), 1)}]"
            for pattern, value in arms
        ]
        first = hanging(
            f"{name} `seq` firstMatch" if is_strict(subject) else "firstMatch", bracketed("[", choices, "]")
        )
        return hanging(f"case {self.text(subject)} of {{ {name} ->", f"{first} }}")

    def direct(self, pattern: Tree) -> str | None:
        """The pattern as one of Haskell's own, if it can be."""
        match pattern:
            case Constant(None):
                return "_"
            case Constant(value):
                text = _constant(value)[0]
                return None if len(text) > _LONGEST_LITERAL else f"({text})"
            case Name(name):
                shape = {"*": "@(List _)", "+": "@(List (_ :> _))"}.get(name[-1], "")
                return _identifier(name) + shape
            case AnyFunction():
                return "(Function _)"
        template, view, parts = _taken_apart(pattern)
        inner = [self.direct(part) for part in parts]
        return template.format(*inner) if not view and all(inner) else None

    def qualifiers(self, pattern: Tree, subject: str) -> list[str]:
        """The generators of a list comprehension that match `subject` against the pattern."""
        if whole := self.direct(pattern):
            return [f"{whole} <- [{subject}]"]
        if isinstance(pattern, Constant):
            return [f"T True <- [{subject} `eqV` {self.text(pattern)}]"]
        template, view, parts = _taken_apart(pattern)
        names = [self.temporary() for _ in parts]
        first = f"{template.format(*names)} <- {f'{view} {subject}' if view else f'[{subject}]'}"
        return [first] + [each for part, name in zip(parts, names, strict=True) for each in self.qualifiers(part, name)]


def _taken_apart(pattern: Tree) -> tuple[str, str, Iterable[Tree]]:
    """A Haskell pattern with holes; the function, if any, that must see the value first; and the inner patterns."""
    match pattern:
        case Tuple(items):
            return f"(Tuple {len(items)} _ [{', '.join(['{}'] * len(items))}])", "", items
        case List(items):
            return "(List ({} :> " * len(items) + "(List Nil)" + "))" * len(items), "", items
        case Binary("PRE", head) if rest := unseen_rest(pattern):
            return f"(List ({{}} :> {_identifier(rest.text)}))", "", [head]
        case Binary("PRE", head, tail):
            return "(List ({} :> {}))", "", [head, tail]
        case Binary("NODE", label, children):
            return "(Node {} {})", "", [label, children]
        case Binary("AUG", front, last):
            return "({}, {})", "matchAug", [front, last]
        case Binary("EXT", Tuple(items), Constant(None)):
            return f"(Tuple _ _ ({'{} : ' * len(items)}_))", "", items
        case Binary("EXT", left, right):
            size, from_end = cut(left, right)
            return "({}, {})", f"matchExt {from_end} {size}", [left, right]
        case Binary("CAT", left, right) if where := division(left, right):
            view = {"list": "matchCatList", "tuple": "matchExt", "quotation": "matchCatQuote"}[where.kind]
            return "({}, {})", f"{view} {where.from_end} {where.size}", [left, right]
        case Unary(operator, inner):
            return "{}", f"match{operator.capitalize()}", [inner]
    raise AssertionError(f"{type(pattern).__name__} is no pattern")
