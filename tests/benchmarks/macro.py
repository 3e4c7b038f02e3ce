"""`combi macro` beside GNU m4.

Each is run as a whole command, start-up included, on the same program in its own syntax, and their outputs must be
equal. They take turns, and the median CPU time of each counts. Python keeps its bytecode in a temporary folder, as it
would have it after an installation. The prose is random words with a call after every 50, and no argument comes twice.
"""

import random
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.timing import command, print_table, race

FIBONACCI = (
    "DEF[(fib)(IF[(GREATER[(#1)(2)])(ADD[(fib[(DEC[(#1)])])(fib[(DEC[(DEC[(#1)])])])])(IF[(EQUAL[(#1)(0)])(0)(1)])])]"
    "fib[(24)]",
    "define(`fib',`ifelse(eval($1>2),1,`eval(fib(decr($1))+fib(decr(decr($1))))',`ifelse($1,0,0,1)')')fib(24)",
)
SAMPLE = (
    "The river had risen in the night, and by morning the lower garden was under water. Anna went down to look at it "
    "before breakfast (she always did), and came back with the news that the bridge would hold. It is not a question "
    "of whether we leave, said Martin, but of when; everything important is already packed."
)


def prose(size, definition, call):
    """A document of `size` characters for combi, and the same for m4. `definition` and `call` are pairs likewise."""
    words, chance = SAMPLE.split(), random.Random(1)
    lines, length = [], 0
    while length < size:
        lines.append((" ".join(chance.choices(words, k=50)), f"note {len(lines)}"))
        length += len(lines[-1][0]) + len(call[0].format(lines[-1][1])) + 2
    return tuple(
        head + "".join(f"{line} {form.format(argument)}\n" for line, argument in lines)
        for head, form in zip(definition, call, strict=True)
    )


def main():
    emphasis = ("DEF[(emph)(<em>#1</em>)]", "define(`emph',`<em>$1</em>')"), ("emph[({})]", "emph({})")
    title = ("DEF[(title)(A Wet Spring)]", "define(`title',`A Wet Spring')"), ("title", "title")
    workloads = {
        "Fibonacci of 24": FIBONACCI,
        "10 MB of prose, calls with an argument": prose(10_000_000, *emphasis),
        "10 MB of prose, calls without": prose(10_000_000, *title),
        "1 MB of prose, calls with an argument": prose(1_000_000, *emphasis),
    }
    times = {}
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = Path(folder, "input.txt"), Path(folder, "input.m4")
        cached = ["env", "-u", "PYTHONDONTWRITEBYTECODE", f"PYTHONPYCACHEPREFIX={folder}"]
        combi = command(*cached, Path(sys.executable).with_name("combi"), "macro", ours)
        for name, (program, m4_program) in workloads.items():
            ours.write_text(program)
            theirs.write_text(m4_program)
            times[name] = race({"combi": combi, "m4": command("m4", theirs)}, rounds=5)
    rows = [
        [name, f"{time['combi']:.3f} s", f"{time['m4']:.3f} s", f"{time['combi'] / time['m4']:.2f}"]
        for name, time in times.items()
    ]
    print_table(["workload", "combi macro", "m4", "ratio"], rows)
    _, large, _, small = (time["combi"] for time in times.values())
    print(f"Ten times the prose takes {large / small:.1f} times as long.")


if __name__ == "__main__":
    main()
