"""Serves the page and its socket on the loopback interface."""

import asyncio
import secrets
import socket
import threading
import webbrowser
from contextlib import suppress
from importlib.resources import files
from pathlib import PurePath

import click
from aiohttp import WSCloseCode, web

from interpreters.playground.grammar_file import GrammarFile
from interpreters.playground.guard import add_security_headers, guard
from interpreters.playground.limits import MAX_MESSAGE, Limits
from interpreters.playground.session import Session

_LOOPBACK = "127.0.0.1"
_USUAL_PORT = 8737
# `mimetypes` asks the registry on Windows, which may not know that a script is one.
_CONTENT_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def listen(port: int | None) -> socket.socket:
    """A browser keeps what was typed for each port apart, so the usual port is taken whenever it is free."""
    if port is None:
        with suppress(OSError):
            return socket.create_server((_LOOPBACK, _USUAL_PORT))
    return socket.create_server((_LOOPBACK, port or 0))


def serve(listener: socket.socket, file: GrammarFile | None, *, open_browser: bool) -> None:
    """Print the address, and answer until Ctrl-C."""
    token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
    address = f"http://{_LOOPBACK}:{port}/{token}/"

    def announce(_: str) -> None:
        click.echo(address)
        click.echo("The playground is running. Ctrl-C stops it.", err=True)
        if open_browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    web.run_app(application(token, port, file, Limits()), sock=listener, print=announce, access_log=None)


def application(token: str, port: int, file: GrammarFile | None, limits: Limits) -> web.Application:
    assets = {asset.name: asset for asset in (files(__package__) / "static").iterdir()}
    sockets: set[web.WebSocketResponse] = set()

    async def add_slash(request: web.Request) -> web.Response:
        raise web.HTTPFound(f"/{token}/")

    async def send_asset(request: web.Request) -> web.Response:
        name = request.match_info.get("name", "index.html")
        if name not in assets:
            raise web.HTTPNotFound
        content_type = _CONTENT_TYPES.get(PurePath(name).suffix)
        return web.Response(body=assets[name].read_bytes(), content_type=content_type, charset="utf-8")

    async def open_socket(request: web.Request) -> web.WebSocketResponse:
        page = web.WebSocketResponse(max_msg_size=MAX_MESSAGE, compress=False)
        await page.prepare(request)
        sockets.add(page)
        try:
            await Session(page, file, limits).converse()
        finally:
            sockets.discard(page)
        return page

    async def close_sockets(_: web.Application) -> None:
        await asyncio.gather(*(page.close(code=WSCloseCode.GOING_AWAY) for page in sockets))

    app = web.Application(middlewares=[guard(token, port)])
    app.router.add_get(f"/{token}", add_slash)
    app.router.add_get(f"/{token}/", send_asset)
    app.router.add_get(f"/{token}/socket", open_socket)
    app.router.add_get(f"/{token}/{{name}}", send_asset)
    app.on_response_prepare.append(add_security_headers)
    app.on_shutdown.append(close_sockets)
    return app
