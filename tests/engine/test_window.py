"""`stream` on files that offer no more than `io` promises."""

import http.client
import io
import os
import socket
import tarfile
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from combi import ParseError, regex

text_line = regex(r"\w+") << "\n"
binary_line = (regex(rb"[^\r\n?]+") << regex(rb"\r?\n")).apply(bytes.decode)


def records(file):
    return list((text_line if isinstance(file, io.TextIOBase) else binary_line).stream(file))


@contextmanager
def sending(pieces, write, close):
    """Another thread writes each piece after a pause."""

    def send():
        for piece in pieces:
            time.sleep(0.02)
            write(piece)
        time.sleep(0.02)
        close()

    (thread := threading.Thread(target=send)).start()
    yield
    thread.join()


@pytest.mark.parametrize("blocking", [True, False])
@pytest.mark.parametrize("options", [{"mode": "rb"}, {"mode": "rb", "buffering": 0}, {"encoding": "utf-8"}], ids=str)
def test_a_pause_in_a_pipe_is_not_its_end_even_inside_a_character_or_a_line_end(options, blocking):
    reading, writing = os.pipe()
    os.set_blocking(reading, blocking)
    pieces = [b"one\n", b"caf\xc3", b"\xa9\r", b"\nlast\n"]
    with open(reading, **options) as pipe, open(writing, "wb", 0) as writer:
        with sending(pieces, writer.write, writer.close):
            assert records(pipe) == ["one", "café", "last"]
        assert os.get_blocking(reading) == blocking


@pytest.mark.parametrize("timeout", [None, 30, 0])
@pytest.mark.parametrize("mode", ["r", "rb"])
def test_a_pause_in_a_socket_is_not_its_end(mode, timeout):
    near, far = socket.socketpair()
    near.settimeout(timeout)
    with near, near.makefile(mode) as file, sending([b"one\nt", b"wo\n"], far.sendall, far.close):
        assert records(file) == ["one", "two"]


@pytest.mark.parametrize("mode", ["r", "rb"])
def test_the_timeout_of_a_socket_is_raised(mode):
    near, far = socket.socketpair()
    near.settimeout(0.01)
    with near, far, near.makefile(mode) as file, pytest.raises(TimeoutError):
        records(file)


@pytest.mark.parametrize("mode", ["r", "rb"])
def test_an_error_on_a_quiet_non_blocking_pipe_does_not_wait_for_more(mode):
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    with open(reading, mode) as pipe, open(writing, "wb", 0) as writer, pytest.raises(ParseError, match="2:2: "):
        writer.write(b"a\nb?\n")
        records(pipe)


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a terminal")
@pytest.mark.parametrize("mode", ["r", "rb"])
def test_one_ctrl_d_ends_a_terminal(mode):
    keyboard, terminal = os.openpty()
    with open(terminal, mode) as file, open(keyboard, "wb", 0) as keys:
        keys.write(b"one\n\x04two\n\x04\x04\x04")
        assert records(file) == ["one"]


class Hesitant(io.RawIOBase):
    """A non-blocking file with no descriptor."""

    def __init__(self):
        self.pieces = [None, b"one\n", None, None, BlockingIOError, b"two\n"]

    def readable(self):
        return True

    def readinto(self, buffer):
        piece = self.pieces.pop(0) if self.pieces else b""
        if piece is BlockingIOError:
            raise BlockingIOError
        if piece is not None:
            buffer[: len(piece)] = piece
            return len(piece)


@pytest.mark.parametrize("wrap", [lambda raw: raw, io.BufferedReader], ids=["raw", "buffered"])
def test_a_non_blocking_file_needs_no_descriptor(wrap):
    assert records(wrap(Hesitant())) == ["one", "two"]


@pytest.mark.parametrize("base", [object, io.BufferedIOBase])
def test_a_file_needs_only_read_and_may_reuse_its_buffer(base):
    class Minimal(base):
        def read(self, size):
            return memoryview(buffer)[: source.readinto(buffer)]

    source, buffer = io.BytesIO(b"one\ntwo\n"), bytearray(3)
    assert records(Minimal()) == ["one", "two"]


def test_a_read_that_gives_neither_text_nor_bytes_is_refused():
    with pytest.raises(TypeError, match="whose read gives str or bytes, not 'int'"):
        records(type("Odd", (), {"read": lambda self, size: 1})())


@pytest.mark.parametrize("mode", ["r|gz", "r:gz"])
def test_a_member_of_a_tar(mode):
    packed, member = io.BytesIO(), tarfile.TarInfo("words")
    member.size = 5 * 20_000
    with tarfile.open(fileobj=packed, mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(b"word\n" * 20_000))
    with tarfile.open(fileobj=io.BytesIO(packed.getvalue()), mode=mode) as archive:
        assert records(archive.extractfile(archive.next())) == ["word"] * 20_000


class Pages(BaseHTTPRequestHandler):
    """The path is the framing, and then the last word of the page."""

    protocol_version = "HTTP/1.1"

    def do_GET(self):
        _, framing, last = self.path.split("/")
        body = f"one\n{last}\n".encode()
        self.send_response(200)
        if framing == "chunks":
            self.send_header("Transfer-Encoding", "chunked")
            body = b"".join(b"1\r\n%c\r\n" % byte for byte in body) + b"0\r\n\r\n"
        else:
            self.send_header(*(("Content-Length", len(body)) if framing == "length" else ("Connection", "close")))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@contextmanager
def response_to(path, as_text):
    with HTTPServer(("127.0.0.1", 0), Pages) as server:
        (thread := threading.Thread(target=server.handle_request)).start()
        connection = http.client.HTTPConnection(*server.server_address, timeout=30)
        try:
            connection.request("GET", path)
            with connection.getresponse() as response:
                yield io.TextIOWrapper(response, "utf-8") if as_text else response
        finally:
            connection.close()
            thread.join()


@pytest.mark.parametrize("as_text", [False, True])
@pytest.mark.parametrize("framing", ["length", "chunks", "close"])
def test_an_http_response(framing, as_text):
    with response_to(f"/{framing}/two", as_text) as response:
        assert records(response) == ["one", "two"]


@pytest.mark.parametrize("as_text", [False, True])
def test_an_error_in_the_last_bytes_of_an_http_response(as_text):
    with response_to("/length/t?o", as_text) as response, pytest.raises(ParseError, match="2:2: "):
        records(response)
