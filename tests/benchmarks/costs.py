"""What a parse costs besides its speed: growth, memory, starting up, compiling, and very small inputs."""

import gc
import re
import sys
import tracemalloc
from functools import partial

from lark import Lark

from combi import Span, forward, many, node, regex, separated, spaced, spanned, then
from tests.benchmarks.jobs import json_values
from tests.benchmarks.peers import JOBS
from tests.benchmarks.timing import command, print_table, race

RULES = 200
THROUGH_EVERY_RULE = "".join(f"a{index}: " for index in range(RULES)) + "X" + ";" * RULES


def peak_memory(action):
    action()
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def compile_with_combi(every_rule):
    re.purge()
    name, rules = regex("[A-Z]+"), [forward(f"r{index}") for index in range(RULES)]
    for index, rule in enumerate(rules):
        following, other = rules[(index + 1) % RULES], rules[index * 7 % RULES]
        rule.define(then(f"a{index}:", following, ";") | then("(", separated(other, ",", min=1), ")") | name)
    spaced(rules[0]).parse(THROUGH_EVERY_RULE if every_rule else "a0: X;")


def compile_with_lark():
    re.purge()
    rule = 'r{0}: "a{0}:" r{1} ";" | "(" r{2} ("," r{2})* ")" | NAME\n'
    rules = "".join(rule.format(index, (index + 1) % RULES, index * 7 % RULES) for index in range(RULES))
    Lark(rules + 'NAME: /[A-Z]+/\n%ignore " "', start="r0", parser="lalr").parse("a0: X;")


def tenfold(parse, make_input, size, rounds):
    """The time for ten times `size`, to that for `size`.

    The small input is parsed ten times, since contenders that run equally long meet the same swings in load.
    """
    small, large = make_input(size), make_input(10 * size)

    def repeat(data, count):
        for _ in range(count):
            parse(data)

    times = race({"small": partial(repeat, small, 10), "large": partial(repeat, large, 1)}, rounds)
    return 10 * times["large"] / times["small"]


def growth():
    for name in "JSON", "arithmetic", "lexer", "tokens":
        ratio = tenfold(JOBS[name].with_combi(), JOBS[name].make_input, 200_000, 9)
        yield f"{name}: time for 2,000,000 characters, to that for 200,000", ratio
    nesting = partial(tenfold, json_values.with_combi(), lambda depth: "[" * depth + "]" * depth)
    yield "time for 900,000 nested brackets, to that for 90,000", nesting(90_000, 3)
    yield "time for 100,000 nested brackets, to that for 10,000", nesting(10_000, 7)
    gc.disable()
    paused = nesting(10_000, 7)
    gc.enable()
    yield "the same, with the garbage collector paused", paused


def starting():
    scripts = {
        "nothing": "pass",
        "import": "import combi",
        "first": "from examples.json_parser import loads; loads('{\"a\": [1]}')",
        "lark": "import lark",
    }
    times = race({name: command(sys.executable, "-c", script) for name, script in scripts.items()}, 15)
    extra = {name: time - times["nothing"] for name, time in times.items()}
    yield "time of `import combi`, to that of `import lark`", extra["import"] / extra["lark"]
    yield "time of `import combi` and the first JSON parse, to that of `import lark`", extra["first"] / extra["lark"]
    contenders = {"one": partial(compile_with_combi, False), "all": partial(compile_with_combi, True)}
    times = race({**contenders, "lark": compile_with_lark}, 5)
    yield f"time to the first parse with {RULES} rules, to Lark's for its LALR tables", times["one"] / times["lark"]
    yield "the same, on an input that makes every rule compile", times["all"] / times["lark"]


def placing():
    def assignment(span, name, value):
        return span, name, value

    def from_spanned(found):
        return assignment(Span(found.start, found.end), *found.value)

    parts = regex("[a-z]+") << "=", regex("[0-9]+") << ";"
    parsers = {"node": node(assignment, *parts), "spanned": spanned(then(*parts)).apply(from_spanned)}
    document = "width = 640; height = 480;\n" * 20_000
    times = race({name: partial(spaced(many(parser)).parse, document) for name, parser in parsers.items()})
    yield "time with `node`, to that with `spanned` and a function", times["node"] / times["spanned"]


def main():
    document = json_values.make_input(1_000_000)
    ours, theirs = (peak_memory(partial(make(), document)) for make in (json_values.with_combi, json_values.by_hand))
    rows = [*growth(), ("peak memory on 1 MB of JSON, to the hand-written parser's", ours / theirs), *starting()]
    rows += placing()
    small = ['{"a": [1, 2], "b":3}'] * 5000
    parsers = {"combi": json_values.with_combi(), "parsy": json_values.with_parsy()}
    times = race({name: lambda parse=parse: list(map(parse, small)) for name, parse in parsers.items()})
    rows.append(("speed on 20 characters of JSON, again and again, to parsy's", times["parsy"] / times["combi"]))
    print_table(["measure", "ratio"], [(name, f"{ratio:.2f}") for name, ratio in rows])
