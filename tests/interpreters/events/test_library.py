import subprocess
import sys

import pytest

from combi import ParseError
from interpreters.events import Engine, Outcome, load_engine

KEEPER = """\
configuration: {count: 0}
rules:
  - conditions: event.keep
    actions:
      - configuration.count += event.step
      - configuration.kept = event.keep
      - print(1 / event.step)
      - emit(configuration)
"""


def test_an_outcome_has_all_that_the_rule_did_and_nothing_is_printed(capsys):
    engine = Engine(KEEPER)
    assert engine.feed({"keep": (1,), "step": 2}) == Outcome(True, ["0.5"], [{"count": 2, "kept": [1]}], [])
    assert engine.feed({}) == Outcome(False, [], [], [])
    assert capsys.readouterr() == ("", "")


def test_a_rule_with_no_actions_still_handles_an_event():
    assert Engine("rules: [{}]").feed({}).handled


def test_an_engine_shares_no_value_with_its_caller():
    engine, event = Engine(KEEPER), {"keep": [1], "step": 1}
    for kept in engine.feed(event).emitted[0]["kept"], event["keep"], engine.configuration["kept"]:
        kept.clear()
    assert engine.configuration == {"count": 1, "kept": [1]}


def test_a_rule_that_fails_raises_at_its_place_and_has_no_effect():
    engine = Engine(KEEPER, filename="keeper.yaml")
    with pytest.raises(ParseError, match=r"^keeper\.yaml:7:17: division by zero"):
        engine.feed({"keep": True, "step": 0})
    assert engine.configuration == {"count": 0}


def test_a_warning_comes_with_the_first_outcome_only():
    engine = Engine(KEEPER)
    engine.configuration = {"count": "0"}
    first, second = (engine.feed({"keep": True, "step": 1}).warnings for _ in range(2))
    assert (first[0].splitlines()[0], second) == ('5:29: += joins a number and text, so "0" becomes "01"', [])


@pytest.mark.parametrize(
    ("event", "error"),
    [("{}", TypeError), ({"a": {1}}, TypeError), ({"a": float("nan")}, ValueError), ({"a": 10**4100}, ValueError)],
)
def test_an_event_that_json_cannot_hold_is_refused(event, error):
    with pytest.raises(error):
        Engine(KEEPER).feed(event)


def test_a_seed_draws_as_the_command_does(combi, tmp_path):
    (path := tmp_path / "coin.yaml").write_text("rules: [actions: print('é'), actions: print(2)]", "utf-16")
    engine = load_engine(path, seed=3)
    drawn = [line for _ in range(20) for line in engine.feed({}).printed]
    assert (set(drawn), drawn) == (
        {"é", "2"},
        combi("events", str(path), "--seed", "3", stdin=20 * "{}\n").stdout.split(),
    )


def test_a_path_in_place_of_the_text_is_told_of_load_engine(tmp_path):
    with pytest.raises(TypeError, match="load_engine"):
        Engine(tmp_path)


def test_only_loading_an_engine_needs_pyyaml():
    code = "import sys; sys.modules['yaml'] = None; import interpreters.events.command; interpreters.events.Engine('')"
    errors = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert "in __init__" in errors and "pip install 'combi-parsers[events]'" in errors
