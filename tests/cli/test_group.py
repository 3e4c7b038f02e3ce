import os
import subprocess
import sys

import pytest

RUN = "import sys; from combi.cli import main; main(standalone_mode=False); print('importlib.metadata' in sys.modules)"


@pytest.fixture
def with_plug_ins(tmp_path):
    (tmp_path / "hello.py").write_text("import click\nhello = click.Command('hello', callback=lambda: print('hi'))")
    (info := tmp_path / "hello-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: hello\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[combi.commands]\nhello = hello:hello\nbroken = absent:command\n")
    options = {"env": {**os.environ, "PYTHONPATH": str(tmp_path)}, "text": True}
    return lambda *arguments: subprocess.check_output([sys.executable, "-c", RUN, *arguments], **options)


def test_a_plug_in_runs(with_plug_ins):
    assert with_plug_ins("hello") == "hi\nTrue\n"


def test_help_lists_our_commands_and_the_plug_ins_even_if_one_is_broken(with_plug_ins):
    listing = with_plug_ins("--help")
    assert all(f"\n  {name} " in listing.replace("hello\n", "hello \n") for name in ["broken", "calc", "hello"])
    assert listing.count("Cannot be loaded") == 1


def test_our_own_commands_do_not_search_for_plug_ins(with_plug_ins):
    assert with_plug_ins("calc", "1 + 2") == "3\nFalse\n"
