"""Outgoing requests, against servers on loopback."""

import asyncio
import shutil
import ssl
import subprocess
from ipaddress import ip_network

import httpx
import pytest

from herdpulse.notify.poster import Poster
from tests.support.receivers import HANG, LOOPBACK
from tests.support.strict import skip_or_fail

ALLOWED = [ip_network(LOOPBACK)]


def post(url, allowed=ALLOWED, **options):
    return asyncio.run(Poster(allowed, **options).post(httpx.URL(url), b"{}", {}))


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost", "[::ffff:127.0.0.1]", "2130706433"])
def test_a_private_address_is_not_called_however_it_is_named(receiver, host):
    server = receiver()
    assert "HERDPULSE_WEBHOOK_ALLOW" in post(f"http://{host}:{server.port}/", allowed=[]).error
    assert server.requests == []


def test_neither_a_redirect_nor_a_proxy_leads_elsewhere(receiver, monkeypatch):
    elsewhere = receiver()
    for name in ("http_proxy", "all_proxy"):
        monkeypatch.setenv(name, f"http://127.0.0.1:{elsewhere.port}")
    outcome = post(receiver((307, {"Location": elsewhere.url})).url)
    assert (outcome.status, elsewhere.requests) == (307, [])
    assert "redirects are not followed" in outcome.error


def test_a_reply_is_limited_in_time_and_size(receiver):
    assert post(receiver(HANG).url, timeout_s=0.2).error == "no answer within 0.2 s"
    endless_head = b"HTTP/1.1 200 OK\r\nX: " + b"x" * 2**20 + b"\r\n\r\n"
    assert "valid HTTP answer" in post(receiver(endless_head).url).error
    body_never_sent = (200, {"Content-Length": 10**12})
    assert post(receiver(body_never_sent).url).error is None


def test_the_certificate_is_checked_against_the_name(receiver, tmp_path, monkeypatch):
    if not shutil.which("openssl"):
        skip_or_fail("openssl is not installed")
    command = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem"
        " -out cert.pem -subj /CN=localhost -addext subjectAltName=DNS:localhost"
    )
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    tls, names = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), []
    tls.load_cert_chain(tmp_path / "cert.pem", tmp_path / "key.pem")
    tls.sni_callback = lambda _socket, name, _context: names.append(name)
    server = receiver(tls=tls)
    host = f"localhost:{server.port}"

    assert "certificate verify failed" in post(f"https://{host}/").error
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "cert.pem"))
    assert "mismatch" in post(f"https://127.0.0.1:{server.port}/").error
    assert post(f"https://me:pass%40word@{host}/a?b=c").error is None

    (request,) = server.requests
    assert (names[-1], request.headers["Host"], request.path) == ("localhost", host, "/a?b=c")
    assert request.headers["Authorization"] == "Basic bWU6cGFzc0B3b3Jk"
