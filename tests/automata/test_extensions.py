import re
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples/extensions"
WALTZ, FLOURISH, GOTO, LOOPS = (
    str(EXAMPLES / name) for name in ["waltz.wirth", "flourish.ext", "goto.wirth", "loops.ext"]
)


@pytest.fixture
def extend(combi):
    def run(base, extensions, program, *options):
        Path("x.ext").write_text(extensions, "utf-8")
        result = combi("extend", base, "x.ext", "-e", program, *options)
        assert result.exit_code == (1 if result.stderr else 0)
        return result.stderr.splitlines()[0] if result.stderr else " ".join(result.stdout.split())

    return run


def execute(program):
    """What a program of goto.wirth prints."""
    statements, variables, printed, here = re.findall(r"\s*(\w+:(?!=)|[^;]+;)", program), {}, [], 0
    assert len({each for each in statements if each.endswith(":")}) == sum(each.endswith(":") for each in statements)
    while here < len(statements):
        statement, here = statements[here], here + 1
        if jump := re.fullmatch(r"(?:if (.*) )?goto (\w+);", statement):
            here = statements.index(jump[2] + ":") if eval(jump[1] or "True", variables) else here
        elif statement.startswith("print"):
            printed.append(eval(statement[5:-1], variables))
        elif ":=" in statement:
            exec(statement.replace(":=", "="), variables)
    return printed


def test_while_is_rewritten_with_if_and_goto(combi):
    program = combi("extend", GOTO, LOOPS, str(EXAMPLES / "countdown.txt"), "--rewrite").stdout
    assert execute(program) == [3, 2, 1]
    assert combi("grammar", "parse", GOTO, "-e", program).exit_code == 0


def test_an_extension_builds_on_an_earlier_one_and_labels_are_fresh(combi):
    source = """label1: for i from 1 below 4 do
        j := 0; while j < i do for k from 0 below 1 do print i; end j := j + 1; end
    end"""
    assert execute(combi("extend", GOTO, LOOPS, "-e", source, "--rewrite").stdout) == [1, 2, 2, 3, 3, 3]


def test_the_tags_of_a_template_are_those_of_its_text(combi):
    assert combi("extend", GOTO, LOOPS, "-e", "while a < b do print a; end").stdout == "label branch print jump label\n"


@pytest.mark.parametrize(
    ("place", "program", "tags", "misplaced", "column"),
    [
        ("", "hop step bow", "spin move move finish", "step bow", 1),
        ("LAST", "step bow hop", "move finish spin move", "hop step bow", 1),
        ("OR", "hop", "spin move", "hop bow", 5),
    ],
)
def test_a_construct_stands_where_it_is_injected(extend, place, program, tags, misplaced, column):
    extension = f'DEFINE hop AS "hop":1 INJECT hop AT dance {place}. MEANING 1: spin move END'
    assert extend(WALTZ, extension, program) == tags
    assert extend(WALTZ, extension, misplaced).startswith(f"1:{column}: expected")


def test_a_meaning_may_be_for_the_whole_construct_and_an_empty_match_means_nothing(extend):
    extension = 'DEFINE hop AS [ "hop" "hop" ] INJECT hop AT dance. MEANING spin END'
    assert [extend(WALTZ, extension, program) for program in ["hop hop bow", "bow"]] == ["spin finish", "finish"]


def test_the_extended_language_is_context_free(extend):
    extension = 'DEFINE more AS { "step":1 } "step":2 INJECT more AT dance. MEANING 2: spin END'
    assert extend(WALTZ, extension, "step bow") == "spin finish"


def test_an_extension_may_be_injected_into_an_earlier_one(extend):
    second = 'DEFINE leap AS "leap":1 INJECT leap AT flourish OR. MEANING 1: move END'
    assert extend(WALTZ, Path(FLOURISH).read_text() + second, "leap bow") == "move finish"


def test_tags_are_rewritten_as_the_terminals_that_have_them(combi):
    assert combi("extend", WALTZ, FLOURISH, "-e", "glide bow", "--rewrite").stdout == "step turn step bow\n"


@pytest.mark.parametrize(
    ("extension", "program", "rewritten"),
    [
        (
            'AS "show" ( name:1 \\ "," ) ";" INJECT x AT statement OR. MEANING 1: "print #1;"',
            "show a, b;",
            "print a; print b;",
        ),
        (
            'AS "sum" name:1 { number:2 } ";" INJECT x AT statement OR. MEANING 2: "#1 := #1 + #2;"',
            "sum a 1 2;",
            "a := a + 1; a := a + 2;",
        ),
        ('AS "go" [ "print" ]:1 name:2 ";" INJECT x AT statement OR. MEANING "#1 #2 := 0;"', "go a;", "a := 0;"),
        ('AS expression:1 "!" INJECT x AT expression OR. MEANING "#1 + 1"', "print 2 + a!!;", "print 2 + a + 1 + 1;"),
        (
            'AS "print" expression:1 ";" INJECT x AT statement OR. MEANING "print 0; print #1;"',
            "print 1;",
            "print 0; print 1;",
        ),
    ],
)
def test_a_template_is_filled_with_marked_text_and_labels(extend, extension, program, rewritten):
    assert extend(GOTO, f"DEFINE x {extension} END", program, "--rewrite") == rewritten


def test_a_part_that_is_injected_nowhere_is_rewritten_with_its_construct(extend):
    extensions = """DEFINE amount AS "by" number:1 MEANING "+ #1" END
        DEFINE raise AS "raise" name:1 amount:2 ";" INJECT raise AT statement OR. MEANING "#1 := #1 #2;" END
        DEFINE twice AS "twice" statement:1 INJECT twice AT statement OR. MEANING "#1 #1" END"""
    assert extend(GOTO, extensions, "twice raise a by 2;", "--rewrite") == "a := a + 2; a := a + 2;"


def test_each_copy_of_a_construct_has_its_own_labels(extend):
    extension = 'DEFINE twice AS "twice" statement:1 INJECT twice AT statement OR. MEANING "#label: #1 #1" END'
    assert extend(GOTO, extension, "twice twice a:", "--rewrite") == "label1: label2: a: a: label3: a: a:"


def test_a_rewrite_that_keeps_doubling_stops_at_the_limit(extend):
    extension = 'DEFINE twice AS "twice" statement:1 INJECT twice AT statement OR. MEANING "#1 #1" END'
    assert "passes the limit of 1,0" in extend(GOTO, extension, 40 * "twice " + 300 * "a" + ":", "--rewrite")


@pytest.mark.parametrize(("pattern", "label"), [("[a-z]+", "labela"), ("[A-Z]+", "LA"), ("[0-9]+", "1")])
def test_a_label_takes_a_form_that_the_base_language_allows(extend, pattern, label):
    Path("base.wirth").write_text(f's = "#" /{pattern}/ .')
    assert (
        extend("base.wirth", 'DEFINE x AS "new" INJECT x AT s OR. MEANING "## #label" END', "new", "--rewrite")
        == f"# {label}"
    )


def test_extensions_may_stand_at_the_top_of_the_input(combi):
    header = '(* mine *) DEFINE hop AS "hop":1\nINJECT hop AT dance. MEANING 1: spin END\n'
    Path("good").write_text(header + "hop step bow\n")
    Path("bad").write_text(header + "hop  hop\n")
    assert combi("extend", WALTZ, "good").stdout == "spin move finish\n"
    assert combi("extend", WALTZ, "good", "--rewrite").stdout == "turn step bow\n"
    assert combi("extend", WALTZ, FLOURISH, stdin=header + "hop twirl bow").stdout == "spin spin spin finish\n"
    assert combi("extend", WALTZ, FLOURISH, "bad").stderr.startswith("bad:3:6: expected")


@pytest.mark.parametrize(
    ("extension", "message"),
    [
        ('DEFINE x AS "x" INJECT x AT dnace. END', "1:29: the rule 'dnace' is not defined"),
        ("DEFINE x AS y END", "1:13: the rule 'y' is not defined"),
        ('DEFINE dance AS "x" END', "1:8: there is already a rule 'dance'"),
        ('DEFINE x AS "x" INJECT y AT dance. END', "1:24: this extension defines 'x', so it can inject only that"),
        ('DEFINE x AS "x" INJECT x AT dance END', "1:35: expected '.', 'LAST' or 'OR', found 'END'"),
        ('DEFINE x AS "x":1 MEANING 1: spun END', "1:30: the grammar has no tag 'spun'"),
        ('DEFINE x AS "x":1 MEANING 2: spin END', "1:27: no symbol of x is marked :2"),
        ('DEFINE x AS "x":1 MEANING "#2" END', "1:19: no symbol of x is marked :2"),
        ('DEFINE x AS "x":1 MEANING 1: spin 1: move END', "1:35: the mark 1 already has a meaning"),
        ('DEFINE x AS "x":1:2 MEANING 1: spin 2: "" END', "1:37: the meanings of one extension are all tags or all"),
        ('DEFINE x AS "x" MEANING "#lable" END', "1:25: in a template, # begins a number"),
        ('DEFINE x AS "x" INJECT x AT dance. MEANING "x" END', "1:36: the meaning of x is not in the language"),
        ('DEFINE x AS "x" INJECT x AT dance. END', "1:8: x cannot be rewritten"),
    ],
)
def test_a_bad_extension_gives_the_place_and_the_cause(extend, extension, message):
    assert extend(WALTZ, extension, "x bow", "--rewrite").startswith(f"x.ext:{message}")


def test_a_loop_may_have_a_negated_condition(combi):
    source = "n := 0; while not n > 1 do n := n + 1; print n; end"
    assert execute(combi("extend", GOTO, LOOPS, "-e", source, "--rewrite").stdout) == [1, 2]


@pytest.mark.parametrize("options", [[], ["--rewrite"]])
@pytest.mark.parametrize(
    ("line", "column"),
    [
        ("while not n > 0 do n := n - 1; end", 11),
        ("for i from 1 below 2 do while not i = 1 do end end", 35),  # the `for` is rewritten first
        ("print 1; wait 5;", 10),  # what does not fit came from another template
    ],
)
def test_an_error_in_a_rewritten_program_is_on_the_line_that_the_user_wrote(combi, options, line, column):
    Path("one_not.wirth").write_text(Path(GOTO).read_text().replace('{ "not" }', '[ "not" ]'))
    wait = 'DEFINE w AS "wait" number:1 ";" INJECT w AT statement OR. MEANING "while not n > #1 do end" END'
    Path("wait.ext").write_text(wait)
    Path("program").write_text(f"while n < 1 do\n  n := n + 1;\nend\n{line}\n")
    result = combi("extend", "one_not.wirth", LOOPS, "wait.ext", "program", *options)
    first, quoted, _, meaning, gave = result.stderr.splitlines()
    assert first.startswith(f"program:4:{column}: this does not fit the meaning of while_loop: expected")
    assert (quoted, meaning) == (f"  4 | {line}", f"    = that meaning is at {LOOPS}:3:1")
    assert "if not not" in gave and "label" in gave


def test_a_template_that_ends_too_soon_is_blamed_on_its_use(extend):
    extension = 'DEFINE x AS "show" name:1 INJECT x AT statement OR. MEANING "print #1" END'
    assert extend(GOTO, extension, "a := 1;\nshow a", "--rewrite").startswith("2:7: this does not fit")


def test_a_last_line_end_is_forgiven_under_a_tight_start_rule(extend):
    Path("word.wirth").write_text('(* --tight word *)\nword = { "a"^a } .')
    extension = 'DEFINE b AS [ "b" ] INJECT b AT word LAST. MEANING "aa" END'
    assert extend("word.wirth", extension, "ab\n") == "a a a"
    assert extend("word.wirth", extension, "ab\n", "--rewrite") == "aaa"
    assert extend("word.wirth", extension, "ab\n\n").startswith("1:3: expected end of input")


def test_a_base_of_many_mutually_left_recursive_rules_is_read(extend):
    calls = " | ".join(f'r{number} "x"^x' for number in range(12))
    Path("dense.wirth").write_text(" ".join(f'r{number} = {calls} | "a" .' for number in range(12)))
    assert extend("dense.wirth", 'DEFINE b AS "b" INJECT b AT r0 OR. MEANING x END', "bxxxxx") == "x x x x x x"
