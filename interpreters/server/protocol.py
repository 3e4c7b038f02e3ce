"""The conversation with the editor.

All parsing is done on one thread beside the one that reads messages, so that a change is noticed while the text before
it is still being analysed.
"""

import asyncio
import logging
import os
import signal
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from typing import Any, BinaryIO, NoReturn, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from interpreters.server.analysis import Analysis
from interpreters.server.completion import completions
from interpreters.server.diagnostics import diagnostics, quick_fixes
from interpreters.server.folding import folding_ranges
from interpreters.server.highlighting import TOKEN_TYPES, semantic_tokens
from interpreters.server.languages import Language
from interpreters.server.selection import selection_range

T = TypeVar("T")


class Server(LanguageServer):
    def __init__(self, language: Language) -> None:
        # Every change is parsed from the start, so there is nothing to gain from being sent only a part of the text.
        super().__init__("combi", version("combi-parsers"), types.TextDocumentSyncKind.Full)
        self.language = language
        self.is_shut_down = False
        self.analyses: dict[str, Analysis] = {}
        self._worker = ThreadPoolExecutor(max_workers=1)

    async def check(self, uri: str) -> None:
        """Start afresh on a document, and publish its errors unless it has changed again by then."""
        if (document := self.workspace.text_documents.get(uri)) is None:
            return
        encoding = types.PositionEncodingKind(self.workspace.position_encoding).value
        self.analyses[uri] = Analysis(self.language, document.source, to_fs_path(uri), encoding)
        try:
            found = await self.if_unchanged(uri, diagnostics)
        except JsonRpcContentModified:
            return
        self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, found, document.version))

    async def if_unchanged(self, uri: str, work: Callable[[Analysis], T]) -> T:
        """The result of `work`, which is not begun, or is dropped, if the document changes first."""
        analysis = self.analyses[uri]

        def require_unchanged() -> None:
            if self.analyses.get(uri) is not analysis:
                raise JsonRpcContentModified

        def begin() -> T:
            require_unchanged()
            return work(analysis)

        result = await self.in_turn(begin)
        require_unchanged()
        return result

    async def in_turn(self, work: Callable[..., T], *arguments: Any) -> T:
        return await asyncio.wrap_future(self._worker.submit(work, *arguments))


async def _did_change(ls: Server, params: types.DidOpenTextDocumentParams | types.DidChangeTextDocumentParams) -> None:
    await ls.check(params.text_document.uri)


async def _did_save(ls: Server, params: types.DidSaveTextDocumentParams) -> None:
    """The errors of another document may depend on this file, as those of a SCRIPT module do on what it imports."""
    if ls.language.reads_other_files:
        await asyncio.gather(*(ls.check(uri) for uri in ls.analyses if uri != params.text_document.uri))


def _did_close(ls: Server, params: types.DidCloseTextDocumentParams) -> None:
    ls.analyses.pop(params.text_document.uri, None)
    ls.text_document_publish_diagnostics(types.PublishDiagnosticsParams(params.text_document.uri, []))


async def _code_actions(ls: Server, params: types.CodeActionParams) -> list[types.CodeAction] | None:
    uri, only = params.text_document.uri, params.context.only
    if uri not in ls.analyses or (only and types.CodeActionKind.QuickFix not in only):
        return None
    return await ls.if_unchanged(uri, lambda analysis: quick_fixes(analysis, uri, params.range))


async def _completion(ls: Server, params: types.CompletionParams) -> list[types.CompletionItem] | None:
    """This is answered even after a change: editors ask once for a word, and narrow the list as typing goes on."""
    analysis = ls.analyses.get(params.text_document.uri)
    return await ls.in_turn(completions, analysis, params.position) if analysis else None


async def _semantic_tokens(ls: Server, params: types.SemanticTokensParams) -> types.SemanticTokens | None:
    uri = params.text_document.uri
    return types.SemanticTokens(await ls.if_unchanged(uri, semantic_tokens)) if uri in ls.analyses else None


async def _folding_ranges(ls: Server, params: types.FoldingRangeParams) -> list[types.FoldingRange] | None:
    uri = params.text_document.uri
    return await ls.if_unchanged(uri, folding_ranges) if uri in ls.analyses else None


async def _selection_ranges(ls: Server, params: types.SelectionRangeParams) -> list[types.SelectionRange] | None:
    if (uri := params.text_document.uri) not in ls.analyses:
        return None
    return await ls.if_unchanged(uri, lambda analysis: [selection_range(analysis, each) for each in params.positions])


def _shutdown(ls: Server, params: None) -> None:
    ls.is_shut_down = True


_FEATURES: list[tuple[str, Callable[..., Any], object]] = [
    (types.TEXT_DOCUMENT_DID_OPEN, _did_change, None),
    (types.TEXT_DOCUMENT_DID_CHANGE, _did_change, None),
    (types.TEXT_DOCUMENT_DID_SAVE, _did_save, None),
    (types.TEXT_DOCUMENT_DID_CLOSE, _did_close, None),
    (types.TEXT_DOCUMENT_CODE_ACTION, _code_actions, types.CodeActionOptions([types.CodeActionKind.QuickFix])),
    (types.TEXT_DOCUMENT_COMPLETION, _completion, None),
    (types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, _semantic_tokens, types.SemanticTokensLegend(TOKEN_TYPES, [])),
    (types.TEXT_DOCUMENT_FOLDING_RANGE, _folding_ranges, None),
    (types.TEXT_DOCUMENT_SELECTION_RANGE, _selection_ranges, None),
    (types.SHUTDOWN, _shutdown, None),
]


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """pygls logs a dropped request as it does a crash, and warns of each message that a server has no use for."""
    is_dropped = record.exc_info and isinstance(record.exc_info[1], JsonRpcContentModified)
    return record.levelno >= logging.ERROR and not is_dropped


def run(language: Language, requests: BinaryIO, replies: BinaryIO) -> NoReturn:
    """Serve until the editor says to exit or goes away, and then end the process."""
    server = Server(language)
    for method, handler, options in _FEATURES:
        server.feature(method, options)(handler)
    logging.getLogger("pygls.protocol.json_rpc").addFilter(_is_worth_logging)
    # An orderly exit would wait for both threads, and one may be reading while the other is in an endless action.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    server.start_io(requests, replies)
    sys.stderr.flush()
    os._exit(0 if server.is_shut_down else 1)  # the statuses are the protocol's
