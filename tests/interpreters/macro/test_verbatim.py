import pytest
from hypothesis import given
from hypothesis import strategies as st

from combi import ParseError
from interpreters.macro import Expander, expand


def with_verbatim(text, value, **options):
    expander = Expander(**options)
    expander.define("V", value, verbatim=True)
    return expander.expand(text)


awkward = st.lists(st.sampled_from(["V", "f", "#1", "##2", ")", "(", "]", "INC[(1)]", "\\", "\\.V.\\", " ", "\n", ","]))


@given(awkward.map("".join) | st.text())
def test_verbatim_text_passes_through_any_call(value):
    text = "DEF[(f)(IF[(T)(<#1>)])]DEF[(make)(DEF[(g)(f[(#1##1)])])]make[(V)]SET[(s)(g[()])]f[(GET[(s)])]"
    assert with_verbatim(text, value) == f"<<{value}>>"
    text = r"\!define(\@\~f(\#p#\)~\ = \~<\*p*\>~\@\)!\\.f(\-\+f(\=\:V:\=\)+\-\).\."
    assert with_verbatim(text, value, syntax="contextual") == f"<<{value}>>."


@pytest.mark.parametrize(
    ("text", "value", "expected"),
    [
        ("DEF[(f)(<#1>)]REPEAT[(50)(f[(V)])]", "f)", "<f)>" * 50),
        ("INC[(V)] REPEAT[(V)(x)] LESS[(V)(10)] PRJ[(V)(a,b,c)]", " 2 ", "3 xx T b"),
        ("DIV[(V)(2)]", "7.0", "3.5"),
        ("IF[(V)(yes)(no)] AND[(V)(T)] OR[(F)(V)] NOT[(V)]", "T", "yes T T F"),
        ("EQUAL[(V)(café)] LESS[(V)(d)]", "café", "T T"),
        ("SET[(V)(1)]GET[(key)] SET[(key)(2)]GET[(V)]", "key", "1 2"),
        ("DEF[(make)(DEF[(#1)(made)])]make[(V)]name V", "name", "made name"),
        ("DEF[(f)(<#1>)]f[(PRJ[(2)(V)])]", 'a, "f, g"', "<f, g>"),
        ("PRJ[(2)(a, V, z)]", "b,c", "b,c"),
        ("DEF[(px)(no)]DEF[(f)(#1px px#1)]f[(V)]", "12", "12px px12"),
        ("DEF[(px)(yes)]DEF[(f)(#1px)]f[(V)]", "-", "-yes"),
        ("a* V REMOVE[(*)]V", "b*", "a b* b*"),
        ("a* REMOVE[(V)]b*", "*", "a b"),
        ("INSERT[(-)(V)]- -", "INC[(1)]", "-INC[(1)] -INC[(1)]"),
        ("DEF[(f)(#1)]f[(upper[(V)])]", "inc[(1)]", "INC[(1)]"),
    ],
)
def test_primitives_see_the_value_of_verbatim_text(text, value, expected):
    assert with_verbatim(text, value, macros={"upper": str.upper}) == expected


def test_char_gives_one_verbatim_character():
    assert expand("DEF[(f)(IF[(T)(<#1>)])]f[(:-CHAR[(41)])] f[(CHAR[(102)])] CHAR[(128512)]") == "<:-)> <f> 😀"


def test_messages_and_the_trace_show_verbatim_text_as_it_is():
    lines = []
    with pytest.raises(ParseError) as caught:
        with_verbatim("INC[(V)]", "é)", trace=lines.append)
    assert (caught.value.message, lines) == ("expected a number, found 'é)'", ["V -> é)"])


def test_verbatim_text_counts_as_its_bytes():
    assert with_verbatim("V", "é)", max_output=3) == "é)"
    with pytest.raises(ParseError, match="more than 2 bytes"):
        with_verbatim("V", "é)", max_output=2)


def test_a_function_cannot_be_verbatim():
    with pytest.raises(TypeError, match="needs a str"):
        Expander().define("f", len, verbatim=True)
