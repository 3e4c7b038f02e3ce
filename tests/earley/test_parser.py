"""`from_grammar`: its options, its errors, and its use as a parser among others."""

import json
import pickle
import re
from functools import partial

import abnf
import pytest
from abnf.grammars import rfc3986, rfc5322
from hypothesis import given, settings

from combi import ParseError, separated, spaced
from combi.testing import check_equivalent, cover, near_misses, sentences
from combi.tools import Tree, from_grammar, lint, to_wirth
from combi.wirth.derivation import events
from tests.earley.grammars import JSON, REPORT
from tests.wirth.samples import accepts

COMMENT = r'comment = "(*" { comment | /(?s)(?!\(\*|\*\))./ } "*)" .'
report = partial(
    from_grammar,
    REPORT,
    start="block",
    tight=["name", "number", "text"],
    rules=['character = /[^"]/ .', COMMENT],
    skip="comment",
    keywords=True,
)


def spelt(node):
    return "".join(text for kind, text, _ in events(node) if kind == "leaf")


def texts_of(rule, derivation):
    return [spelt(node) for kind, name, node in events(derivation) if kind == "open" and name == rule]


@pytest.mark.parametrize(
    ("command", "rule", "texts"),
    [
        ("x := FLOOR(y)", "name", ["x", "FLOOR", "y"]),
        ("RETURN -1", "name", []),
        ("RETURNED -1", "name", ["RETURNED"]),
        ("(* a (* b *) *) x (**) := (* c *) 1", "number", ["1"]),
        ('"(* END *)"', "text", ['"(* END *)"']),
        ("{1..9} - 1.", "number", ["1", "9", "1."]),
    ],
)
def test_a_report_is_read_as_its_compiler_would(command, rule, texts):
    for parser in report(), from_grammar(to_wirth(report())):
        assert texts_of(rule, parser.parse(f"BEGIN {command} END")) == texts


@pytest.mark.parametrize("text", ["BEGIN x END2", "BEGINx END", "BEGIN OR END", "BEGIN a ORb END", "BEGIN a (* END"])
def test_with_keywords_words_are_whole_and_reserved(text):
    assert not accepts(report(), text)


def test_keywords_without_tokens_get_a_hint():
    with pytest.raises(ParseError, match="name the rules that spell a word with --tight"):
        report(tight=()).parse("BEGIN ab END")


def test_keywords_may_be_in_any_case():
    parser = report(ignore_case=True)
    assert texts_of("name", parser.parse("begin a Or b end")) == ["a", "b"]
    with pytest.raises(ParseError) as raised:
        parser.parse("begin a or Or end")
    assert raised.value.notes == ("'Or' is a keyword",)


def test_the_longest_token_wins_and_capitals_are_the_tokens_of_the_w3c():
    grammar = "list ::= (INT | REAL | NAME | 'a')*\nINT ::= [0-9]+\nREAL ::= [0-9]* '.' [0-9]+\nNAME ::= [a-z]* ':'"
    found = from_grammar(grammar, keywords=True).parse("1.5 12 a: a")
    assert [getattr(child, "rule", child) for child in found.children] == ["REAL", "INT", "NAME", "a"]


@pytest.mark.parametrize("notation", ["wirth", "iso"])
def test_a_derivation_that_splits_no_word_wins_but_any_will_do(notation):
    grammar = 's = "in", name | name | name, "1" ; name = letter, { letter } ; letter = "i" | "n" | "k" ;'
    parser = from_grammar(grammar, tight="name", notation=notation)
    assert [texts_of("name", parser.parse(text)) for text in ["ink", "in k", "k1"]] == [["ink"], ["k"], ["k"]]


def test_a_rule_is_replaced_in_its_place_and_a_new_one_goes_last():
    parser = from_grammar('s = T u\nt = "a" / "b"\nu = "c"', rules=["v = DIGIT . T = v .", 't = "x" .'])
    assert to_wirth(parser).splitlines()[2:5] == ['t = v | "x" .', 'u = %i"c" .', "v = DIGIT ."]
    with pytest.raises(ParseError, match=r"^--rule:1:5: the rule 'w' is not defined"):
        from_grammar('s = "a" .', rules="s = w .")


def test_only_the_rules_that_a_parse_can_reach_must_be_defined():
    parser = from_grammar('s = "a"\nt = <prose> u')
    assert parser.parse("a") == Tree("s", ["a"])
    assert [finding.message for finding in lint(parser)] == [
        "the rule is unreachable from 's'",
        "the prose <prose> is not defined",
        "the rule 'u' is not defined",
    ]


@pytest.mark.parametrize(
    ("grammar", "text", "message", "notes"),
    [
        (JSON, '{"a": [1, "]"', "1:14: expected", ["the '[' opened at 1:7 is not closed"]),
        ("""s = "(" '"' { "a" } '"' ")" .""", '("aa', "1:5: expected", ["the '\"' opened at 1:2 is not closed"]),
        (JSON, "[tru]", "1:2: expected", ["did you mean 'true'?"]),
        (JSON, '{"a": }', "1:7: expected value, ' ', ", []),
        ("s ::= ([a-z]+ - 'if') '!'", "if!", "1:3: expected", ["the text before this is one that an exception"]),
        ('s = c "!" . c = (* a letter *) .', "a!", "1:1: expected '!'", ["these rules hold only a comment"]),
    ],
    ids=["bracket", "quote", "keyword", "many", "exception", "comment"],
)
def test_an_error_says_what_it_can(grammar, text, message, notes):
    with pytest.raises(ParseError) as raised:
        from_grammar(grammar).parse(text, filename="in")
    assert str(raised.value).startswith(f"in:{message}")
    assert [note[: len(start)] for note, start in zip(raised.value.notes, notes, strict=True)] == notes


@pytest.mark.parametrize(
    ("text", "columns"),
    [("1 +; (2; 3.", [4, 8]), ("1 +; 'a;b'; (2; 3.", [4, 15]), ("'a\\q;b'; 1 1.", [4, 12]), ("1 + a b'; 2.", [5])],
)
def test_recovery_takes_a_token_to_be_open_only_if_the_error_was_in_it(text, columns):
    grammar = r"""list = sum { ";" sum } "." . sum = item { "+" item } . item = /[0-9]+/ | "(" sum ")" | string .
        string = "'" { /[^'\\]/ | "\\" "n" } "'" ."""
    value, errors = from_grammar(grammar, tight="string").recover(text)
    assert (value, [error.column for error in errors]) == (None, columns)


def test_among_other_parsers_it_takes_its_longest_match(engine):
    word = from_grammar('word = *"a" "a" [ "," "b" ]')
    parser = pickle.loads(pickle.dumps(spaced(separated(word.apply(spelt), ","))))
    assert parser.parse("aa, a,b ,a") == ["aa", "a,b", "a"]
    assert [spelt(found.value) for found in word.scan("xaax a")] == ["aa", "a"]
    assert pickle.loads(pickle.dumps(word)).parse_prefix("xa,", 1) == (Tree("word", ["a"]), 2)


def test_bytes_are_to_be_decoded():
    with pytest.raises(TypeError, match="decode it"):
        from_grammar('s = "a"').parse(b"a")


def test_sentences_reach_what_ordered_choice_would_not():
    assert sorted(cover(from_grammar('s = "<" / "<=" / *%s"a" %s"a"').apply(spelt))) == ["<", "<=", "aa"]


def test_the_sentences_of_a_report_keep_their_words_apart():
    assert {word for text in cover(report()) for word in re.findall("RETURN|OR", text)} == {"RETURN", "OR"}


def test_a_grammar_of_json_is_equivalent_to_the_module():
    def loads(text):
        json.loads(text, parse_constant=int)

    check_equivalent(from_grammar(JSON).to(None), loads, max_examples=2)
    with pytest.raises(AssertionError, match="they differ on"):
        check_equivalent(from_grammar('s = "a" *"b"'), from_grammar('s = "a" *2"b"'), max_examples=2)


@pytest.mark.parametrize(("rfc", "start"), [(rfc3986, "URI-reference"), (rfc5322, "addr-spec")])
def test_an_rfc_agrees_with_the_abnf_package(rfc, start):
    parser = from_grammar("\n".join(rfc.Rule.grammar), start=start)

    @settings(max_examples=settings().max_examples // 10)
    @given(sentences(parser), near_misses(parser))
    def check(sentence, miss):
        assert rfc.Rule(start).parse_all(sentence).value == spelt(parser.parse(sentence))
        assert not accepts(parser, miss)
        with pytest.raises(abnf.ParseError):
            rfc.Rule(start).parse_all(miss)

    check()
