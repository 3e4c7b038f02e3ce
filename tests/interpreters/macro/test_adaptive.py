import pytest

from interpreters.macro import Expander, expand


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("o-o INSERT[(o)(k)]pool", "ok-ok pokokl"),
        ("ooo REMOVE[(oo)]ooooo", "o o"),
        ("a.* REMOVE[(.*)]b.*", "a b"),
        ("<REMOVE[(<>)]>", "<>"),
        ("DEF[(f)(<)]f> REMOVE[(<>)]", " "),
        ("DEF[(box)([#1])]o REMOVE[(o)]box[(o)] o box", " [o]  [#1]"),
        ("REMOVE[(o)]word[(o INC[(1)])]", "wrd[( 2)]"),
        ("* INSERT[(*)(LIT[(INC[(1)])])]*", "*INC[(1)] *2"),
        ("REMOVE[(*)]IN*C*[(1)]", "2"),
        ("DEF[(f)(* #1 REMOVE[(*)]* #1)]f[(*a)] f[(*b)]", " a  a  b  b"),
        ("DEF[(f)(INSERT[(*)(!)]*)]f f", "*!! *!"),
        ("REPEAT[(3)(INSERT[(*)(!)]*)]", "*!!!*!!*!"),
        ("IF[(T)(* REMOVE[(*)]*a)(*)]*", " a"),
        ("DEF[(f)(#1|#2|#3)]* f[(*)(* REMOVE[(*)]*)(*)] *", " *| |* "),
        ("QUERY[(*)(q)]* INSERT[(*)(*)]* INSERT[(GET[(q)])(!)]*", "*!* *!* *!*"),
        ("DEF[(f)(*)]* QUERY[(*)(q)]f * REMOVE[( GET[(q)] )]f *", " *  * "),
        ("ab QUERY[(ab)(q)]ab REMOVE[(ab)]INSERT[(GET[(q)])(!)]ab", "  "),
        ("ab QUERY[(ab)(q)]INSERT[(a)(-)]REMOVE[(GET[(q)])]ab.", " ."),
        ("ab QUERY[(ab)(q)]REMOVE[(b)]INSERT[(GET[(q)])(!)]ab.", "a! a!."),
        ("DEF[(f)(*)]* QUERY[(*)(q)]f SET[(old)(GET[(q)])]QUERY[(-)(q)]REMOVE[(GET[(old)])]", " * "),
        ("DEF[(f)(*)]DEF[(cut)(REMOVE[(#1)])]* QUERY[(*)(q)]f cut[(GET[(q)])]", " * "),
        ("DEF[(cat)(dog)]QUERY[(LIT[(cat)])(q)]concat INSERT[(GET[(q)])(!)]", "concat! "),
        ("DEF[(f)(QUERY[(*)(q)]#1 INSERT[(GET[(q)])(!)]#1)]f[(*)]", "*! *!"),
        ("QUERY[(*)(q)]INSERT[(GET[(q)])(!)]none", "none"),
        ("SET[(s)(* QUERY[(*)(q)])]later INSERT[(GET[(q)])(!)]", "later "),
    ],
)
def test_an_edit_changes_the_text_behind_and_ahead(text, expected):
    assert expand(text) == expected


NESTED = {"inner": "*i REMOVE[(*)]*i", "middle": "*m IF[(T)(inner)] *m", "outer": "*o middle *o"}


@pytest.mark.parametrize(
    ("visibility", "from_a_body", "from_a_call_in_the_document"),
    [
        ("local", "*d *o *m i i *m *o *d", "*d i i *d"),
        ("parent", "*d *o m i i m *o *d", "d i i d"),
        ("enclosing", "*d o m i i m o *d", "*d i i *d"),
        ("global", "d o m i i m o d", "d i i d"),
    ],
)
def test_visibility_bounds_the_text_that_an_edit_reaches(visibility, from_a_body, from_a_call_in_the_document):
    expander = Expander(macros=NESTED, visibility=visibility)
    assert expander.expand("*d outer *d") == from_a_body
    assert expander.expand("*d inner *d") == from_a_call_in_the_document
    assert expander.expand("*d REMOVE[(*)]*d") == "d d"


def test_a_body_keeps_its_bounds_as_the_text_is_edited():
    macros = {"inner": "*i INSERT[(*)(long)]", "outer": "*o inner REMOVE[(o)]", "top": "o* outer"}
    assert Expander(macros=macros, visibility="parent").expand("o top") == "o * *lng *lngi  "
