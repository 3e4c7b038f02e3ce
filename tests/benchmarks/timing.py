"""Side-by-side timing. Contenders take turns, so that a change in the machine's load falls on all of them alike."""

import gc
import resource
import subprocess
import time


def cpu_time():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def race(contenders, rounds=7, *, same_results=True):
    """The least CPU time of each function in the dictionary `contenders`, child processes included."""
    if same_results:
        (first, run_first), *others = contenders.items()
        expected = run_first()
        for name, run in others:
            if run() != expected:
                raise SystemExit(f"{name} and {first} give different results")
        del expected
    best = dict.fromkeys(contenders, float("inf"))
    for _ in range(rounds):
        for name, run in contenders.items():
            gc.collect()
            start = cpu_time()
            run()
            best[name] = min(best[name], cpu_time() - start)
    return best


def command(*arguments):
    """A contender that runs a whole command and returns its output."""
    return lambda: subprocess.run(arguments, capture_output=True, check=True, stdin=subprocess.DEVNULL).stdout


def print_table(header, rows):
    """Print a Markdown table."""
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
