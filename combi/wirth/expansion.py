"""Restates a grammar in the forms that a transition of an automaton can say."""

from __future__ import annotations

import re
from dataclasses import replace

from combi.wirth import tree
from combi.wirth.tokens import CharacterClasses
from combi.wirth.tree import Expression, Grammar
from combi.wirth.writer import write_expression


def expanded(grammar: Grammar) -> Grammar:
    """The same language, with each count written out and a regex for each literal of any case.

    An exception becomes a regex if it is one character. Beside any other, a `Remark` says what an automaton leaves out.
    """
    classes = CharacterClasses(grammar)

    def expand(expression: Expression) -> Expression:
        match expression:
            case tree.Literal(_, True):
                return tree.Pattern(expression.regex)
            case tree.Repetition(item, least, None) if least:
                return tree.sequence([*[item] * (least - 1), tree.Separated(item, tree.EMPTY)])
            case tree.Repetition(item, least, int(most)):
                return tree.sequence([item] * least + [tree.Option(item)] * (most - least))
            case tree.Difference(_, excluded):
                if source := classes.source(expression):
                    return tree.Pattern(re.compile(source))
                return tree.Sequence((expression, tree.Remark(f"except {write_expression(excluded)}")))
        return expression

    plain = grammar.rewritten(expand)
    options = [*(f"--skip {name}" for name in grammar.skip), *["--keywords"] * grammar.keywords]
    if not options:
        return plain
    first, *others = plain.productions
    remarked = tree.sequence([first.expression, *map(tree.Remark, options)])
    return plain.with_productions([replace(first, expression=remarked), *others])
