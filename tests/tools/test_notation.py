import pickle
from functools import partial
from operator import add, neg
from pathlib import Path

import pytest

from combi import (
    GrammarError,
    ahead,
    eof,
    extensible,
    fail,
    fix,
    forward,
    infix_left,
    infix_right,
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
    some,
    spaced,
    text,
    then,
    whitespace,
)
from combi.tools import Tree, from_grammar, from_wirth, to_wirth
from combi.wirth import syntax
from combi.wirth.derivation import tags_of
from tests.wirth.samples import TERMINALS, WRAPPERS, accepts, inputs, random_parser, seeded

EXAMPLES = Path(__file__).parents[2] / "examples" / "grammars"


def test_brackets_make_no_nodes(engine):
    parser = from_wirth('s = "[" [ ( t \\ "," ) ] "]" /x*/ . t = { "a" } .')
    assert parser.parse(" [ a a , ] ") == Tree("s", ["[", Tree("t", ["a", "a"]), ",", Tree("t", []), "]"])


def test_a_tag_on_a_rule_follows_the_tags_inside_it(engine):
    assert tags_of(from_wirth('s = ε^0 t^3 "c"^4 . t = "a"^1 "b"^2 .').parse("abc")) == list("01234")


def test_a_tight_rule_skips_nothing_even_in_the_rules_that_it_calls(engine):
    grammar = 's = n "+" n . n = n d | d . d = "0" … "9" .'
    assert accepts(from_wirth(grammar), "1 2 + 3")
    assert accepts(from_wirth(grammar, tight=["n"]), " 123 + 45 ")
    assert not accepts(from_wirth(grammar, tight=["n"]), "1 2 + 3")
    assert not accepts(from_wirth(grammar, start="n", tight="n"), " 12")


def test_a_deep_tree_compares_and_prints():
    parser = from_wirth('s = "(" s ")" | "x" .')
    deep = parser.parse("(" * 3000 + "x" + ")" * 3000)
    assert deep == parser.parse("( " * 3000 + "x" + ")" * 3000) != deep.children[1]
    assert repr(deep).count("Tree(") == 3001


def test_a_parser_from_text_keeps_its_tags_and_unused_rules_through_pickling():
    grammar = 's = "a"^tag .\nunused = "b" .\n'
    assert to_wirth(pickle.loads(pickle.dumps(from_wirth(grammar)))) == grammar


def test_the_text_reads_back_as_the_same_language():
    terminals = [*TERMINALS, literal("A", ignore_case=True), whitespace, fail("no")]
    for random in seeded(25):
        parser = random_parser(random, terminals, [*WRAPPERS, lambda inner: spaced(inner, "b")])
        again = from_wirth(written := to_wirth(parser))
        assert [each for each in inputs("ab ", 3) if accepts(parser, each) != accepts(again, each)] == [], written


def test_an_operator_table_reads_back_as_the_same_language():
    levels = [[infix_right("^", pow)], [prefix("-", neg)], [infix_left("-", add)]]
    parser = spaced(fix(lambda inner: operators(literal("1").to(1) | "(" >> inner << ")", levels)).named("sum"))
    again = from_wirth(to_wirth(parser))
    assert [each for each in inputs("1-^()", 4) if accepts(parser, each) != accepts(again, each)] == []


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.wirth")), ids=lambda path: path.name)
def test_the_notations_own_parser_written_in_the_notation_reads_the_examples(path):
    assert accepts(from_wirth(to_wirth(syntax.grammar)), path.read_text("utf-8"))


def test_recursive_and_tight_parts_take_the_name_around_them():
    word = text(then("a", many("b"))).named("word")
    nested = fix(lambda inner: "(" >> inner << ")" | word).named("nested list")
    assert (
        to_wirth(spaced(nested))
        == '(* --tight word *)\nnested-list = "(" nested-list ")" | word .\nword = "a" { "b" } .\n'
    )


def test_an_operator_table_is_one_rule():
    levels = [[infix_right("^", pow)], [prefix("-", neg)], [infix_left("*", add), infix_left("/", add)]]
    levels += [[infix_right("@", add)], [infix_left("+", add)]]
    parser = spaced(operators((regex("[0-9]") | "x").named("sum"), levels).named("sum"))
    assert to_wirth(parser) == 'sum = ( ( ( ( { "-" } ( /[0-9]/ | "x" ) \\ "^" ) \\ "*" | "/" ) \\ "@" ) \\ "+" ) .\n'


def test_any_operator_table_reads_back_as_the_same_language():
    kinds = [
        partial(infix_left, fn=add),
        partial(infix_right, fn=add),
        partial(prefix, fn=neg),
        partial(postfix, fn=neg),
    ]
    for random in seeded(6):
        levels = [[random.choice(kinds)(sign)] for sign in "+-^"]
        parser = operators(literal("1").to(1), levels)
        again = from_grammar(written := to_wirth(parser))
        ours, theirs = (optional(then(each, eof).to(True)) for each in (parser, again))
        assert all(ours.parse_prefix(each) == theirs.parse_prefix(each) for each in inputs("1+-^", 4)), written


def test_a_shared_part_is_written_in_each_place_and_rules_follow_their_first_use():
    pair = then("(", literal("k").named("key"), ":", literal("v").named("value"), optional(","), ")")
    parser = spaced(then(then("a", pair).named("first"), then("b", pair).named("second")))
    assert [line.split(" =")[0] for line in to_wirth(parser).splitlines()] == [
        "start",
        "first",
        "key",
        "value",
        "second",
    ]


def test_a_skip_of_the_grammars_own_is_written_out():
    written = to_wirth(spaced(then("a", "b"), regex("#.*\n")))
    assert written == '(* --tight start *)\nstart = _ "a" _ "b" _ .\n_ = { /#.*\\n/ } .\n'


def test_rules_with_one_name_are_told_apart_unless_they_are_alike():
    parser = spaced(then(*(literal(letter).named("x") for letter in "aba")))
    assert to_wirth(parser) == 'start = x x-2 x .\nx = "a" .\nx-2 = "b" .\n'


@pytest.mark.parametrize(
    ("parser", "written"),
    [
        (not_("*)") >> "a", '(* not followed by "* )" *) "a"'),
        (ahead("a") >> "ab", '(* followed by "a" *) "ab"'),
        (literal("a").where(bool, "too big"), '"a" (* where a test holds, or else: too big *)'),
        (literal("a").bind(literal), '"a" (* bind: what follows depends on what was read *)'),
        (extensible("a"), '"a" (* or what the input adds *)'),
        (some(lambda character: character in "abcx"), '"a" … "c" | "x"'),
        (some(str.isdecimal), r"/\d/"),
        (some(lambda token: token.type, "name"), '"name" (* a token *)'),
    ],
)
def test_what_the_notation_cannot_say_is_marked_and_the_rest_is_exact(parser, written):
    assert to_wirth(spaced(parser)) == f"start = {written} .\n"
    assert from_wirth(to_wirth(parser))


def test_a_byte_is_the_character_with_its_number():
    written = to_wirth(then(b"\xff", one(0), regex(rb"\w"), some(lambda byte: byte < 3)))
    assert written.endswith('start = "ÿ" "\\x00" /(?a)\\w/ "\\x00" … "\\x02" .\n')


def test_a_large_count_stays_short():
    assert len(to_wirth(many("a", min=10**9, max=10**12))) < 10_000
    again = from_wirth(to_wirth(many("a", min=37, max=61)))
    assert to_wirth(again).endswith('37 * "a" 0 … 24 * "a" .\n')
    assert [count for count in range(70) if accepts(again, "a" * count)] == list(range(37, 62))


def test_an_undefined_forward_is_named():
    with pytest.raises(GrammarError, match="the rule 'term' is not defined"):
        to_wirth(or_("a", forward("term")))


def test_a_rule_that_is_only_itself_matches_nothing():
    rule = forward()
    rule.define(rule.apply(str))
    assert to_wirth(rule).endswith("start = /(?!)/ .\n")
