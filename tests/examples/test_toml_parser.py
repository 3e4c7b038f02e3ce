import math
import random
import tomllib
from datetime import UTC, date, datetime, time, timedelta, timezone

import pytest

from combi import ParseError
from combi.testing import check_equivalent
from examples.toml_parser import loads, toml_document
from tests.examples.scripts import run_script

VALUES = {
    "true": True,
    "false": False,
    "+17": 17,
    "-0": 0,
    "1_2_345": 12345,
    "-9223372036854775808": -(2**63),
    "0xC0f_fee": 0xC0FFEE,
    "0o0_17": 15,
    "0b1_01": 5,
    "-0.0": -0.0,
    "1_0.2_5": 10.25,
    "2e0_2": 200.0,
    "+2.5E-1": 0.25,
    "-inf": -math.inf,
    "+nan": math.nan,
    '""': "",
    '" # é\t😀 "': " # é\t😀 ",
    r'"\b\t\n\f\r\"\\"': '\b\t\n\f\r"\\',
    r'"\u0000\u00e9f\U0010FFFF"': "\0éf\U0010ffff",
    r"'C:\new\"'": 'C:\\new\\"',
    '""""""': "",
    '"""\n\none\r\ntwo"""': "\none\ntwo",
    '"""one \\ \r\n\n\t two\\\n"""': "one two",
    '"""""a"b""c"""""': '""a"b""c""',
    r'"""a""\"b\\"""': 'a"""b\\',
    "'''\r\n\\n\\\n''''": "\\n\\\n'",
    "''''''''": "''",
    "2024-02-29": date(2024, 2, 29),
    "2024-02-29 # a day": date(2024, 2, 29),
    "23:59:59.9999999": time(23, 59, 59, 999999),
    "2001-02-03 04:05:06.5": datetime(2001, 2, 3, 4, 5, 6, 500000),
    "2001-02-03t04:05:06z": datetime(2001, 2, 3, 4, 5, 6, tzinfo=UTC),
    "2001-02-03T04:05:06-03:30": datetime(2001, 2, 3, 4, 5, 6, tzinfo=timezone(-timedelta(hours=3.5))),
    "[ # none\n]": [],
    "[\n1 # one\n, 'a',\r\n[{}],\n]": [1, "a", [{}]],
    "{ a.b = 1, a.c = [\n2\n], 'd' = {} }": {"a": {"b": 1, "c": [2]}, "d": {}},
}

DOCUMENTS = {
    "": {},
    "\n \t# nothing\r\n#": {},
    "1.2 = 3\ntrue = 4\n-_ = 5\n'' = 6": {"1": {"2": 3}, "true": 4, "-_": 5, "": 6},
    'a . "b.c"\t.d = 1\nA = 2': {"a": {"b.c": {"d": 1}}, "A": 2},
    "[ a . b ] # first\n[a]\nc = 1": {"a": {"b": {}, "c": 1}},
    "[a]\nb.c = 1\n[a.b.d]": {"a": {"b": {"c": 1, "d": {}}}},
    "[[a]]\n[a.b]\n[[a.c]]\n[[ a ]]\n[a.b]\nd = 1": {"a": [{"b": {}, "c": [{}]}, {"b": {"d": 1}}]},
}

WRONG_VALUES = [
    *["", "True", "truer", "Inf", "01", "-01", "1_", "_1", "1__0", "+0x1", "0X1", "0x_1", "0o8", "0b2", "٣"],
    *["1.", ".5", "1.e2", "1e", "1e_2", "1_.0", "01.5", "1e2.5"],
    *["2023-02-29", "2023-13-01", "0000-01-01", "2023-1-01", "24:00:00", "12:60:00", "12:00", "12:00:00.", "12:00:00Z"],
    *["2023-01-01T", "2023-01-01T12:00", "2023-01-01T12:00:00+24:00", "2023-01-01T12:00:00+01:60"],
    "2023-01-01T24:00:00",
    *['"a', "'a", '"a\nb"', "'a\nb'", '"""a""', '"""a""""""', "'''a''''''", '"""a\rb"""', '"""a\\ b"""', '"a\\\nb"'],
    *[r'"\x41"', r'"\e"', r'"\/"', r'"\u12"', r'"\uDFFF"', r'"\U00110000"'],
    *["[,]", "[1,,]", "[1 2]", "[1", "{a = 1,}", "{a = 1\n}", "{\na = 1}", "{a = [1]\n}", "{a}"],
    *["[{a = 1\n}]", "[{\na = 1}]", "[{#\n}]"],
]


@pytest.mark.parametrize(
    ("text", "expected"), [*((f"v = {s}", {"v": v}) for s, v in VALUES.items()), *DOCUMENTS.items()]
)
def test_a_document_gives_its_table(text, expected):
    # repr tells 1 from 1.0 and from True, and shows the order of keys.
    assert repr(loads(text)) == repr(expected) == repr(tomllib.loads(text))


@pytest.mark.parametrize(
    "text",
    [
        *(f"v = {source}" for source in WRONG_VALUES),
        *["a", "= 1", "a\n= 1", "a =\n1", "a b = 1", "a. = 1", "é = 1", '"""a""" = 1', "a = 1 b = 2", "a = [1] b = 2"],
        *["[]", "[a", "[a\n]", "[[a]", "[ [a]]", "[[a] ]", "[a] b = 1", "\ufeffa = 1", "\f"],
    ],
)
def test_what_is_not_toml_is_refused(text):
    with pytest.raises(ParseError):
        loads(text)
    with pytest.raises(tomllib.TOMLDecodeError):
        tomllib.loads(text)


@pytest.mark.parametrize("around", ["# @.", 'a = "@"', "a = '@'", 'a = """@"""', "a = '''@'''", "a = [#@.\n]"])
def test_a_control_character_is_refused_at_its_place(around):
    for code in {*range(32), 127} - {9, 10}:
        with pytest.raises(ParseError) as caught:
            loads(around.replace("@", chr(code)))
        assert caught.value.offset == around.index("@")


@pytest.mark.parametrize(
    ("text", "first_line"),
    [
        ("a = 1\n'a' = 2", "2:1: 'a' is already defined"),
        ("a = 1\r\n  a.b = 2", "2:3: 'a' is already defined"),
        ("[a.b]\n[a.b]", "2:2: 'a.b' is already defined"),
        ("a.b = 1\n[a]", "2:2: 'a' is already defined"),
        ("[a.b]\n[a]\nb.c = 1", "3:1: 'b' is already defined"),
        ("[[a.b]]\n[a]\nb.c = 1", "3:1: 'b' is already defined"),
        ("[[a]]\n[a]", "2:2: 'a' is already defined"),
        ("[a.b]\n[[a]]", "2:3: 'a' is already defined"),
        ("a = []\n[[a]]", "2:3: 'a' is already defined"),
        ("a = [{}]\n[a.b]", "2:2: 'a' is already defined"),
        ("a = {b.c = 1}\na.b.d = 2", "2:1: 'a' is already defined"),
        ("a = {b = {}, b.c = 1}", "1:14: 'b' is already defined"),
        ("a = 2023-02-29", "1:5: no such date"),
        ("a = 2023-02-28 25:00:00", "1:5: no such date or time"),
        ("a = [00:00:61]", "1:6: no such time"),
        (r'a = "\ud800"', "1:7: not a Unicode scalar value"),
        ("a = 1\rb = 2", "1:6: a carriage return needs a line feed after it"),
        ("a = [1\nb = 2", "2:1: expected ',' or ']', found 'b'"),
        pytest.param("a = " + "9" * 5000, "1:5: the integer has too many digits", id="huge"),
    ],
)
def test_an_error_has_its_place_and_its_reason(text, first_line):
    with pytest.raises(ParseError) as caught:
        loads(text, filename="x.toml")
    assert str(caught.value).splitlines()[0] == f"x.toml:{first_line}"


def test_the_grammar_agrees_with_tomllib():
    check_equivalent(toml_document, tomllib.loads, max_examples=20)


def test_tables_clash_exactly_when_they_do_in_tomllib():
    rng = random.Random(0)
    shapes = ["[@]", "[@]", "[[@]]", "@ = 1", "@ = {}", "@ = [{}]", "@ = {a.a = 1, a.b = 2}"]

    def outcome(read, text, refusal):
        try:
            return read(text)
        except refusal:
            return None

    for _ in range(3000):
        keys = [".".join(rng.choices("aab", k=rng.randint(1, 3))) for _ in range(rng.randint(2, 5))]
        text = "\n".join(rng.choice(shapes).replace("@", key) for key in keys)
        assert outcome(loads, text, ParseError) == outcome(tomllib.loads, text, tomllib.TOMLDecodeError), text


def test_nesting_is_not_limited_by_the_stack():
    found = loads("a = " + "[{a = " * 2000 + "7" + "}]" * 2000)["a"]
    for _ in range(2000):
        found = found[0]["a"]
    assert found == 7


def test_the_script_prints_the_table_or_the_error():
    assert run_script("toml_parser", stdin="['é']".encode("utf-16")) == (0, "{'é': {}}\n", "")
    status, output, errors = run_script("toml_parser", stdin=b"a = 1\na = 2")
    assert (status, output) == (1, "")
    assert errors.endswith("2:1: 'a' is already defined\n  2 | a = 2\n    | ^\n")
