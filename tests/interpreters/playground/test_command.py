import os
import socket
import subprocess
import sys
import threading
import webbrowser

import click
import pytest
from aiohttp import web

from interpreters.playground import server
from interpreters.playground.grammar_file import GrammarFile


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.wirth"], "cannot read absent.wirth"),
        (["absent.py:name"], "cannot read absent.py: there is no such file"),
        (["mine.py"], "say which parser of mine.py to use"),
        (["--lexer", "a:b"], "--lexer needs a GRAMMAR"),
        (["mine.wirth", "--lexer", "a:b"], "takes no --lexer"),
        (["--port", "70000"], "not in the range"),
    ],
)
def test_a_wrong_call_starts_nothing(combi, arguments, message):
    result = combi("playground", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_port_in_use_is_an_error_only_if_it_was_asked_for(combi, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"cannot listen on port {port}: Address already in use" in combi("playground", f"--port={port}").stderr
        monkeypatch.setattr(server, "_USUAL_PORT", port)
        with server.listen(None) as other:
            assert other.getsockname()[1] != port


def test_the_browser_gets_the_printed_address_whose_token_is_new_each_time(combi, monkeypatch):
    opened, has_opened = [], threading.Event()
    monkeypatch.setattr(web, "run_app", lambda app, print, **options: print(""))
    monkeypatch.setattr(webbrowser, "open", lambda address: (opened.append(address), has_opened.set()))
    quiet, usual = combi("playground", "--port=0", "--no-browser"), combi("playground", "--port=0")
    assert has_opened.wait(30)
    assert opened == [usual.stdout.strip()]
    assert quiet.stdout.split("/")[3] != usual.stdout.split("/")[3]


def test_without_the_extra_it_says_what_to_install():
    code = "import sys; sys.modules['aiohttp'] = None; from combi.cli import main; main(['playground'])"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 2
    assert "pip install 'combi-parsers[playground]'" in done.stderr


def test_a_grammar_in_text_is_read_again_when_it_changes(tmp_path):
    path = tmp_path / "mine.wirth"
    path.write_text('s = "é" .\r\n', "utf-16", newline="")
    file = GrammarFile(str(path))
    file.refresh()
    assert (file.version, file.for_page()["text"]) == (0, 's = "é" .\n')
    path.write_text('s = "b" .')
    file.refresh()
    assert (file.version, file.for_page()["text"]) == (1, 's = "b" .')
    os.remove(path)
    file.refresh()
    assert file.for_page()["text"] == 's = "b" .'
    assert file.for_page()["error"].startswith("cannot read")


def test_a_grammar_that_no_editor_could_hold_is_refused(tmp_path):
    (path := tmp_path / "long.wirth").write_text(" " * 200_001)
    with pytest.raises(click.UsageError, match="over 200,000 characters"):
        GrammarFile(str(path))
