import os
from pathlib import Path

import pytest

from combi import ParseError
from interpreters.macro import Expander
from tests.interpreters.commands import however_saved


@pytest.fixture
def macro(combi):
    def run(files, *arguments):
        for name, text in files.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(text)
        return combi("macro", *arguments)

    return run


def test_an_included_file_is_expanded_in_place_and_may_be_included_again(macro):
    files = {"lib/a.txt": "DEF[(f)(<#1>)]#1 N ", "page.txt": "DEF[(g)(INCLUDE[(#1.txt)])]g[(a)]INCLUDE[(FILE)]f[(x)]"}
    assert macro(files, "-I", "lib", "-D", "N=1", "--set", "FILE=a.txt", "page.txt").stdout == "#1 1 #1 1 <x>"


def test_the_folders_are_searched_in_order_and_then_that_of_the_including_file(macro):
    files = {"a/x": "ax", "b/x": "bx", "b/y": "by", "b/sub/z": "INCLUDE[(w)] INCLUDE[(../y)]", "b/sub/w": "w"}
    assert macro(files, "-I", "a", "-I", "b", "-e", "INCLUDE[(x)] INCLUDE[(y)] INCLUDE[(sub/z)]").stdout == "ax by w by"


def test_the_contextual_syntax_includes_too(macro):
    result = macro({"a": r"\.increment(\-1-\).\!"}, "--syntax", "contextual", "-I", ".", "-e", r"\.include(\-a-\).\ ")
    assert result.stdout == "2! "


def test_without_a_folder_nothing_is_read(macro):
    assert macro({"a": "text"}, "-e", "INCLUDE[(a)]").stdout == "INCLUDE[(a)]"


@pytest.mark.parametrize("name", ["../library/x", "../library/missing", "{}/library/x", "link", "linked/x"])
def test_a_file_outside_the_folders_is_refused(macro, tmp_path, name):
    Path("lib").mkdir()
    Path("lib/link").symlink_to("../library/x")
    Path("lib/linked").symlink_to("../library")
    result = macro({"library/x": "private"}, "-I", "lib", "-e", f"INCLUDE[({name.format(tmp_path)})]")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "is outside the folders that -I allows: lib\n" in result.stderr


def test_links_that_stay_inside_are_followed(macro):
    Path("lib").symlink_to("real")
    Path("real").mkdir()
    Path("real/link").symlink_to("x")
    assert macro({"real/x": "text"}, "-I", "lib", "-e", "INCLUDE[(link)]").stdout == "text"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("missing", "there is no file 'missing' in the folders that -I allows: ."),
        ("sub", "there is no file 'sub'"),
        ("pipe", "there is no file 'pipe'"),
        ("loop", "there is no file 'loop'"),
        ("x" * 5000, "there is no file 'xxx"),
        ("head.txt", "there is no file 'h.txt' in the folders that -I allows: .; the name is the expansion of 'head"),
        ("", "'' cannot be a file's name"),
        ("CHAR[(0)]", r"'\x00' cannot be a file's name"),
    ],
    ids=lambda value: value[:12],
)
def test_what_is_no_file_is_an_error_at_the_call(macro, name, message):
    os.mkfifo("pipe")
    Path("loop").symlink_to("loop")
    result = macro({"sub/x": "", "head.txt": ""}, "-I", ".", "-D", "head=h", "-e", f"INCLUDE[({name})]")
    assert (result.exit_code, result.stderr.startswith(f"1:1: {message}")) == (1, True)


@pytest.mark.parametrize("options", [[], ["--check"]])
def test_a_cycle_names_its_files(macro, options):
    result = macro({"a": "INCLUDE[(b)]", "b": "INCLUDE[(c)]", "c": "\nINCLUDE[(./a)]"}, "-I", ".", "a", *options)
    assert (result.exit_code, result.stderr.splitlines()[0]) == (1, "c:2:1: a file includes itself: a -> b -> c -> a")


def test_a_later_document_may_be_included_by_an_earlier_one(macro):
    assert macro({"a": "INCLUDE[(b)]", "b": "x"}, "-I", ".", "a", "b").stdout == "xx"


def test_an_error_inside_gives_the_place_in_that_file(macro):
    lines = macro({"lib/a": "one\n INC[(x)]", "page": "  INCLUDE[(a)]"}, "-I", "lib", "page").stderr.splitlines()
    assert (lines[0], lines[-1]) == ("lib/a:2:2: expected a number, found 'x'", "    = in INCLUDE, called at page:1:3")


def test_the_output_never_replaces_an_included_file(macro):
    result = macro({"a": "INC[(1)]"}, "-I", ".", "-e", "INCLUDE[(a)]", "-o", "a")
    assert (result.exit_code, "a is an input" in result.stderr, Path("a").read_text()) == (2, True, "INC[(1)]")


def test_check_follows_included_files(macro):
    result = macro({"a": "DEF[(f)(g)]"}, "--check", "-I", ".", "-e", "INCLUDE[(a)]DEF[(g)(f)]INCLUDE[(NAME)]")
    assert (result.stdout, result.stderr[:7]) == ("f -> g -> f: never ends\n", "a:1:9: ")


@however_saved
def test_an_included_file_gives_the_same_lines_however_it_was_saved(macro, saved):
    Path("a").write_bytes(saved("DEF[(é)(è)]\né\nend"))
    assert macro({}, "--trim", "-I", ".", "-e", "INCLUDE[(a)]").stdout.splitlines() == ["è", "end"]


def test_an_expander_reads_a_file_anew_for_each_text(tmp_path):
    expander = Expander(include=[tmp_path], encoding="koi8-r")
    for text in "да", "нет":
        (tmp_path / "a").write_text(text, "koi8-r")
        assert expander.expand("INCLUDE[(a)]") == text


def test_including_for_ever_runs_out_of_steps(tmp_path):
    (tmp_path / "a").touch()
    with pytest.raises(ParseError, match="takes more than 5,000 steps"):
        Expander(include=[tmp_path], max_steps=5000).expand("WHILE[(T)(INCLUDE[(a)])]")


def test_an_expander_needs_a_list_of_folders(tmp_path):
    with pytest.raises(TypeError, match="a list of folders"):
        Expander(include="lib")
    with pytest.raises(ValueError, match="not a folder"):
        Expander(include=[tmp_path / "missing"])
