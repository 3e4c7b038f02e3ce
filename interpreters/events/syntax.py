"""The grammar of conditions and actions."""

import re
from collections.abc import Callable
from itertools import chain
from typing import Any

from combi import (
    Forward,
    Parser,
    Spanned,
    ahead,
    eof,
    fail,
    fix,
    forward,
    infix_left,
    infix_none,
    keyword,
    literal,
    many,
    operators,
    optional,
    or_,
    postfix,
    prefix,
    regex,
    separated,
    spaced,
    spanned,
    then,
    tight,
)
from interpreters.events.tree import Action, Assign, Call, Constant, Expression, Field, Load, Name, Output, Quit
from interpreters.events.values import MAX_DIGITS, join_surrogates

_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "b": "\b", "f": "\f", "\\": "\\", "/": "/", "'": "'", '"': '"'}


def _quoted(quote: str) -> Parser[str]:
    code = regex("u[0-9a-fA-F]{4}").apply(lambda digits: chr(int(digits[1:], 16)))
    letter = or_(*(literal(name).to(meaning) for name, meaning in _ESCAPES.items()))
    escape = "\\" >> fix("unknown escape: write \\\\ for a backslash", code | letter)
    text = many(regex(rf"[^\\{re.escape(quote)}]+") | escape).apply("".join)
    return tight(quote >> text << fix(f"the text needs a closing {quote}", quote)).apply(join_surrogates)


def _operator(*symbols: str | Parser[str]) -> Parser[Callable[..., Call]]:
    def build(symbol: Spanned[str]) -> Callable[..., Call]:
        return lambda *operands: Call(symbol.value, operands, symbol.start, symbol.end)

    return spanned(or_(*symbols).named("operator")).apply(build)


def _field(key: Spanned[Expression]) -> Callable[[Expression], Field]:
    return lambda owner: Field(owner, key.value, key.start, key.end)


def _call(function: Spanned[str], operands: list[Expression]) -> Call:
    return Call(function.value, tuple(operands), function.start, function.end)


def _collection(brackets: str, items: Parser[list[Expression]]) -> Parser[Call]:
    whole = spanned(brackets[0] >> items << brackets[1])
    return whole.apply(lambda found: Call(brackets, tuple(found.value), found.start, found.end))


def _assign(target: Any, sign: Spanned[str], value: Expression) -> Assign:
    if sign.value == "=":
        return Assign(target, value)
    return Assign(target, Call(sign.value[0], (target, value), sign.start, sign.end), is_compound=True)


def _is_place(target: Expression) -> bool:
    while isinstance(target, Field):
        target = target.owner
    return isinstance(target, Name)


expression: Forward[Expression] = forward("expression")

word = regex(r"[^\W\d]\w*").named("name")
name = regex(r"(?!(?:and|or|not|in)\b)[^\W\d]\w*").named("name")
real = regex(r"[0-9]+(?:\.[0-9]+(?:[eE][-+]?[0-9]+)?|[eE][-+]?[0-9]+)").apply(float)
integer = regex("[0-9]+").where(lambda digits: len(digits) <= MAX_DIGITS, "the number is too large").apply(int)
number = or_(real, integer).where(lambda value: value != float("inf"), "the number is too large")
quoted = _quoted("'") | _quoted('"')
constant = or_(number, quoted, keyword("true").to(True), keyword("false").to(False), keyword("null").to(None))
items = separated(expression, ",", trailing=True)
pairs = separated(then(expression << ":", expression), ",", trailing=True)

atom: Parser[Expression] = or_(
    constant.apply(Constant),
    then(spanned(name), "(" >> items << ")").combine(_call),
    spanned(name).apply(lambda found: Name(found.value, found.start, found.end)),
    _collection("[]", items),
    _collection("{}", pairs.apply(lambda found: list(chain.from_iterable(found)))),
    "(" >> expression << ")",
).named("expression")
selector = or_("." >> spanned(word.apply(Constant)), "[" >> spanned(expression) << "]").apply(_field)
not_in = then(keyword("not"), keyword("in")).to("not in")

expression.define(
    operators(
        atom,
        [
            [postfix(selector)],
            [prefix(_operator("-").named("expression"))],
            [infix_left(_operator("*", "//", "/", "%"))],
            [infix_left(_operator(regex("[-+](?!=)")))],
            [infix_none(_operator("==", "!=", "<=", ">=", "<", ">", keyword("in"), not_in))],
            [prefix(_operator(keyword("not")).named("expression"))],
            [infix_left(_operator(keyword("and")))],
            [infix_left(_operator(keyword("or")))],
        ],
    )
)

sign = spanned(or_("=", "+=", "-="))
output = then(spanned(keyword("print") | keyword("emit")), "(" >> expression << ")").combine(
    lambda verb, value: Output(verb.value, value, verb.start, verb.end)
)
place = fix("only a name or a field can be assigned to", expression.where(_is_place, "not a place"))
target = ahead(expression >> sign) >> place
assignment = then(target, sign, expression).combine(_assign)
no_action = fail("an action is print(value), emit(map) or an assignment")

condition: Parser[Expression] = spaced(
    expression << optional(ahead(sign).named("operator") >> fix("a condition cannot assign: == compares", eof))
)
action: Parser[Action] = spaced(output | assignment | expression >> eof >> no_action)

file_names = or_(
    "(" >> separated(quoted.named("file name in quotes"), ",", min=1) << ")",
    many((quoted | regex(r"""[^\s('"]\S*""")).named("file name"), min=1),
)
load = keyword("load") >> fix("write load FILE, or load('FILE')", file_names << eof).apply(Load)
prompt_entry: Parser[Load | Quit | Action | Expression] = spaced(
    or_(load, literal(":quit").to(Quit()).named("expression"), output, assignment, expression)
)
