import pytest

from combi import ParseError
from interpreters.macro import Expander, expand
from interpreters.macro.names import NameFinder
from interpreters.macro.notations import Notation


def test_tables_last_from_one_text_to_the_next_even_after_an_error():
    expander = Expander()
    with pytest.raises(ParseError):
        expander.expand("DEF[(f)(a f)]EXS[(f)(2)]SET[(n)(1)]INC[()]")
    assert expander.expand("f GET[(n)]") == "a a f 1"
    assert expand("f GET[(n)]") == "f "


def test_python_functions_are_primitives():
    macros = {"join": lambda first, *rest: first.join(rest), "digits": str.isdigit, "none": lambda: None, "size": len}
    assert expand("join[(-)(INC[(1)])(b)] digits[(1)] digits[(a)] none size[(abc)]", macros=macros) == "2-b T F  3"


def test_a_function_runs_for_every_call_and_its_result_is_not_expanded():
    calls = []
    macros = {"log": lambda: calls.append(1) or "INC", "f": "log"}
    assert expand("REPEAT[(50)(f)]", macros=macros) == "INC" * 50
    assert len(calls) == 50


def test_a_function_may_use_its_expander():
    expander = Expander(macros={"f": "g", "g": "old"})
    expander.define("include", lambda: expander.expand("DEF[(g)(new)]REPEAT[(20)(f)]"))
    assert expander.expand("REPEAT[(20)(f)]include REPEAT[(20)(f)]") == f"{'old' * 20}{'new' * 20} {'new' * 20}"


@pytest.mark.parametrize(
    ("text", "message"),
    [("real[(x)]", "could not convert string to float: 'x'"), ("some[(1)]", "some takes at least 2 arguments, not 1")],
)
def test_mistakes_in_calling_a_function_are_placed(text, message):
    with pytest.raises(ParseError) as caught:
        expand(f"  {text}", macros={"real": float, "some": lambda first, second, *rest: first})
    assert (caught.value.message, caught.value.column) == (message, 3)


def test_the_bare_name_of_a_function_that_needs_arguments_is_plain_text():
    assert expand("to_upper x_to_upper[(a)] now", macros={"to_upper": str.upper, "now": lambda: 1}) == "to_upper x_A 1"


def test_other_exceptions_of_a_function_pass_through():
    with pytest.raises(KeyError):
        expand("f[(x)]", macros={"f": {}.__getitem__})


@pytest.mark.parametrize("options", [{"syntax": "m4"}, {"visibility": "all"}, {"macros": {"a b": ""}}])
def test_bad_options_are_refused(options):
    with pytest.raises(ValueError, match=r"must be one of|cannot be a macro's name"):
        Expander(**options)


def test_one_step_leaves_the_calls_that_result():
    expander = Expander(one_step=True, macros={"a": "b", "b": "c", "f": "INC[(#1)] f"})
    assert expander.expand("a f[(a)] INC[(1)] IF[(T)(a)]") == "b INC[(b)] f 2 b"


@pytest.fixture
def characters_read(monkeypatch):
    """Expands a text, and gives how many characters were parsed and how many were searched for names."""
    parse, find = Notation.parse, NameFinder.find
    parsed, searched = [], []

    def counting_find(self, text, start, end):
        found = find(self, text, start, end)
        searched.append((found.end if found else end) - start)
        return found

    monkeypatch.setattr(Notation, "parse", lambda self, text: parsed.append(len(text)) or parse(self, text))
    monkeypatch.setattr(NameFinder, "find", counting_find)

    def count(text):
        parsed.clear()
        searched.clear()
        expand(text)
        return sum(parsed), sum(searched)

    return count


def test_a_body_is_parsed_once(characters_read):
    body = "SET[(n)(INC[(#1)])]<#1> g"
    text = f"DEF[(g)()]DEF[(f)({body})]SET[(n)(0)]" + "f[(GET[(n)])]" * 50
    assert characters_read(text)[0] == len(text) + len(body)


@pytest.mark.parametrize(
    "text_of",
    [
        lambda n: "INC[(" * n + "0" + ")]" * n,
        lambda n: "DEF[(f)(#1)]" + "f[(" * n + "x" + ")]" * n,
        lambda n: "IF[(T)(a " * n + ")]" * n,
        lambda n: "x[(" * n,
        lambda n: "DEF[(f)(x)]" + "f_" * n + "f[(a)]",
        lambda n: "DEF[(f)(x)]" + "some words f " * n,
        lambda n: "".join(f"DEF[(f{1000 + i})(x)]some words f{1000 + i} " for i in range(n)),
    ],
)
def test_reading_grows_linearly(text_of, characters_read):
    assert sum(characters_read(text_of(1000))) <= 10.5 * sum(characters_read(text_of(100)))
