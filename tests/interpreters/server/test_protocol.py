"""The command itself, driven by pytest-lsp with the capabilities of real editors."""

import asyncio
import os
import sys
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
import pytest_asyncio
from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pytest_lsp import ClientServerConfig, client_capabilities

from tests.interpreters.server.documents import EVERYWHERE, corners

pytestmark = [
    pytest.mark.asyncio(loop_scope="module"),
    pytest.mark.filterwarnings("error::pytest_lsp.LspSpecificationWarning"),
]

COMBI = [sys.executable, "-c", "from interpreters.launcher import launch; launch()"]
UNRULY = Path(__file__).with_name("unruly_language.py")
URI = "untitled:first"
DOCUMENT = types.TextDocumentIdentifier(URI)
PATIENCE = 60  # seconds, after which a server that says nothing fails the test


@asynccontextmanager
async def session(editor, *arguments, **environment):
    client = await ClientServerConfig([*COMBI, "serve", *arguments], server_env=os.environ | environment).start()
    try:
        opening = client.initialize_session(types.InitializeParams(client_capabilities(editor)))
        client.offered = (await asyncio.wait_for(opening, PATIENCE)).capabilities
        yield client
        await asyncio.wait_for(client.shutdown_session(), PATIENCE)
        assert client._server.returncode == 0
    finally:
        if client._server.returncode is None:
            client._server.kill()
        await client.stop()


@pytest.fixture(scope="module")
def signals(tmp_path_factory):
    return tmp_path_factory.mktemp("signals")


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def client(signals):
    arguments = [f"{UNRULY}:program", "--lexer", f"{UNRULY}:lexer"]
    async with session("visual-studio-code", *arguments, SIGNALS=str(signals)) as client:
        yield client
        # It must exit even while an action never ends.
        await start_waiting(client, signals)


def open_document(client, text, uri=URI):
    client.text_document_did_open(types.DidOpenTextDocumentParams(types.TextDocumentItem(uri, "any", 1, text)))


def change(client, text, version):
    whole = [types.TextDocumentContentChangeWholeDocument(text)]
    client.text_document_did_change(
        types.DidChangeTextDocumentParams(types.VersionedTextDocumentIdentifier(version, URI), whole)
    )


async def published(client):
    return await asyncio.wait_for(client.wait_for_notification(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS), PATIENCE)


async def errors_in(client, text, uri=URI):
    open_document(client, text, uri)
    return (await published(client)).diagnostics


async def start_waiting(client, signals):
    for signal in signals.iterdir():
        signal.unlink()
    open_document(client, "run (wait)")
    async with asyncio.timeout(PATIENCE):
        while not (signals / "waiting").exists():
            await asyncio.sleep(0.005)


async def test_an_error_is_shown_mended_and_cleared(client):
    [error] = await errors_in(client, 'run ()\r\nrun ("😀" b)')
    assert (corners(error.range), error.message) == ((1, 10, 1, 11), "expected ')' or ',', found 'b'")
    request = types.CodeActionParams(DOCUMENT, error.range, types.CodeActionContext([error]))
    [action] = await client.text_document_code_action_async(request)
    [edit] = action.edit.changes[URI]
    assert (action.kind, list(action.diagnostics), edit.new_text, edit.range.start.line) == (
        "quickfix",
        [error],
        ",",
        1,
    )
    change(client, 'run ()\r\nrun ("😀", b)', 2)
    cleared = await published(client)
    assert (cleared.version, list(cleared.diagnostics)) == (2, [])


async def test_no_quick_fix_is_given_where_another_kind_of_action_is_wanted(client):
    await errors_in(client, "run (a b)")
    context = types.CodeActionContext([], only=[types.CodeActionKind.SourceOrganizeImports])
    assert not await client.text_document_code_action_async(types.CodeActionParams(DOCUMENT, EVERYWHERE, context))


async def test_completion_highlighting_folding_and_selection(client):
    await errors_in(client, 'run (\n"a",\nb\n)\nr')
    items = await client.text_document_completion_async(types.CompletionParams(DOCUMENT, types.Position(4, 1)))
    assert [item.label for item in items] == ["run"]
    await errors_in(client, 'run (\n"a",\nb\n)')
    tokens = await client.text_document_semantic_tokens_full_async(types.SemanticTokensParams(DOCUMENT))
    number_of = client.offered.semantic_tokens_provider.legend.token_types.index
    assert list(tokens.data) == [0, 0, 3, number_of("keyword"), 0, 1, 0, 3, number_of("string"), 0]
    [fold] = await client.text_document_folding_range_async(types.FoldingRangeParams(DOCUMENT))
    assert (fold.start_line, fold.end_line) == (0, 2)
    request = types.SelectionRangeParams(DOCUMENT, [types.Position(2, 0)])
    [selection] = await client.text_document_selection_range_async(request)
    assert (corners(selection.range), corners(selection.parent.range)) == ((2, 0, 2, 1), (0, 4, 3, 1))


async def test_an_action_may_print_read_raise_or_exit(client):
    assert not await errors_in(client, "run (shout, listen)")
    [crashed] = await errors_in(client, "run (crash)")
    assert crashed.message.startswith("the parser failed: KeyError: 'crash' (unruly_language.py, line ")
    [left] = await errors_in(client, "run (leave)")
    assert left.message.startswith("the parser failed: SystemExit: 3")
    assert not await errors_in(client, "run ()")


async def test_a_stale_analysis_is_dropped(client, signals):
    await start_waiting(client, signals)
    change(client, "run (skipped)", 2)
    folds = asyncio.wrap_future(
        client.protocol.send_request(types.TEXT_DOCUMENT_FOLDING_RANGE, types.FoldingRangeParams(DOCUMENT))
    )
    change(client, "run (", 3)
    # This is answered at once, which shows that the changes have been read.
    unknown = types.FoldingRangeParams(types.TextDocumentIdentifier("untitled:unknown"))
    assert await client.text_document_folding_range_async(unknown) is None
    (signals / "go").touch()
    assert (await published(client)).version == 3
    with pytest.raises(JsonRpcException, match="Content Modified"):
        await folds
    assert not (signals / "skipped").exists()


async def test_closing_a_document_clears_its_errors(client):
    assert await errors_in(client, "run (")
    client.text_document_did_close(types.DidCloseTextDocumentParams(DOCUMENT))
    assert not (await published(client)).diagnostics


async def test_script_counts_in_the_editors_encoding_and_follows_a_saved_import(tmp_path):
    library = tmp_path / "a library.script"
    library.write_text("MODULE B EXPORTS n1 DEFINITIONS DEF n1 = 1 END B")
    async with session("neovim@v0.11.0", "script") as client:
        assert client.offered.position_encoding == "utf-8"
        text = 'MODULE A IMPORTS B DEFINITIONS\nDEF pair = ("😀", n2) END A'
        [error] = await errors_in(client, text, (tmp_path / "main.script").as_uri())
        assert (corners(error.range), error.message.splitlines()[0]) == ((1, 20, 1, 22), "unknown name 'n2'")
        library.write_text("MODULE B EXPORTS n2 DEFINITIONS DEF n2 = 1 END B")
        client.text_document_did_save(types.DidSaveTextDocumentParams(types.TextDocumentIdentifier(library.as_uri())))
        assert not (await published(client)).diagnostics
