import re
from collections import deque
from enum import StrEnum
from operator import add, mul, neg, sub
from types import SimpleNamespace

import funcparserlib.parser
import pytest

from combi import (
    GrammarError,
    ParseError,
    Source,
    Spanned,
    ahead,
    eof,
    fix,
    forward,
    infix_left,
    infix_none,
    infix_right,
    keyword,
    literal,
    many,
    not_,
    one,
    operators,
    optional,
    or_,
    postfix,
    prefix,
    regex,
    separated,
    some,
    spaced,
    spanned,
    text,
    then,
    tight,
    token,
)

pytestmark = pytest.mark.usefixtures("engine")
integer = regex("[0-9]+").apply(int)
word = regex("[a-z]+")


@pytest.mark.parametrize(
    ("parser", "data", "value"),
    [
        (then("a", then("b", "c"), many("d")), "abc", ("a", ("b", "c"), [])),
        (then(), "", ()),
        (or_(then("a", "b"), then("a", "c")), "ac", ("a", "c")),
        (then(many("a", max=2), "a"), "aaa", (["a", "a"], "a")),
        (many("a", max=0), "", []),
        (many(optional("x")), "xx", ["x", "x"]),
        (many(optional("x"), min=3), "x", ["x", None, None]),
        (many(many("x")), "xx", [["x", "x"]]),
        (separated(optional("x"), optional(",")), "x,xx", ["x", "x", "x"]),
        (separated(regex("[a-z]*"), ","), ",a,", ["", "a", ""]),
        (separated(word, ",", trailing=True), "", []),
        (then(separated(word, ","), ","), "a,b,", (["a", "b"], ",")),
        ("(" >> word << ")", "(a)", "a"),
        ("a" << literal("b"), "ab", "a"),
        ("a" | word, "bc", "bc"),
        (literal("ÉCOLE", ignore_case=True), "école", "ÉCOLE"),
        (keyword("if") | word, "iffy", "iffy"),
        (then(keyword("if"), "("), "if(", ("if", "(")),
        (then(regex("(a)(b)"), regex(r"(.)\1"), regex("(?<=c)d"), regex("E", re.I)), "abccde", ("ab", "cc", "d", "e")),
        (then(ahead(word), not_("b"), word), "ab", ("ab", None, "ab")),
        (text(then(integer, ".", integer)), "1.50", "1.50"),
        (spaced(then(text(many("a")), "a")), " aa a ", ("aa", "a")),
        (spaced(then("a", spaced(then("b", "c"), "_"), "d")), "a b_c_ d", ("a", ("b", "c"), "d")),
        (spaced(integer.bind(lambda n: many(word, min=n, max=n))), "2 a b ", ["a", "b"]),
        (spaced(many(word), regex(r"\s*") | "!"), " a  b", ["a", "b"]),
        (spaced(spanned(then(word, optional("!")))), " ab  ", Spanned(("ab", None), 1, 3)),
        (spaced(then(word, spanned(many("!")))), "ab  ", ("ab", Spanned([], 4, 4))),
        (spanned(spaced(word)), " ab ", Spanned("ab", 1, 3)),
        (spanned(spaced(word).apply(len).named("length")), " ab ", Spanned(2, 1, 3)),
        (spaced(many(regex(b"[a-z]+") | b"!")), b" a ! b", [b"a", b"!", b"b"]),
        (then(one(0), many(some(lambda byte: byte > 1))), b"\0\2\3", (0, [2, 3])),
        (many(b"a"), bytearray(b"aa"), [b"a", b"a"]),
        (spaced(then("let", one(1), text(many(one([]))))), ["let", 1, [], []], ("let", 1, [[], []])),
        (text(many(one(1))), (1, 1), (1, 1)),
        (many(some(bool)), deque([1, 2]), [1, 2]),
        (many(some(bool)), range(1, 3), [1, 2]),
    ],
)
def test_value(parser, data, value):
    assert parser.parse(data) == value


@pytest.mark.parametrize(
    ("parser", "data", "offset"),
    [
        (then(many("a"), "a"), "aa", 2),
        (then(regex("a+"), "a"), "aa", 2),
        (then(or_("a", "ab"), "c"), "abc", 1),
        (many("a", min=2), "a", 1),
        (separated(word, ",", trailing=True), ",", 0),
        (spaced(tight(then("a", "b"))), "a b", 1),
        (keyword("if") >> word, "iffy", 0),
        (or_("a" >> fix("no b", "b"), "ac"), "ac", 1),
        (then("a", many(some(str.isdigit)).where(lambda digits: len(digits) < 3, "long")), "a1234", 1),
        (not_(then("a", "b", "c")) >> "x", "abd", 0),
    ],
)
def test_place_of_failure(parser, data, offset):
    with pytest.raises(ParseError) as caught:
        parser.parse(data)
    assert caught.value.offset == offset


def test_items_are_compared_as_they_define_it_and_kinds_may_be_enums():
    class Kind(StrEnum):
        WORD = "word"

    class Word:
        type, value = "word", "hello"

        def __eq__(self, other):
            return other == "WORD"

    for matching in one("WORD"), token(Kind.WORD), literal("hello"):
        assert or_(matching.to(1), literal(Kind.WORD), some(bool)).parse([Word()]) == 1


def test_lists_are_never_shared_between_results():
    empty = many("a")
    first, second, third = then(empty, empty, empty).parse("")
    assert first is not second and second is not third


def test_parse_prefix_starts_where_it_is_told():
    assert spaced(word).parse_prefix("12 ab 3", 2) == ("ab", 6)
    with pytest.raises(ValueError, match="start must be between 0 and 2"):
        word.parse_prefix("ab", 3)


def test_scan_leaves_out_empty_matches_and_what_is_skipped():
    assert list(spaced(many(word)).scan("1  a b  2ж c")) == [Spanned(["a", "b"], 3, 6), Spanned(["c"], 11, 12)]
    assert list(then(one(1), one(1)).scan([1, 1, 1, 2])) == [Spanned((1, 1), 0, 2)]


def test_actions_run_once_each_in_order_even_when_their_value_is_unused():
    seen = []
    noted = word.apply(seen.append)
    spaced(then(noted >> noted, text(noted), many(noted)) >> eof).parse("a b c d e")
    assert seen == list("abcde")


@pytest.mark.parametrize("error", [KeyError("k"), IndexError(), TypeError("t"), StopIteration(), RecursionError()])
def test_an_exception_from_an_action_propagates_as_it_is(error):
    def explode(_):
        raise error

    for parser in word.apply(explode) | word, some(explode):
        with pytest.raises(type(error)) as caught:
            parser.parse("a")
        assert caught.value is error


def show(symbol):
    return lambda *operands: f"({symbol.join(map(str, operands)) if len(operands) == 2 else symbol + str(operands[0])})"


TABLE = [
    [infix_right("^", show("^"))],
    [prefix("-", show("-")), postfix("!", show("!"))],
    [infix_left("*", show("*"))],
    [infix_left("+", show("+")), infix_left("-", show("-"))],
    [infix_none("<", show("<")), infix_none("<=", show("<="))],
    [prefix(keyword("not"), show("not "))],
    [infix_left(keyword("and").to(show(" and ")))],
]
expression = spaced(fix(lambda expression: operators(integer | "(" >> expression << ")", TABLE)))


@pytest.mark.parametrize(
    ("source", "tree"),
    [
        ("1 - 2 - 3", "((1-2)-3)"),
        ("1 ^ 2 ^ 3", "(1^(2^3))"),
        ("-2 ^ 2", "(-(2^2))"),
        ("2 ^ -1 * 3", "((2^(-1))*3)"),
        ("- - 1 !", "(!(-(-1)))"),
        ("3! ^ 2", "((!3)^2)"),
        ("1 <= 2 + 3", "(1<=(2+3))"),
        ("not 1 < 2 and 3", "((not (1<2)) and 3)"),
        ("(1 < 2) < 3", "((1<2)<3)"),
    ],
)
def test_precedence(source, tree):
    assert expression.parse(source) == tree


@pytest.mark.parametrize("source", ["1 < 2 < 3", "0 and 1 < 2 < 3"])
def test_an_operator_with_no_associativity_does_not_chain(source):
    with pytest.raises(ParseError) as caught:
        expression.parse(source)
    assert caught.value.offset == source.rindex("<")


def test_the_longer_of_two_operators_wins():
    table = [
        [prefix("&", show("&")), postfix("!", show("!"))],
        [infix_left("&", show("&"))],
        [infix_left(sign, show(sign)) for sign in ("&&", "!=")],
    ]
    parser = spaced(operators(word, table))
    assert [parser.parse(source) for source in ("a && b", "a & &b", "a != b!")] == ["(a&&b)", "(a&(&b))", "(a!=(!b))"]


def test_an_operator_with_no_operand_after_it_is_left_unread():
    arithmetic = operators(
        integer, [[prefix("-", neg)], [infix_left("*", mul)], [infix_left("+", add), infix_left("-", sub)]]
    )
    assert arithmetic.parse_prefix("1+2*") == (3, 3)


@pytest.mark.parametrize(
    ("mistake", "kind", "advice"),
    [
        (
            lambda: then("a", forward("tail")).named("pair").parse("ab"),
            GrammarError,
            "in the rule 'pair': the rule 'tail' is not defined",
        ),
        (lambda: word.named("word").parse(["a"]), GrammarError, r"in the rule 'word': regex.*use token\("),
        (lambda: literal("a").parse(b"a"), GrammarError, "write it as b'...'"),
        (lambda: regex(b"a").parse("a"), GrammarError, "without the b"),
        (lambda: token("name").parse("a"), GrammarError, "lexer.tokenize"),
        (lambda: regex("("), GrammarError, "not a valid regular expression"),
        (lambda: many("a", min=2, max=1), GrammarError, "min <= max"),
        (lambda: then("a", 1), TypeError, r"not 1: .*one\(...\)"),
        (lambda: many(str.isdigit), TypeError, r"wrap it in some"),
        (lambda: or_(["a", "b"]), TypeError, r"or_\(\*parsers\)"),
        (lambda: word.apply("f"), TypeError, "apply needs a function"),
        (lambda: word.bind(len).parse("a"), TypeError, "bind needs a parser from len, not 1"),
        (lambda: regex(SimpleNamespace(pattern=r"\p{L}")), TypeError, r"pass its \.pattern if `re` can read that"),
        (lambda: fix("message"), TypeError, r"fix\(message, parser\)"),
        (lambda: infix_left("+"), TypeError, "needs a function"),
        (lambda: operators(word, [infix_left("+", add)]), TypeError, "each level of operators must be a list"),
        (lambda: many(funcparserlib.parser.a("x")), TypeError, r"combi\.funcparserlib\.embed"),
        (lambda: word.parse(Source("a")), TypeError, r"pass source\.text"),
        (lambda: word.parse(None), TypeError, "sequence of items, not 'NoneType'"),
    ],
)
def test_a_mistake_in_a_grammar_says_what_to_do(mistake, kind, advice):
    with pytest.raises(kind, match=advice):
        mistake()


@pytest.mark.parametrize(("item", "data"), [("ab", "ab"), (b"a", b"a"), ("a", b"a")])
def test_an_item_that_the_input_cannot_hold_is_a_mistake_in_the_grammar(item, data):
    with pytest.raises(GrammarError, match="can never match"):
        one(item)._runner.program(data)


def test_a_forward_is_defined_once_and_may_fail_before():
    rule = forward("rule")
    whole = many(rule)
    with pytest.raises(GrammarError):
        whole.parse("a")
    rule.define("a")
    assert whole.parse("a") == ["a"]
    with pytest.raises(GrammarError, match="'rule' is already defined"):
        rule.define("b")
