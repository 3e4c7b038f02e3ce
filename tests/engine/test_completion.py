import random

import pytest
from hypothesis import given, note, settings
from hypothesis import strategies as st

from combi import Lexer, ParseError, keyword, literal, many, not_, or_, regex, spaced, then, token
from combi.common import identifier
from combi.tools import from_grammar
from examples.lua_parser import chunk
from tests.benchmarks.jobs.java_like import grammar as java
from tests.benchmarks.jobs.java_like.programs import make_program
from tests.benchmarks.jobs.sql.grammar import script
from tests.engine.test_syntax_trees import LUA
from tests.random_grammars import build


@pytest.mark.parametrize(
    ("source", "start", "words", "kinds"),
    [
        ("if x th", 5, ["then"], ["string"]),
        ("if x then e", 10, ["else", "elseif", "end"], ["name"]),
        ("x = f", 4, ["false", "function"], ["name", "number", "string"]),
        ("for k, v ", 9, [",", "in"], []),
        ("x = = 1 f(a b) while y d", 23, ["do"], ["string"]),
        ("x = 1 -- no wh", 12, [], []),
        ('x = "no wh', 8, [], []),
    ],
)
def test_lua(source, start, words, kinds):
    assert chunk.complete(source) == (start, words, kinds)
    assert chunk.complete(source + "\nend ?", len(source)) == (start, words, kinds)


def test_case_is_ignored_where_the_grammar_ignores_it():
    assert [word.lower() for word in script.complete("SELECT a Fr").words] == ["from"]


def test_a_literal_may_begin_before_the_word():
    directives = spaced(many(or_("#include", "#if", keyword("index"))))
    assert directives.complete("index #i") == (6, ["#if", "#include"], [])


def test_what_is_ruled_out_is_not_offered():
    assert (not_(keyword("no")) >> regex("[a-z]+").named("name") | "now").complete("n") == (0, ["now"], ["name"])


def test_with_a_lexer():
    lexer = Lexer({"name": regex("[a-z]+"), "int": regex("[0-9]+")}, skip=[regex(r"\s+|#.*")], keywords=["to", "top"])
    moves = many(then(literal("to") | "top", token("int") | token("name").named("place")))
    assert moves.complete("to $ 1 t", lexer=lexer) == (7, ["to", "top"], [])
    assert moves.complete("to ", lexer=lexer) == (3, [], ["int", "place"])
    assert moves.complete("to 1 # t", lexer=lexer) == (7, [], [])


def test_mistakes_in_the_call():
    with pytest.raises(ValueError, match="between 0 and 1"):
        literal("a").complete("a", 2)
    with pytest.raises(TypeError, match="needs a combi Lexer"):
        literal("a").complete("a", lexer=str.split)


@pytest.mark.parametrize(
    ("parser", "lexer", "source"),
    [(chunk, None, LUA), (java.on_tokens, java.lexer, make_program(1, 0))],
    ids=["Lua", "Java"],
)
def test_a_program_cut_at_a_terminal_is_offered_that_terminal(parser, lexer, source):
    tree = parser.tree(source, lexer=lexer).value
    for leaf in [leaf for leaf in tree.leaves() if leaf.role == "terminal"][:80]:
        _, words, kinds = parser.complete(source[: leaf.start] + " ", lexer=lexer)
        assert leaf.text in words or {node.name for node in tree.at(leaf.start)} & set(kinds), leaf


def phrase(rng, depth):
    if not depth or rng.random() < 0.25:
        return rng.choice(["keyword('a')", "keyword('ab')", "keyword('b')", "literal('(')", "literal(',')", "number"])
    shapes = (
        ["then({}, {})"] * 3 + ["or_({}, {})"] * 2 + ["many({})", "optional({})", "separated({}, ',')", "{}.named('x')"]
    )
    shapes += ["operators({}, [[infix_left('+', max)], [prefix('-', str)]])", "then('(', rule, {})", "then(rule, {})"]
    return rng.choice(shapes).format(phrase(rng, depth - 1), phrase(rng, depth - 1))


@settings(max_examples=max(60, settings().max_examples // 2))
@given(st.integers(0, 2**32))
def test_each_sentence_of_a_random_grammar_cut_at_a_terminal_is_offered_that_terminal(seed):
    rng = random.Random(seed)
    rules = "number = regex('[0-9]+').named('number')\nrule = forward()\n"
    note(source := f"{rules}rule.define({phrase(rng, 3)} | {phrase(rng, 1)} | 'b')\nparser = spaced(rule)")
    parser = build(source.replace("max", "tag('+')"))
    for _ in range(30):
        terminals = rng.choices(["a", "ab", "b", "(", ",", "1", "+", "-"], k=rng.randint(1, 4))
        try:
            parser.parse(" ".join(terminals))
        except ParseError:
            continue
        for count, terminal in enumerate(terminals):
            _, words, kinds = parser.complete("".join(f"{each} " for each in terminals[:count]))
            assert terminal in words or (terminal == "1" and {"number", "x"} & set(kinds)), terminals


def test_the_kind_is_the_last_name_that_a_token_was_given():
    assert spaced(identifier().named("field")).complete("").kinds == ["field"]
    assert from_grammar("s = n n . n = /[a-z]+/ .", tight="n").complete("").kinds == ["n"]
