"""Parsers made from ABNF: beside the `abnf` package, and with an error in a long input.

The first table parses with the grammars of two RFCs, as the `abnf` package holds them. Both contenders are built
beforehand and make a tree, and each round parses every input twenty times. "First parse" is combi's time with a parser
that has seen no input, and so has cached nothing.

The second parses indented JSON, whole and with a stray comma at its end. Memory is the peak that `tracemalloc` sees.
"""

import json
import tracemalloc
from contextlib import suppress
from functools import partial

from abnf.grammars import rfc3986, rfc5322

from combi import ParseError
from combi.tools import from_grammar
from tests.benchmarks.timing import print_table, race
from tests.earley.grammars import JSON

TIMES = 20
CASES = [
    (
        rfc3986,
        "URI",
        [
            "https://user@www.example.com:8080/a/b/c%20d.html?q=1&r=two#part",
            "ftp://192.168.10.200/pub/notes.txt",
            "http://[2001:db8::7]/search?words=parser+combinators",
            "mailto:someone@example.org",
        ],
    ),
    (rfc5322, "mailbox", ["Some One <some.one@mail.example.org>", '"a b"@example.com (a comment)']),
]


def parse_each(parse, texts):
    for text in texts:
        with suppress(ParseError):
            parse(text)


def peak_megabytes(run):
    tracemalloc.start()
    run()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def beside_abnf():
    for rfc, start, texts in CASES:
        build = partial(from_grammar, "\n".join(rfc.Rule.grammar), start=start)
        parser, unused = build(), [build() for _ in range(7)]
        assert all(map(parser.parse, texts))
        contenders = {
            "combi": partial(parse_each, parser.parse, TIMES * texts),
            "abnf": partial(parse_each, rfc.Rule(start).parse_all, TIMES * texts),
            "first": lambda: unused.pop().parse(texts[0]),  # noqa: B023
        }
        ours, theirs, first = race(contenders, same_results=False).values()
        each = [f"{1000 * seconds / (TIMES * len(texts)):.2f} ms" for seconds in (ours, theirs)]
        yield [start, *each, f"{theirs / ours:.1f}", f"{1000 * first:.1f} ms"]


def with_an_error():
    parse, contenders, sizes = from_grammar(JSON).parse, {}, {}
    for count in 600, 6000:
        records = [
            {"id": n, "name": f"item {n}", "tags": ["a", "b\n"], "x": {"y": [1.5, None, True]}} for n in range(count)
        ]
        valid = json.dumps(records, indent=2)
        for kind, text in ("valid", valid), ("a stray comma", valid[:-1] + ",]"):
            contenders[count, kind], sizes[count, kind] = partial(parse_each, parse, [text]), len(text)
    for case, seconds in race(contenders, rounds=3).items():
        yield [f"{sizes[case] // 1000:,} kB", case[1], f"{seconds:.2f} s", f"{peak_megabytes(contenders[case]):.0f} MB"]


def main():
    print_table(["rule", "combi", "abnf", "ratio", "first parse"], list(beside_abnf()))
    print_table(["JSON", "input", "time", "memory"], list(with_an_error()))


if __name__ == "__main__":
    main()
