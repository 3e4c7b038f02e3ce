"""The prompts, through a pseudo-terminal."""

import os
import select
import subprocess
import sys
from contextlib import contextmanager

import pytest

from tests.examples.scripts import EXAMPLES

pytest.importorskip("readline")
pytestmark = pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a terminal")

COMBI = ["-c", "from combi.cli import main; main()"]
OWN_PROMPT = """
from combi import Lexer, many, token
from combi.cli import repl
from combi.common import block_comment, identifier, quoted

kinds = {"name": identifier(), "string": quoted(multiline=True)}
lexer = Lexer(kinds, skip=[block_comment("/*", "*/"), " ", "\\t", "\\n"], keywords=["say", "shout"])
parser = many(("say" | token("keyword", "shout")) >> (token("string") | token("name")))
repl("own", lambda entry: repr(parser.parse(entry, lexer=lexer)), parser=parser, lexer=lexer, names=["sarah"])
"""


@contextmanager
def terminal(*arguments):
    """Yields a function that types at the next prompt, and waits until a text is shown."""
    keyboard, screen = os.openpty()
    environment = {**os.environ, "TERM": "dumb", "NO_COLOR": "1", "INPUTRC": os.devnull}
    streams = dict.fromkeys(["stdin", "stdout", "stderr"], screen)
    process = subprocess.Popen([sys.executable, *arguments], cwd=EXAMPLES, env=environment, **streams)
    unread = b""

    def wait_for(text):
        nonlocal unread
        while text.encode() not in unread:
            assert select.select([keyboard], [], [], 30)[0], f"expected {text!r} in {unread!r}"
            unread += os.read(keyboard, 4096)
        unread = unread.partition(text.encode())[2]

    def enter(keys, shown):
        wait_for("> ")
        os.write(keyboard, keys.encode())
        wait_for(shown)

    try:
        yield enter
    finally:
        process.kill()
        process.wait()
        os.close(keyboard)
        os.close(screen)


def test_tab_completes_and_an_entry_goes_on_inside_a_string_or_a_comment():
    with terminal("-c", OWN_PROMPT) as enter:
        enter("sh\t sa\t sa\t sa\t\n", "['sarah', 'sarah']")
        enter('say "sa\t\n', "...")
        enter('\tb"\n', repr(['"sa\n\tb"']))
        enter("say /* sa\t\n", "...")
        enter("*/ sa\t\n", "['sarah']")
        enter("say /*\n", "...")
        enter("\n", "this comment has no '*/' to close it")


PROMPTS = {
    "calc": ([*COMBI, "calc"], [("width = 81\n", "\n"), ("sq\t(\n", "...."), ("wi\t) * 111\n", "999")]),
    "lamb": ([*COMBI, "lamb"], [("LET seven = 7\n", "\n"), ("sev\t MU\t\n", "...."), ("sev\t\n", "49")]),
    "events": ([*COMBI, "events", "events/tally.yaml"], [("pri\t(upp\t('a\n", "...."), ("b'))\n", "A\r\nB")]),
    "macro": ([*COMBI, "macro"], [("DEF[(a)(one\n", "...."), ("two)]a a\n", "two one")]),
    "scheme": (["scheme.py"], [("(def\t one-more 41)\n", "\n"), ("(+ 1 ; one-m\t\n", "...."), ("one-m\t)\n", "42")]),
    "parse": (
        [*COMBI, "grammar", "parse", "grammars/json.wirth", "--format", "brackets"],
        [("[tr\t,\n", "...."), ("1]\n", "true")],
    ),
    "extend": (
        [*COMBI, "extend", "extensions/goto.wirth", "extensions/loops.ext", "--rewrite"],
        [
            ("DEF\t stop (* a\n", "...."),
            ('*) A\t "stop" INJ\t stop AT statement OR.\n', "...."),
            ('MEA\t "goto out;" EN\t\n', "...."),
            ("sto\t pri\t 1;\n", "goto out;"),
        ],
    ),
}


@pytest.mark.parametrize(("arguments", "steps"), PROMPTS.values(), ids=PROMPTS)
def test_our_prompts_complete_and_ask_for_more(arguments, steps):
    with terminal(*arguments) as enter:
        for keys, shown in steps:
            enter(keys, shown)


def test_an_automaton_is_given_another_line_only_if_it_can_read_a_line_end(tmp_path):
    path = tmp_path / "lines.adaptive"
    path.write_text('start 1 final 3 (1, "a") -> 2 (2, "\\n") -> 2 (2, "b") -> 3 (1, "c") -> 4 (4, "d") -> 3')
    with terminal(*COMBI, "adaptive", path) as enter:
        enter("a\n", "....")
        enter("b\n", "accepted")
        enter("c\n", "rejected")
        enter("a\n", "....")
        enter("\n", "rejected")
