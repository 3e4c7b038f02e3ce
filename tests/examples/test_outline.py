import pytest

from combi import ParseError
from examples.outline import Item, numbered, parse
from tests.examples.scripts import run_script


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("indent", [" ", "    ", "\t"])
def test_indentation_makes_the_tree(engine, line_end, indent):
    text = "- a (\n>* b #1 \n\n# note\n>>- c\n>- d\n>>- e\n- f".replace(">", indent).replace("\n", line_end)
    assert parse(text) == [Item("a (", [Item("b #1", [Item("c", [])]), Item("d", [Item("e", [])])]), Item("f", [])]


def test_an_outline_may_be_empty():
    assert parse("") == parse("\n  # nothing\n") == []


def test_an_outline_may_be_deeper_than_pythons_stack():
    *_, last = numbered(parse("".join(f"{' ' * depth}- x\n" for depth in range(1500))))
    assert last == "1." * 1500 + " x"


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("- a\n  b", "2:3: expected list item, found 'b'"),
        (" - a", "1:1: expected list item or end of input, found INDENT"),
        ("- a\n    - b\n  - c", "3:3: this dedent matches no outer indentation level"),
    ],
)
def test_a_fault_is_named_and_placed(engine, text, error):
    with pytest.raises(ParseError) as caught:
        parse(text)
    assert str(caught.value).splitlines()[0] == error


def test_the_script_numbers_items_or_says_what_is_wrong():
    status, output, _ = run_script("outline", "data/trip.outline")
    assert (status, output.splitlines()[3:7]) == (
        0,
        ["1.1.2. Raincoat", "1.2. Maps", "2. Travel", "2.1. Night train to Zürich"],
    )
    assert run_script("outline", stdin=b"- \x1b[31mred") == (0, "1. \x1b[31mred\n", "")
    error = "<stdin>:1:1: expected list item or end of input, found 'a'\n  1 | a\n    | ^\n"
    assert run_script("outline", stdin="a".encode("utf-16")) == (1, "", error)
