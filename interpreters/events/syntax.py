"""The grammar of conditions and actions."""

import re
from collections.abc import Callable
from itertools import chain
from typing import Any

from combi import (
    Forward,
    Parser,
    Span,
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
    node,
    not_,
    operators,
    optional,
    or_,
    postfix,
    prefix,
    regex,
    separated,
    spaced,
    spanned,
    succeed,
    then,
    tight,
)
from combi.common import identifier
from interpreters.events.tree import Action, Assign, Call, Constant, Expression, Field, Load, Name, Output, Quit
from interpreters.events.values import MAX_DIGITS, join_surrogates

_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "b": "\b", "f": "\f", "\\": "\\", "/": "/", "'": "'", '"': '"'}


def _quoted(quote: str) -> Parser[str]:
    """Unlike `combi.common.quoted`, it has only JSON's escapes, and takes half of a surrogate pair as JSON does."""
    code = regex("u[0-9a-fA-F]{4}").apply(lambda digits: chr(int(digits[1:], 16)))
    letter = or_(*(literal(name).to(meaning) for name, meaning in _ESCAPES.items()))
    escape = "\\" >> fix("unknown escape: write \\\\ for a backslash", code | letter)
    text = many(regex(rf"[^\\{re.escape(quote)}]+") | escape).apply("".join)
    return tight(quote >> text << fix(f"the text needs a closing {quote}", quote)).apply(join_surrogates)


def _operator(*symbols: str | Parser[str]) -> Parser[Callable[..., Call]]:
    return node(lambda span, symbol: lambda *operands: Call(span, symbol, operands), or_(*symbols).named("operator"))


def _field(span: Span, key: Expression) -> Callable[[Expression], Field]:
    return lambda owner: Field(span, owner, key)


def _assign(target: Any, sign: Spanned[str], value: Expression) -> Assign:
    if sign.value == "=":
        return Assign(target, value)
    return Assign(target, Call(Span(sign.start, sign.end), sign.value[0], (target, value)), is_compound=True)


def _is_place(target: Expression) -> bool:
    while isinstance(target, Field):
        target = target.owner
    return isinstance(target, Name)


expression: Forward[Expression] = forward("expression")

word = regex(r"[^\W\d]\w*").named("field name")
name = identifier(["and", "or", "not", "in"]).named("name")
real = regex(r"[0-9]+(?:\.[0-9]+(?:[eE][-+]?[0-9]+)?|[eE][-+]?[0-9]+)").apply(float)
integer = regex("[0-9]+").where(lambda digits: len(digits) <= MAX_DIGITS, "the number is too large").apply(int)
number = or_(real, integer).where(lambda value: value != float("inf"), "the number is too large").named("number")
quoted = (_quoted("'") | _quoted('"')).named("string")
constant = or_(number, quoted, keyword("true").to(True), keyword("false").to(False), keyword("null").to(None))
items = separated(expression, ",", trailing=True).apply(tuple)
pairs = separated(then(expression << ":", expression), ",", trailing=True)
variable = node(Name, name)

atom: Parser[Expression] = or_(
    constant.apply(Constant),
    then(variable, "(" >> items << ")").combine(lambda function, items: Call(function.span, function.name, items)),
    variable,
    node(Call, succeed("[]"), "[" >> items << "]"),
    node(Call, succeed("{}"), "{" >> pairs.apply(lambda found: tuple(chain(*found))) << "}"),
    "(" >> expression << ")",
).named("expression")
selector = or_("." >> node(_field, word.apply(Constant)), "[" >> node(_field, expression) << "]")
not_in = then(keyword("not"), keyword("in")).to("not in")

expression.define(
    operators(
        atom,
        [
            [postfix(selector)],
            [prefix(_operator("-").named("expression"))],
            [infix_left(_operator("*", "//", "/", "%"))],
            [infix_left(_operator(tight(or_("+", "-") << not_("="))))],
            [infix_none(_operator("==", "!=", "<=", ">=", "<", ">", keyword("in"), not_in))],
            [prefix(_operator(keyword("not")).named("expression"))],
            [infix_left(_operator(keyword("and")))],
            [infix_left(_operator(keyword("or")))],
        ],
    )
)

sign = spanned(or_("=", "+=", "-="))
verb = node(Name, keyword("print") | keyword("emit"))
output = then(verb, "(" >> expression << ")").combine(lambda verb, value: Output(verb.span, verb.name, value))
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
