import sys

import pytest


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["lamd"], "'lamd' is neither a file nor one of the languages calc, lamb, script, wirth"),
        (["lamb", "--keywords"], "--keywords is for a GRAMMAR, and lamb is built in"),
        (["absent.wirth"], "cannot read absent.wirth"),
        (["interpreters.arithmetic.syntax:program"], "name its lexer with --lexer"),
    ],
)
def test_a_wrong_call_is_refused_before_anything_is_served(combi, arguments, message):
    result = combi("serve", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_without_pygls_it_names_the_extra(combi, monkeypatch):
    monkeypatch.delitem(sys.modules, "interpreters.server.protocol", raising=False)
    monkeypatch.setitem(sys.modules, "pygls.exceptions", None)
    assert "pip install 'combi-parsers[serve]'" in combi("serve", "lamb").stderr
