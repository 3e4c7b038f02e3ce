import json
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from combi import ParseError
from examples import json_parser

scalars = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text()
values = st.recursive(scalars, lambda values: st.lists(values) | st.dictionaries(st.text(), values), max_leaves=10)


@given(values, st.booleans(), st.sampled_from([None, 2]))
def test_it_reads_what_python_writes(value, ensure_ascii, indent):
    assert repr(json_parser.loads(json.dumps(value, ensure_ascii=ensure_ascii, indent=indent))) == repr(value)


@pytest.mark.parametrize(
    "source", ["", "01", "1.", "+1", "NaN", "[1,]", '{"a" 1}', "{1: 2}", '"\t"', r'"\x"', "\f1", "1 1", "１"]
)
def test_it_rejects_what_the_standard_does(source):
    with pytest.raises(ParseError):
        json_parser.loads(source)


@pytest.mark.parametrize(
    ("content", "status", "shown"),
    [
        ('{"a": [1, null]}', 0, "{'a': [1, None]}\n"),
        ("[1 2,]", 1, "<stdin>:1:6: expected value"),
        ("[" * 5000 + "]" * 5000, 1, "too deeply"),
    ],
    ids=["valid", "wrong", "deep"],
)
def test_as_a_script(content, status, shown):
    done = subprocess.run([sys.executable, json_parser.__file__], input=content, capture_output=True, text=True)
    assert (done.returncode, shown in (done.stderr if status else done.stdout)) == (status, True)
