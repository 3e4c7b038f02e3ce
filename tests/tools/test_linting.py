import sys
from pathlib import Path

import pytest

from combi import (
    ParseError,
    ahead,
    eof,
    extensible,
    fail,
    fix,
    forward,
    infix_left,
    keyword,
    literal,
    many,
    not_,
    one,
    operators,
    optional,
    or_,
    postfix,
    regex,
    separated,
    some,
    spaced,
    text,
    then,
    tight,
    token,
    whitespace,
)
from combi.tools import Finding, from_wirth, lint, to_wirth
from tests.wirth.samples import TERMINALS, WRAPPERS, inputs, random_parser, seeded

ROOT = Path(__file__).parents[2]
NAME = regex("[a-z]+").named("name")


def test_a_finding_names_the_rule_and_shows_a_whole_input():
    parser = spaced(then(NAME, or_("<", "<=").named("relation"), NAME))
    message = 'the alternative "<=" is shadowed by the earlier "<", which matches first, as on \'a <= a\''
    assert lint(parser) == [Finding("relation", message)]


@pytest.mark.parametrize(
    ("grammar", "rule", "words"),
    [
        ('s = "a" . t = "b" .', "t", "unreachable from 's'"),
        ('s = "a" | t . t = "(" t ")" .', "t", "can never end"),
        ('s = "a" { t } . t = [ "b" ] { "c" } .', "s", "{ t } repeats something that can be empty"),
        ("s = { /a*/ } .", "s", "can be empty"),
        ('s = ( [ "a" ] \\ ε ) .', "s", "can be empty"),
        ('s = "a" . s = "ab" .', "s", '"ab" is shadowed by the earlier "a"'),
        ('s = "a" | "a" .', "s", "shadowed"),
        ('s = ε | "a" .', "s", '"a" is shadowed by the earlier ε'),
        ('s = { "a" } | "b" .', "s", "shadowed"),
        (r"s = /\d+/ | /\d+\.\d+/ .", "s", "as on '0.0'"),
        ('s = /[a-z]+/ | "if" .', "s", "shadowed"),
        ('s = "a" | "b" | t . t = "a" "x" | "b" "y" .', "s", "t is shadowed"),
        ('s = t | t "+" s . t = "(" s ")" | "a" .', "s", "as on 'a + a'"),
        ('s = t | s "+" t . t = "(" s ")" | "a" .', "s", "as on 'a + a'"),
        ('s = t "<" | t "<=" . t = "(" t ")" | "a" .', "s", "as on 'a <='"),
        ('s = "if" s | "if" s "else" s | "x" .', "s", "as on 'if x else x'"),
        ('s = { "a" } "a" .', "s", 'the repetition { "a" } eats the "a" that must follow it, as on \'a\''),
        ('s = "/*" { /./ } "*/" .', "s", 'eats the "*/"'),
        ('s = t "0" . t = d { d } . d = "0" … "9" .', "s", '{ d } eats the "0"'),
        ('s = { t } t . t = "(" s ")" | "a" .', "s", "eats the t"),
        ('s = [ "a" ] "a" .', "s", 'the option [ "a" ] eats'),
    ],
)
def test_reports_each_kind_of_mistake(grammar, rule, words):
    (finding,) = lint(from_wirth(grammar))
    assert finding.rule == rule
    assert words in finding.message


@pytest.mark.parametrize(
    ("parser", "words"),
    [
        (then("a", forward("term")), "term: the rule 'term' is not defined"),
        (fix(lambda inner: "(" >> inner), "start: the rule can never end"),
        (many(not_("a")), "can be empty"),
        (NAME | keyword("if"), "shadowed"),
        (some(str.isalpha) | "if", "shadowed"),
        (or_(literal("in", ignore_case=True), "INT"), "shadowed"),
        (or_(b"<", b"<="), "as on b'<='"),
        (token("name") | token("name", "if"), "shadowed"),
        (or_("#" >> fix("a flag is 0 or 1", or_("0", "1")), "#x"), "shadowed"),
        (operators("a", [[postfix(regex("!"), str), postfix("!!", str)]]), "shadowed"),
        (then(text(many(some(str.isalpha))), "end"), "eats"),
        (or_("ab", then("a", "b")), "shadowed"),
        (or_("0x", regex("0x[0-9a-f]+")), "shadowed"),
        (regex(b"in") | regex(b"int"), "shadowed"),
        (then('"', regex(".*"), '"'), "the repetition /.*/ eats the '\"' that must follow it"),
        (then(regex(rb"#\s*"), b"\n"), "eats"),
        (then(NAME, NAME), "eats the /[a-z]+/"),
        (then(whitespace, "\n"), "eats"),
    ],
)
def test_reports_mistakes_in_combinators(parser, words):
    (finding,) = lint(parser)
    assert words in str(finding)


@pytest.mark.parametrize(
    "parser",
    [
        or_("<=", "<"),
        or_("0x", regex("(?i)0x[0-9]"), regex("0y?x")),
        then(regex(".*"), "\n"),
        then(regex("a*?"), "a"),
        then(regex("a{2}"), "a"),
        then(regex("b|a*"), "a"),
        then(regex("[a-z]+"), regex("[a-z]*"), regex("[a-zA-Z]")),
        spaced(then(NAME, NAME)),
        keyword("in") | keyword("int") | NAME,
        NAME.where(lambda name: name != "if", "reserved") | "if",
        not_("if") >> NAME | "if",
        regex(r"(?!while)[a-z]+") | NAME,
        regex("[^\u05d0]") | regex("."),
        regex("[a-z]") | regex(r"[a-z\u05d0-\u05ea]"),
        literal("a") << eof | "a",
        spaced(or_("ab", then("a", "b"))),
        spaced(or_(tight(then("a", "b")), then("a", "b"))),
        spaced(then(text(many(some(str.isalpha), min=1)), "end")),
        or_("<", "<=", token("name")),
        or_("<", "<=", some(lambda token: token.type == "name")),
        many(not_("*/") >> regex(".")) >> "*/",
        many(not_(eof) >> regex(".*") << optional("\n")),
        many(optional("a"), min=2, max=2),
        separated(regex("[^,]*"), ",", trailing=True),
        then(many(NAME << "="), NAME),
        not_(or_("in", "int")) >> NAME,
        spaced("a", regex(r"\s*")),
        extensible("a") | fail("no"),
        operators("a", [[infix_left("<", max), infix_left("<=", max)]]),
        from_wirth('s = s [ "x" ] | "a" .'),
        from_wirth('s = t "x" | "a" . t = s .'),
        from_wirth('s = t t . t = "fn" { t } | "x" .'),
    ],
)
def test_raises_no_false_alarm(parser):
    assert lint(parser) == []


@pytest.mark.parametrize(
    "grammar",
    [
        *(f"examples/grammars/{path.name}" for path in sorted(ROOT.glob("examples/grammars/*"))),
        "combi.wirth.syntax:grammar",
        "examples/json_parser.py:json_document",
        "interpreters.arithmetic.syntax:program",
        "interpreters.events.syntax:action",
        "interpreters.lamb.syntax:program",
        "interpreters.macro.syntax:calls",
        "interpreters.script.syntax:modules",
    ],
)
def test_reports_nothing_on_the_projects_own_grammars(grammar, combi, monkeypatch):
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    result = combi("grammar", "lint", grammar)
    assert (result.exit_code, result.stdout, result.stderr) == (0, "", "")


def matches(parser, data):
    try:
        parser.parse_prefix(data)
    except ParseError:
        return False
    return True


def test_a_shadowed_alternative_really_is_never_taken():
    terminals, wrappers = [*TERMINALS, regex("a(?!b)"), regex("a(ba)?")], [*WRAPPERS, ahead, not_]
    checked = 0
    for random in seeded(60):
        around = random.choice([spaced, tight])
        earlier, later = (random_parser(random, terminals, wrappers).named(name) for name in ("earlier", "later"))
        if any("alternative later is shadowed" in each.message for each in lint(around(earlier | later))):
            checked += 1
            earlier, later = around(earlier), around(later)
            taken = [each for each in inputs("ab ", 3) if matches(later, each) and not matches(earlier, each)]
            assert taken == [], to_wirth(earlier | later)
    assert checked > 10


def test_a_terminal_that_skipping_eats_is_reported():
    text = 'file = { line } . line = "a" end . end = "\\n" .'
    (finding,) = lint(from_wirth(text))
    assert str(finding).startswith('end: the skipping of white space eats "\\n" before it can match')
    assert lint(from_wirth(text, tight="line")) == []
    assert lint(spaced(then("a", "\n"), " ")) == []


COMMENTED = whitespace | regex("--.*")
LINE_END = regex(r"\r?\n").named("line end")


@pytest.mark.parametrize(
    ("parser", "words"),
    [
        (spaced(then("a", regex(r"\n"), "b")), r"white space eats /\n/"),
        (spaced(then("a", whitespace, "b")), "white space eats whitespace"),
        (spaced(then("a", some(str.isspace))), "eats whitespace"),
        (spaced(then(b"a", one(10))), "eats"),
        (spaced(then("a", or_(";", "\n"))), r'eats "\n"'),
        (spaced(many(not_("\n") >> NAME)), r'eats "\n"'),
        (spaced(then("a", text(many(" ", min=1)))), "eats"),
        (spaced(then("a", tight(then("\n", "b")))), r'eats "\n"'),
        (spaced(then(NAME, "--"), COMMENTED), 'skipping of whitespace | /--.*/ eats "--"'),
        (spaced(then("a", "\t"), regex(r"[ \t]*")), r'eats "\t"'),
        (spaced(then(tight("a" >> LINE_END), "b", LINE_END)), "start: the skipping of white space eats line end"),
        (separated(spaced(many(NAME)), "\n"), r'eats "\n"'),
        (many(spaced(NAME).named("row") << LINE_END), "line end: the skipping"),
    ],
)
def test_whatever_skipping_starves_is_reported_once(parser, words):
    (finding,) = lint(parser)
    assert words in str(finding)


@pytest.mark.parametrize(
    "parser",
    [
        spaced(then("a", regex(r"\s*"), regex(r"\n|;"), regex(r"\n|$"))),
        spaced(then(NAME, "-", "-", NAME), COMMENTED),
        spaced(then("a", "/"), regex(r"(?:\s|//.*)*")),
        spaced(then("a", "#!"), regex("#(?!!).*")),
        spaced(text(many(or_("a", " ")))),
        spaced(tight(then("a", "\n"))),
        spaced(then("a", spaced(then("b", "\n"), " "))),
        spaced(fix("a name", NAME, skip_to="\n")),
        separated(spaced(many(NAME), " "), "\n"),
        then(optional(spaced("a")), "\n"),
    ],
)
def test_what_skipping_may_leave_is_not_reported(parser):
    assert lint(parser) == []
