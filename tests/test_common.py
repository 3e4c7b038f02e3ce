import json
import pickle
import re
import sys
from decimal import Decimal
from functools import partial
from io import BytesIO, StringIO
from itertools import permutations
from operator import add

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from combi import (
    GrammarError,
    Lexer,
    ParseError,
    eof,
    fix,
    keyword,
    literal,
    many,
    not_,
    optional,
    regex,
    separated,
    spaced,
    spanned,
    state,
    then,
    token,
    whitespace,
)
from combi.common import any_order, block_comment, groups, identifier, integer, line_comment, quoted, real, take, until
from combi.grammar import nodes
from combi.grammar.graph import walk
from combi.parser import node_of
from combi.testing import sentences
from combi.tools import lint


def error_of(parser, data):
    with pytest.raises(ParseError) as caught:
        parser.parse(data)
    return f"{caught.value.line}:{caught.value.column}: {caught.value.message}"


def setting(name):
    return keyword(name) >> "=" >> integer


@pytest.mark.usefixtures("engine")
class TestNumbers:
    @pytest.mark.parametrize(("text", "value"), [("0", 0), ("007", 7), ("-12", -12), ("+3", 3)])
    def test_an_integer_may_have_a_sign(self, text, value):
        assert integer.parse(text) == value

    @pytest.mark.parametrize("sign", ["", "-", "+"])
    def test_an_integer_may_be_longer_than_python_reads(self, sign):
        for digits in "1234567890" * 500 + "1", "0" * 700 + "5", "1" + "0" * 1281:
            assert integer.parse(sign + digits) == int(Decimal(sign + digits))

    def test_the_lowest_limit_on_digits_makes_no_difference(self):
        limit = sys.get_int_max_str_digits()
        sys.set_int_max_str_digits(640)
        try:
            assert integer.parse("9" * 641) == 10**641 - 1
        finally:
            sys.set_int_max_str_digits(limit)

    @pytest.mark.parametrize("text", ["1.5", "-.5", "+2e3", "1.25E-2", "1e-999"])
    def test_a_real_has_a_fraction_or_an_exponent(self, text):
        assert real.parse(text) == float(text)

    def test_each_number_keeps_its_type(self):
        assert repr(spaced(many(real | integer)).parse("1 1.0 -2e0")) == "[1, 1.0, -2.0]"

    def test_a_point_with_no_digit_after_it_is_left(self):
        assert separated(real | integer, "..").parse("1..2.5") == [1, 2.5]
        assert separated(integer, ".").parse("1.2.3") == [1, 2, 3]

    def test_errors(self):
        assert error_of(real | integer, "٣") == "1:1: expected integer or real number, found '٣'"
        assert error_of(spaced(integer), "- 1") == "1:1: expected integer, found '-'"
        assert error_of(real, "1e999") == "1:1: this number is too large"


@pytest.mark.usefixtures("engine")
class TestIdentifier:
    @pytest.mark.parametrize("name", ["x", "_", "a_1", "größe", "cafe\u0301s", "हिन्दी", "变量", "می\u200cرود"])
    def test_any_script(self, name):
        assert identifier().parse(name) == identifier(["if"]).parse(name) == name

    @pytest.mark.parametrize("text", ["", "1a", "٣a", "\u0301a", "-"])
    def test_it_starts_with_a_letter(self, text):
        assert error_of(identifier(), text).startswith("1:1: expected identifier, found")

    def test_only_whole_words_are_reserved(self):
        name = identifier(word for word in ["in", "int", "i"])
        for text in "inner", "int1", "in_", "in\u0301", "In", "pin":
            assert name.parse(text) == text
        for text in "i", "in", "int":
            assert error_of(name, text) == f"1:1: expected identifier, found {text!r}"

    def test_case_may_be_ignored_in_reserved_words(self):
        name = identifier(["select", "été"], ignore_case=True)
        assert name.parse("Selected") == "Selected"
        assert error_of(name, "SeLect") == "1:1: expected identifier, found 'SeLect'"
        assert error_of(name, "ÉTÉ") == "1:1: expected identifier, found 'ÉTÉ'"

    def test_a_reserved_word_ends_a_list_of_names(self):
        assert spaced(many(identifier(["do"])) << keyword("do") << "x").parse("a done do x") == ["a", "done"]

    def test_an_error_after_it_does_not_ask_for_more_of_it(self):
        assert error_of(identifier() << "=", "ab?") == "1:3: expected '=', found '?'"


@pytest.mark.usefixtures("engine")
class TestQuoted:
    @pytest.mark.parametrize(
        ("inside", "value"),
        [
            ("", ""),
            (" é'\t ", " é'\t "),
            (r"\a\b\f\n\r\t\v\\\"\'\/", "\a\b\f\n\r\t\v\\\"'/"),
            (r"\0\08\101\1011\40", "\x00\x008AA1 "),
            (r"\x41b\xE9", "Abé"),
            (r"\u00e9f\uD7FF\ue000\U0001F600\U0010ffff\U0000d7ff", "éf\ud7ff\ue000😀\U0010ffff\ud7ff"),
            (r"\u{0}\u{d8}\u{1F600}\u{00010FFFF}", "\0Ø😀\U0010ffff"),
            (r"\ud83d\ude00\uDBFF\uDFFF", "😀\U0010ffff"),
            (r"\\n\\u0041", "\\n\\u0041"),
        ],
    )
    def test_the_usual_escapes_are_read(self, inside, value):
        assert spaced(quoted()).parse(f' "{inside}" ') == value

    @pytest.mark.parametrize(
        ("text", "error"),
        [
            ("x", "1:1: expected string, found 'x'"),
            ('"ab', "1:4: expected '\"', found end of input"),
            ('"ab\\"', "1:6: expected '\"', found end of input"),
            ('"a\r\nb"', "1:3: expected '\"', found end of line"),
            ('"a\\', "1:4: the input ends inside this string"),
            ('"a\\\nb"', "1:3: this string cannot go on to another line"),
            (r'"\n\q"', r"1:4: unknown escape \q: write \\ for the character \ itself"),
            ('"\\\x1b"', r"1:2: unknown escape \ before '\x1b': write \\ for the character \ itself"),
            (r'"\400"', r"1:2: \400 is too large: an octal escape goes up to \377"),
            (r'"\x4"', r"1:2: the escape \x needs 2 hexadecimal digits"),
            (r'"\u12g4"', r"1:2: the escape \u needs 4 hexadecimal digits"),
            (r'"\u{}"', r"1:2: the escape \u needs 4 hexadecimal digits"),
            (r'"C:\Users"', r"1:4: the escape \U needs 8 hexadecimal digits"),
            (r'"\ud83d\u0041"', r"1:2: \ud83d is half of a surrogate pair, and the other half is missing"),
            (r'"\ude00"', r"1:2: \ude00 is half of a surrogate pair, and the other half is missing"),
            (r'"\U00110000"', r"1:2: \U00110000 is not a Unicode character"),
            (r'"\U0000D800"', r"1:2: \U0000D800 is not a Unicode character"),
            (r'"\u{0d800}"', r"1:2: \u{0d800} is not a Unicode character"),
        ],
    )
    def test_an_error_has_its_place_and_its_reason(self, text, error):
        assert error_of(quoted(), text) == error

    def test_an_unclosed_string_says_where_it_began(self):
        with pytest.raises(ParseError, match="the '\"' opened at 1:2 is not closed"):
            spaced(quoted(multiline=True)).parse(' "a\nb\nc')

    def test_a_bad_escape_leaves_other_alternatives_open(self):
        assert (quoted() | quoted(escape=None)).parse(r'"C:\Users"') == r"C:\Users"

    @pytest.mark.parametrize(
        ("parser", "text", "value"),
        [
            (quoted("'"), r"""'a"\''""", "a\"'"),
            (quoted("]", escape="^"), r"]^]^^\n^n^ud83d^ude00]", "]^\\n\n😀"),
            (quoted("'", escape="'"), r"'''a\n'''''", "'a\\n''"),
            (quoted("'", escape="'"), "''", ""),
            (quoted("`", escape=None), "`\\`", "\\"),
            (quoted(multiline=True), '"a\r\nb\\\r\nc\\\nd"', "a\r\nbcd"),
            (quoted('"""', multiline=True), '"""a""b\n"\\""c"""', 'a""b\n"""c'),
            (quoted("$$", escape=None), "$$a$b$$", "a$b"),
            (quoted(b'"'), b'"\xff\\x80\\n\\377"', b"\xff\x80\n\xff"),
            (quoted(b"'", escape=b"'"), b"'a''b'", b"a'b"),
        ],
    )
    def test_other_quotes_and_escapes(self, parser, text, value):
        assert parser.parse(text) == value

    def test_bytes_have_no_unicode_escapes(self):
        assert error_of(quoted(b'"'), rb'"\u0041"').startswith(r"1:2: unknown escape \u:")


either = quoted() | quoted("'")


@settings(max_examples=50)
@given(st.text())
def test_quoted_reads_what_python_and_json_write(text):
    assert either.parse(json.dumps(text)) == either.parse(repr(text)) == either.parse(ascii(text)) == text


@pytest.mark.usefixtures("engine")
class TestComments:
    @pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", ""])
    def test_a_line_comment_leaves_its_line_end(self, line_end):
        assert line_comment("*").parse_prefix(f"* a{line_end}") == ("* a", 3)

    def test_a_block_ends_at_the_first_close(self):
        assert block_comment("/*", "*/").parse_prefix("/*/ /*\n**/ */") == ("/*/ /*\n**/", 10)

    def test_blocks_nest_to_any_depth(self):
        comment = block_comment("(*", "*)", nested=True)
        for text in "(**)", "(*)*)", "(* ( (* * *) ) (**) *)", "(*" * 3000 + "*)" * 3000:
            assert comment.parse_prefix(text + "*)") == (text, len(text))

    @pytest.mark.parametrize("nested", [False, True])
    def test_as_a_skip(self, nested):
        skip = whitespace | line_comment("//") | block_comment("/*", "*/", nested=nested)
        items = spaced(many(integer | quoted() | "/" | "*"), skip)
        assert items.parse('/**/1 // /* \n/ "/*" /* // */2') == [1, "/", "/*", 2]
        assert error_of(items, "1\n /* 2\n3") == "2:2: this comment has no '*/' to close it"

    def test_an_unclosed_nest_is_reported_at_the_outermost_start(self):
        comment = block_comment("{", "}", nested=True)
        assert error_of(comment, "{ { } {" * 500) == "1:1: this comment has no '}' to close it"

    def test_bytes(self):
        skip = whitespace | line_comment(b"#") | block_comment(b"\xab", b"\xbb", nested=True)
        assert spaced(many(b"a"), skip).parse(b"a # a\n\xab\xab\xbba\xbba") == [b"a", b"a"]


@pytest.mark.usefixtures("engine")
class TestSlices:
    @pytest.mark.parametrize(
        ("end", "data", "piece"),
        [
            (";", ";", ""),
            ("-->", "a-\n--->-->", "a-\n-"),
            (integer, "ab 12", "ab "),
            (b"\0", b"ab\0\0", b"ab"),
            (";", ["a", "b", ";"], ["a", "b"]),
            (";" | eof, "ab", "ab"),
        ],
    )
    def test_until_stops_before_the_first_match(self, end, data, piece):
        assert until(end).parse_prefix(data) == (piece, len(piece))

    def test_until_needs_its_end(self):
        assert error_of(until(";"), "ab") == "1:3: expected ';', found end of input"

    def test_nothing_is_skipped_inside(self):
        assert spaced(then(until(";") << ";", take(3), "!")).parse(" a  b ; c d !") == ("a  b ", "c d", "!")

    @pytest.mark.parametrize("data", ["a\n😀", b"\0\n\xff", [0, None, ""]])
    def test_take_takes_anything(self, data):
        assert then(take(0), take(2), take(1)).parse(data) == (data[:0], data[:2], data[2:])

    def test_a_count_from_the_input(self):
        field = take(1).apply(ord).bind(take)
        assert list(field.stream(BytesIO(b"\2hi\0\1!"))) == [b"hi", b"", b"!"]
        assert error_of(field, b"\5") == "1:2: expected 5 items, found end of input"
        assert error_of(take(2**40), "ab") == "1:3: expected the rest of 1,099,511,627,776 items, found end of input"

    @pytest.mark.parametrize(
        ("pattern", "data"),
        [
            ("a", "a"),
            ("(a)|(b)", "b"),
            ("(a+?)(a*?)", "aaa"),
            (r"(?P<q>['`])(.*?)(?P=q)", "'a`'b'"),
            (re.compile("(A)", re.IGNORECASE), "a"),
            (rb"(.)(\d+)", b"a12b"),
            (r"(\w+)(?=(;+))", "ab;;"),
            (r"(a)$|(a)", "ab"),
            (r"(?<=>)(a)|(a)", "a"),
            (r"^(a)|(a)", "a"),
        ],
    )
    def test_groups_are_those_of_re(self, pattern, data):
        data = (">" if isinstance(data, str) else b">") + data
        found = re.compile(pattern).match(data, 1)
        assert groups(pattern).parse_prefix(data, 1) == (found.groups(), found.end())

    @pytest.mark.parametrize("pattern", ["([0-9])x", r"([0-9])x\b"])
    def test_groups_among_other_terminals(self, pattern):
        assert spaced(many(spanned(groups(pattern)))).parse(" 1x 2x ") == [(("1",), 1, 3), (("2",), 4, 6)]
        assert error_of(groups(pattern) | "a", "b") == f"1:1: expected 'a' or /{pattern}/, found 'b'"


@pytest.mark.usefixtures("engine")
class TestAnyOrder:
    box = spaced(any_order(setting("w"), setting("h"), optional(setting("d"), 0)))

    def test_the_values_are_in_the_order_written(self):
        for order in permutations(["w=1", "h=2", "d=3"]):
            assert self.box.parse(" ".join(order)) == (1, 2, 3)

    def test_what_can_be_empty_may_be_absent(self):
        assert self.box.parse("h=2 w=1") == (1, 2, 0)
        parts = any_order(optional("a"), many("b").apply(len), regex("c*"))
        assert [parts.parse(text) for text in ["", "cbba"]] == [(None, 0, ""), ("a", 2, "c")]
        assert any_order().parse("") == ()

    @pytest.mark.parametrize(
        ("text", "error"),
        [
            ("", "1:1: expected 'd', 'h' or 'w', found end of input"),
            ("w=1", "1:4: expected 'd' or 'h', found end of input"),
            ("w=1 h=2 x", "1:9: expected 'd' or end of input, found 'x'"),
            ("w=1 h=2 d=x", "1:11: expected integer, found 'x'"),
            ("w=1 w=2 h=3", "1:5: this is a duplicate: it may be given only once"),
            ("d=1 h=2 w=3 d=4 w=5", "1:13: this is a duplicate: it may be given only once"),
        ],
    )
    def test_an_error_has_its_place_and_its_reason(self, text, error):
        assert error_of(self.box, text) == error

    def test_what_follows_may_take_a_duplicate(self):
        assert many(any_order("a", "b")).parse("abba") == [("a", "b"), ("a", "b")]

    def test_the_first_unused_part_that_matches_is_taken(self):
        assert spaced(any_order(keyword("x"), integer, identifier(), identifier())).parse("1 x x y") == (
            "x",
            1,
            "x",
            "y",
        )

    def test_it_nests_and_recurses(self):
        tree = fix(lambda tree: "(" >> any_order(optional(tree), any_order("a", "b")) << ")")
        assert tree.parse("(ba(ab))") == ((None, ("a", "b")), ("a", "b"))
        assert error_of(tree, "(" * 40 + "ab)a") == "1:45: expected 'b', found end of input"

    def test_parts_see_and_change_the_users_state(self):
        parts = any_order(literal("a").update(add) >> state, literal("b").update(add), optional("c") >> state)
        assert then(parts, state).parse("ba", state=">") == ((">ba", "b", ">ba"), ">ba")

    def test_it_may_be_tried_again_from_another_place(self):
        parts = any_order(optional("a"), "b", "c")
        assert (parts << "!" | parts << "?" | "a" >> parts << "a" | "a" >> parts).parse("abc") == (None, "b", "c")

    def test_many_parts(self):
        parts = spaced(any_order(*(optional(setting(f"k{index}")) for index in range(30))))
        text = " ".join(f"k{index}={index}" for index in range(29, 0, -1))
        assert parts.parse(text) == (None, *range(1, 30))

    def test_on_tokens(self):
        tokens = Lexer({"name": identifier(), "int": integer}).tokenize
        parts = any_order(token("name"), token("int"))
        assert parts.parse(tokens("1 a")) == ("a", "1")
        assert error_of(parts, tokens("1  a  2")) == "1:7: this is a duplicate: it may be given only once"


def test_any_order_recovers_from_a_missing_part():
    value, errors = TestAnyOrder.box.recover("d=1 w 2 h=3")
    assert (value, [error.column for error in errors]) == ((2, 3, 1), [7])


def test_as_the_kinds_and_skips_of_a_lexer(engine):
    kinds = {"int": not_("-") >> integer, "real": real, "name": identifier(), "string": quoted(), "op": regex("[-/*]")}
    skip = [whitespace, line_comment("//"), block_comment("/*", "*/", nested=True)]
    lexer = Lexer(kinds, skip=skip, keywords=["if"])
    tokens = lexer.tokenize('if é1-2 /* /**/ */ 2.5 "\\"" // x')
    assert [each.type for each in tokens] == ["keyword", "name", "op", "int", "real", "string"]
    assert tokens[-1].value == '"\\""'
    for text, error in (
        ('a "\\q"', "1:4: unknown escape"),
        ('"a', "1:3: expected '\"'"),
        ("a /* b", "1:3: this comment"),
    ):
        with pytest.raises(ParseError, match=error):
            lexer.tokenize(text)


class Trickle(StringIO):
    def read(self, size):
        return super().read(1)


def test_a_stream_gives_the_same_values_wherever_a_read_ends():
    item = real | integer | identifier(["if"]) | keyword("if").to(None) | quoted() | "<" >> until(">") << ">"
    record = spaced(item, whitespace | line_comment("#") | block_comment("/*", "*/", nested=True))
    text = '1.5e3 12 iffy if /* /* */ */ "\\ud83d\\ude00\\101" # x\n <a b>'
    assert list(record.stream(Trickle(text))) == [1500, 12, "iffy", None, "😀A", "a b"]


PARTS = {
    "integer": integer,
    "real": real,
    "identifier": identifier(["a", "if"], ignore_case=True),
    "quoted": quoted(),
    "doubled": quoted("'", escape="'"),
    "bytes": quoted(b'"""', multiline=True),
    "skips": spaced(many(integer), whitespace | line_comment("#") | block_comment("(*", "*)", nested=True)),
    "block": block_comment("/*", "*/"),
    "until": until("--") << "--",
    "take": b"=" >> take(3),
    "groups": groups("(a+)(b)?"),
    "any_order": any_order(*"abcdefghi", optional("j")),
}


@pytest.mark.parametrize("name", PARTS)
def test_each_part_is_generated_and_pickled(name):
    parser, texts = PARTS[name], set()
    copy = pickle.loads(pickle.dumps(parser))

    @settings(max_examples=settings().max_examples // 10)
    @given(sentences(parser))
    def check(text):
        texts.add(text)
        assert copy.parse(text) == parser.parse(text)

    check()
    assert len(texts) > 1


@pytest.mark.parametrize("name", PARTS)
def test_each_part_is_a_fixed_grammar_that_lint_accepts(name):
    assert not any(isinstance(node, nodes.Bind | nodes.Foreign) for node in walk(node_of(PARTS[name])))
    assert lint(PARTS[name]) == []


@pytest.mark.parametrize(
    ("build", "kind", "message"),
    [
        (partial(identifier, "if else"), TypeError, r"write identifier\(\['if', 'else'\]\)"),
        (partial(identifier, [keyword("if")]), TypeError, "a reserved word must be a str"),
        (partial(quoted, ""), GrammarError, "a quote cannot be empty"),
        (partial(quoted, escape="ab"), GrammarError, "an escape must be the quote, or one character"),
        (partial(line_comment, literal("#")), TypeError, "the start of a comment must be a str or bytes"),
        (partial(block_comment, "/*", b"*/"), TypeError, "must both be str or both be bytes"),
        (partial(block_comment, "|", "|", nested=True), GrammarError, "cannot be nested"),
        (partial(take, -1), GrammarError, "take needs a count of 0 or more"),
        (partial(take, "2"), TypeError, "take needs an integer"),
        (partial(groups, "("), GrammarError, "not a valid regular expression"),
        (partial(any_order, ["a", "b"]), TypeError, "spread several parsers"),
    ],
)
def test_a_wrong_argument_is_explained(build, kind, message):
    with pytest.raises(kind, match=message):
        build()
