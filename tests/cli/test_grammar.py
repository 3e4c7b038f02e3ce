import json
import subprocess
import sys
from pathlib import Path

import pytest

from combi.automata import Automaton
from combi.cli.parsing import Parsing
from combi.errors import Source
from tests.wirth.samples import inputs, random_grammar, seeded

EXAMPLES = Path(__file__).parents[2] / "examples" / "grammars"
FILES = {
    "sum.wirth": 'sum = sum "+"^plus item | item .\nitem = "n"^n | "(" sum ")" .',
    "greedy.wirth": 's = { t } "a" u . t = "a" . u = ε .',
    "words.wirth": 'pair = noun verb . noun = "owl" | "elk" | /[a-z]+/ . verb = "runs" | "ran" .',
    "endless.wirth": 'loop = "(" loop ")" .',
    "helper.py": "from combi import regex\nnumber = regex('[0-9]+').apply(int).named('number')",
    "pairs.py": """
from dataclasses import dataclass
from combi import one, regex, spaced, then
from helper import number

@dataclass
class Pair:
    key: str
    count: int

pair = spaced(then(regex('[a-z]+') << '=', number).combine(Pair).named('pair'))
ratio = number.apply(lambda n: 1 / n)
binary = b'\\xff' >> regex(b'[a-z]')
items = one(700)
odd = regex('.').to({(1, 2): {'b', 'a'}, 3: float('inf')})
""",
    "layered.py": "from combi.funcparserlib import a, many\nxs = many(a('x')) >> len",
    "broken.py": "x = 1\ny = z",
}


@pytest.fixture
def grammar(combi, monkeypatch):
    for name, text in FILES.items():
        Path(name).write_text(text, "utf-8")
    monkeypatch.setattr(sys, "path", sys.path.copy())
    yield lambda *arguments, **options: combi("grammar", *map(str, arguments), **options)
    sys.modules.pop("helper", None)


@pytest.mark.parametrize(
    ("format", "output"),
    [
        ("tree", 'sum\n  sum\n    item\n      "n"\n      ^n\n  "+"\n  ^plus\n  item\n    "n"\n    ^n'),
        ("brackets", "((((n) item3) sum2) (+) ((n) item3) sum1)"),
        ("tags", "n plus n"),
    ],
)
def test_parse_prints_each_format(grammar, format, output):
    assert grammar("parse", "sum.wirth", "--format", format, stdin="n + n\n").stdout == output + "\n"


def test_parse_prints_json(grammar):
    printed = grammar("parse", "sum.wirth", "-e", "n", "--format", "json").stdout
    assert json.loads(printed) == {"rule": "sum", "children": [{"rule": "item", "children": ["n"]}]}


def test_parse_accepts_what_ordered_choice_rejects(grammar):
    result = grammar("parse", "greedy.wirth", "-e", "a a", "--format", "brackets", "--trace", "--recover")
    assert (result.exit_code, result.stdout) == (0, "(((a) t2) (a) (() u3) s1)\n")
    assert '1:4       "a" failed' in result.stderr
    assert result.stderr.endswith("ordered choice rejects the input, so every path is now followed\n")


def test_parse_accepts_exactly_the_context_free_language():
    for random in seeded(25):
        wirth = random_grammar(random)
        parsing, automaton = Parsing(wirth, "tags", recover=False, trace=False), Automaton(wirth, "raw")
        for text in inputs("ab", 3):
            assert (not parsing.run(Source(text), None)[1]) == automaton.accepts(text)


def test_mutually_left_recursive_rules_go_straight_to_exact_parsing(grammar):
    every = " | ".join(f'r{number} "x"' for number in range(12))
    Path("tangle.wirth").write_text(" ".join(f'r{number} = {every} | "a" .' for number in range(12)))
    result = grammar("parse", "tangle.wirth", "-e", "axxx", "--trace")
    assert (result.exit_code, result.stdout.count('"x"')) == (0, 3)
    assert result.stderr == "the rules are mutually left-recursive, so every path is now followed\n"


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251"])
def test_the_grammar_need_not_share_the_encoding_of_the_input(grammar, encoding):
    Path("g.wirth").write_text('s = "да" .', encoding)
    result = grammar("parse", "g.wirth", "--encoding", "cp1251", stdin="да".encode("cp1251"))
    assert (result.stdout, result.stderr) == ('s\n  "да"\n', "")


def test_an_error_names_the_unclosed_bracket(grammar):
    result = grammar("parse", "sum.wirth", "-e", "(n + n")
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr.startswith("1:7: expected ')' or '+', found end of input")
    assert "the '(' opened at 1:1 is not closed" in result.stderr


def test_recover_reports_every_error(grammar):
    result = grammar("parse", "sum.wirth", "--recover", "--format", "tags", stdin="n + + n +\n(n + n) + (n n) + n")
    assert result.exit_code == 1
    assert [line.split(" ")[0] for line in result.stderr.splitlines() if line[0] == "<"] == [
        "<stdin>:1:5:",
        "<stdin>:2:14:",
    ]
    assert result.stdout.startswith("n plus n")


@pytest.mark.parametrize(
    ("rules", "text", "columns"),
    [
        ('s = { n ("<" | "<=") n ";" } . n = "n" .', "n n; n <= n; n <= n;", [3]),
        ('s = { n ("<" | "<=") n ";" } . n = "n" .', "n <= n; n ? ? n; n <= n; n <= ; n < n", [11, 31, 38]),
        ('s = { { "a" } "a" ";" } .', "a a; ; a a; a a b; a;", [6, 17]),
        ('p = q "x" | "a" . q = p "y" | "b" .', "a x y x x y x", [3, 9]),
        ('(* --tight s *)\ns = { "a" } "a" .', "aabaa\n", [3]),
    ],
)
def test_recover_reports_no_error_where_only_ordered_choice_stumbles(grammar, rules, text, columns):
    Path("g.wirth").write_text(rules)
    result = grammar("parse", "g.wirth", "--recover", "-e", text)
    assert [int(line.split(":")[1]) for line in result.stderr.splitlines() if line[0] != " "] == columns


def test_a_later_error_expects_only_what_fits_its_context(grammar):
    result = grammar("parse", EXAMPLES / "json.wirth", "--recover", "-e", '{"a": [1,, 2], "b" 3}')
    assert "1:20: expected ':', found '3'" in result.stderr


@pytest.mark.parametrize("format", ["tree", "json", "brackets"])
def test_deep_input_prints_in_step_with_its_length(grammar, format):
    result = grammar("parse", "sum.wirth", "--format", format, "-e", "(" * 2000 + "n" + ")" * 2000)
    assert result.exit_code == 0
    assert 2000 < len(result.stdout) < 2000 * 400


def test_start_and_tight(grammar):
    number = ("parse", EXAMPLES / "arithmetic.wirth", "--start", "number")
    assert grammar(*number, stdin="12.5\n").exit_code == 0
    assert grammar(*number, stdin="1 2\n").exit_code == 1
    assert grammar("parse", "sum.wirth", "--tight", "item", "-e", "(n+n) + n").exit_code == 0
    assert grammar("parse", "sum.wirth", "--tight", "item", "-e", "(n + n)").exit_code == 1


def test_a_python_parser_prints_its_value(grammar):
    Path("data.bin").write_bytes(b"\xffa")
    assert grammar("parse", "pairs.py:pair", "-e", "a = 1").stdout == "Pair(key='a', count=1)\n"
    assert grammar("parse", "pairs.py:pair", "-e", "a=1", "--format", "json").stdout == '{"key": "a", "count": 1}\n'
    assert grammar("parse", "helper:number", "-e", "12").stdout == "12\n"
    assert grammar("parse", "pairs.py:binary", "data.bin").stdout == "b'a'\n"


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("show missing.wirth", 2, "cannot read missing.wirth"),
        ("show missing.py:x", 2, "cannot read missing.py"),
        ("show missing:x", 2, "there is no module 'missing'"),
        ("show pairs.py", 2, "as in pairs.py:NAME"),
        ("show pairs.py:piar", 2, "has no 'piar': did you mean 'pair'?"),
        ("show pairs.py:Pair", 2, "not a combi parser"),
        ("show pairs.py:pair --start x", 2, "--start and --tight are for Wirth files"),
        ("show broken.py:x", 1, "NameError: name 'z' is not defined (broken.py, line 2)"),
        ("show sum.wirth --start items", 2, "no rule 'items': did you mean 'item'?"),
        ("parse -", 2, "cannot both be standard input"),
        ("parse pairs.py:ratio -e 0", 1, "ZeroDivisionError: division by zero (pairs.py, line 12)"),
        ("parse pairs.py:items -e 7", 2, "reads tokens or other objects"),
        ("parse pairs.py:pair -e a=1 --format tags", 2, "needs a Wirth grammar"),
        ("generate endless.wirth", 1, "no finite sentence: the rule 'loop' can never end"),
        ("generate words.wirth --require verb", 2, "not of the form RULE=REGEX"),
        ("generate words.wirth --require verb=(", 2, "not a valid regular expression"),
        ("generate words.wirth --forbid verbs=a", 2, "did you mean 'verb'?"),
        ("generate words.wirth --forbid verb=r", 1, "no sentence that meets the constraints on 'verb'"),
    ],
)
def test_a_mistake_gets_a_message(grammar, arguments, status, words):
    result = grammar(*arguments.split())
    assert (result.exit_code, result.stdout) == (status, "")
    assert words in result.stderr


def test_lint_lists_every_finding_with_its_line(grammar):
    result = grammar("lint", "-", stdin='s = "a" taill .\ntail = "b" .')
    assert result.exit_code == 1
    assert result.stdout.splitlines() == [
        "<stdin>:1: s: the rule 'taill' is not defined: did you mean 'tail'?",
        "<stdin>:2: tail: the rule is unreachable from 's'",
    ]


def test_show_keeps_the_start_and_the_tight_rules(grammar):
    shown = grammar("show", "sum.wirth", "--start", "item", "--tight", "sum").stdout
    assert shown == '(* --tight sum *)\nitem = "n"^n | "(" sum ")" .\nsum = sum "+"^plus item | item .\n'
    assert grammar("show", "-", stdin=shown).stdout == shown


def test_diagram_writes_a_page(grammar):
    assert grammar("diagram", "pairs.py:pair", "-o", "page.html").stdout == ""
    assert Path("page.html").read_text("utf-8").count("<svg") == 2


@pytest.mark.parametrize(
    "name", [*sorted(EXAMPLES.glob("*.wirth")), "greedy.wirth", "pairs.py:pair"], ids=lambda name: Path(name).name
)
def test_each_generated_line_parses(grammar, name):
    lines = grammar("generate", name, "-n", 8, "--seed", 1).stdout.splitlines()
    assert len(lines) == 8
    assert [line for line in lines if grammar("parse", name, "-e", line).exit_code] == []


def test_cover_takes_every_part(grammar):
    printed = grammar("generate", "-", "--cover", stdin='s = "<" | "<=" | "!" [ "a" ] | "\\x01" … "\\x01" .').stdout
    assert set(printed.splitlines()) == {"<", "<=", "!", "! a", "\x01"}
    assert grammar("generate", "words.wirth", "--cover", "--forbid", "verb=s").stdout.count(" ran\n") == 3
    assert grammar("generate", "words.wirth", "--cover", "-n", 3).exit_code == 2


def test_a_seed_repeats_the_sentences(grammar):
    first, again, other = (grammar("generate", "sum.wirth", "--seed", seed).stdout for seed in (1, 1, 2))
    assert first == again != other


def test_generate_reaches_what_ordered_choice_would_not(grammar):
    lines = grammar("generate", "-", "-n", 30, "--seed", 1, stdin='s = "<" | "<=" | "α" … "γ" .').stdout.splitlines()
    assert set(lines) == {"<", "<=", "α", "β", "γ"}


def test_generate_ends_on_a_grammar_that_mostly_recurses(grammar):
    result = grammar("generate", "-", "--seed", 1, stdin='s = s s s s | s s s | s s | s | "a" .')
    assert set(result.stdout.split()) == {"a"}


def test_constraints_keep_and_drop_derivations(grammar):
    def generated(*options):
        return set(grammar("generate", "words.wirth", "--seed", 1, *options).stdout.splitlines())

    assert generated("--require", "noun=^(owl|elk)$", "--forbid", "noun=w", "--forbid", "verb=s$") == {"elk ran"}
    assert generated("--require", "noun=^capybara$", "--require", "verb=u") == {"capybara runs"}


@pytest.mark.parametrize("command", ["", "parse", "lint", "show", "diagram", "generate", "automaton"])
def test_help_has_an_example(grammar, command):
    assert "Example:" in grammar(*command.split(), "--help").stdout


def test_the_group_loads_neither_hypothesis_nor_the_automata(grammar):
    script = """
import sys
from combi.cli import main
main(["grammar", "generate", "sum.wirth"], standalone_mode=False)
assert not {"hypothesis", "combi.automata", "railroad"} & set(sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).stderr == b""


def test_generate_prints_nothing_that_parse_would_reject(grammar):
    Path("g.wirth").write_text('s = "a" " " "c" .')
    result = grammar("generate", "g.wirth")
    assert (result.exit_code, result.stdout, "no text is a sentence" in result.stderr) == (1, "", True)


def test_a_requirement_is_led_to_words_that_chance_would_not_reach(grammar):
    levels = [f'r{n} = "a" | "b" | "c" | "(" r{n + 1} ")" .' for n in range(12)]
    text = " ".join(["s = r0 r0 .", *levels, 'r12 = "deep" | "down" .'])
    lines = grammar("generate", "-", "-n", 3, "--seed", 1, "--require", "s=down.*deep", stdin=text).stdout.splitlines()
    assert [line.replace("( ", "").replace(" )", "") for line in lines] == ["down deep"] * 3


def test_any_value_prints_as_json(grammar):
    result = grammar("parse", "pairs.py:odd", "-e", "x", "--format", "json")
    assert json.loads(result.stdout) == {"(1, 2)": ["a", "b"], "3": "inf"}


def test_a_funcparserlib_grammar_is_a_grammar_too(grammar):
    assert grammar("parse", "layered.py:xs", "-e", "xxx").stdout == "3\n"
    assert grammar("show", "layered.py:xs").stdout.endswith('start = { "x" } .\n')
