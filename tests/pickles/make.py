"""Writes the pickles beside it. Run it with the release whose format is to be kept, and give it the version number."""

import pickle
import sys
from operator import add, lt, neg, sub
from pathlib import Path

import combi as c
from combi import funcparserlib as layer
from combi.tools import from_wirth

number = c.regex("[0-9]+").apply(int).where(bool, "not zero").named("number")
letter = c.text(c.some(str.isalpha))
table = [[c.infix_right("^", pow)], [c.prefix("-", neg)], [c.infix_left("+", add)], [c.infix_none("<", lt)]]
expression = c.operators(number, table)
difference = c.fix(lambda rule: c.then(rule << "-", rule).combine(sub) | number)
sign = c.extensible(c.fail("no sign yet"))
statement = c.or_(
    c.keyword("let", ignore_case=True) >> c.fix("a value is needed", expression, skip_to=";", value=None),
    c.keyword("sum") >> c.not_(c.eof) >> difference,
    c.spanned("[" >> c.separated(letter, c.one(","), trailing=True) << "]"),
    "@" >> c.scoped(c.ahead(letter).apply(tuple).update(add) >> c.state >> c.ahead(letter).bind(c.literal)),
    "+" >> sign.extend(c.regex("[!?]").apply(c.literal)),
    expression,
    sign,
)
parser = c.spaced(c.many(statement << ";"))
kinds = {"name": c.regex("[a-z]+"), "int": number}
lexer = c.Lexer(kinds, skip=[c.whitespace, c.regex("#.*")], keywords=["if"], indentation=True)
stored = {
    "parser": parser,
    "lexer": lexer,
    "tokens": lexer.tokenize("if x # no\n  12\n"),
    "error": c.spaced("[" >> c.separated(letter, ",") << "]").recover("[a, b", filename="a.txt").errors[0],
    "wirth": from_wirth('sum = "a" { "+" "a" } .'),
    "funcparserlib": layer.many(layer.a("a")) + layer.a("b"),
}
parser.recover("let 1; sum ?", state=())  # a parser that has run holds more than a new one
for name, value in stored.items():
    Path(__file__).with_name(f"{name}.v{sys.argv[1]}.pickle").write_bytes(pickle.dumps(value, 4))
