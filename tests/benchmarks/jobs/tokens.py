"""Arithmetic over a ready list of tokens. pyparsing and pe read only text."""

import re
from operator import add, mul, sub

from funcparserlib.lexer import Token

from tests.benchmarks.jobs import arithmetic

with_funcparserlib = arithmetic.funcparserlib_over_tokens


def make_input(size):
    words = re.findall(r"[0-9]+|\S", arithmetic.make_input(size))
    return [Token("int" if word.isdigit() else "sign", word) for word in words]


def with_combi():
    from combi import fix, infix_left, operators, token

    table = [[infix_left("*", mul)], [infix_left("+", add), infix_left("-", sub)]]
    return fix(lambda total: operators(token("int").apply(int) | "(" >> total << ")", table)).parse


def by_hand():
    def operand(tokens, at):
        token = tokens[at]
        if token.type == "int":
            return int(token.value), at + 1
        if token.value == "(":
            value, at = total(tokens, at + 1)
            if tokens[at].value == ")":
                return value, at + 1
        raise ValueError(at)

    def product(tokens, at):
        value, at = operand(tokens, at)
        while tokens[at].value == "*":
            factor, at = operand(tokens, at + 1)
            value *= factor
        return value, at

    def total(tokens, at):
        value, at = product(tokens, at)
        while (sign := tokens[at].value) in ("+", "-"):
            term, at = product(tokens, at + 1)
            value += term if sign == "+" else -term
        return value, at

    return lambda tokens: total([*tokens, Token("end", "")], 0)[0]


def with_parsy():
    from parsy import test_item

    integer = test_item(lambda token: token.type == "int", "int").map(lambda token: int(token.value))
    return arithmetic.parsy_grammar(
        integer, lambda signs: test_item(lambda token: token.value in signs, signs).map(lambda token: token.value)
    )


def with_lark():
    import lark

    names = {"+": "_PLUS", "-": "_MINUS", "*": "_TIMES", "(": "_OPEN", ")": "_CLOSE"}

    class Given(lark.lexer.Lexer):
        def __init__(self, _):
            pass

        def lex(self, tokens):
            return (lark.Token(names.get(token.value, "INT"), token.value) for token in tokens)

    return arithmetic.lark_parser(f"%declare INT {' '.join(names.values())}", Given)
