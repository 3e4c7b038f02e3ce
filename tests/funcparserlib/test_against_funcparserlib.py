"""Random grammars, built once with each library, must give the same values, states and errors."""

import itertools
from unittest import mock

import pytest
from funcparserlib import parser as original
from funcparserlib.lexer import Token
from funcparserlib.parser import NoParseError, State
from hypothesis import given, settings
from hypothesis import strategies as st

import combi.funcparserlib as layer
from combi import ParseError
from combi.funcparserlib import running

LETTERS = "abc"
RULES = 2
SHORT_TEXTS = ["".join(letters) for length in range(4) for letters in itertools.product("ab", repeat=length)]
UNARY = ["many", "oneplus", "maybe", "skip", "named", "same", "wrap", "picky", "bind", "peek", "twice", "copy", "real"]

letters = st.sampled_from("aabbc")
leaves = st.one_of(
    st.tuples(st.sampled_from(["a", "tok", "type", "some", "wary"]), letters),
    st.tuples(st.just("rule"), letters, st.integers(0, RULES - 1)),
    st.sampled_from([("pure",), ("finished",)]),
)
shapes = st.recursive(
    leaves,
    lambda inner: st.one_of(
        st.tuples(st.sampled_from(UNARY), inner),
        st.tuples(st.sampled_from(["+", "|", "+-", "-+", "retry"]), inner, inner),
        st.tuples(st.sampled_from(["+", "|"]), inner, inner, inner),
    ),
    max_leaves=8,
)
grammars = st.lists(shapes, min_size=RULES + 1, max_size=RULES + 1)
left_recursive_shapes = st.recursive(
    st.tuples(st.just("a"), letters) | st.tuples(st.just("left"), st.integers(0, RULES - 1)),
    lambda inner: st.one_of(
        st.tuples(st.sampled_from(["maybe", "named", "wrap", "picky", "copy"]), inner),
        st.tuples(st.sampled_from(["+", "|", "+-", "-+"]), inner, inner),
    ),
    max_leaves=4,
)
left_recursive_rules = st.tuples(st.just("|"), left_recursive_shapes, left_recursive_shapes, st.just(("a", "a")))
texts = st.lists(st.text(LETTERS, min_size=3, max_size=7), max_size=4)


class Refusal(NoParseError):
    pass


class Loose(Token):
    """A token with an equality of its own, which the compiled path must not assume away."""

    def __eq__(self, other):
        return self.value == other.value


def text_of(item):
    return getattr(item, "value", item)


def picky(value):
    if "b" in repr(plain(value)):
        raise Refusal("refused", State(1, 0))
    return value


def wary(letter, item):
    if text_of(item) == "c":
        raise Refusal("no c", State(0, 1))
    return text_of(item) == letter


def tokens_of(text, kind):
    if kind is str:
        return text
    return [kind("vowel" if char == "a" else "consonant", char, (1, at), (1, at)) for at, char in enumerate(text, 1)]


def build(library, grammar, kind):
    rules = [library.forward_decl() for _ in range(RULES)]

    def item(letter):
        return library.a(letter if kind is str else Token("vowel" if letter == "a" else "consonant", letter))

    def consuming(shape):  # funcparserlib never returns from repeating what consumes nothing
        parser = part(shape)
        return parser if shape[0] in ("a", "tok", "type", "some") else library.some(lambda _: True) + parser

    def peek(parser, tokens, state):
        value, after = parser.run(tokens, state)
        return value, State(state.pos, after.max, after.parser)

    def twice(parser, tokens, state):
        first, state = parser.run(tokens, state)
        second, state = parser.run(tokens, state)
        return [first, second], State(state.pos, state.pos)

    def part(shape):
        match shape:
            case "tok", letter if kind is not str:
                return library.tok("consonant", letter)
            case "type", letter if kind is not str:
                return library.tok("vowel" if letter == "a" else "consonant")
            case "a" | "tok" | "type", letter:
                return item(letter)
            case "some", letter:
                return library.some(lambda found: text_of(found) != letter)
            case "wary", letter:
                return library.some(lambda found: wary(letter, found))
            case "rule", letter, number:
                return -item(letter) + rules[number]
            case "left", number:
                return rules[number]
            case ("pure",):
                return library.pure(0)
            case ("finished",):
                return library.finished >> str
            case "many" | "oneplus" as name, inner:
                return getattr(library, name)(consuming(inner))
            case "maybe" | "skip" as name, inner:
                return getattr(library, name)(part(inner))
            case "named", inner:
                return part(inner).named("thing")
            case "same", inner:
                return part(inner) >> (lambda value: value)
            case "wrap", inner:
                return part(inner) >> (lambda value: [value])
            case "picky", inner:
                return part(inner) >> picky
            case "bind", inner:
                return part(inner).bind(lambda value: library.pure(0) if picky(value) is None else item("a") + rules[0])
            case "peek" | "twice" as name, inner:
                parser, function = part(inner), peek if name == "peek" else twice
                return library.Parser(lambda tokens, state: function(parser, tokens, state))
            case "copy", inner:
                return library.Parser(part(inner))
            case "real", inner:
                return library.pure(1) + original.maybe(part(inner))
            case "+-", left, right:
                return part(left) + -part(right)
            case "-+", left, right:
                return -part(left) + part(right)
            case "retry", left, right:  # the third try at one place is answered from the memo
                shared = library.forward_decl()
                shared.define(part(left))
                return shared + part(right) | shared + item("c") | shared + item("b") | shared
            case operator, first, *rest:
                parser = part(first)
                for following in map(part, rest):
                    parser = parser + following if operator == "+" else parser | following
                return parser

    start, *bodies = map(part, grammar)
    for rule, body in zip(rules, bodies, strict=True):
        rule.define(body)
    return start


def plain(value):
    """`value` with its classes spelt out, since a `_Tuple` equals a tuple and tokens equal each other."""
    if isinstance(value, list | tuple):
        return type(value).__name__, [plain(part) for part in value]
    if isinstance(value, original._Ignored):
        return "ignored", plain(value.value)
    return ("at", value.start, value.value) if isinstance(value, Token) else value


def outcome(function, *arguments):
    def state_of(state):
        return state.pos, state.max, state.parser and state.parser.name

    try:
        result = function(*arguments)
    except NoParseError as error:
        return "error", type(error), str(error), state_of(error.state)
    return "value", plain(result) if len(arguments) == 1 else (plain(result[0]), state_of(result[1]))


@pytest.mark.parametrize("kind", [str, Token, Loose])
@given(grammar=grammars, texts=texts)
def test_values_states_and_errors_are_funcparserlibs(kind, grammar, texts):
    theirs, ours = build(original, grammar, kind), build(layer, grammar, kind)
    assert (ours.name, type(ours).__name__) == (theirs.name, type(theirs).__name__)
    with mock.patch.multiple(running, FEWEST_ITEMS=0, ITEMS_PER_NODE=0):
        for text in SHORT_TEXTS + texts:
            tokens = tokens_of(text, kind)
            assert outcome(ours.parse, tokens) == outcome(theirs.parse, tokens)
            for state in (0, 0), (1, 2):
                assert outcome(ours.run, tokens, State(*state)) == outcome(theirs.run, tokens, State(*state))


@pytest.mark.parametrize("kind", [str, Token])
@settings(max_examples=settings().max_examples // 2)
@given(grammar=grammars, texts=texts)
def test_native_and_embedded_parsers_match_what_funcparserlib_does(kind, grammar, texts):
    """`parse` falls back on the machine, which would hide a translation that fails too often."""
    theirs = build(original, grammar, kind)
    for parser in layer.native(build(layer, grammar, kind)), layer.embed(theirs):
        for text in SHORT_TEXTS + texts:
            tokens = tokens_of(text, kind)
            try:
                value, state = theirs.run(tokens, State(0, 0))
            except NoParseError:
                with pytest.raises(ParseError):
                    parser.parse_prefix(tokens)
            else:
                assert plain(parser.parse_prefix(tokens)) == plain((value, state.pos))


@given(rules=st.lists(left_recursive_rules, min_size=RULES, max_size=RULES), texts=texts)
def test_left_recursion_gives_the_same_on_both_paths(rules, texts):
    parser = build(layer, [("left", 0), *rules], str)
    translated = layer.native(parser)
    for text in SHORT_TEXTS + texts:
        try:
            value, state = parser.run(text, State(0, 0))
        except NoParseError:
            with pytest.raises(ParseError):
                translated.parse_prefix(text)
        else:
            assert plain(translated.parse_prefix(text)) == plain((value, state.pos))
