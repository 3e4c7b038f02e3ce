"""What a step of the network reads."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from combi.analysis.regexes import regex_firsts
from combi.wirth import tree
from combi.wirth.tokens import CharacterClasses, is_one_character
from combi.wirth.tree import Expression, Grammar

_ANY_CODE = 256  # the bit of `Firsts.codes` for all the characters above Latin-1


@dataclass(eq=False, slots=True)
class Terminal:
    """`begins` tests the first character of a match. For a `single` character, that is the whole test.

    A `spaced` terminal stands outside tight rules, so skipping follows it.
    """

    expression: Expression
    spaced: bool
    regex: re.Pattern[str]
    begins: Callable[[str], object]
    single: bool = False
    may_be_empty: bool = False
    bit: int = 0
    # If it stands for a rule of single characters: the rules and alternatives that lead to each, innermost first.
    nodes_around: Callable[[str], list[tuple[str, int]]] | None = field(default=None, repr=False)


def terminal_of(expression: tree.Terminal, spaced: bool) -> Terminal:
    regex = expression.regex
    match expression:
        case tree.Literal(text, ignore_case):
            begins = tree.Literal(text[0], True).regex.match if ignore_case else text[0].__eq__
            return Terminal(expression, spaced, regex, begins, single=len(text) == 1)
        case tree.Range():
            return Terminal(expression, spaced, regex, regex.match, single=True)
    if is_one_character(regex):
        return Terminal(expression, spaced, regex, regex.match, single=True)
    codes, _, empty = regex_firsts(regex)
    return Terminal(expression, spaced, regex, lambda first: codes >> min(ord(first), _ANY_CODE) & 1, False, empty)


def gap(skips_rules: bool) -> Terminal:
    """What follows a tight rule: nothing, and then the skipping."""
    return Terminal(tree.EMPTY, True, re.compile(""), bool if skips_rules else str.isspace, may_be_empty=True)


def character_of(expression: Expression, spaced: bool, classes: CharacterClasses, grammar: Grammar) -> Terminal | None:
    """One terminal for a rule such as `letter`, whose alternatives would each make sets of their own."""
    source = classes.source(expression)
    if source is None:
        return None
    known: dict[str, list[tuple[str, int]]] = {}

    def holds(option: Expression, character: str) -> bool:
        return re.match(classes.source(option) or "", character) is not None

    def nodes_around(character: str) -> list[tuple[str, int]]:
        if character not in known:
            nodes, inner = [], expression
            while not isinstance(inner, tree.Literal | tree.Range | tree.Pattern):
                if isinstance(inner, tree.Name):
                    taken = next(each for each in grammar.rules[inner.name] if holds(each.expression, character))
                    nodes.append((taken.name, taken.number))
                    inner = taken.expression
                else:
                    inner = next(option for option in tree.parts(inner) if holds(option, character))
            known[character] = nodes[::-1]
        return known[character]

    regex = re.compile(source)
    return Terminal(expression, spaced, regex, regex.match, single=True, nodes_around=nodes_around)
