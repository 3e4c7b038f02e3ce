"""Lists the chunks of a PNG image, and checks the length and the CRC of each.

Example: python examples/png_chunks.py examples/data/gradient.png
"""

import zlib
from functools import lru_cache
from typing import NamedTuple

from combi import Parser, fix, many, not_, regex, then
from combi.common import take


class Chunk(NamedTuple):
    kind: str
    data: bytes


uint32 = take(4).apply(int.from_bytes)
length = uint32.where(lambda count: count < 2**31, "a chunk cannot be this long")
kind = regex(rb"[A-Za-z]{4}").named("four letters for the chunk's type")


@lru_cache
def rest_of_chunk(count: int) -> Parser[Chunk]:
    """What follows a length. The cache lets combi compile it when many chunks have the same one."""
    # The data may be megabytes long, and a regex passes over it far more quickly than `take`.
    data = fix(f"the file ends within this chunk's {count:,} bytes of data", regex(rb"(?s).{%d}" % count))
    intact = then(kind, data, uint32.named("CRC")).where(
        lambda parts: zlib.crc32(parts[0] + parts[1]) == parts[2], "this chunk is damaged: its CRC does not match"
    )
    return intact.combine(lambda kind, data, _: Chunk(kind.decode(), data))


chunk = length.bind(rest_of_chunk).named("chunk")
at_end = take(4) >> b"IEND"
png = then(
    fix("this is not a PNG image", b"\x89PNG\r\n\x1a\n"),
    chunk.where(lambda first: first.kind == "IHDR", "the first chunk must be IHDR"),
    many(not_(at_end) >> chunk),
    chunk,
).combine(lambda _, first, middle, last: [first, *middle, last])

if __name__ == "__main__":
    import click

    from combi.cli import command, write_output

    @command(help=__doc__)
    @click.argument("file", type=click.File("rb"))
    def main(file):
        for kind, data in png.parse(file.read(), filename=file.name):
            write_output("-", f"{kind} {len(data):,} bytes\n")

    main()
