"""Starts a worker process, talks to it, and kills it when it is stopped or passes a limit."""

from __future__ import annotations

import asyncio
import json
import sys
import time
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Any

import psutil

from interpreters.playground.limits import MAX_MESSAGE, Limits

Message = dict[str, Any]

_CHECK_INTERVAL = 0.05  # seconds


class Worker:
    """It stays for the next run unless it is killed, since most runs take less time than starting Python does."""

    def __init__(self, process: asyncio.subprocess.Process, limits: Limits) -> None:
        assert process.stdin and process.stdout
        self._process, self._requests, self._replies, self._limits = process, process.stdin, process.stdout, limits
        self._is_waiting_for_user = False
        self._killed_because: str | None = None

    @classmethod
    async def start(cls, limits: Limits, arguments: list[str]) -> Worker:
        # With -P, a file in the current folder cannot take the place of a module. In a session of its own, the worker
        # does not get the terminal's Ctrl-C.
        command = [sys.executable, "-P", "-m", "interpreters.playground.worker", str(limits.seconds), *arguments]
        pipe = asyncio.subprocess.PIPE
        process = await asyncio.create_subprocess_exec(
            *command, stdin=pipe, stdout=pipe, limit=MAX_MESSAGE, start_new_session=True
        )
        return cls(process, limits)

    @property
    def is_alive(self) -> bool:
        return self._killed_because is None and self._process.returncode is None

    async def run(self, request: Message) -> AsyncIterator[Message]:
        """The messages of one run. The last is always `done`, however the run ends."""
        self._send(request)
        watchdog = asyncio.create_task(self._enforce_limits())
        try:
            while (message := await self._receive())["kind"] != "done":
                self._is_waiting_for_user = message["kind"] == "dialog"
                yield message
        finally:
            watchdog.cancel()
        yield message

    def answer(self, message: Message) -> None:
        if self._is_waiting_for_user:
            self._is_waiting_for_user = False
            self._send(message)

    def kill(self, reason: str) -> None:
        if self.is_alive:
            self._killed_because = reason
            with suppress(ProcessLookupError):
                self._process.kill()

    async def close(self) -> None:
        self.kill("Stopped.")
        await self._process.communicate()  # a process is not over until its pipes have been emptied

    def _send(self, message: Message) -> None:
        self._requests.write(json.dumps(message).encode() + b"\n")

    async def _receive(self) -> Message:
        try:
            line = await self._replies.readline()
        except ValueError:
            self.kill("Stopped: the result is too large to show.")
            line = b""
        if line.endswith(b"\n") and self._killed_because is None:
            message: Message = json.loads(line)
            return message
        self._killed_because = self._killed_because or "The worker process ended unexpectedly."
        return {"kind": "done", "reason": self._killed_because}

    async def _enforce_limits(self) -> None:
        seconds, megabytes = self._limits
        spent = 0.0
        with suppress(psutil.Error):  # it has ended, which `_receive` reports
            process = psutil.Process(self._process.pid)
            while self.is_alive:
                began = time.monotonic()
                await asyncio.sleep(_CHECK_INTERVAL)
                spent += 0 if self._is_waiting_for_user else time.monotonic() - began
                if spent > seconds:
                    self.kill(f"Stopped: a run may take {seconds:g} seconds.")
                elif process.memory_info().rss > megabytes << 20:
                    self.kill(f"Stopped: a run may use {megabytes:,} MB of memory.")
