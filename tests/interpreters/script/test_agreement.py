"""Generated programs print the same when run, with --why, as LAMB and as Haskell."""

import io
from contextlib import redirect_stdout
from string import Formatter

from hypothesis import given, settings
from hypothesis import strategies as st

from combi import forward, or_, then
from combi.testing import sentences
from tests.interpreters.script.running import loaded, module, needs_hugs, output

LIBRARY = module(
    """DEF hide z = z
    DEF x = hide 3 DEF y = hide <1, 2> DEF z* = <hide "a">
    DEF Base.get = THIS.one DEF Wide.get = THIS.two DEF get base = base.get
    DEF kind n = 1 DEF kind q = 2 DEF kind (z: T*) = 3 DEF kind wide = 4""",
    "Base = (one: N); Wide = Base EXT (two: N)",
)

# Each form has holes for its parts. Mostly they have the right domain, so that values get somewhere; but `hide`
# takes any value past the checker, to meet operators that have no use for it.
FORMS = {
    "number": "0 | 1 | 2 | -7 | hide x | NEG {number} | SIZE {list} | NUMBER {quotation} | get ({number}, {number})"
    " | {number} PLUS {number} | {number} MINUS {number} | {number} MULT {number} | {number} DIV {number}"
    " | {number} REM {number} | kind (hide {any}) | LET base = ({number}, {number}) IN get base",
    "truth": "TT | FF | NOT {truth} | {truth} AND {truth} | {truth} OR {truth} | {any} EQ {any} | {any} NE {any}"
    " | {number} LE {number} | {quotation} GT {quotation} | {any} IS {pattern} | TRUTH {quotation}",
    "quotation": r'"" | "12" | "é\\n\"" | {quotation} CAT {quotation} | QUOTE <{quotation}, "T">',
    "list": "<> | hide y | hide z* | <{any}> | <{any}, {any}> | {any} PRE {list} | {list} AUG {any} | {list} CAT {list}"
    " | TAIL {list} | CONC <{list}, {list}> | <1 .. {number} REM 4> | {list}{{{number} = {any}}}"
    " | <{any}|{binder} <- {list} :: {truth}> | <(x, y)|x <- {list}|y <- {list}>",
    "tuple": "() | ({any},) | ({any}, {any}) | {tuple} EXT {tuple} | {tuple} CAT {tuple}",
    "function": "hide | LAM {binder} . {any} | hide {function} CIRC hide {function} | {function} STAR {function}"
    " | (hide {function}){{{any} = {any}}}",
    "any": '? | {number} | {truth} | {quotation} | {list} | {tuple} | {function} | "n" NODE {tuple} EXT ()'
    " | HEAD {list} | {list} EL {number} | {tuple} EL {number} | hide {function} {any} | hide {function} (VAL {any})"
    " | {truth} -> {any}, {any} | OUT {any} | CASE hide {any} /{pattern} -> {any} /{binder} -> {any} END"
    " | (LAM w . LET {binder} = w IN {any}) {any} | (LAM w . LET x = VAL w IN {any}) {any}",
    "pattern": '? | 1 | TT | "12" | <> | () | LAM ? . ? | <{pattern}> | ({pattern}, {pattern})'
    " | {pattern} PRE {pattern} | {pattern} AUG {pattern} | ({pattern},) EXT ? | ? EXT ({pattern},)"
    " | ? NODE ({pattern},) | VAL {pattern} | NUMBER {pattern} | QUOTE {pattern} | TRUTH {pattern}"
    ' | <{pattern}> CAT {pattern} | {pattern} CAT <{pattern}> | "1" CAT {pattern} | {pattern} CAT (?, ?)',
    "binder": "x | z* | (x, y) | x PRE z* | y AUG x | (x,) EXT y | x NODE y | QUOTE z* | VAL x | (x, 1) | (VAL ?, <x>)"
    ' | <x> CAT z* | y CAT <x> | x CAT "2" | (x,) CAT y',
}


def grammar():
    rules = {name: forward(name) for name in FORMS}
    for name, forms in FORMS.items():
        alternatives = [
            then(
                "(",
                *[part for text, hole, *_ in Formatter().parse(form) for part in (text, rules.get(hole)) if part],
                ")",
            )
            for form in forms.split(" | ")
        ]
        hidden = [] if name in ("any", "pattern", "binder") else [then("(hide ", rules["any"], ")")]
        rules[name].define(or_(*alternatives, *hidden))
    return rules["any"]


EXPRESSIONS = st.lists(sentences(grammar()), min_size=8, max_size=8)


@needs_hugs
@settings(max_examples=settings().max_examples // 5)
@given(EXPRESSIONS)
def test_running_lamb_and_haskell_print_the_same(tmp_path_factory, expressions):
    folder = tmp_path_factory.getbasetemp()
    program, everything = loaded(folder, LIBRARY), f"<{', '.join(expressions)}>"
    printed = output(program, "run", folder, everything)
    with redirect_stdout(io.StringIO()) as traced:
        program.run(everything, why=True)
    assert traced.getvalue() == printed + "\n"
    assert output(program, "lamb", folder, everything) == printed
    assert output(program, "runhugs", folder, everything) == printed
