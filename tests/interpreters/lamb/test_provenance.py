import pytest


def causes(stderr):
    """Each explanation as the text above its carets, and its reason."""
    lines = [line for line in stderr.splitlines() if not line.lstrip().startswith("=")]
    return [
        (shown[carets.index("^") : len(carets)], heading.partition("? arose here: ")[2])
        for heading, shown, carets in zip(lines[::3], lines[1::3], lines[2::3], strict=True)
    ]


@pytest.mark.parametrize(
    ("program", "place", "reason"),
    [
        ('LET q = "n = " CAT 5 IN q CAT "!"', '"n = " CAT 5', 'CAT is not defined for "n = " and 5'),
        ("LET t = TT IN <t PLUS 1>", "t PLUS 1", "PLUS is not defined for TT and 1"),
        ("LET n = 3 IN (n n, 1)", "n n", "3 is applied to an argument, but is no function"),
        ("(LAM <a> . a) <>", "<a>", "<> does not match this pattern"),
        ("DEF (a, b) = 1 IN 2", "(a, b)", "1 does not match this pattern"),
        ("(LAM (1, 2) . 0) (1, 1 DIV 0)", "1 DIV 0", "DIV is not defined for 1 and 0"),
        ("7 -> 2, 3", "7", "this test is 7, which is no truth value"),
        ("TT AND 3", "TT AND 3", "AND is not defined for 3"),
        ("NEG ?", "?", "it is written in the program"),
        ("0 PRE 1 PRE 2", "1 PRE 2", "PRE needs a list on its right, but has 2"),
        ("SIZE (1 PRE HEAD <>)", "HEAD <>", "HEAD is not defined for <>"),
        ('QUOTE <"a", HEAD <>>', "HEAD <>", "HEAD is not defined for <>"),
        ("0 PRE <1> CAT 2", "<1> CAT 2", "CAT is not defined for 2"),
        ("DEF x = 1 PRE x IN SIZE <x EL 3> DIV 0", "SIZE <x EL 3> DIV 0", "DIV is not defined for 1 and 0"),
        ("NOT (OUT 1, 2, 3, 4, 5)", "NOT (OUT 1, 2, 3, 4, 5)", "NOT is not defined for (..., 2, 3, 4, ...)"),
    ],
)
def test_why_points_to_the_first_cause(combi, program, place, reason):
    result, plain = combi("lamb", "--why", "-e", program), combi("lamb", "-e", program)
    assert (result.exit_code, result.stdout, plain.stderr) == (0, plain.stdout, "")
    assert causes(result.stderr) == [(place, reason)]


def test_only_what_is_in_the_result_is_explained_and_each_place_once(combi):
    result = combi("lamb", "--why", "-e", "LET f = LAM n . n DIV 0 IN (f 1, ? EQ NOT 1, f 2, NEG TT)")
    assert result.stdout == "(?, TT, ?, ?)\n"
    assert [place for place, _ in causes(result.stderr)] == ["n DIV 0", "NEG TT"]
    assert "it is the cause of 2 ? in the result" in result.stderr


@pytest.mark.parametrize(
    ("expression", "place", "reason"),
    [
        ('name 3 CAT "!"', 'CASE n /1 -> "one" END', "no arm of this CASE matches 3"),
        ("name (1 DIV 0 PLUS 1)", "1 DIV 0", "DIV is not defined for 1 and 0"),
        ("SIZE <1>{5 = 0}", "<1>{5 = 0}", "this is not defined for the values that it was given"),
        ("<kind (hide TT)>", "kind (hide TT)", "this is not defined for the values that it was given"),
        ("<1 .. NEG hide TT>", "NEG hide TT", "NEG is not defined for TT"),
    ],
)
def test_in_script_it_points_to_what_was_written(combi, expression, place, reason):
    module = (
        'MODULE M DEFINITIONS\nDEF name n = CASE n /1 -> "one" END\nDEF hide z = z DEF kind n = 1 DEF kind q = 2 END M'
    )
    assert causes(combi("script", "run", "-", "--why", "-e", expression, stdin=module).stderr) == [(place, reason)]
