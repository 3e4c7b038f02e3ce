import hashlib
import re
import subprocess
import sys
from datetime import date
from enum import Enum
from functools import reduce
from random import Random

import pytest
from hypothesis import HealthCheck, Phase, find, given, settings
from hypothesis import strategies as st

from combi import (
    GrammarError,
    Lexer,
    ParseError,
    fail,
    fix,
    forward,
    infix_left,
    literal,
    many,
    operators,
    optional,
    regex,
    separated,
    some,
    spaced,
    state,
    then,
    token,
)
from combi import funcparserlib as layer
from combi.testing import coverage, near_misses, sentences
from combi.wirth.syntax import grammar as wirth
from examples.json_parser import json_document
from examples.toml_parser import toml_document
from tests.generation.grammars import (
    GRAMMARS,
    KEYWORDS,
    anything,
    arithmetic,
    blocks,
    integer,
    let_language,
    python_lexer,
    word,
)

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def examples(strategy, count=30):
    found = []

    # The one health check left out depends on how busy the machine is.
    @settings(max_examples=count, suppress_health_check=[HealthCheck.too_slow])
    @given(strategy)
    def collect(example):
        found.append(example)

    collect()
    return found


def smallest(strategy, condition):
    return find(strategy, condition, settings=settings(phases=[Phase.generate, Phase.shrink]), random=Random(0))


@pytest.mark.parametrize(
    "parser",
    [json_document, arithmetic, wirth, let_language, GRAMMARS["netstrings"], GRAMMARS["binary records"]],
    ids=["JSON", "arithmetic", "Wirth", "keywords", "netstrings", "binary records"],
)
def test_every_sentence_parses_and_they_vary(parser):
    found = examples(sentences(parser), 40)
    for sentence in found:
        parser.parse(sentence)
    assert len(set(found)) >= 12


@pytest.mark.parametrize(("parser", "share"), [(json_document, 1), (toml_document, 0.95)], ids=["JSON", "TOML"])
def test_100_sentences_cover_a_language(parser, share):
    with coverage(parser) as report:
        for sentence in examples(sentences(parser), 100):
            parser.parse(sentence)
    assert report.ratio >= share


@pytest.mark.parametrize(
    ("parser", "condition", "expected"),
    [
        (json_document, lambda text: True, "0"),
        (json_document, lambda text: "," in text, "[0,0]"),
        (json_document, lambda text: isinstance(value := json_document.parse(text), dict) and value, '{"":0}'),
        (let_language, lambda text: "=" in text, "let a=a in a"),
        (GRAMMARS["netstrings"], lambda text: len(GRAMMARS["netstrings"].parse(text)[0]) > 2, "3:000,"),
        (word.where(lambda text: len(text) > 2, "too short"), lambda text: True, "aaa"),
    ],
)
def test_sentences_shrink_to_a_shortest(parser, condition, expected):
    assert smallest(sentences(parser), condition) == expected


def test_what_is_skipped_varies():
    found = examples(sentences(spaced(then("a", "b"), regex("[ \n]") | regex("#.*"))), 60)
    assert {"ab", "a b"} <= set(found)
    assert any(re.match(r"\s*a\s*#.*\n", sentence) for sentence in found)


def test_names_come_close_to_keywords():
    assert smallest(sentences(spaced(then(word, optional("while")))), lambda text: "whilee" in text) == "whilee"
    names = examples(sentences(word.where(lambda name: name not in KEYWORDS, "reserved")), 100)
    assert not set(names) & set(KEYWORDS)


def test_input_that_makes_an_action_raise_is_no_sentence():
    day = regex("[0-9]{4}-[0-9]{2}-[0-9]{2}").apply(date.fromisoformat)
    assert len({day.parse(text) for text in examples(sentences(day))}) > 5


@pytest.mark.parametrize(
    ("alphabet", "kind", "items"),
    [
        ("xy", str, "xy"),
        (b"xy", bytes, b"xy"),
        (range(300, 303), list, [300, 301, 302]),
        ({"left", "right"}, list, ["left", "right"]),
        (st.sampled_from("pq"), str, "pq"),
    ],
)
def test_the_alphabet_gives_the_items_and_the_kind_of_input(alphabet, kind, items):
    found = examples(sentences(many(anything), alphabet=alphabet))
    assert {type(sentence) for sentence in found} == {kind}
    assert {item for sentence in found for item in sentence} == set(items)


def test_the_alphabet_limits_classes_and_white_space_but_not_literals():
    found = examples(sentences(spaced(then("é", regex(r"\w+"))), alphabet="a "))
    assert set("".join(found)) == set("éa ")


def test_a_parse_may_start_with_a_state():
    assert set(examples(sentences(state.bind(lambda count: "a" * count), state=3))) == {"aaa"}


def test_overrides_replace_rules_and_are_still_held_to_the_grammar():
    overrides = {"word": st.sampled_from(["x", "in"]), "integer": st.integers(7, 8).map(str)}
    found = examples(sentences(let_language, overrides=overrides))
    for sentence in found:
        let_language.parse(sentence)
    assert set(re.findall(r"[a-z]+|[0-9]", " ".join(found))) <= {*KEYWORDS, "x", "7", "8"}


def test_an_override_of_nothing_leaves_a_rule_out():
    found = examples(sentences(many(word | integer), overrides={"word": st.nothing()}))
    assert "".join(found).isdigit()


def test_with_a_lexer_sentences_are_its_tokens():
    lexer = python_lexer()
    found = examples(sentences(blocks, lexer=lexer), 60)
    for tokens in found:
        blocks.parse(tokens)
        assert lexer.tokenize(tokens.source.text) == tokens
    assert any("#" in tokens.source.text for tokens in found)
    indented = smallest(sentences(blocks, lexer=lexer), lambda tokens: any(t.type == "INDENT" for t in tokens))
    assert indented.source.text == "if a:\n a\n"


def test_a_kind_of_token_can_be_overridden():
    found = examples(sentences(blocks, lexer=python_lexer(), overrides={"name": st.just("zz")}))
    assert {item.value for tokens in found for item in tokens if item.type == "name"} == {"zz"}


def test_a_predicate_chooses_among_a_lexers_tokens():
    large = some(lambda item: item.type == "int" and int(item.value) > 5)
    found = examples(sentences(many(large, min=2), lexer=Lexer({"int": integer, "word": word})))
    assert min(int(item.value) for tokens in found for item in tokens) > 5


def test_a_funcparserlib_grammar_has_sentences():
    total = layer.native(layer.tok("int") + layer.many(-layer.tok("op", "+") + layer.tok("int")))
    assert {len(total.parse(tokens)[1]) for tokens in examples(sentences(total))} >= {0, 1, 2}


def test_a_grammar_may_be_thousands_of_nodes_deep():
    deep = reduce(lambda parser, _: parser.apply(str), range(1500), literal("a"))
    assert examples(sentences(deep), 2)[0] == "a"


def mutually_endless():
    first, second = forward("first"), forward("second")
    first.define("(" >> second << ")")
    second.define(then(first, "x"))
    return then("start", first)


def endless_bind(_=None):
    return literal("a").bind(endless_bind)


digest = regex("[0-9a-f]{8}").where(lambda text: hashlib.sha1(text.encode()).digest() < bytes(4), "bad").named("sum")


@pytest.fixture
def short_survey(monkeypatch):
    monkeypatch.setattr("combi.generation.survey._SAMPLE_STEPS", 5000)


@pytest.mark.parametrize(
    ("parser", "options", "message"),
    [
        (mutually_endless(), {}, "the grammar has no finite sentence: the rule 'first' can never end"),
        (fix(lambda itself: then(itself, "a")), {}, "no finite sentence: a recursive rule can never end"),
        (fail("no"), {}, "the grammar has no sentence"),
        (then("a", forward("term")).named("sum"), {}, "in the rule 'sum': the rule 'term' is not defined"),
        (many("a", min=10**9), {}, "too long to generate"),
        (reduce(lambda p, _: then(p, p), range(40), literal("a")), {}, "too long to generate"),
        (
            then("#", digest),
            {},
            "cannot generate the rule 'sum': nothing that was tried passes where(..., 'bad'). "
            'Give combi.testing a strategy for its input: overrides={"sum": st.sampled_from(["..."])}',
        ),
        (integer.bind(lambda _: digest).named("record"), {}, "cannot generate the rule 'record'"),
        (regex("a++a"), {}, 'Name all of it, as in .named("part")'),
        (integer.bind(lambda _: digest), {}, 'Name all of it, as in .bind(...).named("part")'),
        (then(word, many("1"), "1"), {}, "cannot generate the grammar: the parser rejects every sentence"),
        (some(lambda item: False, "never"), {}, "cannot generate the rule 'never': no item that was tried"),
        (then(many("a"), "a").named("run"), {}, "the rule 'run': the parser rejects every sentence"),
        (integer.apply(lambda number: number / 0), {}, "ZeroDivisionError"),
        (integer, {"alphabet": "ab"}, "nothing that was tried from the alphabet matches"),
        (word, {"overrides": {"wrod": st.just("a")}}, "has no such rule: did you mean 'word'?"),
        (word, {"overrides": {"word": st.just("1")}}, "'word': it matches nothing that its override gives"),
        (token("nmae"), {"lexer": python_lexer()}, "no token of the kind 'nmae' could be made"),
    ],
)
def test_what_cannot_be_generated_is_explained(short_survey, parser, options, message):
    with pytest.raises(GrammarError, match=re.escape(message)):
        sentences(parser, **options)


def add_one(text):
    return text + 1


@pytest.mark.parametrize(
    "parser",
    [
        word.apply(add_one),
        word.where(add_one, "never said"),
        word.update(lambda _, text: add_one(text)),
        word.bind(add_one),
        literal("").bind(lambda _: word.apply(add_one)),
    ],
)
def test_an_action_that_raises_is_shown_with_its_place(short_survey, parser):
    with pytest.raises(GrammarError) as raised:
        sentences(parser.named("item"))
    place = f"{__file__}:{add_one.__code__.co_firstlineno + 1}"
    fault = f"on 'a', the action at {place} raises TypeError: can only concatenate str (not \"int\") to str"
    assert str(raised.value).replace("after its bind, ", "") == f"cannot generate the rule 'item': {fault}"
    assert isinstance(raised.value.__cause__, TypeError)


def test_an_action_that_may_be_right_to_refuse_also_gets_advice(short_survey):
    with pytest.raises(GrammarError, match=r"the action int raises ValueError: .* If it is right .* overrides="):
        sentences(word.apply(int))


@pytest.mark.parametrize(
    "parser",
    [
        operators(word, [[infix_left("-", lambda left, right: left - right)]]),
        spaced(many(word, min=1), literal("#").apply(add_one) | " "),
    ],
)
def test_a_part_whose_action_always_raises_gets_a_warning(short_survey, parser):
    with pytest.warns(UserWarning, match="raises TypeError"):
        sentences(parser)


def test_sentences_in_a_list_shrink_and_so_do_their_overrides():
    strategy = sentences(separated(integer, ","), overrides={"integer": st.integers(0, 10**6).map(str)})
    is_large = re.compile("[0-9]{3}").search
    assert smallest(st.lists(strategy), lambda texts: any(map(is_large, texts))) == ["100"]


def test_a_sentence_of_more_decisions_than_hypothesis_has_room_for():
    assert {len(text) for text in examples(sentences(regex("[a-z]{5000}")), 3)} == {5000}


def test_a_bind_that_never_ends_does_not_hang(short_survey):
    with pytest.raises(GrammarError, match="no finite sentence was found"):
        sentences(endless_bind())


def test_a_part_that_is_left_out_gets_a_warning(short_survey):
    with pytest.warns(UserWarning, match="cannot generate the rule 'sum'"):
        strategy = sentences(digest | "none")
    assert set(examples(strategy, 5)) == {"none"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"overrides": {"word": "a"}}, "must be a Hypothesis strategy"),
        ({"overrides": {"word": st.integers()}}, "must give a piece of the input, here a str"),
        ({"lexer": str.split}, "lexer must be a combi.Lexer"),
    ],
)
def test_options_of_the_wrong_type_are_refused(options, message):
    with pytest.raises(TypeError, match=message):
        sentences(word, **options)


def test_without_hypothesis_the_import_says_what_to_install():
    program = "import sys; sys.modules['hypothesis'] = None; import combi.generation; print('ok'); import combi.testing"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert done.stdout == "ok\n"
    assert "pip install 'combi-parsers[testing]'" in done.stderr


@pytest.mark.parametrize(
    ("parser", "options"),
    [
        (json_document, {}),
        (GRAMMARS["binary records"], {}),
        (GRAMMARS["numbers"], {}),
        (blocks, {}),
        (blocks, {"lexer": python_lexer()}),
    ],
)
def test_near_misses_are_rejected(parser, options):
    found = examples(near_misses(parser, **options))
    assert len(set(map(repr, found))) >= 10
    for miss in found:
        with pytest.raises(ParseError):
            parser.parse(miss)


def test_a_near_miss_is_one_edit_from_a_sentence():
    found = examples(near_misses("abc"), 100)
    assert all(re.fullmatch("(?s)bc|ac|ab|.bc|a.c|ab.|.abc|a.bc|ab.c|abc.", miss) for miss in found)
    assert {len(miss) for miss in found} == {2, 3, 4}


def test_a_near_miss_shrinks():
    numbers = "[" >> separated(integer, ",") << "]"
    assert len(smallest(near_misses(numbers), lambda text: True)) == 1


def test_a_grammar_that_accepts_everything_has_no_near_misses():
    with pytest.raises(GrammarError, match="no near misses"):
        near_misses(many(anything))


MONTHS = {"January": 1, "February": 2}
Month = Enum("Month", {"JAN": "January", "FEB": "February"})


@pytest.mark.parametrize("action", [MONTHS.__getitem__, lambda name: MONTHS[name], Month, lambda name: Month(name)])
def test_an_action_is_given_the_keys_of_its_table(short_survey, action):
    assert set(examples(sentences(regex("[A-Z][a-z]+").apply(action)), 15)) <= set(MONTHS)


def test_a_predicate_is_given_the_constants_of_a_module(short_survey):
    parser = regex("[a-z]+[0-9]{3}").where(lambda name: name in hashlib.algorithms_guaranteed, "no digest")
    assert set(examples(sentences(parser), 5)) <= hashlib.algorithms_guaranteed


def test_tokens_without_a_lexer_look_like_their_kinds(short_survey):
    for name, _, number in examples(sentences(then(token("name"), "=", token("int"))), 20):
        assert name.value.isidentifier() and number.value.isdigit()


def test_a_test_that_never_passes_after_a_bind_is_named(short_survey):
    parser = word.bind(lambda _: integer.where(lambda number: False, "bad sum"))
    with pytest.raises(
        GrammarError, match=r"after (a|its) bind, nothing that was tried passes where\(\.\.\., 'bad sum'"
    ):
        sentences(parser)
