"""What every language's command must do with damaged input, files from other systems, a closed pipe and Ctrl-C."""

import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

COMBI = [sys.executable, "-c", "from combi.cli import main; main()"]
PIPES = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}

SAVED = {
    "a byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "big-endian UTF-16": lambda text: f"\ufeff{text}".encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "no final newline": lambda text: text.removesuffix("\n").encode(),
}
however_saved = pytest.mark.parametrize("saved", SAVED.values(), ids=SAVED)


def check_ends_cleanly(combi, arguments, texts):
    """Given one of `texts` or random bytes as its file, the command succeeds or says where the mistake is."""

    @settings(max_examples=settings().max_examples // 5, suppress_health_check=list(HealthCheck))
    @given(texts.map(lambda text: text.encode(errors="replace")), st.binary())
    def check(text, noise):
        for data in text, noise:
            Path("input").write_bytes(data)
            result = combi(*arguments, "input")
            assert result.exit_code == 0 or (
                result.exit_code == 1 and re.search(r"(?m)^input:\d+:\d+: ", result.stderr)
            )

    check()


def errors_into_a_closed_pipe(*arguments):
    with subprocess.Popen([*COMBI, *arguments], **PIPES) as process:
        process.stdout.close()
        return process.stderr.read()


def ending_after_ctrl_c(*arguments, busy="stdout"):
    """The errors and the exit status. The program must print a line on the stream `busy`, and then go on for long."""
    with subprocess.Popen([*COMBI, *arguments], **PIPES) as process:
        getattr(process, busy).readline()
        process.send_signal(signal.SIGINT)
        return process.communicate(timeout=60)[1], process.returncode
