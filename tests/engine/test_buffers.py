"""A `bytearray`, a `memoryview` and an `mmap` are read in place, and give what `bytes` would."""

import mmap
import random
import tracemalloc
from array import array

import pytest
from hypothesis import given, note
from hypothesis import strategies as st

from combi import ParseError, regex, text, then
from combi.common import take
from tests.counting import error_of, steps
from tests.engine.test_agreement import outcome
from tests.random_grammars import Writer, build

line = then(b"no ", text(regex(b"[0-9]+")) << b"\n")


def mapped(data, size=0):
    result = mmap.mmap(-1, size or len(data))
    result.write(data)
    return result


@given(st.integers(0, 2**32), st.sampled_from([bytearray, memoryview, mapped]))
def test_values_and_errors_are_those_of_bytes(seed, buffer):
    writer = Writer(random.Random(seed), "bytes")
    note(source := writer.grammar())
    parser = build(source)
    for data in (writer.input() + b"a" for _ in range(3)):
        for action in parser.parse, parser.parse_prefix, lambda data: list(parser.scan(data)):
            assert outcome(action, buffer(data)) == outcome(action, data)


@pytest.mark.parametrize("buffer", [bytearray, memoryview, lambda whole: whole], ids=["bytearray", "view", "mmap"])
def test_a_large_buffer_is_not_copied_even_for_an_error(engine, buffer):
    data = buffer(mapped(b"no 12\nno ?", 20_000_000))
    error_of(line.parse, b"?")
    tracemalloc.start()
    try:
        assert line.parse_prefix(data) == ((b"no ", b"12"), 6)
        assert error_of(line.parse_prefix, data, start=6).offset == 9
        assert tracemalloc.get_traced_memory()[1] < 2_000_000
    finally:
        tracemalloc.stop()


def test_a_map_can_be_closed_while_its_error_is_on_its_way():
    with pytest.raises(ParseError), mapped(b"no 1\n" * 5000 + b"?") as data:
        then(*[line] * 3, regex(b"(?s).*1\n"), line).parse(data)


def test_a_view_of_wider_or_scattered_items_is_read_as_its_bytes():
    assert take(4).parse(memoryview(array("H", [0x6161, 0x6262]))) == b"aabb"
    assert take(2).parse(memoryview(b"abcd")[::2]) == b"ac"
    assert line.recover(mapped(b"no 1")).value == (b"no ", b"1")


def test_a_length_that_is_read_is_taken_in_one_step(engine):
    chunk = regex(b"[0-9]+").apply(int).bind(take) << b";"
    assert steps(lambda: chunk.parse(b"50000" + b"x" * 50000 + b";")) < 1000
