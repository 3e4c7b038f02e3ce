import pytest

from combi import ParseError
from interpreters.macro import Expander


def expand(text, **options):
    return Expander(syntax="contextual", **options).expand(text)


def define(header, body):
    return rf"\!define(\@ \~{header}~\ = \~{body}~\ @\)!" + "\\"


QUOTE = define(r"quote(\#text#\)", r"<\*text*\>")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"add INC[(1)] \. add ( \a1a\ , \b2b\ ) .\.", "add INC[(1)] 3."),
        ("\\.less\n   than(\\-1-\\, \\-2-\\).\\.", "T."),
        (r"\,add(\;1;\, \;2;\),\.", "3."),
        (r"a\\b \\\\ \ \(c\)", r"a\b \\ \ \(c\)"),
        (r"\.literal(\-\xnot a call, \\-\).\.", r"\xnot a call, \\."),
        (define("two words", "x") + r"\. two words .\ \.two words().\.", "x x."),
        (QUOTE + r"\.quote(\- a, (b -\).\.", "< a, (b >."),
        (QUOTE + r"\.quote(\-\+quote(\=C:\\x\\x=\)+\-\).\.", r"<<C:\x\x>>."),
        (QUOTE + r"\.quote(\-\+literal(\=\;increment(\:1:\);\=\)+\-\).\.", "<2>."),
        (define(r"f(\#a#\)", "#1 ##1") + r"\.f(\-x-\).\.", "#1 ##1."),
        (r"\.less than(\-\\-\, \-a-\).\.", "T."),
        (r"a\\ \.remove(\-\\-\).\b\\c", "a bc"),
        (r"\.query(\-b-\, \-q-\).\\\b\\ \.insert(\-\+get symbol(\=q=\)+\-\, \-\\-\).\.", "\\b\\\\ ."),
        (define("x", r"a\.x.\ ") + r"\.strategy(\-x-\, \-2-\).\\.x.\.", r"aa\.x.\  ."),
    ],
)
def test_a_text_in_the_contextual_syntax_has_its_expansion(text, expected):
    assert expand(text) == expected


def test_parameters_shadow_outer_macros_until_the_call_ends():
    text = define("who", "outer") + define("inner", r"\*who*\ ") + define(r"f(\#who#\)", r"\*inner*\ ")
    calls = r"\.inner.\\.f(\-given-\).\\.f(\-\+who+\!-\).\\.inner.\|"
    assert expand(text + calls * 20) == "outer given  outer!  outer |" * 20


def test_parameters_do_not_outlive_an_error():
    expander = Expander(syntax="contextual")
    with pytest.raises(ParseError, match="'missing' is not defined"):
        expander.expand(define(r"f(\#p#\)", r"\.missing.\ ") + r"\.f(\-x-\).\ ")
    with pytest.raises(ParseError, match="'p' is not defined"):
        expander.expand(r"\.p.\ ")


def test_one_step_puts_the_arguments_into_the_body():
    text = define(r"f(\#n#\)", r"\+increment(\=\*n*\=\)+\ \*n*\ ") + r"\.f(\-7-\).\."
    assert expand(text, one_step=True) == r"\+increment(\=7=\)+\ 7 ."


def test_python_functions_see_and_return_plain_backslashes():
    text = QUOTE + r"\.quote(\-\+twice(\=\\a=\)+\-\).\."
    assert expand(text, macros={"twice": lambda value: value * value.count("\\") * 2}) == r"<\a\a>."


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\xgreeting(\zdayz\)x\ to you!", "Good day to you!"),
        (r"\.greeting(\-C:\\ :-)-\).\.", r"Good C:\ :-)."),
        (r"\.next(\-1-\, \-increment-\).\." * 40, "2." * 40),
        (r"\.colour.\." * 40, "#123 ##1." * 40),
        (r"\.character(\-92-\).\ \.defined(\-colour-\).\ \.defined(\-no such-\).\.", "\\ T F."),
        (define(r"f(\#p#\)", r"\+defined(\=p=\)+\ ") + r"\.f(\--\).\\.defined(\-p-\).\.", "T F."),
    ],
)
def test_a_predefined_body_takes_placeholders_and_can_be_asked_about(text, expected):
    macros = {"greeting": "Good #1", "next": r"\+#2(\=#1=\)+" + "\\", "colour": "#123 ##1"}
    assert expand(text, macros=macros) == expected


def test_deep_nesting_needs_no_python_stack():
    delimiters = [(chr(0x4E00 + 2 * level), chr(0x4E01 + 2 * level)) for level in range(1200)]
    opening = "".join(rf"\{call}increment(\{argument}" for call, argument in delimiters)
    closing = "".join(f"{argument}\\){call}\\" for call, argument in reversed(delimiters))
    assert expand(f"{opening}0{closing}") == "1200"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (r"\.no such.\ ", "'no such' is not defined"),
        (r"\.include(\-a-\).\ ", "'include' is not defined: -I DIR turns it on"),
        (r"C:\users", r"this call is malformed: expected 'u\' to close it"),
        (r"\.add(\-1-\, \-2).\ ", "one of its arguments is never closed"),
        (r"\.add(\-1-\ \-2-\).\ ", "expected a name, then maybe arguments"),
        (r"\.add(1, 2).\ ", "expected a name, then maybe arguments"),
        pytest.param(r"\xa " * 20_000, "nested", id="too deep"),
        (r"\..\ ", "expected a name"),
        (QUOTE + r"\.quote.\ ", "quote takes 1 argument, not 0"),
        (QUOTE + r"\.quote(\-a-\, \-b-\).\ ", "quote takes 1 argument, not 2"),
        (QUOTE + r"\.undefine(\- quote -\).\\.quote.\ ", "'quote' is not defined"),
        (r"\!define(\@ x = y @\)!\ ", "expected a header, '=' and a body"),
        (define(r"f(\#a#\, \#a#\)", ""), "two parameters of 'f' have the same name"),
        (define(r"f(\##\)", ""), "'' cannot be a macro's name"),
    ],
)
def test_a_bad_call_says_what_is_wrong(text, message):
    with pytest.raises(ParseError) as caught:
        expand(text)
    assert message in caught.value.message
