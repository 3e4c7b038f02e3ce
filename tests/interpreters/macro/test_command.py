from pathlib import Path

import pytest

from combi import ParseError
from interpreters.macro import Expander
from interpreters.macro.command import _respond


def test_standard_input_keeps_its_line_ends(combi):
    assert combi("macro", stdin=b"a\r\nINC[(1)]\rb\n").stdout_bytes == b"a\r\n2\rb\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_is_read_in_any_common_encoding(combi, encoding):
    Path("page.txt").write_text("DEF[(maçã)(pêra)]maçã", encoding)
    assert combi("macro", "page.txt").stdout == "pêra"


def test_files_form_one_document(combi):
    Path("first.txt").write_text("DEF[(f)(x)]*one ")
    Path("second.txt").write_text("REMOVE[(*)]f ")
    assert combi("macro", "first.txt", "second.txt", "-", stdin="*f").stdout == "one x x"


def test_macros_may_be_defined_on_the_command_line(combi):
    assert combi("macro", "-D", "f=<#1>=", "-D", "empty", "-e", "f[(a)]empty").stdout == "<a>="


def test_set_defines_verbatim_text_and_wins_over_a_macro(combi):
    assert combi("macro", "--set", "a=b=INC[(1)] a", "-D", "a=1", "-e", "a").stdout == "b=INC[(1)] a"


def test_escape_sequences_pass_unchanged_on_a_pipe(combi):
    assert combi("macro", "-e", "\x1b[1mbold CHAR[(27)][0m").stdout_bytes == b"\x1b[1mbold \x1b[0m"


def test_output_is_written_only_on_success(combi):
    assert combi("macro", "-e", "INC[(1)]", "-o", "out.txt").output == ""
    failed = combi("macro", "-e", "new INC[(x)]", "-o", "out.txt")
    assert (failed.exit_code, failed.stdout) == (1, "")
    assert failed.stderr.startswith("1:5: expected a number, found 'x'\n")
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"out.txt": "2"}


@pytest.mark.parametrize(
    "arguments",
    [
        ["missing.txt"],
        ["file", "-e", "x"],
        ["-D", "a-b=1"],
        ["--set", "=1"],
        ["-I", "missing"],
        ["--max-steps", "-1"],
        ["--syntax", "m4"],
    ],
)
def test_a_wrong_call_exits_with_2(combi, arguments):
    assert combi("macro", *arguments).exit_code == 2


@pytest.mark.parametrize("option", ["--max-steps", "--max-output"])
def test_a_limit_that_is_passed_names_its_option(combi, option):
    result = combi("macro", option, "10", "-e", "REPEAT[(20)(x)]")
    assert (result.exit_code, option in result.stderr) == (1, True)


def test_nobody_is_asked_without_a_terminal(combi):
    assert combi("macro", "-e", "INPUT[(t)(p)(usual)] ASK[(t)(q)]", stdin="yes\nyes\n").output == "usual F"


def test_the_trace_shows_each_call_on_standard_error(combi):
    result = combi("macro", "--trace", "-D", "f=IF[(T)(INC[(#1)])]", "-e", "f[(DEC[(3)])]")
    assert result.stdout == "3"
    assert result.stderr.splitlines() == [
        "DEC[(3)] -> 2",
        "f[(2)] -> IF[(T)(INC[(2)])]",
        "  IF[(T)(INC[(2)])]",
        "  INC[(2)] -> 3",
    ]


@pytest.mark.parametrize(
    ("text", "report"),
    [
        ("DEF[(a)(b)]DEF[(b)(c)]DIV[(1)(0)]", ""),
        ("DEF[(a)(x b)]DEF[(b)(INC[(a)])]", "a -> b -> a: never ends"),
        ("DEF[(a)(IF[(#1)(b)])]DEF[(b)(a)]", "a -> b -> a: can stop"),
        ("DEF[(a)(IF[(a)(x)])]", "a -> a: never ends"),
        ("DEF[(a)(IF[(T)(a)] b)]DEF[(b)(a)]", "a -> b -> a: never ends\na -> a: can stop"),
        ("DEF[(a)(WHILE[(#1)(a)])]", "a -> a: can stop"),
        ("DEF[(a)(x a)]EXS[(a)(3)]", "a -> a: can stop"),
        ("DEF[(a)(LIT[(a)] a#1 ab)]LIT[(DEF[(b)(b)])]", ""),
        ("DEF[(a)(DEF[(a)(done)]a)]", ""),
        ("DEF[(make)(DEF[(#1)(x)]DEF[(b)(b)])]", "b -> b: never ends"),
        ("DEF[(a)(a)]a DEF[(a)(x)]", "a -> a: never ends"),
        ("DEF[(a)(b)]DEF[(a)(x)]DEF[(b)(a)]", ""),
        ("DEF[(a)(DEFINED[(a)] a_b)]DEF[(a_b)(x)]", ""),
        ("DEF[(a)(x_a[(1)])]", "a -> a: never ends"),
        ("DEF[(a_b)(other[(<a_b>)])]", "a_b -> a_b: never ends"),
    ],
)
def test_check_reports_cycles_and_fails_on_an_endless_one(combi, text, report):
    result = combi("macro", "--check", "-e", text)
    assert (result.stdout.strip(), result.exit_code) == (report, int("never" in report))


def test_check_shortens_and_places_a_long_cycle(combi):
    result = combi("macro", "--check", stdin="".join(f"DEF[(m{i})(m{(i + 1) % 3000})]\n" for i in range(3000)))
    cycle = "m0 -> m1 -> m2 -> m3 -> m4 -> m5 -> m6 -> m7 -> (2,990 more) -> m2998 -> m2999 -> m0"
    assert result.stderr.startswith(f"<stdin>:1:10: no conditional stops the cycle {cycle}\n")


def test_check_covers_the_other_syntax_and_the_command_line(combi):
    text = r"\!define(\@\wa(\#p#\)w\ = \w\.b.\\.p.\w\@\)!\ "
    result = combi(
        "macro", "--check", "--syntax", "contextual", "-D", r"b=\.a(\-x-\).\ ", "-D", r"p=\.a.\ ", "-e", text
    )
    assert (result.stdout, result.exit_code) == ("b -> a -> b: never ends\n", 1)


def test_check_reports_a_definition_that_never_closes(combi):
    result = combi("macro", "--check", "-e", "x DEF[(a)(b")
    assert (result.exit_code, result.stderr.startswith("1:3: the call of 'DEF' is malformed")) == (1, True)


def test_the_prompt_waits_for_the_end_of_a_call_before_expanding_anything():
    expander = Expander()
    entry = "SET[(n)(GET[(n)]x)]DEF[(f)(one"
    with pytest.raises(ParseError) as caught:
        _respond(expander, entry)
    assert caught.value.found == "end of input"
    assert _respond(expander, entry + "\ntwo)]") is None
    assert _respond(expander, "f GET[(n)] other[(") == "one\ntwo x other[("
