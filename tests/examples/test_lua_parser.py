import math
import re
import shutil
import subprocess
from random import Random

import pytest
from hypothesis import given, settings

from combi import ParseError
from combi.testing import near_misses, sentences
from examples import lua_parser as lua
from examples.lua_parser import chunk, outline, parse
from tests.examples.scripts import EXAMPLES, run_script

needs_lua = pytest.mark.skipif(not shutil.which("luac5.4"), reason="Lua 5.4 is not installed (Debian: lua5.4)")
QUEUE = (EXAMPLES / "data/queue.lua").read_text("utf-8")
BEYOND_SYNTAX = re.compile(
    "no visible label|label '.*' already defined|jumps into the scope|break outside loop"
    "|outside a vararg function|unknown attribute|multiple to-be-closed|attempt to assign to const"
    "|too many|C stack overflow"
)


def luac_accepts(text):
    """None if a check beyond syntax stopped luac, so that it may not have read to the end."""
    done = subprocess.run(["luac5.4", "-p", "-"], input=text.encode(), capture_output=True, check=False)
    return None if BEYOND_SYNTAX.search(done.stderr.decode(errors="replace")) else done.returncode == 0


def accepts(text):
    try:
        parse(text)
    except ParseError:
        return False
    return True


def expression(text):
    [statement] = parse(f"return {text}")
    [value] = statement.values
    return value


VALID = [
    *["", ";;", "#!lua\nf()", "# anything", "\f\v\r", "--", "--[", "--[=x", "--[==[ ]] ]=] ]==] f()", "--\rf()"],
    *["a, b.c, d[1], f().x = 1, 2", "(a).b = 1", "(f)()", "f'x'[[y]]{z}:m'w'", "a = b (c)()", "a = b; (c)()"],
    *["f()().x.y().z[1]:m()", "a[ [[k]] ] = 1", "a[[k]]", "endless, do_, nil1, _ = 1", "a = ''b = 2"],
    *["::top:: goto top", "::a::::b::", "a = b::c::", "while a do break f() end", "repeat local a until a", "do end"],
    *["if a then elseif b then elseif c then else end", "for i = 1, 2 do end", "for i = 1, 2, 3 do end"],
    *["for k, v in a, b do end", "function a.b.c:d(e, ...) end", "local function f(...) return ... end"],
    *["local a <const>, b <close> = 1", "local a<const> =1", "local a", "return", "return;", "return 1, 2;"],
    *["a = {}", "a = {1, b = 2; [3] = 4, c == 5,}", "a = function() end", "a = - - ~ # not b", "a = b ~ ~c"],
    *["a = 1 .. 2", "a = b..5", "a = b.. ...", "a = ..... b", "a = 0xe+1", "a = b--c\n-d", "a = b//c<<d>=e"],
]
INVALID = [
    *["a", "a.b", "(a)", "1", "f() = 1", "(a) = 1", "a:b = 1", "a, f() = 1", "a:b", "f().x", "a =", "a == 1", "a += 1"],
    *["'x':f()", "{}.a = 1", "f(a,)", "f(,)", "a.end = 1", "goto = 1", "local nil", "é = 1", "a\xa0= 1", " #!lua"],
    *["return return", "return 1 f()", "return;;", "do", "end", "if a end", "if a then else else end", "repeat"],
    *["for i = 1 do end", "for i, j = 1, 2 do end", "for i = 1, 2, 3, 4 do end", "for a.b in c do end"],
    *["function a:b.c() end", "function() end", "local function a.b() end", "function f(a,) end"],
    *["function f(..., a) end", "local a.b", "local a <const>= 1", "local a <> = 1", ": :a::", "a = 1 + return"],
    *["a = {,}", "a = {1,,}", "a = {b.c = 1}", "a = {(b) = 1}", "a = {[[[k]]] = 1}", "a[[[k]]] = 1", "a = b != c"],
    *["a = b...5", "a = b.....", "a = 1..2", "a = 1b = 2", "a = 0x", "a = 0x.p1", "a = 1e", "a = 1e+", "a = 1.2.3"],
    *["a = 'b", "a = 'b\nc'", "a = 'b\rc'", "a = \"b'", "a = [[b", "a = [=[b]]", "a = [=b", "--[[", "--[=[ ]]"],
    *[rf"a = '\{escape}'" for escape in ["q", "256", "x1", "xg0", "u1", "u{}", "u{1", "u{80000000}", " "]],
]
CONSTANTS = {
    "nil": None,
    "true": True,
    "false": False,
    "007": 7,
    "9223372036854775807": 2**63 - 1,
    "9223372036854775808": 2.0**63,
    "3.": 3.0,
    ".5E+1": 5.0,
    "1e999": math.inf,
    "0XfF": 255,
    "0xffffffffffffffff": -1,
    "0x10000000000000001": 1,
    "0x.8": 0.5,
    "0xAp-1": 5.0,
    "0x1p9999": math.inf,
    "'é\"'": 'é"'.encode(),
    r'"\a\b\f\n\r\t\v\\\"\'"': b"\a\b\f\n\r\t\v\\\"'",
    r"'\0\65\0651\255\xfF1'": b"\0AA1\xff\xff1",
    r"'\u{0}\u{7F}\u{80}\u{7FF}\u{800}\u{FFFF}\u{10000}'": "\0\x7f\x80\u07ff\u0800\uffff\U00010000".encode(),
    r"'\u{D800}\u{200000}\u{7FFFFFFF}'": b"\xed\xa0\x80\xf8\x88\x80\x80\x80\xfd\xbf\xbf\xbf\xbf\xbf",
    "'a\\\r\nb\\\n\rc\\z \n\t d'": b"a\nb\ncd",
    "'-- no comment'": b"-- no comment",
    "[[\r\n\na\\n\r]]": b"\na\\n\n",
    "[==[]]]=]]==]": b"]]]=]",
}


def test_valid_programs_are_accepted_and_invalid_ones_are_not():
    assert [text for text in VALID if not accepts(text)] == []
    assert [text for text in INVALID if accepts(text)] == []


@needs_lua
def test_luac_agrees_on_those_programs():
    assert [text for text in VALID if luac_accepts(text) is not True] == []
    assert [text for text in INVALID if luac_accepts(text) is not False] == []


@needs_lua
@settings(max_examples=settings().max_examples // 5)
@given(sentences(chunk))
def test_luac_finds_no_syntax_error_in_a_sentence(text):
    assert luac_accepts(text) is not False


@needs_lua
@settings(max_examples=settings().max_examples // 5)
@given(near_misses(chunk))
def test_luac_refuses_a_near_miss(text):
    assert luac_accepts(text) is not True


@needs_lua
def test_luac_agrees_on_programs_with_a_piece_dropped_or_replaced():
    """Unlike sentences and near misses, these do not come from the grammar that is being tested."""
    rng = Random(0)
    programs = [re.findall(r"\w+|.", text, re.DOTALL) for text in VALID if text]
    for _ in range(150):
        pieces = list(rng.choice(programs))
        pieces[rng.randrange(len(pieces))] = rng.choice(["", rng.choice(rng.choice(programs))])
        text = "".join(pieces)
        assert luac_accepts(text) in (None, accepts(text)), text


@pytest.mark.parametrize(("source", "value"), CONSTANTS.items())
def test_a_constant_is_decoded(source, value):
    # repr tells 1 from 1.0 and from True.
    assert repr(expression(source)) == repr(lua.Constant(None, value))


@needs_lua
def test_lua_gives_the_constants_those_values():
    show = """function show(v)
      print(type(v) == "string" and table.concat({v:byte(1, -1)}, " ") or math.type(v) == "float" and
            ("%.1f"):format(v) or v)
    end """
    script = show + "".join(f"show({source})" for source in CONSTANTS)
    printed = subprocess.run(["lua5.4", "-"], input=script.encode(), capture_output=True, check=True).stdout

    def shown(value):
        if isinstance(value, bytes):
            return " ".join(map(str, value))
        return f"{value:.1f}" if isinstance(value, float) else "nil" if value is None else str(value).lower()

    assert printed.decode().splitlines() == list(map(shown, CONSTANTS.values()))


def test_a_numeral_may_be_of_any_length():
    assert (expression("9" * 5000).value, expression("0" * 5000 + "7").value) == (math.inf, 7)


def bracketed(tree):
    match tree:
        case lua.Binary(_, operator, left, right):
            return f"({bracketed(left)} {operator} {bracketed(right)})"
        case lua.Unary(_, operator, operand):
            return f"({operator} {bracketed(operand)})"
    return tree.text


@pytest.mark.parametrize(
    "grouped",
    [
        "(a or (b and (c < (d | (e ~ (f & (g << (h .. (i + (j * (- (k ^ l))))))))))))",
        "(((((((((((# a) // b) - c) .. d) >> e) & f) ~ g) | h) ~= i) and j) or k)",
        "((a - b) + c)",
        "((a <= b) == c)",
        "(a .. (b .. c))",
        "(a ^ (b ^ c))",
        "((a ^ (- (b ^ c))) % d)",
        "((not a) == b)",
    ],
)
def test_operators_group_as_the_manual_says(grouped):
    assert bracketed(expression(re.sub("[()]", "", grouped))) == grouped


def test_suffixes_group_to_the_left_in_statements_and_in_expressions():
    a, b, c, d = (lua.Name(None, text) for text in "abcd")
    variable = lua.Index(None, lua.Member(None, lua.Call(None, lua.Parenthesized(None, a), []), b), c)
    call = lua.MethodCall(None, variable, d, [lua.Constant(None, b"e")])
    assert parse("(a)().b[c]:d'e'") == [call]
    assert parse("(a)().b[c] = (a)().b[c]:d'e'") == [lua.Assign(None, [variable], [call])]


def test_a_span_leaves_out_the_blanks_and_comments_around_it():
    text = "#!lua\n --[[1]] x = --2\n (a) + f . g ( 1 ) --3\n"
    [assignment] = parse(text)
    [total] = assignment.values
    assert [text[slice(*tree.span)] for tree in (assignment, total, total.left, total.right.function)] == [
        "x = --2\n (a) + f . g ( 1 )",
        "(a) + f . g ( 1 )",
        "(a)",
        "f . g",
    ]


@pytest.mark.parametrize(
    ("text", "first_line"),
    [
        ("local end", "1:7: expected name or 'function', found 'end'"),
        ("f(", "1:3: expected expression or ')', found end of input"),
        ("a = 3x", "1:6: malformed number"),
        (r"a = '\q'", "1:7: expected escape sequence, found 'q'"),
        (r"a = '\300'", "1:7: a decimal escape is at most 255"),
        ("a = [=[\n]]", "1:5: unclosed long string"),
        ("f()\n--[[\n", "2:3: unclosed long comment"),
    ],
)
def test_an_error_has_its_place_and_its_reason(text, first_line):
    with pytest.raises(ParseError) as caught:
        parse(text, filename="x.lua")
    assert str(caught.value).splitlines()[0] == f"x.lua:{first_line}"


def test_any_line_end_gives_the_same_tree():
    assert parse(QUEUE.replace("\n", "\r\n")) == parse(QUEUE) != []


def test_depth_is_not_limited_by_the_stack():
    assert len(list(outline(parse("return " + "{" * 1200 + "}" * 1200)))) == 1201


def test_the_script_prints_an_outline_or_the_error():
    printed = "Local\n  names: LocalName\n    name: Name 'a'\n  values: Unary 'not'\n    operand: Constant None\n"
    assert run_script("lua_parser", stdin="local a = not nil".encode("utf-16")) == (0, printed, "")
    status, output, errors = run_script("lua_parser", stdin=b"a = 3x")
    assert (status, output) == (1, "")
    assert errors.endswith("1:6: malformed number\n  1 | a = 3x\n    |      ^\n")
