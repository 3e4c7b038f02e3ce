"""Times `sentences` beside Hypothesis's strategy for Lark grammars.

Each contender builds its strategy and runs a property that does nothing on 200 examples, from the same seed. Both have
the same language: JSON, and a small language with keywords. A table row also gives the mean length of the examples, as
longer ones cost more, and the share that the contender's own parser accepts.
"""

import lark
from hypothesis import HealthCheck, given, seed, settings
from hypothesis.extra.lark import from_lark

from combi import ParseError, fix, keyword, or_, regex, separated, spaced, then
from combi.testing import sentences
from examples.json_parser import json_document
from tests.benchmarks.timing import print_table, race

EXAMPLES = 200

LARK_JSON = r"""
start: value
value: STRING | NUMBER | object | array | "true" | "false" | "null"
object: "{" [STRING ":" value ("," STRING ":" value)*] "}"
array: "[" [value ("," value)*] "]"
STRING: /"[^"\\\x00-\x1f]*(?:\\(?:["\\\/bfnrt]|u[0-9a-fA-F]{4})[^"\\\x00-\x1f]*)*"/
NUMBER: /-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?/
%ignore /[ \t\r\n]+/
"""

LARK_LET = r"""
start: expression
expression: "let" NAME "=" expression "in" expression | atom ("+" atom)*
atom: NAME | /[0-9]+/ | "(" expression ")"
NAME: /[a-z]+/
%ignore /\s+/
"""

name = regex("[a-z]+").where(lambda word: word not in ("let", "in"), "a keyword is no name")
let_language = spaced(
    fix(
        lambda expression: or_(
            then(keyword("let"), name, "=", expression, keyword("in"), expression),
            separated(name | regex("[0-9]+") | "(" >> expression << ")", "+", min=1),
        )
    )
)


def examples_of(strategy):
    found = []

    @seed(0)
    @settings(max_examples=EXAMPLES, database=None, deadline=None, suppress_health_check=list(HealthCheck))
    @given(strategy)
    def collect(text):
        found.append(text)

    collect()
    return found


def parses(parser, text):
    try:
        parser.parse(text)
    except (ParseError, lark.LarkError):
        return False
    return True


def rows(language, ours, theirs):
    contenders = {
        "combi": lambda: examples_of(sentences(ours)),
        "Lark": lambda: examples_of(from_lark(theirs)),
    }
    times = race(contenders, rounds=3, same_results=False)
    for (contender, run), parser in zip(contenders.items(), (ours, theirs), strict=True):
        texts = run()
        yield [
            language,
            contender,
            f"{len(texts) / times[contender]:.0f}",
            f"{times['Lark'] / times[contender]:.1f}",
            f"{sum(map(len, texts)) / len(texts):.0f}",
            f"{sum(parses(parser, text) for text in texts) / len(texts):.0%}",
        ]


def main():
    header = ["language", "strategy", "examples a second", "speed against Lark's", "mean length", "parse"]
    table = [
        *rows("JSON", json_document, lark.Lark(LARK_JSON, parser="lalr")),
        *rows("let ... in", let_language, lark.Lark(LARK_LET, parser="lalr")),
    ]
    print_table(header, table)


if __name__ == "__main__":
    main()
