"""The worker process. Its arguments are the time limit, and the parser in Python and its lexer if there are those."""

import faulthandler
import json
import os
import sys
from contextlib import suppress
from typing import Any

from interpreters.playground.worker.grammars import PythonGrammar
from interpreters.playground.worker.page import Page
from interpreters.playground.worker.views import respond


def main(seconds: str, *python_grammar: str) -> None:
    # A user's module may print or read, so the messages get descriptors of their own.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.dup(1)
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(2, 1)

    def send(message: dict[str, Any]) -> None:
        with open(replies, "wb", closefd=False) as stream:
            stream.write(json.dumps(message).encode() + b"\n")

    def receive() -> Any:
        faulthandler.cancel_dump_traceback_later()
        line = requests.readline()
        if not line:
            os._exit(0)
        # If the server is killed, nobody is left to stop an endless run. This timer works even inside a regex.
        faulthandler.dump_traceback_later(2 * float(seconds), file=nowhere, exit=True)
        return json.loads(line)

    loaded = PythonGrammar(*python_grammar) if python_grammar else None
    with suppress(BrokenPipeError):
        while True:
            respond(receive(), Page(send, receive), loaded)


if __name__ == "__main__":
    main(*sys.argv[1:])
