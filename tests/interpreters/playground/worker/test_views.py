"""What the worker answers, without the process and the browser."""

import json
import sys
from types import SimpleNamespace

import pytest

from interpreters.playground.session import examples
from interpreters.playground.worker.grammars import PythonGrammar
from interpreters.playground.worker.page import Page
from interpreters.playground.worker.views import respond

DEFAULTS = {
    **dict.fromkeys(["grammar", "source", "input", "expression", "start"], ""),
    **dict.fromkeys(["trim", "why", "fromFile"], False),
    **{"syntax": "bracket", "panel": "tree", "stage": "minimal", "patterns": [], "seed": 1},
}


def run(view, loaded=None, **fields):
    """Each dialog is cancelled. A problem is its field, the text that it underlines, and its message."""
    fields, messages = DEFAULTS | fields, []
    page = Page(lambda message: messages.append(json.loads(json.dumps(message))), lambda: {"value": None})
    respond({"view": view, "fields": fields}, page, loaded)

    def each(kind):
        return [message for message in messages if message["kind"] == kind]

    def placed(problems):
        return [(p["field"], fields.get(p["field"], "")[p["start"] : p["end"]], p["message"]) for p in problems]

    panels = {message["name"]: message["content"] for message in each("panel")}
    rows = panels.get("tree", {"value": []})["value"]
    return SimpleNamespace(
        output="".join(message["text"] for message in each("output")),
        problems=placed(problem for message in each("problems") for problem in message["problems"]),
        findings=placed(panels["lint"]["value"]) if "lint" in panels else None,
        panels=panels,
        tree=[(depth, name or role, start, end) for depth, role, name, start, end in rows],
        reason=messages[-1]["reason"],
    )


RESULTS = {
    "A shopping list": "That makes 11.35.\n",
    "Dialogs": "Hello, dear stranger!\n",
    "Factorials, by recursion": "30! = 265252859812191058636308480000000\n",
    "Macros that edit the text around them": "red, and green, and blue, and white\n",
    "The contextual syntax": "Robot 42 smiles :-)\n",
    "A dialog in the contextual syntax": "Next year is 2031.\n",
    "A triangle": "5\n6\n",
    "Integers of any size": f"{2**200}\n375\n{2**30}\n",
    "Compound interest": "1410.6\n21\n",
    "Fibonacci numbers, from an endless list": "144, 233, 377>\n",
    "Church numerals": "<6, 8>\n",
    "Where a ? comes from": "? arose here: DIV is not defined for 0 and 0",
    "Primes and triples": "31, 37>\ntriples = <(3, 4, 5), (6, 8, 10), (5, 12, 13), (9, 12, 15)>\n",
    "Tuples as objects": '<"Bobi says woof", "Mia says miaow">\n',
    "A language of its own": "TT\n",
}


@pytest.mark.parametrize(
    ("view", "example"),
    [pytest.param(view, example, id=example["title"]) for view, menu in examples().items() for example in menu],
)
def test_every_example_works(view, example):
    result = run(view, **example)
    assert (result.problems, result.reason) == ([], None)
    if view != "grammar":
        assert RESULTS[example["title"]] in result.output
        return
    assert bool(result.findings) == (example.get("panel") == "lint")
    for panel in "diagram", "automaton", "sentences":
        content = run(view, **example | {"panel": panel}).panels[panel]
        assert content["value"] and not content["failed"]


@pytest.mark.parametrize(
    ("view", "fields", "expected"),
    [
        ("calc", {"source": "1 +\n2 $ 3"}, [("source", "\n"), ("source", "$")]),
        ("calc", {"source": "1\n\t2 + sqrt(0 - 1)"}, [("source", "sqrt(0 - 1)")]),
        ("lamb", {"source": '"😀日本" CAT\tmissing'}, [("source", "missing")]),
        ("lamb", {"source": "1 PLUS"}, [("source", "")]),
        ("macro", {"source": "é DIV[(1)(0)]"}, [("source", "DIV")]),
        (
            "script",
            {"source": 'MODULE M DEFINITIONS DEF n1 = "日本" DEF a = b END M'},
            [("source", '"日本"'), ("source", "b")],
        ),
        ("script", {"source": "MODULE M END M", "expression": "1 PLUS two"}, [("expression", "two")]),
        ("script", examples()["script"][2] | {"input": "yes and maybe"}, [("input", "maybe")]),
        ("grammar", {"grammar": 's = "a" tail .'}, [("grammar", "tail")]),
        (
            "grammar",
            {"grammar": 's = { "a" ";" } .', "input": "a; 日本語; a; b;"},
            [("input", "日本語"), ("input", "b")],
        ),
    ],
)
def test_each_error_underlines_its_text(view, fields, expected):
    assert [(field, text) for field, text, _ in run(view, **fields).problems] == expected


@pytest.mark.parametrize(
    ("source", "length"),
    [("DEF from = LAM n . n PRE from (n PLUS 1) IN from 1", 200_000), ("DEF f = LAM n . f (VAL OUT 1) IN f 0", 20_000)],
)
def test_endless_output_is_cut_off(source, length):
    result = run("lamb", source=source)
    assert (len(result.output), result.reason) == (
        length,
        "Stopped: a run may print 200,000 characters, in 10,000 lines.",
    )


def test_the_tree_is_that_of_the_exact_parser_where_ordered_choice_fails():
    result = run("grammar", grammar='s = { "a" } last none . last = "a" . none = [ "x" ] .', input=" a  a ")
    assert result.problems == []
    assert result.tree == [
        (0, "s", 1, 5),
        (1, "terminal", 1, 2),
        (1, "last", 4, 5),
        (2, "terminal", 4, 5),
        (1, "none", 5, 5),
    ]


def test_a_terminal_is_not_found_inside_a_comment():
    grammar = '(* --skip note *)\n(* --tight note *)\ns = "a" "b" . note = "#" /[^#]*/ "#" .'
    assert run("grammar", grammar=grammar, input="a #b# b").tree[-1] == (1, "terminal", 6, 7)


def test_a_wrong_input_has_a_tree_too():
    tree = run("grammar", grammar='s = "(" { "a" } ")" .', input="(a ? a)").tree
    assert (1, "error", 3, 4) in tree


def test_a_deep_tree_is_cut_off_with_a_note():
    tree = run("grammar", grammar='s = s "a" | "a" .', input="a" * 10_001).panels["tree"]
    assert (len(tree["value"]), tree["note"]) == (20_000, "Only the first 20,000 nodes are shown.")


def test_the_start_rule_can_be_chosen():
    grammar = 'pair = item item . item = "x" .'
    assert run("grammar", grammar=grammar, input="x", start="item").tree[0] == (0, "item", 0, 1)
    [(_, _, message)] = run("grammar", grammar=grammar, start="itme").problems
    assert message.startswith("the grammar has no rule 'itme'")


def test_a_finding_underlines_the_name_of_its_rule():
    result = run("grammar", grammar='(* 😀 *)\ns = "a" .\nsign = "+" . spare = "b" .', input="a")
    assert [(field, text) for field, text, _ in result.findings] == [("grammar", "sign"), ("grammar", "spare")]
    assert result.findings[0][2] == "sign: the rule is unreachable from 's'"


def sentences(grammar, *patterns):
    patterns = [dict(zip(["kind", "rule", "regex"], pattern, strict=True)) for pattern in patterns]
    return run("grammar", grammar=grammar, panel="sentences", patterns=patterns).panels["sentences"]


def test_sentences_meet_their_patterns():
    grammar = 'word = "ab" | "ac" | "bc" .'
    found = sentences(grammar, ("require", "word", "^a"), ("forbid", "word", "b"), ("forbid", "", ""))
    assert found["value"] == ["ac"] * 12
    assert "'(' is not a valid regular expression" in sentences(grammar, ("forbid", "word", "("))["note"]


def test_a_sentence_of_several_lines_stays_one():
    assert sentences('(* --tight s *)\ns = "a\\nb" .')["value"] == ["a\nb"] * 12


def test_nothing_that_is_typed_becomes_an_option_or_the_name_of_a_file(tmp_path):
    (module := tmp_path / "mine.py").write_text("raise SystemExit('it ran')")
    assert run("grammar", grammar=f"{module}:parser", fromFile=True).problems[0][0] == "grammar"
    run("grammar", grammar='s = "a" .', panel="diagram", start=f"--output={tmp_path / 'written'}")
    assert run("macro", source=f"INCLUDE[({module})]").output == f"INCLUDE[({module})]"
    assert [path.name for path in tmp_path.iterdir()] == ["mine.py"]


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ('COMPONENTS "{path}" END P', "the playground reads no files"),
        ('COMPONENTS "{path}" END P )', "expected"),
        ('OUTFILES N = "{path}.out" END P', "the playground writes no files"),
        ('INFILES N = "input"; N = "{path}" END P', "the playground has only one input"),
    ],
)
def test_a_project_can_name_no_file(tmp_path, section, message):
    (path := tmp_path / "secret").write_text("hidden words")
    source = f"MODULE M DEFINITIONS DEF main = 1 END M PROJECT P IMPORTS M (main) {section.format(path=path)}"
    [(field, _, found)] = run("script", source=source).problems
    assert (field, found[: len(message)]) == ("source", message)
    assert list(tmp_path.iterdir()) == [path]


def test_the_input_stands_in_for_the_file_that_a_project_names(tmp_path):
    (path := tmp_path / "secret").write_text("7")
    source = f'MODULE M DEFINITIONS DEF main n = n END M PROJECT P IMPORTS M (main) INFILES N = "{path}" END P'
    assert run("script", source=source, input="42").output == "42\n"


@pytest.fixture
def python_grammar(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", sys.dont_write_bytecode)

    def explore(code, lexer=None, **fields):
        (path := tmp_path / "mine.py").write_text(f"from combi import *\n{code}")
        return run("grammar", PythonGrammar(f"{path}:parser", lexer and f"{path}:{lexer}"), fromFile=True, **fields)

    return explore


def test_what_a_module_prints_is_no_part_of_a_panel(python_grammar):
    result = python_grammar("print('hello')\nparser = literal('a').named('s')", input="a", panel="sentences")
    assert (result.panels["grammar"], result.findings) == ('(* --tight s *)\ns = "a" .\n', [])
    assert result.panels["sentences"]["value"] == ["a"] * 12


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("parser = literal('a').apply(lambda _: 1 / 0)", "ZeroDivisionError: division by zero (mine.py, line 2)"),
        ("parser = oops", "NameError: name 'oops' is not defined (mine.py, line 2)"),
        ("parser = token('name')", "name its lexer with --lexer"),
    ],
)
def test_a_fault_in_python_is_reported(python_grammar, code, message):
    [(_, _, found)] = python_grammar(code, input="a").problems
    assert message in found


def test_a_parser_of_tokens_runs_with_its_lexer(python_grammar):
    result = python_grammar(
        "from interpreters.arithmetic.syntax import lexer, program as parser", "lexer", input="12 + x"
    )
    assert result.problems == []
    assert [(start, end) for _, name, start, end in result.tree if name == "integer"] == [(0, 2)]
