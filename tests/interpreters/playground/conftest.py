"""One playground for the tests of the page and of the guard. It is started on a parser in Python, in two files."""

import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

WORDS = """
from combi import regex, separated, spaced
from signs import SEPARATOR

print("loading the words")
words = spaced(separated(regex("[a-z]+").named("word"), SEPARATOR, min=1)).named("words")
"""


class Playground(NamedTuple):
    address: str
    folder: Path
    pid: int


@pytest.fixture(scope="session")
def playground(tmp_path_factory):
    folder = tmp_path_factory.mktemp("playground")
    (folder / "words.py").write_text(WORDS)
    (folder / "signs.py").write_text('SEPARATOR = ","')
    command = [Path(sys.executable).with_name("combi"), "playground", "words.py:words", "--port=0", "--no-browser"]
    with (
        (folder / "stderr").open("w") as log,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=log, text=True) as server,
    ):
        try:
            yield Playground(server.stdout.readline().strip(), folder, server.pid)
        finally:
            server.send_signal(signal.SIGTERM)
    assert server.returncode == 0
    assert "Traceback" not in (folder / "stderr").read_text()
