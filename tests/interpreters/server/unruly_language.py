"""A language on tokens, whose code does all that could break a connection on standard input and output."""

import os
import sys
import time
from pathlib import Path

from combi import Lexer, many, regex, separated, token

print("loading")


def obey(word):
    if word == "shout":
        print("Content-Length: 3\r\n\r\n", flush=True)
        os.write(1, b"Content-Length: 3\r\n\r\n")
    elif word == "listen":
        sys.stdin.read()
    elif word == "crash":
        raise KeyError(word)
    elif word == "leave":
        sys.exit(3)
    elif word == "wait":
        folder = Path(os.environ["SIGNALS"])
        (folder / "waiting").touch()
        while not (folder / "go").exists():
            time.sleep(0.005)
    elif word == "skipped":
        (Path(os.environ["SIGNALS"]) / word).touch()


lexer = Lexer({"name": regex("[a-z]+"), "string": regex('"[^"]*"'), "sign": regex("[(),]")}, keywords=["run"])
argument = token("name").apply(obey) | token("string")
arguments = ("(" >> separated(argument, ",") << ")").named("arguments")
program = many(("run" >> arguments).named("call"))
