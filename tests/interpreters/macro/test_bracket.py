import sys
import unicodedata

import pytest

from combi import ParseError
from interpreters.macro import Expander, expand


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", ""),
        ("DEF[(sun)(moon)]sun, sunny unsung 2sun sun2 (sun) _sun_", "moon, sunny unsung 2sun sun2 (moon) _moon_"),
        ("DEF[(кот)(пёс)]кот котик", "пёс котик"),
        ("DEF[(नाम)(x)]नाम नामी", "x नामी"),
        ("DEF[(cafe)(x)]cafe\u0301 cafe", "cafe\u0301 x"),
        ("DEF[(cafe\u0301)(<#1>)]cafe\u0301[(x)]", "<x>"),
        ("DEF[(de)(of)]de\u0301but de", "de\u0301but of"),
        ("DEF[(हिन्दी)(<#1>)]DEF[(ह)(x)]DEF[(द)(x)]हिन्दी[(भाषा)] हिंदी", "<भाषा> हिंदी"),
        ("DEF[(f)(<#1>)]\u2764\ufe0ff[(x)] \u2764\ufe0ff", "\u2764\ufe0f<x> \u2764\ufe0f<#1>"),
        ("other[(INC[(1)])(x)]", "other[(2)(x)]"),
        ("other[(never closed INC[(1)]", "other[(never closed 2"),
        ("DEF[(f)(<#1|#2>)]f[\n  (a (b) c)\r\n\t( d )\n]", "<a (b) c| d >"),
        ("DEF[(f)(x)]f[1] f[] f [(a)] f[ (see) above]", "x[1] x[] x [(a)] x[ (see) above]"),
        ("DEF[(f)(#1 #2 #0 #10 # #x ## ##3 ###1)]f[(a)]", "a #2 #0 #10 # #x ## #3 ##1"),
        ("DEF[(f)(#10#1)]f[(1)(2)(3)(4)(5)(6)(7)(8)(9)(ten)]", "ten1"),
        ("DEF[(f)(#2#1)]f[(#2)(#1)]", "#1#2"),
        ("DEF[(f)({#1} {0})]REPEAT[(20)(f[({})])]", "{{}} {0}" * 20),
        ("DEF[(use)(#1[(5)])]use[(LIT[(INC)])]", "6"),
        ("DEF[(item1)(one)]DEF[(item)(no)]DEF[(f)(item#1)]f[(1)]", "one"),
        ("DEF[(f)(ADD[#1])]f[((1)(2))]", "3"),
        ("DEF[(same)(#1)]same[(LIT[(INC[(1)])])]", "2"),
        ("DEF[(f)(IN)]f[()]C[(1)]", "INC[(1)]"),
        ("DEF[(f)(#1#2)]f[(SET[(n)(1)]GET[(n)])(SET[(n)(2)]GET[(n)])]", "12"),
        ("DEF[(make)(DEF[(#1)(##1 is #2)])]make[(g)(good)]g[(tea)]", "tea is good"),
        ("DEF[(later)(DEF[(g)(yes)])]g later g", "g  yes"),
        ("DEF[( f )(a)]f UNDEF[( f )]f UNDEF[(f)]", "a f "),
        ("DEF[(INC)(mine)]INC UNDEF[(IF)]IF", "mine IF"),
        ('<form method="GET"> INSERT IF NOT EXISTS CHAR(8) GET[1] NOT[ (so) on]', None),
        ("DEF[(f)(#1: NOT #2)]REPEAT[(20)(f[(GET)(SET)])]", "GET: NOT SET" * 20),
        ("DEF[(f)(IF[(DEFINED[(#1)])(yes)(no)])]f[(LIT[(g)])]", "no"),
        ("DEFINED[(f)] DEF[(f)()]DEFINED[( f )] DEFINED[(IF)] UNDEF[(f)]DEFINED[(f)] DEFINED[(INCLUDE)]", "F T T F F"),
        ("DEF[(f)(g)]REPEAT[(20)(f )]DEF[(g)(h)]f", "g " * 20 + "h"),
    ],
)
def test_a_text_in_the_bracket_syntax_has_its_expansion(text, expected):
    assert expand(text) == (text if expected is None else expected)


UNDERSCORED = {"HOST": "web", "DB_HOST": "db", "DB": "base", "__FILE__": "main.c", "f": "<#1>", "my_f": "{#1}"}


@pytest.mark.parametrize(
    ("text", "expected", "with_identifiers"),
    [
        ("DB_HOST HOST _HOST_", "db web _web_", "db web _HOST_"),
        ("_DB_HOST_ MY_DB_HOST_2 DB_HOSTS DB__HOST", "_db_ MY_db_2 base_HOSTS base__web", None),
        (
            "__FILE__ a__FILE__ ___FILE___ __FILE__2",
            "main.c a__FILE__ _main.c_ __FILE__2",
            "main.c a__FILE__ ___FILE___ __FILE__2",
        ),
        ("my_f[(a)] your_f[(a)] 2_my_f[(a)]", "{a} your_<a> 2_{a}", "{a} your_f[(a)] 2_my_f[(a)]"),
        ("HOST_f[(DB)] f_[(DB)] x_INC[(1)]", "web_<base> <#1>_[(base)] x_2", "HOST_f[(base)] f_[(base)] x_INC[(1)]"),
        ("DEF[(g)(DB_#1 #2_HOST)]g[(LIT[(HOST)])(LIT[(DB)])]", "db db", "db db"),
        ("DEF[(g)(DB_HO#1 #2B_HOST)]REPEAT[(40)(g[(ST)(D)];)]", "db db;" * 40, "db db;" * 40),
        ("DEF[(a)(DEF[(b)(<##1>)])]a_b[(1)]", "_<1>", "a_b[(1)]"),
        ("UNDEF[(DB_HOST)]DB_HOST", "base_web", "DB_HOST"),
    ],
)
def test_a_name_with_underscores_wins_over_its_parts(text, expected, with_identifiers):
    assert expand(text, macros=UNDERSCORED) == expected
    assert Expander(macros=UNDERSCORED, identifiers=True).expand(text) == (with_identifiers or text)


def test_every_combining_mark_and_joiner_belongs_to_a_word():
    marks = (
        "".join(filter(lambda char: unicodedata.category(char)[0] == "M", map(chr, range(0xE1000)))) + "\u200c\u200d"
    )
    assert expand(f"DEF[(a{marks})(<#1>)]a{marks}[(1)] a{marks}") == "<1> <#1>"
    words = " ".join(f"de{mark}but de{mark} e{mark}de e{mark}de[(1)]" for mark in marks)
    assert expand(words, macros={"de": "no"}) == words


@pytest.mark.parametrize("text", ["INC[(1", "INC[(1)", "INC[(1) and (2)]", "INC[((1)]", "DEF[(f)(INC[(1) )]f"])
def test_a_call_that_never_closes_is_an_error(text):
    with pytest.raises(ParseError, match=r"the call of 'INC' is malformed: expected '\)\]' to close it"):
        expand(text)


@pytest.mark.parametrize("name", ["", "my-name", "2nd", "two words"])
def test_a_definition_needs_a_name_that_can_be_called(name):
    with pytest.raises(ParseError, match=f"'{name}' cannot be a macro's name"):
        expand(f"DEF[({name})(x)]")


@pytest.mark.parametrize("count", [3, 300])
def test_names_are_found_throughout_a_long_text(count):
    macros = {f"name{index}": f"<{index}>" for index in range(count)} | {"the": "THE", "é": "e", "a_the": "A"}
    line = "the other theme bathe name1 name1x é né,the b_a_the\n"
    expected = "THE other theme bathe <1> name1x e né,THE b_A\n"
    text = line * 1500 + "DEF[(other)(new)]" + line * 1500
    assert expand(text, macros=macros) == expected * 1500 + expected.replace("other", "new") * 1500


def test_deep_nesting_needs_no_python_stack():
    depth = 5 * sys.getrecursionlimit()
    assert Expander().expand("INC[(" * depth + "0" + ")]" * depth) == str(depth)
    assert expand("x[(" * depth) == "x[(" * depth
