"""Whole languages, about 50 kB of each, beside a hand-written parser and Lark's LALR.

All give equal trees. combi and the hand-written parsers also give equal spans, which Lark is spared. tree-sitter is
written in C and makes no Python objects, so it only marks the ceiling.
"""

import subprocess
import sys
from dataclasses import fields, is_dataclass
from functools import partial
from pathlib import Path
from statistics import median

import tree_sitter
import tree_sitter_lua

from combi import ParseError
from examples import lua_parser
from tests.benchmarks.jobs.java_like import by_hand as java_by_hand
from tests.benchmarks.jobs.java_like import grammar as java
from tests.benchmarks.jobs.java_like import with_lark as java_with_lark
from tests.benchmarks.jobs.java_like.programs import make_program
from tests.benchmarks.jobs.lua import by_hand as lua_by_hand
from tests.benchmarks.jobs.lua import with_lark as lua_with_lark
from tests.benchmarks.jobs.sql import by_hand as sql_by_hand
from tests.benchmarks.jobs.sql import grammar as sql
from tests.benchmarks.jobs.sql.scripts import make_script
from tests.benchmarks.timing import print_table, race

ROOT = Path(__file__).parents[2]
PENLIGHT = Path("/usr/share/lua/5.1/pl")
PENLIGHT_MODULES = ["xml", "lexer"]
SIZE, SMALL_SIZE = 50_000, 1000
PEERS = ["combi", "Lark", "tree-sitter"]


def penlight():
    """Real modules as one chunk. Each is in a block of its own, because it ends with `return`."""
    return "".join(f"do\n{(PENLIGHT / f'{name}.lua').read_text('utf-8')}\nend\n" for name in PENLIGHT_MODULES)


def lua_jobs():
    if not PENLIGHT.is_dir():
        print(f"Lua is left out, as {PENLIGHT} is missing. On Debian, run `apt-get install lua-penlight`.\n")
        return
    text = penlight()
    ceiling = partial(tree_sitter.Parser(tree_sitter.Language(tree_sitter_lua.language())).parse, text.encode())
    if ceiling().root_node.has_error:
        raise SystemExit("tree-sitter finds an error in the Lua")
    parsers = {"hand": lua_by_hand.parse, "combi": lua_parser.parse, "Lark": lua_with_lark.make_parser()}
    yield text_job("Lua, on text", text, parsers, {"tree-sitter": ceiling})


def java_jobs():
    text, lark = make_program(SIZE), java_with_lark.make_parser()
    tokens = java.lexer.tokenize(text)
    contenders = {
        "hand": partial(java_by_hand.parse, tokens),
        "combi": partial(java.on_tokens.parse, tokens),
        "Lark": partial(java_with_lark.parse_tokens, lark, list(lark.lex(text))),
    }
    wrong = partial(java.on_tokens.parse, java.lexer.tokenize(text + ")"))
    yield "Java-like, on ready tokens", text, contenders, wrong
    parsers = {
        "hand": lambda text: java_by_hand.parse(java_by_hand.tokenize(text)),
        "combi": lambda text: java.on_tokens.parse(java.lexer.tokenize(text)),
        "Lark": lark.parse,
    }
    yield text_job("Java-like, lexer and parser", text, parsers)
    yield text_job("Java-like, on text", text, parsers | {"combi": java.on_text.parse})


def sql_jobs():
    yield text_job("SQL, on text", make_script(SIZE), {"hand": sql_by_hand.parse, "combi": sql.script.parse})


def text_job(name, text, parsers, others=()):
    """A job is a name, a document, the contenders, and combi's parse of the document with an error at its end."""
    contenders = {peer: partial(parse, text) for peer, parse in parsers.items()} | dict(others)
    return name, text, contenders, partial(parsers["combi"], text + ")")


def with_spans(tree):
    """The tree as plain lists, in which spans count for equality."""
    if is_dataclass(tree):
        return [type(tree), *(with_spans(getattr(tree, part.name)) for part in fields(tree))]
    return list(map(with_spans, tree)) if isinstance(tree, list) else tree


def check_trees(name, contenders):
    expected = contenders["hand"]()
    if with_spans(contenders["combi"]()) != with_spans(expected):
        raise SystemExit(f"{name}: combi and the hand-written parser give different trees or spans")
    if "Lark" in contenders and contenders["Lark"]() != expected:
        raise SystemExit(f"{name}: Lark and the hand-written parser give different trees")


def message_of(parse):
    try:
        parse()
    except ParseError as error:
        return str(error)
    raise SystemExit("a document with an error was accepted")


def speed_row(name, text, contenders, wrong):
    check_trees(name, contenders)
    times = race(contenders, same_results=False)
    # The two that matter most take so little time that they can have many more rounds.
    close = race({peer: contenders[peer] for peer in ("hand", "combi")}, 25, same_results=False)
    times["combi"] = times["hand"] * close["combi"] / close["hand"]
    failing = race({"clean": contenders["combi"], "wrong": partial(message_of, wrong)}, 5, same_results=False)
    return [
        name,
        f"{len(text) / 1000:.0f}",
        f"{close['hand'] * 1000:.1f}",
        *(f"{times[peer] / times['hand']:.2f}" if peer in times else "" for peer in PEERS),
        f"{failing['wrong'] / failing['clean']:.1f}",
    ]


FIRST_PARSE = """
import sys, time
import {libraries}
text = sys.stdin.buffer.read().decode()
start = time.process_time()
from {package} import {module}
{call}
print(time.process_time() - start)
"""


def first_parse(text, module, call, ready):
    """CPU seconds to import the grammar in `module` and run `call`, in a new process that has imported `ready`."""
    package, _, module = module.rpartition(".")
    script = FIRST_PARSE.format(libraries=ready, package=package, module=module, call=call)
    done = subprocess.run(
        [sys.executable, "-c", script], input=text.encode(), stdout=subprocess.PIPE, cwd=ROOT, check=True
    )
    return float(done.stdout)


def first_parse_rows():
    jobs = "tests.benchmarks.jobs"
    languages = {
        "Lua": (
            (ROOT / "examples/data/queue.lua").read_text("utf-8"),
            ("examples.lua_parser", "lua_parser.parse(text)", "combi"),
            # Lark's actions take the tree's classes from the example, whose grammar must not count against Lark.
            (f"{jobs}.lua.with_lark", "with_lark.make_parser()(text)", "lark, examples.lua_parser"),
        ),
        "Java-like, lexer and parser": (
            make_program(SMALL_SIZE),
            (f"{jobs}.java_like.grammar", "grammar.on_tokens.parse(grammar.lexer.tokenize(text))", "combi"),
            (f"{jobs}.java_like.with_lark", "with_lark.make_parser().parse(text)", "lark"),
        ),
        "SQL": (make_script(SMALL_SIZE), (f"{jobs}.sql.grammar", "grammar.script.parse(text)", "combi")),
    }
    for name, (text, *contenders) in languages.items():
        rounds = [[first_parse(text, *contender) for contender in contenders] for _ in range(5)]
        times = [f"{median(column) * 1000:.0f}" for column in zip(*rounds, strict=True)]
        yield [name, f"{len(text) / 1000:.1f}", *times, ""][:4]


def main():
    print("Time to parse, as a multiple of the hand-written parser's; less is better.\n")
    header = ["language", "kB", "by hand, ms", *PEERS, "an error at the end, in combi's clean parses"]
    print_table(header, [speed_row(*job) for jobs in (lua_jobs, java_jobs, sql_jobs) for job in jobs()])
    print("Time to build the grammar, compile it and parse a small file, in a new process with the library imported.\n")
    print_table(["language", "kB", "combi, ms", "Lark, ms"], list(first_parse_rows()))


if __name__ == "__main__":
    main()
