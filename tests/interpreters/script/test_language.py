"""What programs mean. Each runs directly, as LAMB and as Haskell."""

import shutil

import pytest

from combi import ParseError
from tests.interpreters.script.running import every_way, loaded, module, output

SOLIDS = """Solid = (title: Q); Cube = Solid EXT (edge: N); Ball = Solid EXT (radius: N); Die = Cube EXT (pips: N);
    Label = (text: Q); Either = Cube | Ball; Crate = (content: Solid, N)"""

PROGRAMS = {
    "sequences": (
        module("""DEF evens = <n MULT 2 | n <- up 1> DEF up n = n PRE up (n PLUS 1) DEF env = LAM q . ?
            DEF fibs = 0 PRE 1 PRE sums fibs (TAIL fibs)
            DEF sums (a PRE a*) (VAL b PRE b*) = a PLUS b PRE sums a* b*"""),
        {
            "<3 .. 5> CAT <2 .. 1>": "<3, 4, 5>",
            "evens EL 50": "100",
            "fibs EL 11": "55",
            "<n | n <- <1 .. 20000> :: n GT 19999>": "<20000>",
            "<(a, b) | a <- <1 .. 3> :: a NE 2 | b <- <a .. 3> :: b GT 1 :: TT>": "<(1, 2), (1, 3), (3, 3)>",
            "<a | <a> <- <<1>, <>, <2>>>": "<1, 2>",
            "<a | a <- <1> :: ?>": "?",
            "<1, 2, 3>{1 = 7, 3 = 8}{1 = 9}": "<9, 2, 8>",
            "<<1>{2 = 0}, <1>{0 = 0}, HEAD <1>{2 = 0}>": "<?, ?, ?>",
            "evens{2 = 0} EL 3": "6",
            '<env{"a" = 1, "b" = TT} q | q <- <"a", "b", "c">>': "<1, TT, ?>",
        },
    ),
    "patterns on extended tuples": (
        module(
            """DEF die1 = ("die", 2, 6) DEF cube1 = ("box", 3) DEF edge-of ((q, n): Cube) = n
            DEF typed (q: Q, n: N) = n DEF plain (a, b) = b DEF local cube = LET (q, n) = cube IN n
            DEF one-arm cube = CASE cube /(q, 0) -> 0 /(q, n) -> n END
            DEF sized cube = CASE cube /(q, n) -> "two" /(q, n, m) -> "three" END""",
            SOLIDS,
        ),
        {
            "<edge-of die1, typed die1, local die1, one-arm die1, edge-of cube1, edge-of ?>": "<2, 2, 2, 2, 3, ?>",
            "(LAM (q: Q, n: N) EXT rest . (n, rest)) die1": "(2, (6))",
            '(LAM ? NODE (a: N, b: N) . a) ("x" NODE (1, 2, 3))': "?",
            "(sized cube1, sized die1, (LAM cube . cube IS (?, ?)) die1, plain die1)": '("two", "three", FF, ?)',
        },
    ),
    "names that begin with a keyword": (
        module("DEF END-of x = x DEF CASE' = 1 DEF NOT-zero n = n NE 0 DEF IS-one = 1"),
        {"(CASE 1 /x -> END-of IS-one END, CASE', NOT-zero 1)": "(1, 1, TT)"},
    ),
    "patterns": (
        module("""DEF (low, high PRE rest*) = (1, <2, 3>)
            DEF kind x = CASE x /0/1 -> "bit" /NUMBER ? -> "number" /y AUG z -> z /(y) EXT ? -> y /"TT" -> "yes" END
            DEF sum* x* = CASE x* /<> -> 0 /n PRE n* -> n PLUS sum* n* END"""),
        {
            "(low, high, rest*)": "(1, 2, <3>)",
            '<kind 1, kind 2, kind <3, 4>, kind (5, 6), kind TT, kind "q">': '<"bit", "number", 4, 5, "yes", ?>',
            "sum* <1 .. 4>": "10",
            "LET odd n = n NE 0 AND even (n MINUS 1) LET even n = n EQ 0 OR odd (n MINUS 1) IN odd 7": "TT",
            "LET (a, b) = (1, a) IN b": "1",
            '("TT" AND TT, "FF", SIZE "TT", TRUTH "FF", "TT" CAT "!")': '(TT, FF, 2, FF, "TT!")',
            'CASE [1 "+" "TT" low] /[n1 "-" n2] -> 0 /[n1 "+" "TT" n2] -> n1 PLUS n2 END': "2",
            '[low "!" ("q")]': '"N!Q" NODE (1, "q")',
        },
    ),
    "objects": (
        module(
            """DEF Solid.faces : N = 0
            DEF Cube.faces : N = 6
            DEF Ball.faces : N = 1
            DEF Solid.tell (q: Q) = (q CAT THIS.title, THIS.faces)
            DEF Label.loud = THIS.text CAT "!"
            DEF count solid = solid.faces
            DEF through (ball: Ball) = count ball
            DEF pick t : Solid = t -> cube1, ball1
            DEF unknown x = x.faces
            DEF size either = (either.edge, either.radius)
            DEF cube1 = ("cube", 2) DEF ball1 = ("ball", 2) DEF die1 = ("die", 1, 21)
            DEF solid1 = die1 DEF solid2 = ("plain") DEF cube2 = ball1 DEF die2 = cube1 EXT (3)
            DEF pair : (Q, N) = die1
            DEF solid* = <cube1, ball1, solid1>
            DEF loose = <("a", 1)>
            DEF first (ball*: Ball*) = (HEAD ball*).faces
            DEF crate1 = (ball1, 1)""",
            SOLIDS,
        ),
        {
            "<count cube1, count ball1, count die1, count solid1, count solid2, count cube2>": "<6, 1, 6, 0, 0, 6>",
            '<through ("b", 1), count ("d", 1, 2), count ("either", 1), (pick FF).faces>': "<1, 6, 0, 1>",
            "(solid1, solid2, pair, die2, die2.pips)": '(("die"), ("plain"), ("die", 1), ("cube", 2, 3), 3)',
            'ball1.tell "a "': '("a ball", 1)',
            "<s.faces | s <- solid*>": "<6, 1, 0>",
            "<unknown ball1, unknown die1, first loose, crate1.content.faces>": "<1, 6, 1, 1>",
            "<size cube1, size ball1>": "<(2, ?), (?, 2)>",
            "die1.loud": '"die!"',
            '(cube1 EQ ball1, cube1 EQ ("cube", 2), cube1 IS (?, 2))': "(FF, TT, TT)",
        },
    ),
    "overloading": (
        module(
            """DEF name (n: N) = "number" DEF name (q: Q) = "text" DEF name (n*: N*) = "numbers"
            DEF name (q*: Q*) = "texts" DEF name solid = "solid" DEF name cube = "cube" DEF name ball = "ball"
            DEF add n1 n2 = n1 PLUS n2 DEF add n t = t DEF add q1 q2 = q1 CAT q2
            DEF cube1 = ("c", 1) DEF ball1 = ("b", 1) DEF die1 = ("d", 1, 1) DEF solid1 = cube1
            DEF hit solid solid' = "any" DEF hit cube ball = "cube, ball" DEF cut solid n = 1 DEF cut cube n = 2""",
            SOLIDS,
        ),
        {
            '<name 1, name "a", name <1>, name <"a">>': '<"number", "text", "numbers", "texts">',
            "<name cube1, name ball1, name die1, name solid1>": '<"cube", "ball", "cube", "solid">',
            '<name x | x <- <1, <"a">, ball1, solid1, TT>>': '<"number", "texts", "ball", "solid", ?>',
            '<add 1 2, add 1 FF, add "a" "b", (add 1) TT, (LAM f . f "c" "d") add>': '<3, FF, "ab", TT, "cd">',
            "LET f = hit cube1 IN <f ball1, f cube1, hit cube1 cube1>": '<"cube, ball", "any", "any">',
            "<cut cube1 0, cut ball1 0, (LAM solid . cut solid 0) cube1>": "<2, 1, 1>",
            "LET f (n: N) = 1 LET f (t: T) = 2 IN <f 0, f TT>": "<1, 2>",
        },
    ),
    "awkward names and texts": (
        module(r'''DEF class = 1 DEF map = 2 DEF main = 3 DEF plusV = 4 DEF Big = 5 DEF año = 6 DEF sequence = 7
            DEF a-b = 8 DEF it = 9 DEF range = 10 DEF this = 11 DEF x* = <12> DEF x-list = 13 DEF display = 14
            DEF twice = CASE 1 /1 -> 1 /1 -> 2 END DEF text = "é1 ✓ 😀 \"\\\n\x {-} --"'''),
        {
            "<class, map, main, plusV, Big, año, sequence, a-b, this>": "<1, 2, 3, 4, 5, 6, 7, 8, 11>",
            "<(x*, x-list, display) | y <- <range .. range> :: CASE y PLUS 0 /10 -> it EQ 9 END>": "<(<12>, 13, 14)>",
            "text": r'"é1 ✓ 😀 \"\\\n\x {-} --"',
            f'SIZE "{"é" * 5000}"': "5000",
            f"{'1' * 5000} REM 10": "1",
        },
    ),
}


def check_program(name, way, folder):
    text, values = PROGRAMS[name]
    # One expression a line, so that a failure shows which it is.
    everything = "<" + ", ".join(f"OUT ({expression}) IS VAL ?" for expression in values) + ">"
    lines = output(loaded(folder, text), way, folder, everything).split("\n")[:-1]
    assert dict(zip(values, lines, strict=True)) == values


@every_way
@pytest.mark.parametrize("name", PROGRAMS)
def test_each_expression_has_its_value(name, way, tmp_path):
    check_program(name, way, tmp_path)


@pytest.mark.skipif(not shutil.which("runghc"), reason="GHC (runghc) is not installed")
def test_the_haskell_runs_under_ghc_in_any_locale(tmp_path, monkeypatch):
    monkeypatch.setenv("LC_ALL", "C")
    check_program("awkward names and texts", "runghc", tmp_path)


@every_way
def test_val_forces_and_nothing_else_does(way, tmp_path):
    program = loaded(tmp_path, module("DEF idle = VAL OUT 0 DEF drop (s: Solid) = 0 DEF keep VAL x = 0", SOLIDS))
    expression = '<drop (VAL (OUT "a" IS VAL ? -> ("s", 1), ?)), keep (OUT 2), LET x = VAL OUT 3 LET y = OUT 4 IN 0>'
    assert output(program, way, tmp_path, expression) == '"a"\n2\n3\n<0, 0, 0>'


@pytest.mark.parametrize("way", ["run", every_way.args[1][2]])
def test_without_an_expression_the_definitions_that_are_no_functions_print(way, tmp_path):
    text = module("DEF b = a PLUS 1 DEF add x y = x PLUS y DEF inc = add 1 DEF (a, c*) = (1, <inc>)")
    assert output(loaded(tmp_path, text), way, tmp_path) == "b = 2\na = 1\nc* = <<function>>"


@every_way
def test_modules_keep_their_own_names_and_share_methods(way, tmp_path):
    text = """
        MODULE Base EXPORT Thing, ask, hidden-plus IMPORT Top (seed)
        DOMAINS Thing = (n: N)
        DEFINITIONS DEF hidden = seed DEF hidden-plus n = n PLUS hidden DEF Thing.size = 0 DEF ask thing = thing.size
        END Base
        MODULE Relay EXPORTS ask IMPORTS Base (ask) END Relay
        MODULE Top IMPORTS Base (Thing, hidden-plus) IMPORTS Relay
        DOMAINS Big = Thing EXT (m: N)
        DEFINITIONS DEF seed = 10 DEF hidden = 1 DEF big1 = (1, 2) DEF Big.size = THIS.m DEF hidden-plus t = t
        END Top"""
    expression = "(hidden-plus hidden, hidden-plus TT, ask big1)"
    assert output(loaded(tmp_path, text), way, tmp_path, expression) == "(11, TT, 2)"


def test_python_supplies_special_functions(tmp_path):
    program = loaded(tmp_path, module('DEF q1 = SPECIAL "upper" "a"'), specials={"upper": str.upper})
    assert program.evaluate("q1") == "A"
    with pytest.raises(ParseError, match="no translation to Haskell"):
        program.haskell()


@pytest.mark.parametrize(
    ("definition", "message"), [("DEF x = x PLUS 1", "depends on itself"), ("DEF f n = f n DEF x = f 0", "--max-steps")]
)
def test_an_error_while_running_points_to_the_definition(definition, message, tmp_path):
    with pytest.raises(ParseError, match=message) as caught:
        loaded(tmp_path, module(definition), max_steps=1000).evaluate("x")
    assert (caught.value.filename, caught.value.line, caught.value.column) == (str(tmp_path / "main.script"), 4, 5)


@every_way
def test_cat_divides_a_list_a_quotation_or_a_tuple_in_a_pattern(way, tmp_path):
    definitions = """DEF from n = n PRE from (n PLUS 1)
        DEF second (<?, n> CAT ?) = n
        DEF ends n* = CASE n* /<n1> CAT n2* CAT <n3> -> (n1, n2*, n3) /<> CAT n4* -> n4* END
        DEF stem q = CASE q /q1 CAT ".txt" -> q1 /"TT" CAT q1 -> q1 /QUOTE <q1, ?> CAT ? -> q1 END
        DEF rest ((x: N, y: N) CAT z) = z
        DEF front (z CAT (?,)) = z"""
    question = """(second (from 1), ends <1, 2, 3, 4>, ends <1>, <stem q | q <- <"a.txt", "TTé", "xyz", "x">>,
        rest (1, 2, 3, 4), front (1, 2, 3), front ())"""
    answer = '(2, (1, <2, 3>, 4), <1>, <"a", "é", "x", ?>, (3, 4), (1, 2), ?)'
    assert output(loaded(tmp_path, module(definitions)), way, tmp_path, question) == answer


@every_way
def test_commas_may_stand_between_the_parts_of_a_node(way, tmp_path):
    program = loaded(tmp_path, module('DEF add [n1, "+", n2] = n1 PLUS n2', 'Sum = [N, "+", N] | [N, N]'))
    assert output(program, way, tmp_path, '(add [1, "+", 2], [3, 4])') == '(3, "NN" NODE (3, 4))'
