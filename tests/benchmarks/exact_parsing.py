"""Exact parsing beside Lark's Earley parser.

Each contender reads the same grammar, in its own notation, and builds one tree for the same text; the leaves of the
trees must be equal. Lark runs with each of its two usual lexers, and its parser is built beforehand, while combi's
time includes reading the grammar and building the automaton. The contenders take turns, and the median CPU time of
three rounds counts. The ratio is the faster of Lark's times over combi's.
"""

from functools import partial

import lark

from combi.automata import parse_exactly
from combi.wirth.derivation import events
from tests.benchmarks.timing import print_table, race

CASES = [
    ("ambiguous: s = s s or a", 's = s s | "a" .', 's: s s | "a"', 70 * "a"),
    (
        "ambiguous: operators with no precedence",
        's = s "+" s | s "*" s | "(" s ")" | "a" .',
        's: s "+" s | s "*" s | "(" s ")" | "a"',
        "+".join(30 * ["a*(a+a)"]),
    ),
    (
        "ambiguous: dangling else",
        's = "i" s | "i" s "e" s | "x" .',
        's: "i" s | "i" s "e" s | "x"',
        120 * "i" + "x" + 60 * "ex",
    ),
    (
        "deterministic: expressions",
        's = s "+" t | t . t = t "*" f | f . f = "(" s ")" | "a" .',
        's: s "+" t | t\nt: t "*" f | f\nf: "(" s ")" | "a"',
        "+".join(400 * ["a*(a+a)"]),
    ),
    ("deterministic: right recursion", 's = "a" s | "a" .', 's: "a" s | "a"', 300 * "a"),
]


def combi_leaves(grammar, text):
    return [leaf for kind, leaf, _ in events(parse_exactly(grammar, text)) if kind == "leaf"]


def lark_leaves(parser, text):
    leaves, pending = [], [parser.parse(text)]
    while pending:
        node = pending.pop()
        if isinstance(node, lark.Tree):
            pending += reversed(node.children)
        else:
            leaves.append(str(node))
    return leaves


def main():
    rows = []
    for name, wirth, ebnf, text in CASES:
        contenders = {"combi": partial(combi_leaves, wirth, text)}
        for lexer in "basic", "dynamic":
            parser = lark.Lark(ebnf, start="s", parser="earley", lexer=lexer, keep_all_tokens=True)
            contenders[lexer] = partial(lark_leaves, parser, text)
        times = race(contenders, rounds=3)
        ratio = min(times["basic"], times["dynamic"]) / times["combi"]
        rows.append([name, len(text), *(f"{1000 * seconds:.0f} ms" for seconds in times.values()), f"{ratio:.1f}"])
    print_table(["grammar", "characters", "combi", "Lark, basic lexer", "Lark, dynamic lexer", "ratio"], rows)


if __name__ == "__main__":
    main()
