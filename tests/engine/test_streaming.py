import io
import tracemalloc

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
