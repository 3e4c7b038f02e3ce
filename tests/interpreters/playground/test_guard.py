import re
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest

HANDSHAKE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}
everywhere = pytest.mark.parametrize("name", ["", "main.js", "socket"])


@pytest.fixture
def get(playground):
    """Every request goes to the playground itself, whatever its headers say."""
    address = urlsplit(playground.address)

    def get(name, prefix="/{token}/", **headers):
        blanks = {"token": address.path.strip("/"), "port": address.port}
        headers = {key: value.format(**blanks) for key, value in headers.items()}
        connection = HTTPConnection(address.hostname, address.port, timeout=30)
        try:
            connection.request(
                "GET", prefix.format(**blanks) + name, headers=headers | (HANDSHAKE if name == "socket" else {})
            )
            return connection.getresponse()
        finally:
            connection.close()

    return get


def test_it_listens_on_loopback_alone_at_an_address_with_a_long_token(playground):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", playground.address)
    sockets = psutil.Process(playground.pid).net_connections()
    assert [each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN] == ["127.0.0.1"]


@everywhere
@pytest.mark.parametrize("host", ["127.0.0.1:{port}", "localhost:{port}"])
def test_its_own_page_is_answered(get, name, host):
    assert get(name, Host=host, Origin=f"http://{host}").status == (101 if name == "socket" else 200)


@everywhere
@pytest.mark.parametrize("prefix", ["/", "/wrong/", "/{token}x/", "/%C3%A9/", "/wrong/../{token}/"])
def test_a_request_without_the_token_is_refused(get, name, prefix):
    assert get(name, prefix).status == 403


@everywhere
@pytest.mark.parametrize("host", ["site.example", "site.example:{port}", "localhost.example:{port}", "127.0.0.1", ""])
def test_a_foreign_host_is_refused(get, name, host):
    assert get(name, Host=host).status == 403


@everywhere
@pytest.mark.parametrize("origin", ["http://site.example", "null", "http://127.0.0.1", "https://127.0.0.1:{port}"])
def test_a_foreign_origin_is_refused(get, name, origin):
    assert get(name, Origin=origin).status == 403


@pytest.mark.parametrize("name", ["words.py", "../server.py", "..%2Fserver.py", "%2e%2e"])
def test_only_the_files_of_the_page_are_served(get, name):
    assert get(name).status == 404


def test_the_last_slash_may_be_left_out(get, playground):
    assert playground.address.endswith(get("", "/{token}").getheader("Location"))


def test_the_page_runs_only_its_own_scripts_and_does_not_pass_its_address_on(get):
    response = get("")
    assert response.getheader("Content-Security-Policy").startswith("default-src 'self';")
    assert response.getheader("Referrer-Policy") == "no-referrer"
