"""Times `examples/toml_parser.py` beside `tomllib`, which is hand-written Python.

The documents are this project's pyproject.toml and three that are made from a fixed seed. Both parsers must give the
same table. They take turns, each parsing about 300 kB a round, and the median CPU time of seven rounds counts. The
grammar is compiled before the timing starts.
"""

import random
import tomllib
from pathlib import Path

from examples.toml_parser import loads
from tests.benchmarks.timing import print_table, race

WORDS = ["alpha", "cache", "client", "core", "http", "index", "json", "log", "parser", "queue", "text", "utils"]


def lock_file(rng):
    def name():
        return "-".join(rng.sample(WORDS, 2))

    def package():
        version = ".".join(str(rng.randrange(30)) for _ in range(3))
        files = "".join(
            f'    {{file = "{name()}-{version}.whl", hash = "sha256:{rng.randbytes(32).hex()}"}},\n'
            for _ in range(rng.randint(1, 6))
        )
        needs = "".join(f'{word} = ">={rng.randrange(9)}.0"\n' for word in rng.sample(WORDS, rng.randrange(5)))
        return (
            f'[[package]]\nname = "{name()}"\nversion = "{version}"\ndescription = "{" ".join(rng.sample(WORDS, 6))}"\n'
            f"optional = false\nfiles = [\n{files}]\n\n[package.dependencies]\n{needs}\n"
        )

    return "".join(package() for _ in range(400))


def numeric_data(rng):
    def run(index):
        rows = "".join(f"  {[round(rng.gauss(0, 50), 4) for _ in range(8)]},\n" for _ in range(6))
        return (
            f"[[run]]\nid = {index}\nat = 2024-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}T08:30:00Z\n"
            f"mask = {rng.getrandbits(16):#x}\ntolerance = {rng.random():.3e}\n"
            f"counts = {[rng.randrange(-999, 99999) for _ in range(20)]}\nsamples = [\n{rows}]\n\n"
        )

    return "".join(map(run, range(400)))


def settings(rng):
    def service(index):
        first, second, third = rng.sample(WORDS, 3)
        return (
            f'# The {first} service, which feeds {second}.\n[services.{third}."node {index}"]\n'
            f"enabled = true  # for now\nlimits.memory = {rng.randrange(10**7):_}\nlimits.cpu.share = 0.5\n"
            f'path = \'C:\\{first}\\{second}\'\nbanner = "\\t\\"{first}\\" caf\\u00e9\\n"\n'
            f"starts = 06:{index % 60:02}:00\n"
            f'notes = """\nRestart {first} before {second}, \\\n  and never "{third}".\nThen wait.\n"""\n\n'
        )

    return "".join(map(service, range(1000)))


def row(name, text):
    copies = [text] * max(1, 300_000 // len(text))
    times = race({"combi": lambda: list(map(loads, copies)), "tomllib": lambda: list(map(tomllib.loads, copies))})
    rates = [f"{len(text) * len(copies) / seconds / 1e6:.1f}" for seconds in times.values()]
    return [name, f"{len(text) / 1000:.0f}", *rates, f"{times['tomllib'] / times['combi']:.2f}"]


def main():
    rng = random.Random(0)
    documents = {
        "pyproject.toml": (Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"),
        "lock file": lock_file(rng),
        "numeric data": numeric_data(rng),
        "settings with comments, dotted keys and escapes": settings(rng),
    }
    header = ["document", "kB", "combi, MB/s", "tomllib, MB/s", "speed against tomllib's"]
    print_table(header, [row(name, text) for name, text in documents.items()])


if __name__ == "__main__":
    main()
