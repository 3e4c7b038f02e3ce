"""Speed on valid input, as a fraction of a hand-written parser's: 300,000 characters."""

from functools import partial

from tests.benchmarks.jobs import arithmetic, characters, json_values, lisp, log_lines, tokens
from tests.benchmarks.timing import print_table, race

JOBS = {
    "JSON": json_values,
    "arithmetic": arithmetic,
    "lexer": characters,
    "tokens": tokens,
    "log lines": log_lines,
    "Lisp": lisp,
}
LIBRARIES = ["combi", "pe", "lark", "funcparserlib", "parsy", "pyparsing"]


def main():
    rows = []
    for name, job in JOBS.items():
        data = job.make_input(300_000)
        makers = {"hand": job.by_hand} | {library: getattr(job, f"with_{library}", None) for library in LIBRARIES}
        contenders = {library: partial(make(), data) for library, make in makers.items() if make}
        times = race(contenders, rounds=3)
        # The two quickest take so little time that they can have many more rounds.
        close = race({library: contenders[library] for library in ("hand", "combi")}, 25)
        times["combi"] = times["hand"] * close["combi"] / close["hand"]
        rows.append(
            [name, *(f"{times['hand'] / times[library]:.2f}" if library in times else "" for library in LIBRARIES)]
        )
    print_table(["job", *LIBRARIES], rows)
