"""On Windows the shell expands nothing, so the command does, but only in file names."""

import os
import sys
from pathlib import Path
from types import SimpleNamespace

import click
import pytest

from combi.cli import command, exits, main
from combi.cli.file_arguments import expand_file_names


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NAME", "a")
    for name in ["a", "b.txt", "c.txt", "[a]", "g.wirth"]:
        Path(name).write_text(f"<{name}>")


@pytest.fixture
def on_windows(monkeypatch, capsys):
    for module in exits, click.core:
        monkeypatch.setattr(module, "os", SimpleNamespace(**{**vars(os), "name": "nt"}))

    def run(script, *arguments):
        monkeypatch.setattr(sys, "argv", ["combi", *arguments])
        with pytest.raises(SystemExit):
            script()
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize("text", ["?", "*.txt", "$NAME", "~"])
def test_a_text_stays_as_it_was_typed(on_windows, text):
    assert on_windows(main, "macro", "-e", text) == text


def test_file_names_are_expanded(on_windows):
    assert on_windows(main, "macro", "*.txt", "$NAME", "[a]") == "<b.txt><c.txt><a><[a]>"


def test_a_script_of_its_own_does_the_same(on_windows):
    @command()
    @click.argument("pattern")
    @click.argument("sources", nargs=-1, type=click.Path(exists=True))
    def search(pattern, sources):
        print(pattern, *sources)

    assert on_windows(search, "*.txt", "*.txt") == "*.txt b.txt c.txt\n"


@pytest.mark.parametrize(
    ("typed", "expanded"),
    [
        ("calc ?", "calc ?"),
        ("calc -f ?", "calc -f a"),
        ("lamb -e ? ?", "lamb -e ? a"),
        ("macro -D x=$NAME -o $NAME -- ?", "macro -D x=$NAME -o a -- a"),
        ("grammar parse *.wirth --start ? ?", "grammar parse g.wirth --start ? a"),
        ("script run *.txt -e *", "script run b.txt c.txt -e *"),
        ("extend *.wirth *.txt -e ?", "extend g.wirth b.txt c.txt -e ?"),
        ("adaptive ? b.*", "adaptive a b.txt"),
        ("events *.yaml -i ?", "events *.yaml -i a"),
        ("unknown ?", "unknown ?"),
        ("macro --unknown ?", "macro --unknown ?"),
        ("grammar", "grammar"),
    ],
)
def test_every_command_knows_its_file_names(typed, expanded):
    assert expand_file_names(main, typed.split()) == expanded.split()
