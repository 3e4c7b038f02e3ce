"""Counts the requests and bytes for each status in web server logs, in the common or the combined log format.

The files are parsed in parallel on a Dask bag. A file with a bad line is reported, and left out of the counts.

Example: python examples/logs_with_dask.py examples/data/access.log
"""

import multiprocessing
import os
import signal
import sys
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import click
import dask.bag

from combi import ParseError, Parser, eof, literal, many, optional, regex, spaced, then
from combi.cli import command, encoding_option, read_source, report, write_output
from combi.common import quoted


class Request(NamedTuple):
    host: str
    time: str
    line: str
    status: int
    size: int


class Summary(NamedTuple):
    requests: Counter[int]
    sizes: Counter[int]
    errors: list[ParseError | str]


field = regex(r"\S+")
time = "[" >> regex(r"\d\d/\w{3}/\d{4}(:\d\d){3} [-+]\d{4}").named("time") << "]"
string = quoted()
status = regex(r"[1-5][0-9][0-9]\b").apply(int).named("status")
size = (regex("[0-9]{1,18}").apply(int) | literal("-").to(0)).named("size")
host = field.named("host") << field.named("identity") << field.named("user")
request = then(host, time, string, status, size).combine(Request) << optional(string >> string)
line_end = regex(r"\n\s*").named("end of line")
log = spaced(optional(line_end) >> many(request << (line_end | eof)), regex(r"[ \t]+"))


def summarise_file(path: str, grammar: Parser[list[Request]], encoding: str | None) -> Summary:
    summary = Summary(Counter(), Counter(), [])
    try:
        source = read_source(path, encoding)
        for entry in grammar.parse(source.text, filename=source.filename):
            summary.requests[entry.status] += 1
            summary.sizes[entry.status] += entry.size
    except ParseError as error:
        summary.errors.append(error)
    except click.UsageError as error:
        summary.errors.append(error.message)
    return summary


def merge(one: Summary, other: Summary) -> Summary:
    return Summary(one.requests + other.requests, one.sizes + other.sizes, one.errors + other.errors)


def summarise(paths: Iterable[str], encoding: str | None = None) -> Summary:
    """Runs on the current Dask client, or else on a pool of processes. The grammar and its errors travel by pickle."""
    summaries = dask.bag.from_sequence(paths).map(summarise_file, grammar=log, encoding=encoding)
    return summaries.fold(merge, initial=Summary(Counter(), Counter(), [])).compute()


def start_pool(files: int):
    """Its processes inherit a deafness to Ctrl-C, or each would print a traceback of its own."""
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        return multiprocessing.get_context("spawn").Pool(min(files, os.cpu_count() or 1))
    finally:
        signal.signal(signal.SIGINT, handler)


@command(help=__doc__)
@click.argument("files", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False))
@encoding_option
def main(files, encoding):
    with start_pool(len(files)) as pool, dask.config.set(pool=pool):
        requests, sizes, errors = summarise(files, encoding)
    for status in sorted(requests):
        write_output("-", f"{status} {requests[status]:>9,} requests {sizes[status]:>15,} bytes\n")
    for error in errors:
        report(error)
    sys.exit(1 if errors else 0)


if __name__ == "__main__":
    main()
