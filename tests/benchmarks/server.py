"""How long an editor waits for `combi serve` on 50 kB of Lua, in clean parses by the same grammar.

A wait is from sending a message to a running server until its answer has been read, so it is wall-clock time, and so
is the parse that it is divided by. A slip drops or doubles one token.
"""

import asyncio
import random
import sys
import time
from pathlib import Path
from statistics import median

from lsprotocol import types
from pygls.lsp.client import LanguageClient

from examples import lua_parser
from tests.benchmarks.languages import PENLIGHT, penlight
from tests.benchmarks.timing import print_table
from tests.slips import is_invalid

SLIPS, WARM_UPS = 60, 5  # the first few changes also compile the grammar
COMBI = str(Path(sys.executable).with_name("combi"))
URI = "untitled:benchmark"
DOCUMENT = types.TextDocumentIdentifier(URI)


def slips(text):
    """Texts with one slip that is an error, each with the line of the slip."""
    tokens = [leaf for leaf in lua_parser.chunk.tree(text).value.leaves() if leaf.role == "terminal"]
    rng = random.Random(0)
    while True:
        token = rng.choice(tokens)
        slipped = text[: token.start] + rng.choice(["", f"{token.text} {token.text}"]) + text[token.end :]
        if is_invalid(lua_parser.chunk, [[slipped]]):
            yield slipped, text.count("\n", 0, token.start)


class Editor(LanguageClient):
    def __init__(self):
        super().__init__("benchmark", "1")
        self.document_version = 0
        self.published = asyncio.Queue()
        self.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(lambda params: self.published.put_nowait(params))

    async def start(self):
        await self.start_io(COMBI, "serve", f"{lua_parser.__file__}:chunk")
        await self.initialize_async(types.InitializeParams(types.ClientCapabilities()))
        self.text_document_did_open(types.DidOpenTextDocumentParams(types.TextDocumentItem(URI, "lua", 0, "")))
        await self.published.get()

    async def check(self, text, is_wrong):
        self.document_version += 1
        document = types.VersionedTextDocumentIdentifier(self.document_version, URI)
        change = types.TextDocumentContentChangeWholeDocument(text)
        self.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))
        if bool((await self.published.get()).diagnostics) != is_wrong:
            raise SystemExit("the server and the parser disagree on whether the Lua has an error")


async def measure(text):
    editor = Editor()
    await editor.start()
    waits = {}
    for _, (slipped, line) in zip(range(WARM_UPS + SLIPS), slips(text), strict=False):
        start = time.perf_counter()
        lua_parser.parse(text)
        parse = time.perf_counter() - start
        cursor = types.CompletionParams(DOCUMENT, types.Position(line, 0))
        for name, ask, *arguments in [
            ("diagnostics, no slip", editor.check, text, False),
            ("diagnostics, one slip", editor.check, slipped, True),
            (
                "then highlighting",
                editor.text_document_semantic_tokens_full_async,
                types.SemanticTokensParams(DOCUMENT),
            ),
            ("then folding", editor.text_document_folding_range_async, types.FoldingRangeParams(DOCUMENT)),
            ("then completion", editor.text_document_completion_async, cursor),
        ]:
            start = time.perf_counter()
            await ask(*arguments)
            waits.setdefault(name, []).append((time.perf_counter() - start, parse))
    await editor.shutdown_async(None)
    editor.exit(None)
    await editor.stop()
    return {name: pairs[WARM_UPS:] for name, pairs in waits.items()}


def row(name, pairs):
    ratios = sorted(wait / parse for wait, parse in pairs)
    parses = median(ratios), ratios[len(ratios) * 9 // 10], ratios[-1]
    return [name, f"{median(wait for wait, _ in pairs) * 1000:.0f} ms", *(f"{each:.1f}" for each in parses)]


def main():
    if not PENLIGHT.is_dir():
        print(f"This is left out, as {PENLIGHT} is missing. On Debian, run `apt-get install lua-penlight`.\n")
        return
    waits = asyncio.run(measure(text := penlight()))
    header = [f"{len(text) // 1000} kB of Lua, {SLIPS} slips", "median", "in parses", "90th percentile", "worst"]
    print_table(header, [row(*each) for each in waits.items()])
