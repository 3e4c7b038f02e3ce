"""Python expressions that test the input `s` at position `i`, for each kind of input. `n` is its length."""

from __future__ import annotations

import re
from typing import Any

from combi.analysis.characters import members, string_method
from combi.analysis.firsts import WIDE, Firsts
from combi.analysis.partial import open_ended
from combi.engine.compiler.code import Namespace
from combi.engine.compiler.ir import Target
from combi.engine.compiler.keywords import Keywords
from combi.grammar import nodes
from combi.grammar.nodes import Node

_SPELT_OUT = 8  # members of a set that the source lists
_PAST_THE_END = {"text": "''", "bytes": "-1"}


class Conditions:
    def __init__(self, target: Target, namespace: Namespace, keywords: Keywords) -> None:
        self.target = target
        self.keywords = keywords
        self.namespace = namespace
        self.sets: dict[tuple[int, bool], str] = {}
        self.methods: dict[tuple[re.Pattern[Any], str], str] = {}
        self.item = (
            f"s[i] if i < n else {'need_more()' if target.open_ended else _PAST_THE_END.get(target.kind, 'NO_TOKEN')}"
        )
        self.peek = f"c = {self.item}"

    def guard(self, firsts: Firsts, *, named: bool = False) -> str | None:
        """A test of the peeked item `c` that passes at least those in `firsts`, unless there is no quick one.

        For a test that is written many times, a `named` set is quicker to compile than one that is spelt out.
        """
        firsts = self.keywords.by_character(firsts)
        if not firsts.selective:
            return None
        if self.target.textual:
            if (key := (firsts.codes, named)) not in self.sets:
                self.sets[key] = self._character_guard(firsts.codes, 1 if named else _SPELT_OUT)
            return self.sets[key]
        if firsts.codes:
            return None
        kind_of, value_of = self.field("c", "type"), self.field("c", "value")
        kinds = sorted(ascii(kind) for kind, value in firsts.tokens if value is None)
        values: dict[str | None, list[str]] = {}
        for kind, value in sorted(firsts.tokens, key=ascii):
            if value is not None:
                values.setdefault(kind, []).append(ascii(value))
        brackets = "{}" if self.target.kind == "lexed" else "()"
        tests = [one_of(kind_of, kinds, brackets)] if kinds else []
        for kind, texts in values.items():
            tests.append(one_of(value_of, texts, brackets) + ("" if kind is None else f" and {kind_of} == {kind!a}"))
        return f"({' or '.join(tests)})" if len(tests) > 1 else "".join(tests) or "False"

    def _character_guard(self, codes: int, spelt_out: int) -> str:
        text = self.target.kind == "text"
        inverted = text and bool(codes & WIDE) and not self.target.ascii
        listed = [chr(code) if text else code for code in range(256) if bool(codes >> code & 1) != inverted]
        if inverted:
            return f"c not in {self.namespace.constant(frozenset([*listed, '']), 'excluded')}"
        if len(listed) > spelt_out:
            return f"c in {self.namespace.constant(frozenset(listed), 'starts')}"
        return one_of("c", list(map(ascii, listed)), "{}") if listed else "False"

    def field(self, item: str, name: str) -> str:
        if self.target.kind in ("lexed", "tokens"):
            return f"{item}.{name}"
        if self.target.kind == "plain":
            return item if name == "value" else "None"
        return f"getattr({item}, {name!r}, {item if name == 'value' else None})"

    def item_test(self, node: Node, item: str) -> str | None:
        """A test of `item`, if `node` matches exactly one item."""
        constant = self.namespace.constant
        match node:
            case nodes.Literal(text) if self.target.textual:
                return f"{item} == {text[0]!a}" if len(text) == 1 else None
            case nodes.Literal(text, False):
                return f"{self.field(item, 'value')} == {constant(text)}"
            case nodes.Literal():
                return f"{constant(node.equals)}({item})"
            case nodes.TokenOf(kind, text):
                test = f"{self.field(item, 'type')} == {constant(kind)}"
                return test if text is None else f"{test} and {item}.value == {constant(text)}"
            case nodes.One(value):
                return f"{item} == {constant(value)}"
            case nodes.Some(predicate) if self.target.kind == "text" and (name := string_method(predicate)):
                return f"{item}.{name}()"
            case nodes.Some(predicate) if self.target.kind == "text" and (chars := members(predicate)):
                return f"{item} in {constant(frozenset(chars), 'members')}"
            case nodes.Some(predicate):
                return f"{constant(predicate)}({item})"
        return None

    def starts_with(self, text: str | bytes) -> str:
        constant = self.namespace.constant(text)
        # Not every buffer has `startswith`.
        test = f"s.startswith({constant}, i)" if isinstance(text, str) else f"s[i : i + {len(text)}] == {constant}"
        return f"(i + {len(text)} <= n or need_more()) and {test}" if self.target.open_ended else test

    def matches(self, regex: re.Pattern[Any]) -> str:
        """Leaves the match in `m`."""
        if self.target.open_ended:
            return f"(m := {self.method(regex, 'match')}(s, i)) and (m.end() < n or need_more())"
        return f"(m := {self.method(regex, 'match')}(s, i))"

    def method(self, regex: re.Pattern[Any], name: str) -> str:
        if (regex, name) not in self.methods:
            method = getattr(open_ended(regex) if self.target.open_ended else regex, name)
            self.methods[regex, name] = self.namespace.constant(method, note=f"{regex.pattern!a:.200}")
        return self.methods[regex, name]


def one_of(subject: str, values: list[str], brackets: str) -> str:
    return (
        f"{subject} == {values[0]}"
        if len(values) == 1
        else f"{subject} in {brackets[0]}{', '.join(values)}{brackets[1]}"
    )
