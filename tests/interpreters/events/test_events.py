import json
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from combi import ParseError, Source
from interpreters.events.loader import load

EXAMPLES = Path(__file__).parents[3] / "examples/events"
ECHO = str(EXAMPLES / "echo.yaml")


@pytest.fixture
def run(combi):
    def run(rules, events="{}", *options, configuration=None):
        written = [{"conditions": conditions, "actions": actions} for conditions, actions in rules]
        Path("e.yaml").write_text(yaml.dump({"identifier": "e", "configuration": configuration, "rules": written}))
        return combi("events", "e.yaml", *options, stdin=events)

    return run


def test_the_echo_example_numbers_and_prints_each_event(combi):
    assert combi("events", ECHO, stdin='{"a":"é"}\n\n{}').stdout == '#1 {"a": "é"}\n#2 {}\n'


def test_the_palindromes_example_tells_which_texts_read_the_same_backwards(combi):
    events = '{"text": "Never odd or even"}\n{"size": 3}\n{"text": "drawer"}'
    result = combi("events", str(EXAMPLES / "palindromes.yaml"), "-e", events)
    assert result.stdout == "Never odd or even reads the same backwards\ndrawer turns into reward\n"


def test_what_one_engine_emits_is_the_input_of_the_next(combi):
    words, tally, characters = (str(EXAMPLES / name) for name in ["words.yaml", "tally.yaml", "characters.jsonl"])
    result = combi("events", words, tally, "--input", characters, "--show-configuration")
    assert list(map(json.loads, result.stdout.splitlines())) == [
        {"word": "ho", "count": 1},
        {"word": "ho", "count": 2},
        {"word": "hi", "count": 1},
        {"counts": {"ho": 2, "hi": 1}},
    ]


@pytest.mark.parametrize(
    ("expression", "printed"),
    [
        (
            "[1 + 2 * 3, (1 + 2) * 3, 1 - 2 - 3, -event.n, 6 / 2, 7 / 2, 7 // 2, 7 % 4, 1e2]",
            "[7, 9, -4, -2, 3, 3.5, 3, 3, 100.0]",
        ),
        ("[1 == 1.0, 1 == true, 'a' < 'b', 1 != '1', null == null]", "[true, false, true, true, true]"),
        ("[[1] == [true], {'a': [0]} != {'a': [false]}, true in [1], [1] in [[true]]]", "[false, true, false, false]"),
        ("[[1, {'a': 2}] == [1.0, {'a': 2}], [1] == [1, 1], {'a': 1} == {'b': 1}]", "[true, false, false]"),
        ("[not 1 > 2 and true, true or false and false, true or 1 / 0]", "[true, true, true]"),
        ("['n' in event, 2 in [1], 'b' not in 'abc']", "[true, false, false]"),
        ("{1: 'a', true: 'b', '1': 'c', 2.0: 'd', null: 'e'}", '{"1": "c", "true": "b", "2": "d", "null": "e"}'),
        ("[true in {1: 0}, {1: 0} == {true: 0}, {'2': 5}[event.n], keys({1: 0})]", '[false, false, 5, ["1"]]'),
        ("'n = ' + event['n'] + [null]", "n = 2[null]"),
        (
            "[[1] + [2], {'a': 1} + {'b': 2}, event.list[-1], 'abc'[1], event.in]",
            '[[1, 2], {"a": 1, "b": 2}, 1, "b", 0]',
        ),
        (r"""'it\'s' + "\t\u00e9\ud83d\ude00" """, "it's\té😀"),
        ("[size('abc'), reverse(event.list), sort(event.list), slice('abcd', 1, -1)]", '[3, [1, 3], [1, 3], "bc"]'),
        ("[round(2.6), round(2.5), round(-3.5), round(2.675, 2), round(1250, -2)]", "[3, 3, -4, 2.68, 1300]"),
        ("[round(7, -99999999999999999999), round(1.5, 99999999999999999999)]", "[0, 1.5]"),
        ("join(split(upper(trim(' a b '))), '-') + replace(lower('XY'), 'x', text(1))", "A-B1y"),
        (
            "[keys({'a': 1}), values({'a': 1}), get(event, 'z', 5), number('1.5'), number('2')]",
            '[["a"], [1], 5, 1.5, 2]',
        ),
    ],
)
def test_an_expression_has_its_value(run, expression, printed):
    assert run([([], [f"print({expression})"])], '{"n": 2, "list": [3, 1], "in": 0}').stdout == printed + "\n"


@pytest.mark.parametrize(
    ("condition", "fires"),
    [
        ("event.gone != 1", False),
        ("not event.gone", False),
        ("event.here.deeper == 1", False),
        ("not (event.gone or false)", False),
        ("event.gone == 1 or event.here == 1", True),
        ("'gone' not in event", True),
        ("event.__class__ != null", False),
    ],
)
def test_a_condition_on_a_missing_field_is_false(run, condition, fires):
    result = run([([condition], ["print('yes')"])], '{"here": 1}')
    assert (result.exit_code, result.stdout) == (0, "yes\n" if fires else "")


def test_the_first_rule_fires_unless_a_seed_draws_one(run):
    rules = [(["false"], ["print(0)"]), ([], ["print(1)"]), ([], ["print(2)"])]
    assert run(rules, 20 * "{}\n").stdout == 20 * "1\n"
    drawn = run(rules, 20 * "{}\n", "--seed", "0").stdout
    assert set(drawn.split()) == {"1", "2"}
    assert run(rules, 20 * "{}\n", "--seed", "0").stdout == drawn


def test_values_that_share_their_parts_are_compared_in_the_time_that_they_took_to_build(run):
    actions = ["a = 1", "b = 1", *60 * ["a = [a, a]", "b = [b, b]"], "print([a == b, a in [b]])"]
    assert run([([], actions)]).stdout == "[true, true]\n"


def test_no_two_fields_share_an_assigned_value(run):
    actions = ["old = configuration.a", "configuration.a.list[0] += 5", "configuration.b = old"]
    result = run([([], actions)], "{}", "--show-configuration", configuration={"a": {"list": [1]}})
    assert json.loads(result.stdout) == {"a": {"list": [6]}, "b": {"list": [1]}}


def test_a_rule_that_fails_has_no_effect_and_the_other_events_still_run(run):
    actions = ["configuration.n += 1", "emit(event)", "x = 1 / event.d"]
    result = run([([], actions)], '{"d": 0}\n{"d": 1}', "--show-configuration", configuration={"n": 0})
    assert (result.exit_code, result.stdout) == (1, '{"d": 1}\n{"n": 1}\n')
    assert "division by zero" in result.stderr and "for the event on line 1" in result.stderr


@pytest.mark.parametrize(
    ("action", "message"),
    [
        ("print(event.gone)", "this map has no field 'gone'"),
        ("print(1 < 'a')", "'<' does not apply to number and text"),
        ("print(1e308 * 10)", "the number is too large"),
        ("print(number('nan'))", '"nan" is not a number'),
        ("print({[]: 1})", "a list cannot be a key"),
        ("print(sort([1, 'a']))", "sort needs a list of numbers or a list of texts"),
        ("print(round(1, 0.5))", "round needs a whole number of digits"),
        ("emit(1)", "emit needs a map, not number"),
        ("configuration = 1", "configuration must be a map, not number"),
        ("configuration.list[0] = 1", "the list has no item 0"),
        ("configuration.text += configuration.text", "the value is too large"),
        ("configuration.number = configuration.number * configuration.number", "the number is too large"),
    ],
)
def test_a_rule_that_fails_as_it_runs_says_why(run, action, message):
    result = run([([], [action])], 26 * "{}\n", configuration={"list": [], "text": "a", "number": 2})
    assert result.exit_code == 1
    assert message in result.stderr.splitlines()[0]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("{'a': 1}", "2:2: line 2 is not JSON"),
        ("[1]", "2:1: line 2 must be a JSON object, not list"),
        ('{"a": NaN}', "2:1: line 2 has NaN, which is not a finite number"),
        pytest.param('{"a": ' + 5000 * "9" + "}", "2:1: line 2 has a number of more than 4,000 digits", id="long"),
        pytest.param(200_000 * "[", "2:1: line 2 is nested too deeply", id="deep"),
    ],
)
def test_a_bad_line_is_reported_by_number_and_the_others_run(combi, line, message):
    result = combi("events", ECHO, stdin=f"{{}}\n{line}\n{{}}\n")
    assert (result.exit_code, result.stdout) == (1, "#1 {}\n#2 {}\n")
    assert result.stderr.startswith(f"<stdin>:{message}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "1:1: the file is empty"),
        ("- a", "1:1: an engine must be a map"),
        ("identifier: a", "1:1: the engine has no 'rules'"),
        ("rules: [", "1:9: expected the node content"),
        ("rules: []\nrules: []", "2:1: 'rules' is given twice"),
        ("rules: []\nconfiguration: {a: 1, a: 2}", "2:23: 'a' is given twice"),
        ("rules: []\nconfiguration: {[a]: 1}", "2:17: YAML reads this as a key"),
        ("rules: []\nconfiguration: !!map a", "2:16: this is not a valid map"),
        ("rules: []\n---\nrules: []", "2:1: expected a single document in the stream, but found another"),
        ("rules:\n- conditions: ! event.a", "2:15: YAML takes a leading '!' for a tag: write 'not'"),
        ('rules: "\\UFFFFFFFF"', "1:11: no character has this code"),
        ("rules: 3", "1:8: the rules must be a list"),
        ("rules: []\n\x01", "2:1: YAML does not allow this character"),
        ("rules:\n- action: []", "2:3: unknown key: a rule has conditions and actions"),
        ("rules: []\nconfiguration: [1]", "2:16: the configuration must be a map"),
        ("rules: []\nconfiguration: {a: .inf}", "2:20: this number is out of range"),
        ("rules: []\nconfiguration: {a: !!int x}", "2:20: this is not a valid int"),
        ("rules: []\nconfiguration: &a {b: *a}", "2:16: found unconstructable recursive node"),
        ("rules: []\nconfiguration: !!python/name:len ''", "2:16: the tag !!python/name:len is not allowed"),
        ("rules:\n- actions:\n  - emit({'a': 1})", "3:5: YAML reads this as a map or a list"),
        ("rules:\n- actions: 'print(''a'' + evnt)'", "2:27: unknown name 'evnt'"),
        ("rules:\n- actions: >\n    print(1 +\n      eval('1'))", "4:7: unknown function 'eval'"),
        ("rules:\n- actions: print(size(1, 2))", "2:18: wrong number of arguments"),
        ("rules:\n- actions: print(1 +)", "2:21: expected expression, found ')'"),
        ("rules:\n- actions: event.a == 1", "2:24: an action is print(value), emit(map) or an assignment"),
        ("rules:\n- actions: size(event) = 1", "2:12: only a name or a field can be assigned to"),
        ("rules:\n- conditions: event.a = 1", "2:23: a condition cannot assign"),
        ("rules:\n- conditions: print(1)", "2:15: print takes one value, and is an action of its own"),
        pytest.param("rules:\n- conditions: 1" + 999 * "+1", "2:1610: the expression is more than 200", id="long"),
        pytest.param("rules: " + 1000 * "[", "1:1: the file is nested too deeply", id="deep"),
    ],
)
def test_a_bad_file_gives_the_place_and_the_cause(text, message):
    with pytest.raises(ParseError) as raised:
        load(Source(text, "e.yaml"))
    assert str(raised.value).startswith(f"e.yaml:{message}")


def test_the_configuration_holds_only_what_json_can():
    text = "rules: []\nconfiguration: {day: 2024-02-29, a: &a {x: 1}, b: {<<: *a, 2: y, on: no}}"
    assert load(Source(text)).configuration == {
        "day": "2024-02-29",
        "a": {"x": 1},
        "b": {"x": 1, "2": "y", "on": False},
    }


def test_a_rule_that_overrides_what_it_merges_may_be_used_twice():
    assert len(load(Source("rules: [&a {actions: []}, &b {<<: *a, actions: []}, *b]")).rules) == 3


@pytest.mark.parametrize(
    ("text", "blank"),
    [
        ("rules:\n\t- actions: []", "line 2 has a tab in column 1"),
        ("identifier:\xa0a\nrules: []", "line 1 has a no-break space in column 12"),
        ("rules:\n-\xa0actions: []", "line 2 has a no-break space in column 2"),
    ],
)
def test_a_blank_that_is_no_space_is_pointed_out(text, blank):
    with pytest.raises(ParseError) as raised:
        load(Source(text))
    assert raised.value.notes[-1] == f"{blank}: write an ordinary space"


@pytest.mark.parametrize("action", ["emit({'a': 1, 'b': 2})", "'a' in event", "[event['a']]"])
def test_an_expression_that_yaml_cannot_read_is_to_be_quoted(action):
    with pytest.raises(ParseError, match="put all of it in quotes"):
        load(Source(f"rules:\n- actions:\n  - {action}"))


def test_events_laid_out_over_several_lines_are_told_the_format(combi):
    assert "one object to a line" in combi("events", ECHO, stdin='[\n {"a": 1}\n]').stderr


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (
            "[12:30, 1:2:3.5, 1_000, 0b11, -0x1F, 1e, ., =]",
            ["12:30", "1:2:3.5", "1_000", "0b11", "-0x1F", "1e", ".", "="],
        ),
        ("[01234, 089, -007, +1, 0o17, 0x1F, !!int 010]", [1234, 89, -7, 1, 15, 31, 10]),
        ("[1e-05, 1E3, -.5, 2., 1.5e3, !!float 1]", [1e-05, 1000.0, -0.5, 2.0, 1500.0, 1.0]),
        ("[yes, No, ON, off, true, y, ~, null, '12']", [True, False, True, False, True, "y", None, None, "12"]),
        (r'{"\ud83d\ude00": "\ud83d\ude00\/"}', {"😀": "😀/"}),
        ("[a\x85b, 'a \u2028 b', \"\u2029\"]", ["a\x85b", "a \u2028 b", "\u2029"]),
    ],
)
def test_numbers_and_text_are_read_as_in_yaml_1_2(written, meant):
    assert repr(load(Source(f"rules: []\nconfiguration:\n  x: {written}")).configuration["x"]) == repr(meant)


def test_an_engine_that_is_written_as_json_means_the_same():
    configuration = {"small": 1e-7, "large": 1e22, "text": "😀\u2028\x85", "time": "12:30"}
    for ensure_ascii in True, False:
        text = json.dumps({"configuration": configuration, "rules": []}, ensure_ascii=ensure_ascii)
        assert load(Source(text)).configuration == configuration


@pytest.mark.parametrize(("start", "added", "end"), [("0", 1, "011"), (0, "1", "011")])
def test_joining_a_number_and_text_with_plus_equals_is_warned_of_once(run, start, added, end):
    events = 2 * (json.dumps({"n": added}) + "\n")
    result = run([([], ["configuration.n += event.n"])], events, "--show-configuration", configuration={"n": start})
    assert (result.exit_code, json.loads(result.stdout), result.stderr.count("warning")) == (0, {"n": end}, 1)
    assert f'e.yaml:6:21: += joins a number and text, so {json.dumps(start)} becomes "01"' in result.stderr


@pytest.mark.parametrize("action", ["x += text(1)", "x = x + 1", "x += [1]"])
def test_joining_on_purpose_is_not_warned_of(run, action):
    result = run([([], ["x = 'a'", action])])
    assert (result.exit_code, result.stderr) == (0, "")


@pytest.mark.parametrize("events", ['{"a": 1}', '\n{"a": 1}\n{"a": 2}\n'])
def test_a_file_of_events_that_is_given_as_an_engine_gets_a_hint(combi, events):
    Path("visit.jsonl").write_text(events)
    result = combi("events", ECHO, "visit.jsonl")
    assert (result.exit_code, "a file of events is given with -i" in result.stderr) == (1, True)


def test_events_need_an_engine(combi):
    assert combi("events", stdin="{}").exit_code == 2


def test_an_event_from_a_pipe_is_answered_before_the_pipe_ends():
    command = [sys.executable, "-c", "from combi.cli import main; main()", "events", ECHO]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        process.stdin.write(b"\xef\xbb\xbf{}\r\n")
        assert process.stdout.readline() == b"#1 {}\n"
