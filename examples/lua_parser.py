"""Lua 5.4, following the grammar in section 9 of its manual. As a script, it prints the tree of a file as an outline.

Example: python examples/lua_parser.py examples/data/queue.lua
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field, fields

from combi import (
    Span,
    ahead,
    fix,
    forward,
    infix_left,
    infix_right,
    keyword,
    literal,
    many,
    node,
    not_,
    operators,
    optional,
    or_,
    prefix,
    regex,
    separated,
    spaced,
    then,
    tight,
)

# The tree


@dataclass(slots=True)
class Node:
    span: Span = field(compare=False, repr=False)


@dataclass(slots=True)
class Name(Node):
    text: str


@dataclass(slots=True)
class Constant(Node):
    """`nil`, a boolean, a number or a string. Lua's strings are bytes; the source is taken to be UTF-8."""

    value: bool | int | float | bytes | None


@dataclass(slots=True)
class Vararg(Node):
    pass


@dataclass(slots=True)
class Unary(Node):
    operator: str
    operand: Node


@dataclass(slots=True)
class Binary(Node):
    operator: str
    left: Node
    right: Node


@dataclass(slots=True)
class Parenthesized(Node):
    """It has a meaning of its own: `(f())` is only the first value of `f()`."""

    inner: Node


@dataclass(slots=True)
class Index(Node):
    table: Node
    key: Node


@dataclass(slots=True)
class Member(Node):
    table: Node
    name: Name


@dataclass(slots=True)
class Call(Node):
    function: Node
    arguments: list[Node]


@dataclass(slots=True)
class MethodCall(Node):
    receiver: Node
    method: Name
    arguments: list[Node]


@dataclass(slots=True)
class Function(Node):
    """The parameters and the body, which are all that the span covers."""

    parameters: list[Name | Vararg]
    body: list[Node]


@dataclass(slots=True)
class Table(Node):
    fields: list[Node]


@dataclass(slots=True)
class KeyedField(Node):
    key: Node
    value: Node


@dataclass(slots=True)
class NamedField(Node):
    name: Name
    value: Node


@dataclass(slots=True)
class Assign(Node):
    targets: list[Node]
    values: list[Node]


@dataclass(slots=True)
class Label(Node):
    name: Name


@dataclass(slots=True)
class Goto(Node):
    label: Name


@dataclass(slots=True)
class Break(Node):
    pass


@dataclass(slots=True)
class Do(Node):
    body: list[Node]


@dataclass(slots=True)
class While(Node):
    condition: Node
    body: list[Node]


@dataclass(slots=True)
class Repeat(Node):
    body: list[Node]
    condition: Node


@dataclass(slots=True)
class ElseIf(Node):
    condition: Node
    body: list[Node]


@dataclass(slots=True)
class If(Node):
    condition: Node
    body: list[Node]
    elseifs: list[ElseIf]
    otherwise: list[Node] | None


@dataclass(slots=True)
class NumericFor(Node):
    variable: Name
    start: Node
    limit: Node
    step: Node | None
    body: list[Node]


@dataclass(slots=True)
class GenericFor(Node):
    variables: list[Name]
    values: list[Node]
    body: list[Node]


@dataclass(slots=True)
class FunctionStatement(Node):
    path: list[Name]
    method: Name | None
    function: Function


@dataclass(slots=True)
class LocalFunction(Node):
    name: Name
    function: Function


@dataclass(slots=True)
class LocalName(Node):
    name: Name
    attribute: Name | None


@dataclass(slots=True)
class Local(Node):
    names: list[LocalName]
    values: list[Node] | None


@dataclass(slots=True)
class Return(Node):
    values: list[Node]


# The values of numerals and strings, by section 3.1 of the manual

ESCAPES = dict(zip("abfnrtv\\\"'", b"\a\b\f\n\r\t\v\\\"'", strict=True))
LINE_END = r"\r\n?|\n\r?"


def decimal_value(numeral):
    """An integer that does not fit in 64 bits is a float."""
    digits = numeral.lstrip("0") or "0"
    return int(digits) if numeral.isdigit() and len(digits) <= 19 and int(digits) < 2**63 else float(numeral)


def hexadecimal_value(numeral):
    """An integer that does not fit in 64 bits wraps around."""
    if not set(numeral) & set(".pP"):
        return (int(numeral, 16) + 2**63) % 2**64 - 2**63
    try:
        return float.fromhex(numeral)
    except OverflowError:
        return math.inf


def encode(characters):
    return characters.encode("utf-8", "surrogatepass")


def encode_code_point(code):
    """UTF-8 as first defined, which goes up to six bytes and 31 bits."""
    if code < 0x80:
        return bytes([code])
    following = (code.bit_length() - 2) // 5
    first = (0xFF80 >> following) & 0xFF | code >> 6 * following
    return bytes([first, *(0x80 | (code >> 6 * place) & 0x3F for place in reversed(range(following)))])


def long_string_value(source):
    bracket = source.index("[", 1) + 1
    return encode(re.sub(LINE_END, "\n", source[bracket:-bracket]).removeprefix("\n"))


# Tokens

KEYWORDS = [
    *["and", "break", "do", "else", "elseif", "end", "false", "for", "function", "goto", "if"],
    *["in", "local", "nil", "not", "or", "repeat", "return", "then", "true", "until", "while"],
]

name = node(Name, not_(or_(*map(keyword, KEYWORDS))) >> regex("[A-Za-z_][A-Za-z0-9_]*")).named("name")

hexadecimal = regex(r"0[xX](?:[0-9a-fA-F]+\.?[0-9a-fA-F]*|\.[0-9a-fA-F]+)(?:[pP][+-]?[0-9]+)?")
decimal = regex(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
numeral = hexadecimal.apply(hexadecimal_value) | decimal.apply(decimal_value)
number = node(Constant, tight(numeral << fix("malformed number", not_(regex("[A-Za-z_.]"))))).named("number")

decimal_byte = regex("[0-9]{1,3}").apply(int).where(lambda code: code < 256, "a decimal escape is at most 255")
hexadecimal_byte = regex("[0-9a-fA-F]{2}").apply(lambda digits: int(digits, 16)).named("two hexadecimal digits")
code_point = regex("[0-9a-fA-F]+").apply(lambda digits: int(digits, 16)).named("hexadecimal digits")
escape = "\\" >> or_(
    or_(regex(r"""[abfnrtv\\"']""").apply(ESCAPES.get), decimal_byte, "x" >> hexadecimal_byte).apply(
        lambda code: bytes([code])
    ),
    "u{" >> code_point.where(lambda code: code < 2**31, "a code point is below 2^31").apply(encode_code_point) << "}",
    regex(LINE_END).to(b"\n"),
    regex(r"z[ \t\r\n\f\v]*").to(b""),
).named("escape sequence")


def short_string(quote):
    characters = regex(rf"[^{quote}\\\r\n]+").apply(encode)
    return quote >> many(characters | escape).apply(b"".join) << quote


def long_brackets(what):
    return ahead(regex(r"\[=*\[")) >> fix(f"unclosed long {what}", regex(r"\[(=*)\[.*?\]\1\]", re.DOTALL))


long_string = long_brackets("string").apply(long_string_value)
string = node(Constant, tight(short_string('"') | short_string("'") | long_string)).named("string")

blank = regex(r"[ \t\r\n\f\v]+")
comment = ("--" >> (long_brackets("comment") | regex(r"[^\r\n]*"))).named("comment")
shebang = regex(r"#[^\n]*").named("comment")


def sign(text, *, not_before):
    """Lua reads the longest token that it can, even where only a shorter one would fit."""
    return tight(literal(text) << not_(not_before))


open_bracket = sign("[", not_before="[")

# Expressions

block = forward("block")
exp = forward("expression")
prefixexp = forward("prefix expression")
var = forward("variable")
functioncall = forward("function call")

namelist = separated(name, ",", min=1)
explist = separated(exp, ",", min=1)
vararg = node(lambda span, _: Vararg(span), "...")

table_field = or_(
    node(KeyedField, open_bracket >> exp << "]", "=" >> exp),
    node(NamedField, name, "=" >> exp),
    exp,
).named("field")
tableconstructor = node(Table, "{" >> separated(table_field, or_(",", ";"), trailing=True) << "}").named("table")

parlist = or_(
    then(namelist, many("," >> vararg, max=1)).combine(lambda names, rest: names + rest),
    many(vararg, max=1),
)
funcbody = node(Function, "(" >> parlist << ")", block << keyword("end"))
functiondef = (keyword("function") >> funcbody).named("function")

args = or_(
    "(" >> separated(exp, ",") << ")",
    (tableconstructor | string).apply(lambda argument: [argument]),
).named("arguments")

# Choice is ordered, so in these three rules the alternatives that extend a prefix stand first.
prefixexp.define(functioncall | var | node(Parenthesized, "(" >> exp << ")"))
var.define(node(Index, prefixexp, open_bracket >> exp << "]") | node(Member, prefixexp, "." >> name) | name)
functioncall.define(node(Call, prefixexp, args) | node(MethodCall, prefixexp, ":" >> name, args))

constant = node(Constant, keyword("nil").to(None) | keyword("false").to(False) | keyword("true").to(True))
operand = or_(constant, number, string, vararg, functiondef, prefixexp, tableconstructor).named("expression")


def unary(symbol):
    written = keyword(symbol) if symbol.isalpha() else symbol
    return prefix(written, lambda span, operand: Unary(span, symbol, operand))


def binary(symbol, infix=infix_left, written=None):
    written = written or (keyword(symbol) if symbol.isalpha() else symbol)
    return infix(written, lambda span, left, right: Binary(span, symbol, left, right))


PRECEDENCE = [
    [binary("^", infix_right)],
    [unary("not"), unary("#"), unary("-"), unary("~")],
    [binary("*"), binary("/"), binary("//"), binary("%")],
    [binary("+"), binary("-")],
    [binary("..", infix_right, sign("..", not_before="."))],
    [binary("<<"), binary(">>")],
    [binary("&")],
    [binary("~")],
    [binary("|")],
    [binary("<"), binary(">"), binary("<="), binary(">="), binary("~="), binary("==")],
    [binary("and")],
    [binary("or")],
]
exp.define(operators(operand, PRECEDENCE, spans=True))

# Statements

do_block = keyword("do") >> block << keyword("end")
then_block = keyword("then") >> block
attrib = ("<" >> name << sign(">", not_before="=")).named("attribute")
attnamelist = separated(node(LocalName, name, optional(attrib)), ",", min=1)
dotted_name = separated(name, ".", min=1)

stat = or_(
    literal(";").to(None),
    node(Assign, separated(var, ",", min=1), "=" >> explist).named("assignment"),
    functioncall,
    node(Label, "::" >> name << "::").named("label"),
    node(lambda span, _: Break(span), keyword("break")),
    node(Goto, keyword("goto") >> name),
    node(Do, do_block),
    node(While, keyword("while") >> exp, do_block),
    node(Repeat, keyword("repeat") >> block, keyword("until") >> exp).named("repeat loop"),
    node(
        If,
        keyword("if") >> exp,
        then_block,
        many(node(ElseIf, keyword("elseif") >> exp, then_block)),
        optional(keyword("else") >> block) << keyword("end"),
    ),
    or_(
        node(NumericFor, keyword("for") >> name, "=" >> exp, "," >> exp, optional("," >> exp), do_block),
        node(GenericFor, keyword("for") >> namelist, keyword("in") >> explist, do_block),
    ).named("for loop"),
    node(FunctionStatement, keyword("function") >> dotted_name, optional(":" >> name), funcbody).named(
        "function statement"
    ),
    node(LocalFunction, keyword("local") >> keyword("function") >> name, funcbody).named("local function"),
    node(Local, keyword("local") >> attnamelist, optional("=" >> explist)).named("local declaration"),
).named("statement")
retstat = node(Return, keyword("return") >> separated(exp, ",") << optional(";"))

# An empty statement leaves nothing in the tree.
block.define(then(many(stat), optional(retstat)).combine(lambda stats, last: list(filter(None, [*stats, last]))))

chunk = optional(shebang) >> spaced(block, blank | comment)
parse = chunk.parse


def outline(statements):
    """A line for each node, indented by its depth. It does not recurse, as a long sum is a deep tree."""
    pending = [(0, "", statement) for statement in reversed(statements)]
    while pending:
        depth, label, tree = pending.pop()
        words, children = [type(tree).__name__], []
        for part in fields(tree)[1:]:
            value = getattr(tree, part.name)
            if isinstance(value, Node | list):
                children += [(depth + 1, f"{part.name}: ", v) for v in (value if isinstance(value, list) else [value])]
            elif value is not None or isinstance(tree, Constant):
                words.append(repr(value))
        yield "  " * depth + label + " ".join(words) + "\n"
        pending += reversed(children)


if __name__ == "__main__":
    import click

    from combi.cli import command, encoding_option, read_source, write_output

    @command(help=__doc__)
    @click.argument("file", default="-")
    @encoding_option
    def main(file, encoding):
        source = read_source(file, encoding)
        write_output("-", "".join(outline(parse(source.text, filename=source.filename))))

    main()
