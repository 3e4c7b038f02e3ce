"""The conversation with one open page, which has a worker of its own."""

import asyncio
import json
import tomllib
from contextlib import suppress
from importlib.resources import files
from typing import Any

from aiohttp import WSCloseCode, WSMessage, WSMsgType, web

from interpreters.playground.grammar_file import GrammarFile
from interpreters.playground.limits import MAX_TEXT, Limits
from interpreters.playground.supervisor import Message, Worker

_DISK_INTERVAL = 0.3  # seconds between two looks at the grammar's files


def examples() -> dict[str, Any]:
    """For each view, the list of its examples."""
    return tomllib.loads((files(__package__) / "examples.toml").read_text("utf-8"))


class Session:
    def __init__(self, page: web.WebSocketResponse, file: GrammarFile | None, limits: Limits) -> None:
        self._page, self._file, self._limits = page, file, limits
        self._worker: Worker | None = None
        self._loaded_version = 0
        self._relay: asyncio.Task[None] | None = None

    async def converse(self) -> None:
        """Until the page closes, or says something that it never would."""
        file = self._file
        watcher = asyncio.create_task(self._report_changes(file, file.version)) if file else None
        try:
            start = {"examples": examples(), "file": file and file.for_page(), "maxText": MAX_TEXT}
            await self._send({"kind": "start", **start})
            async for frame in self._page:
                await self._obey(_decoded(frame))
        finally:
            for task in filter(None, [watcher, self._relay]):
                task.cancel()
                await asyncio.wait([task])
            if self._worker:
                await self._worker.close()

    async def _obey(self, message: Any) -> None:
        match message:
            case {"kind": "run", "view": str(), "fields": dict()} if not self._relay:
                self._relay = asyncio.create_task(self._run(await self._current_worker(), message))
            case {"kind": "stop" | "answer"} if not (self._relay and self._worker):
                pass  # it crossed the end of the run
            case {"kind": "stop"} if self._worker:
                self._worker.kill("Stopped.")
            case {"kind": "answer", "value": _} if self._worker:
                self._worker.answer(message)
            case _:
                await self._page.close(code=WSCloseCode.POLICY_VIOLATION)

    async def _current_worker(self) -> Worker:
        """A parser in Python is loaded again in a new process, so that the modules that it imports are new as well."""
        version, arguments = 0, []
        if (file := self._file) and file.is_python:
            file.refresh()
            version, arguments = file.version, [file.argument, *filter(None, [file.lexer])]
        if self._worker and self._worker.is_alive and version == self._loaded_version:
            return self._worker
        if self._worker:
            await self._worker.close()
        self._worker, self._loaded_version = await Worker.start(self._limits, arguments), version
        return self._worker

    async def _run(self, worker: Worker, request: Message) -> None:
        async for message in worker.run(request):
            if message["kind"] == "done":
                self._relay = None  # before the page hears of it, and asks for the next run
            if message["kind"] == "imported" and self._file:
                self._file.watch(message["path"], message["stamp"])
            else:
                await self._send(message)

    async def _report_changes(self, file: GrammarFile, version: int) -> None:
        while True:
            file.refresh()
            if file.version != version:
                version = file.version
                await self._send({"kind": "file", "file": file.for_page()})
            await asyncio.sleep(_DISK_INTERVAL)

    async def _send(self, message: Message) -> None:
        with suppress(ConnectionError):  # the page has gone, and `converse` is about to end
            await self._page.send_json(message)


def _decoded(frame: WSMessage) -> Any:
    with suppress(ValueError, RecursionError):
        return json.loads(frame.data) if frame.type is WSMsgType.TEXT else None
    return None
