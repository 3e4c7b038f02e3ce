import subprocess
import sys
from pathlib import Path

EXAMPLES = Path(__file__).parents[2] / "examples"


def run_script(name, *arguments, stdin=b""):
    """The exit status, the output and the errors of an example, run from its own folder."""
    command = [sys.executable, "-X", "utf8", f"{name}.py", *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True, cwd=EXAMPLES, check=False)
    return done.returncode, done.stdout.decode(), done.stderr.decode()
