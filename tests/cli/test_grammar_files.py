"""The commands for grammars, automata and events, on files as people save them and on files that are wrong."""

import os
import re
import signal
import subprocess
from contextlib import suppress
from functools import partial
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from combi import ParseError, Source
from combi.automata.adaptive import read_adaptive
from combi.automata.adaptive import syntax as adaptive_syntax
from combi.automata.extensions import syntax as extension_syntax
from combi.automata.extensions.reader import read_extension_file
from combi.testing import near_misses
from combi.tools import from_wirth
from combi.wirth import syntax as wirth_syntax
from interpreters.events import syntax as event_syntax
from tests.cli.test_shared import COMBI

FILES = {
    "g.wirth": '(* café *)\n(* --tight word *)\ns = { word^w | "é"^e }\n  "." .\nword = "a" … "z" { "a" … "z" } .\n',
    "g.txt": "ab é\ncd .\n",
    "x.ext": 'DEFINE two AS [ "è":1 ]\nINJECT two AT s.\nMEANING\n  "é"\n  "é"\nEND\n',
    "x.txt": "è\nab .\n",
    "a.adaptive": '# café\nstart 1\nfinal 1\n(1, x) -> 1 for x in {"é", "\\n"}  # or a line end\n',
    "a.txt": "é\né\n",
    "e.yaml": "rules:\n  - actions:\n      - |\n        print(event.n\n        + 'é')\n",
    "e.jsonl": '{"n": "è"}\n{"n": 2}\n',
}
CALLS = [
    "grammar parse g.wirth g.txt",
    "grammar lint g.wirth",
    "grammar show g.wirth",
    "grammar diagram g.wirth",
    "grammar generate g.wirth --seed 1 -n 2",
    "grammar automaton g.wirth",
    "extend g.wirth x.ext x.txt --rewrite",
    "adaptive a.adaptive a.txt",
    "events e.yaml -i e.jsonl",
]
SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "no final newline": lambda text: text.removesuffix("\n").encode(),
}


def save(encode=str.encode):
    for name, text in FILES.items():
        Path(name).write_bytes(encode(text))


@pytest.mark.parametrize("call", CALLS)
def test_a_command_gives_the_same_however_its_files_were_saved(combi, call):
    save()
    clean = combi(*call.split())
    assert (clean.exit_code, clean.stderr) == (0, "")
    for form, encode in SAVED.items():
        save(encode)
        result = combi(*call.split())
        assert (form, result.exit_code, result.stdout, result.stderr) == (form, 0, clean.stdout, "")


@pytest.mark.parametrize(("call", "name"), [(call, name) for call in CALLS for name in call.split() if name in FILES])
def test_random_bytes_in_any_file_give_an_error_with_its_place(combi, call, name):
    save()
    for seed in range(5):
        Path(name).write_bytes(Random(seed).randbytes(10 * 3**seed))
        result = combi(*call.split())
        assert (result.exit_code, bool(re.search(rf"(?m)^{name}:\d+:\d+: ", result.stderr))) == (1, True)


@pytest.mark.parametrize(
    ("grammar", "read"),
    [
        (wirth_syntax.grammar, from_wirth),
        (adaptive_syntax.automaton, read_adaptive),
        (extension_syntax.extensions, lambda text: read_extension_file(Source(text))),
        (event_syntax.condition, event_syntax.condition.parse),
        (event_syntax.action, event_syntax.action.parse),
        (event_syntax.prompt_entry, event_syntax.prompt_entry.parse),
    ],
    ids=["wirth", "adaptive", "extensions", "condition", "action", "prompt"],
)
def test_near_misses_and_noise_give_a_clean_error(grammar, read):
    @settings(max_examples=settings().max_examples // 4)
    @given(near_misses(grammar), st.binary().map(partial(bytes.decode, errors="surrogateescape")))
    def check(text, noise):
        with pytest.raises(ParseError) as raised:
            read(text)
        assert str(raised.value).startswith(f"{raised.value.line}:{raised.value.column}: ")
        with suppress(ParseError):
            read(text[: raised.value.offset] + noise)

    check()


@pytest.mark.parametrize("call", [call for call in CALLS if call.split()[1] not in ("lint", "show", "diagram")])
def test_a_closed_pipe_ends_a_command_quietly(combi, call):
    save()
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run([*COMBI, *call.split()], stdout=writer, stderr=subprocess.PIPE, timeout=60)
    os.close(writer)
    assert (result.returncode, result.stderr) == (1, b"")


@pytest.mark.parametrize("call", ["grammar generate g.wirth -n 100000000", "events e.yaml"])
def test_ctrl_c_ends_a_command_with_no_traceback(combi, call):
    save()
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([*COMBI, *call.split()], **pipes) as process:
        process.stdin.write(b'{"n": 1}\n')
        process.stdin.flush()
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=60)[1], process.returncode) == (b"error: interrupted\n", 130)
