"""An exported parser gives the values and the errors of the parser that it came from."""

import linecache
import re
import sys
import threading
from collections import Counter
from pathlib import Path
from random import Random

import pytest
from hypothesis import settings

import combi
from combi import (
    GrammarError,
    Lexer,
    extensible,
    fail,
    fix,
    forward,
    infix_left,
    infix_none,
    keyword,
    literal,
    many,
    node,
    one,
    operators,
    or_,
    postfix,
    prefix,
    regex,
    scoped,
    separated,
    some,
    spaced,
    state,
    succeed,
    then,
    token,
    whitespace,
)
from combi.common import any_order, block_comment, groups, identifier, integer, quoted, real, take, until
from combi.tools import export, from_grammar, from_wirth
from examples import outline
from tests import random_grammars
from tests.export.exporting import Failure, assert_agrees, exported, loaded, outcome

ROOT = Path(__file__).parents[2]


def built(source):
    """A random grammar, whose lambdas have source."""
    filename = f"<grammar {len(linecache.cache)}>"
    linecache.cache[filename] = len(source), None, source.splitlines(keepends=True), filename
    names = {**vars(combi), **vars(random_grammars), "__name__": "grammar"}
    exec(compile(source, filename, "exec"), names)
    return names["parser"]


def random_case(rng):
    """The source of a grammar that can be exported, and inputs for it."""
    writer = random_grammars.Writer(rng, rng.choice(["text", "text", "bytes", "items", "tokens"]))
    if rng.random() < 0.15:
        return random_grammars.cycle_of_rules(rng), ["".join(rng.choices("abcd", k=size % 6)) for size in range(30)]
    source = writer.grammar()
    if ".bind(" in source or "extensible(" in source:
        return random_case(rng)
    return f"{source} << many(some(lambda _: True), max=3)", [writer.input() for _ in range(30)]


@pytest.mark.parametrize("seed", range(settings().max_examples // 50))
def test_random_grammars_agree_on_valid_and_invalid_input(seed):
    rng = Random(seed)
    cases = [random_case(rng) for _ in range(25)]
    originals = [built(source).parse for source, _ in cases]
    copies = exported(succeed(originals)).parse("")  # one module holds them all, so the machine is copied only once
    verdicts = Counter()
    for (source, inputs), original, copy in zip(cases, originals, copies, strict=True):
        for data in inputs:
            expected = outcome(original, data)
            assert outcome(copy, data) == expected, f"{source}\non {data!r}"
            verdicts[isinstance(expected, Failure)] += 1
    assert min(verdicts[True], verdicts[False]) > 50


def test_the_common_parts_are_carried_over():
    parts = [real, integer, quoted(), identifier(["if"]), groups(r"<(a)?(b)(?=>)") << ">", "#" >> take(2)]
    parts += ["{" >> any_order("r", "w") << "}", "!" >> until(";") << ";", "@" >> regex(r"\S+").convert(int)]
    parser = spaced(many(or_(*parts)), whitespace | block_comment("(*", "*)", nested=True))
    good = r'1.5 -2 "a\u00e9" naïve e\u0301 <b> #xy {wr} !a b; @12 (* (* *) *)'.replace(r" e\u0301", " e\u0301")
    module = assert_agrees(parser, [good, r'"\q"', "if", "{rr}", "@x", "(* a", "1e999", "#a"])
    assert module.parse(good)[:5] == [1.5, -2, "aé", "naïve", "e\u0301"]


def test_operators_keep_their_spans_and_do_not_chain():
    def tag(name):
        return lambda span, *operands: (name, span, *operands)

    table = [
        [infix_none("<", tag("<"))],
        [postfix("!", tag("!"))],
        [prefix("-", tag("-"))],
        [infix_left("+", tag("+"))],
    ]
    parser = spaced(operators(node(tag("n"), regex("[0-9]")), table, spans=True))
    module = assert_agrees(parser, ["1 + -2! < 3", "1 < 2 < 3", "1 +"])
    assert repr(module.parse("1!")) == "('!', Span(start=0, end=2), ('n', Span(start=0, end=1), '1'))"


def test_state_starts_as_given_and_a_scope_ends():
    count = literal("a").update(lambda number, _: number + 1)
    module = assert_agrees(then(many(count | scoped("(" >> many(count) << ")")), state), ["a(aa)a", "(a"], state=5)
    assert module.parse("a(aa)a", state=5)[1] == 7


def test_a_lexer_is_carried_over_with_its_errors():
    kinds = {"name": identifier(), "string": quoted(), "op": or_("<", "<=", "(", ")")}
    lexer = Lexer(kinds, skip=[whitespace, block_comment("/*", "*/")], keywords=["if", "do"])
    item = token("name") | token("string") | "<=" | literal("IF", ignore_case=True) | some(lambda t: t.value == "do")
    texts = ['a <= "b" if /* c */ do', "", "é\u0301 do", "a ? b", 'a "b', r'"\q"', "a /* b", "a\n  <"]
    module = assert_agrees(many(node(lambda *parts: parts, item)), texts, lexer, filename="f.txt")
    ((_, ours),), (theirs,) = module.parse("\n do"), lexer.tokenize("\n do")
    assert (str(ours), ours.name, ours.start, ours.end_offset) == (str(theirs), "do", (2, 2), 4)


def test_indentation_becomes_tokens():
    good = (ROOT / "examples/data/trip.outline").read_text("utf-8")
    assert_agrees(outline.outline, [good, "a\n    b\n  c\n", "  a\n"], outline.lexer)


def test_a_wirth_grammar_yields_trees():
    parser = from_wirth('sum = sum "+" digit | digit .  digit = "0" … "9" .')
    module = assert_agrees(parser, ["1 + 2", "1 +"])
    assert module.parse("1") == module.Tree("sum", [module.Tree("digit", ["1"])])


def test_any_kind_of_input_is_read_as_combi_reads_it():
    assert_agrees(many(literal("a")), ["aa", ["a", "a"], iter(""), ["a", "b"], 5, {"a"}])
    assert_agrees(many(literal(b"a")), [b"aa", bytearray(b"aa"), memoryview(b"a\xff"), "a"])
    assert_agrees(many(one(300)), [[300], (300, 1), range(300, 301)])


def test_an_action_may_call_a_parser_that_was_built_beforehand():
    numbers = separated(integer, ",")
    inside = regex("[^>]*")
    parser = "<" >> inside.convert(numbers.parse) << ">" | "[" >> inside.apply(lambda text: sum(numbers.parse(text)))
    assert assert_agrees(parser, ["<1,2>", "<1,x>", "[1,2", "[x"]).parse("[1,2") == 3


def test_input_may_be_deeper_than_the_stack_up_to_a_limit():
    module = exported(fix(lambda nested: ("(" >> nested << ")").apply(lambda depth: depth + 1) | succeed(0)))
    with pytest.raises(module.ParseError, match="nested too deeply: over 10,000 rules are open") as raised:
        module.parse("(" * 1_000_000)
    assert raised.value.offset == 10_000
    module.max_depth = 20_000
    assert module.parse("(" * 10_001 + ")" * 10_001) == 10_001


def test_a_grammar_may_be_thousands_of_nodes_deep():
    parser = literal("a")
    for _ in range(1100):
        parser = parser.apply(str)
    assert_agrees(parser, ["a", "b"])


@pytest.mark.parametrize("kind", [str, str.encode])
def test_repetitions_suit_the_python_that_runs_the_module(kind, monkeypatch):
    text = export(combi.text(many(then(kind("a"), kind("b")))) << kind("a"))

    def possessive_groups(version):
        with monkeypatch.context() as patched:
            patched.setattr(sys, "version_info", version)
            module = loaded(text)
        assert module.parse(kind("ababa")) == kind("abab")
        regexes = (getattr(value, "__self__", None) for value in vars(module).values())
        return sum(")*+" in str(each.pattern) for each in regexes if isinstance(each, re.Pattern))

    assert (possessive_groups((3, 11, 2)), possessive_groups((3, 11, 5))) == (0, 1)


def test_the_machine_is_loaded_once_and_only_for_a_failure():
    module = exported(keyword("a"))
    assert module.parse("a") == "a"
    assert not hasattr(module, "Machine")
    outcomes = []
    threads = [threading.Thread(target=lambda: outcomes.append(outcome(module.parse, "b"))) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert outcomes == [outcome(keyword("a").parse, "b")] * 4


def test_text_from_the_grammar_stays_text():
    texts = ["'''", '"""', "\\", "\nraise SystemExit\n", "\r", "\0", "\x01", "{0}", "\u2028", "\ud800", "é", "class"]
    texts += ["return run.fail(i)", "\nreturn run.descend(", "'); raise SystemExit #", "a\\'b", "parse"]

    def rule(text):
        def action(value):
            return value, text

        action.__name__ = text
        named = forward(text)
        named.define(
            then(text, regex(re.escape(text)), succeed({text: {text}})).apply(action) | "(" >> named | fail(text)
        )
        return named

    parser = many(or_(*map(rule, texts)))
    text = export(parser)
    assert text.isascii()
    module = loaded(text)
    for data in ["".join(each * 2 for each in texts), "?", "(", *texts]:
        assert outcome(module.parse, data) == outcome(parser.parse, data)


WORD = extensible(literal("hello").named("word"))


@pytest.mark.parametrize(
    ("parser", "message"),
    [
        (integer.bind(take).named("chunk"), "in the rule 'chunk': cannot export a bind, .*: keep what was read"),
        (WORD, "in the rule 'word': cannot export an extensible rule, .*: list its alternatives"),
        (WORD.extend(succeed("a")), "in the rule 'word': cannot export an extensible rule"),
        (integer.apply(lambda n: regex("a" * n)).named("r"), r"rule 'r': cannot export the lambda \(.*builds or uses"),
        (succeed(integer).named("r"), "in the rule 'r': .* builds or uses a parser"),
        (forward("later"), "the rule 'later' is not defined"),
        (from_grammar("a ::= 'b'"), "cannot export a parser from from_grammar, .*: read the grammar with from_wirth"),
    ],
)
def test_what_makes_parsers_while_parsing_is_refused(parser, message):
    with pytest.raises(GrammarError, match=message):
        export(parser)
