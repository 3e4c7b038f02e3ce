import random
import re
from operator import add, mul, sub

OPERATIONS = {"+": add, "-": sub, "*": mul}


def make_input(size):
    """A long sum of short products and nested groups."""
    rng = random.Random(0)

    def operand(depth):
        if depth and rng.random() < 0.5:
            rest = "".join(rng.choice([" + ", " - ", " * ", "*"]) + operand(depth - 1) for _ in range(2))
            return f"({operand(depth - 1)}{rest})"
        return str(rng.randint(0, 999))

    terms = []
    while size > 0:
        terms.append(operand(4))
        size -= len(terms[-1]) + 3
    return " + ".join(terms)


def fold(items):
    """The value of `[number, sign, number, ...]`, from the left."""
    rest = iter(items)
    value = next(rest)
    for sign in rest:
        value = OPERATIONS[sign](value, next(rest))
    return value


def with_combi():
    from combi import fix, infix_left, operators, regex, spaced

    table = [[infix_left("*", mul)], [infix_left("+", add), infix_left("-", sub)]]
    return spaced(fix(lambda total: operators(regex("[0-9]+").apply(int) | "(" >> total << ")", table))).parse


def by_hand():
    operand = re.compile(r" *(?:([0-9]+) *|\()").match
    closer = re.compile(r"\) *").match

    def total(text, at):
        result, product = 0, 1
        while True:
            found = operand(text, at)
            if digits := found[1]:
                value, at = int(digits), found.end()
            else:
                value, at = total(text, found.end())
                at = closer(text, at).end()
            product *= value
            sign = text[at : at + 1]
            if sign != "*":
                result += product
                if sign not in ("+", "-"):
                    return result, at
                product = 1 if sign == "+" else -1
            at += 1

    return lambda text: total(text, 0)[0]


def with_funcparserlib():
    from funcparserlib.lexer import TokenSpec, make_tokenizer

    tokenize = make_tokenizer([TokenSpec("space", " +"), TokenSpec("int", "[0-9]+"), TokenSpec("sign", "[-+*()]")])
    parse = funcparserlib_over_tokens()
    return lambda source: parse([token for token in tokenize(source) if token.type != "space"])


def fold_pairs(first, pairs):
    for sign, value in pairs:
        first = OPERATIONS[sign](first, value)
    return first


def funcparserlib_over_tokens():
    from funcparserlib.parser import finished, forward_decl, many, tok

    def chain(item, sign):
        return item + many(sign + item) >> (lambda found: fold_pairs(*found))

    total = forward_decl()
    operand = tok("int") >> int | -tok("sign", "(") + total + -tok("sign", ")")
    total.define(chain(chain(operand, tok("sign", "*")), tok("sign", "+") | tok("sign", "-")))
    return (total + -finished).parse


def parsy_grammar(integer, sign):
    from parsy import forward_declaration, seq

    def chain(item, signs):
        return seq(item, seq(sign(signs), item).many()).combine(fold_pairs)

    total = forward_declaration()
    total.become(chain(chain(integer | sign("(") >> total << sign(")"), "*"), "+-"))
    return total.parse


def with_parsy():
    from parsy import regex

    return parsy_grammar(regex("[0-9]+ *").map(int), lambda signs: regex(f"([{signs}]) *", group=1))


def with_pyparsing():
    import pyparsing as pp

    def chain(item, signs):
        return (item + pp.ZeroOrMore(pp.Char(signs) + item)).set_parse_action(lambda found: fold(found))

    total = pp.Forward()
    integer = pp.Word(pp.nums).set_parse_action(lambda found: int(found[0]))
    total <<= chain(chain(integer | pp.Suppress("(") + total + pp.Suppress(")"), "*"), "+-")
    return lambda source: total.parse_string(source, parse_all=True)[0]


def lark_parser(terminals, lexer):
    from lark import Lark, Transformer, v_args

    @v_args(inline=True)
    class Values(Transformer):
        plus, minus, times, integer = add, sub, mul, int

    rules = """
        ?start: product | start _PLUS product -> plus | start _MINUS product -> minus
        ?product: operand | product _TIMES operand -> times
        ?operand: INT -> integer | _OPEN start _CLOSE
    """
    return Lark(rules + terminals, parser="lalr", lexer=lexer, transformer=Values()).parse


def with_lark():
    return lark_parser(
        'INT: /[0-9]+/\n_PLUS: "+"\n_MINUS: "-"\n_TIMES: "*"\n_OPEN: "("\n_CLOSE: ")"\n%ignore " "', "basic"
    )


def with_pe():
    import pe
    from pe.actions import Capture, Pack

    grammar = """
        Start   <- Total !.
        Total   <- Product (~[-+] " "* Product)*
        Product <- Operand (~"*" " "* Operand)*
        Operand <- (Integer / "(" " "* Total ")") " "*
        Integer <- [0-9]+
    """
    actions = {"Total": Pack(fold), "Product": Pack(fold), "Integer": Capture(int)}
    parser = pe.compile(grammar, actions=actions, parser="machine", ignore=None, flags=pe.OPTIMIZE)
    return lambda source: parser.match(source).value()
