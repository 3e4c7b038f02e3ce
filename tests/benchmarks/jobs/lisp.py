"""Lisp-like text with comments."""

import random
import re

SYMBOL = r'[^\s()";]+'


def make_input(size):
    rng, forms = random.Random(0), []

    def form(depth):
        if not depth or rng.random() < 0.45:
            return rng.choice(["define", "x", "list->vector", "+", str(rng.randrange(500)), '"some text"'])
        return (
            "("
            + "".join(form(depth - 1) + rng.choice([" "] * 6 + ["\n  ", " ; why\n"]) for _ in range(rng.randint(0, 3)))
            + form(depth - 1)
            + ")"
        )

    while size > 0:
        forms.append(form(4))
        size -= len(forms[-1])
    return "\n".join(forms)


def with_combi():
    from combi import fix, many, regex, spaced, whitespace

    atom = regex("[0-9]+").apply(int) | regex('"[^"]*"') | regex(SYMBOL)
    return spaced(many(fix(lambda form: atom | "(" >> many(form) << ")")), whitespace | regex(";.*")).parse


def by_hand():
    token = re.compile(rf'(?:([0-9]+)|("[^"]*"|{SYMBOL})|(\()|\))(?:\s+|;.*)*').match

    def parse(text):
        open_lists, items, at = [], [], 0
        while found := token(text, at):
            kind, at = found.lastindex, found.end()
            if kind == 1:
                items.append(int(found[1]))
            elif kind == 2:
                items.append(found[2])
            elif kind == 3:
                open_lists.append(items)
                items = []
            else:
                open_lists[-1].append(items)
                items = open_lists.pop()
        return items

    return parse
