import codecs
import io
import os
import tempfile
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest

from combi import ParseError, Spanned, many, optional, regex, some, spaced, spanned, state, then
from examples.json_parser import json_document
from tests.counting import grows_linearly

line = regex("[a-z]+") << regex("\r\n?|\n")


class Endless:
    def __init__(self, piece, count):
        self.piece, self.left = piece, count

    def read(self, size):
        self.left -= 1
        return self.piece if self.left >= 0 else self.piece[:0]


def test_text_and_binary_files(engine, tmp_path):
    path = tmp_path / "records"
    path.write_bytes(b"\2ab\0\1c" * 30_000)
    record = some(lambda _: True).bind(lambda length: regex(b"(?s).{%d}" % length))
    with path.open("rb") as file:
        assert list(record.stream(file)) == [b"ab", b"", b"c"] * 30_000
    assert list(json_document.stream(io.StringIO(' 1 [2,\n3] "a" '))) == [1, [2, 3], "a"]


@pytest.mark.parametrize("content", ["", " \n "])
def test_a_blank_file_has_no_records(content):
    assert list(json_document.apply(str).stream(io.StringIO(content))) == []


def test_an_alternative_that_needs_far_more_input_still_wins(engine):
    record = regex('"[^"]*"') | some(bool)
    assert [len(value) for value in record.stream(io.StringIO('a"' + "x" * 200_000 + '"b'))] == [1, 200_002, 1]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_an_error_has_its_place_in_the_whole_file_and_comes_after_the_good_records(tmp_path, line_end):
    path, content = tmp_path / "a.txt", f"abc{line_end}" * 50_000 + f"ab?c{line_end}"
    path.write_bytes(content.encode())
    records = []
    with path.open(newline="") as file, pytest.raises(ParseError) as caught:
        records.extend(line.stream(file))
    error = caught.value
    assert (len(records), error.filename, error.offset) == (50_000, str(path), content.index("?"))
    assert str(error).splitlines()[1:] == ["  50001 | ab?c", "        |   ^"]


def test_the_column_counts_from_a_line_start_that_has_been_forgotten():
    with pytest.raises(ParseError, match=r"^2:200001: "):
        list(spaced(regex("[a-z]")).stream(io.StringIO("a\n" + "a" * 200_000 + "?")))


def test_a_record_that_consumes_nothing_is_an_error():
    with pytest.raises(ParseError, match="1:3: expected 'a' or end of input"):
        list(many("a").stream(io.StringIO("aab")))


def test_spans_and_state_run_through_the_whole_file(engine):
    record = then(spanned(line).update(lambda count, _: (count or 0) + 1), state)
    *_, last = record.stream(io.StringIO("abcdefghi\n" * 20_000))
    assert last == (Spanned("abcdefghi", 199_990, 200_000), 20_000)


def test_memory_is_bounded():
    record = regex("a+") << optional("\n")
    tracemalloc.start()
    count = sum(1 for _ in record.stream(Endless(("a" * 999 + "\n") * 50, 400)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 20_000 and peak < 2_000_000


def test_one_huge_record_is_matched_again_only_a_few_times():
    record = many(some(lambda char: True))
    assert grows_linearly(lambda pieces: list(record.stream(Endless("a" * 2048, pieces))), 16)


def test_wrappers_that_decode_a_binary_file_give_text(tmp_path):
    assert list(line.stream(codecs.getreader("utf-16")(io.BytesIO("ab\nc\n".encode("utf-16"))))) == ["ab", "c"]
    with tempfile.SpooledTemporaryFile(mode="w+") as file:
        file.write("ab\nc\n")
        file.seek(0)
        assert list(line.stream(file)) == ["ab", "c"]


@pytest.mark.parametrize("mode", ["r", "rb"])
def test_a_pipe_yields_its_records_before_it_is_closed(mode):
    record = line if mode == "r" else (regex(b"[a-z]+") << b"\n").apply(bytes.decode)
    reading, writing = os.pipe()
    with open(reading, mode) as pipe, open(writing, "wb", buffering=0) as writer, ThreadPoolExecutor() as pool:
        writer.write(b"ab\nc\nd\n")
        records = record.stream(pipe)
        try:
            assert pool.submit(lambda: [next(records), next(records)]).result(timeout=30) == ["ab", "c"]
        finally:
            writer.close()
        assert list(records) == ["d"]


def test_every_way_of_running_starts_from_the_given_state(engine):
    counted = regex("[a-z]").update(lambda count, _: count + 1) >> state
    assert counted.parse_prefix("-ab", 1, state=5) == (6, 2)
    assert [found.value for found in counted.scan("a-b", state=5)] == [6, 6]
    assert list(counted.stream(io.StringIO("ab"), state=5)) == [6, 7]
    with pytest.raises(ParseError, match="notes:1:1"):
        counted.parse_prefix("-", filename="notes")


@pytest.mark.parametrize("mode", ["r", "rb"])
def test_an_error_on_a_pipe_is_raised_before_it_is_closed(mode):
    record = line if mode == "r" else regex(b"[a-z]+") << b"\n"
    reading, writing = os.pipe()
    with open(reading, mode) as pipe, ThreadPoolExecutor() as pool, open(writing, "wb", buffering=0) as writer:
        writer.write(b"ab\nc7\nd\n")
        error = pool.submit(list, record.stream(pipe)).exception(timeout=30)
    assert (error.line, error.column) == (2, 2)


def test_a_skip_sees_the_state_also_where_no_record_follows():
    number = spaced(regex("[0-9]+"), state.bind(lambda blank: blank[0]))
    assert list(number.stream(io.StringIO("__"), state="_")) == []
