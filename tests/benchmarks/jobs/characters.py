"""A lexer. combi's is built one character at a time from the primitives; the others use regexes where they can."""

import random
import re

PATTERNS = {"name": "[A-Za-z][A-Za-z0-9]*", "real": r"[0-9]+\.[0-9]+", "int": "[0-9]+", "sign": "[-+*/=()]"}


def make_input(size):
    rng, lines = random.Random(0), []
    while size > 0:
        first, second = (rng.choice(["x", "rate", "total2", "width", "y0", "distance"]) for _ in range(2))
        lines.append(f"{first} = ({second} + {rng.randrange(5000)}) {rng.choice('*/-')} {rng.random() * 90:.3f}\n")
        size -= len(lines[-1])
    return "".join(lines)


def labeller(kind):
    return lambda word: (kind, word)


def with_combi():
    from combi import many, one, or_, some, spaced, text, then

    digits = many(some(str.isdigit), min=1)
    kinds = {
        "name": then(some(str.isalpha), many(some(str.isalnum))),
        "real": then(digits, one("."), digits),
        "int": digits,
        "sign": or_(*map(one, "-+*/=()")),
    }
    return spaced(many(or_(*(text(parser).apply(labeller(kind)) for kind, parser in kinds.items())))).parse


def by_hand():
    token = re.compile("(?:" + "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in PATTERNS.items()) + r")\s*").match

    def tokenize(text):
        tokens, found = [], token(text)
        while found:
            tokens.append((kind := found.lastgroup, found[kind]))
            found = token(text, found.end())
        return tokens

    return tokenize


def with_funcparserlib():
    from funcparserlib.lexer import TokenSpec, make_tokenizer

    tokenize = make_tokenizer([TokenSpec("space", r"\s+"), *(TokenSpec(*pair) for pair in PATTERNS.items())])
    return lambda text: [(token.type, token.value) for token in tokenize(text) if token.type != "space"]


def with_parsy():
    from parsy import alt, regex

    return (
        alt(*(regex(rf"({pattern})\s*", group=1).map(labeller(kind)) for kind, pattern in PATTERNS.items()))
        .many()
        .parse
    )


def with_pyparsing():
    import pyparsing as pp

    def token(kind):
        return pp.Regex(PATTERNS[kind]).set_parse_action(lambda found: (kind, found[0]))

    tokens = pp.ZeroOrMore(pp.MatchFirst(map(token, PATTERNS)))
    return lambda text: list(tokens.parse_string(text, parse_all=True))


def with_lark():
    from lark import Lark

    terminals = "".join(
        f"{kind.upper()}: /{pattern.replace('/', chr(92) + '/')}/\n" for kind, pattern in PATTERNS.items()
    )
    lexer = Lark(terminals + r"%ignore /\s+/", parser=None, lexer="basic")
    return lambda text: [(token.type.lower(), token.value) for token in lexer.lex(text)]


def with_pe():
    import pe
    from pe.actions import Capture, Pack

    grammar = r"""
        Start <- ((name / real / int / sign) [ \n]*)* !.
        name  <- [A-Za-z] [A-Za-z0-9]*
        real  <- [0-9]+ "." [0-9]+
        int   <- [0-9]+
        sign  <- [-+*/=()]
    """
    actions = {"Start": Pack(list), **{kind: Capture(labeller(kind)) for kind in PATTERNS}}
    parser = pe.compile(grammar, actions=actions, parser="machine", ignore=None, flags=pe.OPTIMIZE)
    return lambda text: parser.match(text).value()
