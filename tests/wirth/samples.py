"""Small random grammars over two letters, and every short input for them."""

import os
from functools import partial
from itertools import product
from random import Random

from combi import ParseError, eof, fix, keyword, many, one, optional, or_, regex, separated, some, spaced, then, tight
from combi.parser import Parser, node_of
from combi.wirth import tree
from combi.wirth.tree import Grammar, Production


def inputs(alphabet, longest):
    return ["".join(letters) for length in range(longest + 1) for letters in product(alphabet, repeat=length)]


def accepts(parser, text):
    try:
        parser.parse(text)
    except ParseError:
        return False
    return True


def seeded(count):
    """A source of randomness for each of `count` cases, or of many more in a thorough run."""
    return map(Random, range(count * (20 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 1)))


def random_expression(random, depth=3):
    if not depth or random.random() < 0.3:
        return random.choice([tree.Literal("a"), tree.Literal("b"), tree.Name("S"), tree.Name("T"), tree.EMPTY])
    first, second = random_expression(random, depth - 1), random_expression(random, depth - 1)
    joined = [tree.sequence([first, second]), tree.choice([first, second])]
    others = [tree.Option(first), tree.Repetition(first), tree.Separated(first, second), tree.Tagged(first, "t")]
    return random.choice(joined * 2 + others)


def random_grammar(random):
    names = ["S", *random.choices("ST", k=random.randrange(3)), "T"]
    return Grammar(tuple(Production(name, random_expression(random), at) for at, name in enumerate(names, 1)), "S")


TERMINALS = [
    "a",
    "b",
    "ab",
    "",
    one("a"),
    regex("a+"),
    regex("[ab]"),
    regex("b?"),
    some(lambda item: item == "b"),
    keyword("a"),
    eof,
]
WRAPPERS = [
    many,
    optional,
    tight,
    spaced,
    lambda inner: many(inner, min=1),
    lambda inner: many(inner, min=1, max=2),
    lambda inner: inner.named("rule"),
    lambda inner: fix(lambda itself: then("a", itself) | inner),
    lambda inner: fix(lambda itself: then(itself, "b") | inner),
]


def random_parser(random, terminals, wrappers, depth=3):
    if not depth or random.random() < 0.25:
        return Parser(node_of(random.choice(terminals)))
    first = random_parser(random, terminals, wrappers, depth - 1)
    if random.random() < 0.45:
        return random.choice(wrappers)(first)
    listed = partial(separated, min=random.randrange(3), trailing=random.random() < 0.3)
    return random.choice([then, then, or_, or_, listed])(first, random_parser(random, terminals, wrappers, depth - 1))
