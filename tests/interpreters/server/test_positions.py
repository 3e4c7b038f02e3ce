import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lsprotocol.types import Position

from interpreters.server.positions import Positions


@pytest.mark.parametrize(
    ("encoding", "codec", "unit"), [("utf-8", "utf-8", 1), ("utf-16", "utf-16-le", 2), ("utf-32", "utf-32-le", 4)]
)
@given(text=st.lists(st.sampled_from("aé€😀\r\n\f\u2028\ud800"), max_size=8).map("".join))
def test_a_column_counts_the_units_since_a_line_end_of_the_protocol(encoding, codec, unit, text):
    positions = Positions(text, encoding)
    for offset in range(len(text) + 1):
        if not (offset and text[offset - 1 : offset + 1] == "\r\n"):
            *earlier, last = re.split("\r\n|\r|\n", text[:offset])
            expected = Position(len(earlier), len(last.encode(codec, "surrogatepass")) // unit)
            assert positions.position(offset) == expected
            assert positions.offset(expected) == offset


def test_a_position_past_an_end_stands_for_that_end():
    positions = Positions("ab\r\ncd")
    assert [positions.offset(Position(0, 9)), positions.offset(Position(7, 0))] == [2, 6]
