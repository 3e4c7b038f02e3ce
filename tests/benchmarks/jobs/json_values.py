import json
import random
import re

STRING = r'"[^"\\]*(?:\\.[^"\\]*)*"'
NUMBER = r"-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?"
CONSTANTS = {"true": True, "false": False, "null": None}
CITIES = ["Lisbon", "São Paulo", "Oslo", "Nairobi", "Lima", "Hanoi", 'the "old" town']


def make_input(size):
    """Orders, alternately indented and on one line."""
    rng, orders = random.Random(0), []
    while size > 0:
        lines = [{"sku": rng.randrange(10**5), "price": rng.randrange(10**4) / 100} for _ in range(rng.randrange(4))]
        route = rng.sample(CITIES, rng.randrange(5))
        order = {"number": len(orders), "city": rng.choice(CITIES), "paid": rng.random() < 0.5, "coupon": None}
        orders.append(
            json.dumps({**order, "route": route, "lines": lines}, indent=len(orders) % 2 or None, ensure_ascii=False)
        )
        size -= len(orders[-1]) + 2
    return "[" + ",\n".join(orders) + "]"


def string(text):
    return json.loads(text) if "\\" in text else text[1:-1]


def number(text):
    return int(text) if text.lstrip("-").isdigit() else float(text)


def with_combi():
    from combi import fix, literal, or_, regex, separated, spaced, then

    text = regex(STRING).apply(string)

    def value_of(value):
        members = separated(then(text << ":", value), ",").apply(dict)
        words = (literal(word).to(constant) for word, constant in CONSTANTS.items())
        return or_(
            text, regex(NUMBER).apply(number), "{" >> members << "}", "[" >> separated(value, ",") << "]", *words
        )

    return spaced(fix(value_of)).parse


def by_hand():
    scalar = re.compile(rf"(?:({STRING})|({NUMBER})|(true|false|null))\s*").match
    key = re.compile(rf",?\s*({STRING})\s*:\s*").match
    mark = re.compile(r"[][{},]\s*").match

    def value(text, at):
        opener = text[at]
        if opener == "{":
            result, at = {}, mark(text, at).end()
            while text[at] != "}":
                name = key(text, at)
                result[string(name[1])], at = value(text, name.end())
        elif opener == "[":
            result, at = [], mark(text, at).end()
            while text[at] != "]":
                item, at = value(text, mark(text, at).end() if result else at)
                result.append(item)
        else:
            found = scalar(text, at)
            kind = found.lastindex
            return string(found[1]) if kind == 1 else number(found[2]) if kind == 2 else CONSTANTS[
                found[3]
            ], found.end()
        return result, mark(text, at).end()

    return lambda text: value(text.lstrip(), 0)[0]


def with_funcparserlib():
    from funcparserlib.lexer import TokenSpec, make_tokenizer
    from funcparserlib.parser import finished, forward_decl, many, maybe, tok

    patterns = {"space": r"\s+", "string": STRING, "mark": r"[][{},:]", "number": NUMBER, "word": "[a-z]+"}
    tokenize = make_tokenizer([TokenSpec(*pair) for pair in patterns.items()])

    def listed(opener, item, closer):
        items = maybe(item + many(-tok("mark", ",") + item) >> (lambda found: [found[0], *found[1]]))
        return -tok("mark", opener) + items + -tok("mark", closer) >> (lambda found: found or [])

    value, text = forward_decl(), tok("string") >> string
    member = text + -tok("mark", ":") + value >> tuple
    scalars = text | tok("number") >> number | tok("word") >> CONSTANTS.get
    value.define(scalars | listed("{", member, "}") >> dict | listed("[", value, "]"))
    document = value + -finished
    return lambda source: document.parse([token for token in tokenize(source) if token.type != "space"])


def with_parsy():
    from parsy import forward_declaration, regex, seq

    def lexeme(pattern):
        return regex(rf"({pattern})\s*", group=1)

    value, text, comma = forward_declaration(), lexeme(STRING).map(string), lexeme(",")
    members = seq(text << lexeme(":"), value).sep_by(comma).map(dict)
    array = lexeme(r"\[") >> value.sep_by(comma) << lexeme(r"\]")
    word = lexeme("true|false|null").map(CONSTANTS.get)
    value.become(text | lexeme(NUMBER).map(number) | lexeme("{") >> members << lexeme("}") | array | word)
    return value.parse


def with_pyparsing():
    import pyparsing as pp

    value = pp.Forward()
    text = pp.Regex(STRING).set_parse_action(lambda found: string(found[0]))
    real = pp.Regex(NUMBER).set_parse_action(lambda found: number(found[0]))
    word = pp.Regex("true|false|null").set_parse_action(lambda found: [CONSTANTS[found[0]]])
    members = pp.Opt(pp.DelimitedList(pp.Group(text + pp.Suppress(":") + value, aslist=True)))
    table = (pp.Suppress("{") + members + pp.Suppress("}")).set_parse_action(lambda found: dict(list(found)))
    array = pp.Group(pp.Suppress("[") + pp.Opt(pp.DelimitedList(value)) + pp.Suppress("]"), aslist=True)
    value <<= text | real | table | array | word
    return lambda source: value.parse_string(source, parse_all=True)[0]


def with_lark():
    from lark import Lark, Transformer

    class Values(Transformer):
        array, table, member = list, dict, tuple
        STRING, NUMBER, WORD = staticmethod(string), staticmethod(number), staticmethod(CONSTANTS.get)

    grammar = rf"""
        ?start: STRING | NUMBER | WORD | array | table
        array: "[" (start ("," start)*)? "]"
        table: "{{" (member ("," member)*)? "}}"
        member: STRING ":" start
        STRING: /{STRING}/
        NUMBER: /{NUMBER}/
        WORD: /true|false|null/
        %ignore /\s+/
    """
    return Lark(grammar, parser="lalr", lexer="basic", transformer=Values()).parse


def with_pe():
    import pe
    from pe.actions import Capture, Constant, Pack, Pair

    grammar = r"""
        Start  <- _ Value !.
        Value  <- (String / Number / Table / Array / true / false / null) _
        Table  <- "{" _ (Member ("," _ Member)*)? "}"
        Member <- String _ ":" _ Value
        Array  <- "[" _ (Value ("," _ Value)*)? "]"
        String <- ["] (!["\\] . / "\\" .)* ["]
        Number <- "-"? [0-9]+ ("." [0-9]+)? ([eE] [-+]? [0-9]+)?
        true   <- "true"
        false  <- "false"
        null   <- "null"
        _      <- [ \t\n\r]*
    """
    scalars = {"String": Capture(string), "Number": Capture(number)}
    scalars |= {word: Constant(constant) for word, constant in CONSTANTS.items()}
    actions = {"Table": Pair(dict), "Array": Pack(list), **scalars}
    parser = pe.compile(grammar, actions=actions, parser="machine", ignore=None, flags=pe.OPTIMIZE)
    return lambda source: parser.match(source).value()
