"""A small Scheme, with numbers, booleans, symbols, lists and closures.

As a script, it runs a file and prints its last value. With no file, it opens a prompt.

Example: python examples/scheme.py -e '(+ 1 2)'
"""

import sys
from collections import ChainMap
from dataclasses import dataclass
from functools import reduce
from numbers import Real
from operator import add, eq, ge, gt, le, lt, mul, sub

import click

from combi import (
    ParseError,
    Source,
    Span,
    forward,
    literal,
    many,
    node,
    not_,
    regex,
    spaced,
    state,
    then,
    tight,
    whitespace,
)
from combi.cli import command, encoding_option, read_input, repl, write_output
from combi.common import integer, line_comment, real

# Reading. A program is data, so symbols and forms are strings and lists that also know where they were written.


class Located:
    span: Span
    source: Source

    def error(self, message: str) -> ParseError:
        return self.source.error(message, *self.span)


class Symbol(Located, str):
    def __new__(cls, span: Span, source: Source, name: str):
        symbol = super().__new__(cls, name)
        symbol.span, symbol.source = span, source
        return symbol


class Form(Located, list):
    def __init__(self, span: Span, source: Source, items: list):
        super().__init__(items)
        self.span, self.source = span, source


# The state of the parse is the `Source` that is being read.
word = regex(r"""[^\s()'";]+""")
number = tight((real | integer) << not_(word)).named("number")
boolean = tight((literal("#t").to(True) | literal("#f").to(False)) << not_(word))
symbol = node(Symbol, state, word.where(lambda name: name != ".", "dotted pairs are not supported")).named("name")
quote = node(Symbol, state, literal("'").to("quote"))
datum = forward("expression")
datum.define(number | boolean | symbol | node(Form, state, "(" >> many(datum) << ")" | then(quote, datum)))
program = spaced(many(datum), whitespace | line_comment(";"))

# Evaluating. `scopes` is a tuple of dictionaries, innermost first.

SPECIAL_FORMS = ("quote", "if", "define", "set!", "lambda", "let", "begin")


@dataclass(eq=False)
class Closure:
    parameters: list[Symbol]
    body: list
    scopes: tuple[dict, ...]


def evaluate(form, scopes):
    """What is in tail position replaces `form` and goes round the loop, so a tail call uses no stack."""
    while isinstance(form, list):
        match form:
            case ["quote", quoted]:
                return quoted
            case ["if", test, yes]:
                form = None if evaluate(test, scopes) is False else yes
            case ["if", test, yes, no]:
                form = no if evaluate(test, scopes) is False else yes
            case ["define", [name, *names], *body] if body and all_are(Symbol, [name, *names]):
                scopes[0][name] = Closure(names, body, scopes)
                return None
            case ["define", Symbol() as name, value]:
                scopes[0][name] = evaluate(value, scopes)
                return None
            case ["set!", Symbol() as name, value]:
                scope_of(name, scopes)[name] = evaluate(value, scopes)
                return None
            case ["lambda", [*names], *body] if body and all_are(Symbol, names):
                return Closure(names, body, scopes)
            case ["let", [*pairs], *body] if body and all(map(is_binding, pairs)):
                scope = {name: evaluate(value, scopes) for name, value in pairs}
                form, scopes = ["begin", *body], (scope, *scopes)
            case ["begin", *steps, last]:
                for step in steps:
                    evaluate(step, scopes)
                form = last
            case []:
                raise form.error("malformed call")
            case [head, *_] if head in SPECIAL_FORMS:
                raise form.error(f"malformed {head}")
            case _:
                function, *arguments = [evaluate(part, scopes) for part in form]
                try:
                    if not isinstance(function, Closure):
                        return function(*arguments)
                    scope = dict(zip(function.parameters, arguments, strict=True))
                except (TypeError, ValueError, IndexError, ArithmeticError):
                    raise form.error(f"cannot apply {show(form[0])} to {show(arguments)}") from None
                form, scopes = ["begin", *function.body], (scope, *function.scopes)
    return scope_of(form, scopes)[form] if isinstance(form, Symbol) else form


def scope_of(name, scopes):
    for scope in scopes:
        if name in scope:
            return scope
    raise name.error(f"{name} is not defined")


def all_are(kind, values):
    return all(isinstance(value, kind) and not isinstance(value, bool) for value in values)


def is_binding(pair):
    return isinstance(pair, list) and len(pair) == 2 and isinstance(pair[0], Symbol)


def show(value):
    if isinstance(value, list):
        return f"({' '.join([show(item) for item in value])})"
    if isinstance(value, bool):
        return "#t" if value else "#f"
    if callable(value) or isinstance(value, Closure):
        return "#<procedure>"
    return "#<void>" if value is None else str(value)


# Built-in procedures. `evaluate` turns what they raise into an error at the call.


def checked(kind, value):
    if not all_are(kind, [value]):
        raise TypeError
    return value


def arithmetic(step, unit):
    """With fewer than two numbers, `unit` goes first, so that (- 5) is (- 0 5)."""
    return lambda *xs: reduce(step, [checked(Real, x) for x in (xs if len(xs) > 1 else (unit, *xs))])


def comparison(holds):
    return lambda *xs: all(map(holds, [checked(Real, x) for x in xs], xs[1:]))


def cdr(items):
    _, *rest = checked(list, items)
    return rest


BUILTINS = {
    "+": arithmetic(add, 0),
    "-": arithmetic(sub, 0),
    "*": arithmetic(mul, 1),
    "/": arithmetic(lambda a, b: a / b if a % b else a // b, 1),
    "=": comparison(eq),
    "<": comparison(lt),
    ">": comparison(gt),
    "<=": comparison(le),
    ">=": comparison(ge),
    "not": lambda value: value is False,
    "equal?": lambda a, b: show(a) == show(b) and a == b,  # the text tells 1 from #t
    "car": lambda items: checked(list, items)[0],
    "cdr": cdr,
    "cons": lambda first, rest: [first, *checked(list, rest)],
    "list": lambda *items: list(items),
    "null?": lambda value: value == [],
    "pair?": lambda value: isinstance(value, list) and value != [],
    "print": lambda value: write_output("-", f"{show(value)}\n"),
}

# Running


def run(source, scope):
    """Evaluate each form of `source`, defining names in `scope`. Return the last value as text, if there is one."""
    shown = None
    for form in program.parse(source.text, filename=source.filename, state=source):
        try:
            value = evaluate(form, (scope,))
            shown = None if value is None else show(value)
        except RecursionError:
            raise form.error("the recursion is too deep") from None
    return shown


@command(help=__doc__)
@click.argument("file", required=False)
@click.option("-e", "text", metavar="TEXT", help="Run this text.")
@encoding_option
def main(file, text, encoding):
    sys.setrecursionlimit(50_000)
    sys.set_int_max_str_digits(0)
    scope = dict(BUILTINS)
    if (source := read_input(file, text, encoding)) is None:
        names = ChainMap(scope, dict.fromkeys(SPECIAL_FORMS))
        repl("scheme", lambda entry: run(Source(entry), scope), parser=program, names=names)
    elif (shown := run(source, scope)) is not None:
        write_output("-", f"{shown}\n")


if __name__ == "__main__":
    main()
