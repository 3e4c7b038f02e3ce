"""Side-by-side timing. Contenders take turns, so that a change in the machine's load falls on all of them alike."""

import gc
import resource
import subprocess
import time
from operator import truediv
from statistics import median


def cpu_time():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def race(contenders, rounds=7, *, same_results=True):
    """A CPU time for each function in the dictionary `contenders`, child processes included.

    Each stands to the first's as it did in the median round. A shared machine's speed swings from second to second,
    so comparing each one's best round would reward whichever met a quiet moment.
    """
    if same_results:
        (first, run_first), *others = contenders.items()
        expected = run_first()
        for name, run in others:
            if run() != expected:
                raise SystemExit(f"{name} and {first} give different results")
        del expected
    times = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, run in contenders.items():
            gc.collect()
            start = cpu_time()
            run()
            times[name].append(cpu_time() - start)
    first = next(iter(times.values()))
    return {name: median(first) * median(map(truediv, own, first)) for name, own in times.items()}


def command(*arguments):
    """A contender that runs a whole command and returns its output."""
    return lambda: subprocess.run(arguments, capture_output=True, check=True, stdin=subprocess.DEVNULL).stdout


def print_table(header, rows):
    """Print a Markdown table."""
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
