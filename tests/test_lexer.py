import io
import pickle
import tokenize

import pytest
from funcparserlib import lexer as reference
from funcparserlib.parser import many as their_many
from funcparserlib.parser import tok
from hypothesis import given
from hypothesis import strategies as st

from combi import Lexer, ParseError, fix, many, one, or_, regex, some, text, then, token, whitespace

KINDS = {
    "int": regex(r"\d+"),
    "real": regex(r"\d+\.\d+"),
    "name": text(then(some(str.isalpha), many(some(str.isalnum)))),
    "op": regex("==|[-+=:,()\\[\\]]"),
    "equals": "=",
}
lexer = Lexer(KINDS, skip=[whitespace, regex(r"#[^\r\n]*")], keywords=["or", "if"])
python = Lexer(KINDS, skip=[whitespace, regex(r"#[^\r\n]*"), regex(r"\\\r?\n")], indentation=True)


def pairs(tokens):
    return [f"{token.type} {token.value}" for token in tokens]


def test_the_longest_match_wins_and_then_the_first_listed():
    assert pairs(lexer.tokenize("1.5 = 2 # note")) == ["real 1.5", "op =", "int 2"]


def test_a_keyword_is_a_whole_token():
    assert pairs(lexer.tokenize("1orfoo 1or 2")) == ["int 1", "name orfoo", "int 1", "keyword or", "int 2"]
    assert pairs(Lexer({"int": regex(r"\d+")}, keywords=["or"]).tokenize("1 or 2")) == ["int 1", "keyword or", "int 2"]


def test_kinds_and_skips_may_be_recursive():
    comment = fix(lambda comment: "{" >> many(comment | regex("[^{}]")) << "}")
    assert pairs(Lexer({"group": comment}, skip=[]).tokenize("{a{b}}{}")) == ["group {a{b}}", "group {}"]
    assert pairs(Lexer({"x": "x"}, skip=[comment]).tokenize("x{{x}}x")) == ["x x", "x x"]


def test_a_character_that_no_kind_matches_is_an_error():
    with pytest.raises(ParseError) as caught:
        Lexer({**KINDS, "empty": regex("x*")}).tokenize("a\nb $", filename="a.txt")
    assert str(caught.value).splitlines() == ["a.txt:2:3: unexpected character '$'", "  2 | b $", "    |   ^"]


def test_a_kind_that_got_under_way_explains_its_own_failure():
    kinds = {
        "string": then('"', regex('[^"]*'), '"'),
        "digit": regex("[0-9]").where(lambda digit: digit < "8", "not octal"),
    }
    with pytest.raises(ParseError, match=r"(?s)^1:6: expected '\"'.*opened at 1:3"):
        Lexer(kinds).tokenize('1 "ab')
    with pytest.raises(ParseError, match=r"^1:3: not octal"):
        Lexer(kinds).tokenize("1 9")


def test_either_library_reads_the_tokens_of_the_other():
    specs = [reference.TokenSpec("space", r"\s+"), reference.TokenSpec("name", "[a-z]+")]
    ours, theirs = Lexer(specs).tokenize("ab\n cd\n"), list(reference.make_tokenizer(specs)("ab\n cd\n"))
    assert ours == theirs
    assert [(token.start, token.end) for token in ours] == [(token.start, token.end) for token in theirs]
    assert their_many(tok("name") | tok("space")).parse(ours) == many(token("name") | token("space")).parse(theirs)
    with pytest.raises(ParseError, match=r"^2:2: expected 'x', found 'cd'"):
        then("ab", token("space"), "x").parse(theirs)


def test_tokens_are_matched_by_kind_by_text_or_by_both(engine):
    item = or_(token("keyword", "if").to(1), token("name", "or").to(2), one("or").to(3), token("keyword").to(4), "x")
    assert many(item).parse(lexer.tokenize("if or x")) == [1, 4, "x"]


def test_an_error_in_no_tokens_at_all_still_has_its_file():
    with pytest.raises(ParseError, match=r"^a\.txt:2:1: expected name, found end of input"):
        token("name").parse(lexer.tokenize("# nothing\n", "a.txt"))


def test_a_used_lexer_and_its_tokens_pickle():
    tokens = lexer.tokenize("a + 1")
    assert pickle.loads(pickle.dumps(lexer)).tokenize("a + 1") == pickle.loads(pickle.dumps(tokens)) == tokens


def test_a_dedent_to_no_open_level_is_an_error():
    with pytest.raises(ParseError) as caught:
        python.tokenize("a\n    b\n  cd\n")
    assert str(caught.value).splitlines()[:3] == [
        "3:3: this dedent matches no outer indentation level",
        "  3 |   cd",
        "    |   ^^",
    ]


@st.composite
def programs(draw):
    margins, lines = [""], []
    for _ in range(draw(st.integers(0, 8))):
        lines += draw(st.lists(st.sampled_from(["", "   ", "\t# note (", "# note \\"]), max_size=2))
        if lines and draw(st.booleans()):
            margins.append(margins[-1] + draw(st.sampled_from([" ", "    ", "\t"])))
        else:
            del margins[draw(st.integers(1, len(margins))) :]
        statements = ["a = 1", "if x:  # note", "f(a,\n  b\n\n        )", "x = [\n1]", "a + \\\n   b"]
        lines.append(margins[-1] + draw(st.sampled_from(statements)))
    return ("\n".join(lines) + draw(st.sampled_from(["", "\n", "\n\n# end"]))).replace(
        "\n", draw(st.sampled_from(["\n", "\r\n"]))
    )


@given(programs())
def test_indentation_agrees_with_python(source):
    layout = ("NEWLINE", "INDENT", "DEDENT")
    theirs = [
        (tokenize.tok_name[found.type], found.string)
        for found in tokenize.generate_tokens(io.StringIO(source).readline)
    ]
    expected = [
        kind if kind in layout else value for kind, value in theirs if kind not in ("NL", "COMMENT", "ENDMARKER")
    ]
    assert [found.type if found.type in layout else found.value for found in python.tokenize(source)] == expected
