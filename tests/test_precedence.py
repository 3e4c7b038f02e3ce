"""Operator tables, held to a precedence parser that is written for clarity alone."""

import random
import re

import pytest
from hypothesis import given, note, settings
from hypothesis import strategies as st

import combi
from combi import (
    ParseError,
    infix_left,
    infix_none,
    keyword,
    literal,
    operators,
    optional,
    or_,
    prefix,
    regex,
    scoped,
    spaced,
    text,
    then,
    tight,
)
from tests.counting import error_of
from tests.random_grammars import tag

SIGNS = ["&", "&&", "&&&", "-", "->", "!", "!=", "=", "==", "is", "is not", "not"]
letter = regex("[a-e]")


class Naive:
    """Precedence climbing. `table` has a fixity and some signs for each level; the empty sign is juxtaposition."""

    def __init__(self, table, source):
        self.table, self.source, self.position, self.end = table, source, 0, 0

    def take(self, pattern):
        if found := re.compile(f"({pattern}) *").match(self.source, self.position):
            self.position, self.end = found.end(), found.end(1) if found[1] else self.end
        return found and found[1]

    def operator(self, is_prefix):
        """The longest that can stand here: its sign, its level, its fixity and its pattern."""
        found = []
        for level, (fixity, signs) in enumerate(self.table):
            for sign in signs if (fixity == "prefix") == is_prefix else ():
                pattern = re.escape(sign) + r"\b" * sign[-1:].isalpha()
                found += [(sign, level, fixity, pattern)] * bool(re.match(pattern, self.source[self.position :]))
        return max(found, key=lambda each: len(each[0]), default=None)

    def expression(self, limit):
        start, last = self.position, -1
        if found := self.operator(True):
            self.take(found[3])
            operand = self.expression(found[1])
            left, last = (found[0], (start, self.end), operand), found[1]
        elif not (left := self.take("[a-e]")):
            raise ValueError
        while (found := self.operator(False)) and found[1] < limit and self.position < len(self.source):
            sign, level, fixity, pattern = found
            if fixity == "infix_none" and level <= last:
                raise ValueError
            self.take(pattern)
            operands = [] if fixity == "postfix" else [self.expression(level + (fixity == "infix_right"))]
            left, last = (sign, (start, self.end), left, *operands), -1 if fixity == "postfix" else level
        return left

    def parse(self):
        value = self.expression(len(self.table))
        if self.position < len(self.source):
            raise ValueError
        return value


def written(sign, rng):
    """One of the ways to write an operator. It yields its sign."""
    if sign[-1:].isalpha():
        parser = rng.choice([keyword(sign), then(*map(keyword, sign.split())).to(sign)])
    else:
        parser = rng.choice([literal(sign), text(then(*sign)) if sign else literal(sign)])
    return rng.choice([parser, scoped(parser), parser.named("sign"), parser.where(lambda _: True, ""), or_(parser)])


@settings(max_examples=max(150, settings().max_examples))
@given(st.integers(0, 2**32), st.booleans())
def test_a_table_agrees_with_precedence_climbing(seed, spans):
    rng = random.Random(seed)
    unused = {True: rng.sample(SIGNS, len(SIGNS)), False: rng.sample(SIGNS, len(SIGNS))}
    fixities = rng.choices(["infix_left", "infix_right", "infix_none", "prefix", "postfix"], k=rng.randint(1, 5))
    table = [(fixity, [unused[fixity == "prefix"].pop() for _ in range(rng.randint(1, 2))]) for fixity in fixities]
    if rng.random() < 0.3:
        table.insert(rng.randint(0, len(table)), ("infix_left", [""]))
    note(table)
    levels = []
    for fixity, signs in table:
        symbols = [written(sign, rng) for sign in signs]
        levels.append([getattr(combi, fixity)(each.apply(tag)) for each in rng.choice([symbols, [or_(*symbols)]])])
    parser = spaced(operators(letter, levels, spans=spans))

    def signs(*wanted):
        return [sign for fixity, signs in table if fixity in wanted for sign in signs]

    def operand():
        before, after = (rng.choices(each, k=rng.choice([0, 0, 1, 2])) if each else [] for each in around)
        return [*before, rng.choice("abcde"), *after]

    def without_spans(tree):
        return tree if isinstance(tree, str) else (tree[0], *map(without_spans, tree[2:]))

    around, between = [signs("prefix"), signs("postfix")], signs("infix_left", "infix_right", "infix_none")
    for _ in range(12):
        words = operand()
        for _ in range(rng.randint(0, 3) if between else 0):
            words += [rng.choice(between), *operand()]
        source = " ".join(filter(None, words))
        try:
            expected = Naive(table, source).parse()
        except ValueError:
            with pytest.raises(ParseError):
                parser.parse(source)
        else:
            assert parser.parse(source) == (expected if spans else without_spans(expected)), source


def test_the_longer_spelling_wins_within_one_operator_and_with_an_optional_part(engine):
    negation = then(keyword("is"), optional(keyword("not"))).apply(tag)
    table = [[prefix(keyword("not"), tag("not"))], [infix_left(or_("<", "<=").apply(tag)), infix_left(negation)]]
    parser = spaced(operators(letter, table))
    assert parser.parse("a <= b is not c") == (("is", "not"), ("<=", "a", "b"), "c")


def test_an_operator_that_is_a_regex_beats_juxtaposition(engine):
    table = [[infix_left("", tag("call"))], [prefix("-", tag("negate"))], [infix_left(regex("[-+]").apply(tag))]]
    assert spaced(operators(letter, table)).parse("a b - c") == ("-", ("call", "a", "b"), "c")


@pytest.mark.parametrize("source", ["a == b == c", "! a == b == c", "a + ! b == c == d"])
def test_an_error_says_that_an_operator_does_not_chain(engine, source):
    table = [[infix_left("+", max)], [infix_none(tight(then("=", "=")), max)], [prefix("!", str)]]
    error = error_of(spaced(operators(letter, table)).parse, source)
    assert (error.offset, error.found) == (source.rindex("=="), "'=='")
    assert error.message.startswith("'==' does not chain")
    assert str(error).endswith(" ^^")


def test_an_unchained_operator_is_not_offered_as_expected(engine):
    error = error_of(spaced(operators(letter, [[infix_none("==", max)], [infix_left("&", max)]])).parse, "a == b ?")
    assert error.message == "expected '&' or end of input, found '?'"
