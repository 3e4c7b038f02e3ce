"""Keeps out other users of this machine, and other sites that are open in the same browser."""

import secrets

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

# No script runs but the page's own, so that even text that became markup by mistake could do nothing.
_POLICY = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def guard(token: str, port: int) -> Middleware:
    """Refuses every request whose path does not begin with the token, or that another site makes.

    The token is in the path, and not in a cookie, because a browser sends a cookie to every port of a host. A foreign
    `Host` is the mark of DNS rebinding.
    """
    names = ["127.0.0.1", "localhost"]
    hosts = [f"{name}:{port}" for name in names] + (names if port == 80 else [])

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "").lower()
        if host not in hosts:
            raise web.HTTPForbidden(text="The playground answers only at its own address on this machine.\n")
        if any(origin != f"http://{host}" for origin in request.headers.getall("Origin", [])):
            raise web.HTTPForbidden(text="The playground does not answer other sites.\n")
        given = request.rel_url.raw_path.removeprefix("/").partition("/")[0]
        if not (given.isascii() and secrets.compare_digest(given, token)):
            raise web.HTTPForbidden(text="Open the whole address that `combi playground` printed when it started.\n")
        return await handler(request)

    return check


async def add_security_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
