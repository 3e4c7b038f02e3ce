import re
from pathlib import Path

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from combi import ParseError, Source
from combi.automata import Automaton, parse_exactly
from combi.automata.chart import Chart
from combi.automata.pushdown import later_errors
from combi.wirth import tree
from combi.wirth.derivation import Tree, events, tags_of
from combi.wirth.reader import read_grammar
from tests.automata.oracle import TEXTS, grammars, language


def as_regex(expression):
    """Matches a node's children and tags, as `spelling` writes them."""
    parts = [f"(?:{as_regex(part)})" for part in tree.parts(expression)]
    match expression:
        case tree.Literal(text) | tree.Name(text):
            return f"{text},"
        case tree.Sequence():
            return "".join(parts)
        case tree.Choice():
            return "|".join(parts)
        case tree.Option():
            return parts[0] + "?"
        case tree.Repetition():
            return parts[0] + "*"
        case tree.Separated():
            return f"{parts[0]}(?:{parts[1]}{parts[0]})*"
        case tree.Tagged(_, tag):
            return f"{parts[0]}{tag},"


def spelling(node):
    symbols = [child.rule if isinstance(child, Tree) else child for child in node.children]
    for place, tag in reversed(node.tags):
        symbols.insert(place, tag)
    return "".join(f"{symbol}," for symbol in symbols)


@given(grammars)
@example('X = "a" Y^T | "b" . Y = Z^U . Z = "b" X | X .')
@example('X = X X | "a" | ε .')
def test_each_sentence_gets_a_true_derivation(wirth):
    grammar, sentences = read_grammar(Source(wirth)), language(wirth)
    for text in sorted(sentences):
        walk = list(events(parse_exactly(grammar, text)))
        assert "".join(leaf for kind, leaf, _ in walk if kind == "leaf") == text
        for node in (node for kind, _, node in walk if kind == "open"):
            production = grammar.productions[node.alternative - 1]
            assert production.name == node.rule
            assert re.fullmatch(as_regex(production.expression), spelling(node))


@settings(max_examples=settings.default.max_examples // 2, suppress_health_check=list(HealthCheck))
@given(grammars, st.data())
def test_the_command_accepts_exactly_the_language(combi, wirth, data):
    Path("g.wirth").write_text(wirth, "utf-8")
    sentences = language(wirth)
    for texts, status in (sorted(sentences), 0), (sorted(set(TEXTS) - sentences), 1):
        for text in data.draw(st.lists(st.sampled_from(texts), min_size=2, max_size=2)) if texts else []:
            assert combi("grammar", "parse", "g.wirth", "-e", text).exit_code == status


def steps(grammar, text):
    chart = Chart(Automaton(grammar, "raw")._states, text)
    assert chart.accepted
    return chart.steps


@pytest.mark.parametrize(
    ("grammar", "sentence"),
    [
        ('s = s "a" | "a" .', lambda n: n * "a"),
        ('s = "a" s | ε .', lambda n: n * "a"),
        ('s = ( "a" [ "," s ] )^t .', lambda n: n * "a," + "a"),
        ('s = "a" t | ε . t = u . u = "b" s .', lambda n: n * "ab"),
        ('s = "(" s ")" s | ε .', lambda n: n * "(" + n * ")" + n * "()"),
        ('E = T "+" E | T . T = F "*" T | F . F = "(" E ")" | "-" F | "a" .', lambda n: n * "a*(-a+a) + " + "a"),
        ('(* --tight n *)\ns = n "," s | n . n = "1" [ n ] .', lambda n: n * "11 , " + n * "1"),
    ],
)
def test_deterministic_grammars_take_linear_time(grammar, sentence):
    assert steps(grammar, sentence(400)) <= 2.05 * steps(grammar, sentence(200))


def test_the_most_ambiguous_grammars_take_cubic_time():
    grammar = 's = s s s s | s s | "a" | ε .'
    assert steps(grammar, 60 * "a") <= 8 * steps(grammar, 30 * "a")


@pytest.mark.parametrize("grammar", ['s = "a" s^t | "b" .', 's = "a" s ε^t | "b" .'])
def test_a_deep_derivation_needs_no_recursion(grammar):
    assert tags_of(parse_exactly(grammar, 5000 * "a" + "b")) == 5000 * ["t"]


def test_the_tag_of_a_rule_follows_the_tags_inside_it():
    grammar = 's = ( part^outer "b" )^all [ "c" ]^maybe . part = "a"^inner .'
    assert tags_of(parse_exactly(grammar, "a b")) == ["inner", "outer", "all", "maybe"]


def test_a_regex_is_one_token():
    automaton = Automaton('s = /a*/ "ab" | /b*/ "c" .')
    assert [automaton.accepts(text) for text in ["aab", "aa ab", "c"]] == [False, True, True]


@pytest.mark.parametrize(
    ("tight", "accepted"),
    [("pair", [" xx x ", "xxx"]), ("s", ["xxx"]), ("one", [" xx x ", "xxx", "x x x"])],
)
def test_nothing_is_skipped_in_a_tight_rule_or_in_what_it_calls(tight, accepted):
    automaton = Automaton(f'(* --tight {tight} *)\ns = pair one . pair = one one . one = "x" .')
    assert list(filter(automaton.accepts, [" xx x ", "xxx", "x x x"])) == accepted


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "1:1: expected 'let', found end of input"),
        ("let 1", "1:5: expected name, found '1'"),
        ("let x =\n  y", "2:3: expected number, found 'y'"),
        ("let x = 1.", '1:11: expected "0" … "9", found end of input'),
        ("let x = 1 1", "1:11: expected 'let' or end of input, found '1'"),
    ],
)
def test_an_error_is_where_the_last_path_ends(text, message):
    grammar = """(* --tight number *)
        s = "let" name "=" number [ s ] . name = /[a-z]+/ . number = "0".."9" [ "." "0".."9" ] ."""
    with pytest.raises(ParseError) as raised:
        parse_exactly(grammar, text, filename="in.txt")
    assert str(raised.value).splitlines()[0] == f"in.txt:{message}"


def test_an_error_suggests_a_keyword():
    with pytest.raises(ParseError, match="did you mean 'begin'"):
        parse_exactly('s = "begin" "end" .', "begn end")


@settings(max_examples=settings().max_examples // 3)
@given(grammars.filter(lambda wirth: '"ab"' not in wirth))
def test_no_ending_of_a_sentence_is_an_error_after_an_earlier_one(wirth):
    grammar = read_grammar(Source(wirth))
    for ending in {word[cut:] for word in language(wirth) for cut in range(len(word) + 1)}:
        assert list(later_errors(grammar, Source(f"? {ending}"), 0)) == []
        if ending:
            assert [error.offset for error in later_errors(grammar, Source(f"? {ending}?"), 0)] == [2 + len(ending)]
