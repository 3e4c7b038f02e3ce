"""A line format."""

import random
import re

from combi import many, or_, regex, then

record = then(
    regex("[0-9:]+") << " ",
    or_("INFO", "WARN", "ERROR") << " [",
    regex("[0-9]+").apply(int) << "] ",
    regex("[^\n]*") << "\n",
)


def make_input(size):
    rng, lines = random.Random(0), []
    while size > 0:
        message = " ".join(rng.choices(["request", "from", "cache", "took", "too", "long", "ok"], k=rng.randint(2, 8)))
        time, level = f"12:{rng.randrange(60):02}:{rng.randrange(60):02}", rng.choice(["INFO", "WARN", "ERROR"])
        lines.append(f"{time} {level} [{rng.randrange(9999)}] {message}\n")
        size -= len(lines[-1])
    return "".join(lines)


def with_combi():
    return many(record).parse


def by_hand():
    line = re.compile(r"([0-9:]+) (INFO|WARN|ERROR) \[([0-9]+)\] ([^\n]*)\n").match

    def parse(text):
        records, at = [], 0
        while found := line(text, at):
            time, level, process, message = found.groups()
            records.append((time, level, int(process), message))
            at = found.end()
        return records

    return parse
