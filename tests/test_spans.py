import pickle
from io import StringIO

import pytest

from combi import (
    Lexer,
    Span,
    fix,
    infix_left,
    infix_none,
    infix_right,
    keyword,
    literal,
    many,
    node,
    operators,
    optional,
    postfix,
    prefix,
    regex,
    spaced,
    then,
    token,
    whitespace,
)
from combi.common import line_comment

pytestmark = pytest.mark.usefixtures("engine")

word = regex("[a-z]+")
lexer = Lexer({"word": word, "sign": regex(r"[^\w\s]")}, skip=[whitespace, line_comment("#")])


def parts(*arguments):
    return arguments


def on_text(grammar):
    return spaced(grammar(word), whitespace | line_comment("#")).parse


def on_tokens(grammar):
    return lambda text: grammar(token("word")).parse(lexer.tokenize(text))


both_inputs = pytest.mark.parametrize("reader", [on_text, on_tokens])


@both_inputs
def test_a_node_spans_its_terminals_and_nothing_that_is_skipped(reader):
    read = reader(lambda word: many(node(parts, word << "=", word)))
    assert read("  ab = c # note\n d=e  ") == [((2, 8), "ab", "c"), ((17, 20), "d", "e")]


@both_inputs
def test_an_absent_last_part_adds_nothing_to_the_span(reader):
    read = reader(lambda word: node(parts, word, optional(then("!", "!")), many("?")) << "!")
    assert read(" ab  ! ") == ((1, 3), "ab", None, [])


@both_inputs
def test_nodes_nest(reader):
    read = reader(lambda word: fix(lambda tree: node(parts, word | "(" >> many(tree) << ")")))
    assert read("( a (  ) )") == ((0, 10), [((2, 3), "a"), ((4, 8), [])])


@both_inputs
def test_an_empty_node_is_where_the_next_terminal_starts(reader):
    read = reader(lambda word: then(node(parts), word >> node(parts, optional("!")) << word, node(parts)))
    assert read(" a  b") == (((1, 1),), ((4, 4), None), ((5, 5),))


@both_inputs
def test_a_node_of_empty_input(reader):
    assert reader(lambda word: node(parts, many(word)))("") == ((0, 0), [])


def test_the_span_has_named_fields():
    span, _ = node(parts, b"ab").parse(b"ab")
    assert (type(span), span.start, span.end) == (Span, 0, 2)


def test_on_plain_items_the_span_counts_items():
    assert ("long" >> node(parts, "words", "too")).parse(["long", "words", "too"]) == ((1, 3), "words", "too")


def test_a_node_pickles():
    assert pickle.loads(pickle.dumps(node(parts, word))).parse("a") == ((0, 1), "a")


def spans_of(span, *operands):
    """The spans of the operands' operations, and then this one's."""
    return [*(inner for operand in operands for inner in operand), span]


def expression(word):
    call = ("[" >> word << "]").to(spans_of)
    levels = [
        [postfix(call)],
        [infix_right("^", spans_of)],
        [prefix("-", spans_of)],
        [infix_left("+", spans_of)],
        [infix_none("<", spans_of)],
        [postfix("!", spans_of)],
        [prefix(keyword("not"), spans_of)],
    ]
    return fix(lambda whole: operators(word.to([]) | "(" >> whole << ")", levels, spans=True))


@both_inputs
@pytest.mark.parametrize(
    ("text", "operations"),
    [
        ("a", []),
        (" a + bc + d # note", ["a + bc", "a + bc + d"]),
        ("a ^ b ^ c ", ["b ^ c", "a ^ b ^ c"]),
        ("( a ) + ( b + c ) ", ["b + c", "( a ) + ( b + c )"]),
        ("- - a + b", ["- a", "- - a", "- - a + b"]),
        ("a ^ - ( b ) ", ["- ( b )", "a ^ - ( b )"]),
        ("( a ) [ i ] [ j ] ", ["( a ) [ i ]", "( a ) [ i ] [ j ]"]),
        ("not a < b + c ", ["b + c", "a < b + c", "not a < b + c"]),
        ("a ! + b < c ! ", ["a !", "a ! + b", "a ! + b < c", "a ! + b < c !"]),
    ],
)
def test_an_operation_spans_its_operands_with_their_parentheses(reader, text, operations):
    assert [text[start:end] for start, end in reader(expression)(text)] == operations


def test_an_operator_that_is_given_back_is_no_part_of_the_span():
    assert (spaced(expression(word)) << "+").parse("a + b +") == [(0, 5)]


def test_an_operator_may_be_empty():
    juxtaposed = operators(word.to([]), [[infix_left("", spans_of)]], spans=True)
    assert spaced(juxtaposed).parse(" f x y ") == [(1, 4), (1, 6)]


def test_an_operand_may_be_empty():
    ranges = operators(optional(word).to([]), [[infix_none("..", spans_of)]], spans=True)
    assert spaced(ranges).parse(" .. ") == [(1, 3)]


def test_in_a_stream_spans_count_from_the_start_of_the_file():
    gap = " " * 30_000  # so that the records are in several pieces
    text = f"{gap}-a + b ;" * 8
    record = spaced(node(parts, expression(word), node(parts)) << literal(";"))
    starts = [text.index("-", len(text) // 8 * index) for index in range(8)]
    expected = [((at, at + 6), [(at, at + 2), (at, at + 6)], ((at + 7, at + 7),)) for at in starts]
    assert list(record.stream(StringIO(text))) == expected
