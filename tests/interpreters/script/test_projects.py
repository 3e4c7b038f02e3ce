from pathlib import Path

import pytest

from combi import ParseError
from interpreters.lamb import show
from interpreters.script import load
from tests.interpreters.script.running import every_way, loaded, mistakes, module, needs_hugs, output

LEXIS = """LEXIS word ::= letter+ ; letter ::= "a" .. "z" ; int ::= digit+ : NUMBER digit+ ; digit ::= "0" .. "9" ;"""


def project(folder, rules, text, domains="", body="top"):
    """A language whose first rule is `top`, with `text` as its input."""
    Path(folder, "input.txt").write_text(text)
    return loaded(
        folder,
        f"""SYNTAX Grammar DOMAINS int : N; {domains} SYNTAX {rules} {LEXIS} END Grammar
        MODULE Meaning IMPORTS Grammar DEFINITIONS DEF main top = {body} END Meaning
        PROJECT Run IMPORTS Meaning (main) DOMAINS Input = Top INFILES Top = "input.txt" END Run""",
    )


@pytest.mark.parametrize(
    ("rules", "text", "tree"),
    [
        ('top ::= top "-" int | int ;', " 1 -2\n- 3 ", '"Top-N" NODE ("Top-N" NODE (1, 2), 3)'),
        ('top ::= int | top "-" int ;', "1-2", '"Top-N" NODE (1, 2)'),
        ('top ::= int | int "," top ;', "1,2", '"N,Top" NODE (1, 2)'),
        ('top ::= "<" | "<=" ;', "<=", '"<=" NODE ()'),
        ('top ::= | "x" top ;', "x", '"xTop" NODE ("" NODE ())'),
        ("top ::= int* ;", "1 23", "<1, 23>"),
        ('top ::= "say" word+ "." ;', "say hi sayonara.", '"sayWord+." NODE (<"hi", "sayonara">)'),
        ('top ::= word* "end" : SIZE word* ;', "a ending end", "2"),
        ('top ::= top1 "+" int : top1 PLUS int | int ; ', "1 + 2 + 3", "6"),
        ('top ::= call | word ; call ::= top "(" ")" ;', "f()()", '"Top()" NODE ("Top()" NODE ("f"))'),
        ('top ::= top "0" : top MULT 2 | top "1" : top MULT 2 PLUS 1 | "1" : 1 ;', "110", "6"),
        ('top ::= word | call ; call ::= word "(" top ")" : top ;', "f(" * 30 + "x" + ")" * 30, '"x"'),
        ('top ::= top1 "-" top2 : top1 MINUS top2 | int | big ; big ::= int "k" : int MULT 1000 ;', "1k-2-3", "995"),
    ],
)
def test_a_syntax_module_parses_its_language(rules, text, tree, tmp_path):
    assert show(project(tmp_path, rules, text).evaluate()) == tree


@every_way
def test_a_project_runs_in_every_way(way, tmp_path):
    rules = 'top ::= item+ ; item ::= word "=" int | "twice" item ;'
    body = 'LET f item = CASE item /[word "=" n] -> <(word, n)> /["twice" item1] -> f item1 CAT f item1 END IN '
    program = project(tmp_path, rules, "a = 1 twice b = 2", body=body + "CONC <f item | item <- top>")
    assert output(program, way, tmp_path) == '<("a", 1), ("b", 2), ("b", 2)>'


def test_a_long_input_is_no_trouble(tmp_path):
    body = 'CASE top /[top1 "+" n] -> main top1 PLUS n /n -> n END'
    assert project(tmp_path, 'top ::= top "+" int | int ;', "+".join("1" * 3000), body=body).evaluate() == 3000


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("let a\nlet 1", "2:5: expected word, found '1'"),
        ("let let", "1:5: expected word, found 'let'"),
        ("let a b", "1:7: "),
        ("leta", "1:1: "),
    ],
)
def test_an_error_in_the_input_has_its_place(text, error, tmp_path):
    with pytest.raises(ParseError, match=f"input.txt:{error}"):
        project(tmp_path, 'top ::= line+ ; line ::= "let" word ;', text).evaluate()


def test_an_error_is_placed_by_the_reading_that_got_furthest(tmp_path):
    with pytest.raises(ParseError, match=r"input\.txt:1:3: expected top, found '1'"):
        project(tmp_path, 'top ::= word | call ; call ::= word "(" top ")" ;', "f(1)").evaluate()


def test_a_rule_that_only_starts_with_itself_matches_nothing(tmp_path):
    with pytest.raises(ParseError, match=r"input\.txt:1:1: "):
        project(tmp_path, 'top ::= top "x" ;', "x").evaluate()


def test_the_rules_are_checked(tmp_path):
    text = """SYNTAX G DOMAINS count : N
        SYNTAX a ::= missing | "0" .. "9" ; b ::= ) ; c ::= b count : nothing ; a ::= c ;
        LEXIS count ::= "z" .. "a" ; d ::= c ; END G"""
    assert [error for error in mistakes(tmp_path, text) if not error.startswith(")")] == [
        "missing <- unknown rule 'missing'",
        '"0" <- a range of characters belongs in a LEXIS rule',
        "nothing <- unknown name 'nothing'",
        "a <- the rule 'a' is defined twice",
        '"z" <- a range goes from one character up to another',
        '"z" <- expected N, but this is in Q',
        "c <- a LEXIS rule cannot use the SYNTAX rule 'c'",
    ]


@pytest.mark.parametrize(
    ("sections", "error"),
    [
        ("IMPORTS Main (f, g )", "g <- a project imports exactly one function, its main one"),
        ('IMPORTS Main (g) OUTFILES N = "\0"', '"\0" <- a path cannot hold a zero byte'),
        ("IMPORTS Main (f )", "f <- 'f' takes more arguments than INFILES names"),
        ('IMPORTS Main (f) INFILES T = "a"', "T <- expected N, but this is in T"),
        ('IMPORTS Main (f) INFILES N = "a" Q = "b"', "Q <- 'f' has no parameter left for this file"),
        (
            'IMPORTS Main (f) INFILES N = "a" OUTFILES N = "./main.script"',
            "N <- this would overwrite a file of the program",
        ),
        ('IMPORTS Main (f) INFILES N = "a" OUTFILES T = "b"', "T <- expected T, but 'f' gives N"),
    ],
)
def test_the_project_is_checked(sections, error, tmp_path):
    assert mistakes(tmp_path, module("DEF f n = n DEF g = 1") + f"PROJECT P {sections} END P") == [error]


@pytest.fixture
def scaling(tmp_path):
    folder = tmp_path / "scaling"
    folder.mkdir()
    (folder / "scale.script").write_text(module("DEF scale n n* = (<n MULT n1 | n1 <- n*>, SIZE n*)"))
    (folder / "factor.txt").write_text("3\n")
    (folder / "items.txt").write_text("<1, -2>")
    (folder / "project.script").write_text(
        """PROJECT P IMPORTS Main (scale) INFILES N = "factor.txt", N* = "items.txt"
        OUTFILES N* = "scaled.txt", N = "size.txt" COMPONENTS "scale.script" END P"""
    )
    return folder


def results(folder):
    return (folder / "scaled.txt").read_text(), (folder / "size.txt").read_text()


def test_files_are_read_and_written_beside_the_project(combi, scaling):
    result = combi("script", "run", "scaling/scale.script", "scaling/project.script")
    assert (result.exit_code, result.output, results(scaling)) == (0, "", ("<3, -6>\n", "2\n"))


@needs_hugs
def test_the_haskell_writes_the_same_files(scaling):
    assert output(load(scaling / "project.script"), "runhugs", scaling) == ""
    assert results(scaling) == ("<3, -6>\n", "2\n")


@pytest.mark.parametrize(
    ("file", "text", "error"),
    [
        ("factor.txt", "TT", "factor.txt:1:1: expected N, but this is in T"),
        ("factor.txt", None, "project.script:1:40: cannot read"),
        ("scale.script", None, "project.script:2:63: cannot read"),
    ],
)
def test_nothing_is_written_after_an_error(combi, scaling, file, text, error):
    (scaling / file).write_text(text) if text else (scaling / file).unlink()
    result = combi("script", "run", "scaling/project.script")
    assert (result.exit_code, (scaling / "scaled.txt").exists()) == (1, False)
    assert error in result.stderr.splitlines()[0]


def test_the_translations_go_to_standard_output_or_a_file(combi, scaling):
    translation = combi("script", "lamb", "scaling/scale.script", "-e", "scale 2 <4>").stdout
    assert combi("lamb", stdin=translation).stdout == "(<8>, 1)\n"
    assert combi("script", "haskell", "scaling/scale.script", "-o", "Scale.hs").output == ""
    assert "\nscale = Function" in Path("Scale.hs").read_text()


def test_two_results_cannot_go_to_one_file(tmp_path):
    text = module("DEF f = (1, TT)") + 'PROJECT P IMPORTS Main (f) OUTFILES N = "a" T = "a" END P'
    assert mistakes(tmp_path, text) == ["T <- this would overwrite an earlier result"]


def test_from_python_a_file_that_cannot_be_opened_is_an_os_error(tmp_path):
    with pytest.raises(FileNotFoundError):
        load(tmp_path / "absent.script")
    program = loaded(tmp_path, module("DEF f = 1") + 'PROJECT P IMPORTS Main (f) OUTFILES N = "absent/a" END P')
    with pytest.raises(FileNotFoundError):
        program.run()


COMMENTS = r"""top ::= int "-" int | int "/" int | "rem" ; LEXIS SKIP line, block, dashes ;
    line ::= "--" NOT "\n"* ; block ::= "/*" inside* "*/" ; inside ::= block | NOT "*/" ; dashes ::= "~"* ;"""


@pytest.mark.parametrize(
    ("text", "children"),
    [
        ("-- é\t日本\n12 -- one\n- 3 -- no line end", (12, 3)),
        ("/* a\n/* b */ * / */1/**// ~~ 2", (1, 2)),
    ],
)
def test_the_rules_after_skip_are_skipped_like_white_space(text, children, tmp_path):
    assert project(tmp_path, COMMENTS, text).evaluate().children == children


@pytest.mark.parametrize(("text", "place"), [("1/**/2 - 3", "1:6"), ("1 - 2 /* open", "1:")])
def test_nothing_is_skipped_inside_a_token_or_without_its_end(text, place, tmp_path):
    with pytest.raises(ParseError, match=f"input.txt:{place}"):
        project(tmp_path, COMMENTS, text).evaluate()


def test_skip_is_still_a_name(tmp_path):
    assert project(tmp_path, 'top ::= "a" SKIP : SKIP ; SKIP ::= int ;', "a 1").evaluate() == 1


def test_what_is_skipped_must_be_a_lexis_rule(tmp_path):
    assert mistakes(tmp_path, 'SYNTAX G SYNTAX a ::= NOT "x" ; LEXIS SKIP a , b ; END G') == [
        "NOT <- NOT belongs in a LEXIS rule",
        "a <- only a LEXIS rule can be skipped, and 'a' is a SYNTAX rule",
        "b <- unknown rule 'b'",
    ]


def test_a_project_runs_on_other_files(combi, scaling):
    Path("five.txt").write_text("5", "utf-16")
    Path("two.txt").write_text("<2>")
    (scaling / "items.txt").unlink()
    arguments = "scaling/project.script", "--input", "five.txt", "--input", "-"
    assert combi("script", "run", *arguments, stdin="<1, 2, 3>").output == ""
    assert results(scaling) == ("<5, 10, 15>\n", "3\n")
    assert combi("lamb", stdin=combi("script", "lamb", *arguments, stdin="<2>").stdout).stdout == "(<10>, 1)\n"
    assert load(scaling / "project.script", inputs=["five.txt", "two.txt"]).evaluate() == ([10], 1)


@pytest.mark.parametrize(
    ("arguments", "status", "error"),
    [
        ("project.script --input factor.txt", 2, "one input for each of its INFILES: 2, not 1"),
        ("scale.script --input factor.txt", 2, "there is no PROJECT"),
        ("project.script --input factor.txt -e 1", 2, "does not run if there is an -e"),
        ("project.script --input - --input -", 2, "only once"),
        ("project.script --input factor.txt --input absent", 2, "cannot read absent"),
        ("project.script --input items.txt --input items.txt", 1, "items.txt:1:1: expected N"),
        ("project.script --input size.txt --input items.txt", 1, "this would overwrite an input"),
    ],
)
def test_wrong_inputs_are_refused_and_nothing_is_written(combi, scaling, monkeypatch, arguments, status, error):
    monkeypatch.chdir(scaling)
    Path("size.txt").write_text("7")
    result = combi("script", "run", *arguments.split())
    assert (result.exit_code, Path("size.txt").read_text(), Path("scaled.txt").exists()) == (status, "7", False)
    assert error in result.stderr
