import subprocess
import sys
from pathlib import Path


def test_mypy_infers_every_result(tmp_path):
    # In a process of its own, since mypy raises the recursion limit and retunes the garbage collector.
    grammar = Path(__file__).with_name("typed_grammar.py")
    command = [sys.executable, "-m", "mypy", "--strict", f"--cache-dir={tmp_path}", grammar]
    done = subprocess.run(command, capture_output=True, text=True, cwd=grammar.parent.parent)
    assert done.returncode == 0, done.stdout
