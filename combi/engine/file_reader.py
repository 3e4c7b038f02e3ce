"""Reads what a file has so far, whether it is text or binary, on disk or still arriving, blocking or not.

Only `read` is required of it. `seekable` and `fileno` are asked but may fail in any way: a member of a streamed tar
has neither, and an HTTP response gives up its descriptor when its last byte is read.
"""

import io
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from select import select
from typing import Any

_UNSUPPORTED = (AttributeError, OSError, ValueError)
_POLL_INTERVAL = 0.01  # seconds, for a file that cannot say when it has more


class FileReader:
    def __init__(self, file: Any) -> None:
        self.file = file
        self.is_seekable = self.has_ended = False
        with suppress(*_UNSUPPORTED):
            self.is_seekable = file.seekable()

    def read(self, size: int) -> str | bytes:
        """Up to `size` items, as soon as there are any. Only the end of the file gives none."""
        while (piece := self._read_once(size)) is None:
            if self._is_ready(None) is None:
                time.sleep(_POLL_INTERVAL)
        return piece

    def read_within(self, size: int, timeout: float) -> str | bytes | None:
        """As `read`, but None if the file is known to have nothing after `timeout` seconds."""
        return None if self._is_ready(timeout) is False else self._read_once(size)

    def _read_once(self, size: int) -> str | bytes | None:
        """None if a non-blocking file has nothing yet. `io` lets it say so with None or with an exception."""
        try:
            if isinstance(self.file, io.BufferedIOBase):
                piece = self._read_buffered(size)
            elif isinstance(self.file, io.TextIOWrapper) and self._descriptor() is not None:
                piece = self._read_text(size)
            else:
                piece = self.file.read(size)
        except BlockingIOError:
            return None
        if isinstance(piece, str | bytes | None):
            return piece
        if isinstance(piece, bytearray | memoryview):
            return bytes(piece)
        raise TypeError(f"stream needs a file whose read gives str or bytes, not {type(piece).__name__!r}")

    def _read_buffered(self, size: int) -> Any:
        try:
            piece = self.file.read1(size)
        except io.UnsupportedOperation:
            return self.file.read(size)
        # `read1` gives no bytes both at the end and when none have come yet, and `read` tells the two apart.
        # A blocking file is not asked twice, since a terminal would wait for a second Ctrl-D.
        return piece if piece or self._is_blocking() else self.file.read(1)

    def _read_text(self, size: int) -> str | None:
        """Python's text layer takes a pause in a non-blocking file for its end."""
        raw = getattr(self.file.buffer, "raw", self.file.buffer)
        if self._is_blocking() or not isinstance(raw, io.RawIOBase):
            return self._available_lines(size)
        if isinstance(raw, io.FileIO) and os.name == "posix":
            with _blocking(raw.fileno()):  # or a pause could cut a character, or a CR LF, in two
                return self._available_lines(size)
        # A socket keeps its mode, since its timeout depends on that. At its end it is ready and yet gives nothing.
        was_ready = self._is_ready(0)
        return self._available_lines(size) or (None if was_ready is False else "")

    def _available_lines(self, size: int) -> str:
        """`read` would wait for all `size` characters."""
        lines: list[str] = []
        while size > 0 and not self.has_ended and (not lines or self._is_ready(0) is not False):
            if not (line := self.file.readline(size)):
                self.has_ended = self._is_blocking()  # a terminal says so only once
                break
            lines.append(line)
            size -= len(line)
        return "".join(lines)

    def _descriptor(self) -> int | None:
        """That of a file that is still arriving. It is never kept, as the file may close it."""
        if not self.is_seekable:  # a spooled temporary file would move to disk to get one
            with suppress(*_UNSUPPORTED):
                return int(self.file.fileno())
        return None

    def _is_ready(self, timeout: float | None) -> bool | None:
        """Whether more input, or the end, comes in time. None if there is no telling, as with a pipe on Windows."""
        if (descriptor := self._descriptor()) is not None:
            with suppress(OSError, ValueError):
                return bool(select([descriptor], [], [], timeout)[0])
        return None

    def _is_blocking(self) -> bool:
        """Whether a read is known to wait for input."""
        if (descriptor := self._descriptor()) is not None:
            with suppress(*_UNSUPPORTED):
                return os.get_blocking(descriptor)
        with suppress(*_UNSUPPORTED):
            return bool(self.file.isatty())
        return False


@contextmanager
def _blocking(descriptor: int) -> Iterator[None]:
    os.set_blocking(descriptor, True)
    try:
        yield
    finally:
        os.set_blocking(descriptor, False)
