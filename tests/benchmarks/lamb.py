"""LAMB beside Hugs, and the memory of a long loop.

Speed: naive Fibonacci of 27, as whole commands with their start-up, by median CPU time in interleaved rounds. The
Haskell is written by hand, on `Integer`, since LAMB's numbers have any size too.

Memory, on Linux: the peak resident size of `combi lamb` for a tail-recursive loop with a strict accumulator,
at two lengths.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.timing import command, print_table, race

COMBI = str(Path(sys.executable).with_name("combi"))
FIBONACCI = "DEF fib = LAM n . n LS 2 -> n, fib (n MINUS 1) PLUS fib (n MINUS 2) IN fib 27"
FIBONACCI_IN_HASKELL = """\
fib :: Integer -> Integer
fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)
main = print (fib 27)
"""
LOOP = "DEF loop = LAM n . LAM VAL sum . n EQ 0 -> sum, loop (n MINUS 1) (sum PLUS n MULT n) IN loop {} 0"
# The peak is read from Linux's own record: `ru_maxrss` would count the memory of the process that started this one.
PEAK = """
import re
from combi.cli import main
main(standalone_mode=False)
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def speed():
    with tempfile.TemporaryDirectory() as folder:
        haskell = Path(folder, "Fib.hs")
        haskell.write_text(FIBONACCI_IN_HASKELL)
        times = race({"LAMB": command(COMBI, "lamb", "-e", FIBONACCI), "Hugs": command("runhugs", haskell)}, rounds=5)
    row = [
        "Fibonacci of 27",
        f"{times['LAMB']:.2f} s",
        f"{times['Hugs']:.2f} s",
        f"{times['LAMB'] / times['Hugs']:.2f}",
    ]
    print_table(["program", "LAMB", "Hugs", "LAMB / Hugs"], [row])


def peak_megabytes(rounds):
    total, peak = map(int, command(sys.executable, "-c", PEAK, "lamb", "-e", LOOP.format(rounds))().split())
    if total != rounds * (rounds + 1) * (2 * rounds + 1) // 6:
        raise SystemExit("the loop gives the wrong sum")
    return peak / 1024


def main():
    if shutil.which("runhugs"):
        speed()
    else:
        print("Hugs (runhugs) is not installed, so there is no comparison of speed.\n")
    if sys.platform == "linux":
        rows = [[f"{rounds:,}", f"{peak_megabytes(rounds):.1f} MB"] for rounds in (1_000, 1_000_000)]
        print_table(["rounds of a strict loop", "peak memory"], rows)


if __name__ == "__main__":
    main()
