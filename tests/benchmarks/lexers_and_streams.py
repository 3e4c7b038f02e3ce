"""`Lexer` beside funcparserlib's tokenizer, and `stream` beside `parse`, and the memory of streaming 200 MB."""

import sys
import tempfile
from pathlib import Path

from funcparserlib.lexer import TokenSpec, make_tokenizer

from combi import Lexer, regex, whitespace
from tests.benchmarks.jobs import characters, log_lines
from tests.benchmarks.timing import command, print_table, race

# The peak is read from Linux's own record: `ru_maxrss` would count the memory of the process that started this one.
PEAK = """
import re, sys
from tests.benchmarks.jobs.log_lines import record
sum(1 for _ in record.stream(open(sys.argv[1])))
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def lexer_rows():
    source, patterns = characters.make_input(300_000), characters.PATTERNS
    lexer = Lexer({kind: regex(pattern) for kind, pattern in patterns.items()}, skip=[whitespace])
    theirs = make_tokenizer([TokenSpec("space", r"\s+"), *(TokenSpec(*pair) for pair in patterns.items())])
    times = race(
        {
            "combi": lambda: lexer.tokenize(source),
            "theirs": lambda: [token for token in theirs(source) if token.type != "space"],
        }
    )
    yield "speed of `Lexer`, to funcparserlib's tokenizer", f"{times['theirs'] / times['combi']:.1f}"


def stream_rows(path):
    piece, parse = log_lines.make_input(10_000_000), log_lines.with_combi()
    path.write_text(piece)

    def stream():
        with path.open() as file:
            return sum(1 for _ in log_lines.record.stream(file))

    times = race({"stream": stream, "parse": lambda: len(parse(piece))}, 20)
    yield "time per byte of `stream`, to `parse`", f"{times['stream'] / times['parse']:.2f}"
    if sys.platform == "linux":
        with path.open("w") as file:
            file.writelines([piece] * 20)
        yield (
            "peak memory of the whole process while streaming 200 MB",
            f"{int(command(sys.executable, '-c', PEAK, path)()) / 1024:.0f} MB",
        )


def main():
    with tempfile.TemporaryDirectory() as folder:
        print_table(["measure", "result"], [*lexer_rows(), *stream_rows(Path(folder, "records.log"))])
