"""What errors, recovery, syntax trees and completion cost, and how well `recover` mends planted slips."""

import random
import re
import tracemalloc
from contextlib import suppress
from functools import partial
from statistics import median

from combi import ParseError, Source
from examples.json_parser import json_document
from examples.lua_parser import chunk
from tests.benchmarks.jobs import json_values
from tests.benchmarks.jobs.java_like import grammar as java
from tests.benchmarks.jobs.java_like.programs import make_program
from tests.benchmarks.languages import PENLIGHT, penlight
from tests.benchmarks.timing import cpu_time, print_table, race
from tests.slips import LANGUAGES, indented, is_mended, outcomes, program, punctuation_slips

DOCUMENTS, SLIPS = 1000, 200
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


def peak_memory(action):
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def in_parses(parser, text, actions):
    times = race({"parse": lambda: parser.parse(text), **actions}, 7, same_results=False)
    return [(name, times[name] / times["parse"]) for name in actions]


def costs():
    valid = json_values.make_input(1_000_000)
    broken = with_errors(valid, 100)
    assert len(json_document.recover(broken).errors) == 100
    yield from in_parses(
        json_document,
        valid,
        {
            "an error at the end of 1 MB of JSON": lambda: explain(json_document, valid + "?"),
            "recovering from 100 errors in it": lambda: json_document.recover(broken),
        },
    )
    yield from in_parses(
        program, PROGRAM, {"an error at the end of 200 kB of statements": lambda: explain(program, PROGRAM + "?")}
    )
    if PENLIGHT.is_dir():
        lua = penlight()
        before, after = lua[: len(lua) // 2], lua[len(lua) // 2 :]
        unclosed = before + after.replace("\n    end\n", "\n", 1)
        actions = {
            "an `end` missing in the middle of 50 kB of Lua, with the note that blames its opener": lambda: explain(
                chunk, unclosed
            ),
            "recovering from that": lambda: chunk.recover(unclosed),
            "`tree` on the undamaged Lua": lambda: chunk.tree(lua),
            "`tree`, and a walk over all its nodes": lambda: list(chunk.tree(lua).value.walk()),
            "`complete` at its end": lambda: chunk.complete(lua + "x = f"),
        }
        yield from in_parses(chunk, lua, actions)


def other_ratios():
    valid = json_values.make_input(1_000_000)
    for name, parser, text in ("JSON", json_document, valid), ("statements", program, PROGRAM):
        wrong = text + "?"
        memory = peak_memory(partial(explain, parser, wrong)) / peak_memory(partial(parser.parse, text))
        yield f"peak memory with the error in the {name}, to a clean parse's", memory
    times = race({"few": lambda: locate_all(10_000), "many": lambda: locate_all(100_000)}, 5, same_results=False)
    yield "time to locate 100,000 offsets, to 10,000 in a tenth of the text", times["many"] / times["few"]


def mending_rows():
    def documents(language):
        parser, make_lines = LANGUAGES[language]
        return parser, [indented(make_lines(random.Random(seed))) for seed in range(30)]

    programs = [make_program(5000, seed) for seed in range(10)]
    languages = {
        "JSON": (*documents("JSON"), "{ } [ ] , :", None),
        "statements": (*documents("statements"), "{ } ( ) , ; =", None),
        "Java-like, on tokens": (java.on_tokens, programs, "{ } ( ) [ ] , ;", java.lexer),
    }
    if PENLIGHT.is_dir():
        files = (path.read_text("latin-1") for path in sorted(PENLIGHT.glob("*.lua")))
        texts = [text for text in files if 3000 < len(text) < 12_000]
        languages["Lua"] = chunk, texts, "( ) ] } , = end then do in", None
    for name, (parser, texts, marks, lexer) in languages.items():
        slips = list(punctuation_slips(parser, texts, marks.split(), SLIPS, lexer))
        mended = sum(is_mended(parser, text, damaged, lexer) for text, damaged in slips)
        times = []
        for _, damaged in slips:
            start = cpu_time()
            parser.recover(damaged, lexer=lexer)
            times.append(1000 * (cpu_time() - start))
        size = f"{median(len(text) for text in texts) / 1000:.1f}"
        yield name, size, f"{mended / len(slips):.1%}", f"{median(times):.0f}", f"{max(times):.0f}"


def main():
    print_table(["time of", "in clean parses"], [(name, f"{ratio:.1f}") for name, ratio in costs()])
    print_table(["measure", "ratio"], [(name, f"{ratio:.1f}") for name, ratio in other_ratios()])
    print_table(["language", "median kB", "mended exactly", "median ms", "worst ms"], mending_rows())
    rows = []
    for language in LANGUAGES:
        results = [(exact, len(slips) == len(found)) for exact, _, slips, found in outcomes(language, DOCUMENTS)]
        rows.append([language, *(f"{sum(column) / DOCUMENTS:.1%}" for column in zip(*results, strict=True))])
    print_table(["documents", "right count, each within a line", "right count"], rows)
