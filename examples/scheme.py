"""A small Scheme, with numbers, booleans, symbols, lists and closures."""

import sys
from dataclasses import make_dataclass
from functools import reduce
from numbers import Real
from operator import add, eq, ge, gt, le, lt, mul, sub

import click

from combi import Source, fix, literal, many, regex, spaced, spanned, state, then, whitespace
from combi.cli import command, encoding_option, read_input, repl

Symbol, Form = type("Symbol", (str,), {}), type("Form", (list,), {})  # subclasses, so that they can carry a place
Closure = make_dataclass("Closure", ["parameters", "body", "scopes"], eq=False)


def located(parser, kind):
    def build(span, source):
        node = kind(span.value)
        node.error = lambda message: source.error(message, span.start, span.end)
        return node

    return then(spanned(parser), state).combine(build)


LETTER = r"""[^\s()'";]"""
number = regex(rf"[+-]?[0-9]+(\.[0-9]+)?(?!{LETTER})").apply(lambda text: float(text) if "." in text else int(text))
boolean = regex(f"#[tf](?!{LETTER})").apply(lambda text: text == "#t")
word = regex(f"{LETTER}+").where(lambda text: text != ".", "dotted pairs are not supported")
atom = number | boolean | located(word, Symbol)
quote = literal("'").to(Symbol("quote"))
datum = fix(lambda datum: (atom | located("(" >> many(datum) << ")" | then(quote, datum), Form)).named("expression"))
program = spaced(many(datum), whitespace | regex(r";[^\r\n]*"))


def scope_of(name, scopes):
    for scope in scopes:
        if name in scope:
            return scope
    raise name.error(f"{name} is not defined")


def evaluate(form, scopes):
    """What is in tail position replaces `form` and goes round the loop, so a tail call uses no stack."""
    while isinstance(form, list):
        match form:
            case ["quote", quoted]:
                return quoted
            case ["if", test, yes, *no] if len(no) < 2:
                form = yes if evaluate(test, scopes) is not False else no[0] if no else None
            case ["define", [name, *names], *body] if body and all_are(Symbol, [name, *names]):
                return scopes[0].update({name: Closure(names, body, scopes)})
            case ["define" | "set!" as verb, Symbol() as name, value]:
                scope = scopes[0] if verb == "define" else scope_of(name, scopes)
                return scope.update({name: evaluate(value, scopes)})
            case ["lambda", [*names], *body] if body and all_are(Symbol, names):
                return Closure(names, body, scopes)
            case ["let", [*pairs], *body] if body and all(map(is_binding, pairs)):
                form, scopes = ["begin", *body], ({name: evaluate(value, scopes) for name, value in pairs}, *scopes)
            case ["begin", *steps, form]:
                for step in steps:
                    evaluate(step, scopes)
            case [] | ["quote" | "if" | "define" | "set!" | "lambda" | "let" | "begin", *_]:
                raise form.error(f"malformed {form[0] if form else 'call'}")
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


def all_are(kind, values):
    return all(isinstance(value, kind) and not isinstance(value, bool) for value in values)


def is_binding(pair):
    return isinstance(pair, list) and len(pair) == 2 and isinstance(pair[0], Symbol)


def show(value):
    if isinstance(value, list):
        return f"({' '.join([show(item) for item in value])})"
    if callable(value) or isinstance(value, Closure):
        return "#<procedure>"
    return "#t" if value is True else "#f" if value is False else "#<void>" if value is None else str(value)


def equal(a, b):
    return show(a) == show(b) and a == b  # the text tells 1 from #t


def only(kind, value):
    if not all_are(kind, [value]):
        raise TypeError
    return value


def fold(step, unit):
    return lambda *xs: reduce(step, [only(Real, x) for x in (xs if len(xs) > 1 else (unit, *xs))])


def chain(holds):
    return lambda *xs: all(map(holds, [only(Real, x) for x in xs], xs[1:]))


BUILTINS = {"+": fold(add, 0), "-": fold(sub, 0), "*": fold(mul, 1), "not": lambda x: x is False}
BUILTINS |= {"/": fold(lambda a, b: a / b if a % b else a // b, 1), "equal?": equal}
BUILTINS |= {"=": chain(eq), "<": chain(lt), ">": chain(gt), "<=": chain(le), ">=": chain(ge)}
BUILTINS |= {"car": lambda xs: only(list, xs)[0], "cdr": lambda xs: only(list, xs or None)[1:]}
BUILTINS |= {"cons": lambda x, xs: [x, *only(list, xs)], "list": lambda *xs: list(xs), "null?": lambda x: x == []}
BUILTINS |= {"pair?": lambda x: isinstance(x, list) and x != [], "print": lambda x: click.echo(show(x))}


def run(source, scope):
    """Evaluate each form of `source`, defining names in `scope`. Return the last value as text, if there is one."""
    shown = None
    for form in program.parse(source.text, filename=source.filename, state=source):
        try:
            shown = None if (value := evaluate(form, (scope,))) is None else show(value)
        except RecursionError:
            raise form.error("the recursion is too deep") from None
    return shown


@command(help="Run FILE and print its last value, or prompt.\n\nExample: python examples/scheme.py -e '(+ 1 2)'")
@click.argument("file", required=False)
@click.option("-e", "text", metavar="TEXT", help="Run this text.")
@encoding_option
def main(file, text, encoding):
    sys.setrecursionlimit(50_000)
    sys.set_int_max_str_digits(0)
    scope = dict(BUILTINS)
    if (source := read_input(file, text, encoding)) is None:
        repl("scheme", lambda entry: run(Source(entry), scope))
    elif (shown := run(source, scope)) is not None:
        click.echo(shown)


if __name__ == "__main__":
    main()
