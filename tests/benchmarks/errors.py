"""The cost of errors in 1 MB of JSON, and how often `recover` counts and places planted slips exactly."""

import re
from contextlib import suppress

from combi import ParseError, Source
from examples.json_parser import json_document
from tests.benchmarks.jobs import json_values
from tests.benchmarks.timing import print_table, race
from tests.slips import LANGUAGES, outcomes, program

DOCUMENTS = 1000
PROGRAM = "if (a < f(1, 2)) { x = y + 1; print g(x); } else { z = (1 + 2) * -x; }\n" * 2800


def explain(parser, text):
    with suppress(ParseError):
        parser.parse(text)


def with_errors(text, count):
    """Evenly spread: a dropped comma, a doubled one, and a wrong character, in turn."""
    commas = [found.start() for found in re.finditer(r',\s*"paid"', text)]
    for index, place in reversed(list(enumerate(commas[:: len(commas) // count][:count]))):
        text = text[:place] + ["", ",,", ";"][index % 3] + text[place + 1 :]
    return text


def locate_all(lines):
    source = Source("a line of text\n" * lines)
    return [source.locate(offset) for offset in range(0, len(source.text), 15)]


def main():
    valid = json_values.make_input(1_000_000)
    broken = with_errors(valid, 100)
    assert len(json_document.recover(broken).errors) == 100
    contenders = {
        "parse": lambda: json_document.parse(valid),
        "explain": lambda: explain(json_document, valid + "?"),
        "recover": lambda: json_document.recover(broken),
        "parse program": lambda: program.parse(PROGRAM),
        "explain program": lambda: explain(program, PROGRAM + "?"),
        "few": lambda: locate_all(10_000),
        "many": lambda: locate_all(100_000),
    }
    times = race(contenders, 5, same_results=False)
    rows = [
        ("explaining an error at the end, to a successful parse", times["explain"] / times["parse"]),
        ("the same in 200 kB of statements, with an operator table", times["explain program"] / times["parse program"]),
        ("recovering from 100 errors in the JSON, to explaining one", times["recover"] / times["explain"]),
        ("locating 100,000 offsets, to 10,000 in a tenth of the text", times["many"] / times["few"]),
    ]
    print_table(["time of", "ratio"], [(name, f"{ratio:.1f}") for name, ratio in rows])
    rows = []
    for language in LANGUAGES:
        results = [(exact, len(slips) == len(found)) for exact, _, slips, found in outcomes(language, DOCUMENTS)]
        rows.append([language, *(f"{sum(column) / DOCUMENTS:.1%}" for column in zip(*results, strict=True))])
    print_table(["documents", "right count, each within a line", "right count"], rows)
