"""The exact parser against languages worked out by brute force, and what it costs."""

import gc
import json
import re
import tracemalloc

import pytest

from combi import ParseError, Source
from combi.earley import columns, run
from combi.earley.context_free import ContextFree
from combi.wirth import tree
from combi.wirth.derivation import Tree, events, tags_of
from combi.wirth.options import Options
from combi.wirth.reader import read
from tests.automata.oracle import FORMS, SYMBOLS, TEXTS, language
from tests.earley.grammars import JSON
from tests.wirth.samples import seeded

COUNTS = ["( 2 * ( {} ) )", "( 0 … 2 * ( {} ) )", "( 1 … * ( {} ) )", "( 2 … * ( {} ) )"]
EXCLUDED = ['"a"', '"ab"', "ε", '{ "b" }', '( "a" [ "a" ] )', '( { C } "ab" { C } )']
EXCEPTIONS = [f"( ( {{}} ) - {excluded.replace('{', '{{').replace('}', '}}')} )" for excluded in EXCLUDED]


def every_path(text, **options):
    return ContextFree(read(Source(text), Options(**options)), by_order=False)


def accepts(parser, text):
    try:
        return bool(parser.derive(Source(text)))
    except ParseError:
        return False


def random_grammar(random, forms):
    def expression(depth):
        if not depth or random.random() < 0.35:
            return random.choice([*SYMBOLS, "C", "{ C }"])
        return random.choice(forms).format(*(expression(depth - 1) for _ in range(3)))

    rules = (f"{name} = {' | '.join(expression(2) for _ in range(random.randint(1, 3)))} ." for name in "XYZ")
    tight = random.choice(["", "", "(* --tight X *)", "(* --tight Y C *)"])
    return "\n".join([tight, *rules, 'C = "a" | "b" .'])


def as_regex(expression):
    """Matches a node's children and tags, as `spelling` writes them."""
    parts = [f"(?:{as_regex(part)})" for part in tree.parts(expression)]
    match expression:
        case tree.Literal(text) | tree.Name(text):
            return f"{text},"
        case tree.Difference():
            return parts[0]
        case tree.Sequence():
            return "".join(parts)
        case tree.Choice():
            return "|".join(parts)
        case tree.Option():
            return parts[0] + "?"
        case tree.Repetition(_, least, most):
            return f"{parts[0]}{{{least},{most or ''}}}"
        case tree.Separated():
            return f"{parts[0]}(?:{parts[1]}{parts[0]})*"
        case tree.Tagged(_, tag):
            return f"{parts[0]}{tag},"


def spelling(node):
    symbols = [child.rule if isinstance(child, Tree) else child for child in node.children]
    for place, tag in reversed(node.tags):
        symbols.insert(place, tag)
    return "".join(f"{symbol}," for symbol in symbols)


def check_every_short_text(wirth):
    parser, sentences = every_path(wirth), language(wirth)
    for text in TEXTS:
        found = parser.longest(Source(text), 0)
        prefixes = [length for length in range(len(text) + 1) if text[:length] in sentences]
        assert (wirth, text, found and found[1]) == (wirth, text, max(prefixes, default=None))
        if text in sentences:
            walk = list(events(found[0]))
            assert "".join(leaf for kind, leaf, _ in walk if kind == "leaf") == text
            for node in (node for kind, _, node in walk if kind == "open"):
                production = parser.grammar.productions[node.alternative - 1]
                assert production.name == node.rule
                assert re.fullmatch(as_regex(production.expression), spelling(node)), (wirth, text)


@pytest.mark.parametrize("forms", [FORMS, FORMS + COUNTS + EXCEPTIONS], ids=["plain", "counts and exceptions"])
def test_exactly_the_sentences_get_a_true_derivation(forms):
    for random in seeded(30):
        check_every_short_text(random_grammar(random, forms))


@pytest.mark.parametrize(
    "wirth",
    [
        'X = "a" Y^T | "b" . Y = Z^U . Z = "b" X | X .',
        'X = X X | "a" | ε .',
        'X = { C } - ( { C } "ab" { C } ) [ "b" ] . C = "a" | "b" .',
        'X = ( X "a" | "b" ) - "baa" .',
        'X = "a" ( X - "ab" ) | "b" .',
    ],
)
def test_tail_calls_cycles_and_exceptions_that_nest(wirth):
    check_every_short_text(wirth)


def test_a_full_cache_changes_no_answer(monkeypatch):
    monkeypatch.setattr(columns, "_MOST_COLUMNS", 2)
    for random in seeded(6):
        check_every_short_text(random_grammar(random, FORMS + EXCEPTIONS))


def steps(grammar, text):
    parser = every_path(grammar)
    assert accepts(parser, text)
    return parser._cache.steps


@pytest.mark.parametrize(
    ("grammar", "sentence"),
    [
        ('s = s "a" | "a" .', lambda n: n * "a"),
        ('s = "a" s | ε .', lambda n: n * "a"),
        ('s = ( "a" [ "," s ] )^t .', lambda n: n * "a," + "a"),
        ('s = "a" t | ε . t = u . u = "b" s .', lambda n: n * "ab"),
        ('E = T "+" E | T . T = F "*" T | F . F = "(" E ")" | "-" F | "a" .', lambda n: n * "a*(-a+a) + " + "a"),
        ('(* --tight n *)\ns = n "," s | n . n = "1" [ n ] .', lambda n: n * "11 , " + n * "1"),
        ('s = { p ";" } . p = q "x" | "a" . q = p "y" | "b" .', lambda n: n * "ayx;"),
        ('s = { w } . w = l { l } . l = "a" | "aa" .', lambda n: n * "a"),
        (JSON, lambda n: json.dumps(n * [{"a": [1, "b"]}], indent=n)),
    ],
)
def test_a_long_list_meets_no_more_sets_than_a_short_one(grammar, sentence):
    assert steps(grammar, sentence(40)) == steps(grammar, sentence(20))


def test_nesting_takes_linear_time():
    grammar = 's = "(" s ")" s | ε .'
    assert steps(grammar, 400 * "(" + 400 * ")") <= 2.05 * steps(grammar, 200 * "(" + 200 * ")")


def test_text_up_to_a_delimiter_is_not_read_to_the_end_of_the_input():
    grammar = "s ::= ('<' (c* - (c* '>' c*)) '>')*\nc ::= [^#x0]"
    assert steps(grammar, 200 * "<ab>") <= 2.05 * steps(grammar, 100 * "<ab>")


def test_the_most_ambiguous_grammars_take_cubic_time():
    grammar = 's = s s s s | s s | "a" | ε .'
    assert steps(grammar, 40 * "a") <= 8 * steps(grammar, 20 * "a")


def test_past_the_limit_an_ambiguous_text_is_refused(monkeypatch):
    monkeypatch.setattr(run, "BASE_STEPS", 5000)
    parser = every_path('s = s s | "a" .')
    with pytest.raises(ParseError, match="too ambiguous for this input"):
        parser.derive(Source(10_000 * "a"))
    assert parser._cache.steps < 12_000


def test_an_error_takes_less_memory_than_the_tree():
    parser, text = every_path(JSON), json.dumps(100 * [{"name": "some text", "sizes": [1, 20]}], indent=1)
    assert accepts(parser, text)
    tracemalloc.start()
    try:
        derivation = parser.derive(Source(text))
        size, peak = tracemalloc.get_traced_memory()
        del derivation
        tracemalloc.reset_peak()
        assert not accepts(parser, text[:-1] + ",]")
        assert tracemalloc.get_traced_memory()[1] < size < peak < 1.2 * size
    finally:
        tracemalloc.stop()


def test_the_collector_is_left_as_it_was():
    parser = every_path('s = "a" .')
    assert (accepts(parser, "b"), gc.isenabled()) == (False, True)
    gc.disable()
    try:
        assert (accepts(parser, "a"), gc.isenabled()) == (True, False)
    finally:
        gc.enable()


@pytest.mark.parametrize("grammar", ['s = "a" s^t | "b" .', 's = "a" s ε^t | "b" .'])
def test_a_deep_derivation_needs_no_recursion(grammar):
    assert tags_of(every_path(grammar).derive(Source(2000 * "a" + "b"))) == 2000 * ["t"]


@pytest.mark.parametrize(
    ("grammar", "text", "tags"),
    [
        ('s = x^x | y^y . x = "a" "b" . y = "a" "b" .', "ab", "x"),
        ('s = { "a"^first } { "a"^second } .', "aa", "first first"),
        ('s = "i" s^then [ "e" s^else ] | "x" .', "i i x e x", "then else then"),
    ],
)
def test_earlier_alternatives_and_longer_repetitions_are_preferred(grammar, text, tags):
    assert tags_of(every_path(grammar).derive(Source(text))) == tags.split()


def test_a_regex_that_matches_nothing_is_asked_at_each_place():
    parser = every_path('s = { /(?=ab)/ "a" | "b" | /c*/ "d" } .')
    assert [accepts(parser, text) for text in ["ab", "aab", "abab", "ccdd", "c"]] == [True, False, True, True, False]
