import re
import sys
from pathlib import Path

import pytest

from interpreters.events.command import events

ROOT = Path(__file__).parents[3]


@pytest.fixture
def session(monkeypatch, capsys, tmp_path):
    """Types entries at the prompt, in a folder with the examples. Returns the output and the errors."""
    monkeypatch.chdir(tmp_path)
    for example in (ROOT / "examples/events").iterdir():
        Path(example.name).write_bytes(example.read_bytes())

    def session(entries, *arguments):
        remaining = iter([*entries, ":quit"])
        monkeypatch.setattr("builtins.input", lambda prompt: next(remaining))
        monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
        events.main(arguments, standalone_mode=False)
        output, errors = capsys.readouterr()
        return [line for line in output.splitlines() if line], errors

    return session


def test_the_session_in_the_manual(session):
    page = (ROOT / "docs/events.md").read_text("utf-8")
    Path("turnstile.yaml").write_text(re.search(r'(?s)title="turnstile.yaml"\n(.*?)```', page)[1])
    lines = re.search(r"(?s)```text\n\$ combi events\n(.*?)```", page)[1].splitlines()
    entries = [line.removeprefix("events> ") for line in lines if line.startswith("events> ")]
    assert session(entries) == ([line for line in lines if not line.startswith("events> ")], "")


def test_a_map_is_an_event_and_the_rest_is_evaluated(session):
    output, _ = session(["configuration.seen = 6", "{'a': 1}", "configuration", "size(rules)"], "echo.yaml")
    assert output == ['#7 {"a": 1}', "handled by rules[0] of echo", '{"seen": 7}', "1"]


@pytest.mark.parametrize("entry", ["load words.yaml 'tally.yaml'", "load('words.yaml', \"tally.yaml\")"])
def test_load_replaces_the_engines_and_forgets_their_events(session, entry):
    entries = ["emit({})", entry, "{'character': 'a'}", "{'character': '.'}", "events"]
    assert session(entries, "echo.yaml", "--show-configuration")[0] == [
        "{}",
        "loaded words, tally",
        "handled by rules[0] of words",
        '{"word": "a", "count": 1}',
        "handled by rules[0] of tally",
        "handled by rules[1] of words",
        '[{"word": "a", "count": 1}]',
        '{"counts": {"a": 1}}',
    ]


@pytest.mark.parametrize(
    ("entry", "error"),
    [
        ("load tally.yaml missing.yaml", "cannot read missing.yaml"),
        ("load characters.jsonl", "this looks like an event"),
        ("load", "write load FILE"),
        ("load(tally.yaml)", "write load FILE"),
        ("rules[0].actions = []", "rules cannot be changed"),
    ],
)
def test_a_mistake_leaves_the_engine_as_it_was(session, entry, error):
    output, errors = session([entry, "", "configuration"], "echo.yaml")
    assert (output, error in errors) == (['{"seen": 0}'], True)


def test_an_event_needs_an_engine(session):
    assert session(["{}"], "--show-configuration") == ([], "error: there is no engine yet: write load FILE\n")
