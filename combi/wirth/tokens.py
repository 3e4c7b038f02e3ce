"""What counts as a word, a keyword and one character in a grammar."""

from __future__ import annotations

import re

from combi.analysis.regexes import embedded_source, looks_around, widths
from combi.grammar.graph import postorder
from combi.wirth import tree
from combi.wirth.tree import Expression, Grammar
from combi.words import is_word, is_word_character

_LONGEST_CLASS = 4000  # rules that each use the one before twice would double the regex every time


def splits_word(text: str, position: int) -> bool:
    return 0 < position < len(text) and is_word_character(text[position]) and is_word_character(text[position - 1])


class Keywords:
    """The literals that stand outside tight rules. Those that are words are reserved: no token may be spelt so."""

    def __init__(self, grammar: Grammar) -> None:
        def spaced_uses(name: str) -> list[str]:
            return [] if name in grammar.tight else grammar.uses(name)

        self.spaced_rules = set(postorder([grammar.start], spaced_uses)) - grammar.tight
        bodies = (grammar.body(name) for name in grammar.rules if name in self.spaced_rules)
        parts = (part for body in bodies for part in _matched_parts(body))
        literals = list(dict.fromkeys(part for part in parts if isinstance(part, tree.Literal)))
        self.words = [literal for literal in literals if is_word(literal.text) and not literal.text[0].isdigit()]
        self.signs = [literal.text for literal in literals if not any(map(is_word_character, literal.text))]
        self._exact = {word.text for word in self.words}
        self._any_case = {word.text.lower() for word in self.words if word.ignore_case}

    def allows(self, token: str) -> bool:
        return token not in self._exact and token.lower() not in self._any_case


def _matched_parts(expression: Expression) -> list[Expression]:
    """As `walk`, without what an exception leaves out."""
    inside = expression.items if isinstance(expression, tree.Difference) else tree.parts(expression)
    return [expression, *(part for each in inside for part in _matched_parts(each))]


def is_one_character(regex: re.Pattern[str]) -> bool:
    return widths(regex) == (1, 1) and not looks_around(regex)


class CharacterClasses:
    """Finds the expressions that always match exactly one character, such as the rule `letter`."""

    def __init__(self, grammar: Grammar) -> None:
        self._rules: dict[str, str | None] = {}
        for name in postorder(grammar.rules, grammar.uses):
            if name in grammar.rules:
                self._rules[name] = self.source(grammar.body(name))

    def source(self, expression: Expression) -> str | None:
        """A regex for the character, or None if `expression` is not of this kind."""
        match expression:
            case tree.Literal(text) if len(text) == 1:
                return embedded_source(expression.regex)
            case tree.Range():
                return expression.regex.pattern
            case tree.Pattern(regex) if is_one_character(regex):
                return (source := embedded_source(regex)) and f"(?:{source})"
            case tree.Name(name):
                return self._rules.get(name)
            case tree.Difference() | tree.Choice():
                inside = [self.source(part) or "" for part in tree.parts(expression)]
                if inside and all(inside) and sum(map(len, inside)) < _LONGEST_CLASS:
                    is_choice = isinstance(expression, tree.Choice)
                    return f"(?:{'|'.join(inside)})" if is_choice else f"(?:(?!{inside[1]}){inside[0]})"
        return None
