import re

import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from combi import ParseError
from interpreters.macro import Expander, closures, expand, names
from interpreters.macro.primitives import CONTEXTUAL_NAMES
from tests.interpreters.macro.naive import Mistake, Naive, TooLong


@pytest.fixture(params=["eager", "default"])
def thresholds(request, monkeypatch):
    """Small programs reach compiled code and prefilters only if those are made at once."""
    if request.param == "eager":
        monkeypatch.setattr(closures, "COMPILE_THRESHOLD", 0)
        monkeypatch.setattr(names, "_PREFILTER_COST", 3)


with_fixture = settings(suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])


def outcome(text, **options):
    try:
        return Expander(**options).expand(text)
    except ParseError:
        return Mistake


@given(st.text() | st.text("ab1#[]() \t\r\n\\_é"))
def test_text_with_no_call_is_unchanged(text):
    assume(not any(name in text for name in CONTEXTUAL_NAMES))
    assert expand(text) == text
    without_backslashes = text.replace("\\", "")
    assert expand(without_backslashes, syntax="contextual") == without_backslashes
    assert expand(text.replace("\\", "\\\\"), syntax="contextual") == text


SCRAPS = ["a", "b", "c", "x", "1", "2", "T", " ", " ", "-", "#1", "#1", "#2", "##1", "#", "[", "]", "(x)", "[(1)]", "{"]
SCRAPS += ["_", "_", "a_b", "GET"]


def random_text(chance, depth, adaptive):
    """Calls among scraps that run together into names, placeholders and broken brackets."""

    def inner():
        return random_text(chance, depth - 1, adaptive)

    def piece():
        if depth == 0 or chance.random() < 0.5:
            return chance.choice(SCRAPS) if chance.random() < 0.97 else chance.choice(["(", ")", "[(", ")]"])
        name, small = chance.choice([*"abcx", "a_b", "x_1"]), chance.choice(["0", "1", "2", "3", "INC[(1)]"])
        forms = [
            *[lambda: f"{name}[({inner()})]", lambda: f"{name}[({inner()}) ({inner()})]"] * 3,
            lambda: f"{name}[ ({inner()})",
            lambda: f"#1[({inner()})]",
            lambda: f"DEF[({name})({inner()})]",
            lambda: f"UNDEF[({name})]",
            lambda: f"DEFINED[({name})]",
            lambda: f"EXS[({name})({small})]",
            lambda: f"LIT[({inner()})]",
            lambda: f"IF[(EQUAL[({inner()})(1)])({inner()})({inner()})]",
            lambda: f"UNLESS[({inner()})({inner()})]",
            lambda: f"REPEAT[({small})({inner()})]",
            lambda: f"SET[(s)({inner()})]",
            lambda: "GET[(s)]",
            lambda: f"SET[(s)()]WHILE[(UNLESS[(EQUAL[(GET[(s)])(+++)])(T)])(SET[(s)(GET[(s)]+)]{inner()})]",
            lambda: f"DIV[(7)({small})]",
        ]
        if adaptive:
            pattern = chance.choice(["-", "x", "1", " ", "a", "(x)", "--", "1-"])
            forms += [lambda: f"INSERT[({pattern})({inner()})]", lambda: f"REMOVE[({pattern})]"] * 3
        return chance.choice([" ", " ", "-", "_", ""]) + chance.choice(forms)()

    return "".join(piece() for _ in range(chance.randint(0, 3)))


@pytest.mark.parametrize("adaptive", [False, True])
@with_fixture
@given(chance=st.randoms(use_true_random=True))
def test_the_expander_agrees_with_naive_rewriting(chance, adaptive, thresholds):
    for _ in range(4):
        macros = {name: random_text(chance, 2, adaptive) for name in ["a", "b", "b_a"]}
        identifiers = chance.random() < 0.3
        text = " ".join(random_text(chance, 3, adaptive) for _ in range(3))
        try:
            expected = Naive(macros, identifiers).value(text)
        except Mistake:
            expected = Mistake
        except TooLong:
            continue
        assert outcome(text, macros=macros, identifiers=identifiers) == expected, (text, macros)


def programs(macros):
    """Trees: a str is plain text, an int is a parameter, and a tuple is a name and its arguments."""
    numbers = st.integers(-3, 12).map(str)

    def calls(inner):
        passage = st.lists(inner, min_size=1, max_size=2)
        return st.one_of(
            st.tuples(
                st.sampled_from(["ADD", "MULT", "DIV", "LESS", "EQUAL", "PRJ", "SET", *macros]), passage, passage
            ),
            st.tuples(st.sampled_from(["INC", "NOT", "GET"]), passage),
            st.tuples(st.sampled_from(["IF", "UNLESS"]), passage, passage, passage),
            st.tuples(st.just("REPEAT"), st.integers(0, 3).map(lambda n: [str(n)]), passage),
        )

    return st.lists(st.recursive(numbers | st.sampled_from(["T", "x, y", 1, 2]), calls, max_leaves=6), max_size=3)


def in_brackets(passage, in_body):
    def item(node):
        if isinstance(node, tuple):
            return node[0] + "[" + "".join(f"({in_brackets(argument, in_body)})" for argument in node[1:]) + "]"
        return f"#{node}" if in_body and isinstance(node, int) else str(node)

    return " ".join(map(item, passage))


def delimited(text, depth):
    delimiter = chr(0x2460 + depth)
    return f"\\{delimiter}{text}{delimiter}\\"


def in_context(passage, in_body, depth=3):
    def item(node):
        if isinstance(node, tuple):
            arguments = (delimited(in_context(argument, in_body, depth + 2), depth + 1) for argument in node[1:])
            return delimited(f"{CONTEXTUAL_NAMES.get(node[0], node[0])}({', '.join(arguments)})", depth)
        return delimited(f"p{node}", depth) if in_body and isinstance(node, int) else str(node)

    return " ".join(map(item, passage))


@with_fixture
@given(first=programs([]), second=programs(["f"]), main=programs(["f", "g"]))
def test_a_program_gives_the_same_result_in_both_syntaxes(first, second, main, thresholds):
    bracket = contextual = ""
    main = [*main, ("g", ["3"], ["4"])] * 2
    for name, body in ("f", first), ("g", second):
        bracket += f"DEF[({name})({in_brackets(body, True)})]"
        definition = delimited(rf"{name}(\#p1#\, \#p2#\)", 2) + " = " + delimited(in_context(body, True), 2)
        contextual += delimited(f"define({delimited(definition, 1)})", 0)
    expected = outcome(bracket + in_brackets(main, False))
    assert outcome(contextual + in_context(main, False), syntax="contextual") == expected


@given(st.text("\\xy(), a=", max_size=14))
def test_a_contextual_call_runs_to_the_first_closing_delimiter(inside):
    text = rf"\!literal(\x{inside}x\)!\ "
    if "x\\" not in inside:
        assert expand(text, syntax="contextual") == f"{inside} "
    else:
        assert outcome(text, syntax="contextual") != f"{inside} "


@given(st.text("ab ", max_size=8), st.text("ab ", max_size=8), st.sampled_from(["a", "ab", "aa", "b "]))
def test_stored_occurrences_are_the_same_wherever_they_are_used(before, after, pattern):
    query, insert = f"-QUERY[({pattern})(q)]", "-INSERT[(GET[(q)])(!)]"
    marked = re.sub(pattern, r"\g<0>!", f"{before}-{after}")
    assert expand(f"{query}{insert}{before}-{after}") == f"--{marked}"
    assert expand(f"{query}{before}{insert}{after}") == f"-{marked}"
    assert expand(f"{before}{query}{after}{insert}") == f"{marked}-"
