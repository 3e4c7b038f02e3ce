"""The lexer, built character by character from the primitives, and the grammar over its tokens."""

from collections.abc import Callable

from combi import (
    Lexer,
    Parser,
    Token,
    ahead,
    fix,
    infix_left,
    infix_right,
    literal,
    many,
    not_,
    one,
    operators,
    optional,
    or_,
    prefix,
    separated,
    some,
    then,
    token,
)
from combi.common import line_comment
from interpreters.arithmetic.tree import Tree

digits = many(some(str.isdecimal), min=1)
exponent = then(or_("e", "E"), optional(or_("+", "-")), digits)
fraction = then(digits, one("."), optional(digits)) | then(one("."), digits)
line_end = or_("\r\n", "\n", "\r")

lexer = Lexer(
    {
        "name": then(some(str.isalpha) | "_", many(some(str.isalnum) | "_")),
        "integer": digits,
        "real": then(fraction, optional(exponent)) | then(digits, exponent),
        "symbol": or_(*"+-*/%^()=,"),
        "newline": line_end,
    },
    skip=[line_comment("#"), not_(line_end) >> some(str.isspace)],
)


def leaf(parser: Parser[str]) -> Parser[Token]:
    """The token itself, where `parser` would yield only its text. Unlike a span, it knows its source too."""
    return ahead(parser) >> some(bool)


def branch(symbol: Parser[str]) -> Parser[Callable[..., Tree]]:
    """Yields the function that puts operands under the symbol's token."""
    return leaf(symbol).apply(lambda found: lambda *operands: Tree(found, operands))


def operator(symbols: str) -> Parser[Callable[..., Tree]]:
    return branch(or_(*symbols).named("operator"))


name = leaf(token("name")).apply(Tree)
number = leaf((token("integer") | token("real")).named("number")).apply(Tree)


def name_or_call(argument: Parser[Tree]) -> Parser[Tree]:
    arguments = then(literal("(").named("operator") >> separated(argument, ",").apply(tuple), leaf(literal(")")))
    return then(leaf(token("name")), optional(arguments, ())).combine(lambda found, call: Tree(found, *call))


expression: Parser[Tree] = fix(
    lambda expression: operators(
        or_(number, name_or_call(expression), "(" >> expression << ")"),
        [
            [infix_right(operator("^"))],
            [prefix(branch(or_("-", "+")))],
            [infix_left(operator("*/%"))],
            [infix_left(operator("+-"))],
        ],
    )
)
assignment = then(name, leaf(token("symbol", "=")), expression).combine(
    lambda left, sign, right: Tree(sign, (left, right))
)
line_breaks = many(token("newline").named("end of line"), min=1)
program = optional(line_breaks) >> separated(assignment | expression, line_breaks, trailing=True)
