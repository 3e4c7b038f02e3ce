"""The language by hand: one regex for the tokens, recursive descent and precedence climbing. It gives the same spans.

`parse` reads the tokens of `tokenize`, and those of combi's lexer too.
"""

import re
from dataclasses import dataclass

from combi import Span
from tests.benchmarks.jobs.java_like import tree, vocabulary

TOKEN = re.compile(
    rf"(?:\s+|{vocabulary.LINE_COMMENT}|{vocabulary.BLOCK_COMMENT})*+(?:(?P<name>{vocabulary.NAME})"
    rf"|(?P<sign>[(){{}}\[\];,.?:~]|\+\+|--|&&|\|\||(?:<<|>>|[-+*/%&|^<>=!])=?)|(?P<number>{vocabulary.NUMBER})"
    rf"|(?P<string>{vocabulary.STRING})|(?P<character>{vocabulary.CHARACTER})|(?P<error>.)|\Z)"
)
KEYWORDS, PRIMITIVES = frozenset(vocabulary.KEYWORDS), frozenset(vocabulary.PRIMITIVES)
MODIFIERS, CONSTANTS = frozenset(vocabulary.MODIFIERS), frozenset(vocabulary.CONSTANTS)
PREFIXES, SUFFIXES = frozenset(vocabulary.PREFIXES), frozenset(["(", "[", ".", "++", "--"])
LITERALS = frozenset(["number", "string", "character"])
LEVELS = [vocabulary.ASSIGNMENTS, ["?"], *reversed(vocabulary.LEVELS)]
POWER = {sign: power for power, level in enumerate(LEVELS, 1) for sign in level}


@dataclass(slots=True)
class Token:
    type: str
    value: str
    offset: int


def tokenize(text):
    tokens = []
    for found in TOKEN.finditer(text):
        if kind := found.lastgroup:
            value = found[kind]
            tokens.append(Token("keyword" if value in KEYWORDS else kind, value, found.start(kind)))
    return tokens


def parse(tokens):
    tokens = [*tokens, Token("end", "", 0), Token("end", "", 0), Token("end", "", 0)]
    at, token = 0, tokens[0]
    value, previous = token.value, token

    def advance():
        nonlocal at, token, value, previous
        at += 1
        previous, token = token, tokens[at]
        value = token.value
        return previous.value

    def span_from(start):
        return Span(start, previous.offset + len(previous.value))

    def unexpected():
        return ValueError(f"unexpected {value!r} at {token.offset}")

    def expect(wanted):
        if value != wanted:
            raise unexpected()
        advance()

    def accept(wanted):
        return value == wanted and advance()

    def name():
        if token.type != "name":
            raise unexpected()
        return advance()

    def separated(item, separator=","):
        items = [item()]
        while value == separator:
            advance()
            items.append(item())
        return items

    def list_until(closer, item):
        items = [] if value == closer else separated(item)
        expect(closer)
        return items

    def ended(result, closer=";"):
        expect(closer)
        return result

    def expression(limit=0):
        start = token.offset
        if token.type == "name":
            left = tree.Name(Span(start, start + len(value)), advance())
        elif token.type in LITERALS or value in CONSTANTS:
            left = tree.Literal(Span(start, start + len(value)), advance())
        elif value in PREFIXES:
            sign, operand = advance(), expression(len(LEVELS))
            left = tree.Unary(span_from(start), sign, operand)
        elif value == "new":
            left = creation()
        else:
            left = condition()
        while value in SUFFIXES:
            sign = advance()
            if sign == "(":
                build, part = tree.Call, list_until(")", expression)
            elif sign == ".":
                build, part = tree.Member, name()
            elif sign == "[":
                build, part = tree.Index, ended(expression(), "]")
            else:
                build, left, part = tree.Postfix, sign, left
            left = build(span_from(start), left, part)
        while value in POWER and (power := POWER[value]) > limit:
            sign = advance()
            if sign == "?":
                if_true, if_false = ended(expression(), ":"), expression(power - 1)
                left = tree.Conditional(span_from(start), left, if_true, if_false)
            else:
                right = expression(0 if power == 1 else power)
                left = tree.Binary(span_from(start), sign, left, right)
        return left

    def creation():
        start = token.offset
        advance()
        created = advance() if value in PRIMITIVES else name()
        if accept("["):
            build, part = tree.NewArray, ended(expression(), "]")
        else:
            expect("(")
            build, part = tree.New, list_until(")", expression)
        return build(span_from(start), created, part)

    def condition():
        expect("(")
        return ended(expression(), ")")

    def at_type():
        if token.type != "name":
            return value in PRIMITIVES
        following = tokens[at + 1]
        return following.type == "name" or (following.value == "[" and tokens[at + 2].value == "]")

    def type_():
        start, dimensions = token.offset, 0
        base = advance() if value in PRIMITIVES else name()
        while value == "[":
            advance()
            expect("]")
            dimensions += 1
        return tree.Type(span_from(start), base, dimensions)

    def initializer():
        if value != "{":
            return expression()
        start = token.offset
        advance()
        items = list_until("}", initializer)
        return tree.Initializer(span_from(start), items)

    def declarator():
        start, declared, initial = token.offset, name(), initializer() if accept("=") else None
        return tree.Declarator(span_from(start), declared, initial)

    def variables(declared_type):
        declarators = separated(declarator)
        return tree.Variables(span_from(declared_type.span.start), declared_type, declarators)

    def parameter(declared_type=None):
        declared_type, declared = declared_type or type_(), name()
        return tree.Parameter(span_from(declared_type.span.start), declared_type, declared)

    def until_brace(item):
        expect("{")
        items = []
        while value != "}":
            items.append(item())
        advance()
        return items

    def block():
        start, statements = token.offset, until_brace(statement)
        return tree.Block(span_from(start), statements)

    def statement():
        start = token.offset
        if value in keyword_statements:
            build, *parts = keyword_statements[advance()]()
            return build(span_from(start), *parts)
        if value == "{":
            return block()
        if at_type():
            return ended(variables(type_()))
        evaluated = ended(expression())
        return tree.Evaluate(span_from(start), evaluated)

    def for_():
        expect("(")
        if at_type():
            declared_type = type_()
            if tokens[at + 1].value == ":":
                return tree.ForEach, ended(parameter(declared_type), ":"), ended(expression(), ")"), statement()
            first = ended(variables(declared_type))
        else:
            first = optional_expression()
        return tree.For, first, optional_expression(), list_until(")", expression), statement()

    def optional_expression():
        return ended(None if value == ";" else expression())

    def case():
        start, statements = token.offset, []
        label = ended(expression() if accept("case") else expect("default"), ":")
        while value not in ("case", "default", "}"):
            statements.append(statement())
        return tree.Case(span_from(start), label, statements)

    def try_():
        body, catches = block(), []
        while value == "catch":
            start = token.offset
            advance()
            expect("(")
            caught, handler = ended(parameter(), ")"), block()
            catches.append(tree.Catch(span_from(start), caught, handler))
        return tree.Try, body, catches, block() if accept("finally") else None

    # Each reads what follows its keyword, and gives the class of the node and its parts.
    keyword_statements = {
        "if": lambda: (tree.If, condition(), statement(), statement() if accept("else") else None),
        "while": lambda: (tree.While, condition(), statement()),
        "do": lambda: (tree.DoWhile, ended(statement(), "while"), ended(condition())),
        "for": for_,
        "switch": lambda: (tree.Switch, condition(), until_brace(case)),
        "try": try_,
        "return": lambda: (tree.Return, optional_expression()),
        "throw": lambda: (tree.Throw, ended(expression())),
        "break": lambda: (tree.Jump, ended("break")),
        "continue": lambda: (tree.Jump, ended("continue")),
    }

    def method(result_type):
        declared, parameters = ended(name(), "("), list_until(")", parameter)
        return result_type, declared, parameters, None if accept(";") else block()

    def member():
        start, modifiers = token.offset, []
        while value in MODIFIERS:
            modifiers.append(advance())
        if accept("class"):
            declared, base = name(), name() if accept("extends") else None
            build, parts = tree.Class, (declared, base, separated(name) if accept("implements") else None)
            parts = *parts, until_brace(member)
        elif accept("enum"):
            build, parts = tree.Enum, (ended(name(), "{"), list_until("}", name))
        else:
            declared_type = type_()
            if tokens[at + 1].value == "(":
                build, parts = tree.Method, method(declared_type)
            else:
                build, parts = tree.Field, (ended(variables(declared_type)),)
        return build(span_from(start), modifiers, *parts)

    imports, members = [], []
    while accept("import"):
        start, path = previous.offset, ended(separated(name, "."))
        imports.append(tree.Import(span_from(start), path))
    while token.type != "end":
        members.append(member())
    return tree.Program(span_from(tokens[0].offset), imports, members)
