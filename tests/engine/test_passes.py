"""Each pass fires on the kind of grammar that it is for. `test_agreement.py` holds the results to the machine."""

import pytest

from combi import (
    Lexer,
    ahead,
    fix,
    forward,
    infix_left,
    keyword,
    many,
    node,
    not_,
    operators,
    or_,
    regex,
    separated,
    spaced,
    spanned,
    then,
    token,
    whitespace,
)
from combi.tools import source
from examples.lua_parser import chunk
from tests.counting import steps
from tests.engine.test_agreement import compiled, interpreted
from tests.random_grammars import tag

WORDS = [f"{letter}{number}" for letter in "sw" for number in range(40)]


def steps_per_item(parser, item, count=200, **options):
    return steps(lambda: parser.parse(item * count, **options)) / count


@pytest.mark.parametrize("ignore_case", [False, True])
def test_neither_a_statement_nor_a_name_costs_a_test_for_each_keyword(ignore_case):
    keywords = [keyword(word, ignore_case=ignore_case) for word in WORDS[::4]]
    name = not_(or_(*keywords)) >> regex("[a-z0-9]+")
    statements = spaced(many(or_(then(name, "=", name), *(then(word, name, ";") for word in keywords))))
    assert statements.parse("w36 w3; w3 = s1") == [("w36", "w3", ";"), ("w3", "=", "s1")]
    assert steps_per_item(statements, "w36 w3; w3 = s1 ") < 25


def test_a_skip_that_is_partly_beyond_a_regex_passes_a_block_of_comments_at_once():
    long = ahead("[") >> fix("unclosed", regex(r"\[(=*)\[.*?\]\1\]"))
    words = spaced(many("a"), whitespace | "--" >> (long | regex(".*")))
    assert words.parse("a --[=[ ]] ]=] a -- a\n a") == ["a"] * 3
    assert steps_per_item(words, "a a a" + "\n-- note" * 20 + "\n") < 10


def test_a_common_start_is_parsed_once_behind_tests_names_lists_and_spans():
    calls = []
    suffixed = fix(lambda inner: then(regex("[a-z]"), many("(" >> inner << ")")).apply(lambda v: calls.append(v) or v))
    target = suffixed.where(lambda value: not value[1], "not a variable").named("variable")
    statement = or_(
        spanned(separated(target, ",", min=1) << "="), "!", suffixed.where(lambda value: value[1], "no call")
    )
    assert (statement.parse("f(x)"), len(calls)) == (("f", [("x", [])]), 2)


def java_primary():
    primary, simple, field, method, index = (forward() for _ in range(5))
    name, arguments = regex("[a-z]"), "(" >> separated(primary, ",") << ")"
    primary.define(simple | then("#", name))
    simple.define(or_(index, method, field, "(" >> primary << ")", "1"))
    method.define(node(tag("call"), primary << ".", name, arguments) | then(name, arguments))
    field.define(node(tag("field"), primary << ".", name) | name)
    index.define(then(simple, "[" >> primary << "]"))
    return primary


def test_left_recursion_through_several_rules_is_a_loop():
    assert "left_recursive" not in source(chunk)
    parser = java_primary()
    assert "left_recursive" not in source(parser)
    for data in ["a.b(1)[#c.d].e", "f(a)[1][1].g()", "#a.b[1]", "#a[1]", "(a).b("]:
        assert compiled(parser, data, 100) == interpreted(parser, data)


def test_only_recursion_pays_for_a_check_of_depth_and_a_memo():
    functions = source(chunk).split("\ndef ")
    assert len(functions) > 10
    assert 1 <= sum("too_deep" in function for function in functions) <= 3
    assert sum("run.recall" in function for function in functions) <= 4


def test_on_tokens_an_operator_needs_no_guard_against_a_longer_one_and_a_span_no_call():
    lexer = Lexer({"name": regex("[a-z]"), "sign": regex("[<=]+")})
    levels = [[infix_left(sign, tag(sign))] for sign in ["<", "<<", "<=", "<<="]]
    tokens = lexer.tokenize("a" + " < b" * 200)
    parser = operators(token("name"), levels, spans=True)
    assert steps(lambda: parser.parse(tokens)) < 4 * 200
