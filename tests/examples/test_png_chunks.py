import struct
import zlib

import pytest

from combi import ParseError
from examples.png_chunks import png
from tests.examples.scripts import run_script


def chunk(kind, data):
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


SIGNATURE = b"\x89PNG\r\n\x1a\n"
HEADER = chunk(b"IHDR", struct.pack(">IIBBBBB", 16, 16, 8, 0, 0, 0, 0))
END = chunk(b"IEND", b"")
ROWS = b"".join(b"\0" + bytes(range(start, start + 16)) for start in range(0, 256, 16))
PIXELS = zlib.compress(ROWS, 0)
IMAGE = SIGNATURE + HEADER + chunk(b"IDAT", PIXELS) + END


def test_the_pixels_come_back_from_any_number_of_chunks(engine):
    pieces = [chunk(b"IDAT", bytes([byte])) for byte in PIXELS]
    header, note, *data, end = png.parse(SIGNATURE + HEADER + chunk(b"tEXt", b"Title\0IEND") + b"".join(pieces) + END)
    assert (header.kind, note, end) == ("IHDR", ("tEXt", b"Title\0IEND"), ("IEND", b""))
    assert zlib.decompress(b"".join(piece.data for piece in data)) == ROWS


@pytest.mark.parametrize(
    ("data", "offset", "message"),
    [
        (b"", 0, "this is not a PNG image"),
        (SIGNATURE + END, 8, "the first chunk must be IHDR"),
        (SIGNATURE + HEADER, 33, "expected chunk, found end of input"),
        (SIGNATURE + HEADER + b"\xff" * 12, 33, "a chunk cannot be this long"),
        (
            SIGNATURE + HEADER + b"\x7f\xff\xff\xffIDAT",
            41,
            "the file ends within this chunk's 2,147,483,647 bytes of data",
        ),
        (IMAGE[:50] + b"!" + IMAGE[51:], 37, "this chunk is damaged: its CRC does not match"),
        (IMAGE + b"x", len(IMAGE), "expected end of input, found b'x'"),
    ],
    ids=["empty", "no header", "no end", "too long", "cut short", "damaged", "trailing"],
)
def test_a_fault_is_named_and_placed(engine, data, offset, message):
    with pytest.raises(ParseError) as caught:
        png.parse(data)
    assert (caught.value.offset, caught.value.message) == (offset, message)


def test_every_truncation_is_refused():
    for length in range(len(IMAGE)):
        with pytest.raises(ParseError):
            png.parse(IMAGE[:length])


def test_the_script_lists_chunks_or_says_what_is_wrong():
    listing = f"IHDR 13 bytes\nIDAT {len(PIXELS)} bytes\nIEND 0 bytes\n"
    assert run_script("png_chunks", "-", stdin=IMAGE) == (0, listing, "")
    status, output, errors = run_script("png_chunks", "-", stdin=IMAGE[:50] + b"!" + IMAGE[51:])
    assert (status, output) == (1, "")
    assert errors.startswith("<stdin>:4:26: this chunk is damaged") and "at byte 37" in errors
