"""Lua by hand: one regex for the tokens, recursive descent and precedence climbing. It gives the same spans."""

import re

from combi import Span
from examples import lua_parser as lua
from tests.benchmarks.jobs.lua.strings import LONG_COMMENT, short_string_value

TOKEN = re.compile(
    rf"""(?:[ \t\r\n\f\v]+|--(?!\[=*\[)[^\r\n]*|{LONG_COMMENT})*+
    (?: (?P<name>[A-Za-z_][A-Za-z0-9_]*)
      | (?P<sign>[(),{{}}\]+*%^\#&|;]|[=~<>]=|<<|>>|//?|::?|[=~<>]|-(?!-)|\[(?!=*\[)|\.\.\.?|\.(?![0-9]))
      | (?P<string>"[^"\\\r\n]*+(?:\\(?:z\s*|\r\n|\n\r|.)[^"\\\r\n]*+)*+"
                  |'[^'\\\r\n]*+(?:\\(?:z\s*|\r\n|\n\r|.)[^'\\\r\n]*+)*+')
      | (?P<hexadecimal>0[xX][0-9a-fA-F.]*+(?:[pP][+-]?[0-9]++)?(?![A-Za-z_.]))
      | (?P<decimal>[0-9.]++(?:[eE][+-]?[0-9]++)?(?![A-Za-z_.]))
      | (?P<long_string>\[(?P<level>=*)\[.*?\](?P=level)\])
      | (?P<eof>\Z)
      | (?P<error>.)
    )""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
KEYWORDS = frozenset(lua.KEYWORDS)
CONSTANTS = {"nil": None, "true": True, "false": False}
DECODERS = {
    "string": short_string_value,
    "long_string": lua.long_string_value,
    "decimal": lua.decimal_value,
    "hexadecimal": lua.hexadecimal_value,
}
LEVELS = ["or", "and", "< > <= >= ~= ==", "|", "~", "&", "<< >>", "..", "+ -", "* / // %", "", "^"]
POWER = {sign: power for power, level in enumerate(LEVELS, 1) for sign in level.split()}
UNARY_POWER = LEVELS.index("") + 1
UNARY = frozenset(["not", "#", "-", "~"])
ARGUMENTS = frozenset(["(", "{", "string", "long_string"])
BLOCK_ENDS = frozenset(["end", "else", "elseif", "until", "eof"])


def tokenize(text):
    """Tuples of a kind, a text, a start and an end. A keyword or a sign is its own kind."""
    tokens = []
    for found in TOKEN.finditer(text, len(text.partition("\n")[0]) if text.startswith("#") else 0):
        kind = found.lastgroup
        value, end = found[kind], found.end()
        tokens.append((value if kind == "sign" or value in KEYWORDS else kind, value, end - len(value), end))
    return tokens


def parse(text):
    next_token = iter([*tokenize(text), ("eof", "", 0, 0)]).__next__
    kind, value, start, end = next_token()
    last_end = 0

    def advance():
        nonlocal kind, value, start, end, last_end
        last_end = end
        kind, value, start, end = next_token()

    def unexpected():
        return ValueError(f"unexpected {value!r} at {start}")

    def expect(wanted):
        if kind != wanted:
            raise unexpected()
        advance()

    def accept(wanted):
        if kind != wanted:
            return False
        advance()
        return True

    def name():
        if kind != "name":
            raise unexpected()
        result = lua.Name(Span(start, end), value)
        advance()
        return result

    def separated(item, separator=","):
        items = [item()]
        while kind == separator:
            advance()
            items.append(item())
        return items

    def expression(limit=0):
        first = start
        if kind == "name" or kind == "(":
            left = prefix_expression()
        elif kind in DECODERS:
            left = lua.Constant(Span(start, end), DECODERS[kind](value))
            advance()
        elif kind in CONSTANTS:
            left = lua.Constant(Span(start, end), CONSTANTS[kind])
            advance()
        elif kind in UNARY:
            sign = kind
            advance()
            operand = expression(UNARY_POWER)
            left = lua.Unary(Span(first, last_end), sign, operand)
        elif kind == "{":
            left = table()
        elif accept("function"):
            left = function_body()
        else:
            left = vararg()
        while kind in POWER and (power := POWER[kind]) > limit:
            sign = kind
            advance()
            right = expression(power - 1 if sign == ".." or sign == "^" else power)
            left = lua.Binary(Span(first, last_end), sign, left, right)
        return left

    def vararg():
        result = lua.Vararg(Span(start, end))
        expect("...")
        return result

    def prefix_expression():
        first = start
        if kind == "name":
            left = lua.Name(Span(start, end), value)
            advance()
        else:
            expect("(")
            inner = expression()
            expect(")")
            left = lua.Parenthesized(Span(first, last_end), inner)
        while True:
            if kind in ARGUMENTS:
                given = arguments()
                left = lua.Call(Span(first, last_end), left, given)
            elif kind == ".":
                advance()
                left = lua.Member(Span(first, end), left, name())
            elif kind == "[":
                advance()
                key = expression()
                expect("]")
                left = lua.Index(Span(first, last_end), left, key)
            elif kind == ":":
                advance()
                method, given = name(), arguments()
                left = lua.MethodCall(Span(first, last_end), left, method, given)
            else:
                return left

    def arguments():
        if kind == "(":
            advance()
            given = [] if kind == ")" else separated(expression)
            expect(")")
            return given
        if kind == "{":
            return [table()]
        if kind not in ARGUMENTS:
            raise unexpected()
        given = [lua.Constant(Span(start, end), DECODERS[kind](value))]
        advance()
        return given

    def table():
        first, fields = start, []
        advance()
        while kind != "}":
            fields.append(field())
            if kind != "," and kind != ";":
                break
            advance()
        expect("}")
        return lua.Table(Span(first, last_end), fields)

    def field():
        first = start
        if kind == "[":
            advance()
            key, build = expression(), lua.KeyedField
            expect("]")
        else:
            key, build = expression(), lua.NamedField
            if kind != "=" or type(key) is not lua.Name:
                return key
        expect("=")
        item = expression()
        return build(Span(first, last_end), key, item)

    def function_body():
        first, parameters = start, []
        expect("(")
        if kind != ")":
            while kind == "name":
                parameters.append(name())
                if not accept(","):
                    break
            else:
                parameters.append(vararg())
        expect(")")
        body = block_until("end")
        return lua.Function(Span(first, last_end), parameters, body)

    def block():
        statements = []
        while kind not in BLOCK_ENDS:
            first = start
            if kind == "name" or kind == "(":
                statements.append(call_or_assignment())
            elif kind in keyword_statements:
                rule = keyword_statements[kind]
                advance()
                build, *parts = rule()
                statements.append(build(Span(first, last_end), *parts))
                if build is lua.Return:
                    break
            else:
                expect(";")
        return statements

    def block_until(closer):
        body = block()
        expect(closer)
        return body

    def call_or_assignment():
        first, targets = start, [prefix_expression()]
        if type(targets[0]) in (lua.Call, lua.MethodCall):
            return targets[0]
        while kind == ",":
            advance()
            targets.append(prefix_expression())
        for target in targets:
            if type(target) not in (lua.Name, lua.Member, lua.Index):
                raise unexpected()
        expect("=")
        values = separated(expression)
        return lua.Assign(Span(first, last_end), targets, values)

    def condition(closer):
        test = expression()
        expect(closer)
        return test

    def if_():
        test, body, elseifs = condition("then"), block(), []
        while kind == "elseif":
            first = start
            advance()
            other_test, other_body = condition("then"), block()
            elseifs.append(lua.ElseIf(Span(first, last_end), other_test, other_body))
        otherwise = block() if accept("else") else None
        expect("end")
        return lua.If, test, body, elseifs, otherwise

    def for_():
        names = separated(name)
        if len(names) == 1 and accept("="):
            parts = lua.NumericFor, names[0], condition(","), expression(), expression() if accept(",") else None
        else:
            expect("in")
            parts = lua.GenericFor, names, separated(expression)
        expect("do")
        return *parts, block_until("end")

    def local_name():
        first, declared, attribute = start, name(), None
        if kind == "<":
            advance()
            attribute = name()
            expect(">")
        return lua.LocalName(Span(first, last_end), declared, attribute)

    def local():
        if accept("function"):
            return lua.LocalFunction, name(), function_body()
        return lua.Local, separated(local_name), separated(expression) if accept("=") else None

    def function():
        return lua.FunctionStatement, separated(name, "."), name() if accept(":") else None, function_body()

    def label():
        declared = name()
        expect("::")
        return lua.Label, declared

    def return_():
        values = [] if kind in BLOCK_ENDS or kind == ";" else separated(expression)
        accept(";")
        return lua.Return, values

    # Each reads what follows its keyword, and gives the class of the node and its parts.
    keyword_statements = {
        "if": if_,
        "for": for_,
        "local": local,
        "function": function,
        "return": return_,
        "::": label,
        "while": lambda: (lua.While, condition("do"), block_until("end")),
        "repeat": lambda: (lua.Repeat, block_until("until"), expression()),
        "do": lambda: (lua.Do, block_until("end")),
        "goto": lambda: (lua.Goto, name()),
        "break": lambda: (lua.Break,),
    }
    return block_until("eof")
