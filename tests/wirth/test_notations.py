"""ABNF, the W3C's notation and ISO's: what each form means, and which one a text is taken for."""

import pytest

from combi import GrammarError, ParseError, Source
from combi.tools import Tree, from_grammar, to_wirth
from combi.wirth.options import Options
from combi.wirth.reader import read
from tests.wirth.samples import accepts

MEANINGS = [
    # ABNF
    ('s = "ak"', ["ak", "AK"], ["a k", " ak", "a\u212a"]),
    ('s = %s"aB" / %i"c" / ""', ["aB", "C", ""], ["ab"]),
    ("s = %x41.42 / %d97-99 / %b1111010", ["AB", "b", "z"], ["ab", "d", "Z"]),
    ('s = 2*3"a" *1"b" 2"c" 1*"d"', ["aaccd", "aaabccdd"], ["accd", "aaaaccd", "aabbccd", "aacc"]),
    ('s = *"a" "a"', ["a", "aaa"], [""]),
    ('s = "a"\nS =/ "b" Other\nother = DIGIT', ["a", "b1"], ["b"]),
    ('   s = "a"  ; one\n\n     / "b" ; two.\n   t = "c"', ["a", "b"], ["c"]),
    ('s = "a"\n\nDoe    Informational    [Page 3]\n\f\nRFC 9999    A Title    May 2030\n\n  / "b"', ["b"], ["Doe"]),
    ('s = 0<anything> <t>\nt = "a"', ["a"], [""]),
    ('s = HEXDIG CRLF\nDIGIT = "7"', ["7\r\n", "f\r\n"], ["1\r\n", "7\n"]),
    ("s = DIGIT\nDIGIT = <as in RFC 5234>", ["1"], ["a"]),
    ('s = 1#2"a"', ["a", "a ,\ta"], ["", "a,a,a"]),
    ('s = *998"a" "a"', [999 * "a"], [1000 * "a"]),
    # The W3C's
    ("s ::= [^a-c#x30-]+ #x41?", ["dA", "^"], ["b", "0", "-", ""]),
    ("s ::= '\\' [\\n] \"'\"", ["\\\\'", "\\n'"], ["\\\n'"]),
    ("[1] s ::= t [01]\n[2a]\tt ::= [2]  [WFC: Some Rule] /* c */", ["20"], ["2", "2 0"]),
    ("s ::= t [01]\nt ::= 'a'", ["a1"], ["a"]),
    ("s ::= [a-z]+ - ('if' | 'do') - 'x'", ["i", "iff", "xx"], ["if", "do", "x"]),
    ("s ::= c* - (c* ']]>' c*) ']]>'\nc ::= [#x20-#x7E]", ["]]>", "a]]]>"], ["]]>]]>"]),
    # ISO's
    ("my list = 2 * one item, [ '\\' ] ; one  item = 'a' ! 'b' .", ["ab", "a b \\"], ["a", "aba"]),
    ("a b = (/ 'x' /), (: 'y' :), { 'z' }- ; (* a (* nested *) comment *)", ["z", "xyyzz"], ["xy"]),
    ("a b = letter-vowel, no-vowel ; letter = 'a' | 'b' ; vowel = 'a' ; no-vowel = 'c' ;", ["bc"], ["ac"]),
    ("a b = 'a' | ... | 'c' | 'x' .. 'z' ;", ["b", "y"], ["d"]),
    # Wirth's, as printed
    ('1 s = "a" | "b" | ... | "e" | """ |\n 2  `\\`.\n$ t = "x".', ["d", '"', "\\"], ["f"]),
    ("s = `(' `''' `'' .", ["( '' '"], ["('"]),
    ("s = t 'a' . t = /* left to the reader */ .", ["a"], [""]),
]


@pytest.mark.parametrize(("grammar", "sentences", "others"), MEANINGS)
def test_each_form_has_its_meaning_and_keeps_it_when_shown(grammar, sentences, others):
    parser = from_grammar(grammar)
    for each in parser, from_grammar(to_wirth(parser), notation="wirth"):
        assert [text for text in sentences + others if accepts(each, text)] == sentences


def test_a_tree_has_the_names_as_defined_and_the_text_as_given():
    assert from_grammar('Top = "ab" inner\nINNER = alpha').parse("aBc") == Tree(
        "Top", ["aB", Tree("INNER", [Tree("ALPHA", ["c"])])]
    )
    assert from_grammar("a b = c d ; cd = 'x' ;", start="a-b").parse("x") == Tree("a b", [Tree("cd", ["x"])])


@pytest.mark.parametrize(
    ("text", "notation"),
    [
        ('s ::= "a", t ; t = "b" ;', "wirth"),
        ('s = """ t """ .', "wirth"),
        ("s = t u .", "wirth"),
        ("s = ? anything ? ;", "iso"),
        ('s ::= "a"', "w3c"),
        ('s = "a" ; ends with a dot.\nt = "b" ; so does this.', "abnf"),
    ],
)
def test_the_notation_is_recognised(text, notation):
    assert read(Source(text), Options(), check=False).notation == notation


def test_a_notation_can_be_named():
    text = 's = "a" "b" ;'
    assert [accepts(from_grammar(text, notation=each), "AB") for each in ("wirth", "abnf")] == [False, True]
    with pytest.raises(ValueError, match="one of wirth, iso, w3c, abnf"):
        from_grammar(text, notation="yacc")


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ('s = t ;\nt = u ;\nu = "a"', "3:8: expected"),
        ('s = a b .\nc d = "x" .', "2:3: expected"),
        ('s = "a" / \nt = "b"', "2:1: expected element"),
        ('s = "a\nt = "b"', '1:6: this string needs a closing "'),
        ("s = %x5A-41", "1:6: a character's code is at most"),
        ("s = %x110000", "1:6: a character's code is at most"),
        ('s = 3*2"a"', "1:5: the least count is above the greatest"),
        ('s = 1000(1000"a")', "1:5: the counts of the grammar stand for over 100,000 symbols"),
        ("s = <a word>", "1:5: this part of the rule 's' is prose"),
        ("s ::= [z-a]", "1:8: a range goes from one character to a later one"),
        ("s ::= [a", "1:9: this class needs a closing ]"),
        ("s ::= #x110000", "1:9: a character's code is at most"),
        ("s ::= 'a' - t\nt ::= s", "1:7: what an exception leaves out cannot depend on its own rule"),
        ("a b = 'x' ;\nc d = ( 'y' ;", "2:13: expected"),
        pytest.param("s ::= 'a'" + 5000 * "+", "1:7: this is nested over 100 deep", id="deep"),
    ],
)
def test_a_mistake_has_its_place(text, start):
    with pytest.raises(ParseError) as raised:
        from_grammar(text)
    assert str(raised.value).startswith(start)


@pytest.mark.parametrize(
    "text",
    [
        '(* --skip c *)\n(* --ignore-case --rule c = "#" . *)\ns = "a" "b" .',
        "(* --skip a comment *)\n(* --ignore-case *)\ns = 'a', 'b' ; a comment = '#' ;",
        "/* --skip c --ignore-case */\ns ::= 'a' 'b'\nc ::= '#'",
        '; --rule \'c = "#" .\'\n  ; --skip c\ns = "a" "b"',
    ],
)
def test_an_option_may_stand_in_a_comment(text):
    assert from_grammar(text).parse("A # b") == Tree("s", ["A", "b"])


def test_a_comment_that_names_no_rule_is_a_mistake_in_the_grammar():
    with pytest.raises(GrammarError, match="no rule 'coment': did you mean 'comment'"):
        from_grammar('(* --skip coment *)\ns = "a" . comment = "#" .')
