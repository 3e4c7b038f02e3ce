"""One JSON grammar, built with `funcparserlib.parser` and with `combi.funcparserlib`, on the same list of tokens.

The grammar is written in both of funcparserlib's styles: with `tok`, and with `some` and `a`. The contenders take
turns, and each figure is the median CPU time of seven rounds. Tokenizing is not timed. Where the grammar is built
anew for each parse, building it is timed too, and so is compiling it if the input is long enough for that.
"""

import json
import random
from functools import partial

from funcparserlib import parser as original
from funcparserlib.lexer import Token, TokenSpec, make_tokenizer

import combi.funcparserlib as layer
from tests.benchmarks.timing import print_table, race

tokenizer = make_tokenizer(
    [
        TokenSpec("space", r"\s+"),
        TokenSpec("string", r'"[^"]*"'),
        TokenSpec("number", r"-?\d+(\.\d+)?"),
        TokenSpec("name", r"[a-z]+"),
        TokenSpec("op", r"[{}\[\],:]"),
    ]
)


def with_tok(library):
    return library.tok


def with_some(library):
    def token(kind, text=None):
        whole = library.some(lambda token: token.type == kind) if text is None else library.a(Token(kind, text))
        return whole >> (lambda token: token.value)

    return token


def json_grammar(library, style):
    token = style(library)

    def op(text):
        return -token("op", text)

    def constant(name, value):
        return token("name", name) >> (lambda _: value)

    def listed(item):
        return library.maybe(item + library.many(op(",") + item)) >> (lambda v: [v[0], *v[1]] if v else [])

    value = library.forward_decl()
    string = token("string") >> (lambda text: text[1:-1])
    number = token("number") >> (lambda text: float(text) if "." in text else int(text))
    members = op("{") + listed(string + op(":") + value >> tuple) + op("}") >> dict
    array = op("[") + listed(value >> (lambda item: item)) + op("]")
    constants = constant("null", None) | constant("true", True) | constant("false", False)
    value.define(constants | members | array | number | string)
    return value + -library.finished


def document(records):
    chance = random.Random(1)
    rows = [
        {
            "id": number,
            "name": f"item {number}",
            "price": chance.randrange(10_000) / 100,
            "tags": chance.sample(["red", "green", "blue", "new", "old"], 3),
            "stock": {"sold": chance.random() < 0.5, "sizes": [1, 2, 3], "note": None},
        }
        for number in range(records)
    ]
    tokens = [token for token in tokenizer(json.dumps(rows)) if token.type != "space"]
    assert json_grammar(layer, with_tok).parse(tokens) == rows
    return tokens


def main():
    large, small = document(1500), document(1)
    broken = large[:-1]

    def kept(library, style, tokens, times):
        parser = json_grammar(library, style)
        return lambda: [attempt(parser, tokens) for _ in range(times)]

    def rebuilt(library, style, tokens, times):
        return lambda: [attempt(json_grammar(library, style), tokens) for _ in range(times)]

    def attempt(parser, tokens):
        try:
            return parser.parse(tokens)
        except original.NoParseError as error:
            return str(error)

    cases = {
        f"{len(large):,} tokens, `tok`": partial(kept, style=with_tok, tokens=large, times=1),
        f"{len(large):,} tokens, `some` and `a`": partial(kept, style=with_some, tokens=large, times=1),
        f"{len(large):,} tokens, grammar built anew": partial(rebuilt, style=with_tok, tokens=large, times=1),
        f"{len(broken):,} tokens, error at the end": partial(kept, style=with_tok, tokens=broken, times=1),
        f"500 times {len(small)} tokens": partial(kept, style=with_tok, tokens=small, times=500),
        f"500 times {len(small)} tokens, grammar built anew": partial(rebuilt, style=with_tok, tokens=small, times=500),
    }
    rows = []
    for name, case in cases.items():
        best = race({"funcparserlib": case(original), "combi": case(layer)})
        theirs, ours = best.values()
        rows.append([name, f"{theirs * 1000:.0f} ms", f"{ours * 1000:.0f} ms", f"{theirs / ours:.1f}"])
    print_table(["JSON input", "funcparserlib", "combi.funcparserlib", "times faster"], rows)


if __name__ == "__main__":
    main()
