"""Endpoints' URLs. Any part but the host may be a secret, so no error quotes one."""

import re
import socket
from contextlib import suppress
from ipaddress import IPv4Address, ip_address

import httpx

from herdpulse.errors import InputError
from herdpulse.notify.addresses import Address, Networks, may_reach, refusal
from herdpulse.pipeline.preferences import Channel

MAX_URL_CHARS = 2000

_HOST = re.compile(rb"([\w:-]{1,63}\.)*[\w:-]{1,63}\.?")
_PORTS = range(1, 2**16)


def check_web_url(text: str, allowed: Networks) -> httpx.URL:
    """Raise `InputError` unless `text` is an HTTP URL that is not plainly private."""
    try:
        url = httpx.URL(text)
        usable = url.scheme in {"http", "https"} and url.host and _HOST.fullmatch(url.raw_host)
    except (httpx.InvalidURL, ValueError):
        usable = False
    if not usable or (url.port is not None and url.port not in _PORTS):
        raise InputError("the URL must look like https://host/path")
    check_host(url.host, allowed)
    return url


def check_host(host: str, allowed: Networks) -> None:
    """Raise `InputError` if `host` is out of reach, as far as can be told with no look-up."""
    addresses = _plain_addresses(host.lower().removesuffix("."))
    if addresses and not any(may_reach(address, allowed) for address in addresses):
        raise InputError(refusal(host))


def masked(channel: Channel, url: str) -> str:
    """The part of a stored URL that is safe to show. Apprise may have a token for a host."""
    if channel is Channel.APPRISE:
        return f"{url.partition('://')[0]}://***"
    parsed = httpx.URL(url)
    return f"{parsed.scheme}://{parsed.netloc.decode()}/***"


def likely_channel(url: str) -> Channel:
    """The channel that someone who gives only a URL most likely means."""
    scheme, separator, rest = url.lower().partition("://")
    if separator and scheme not in {"http", "https"}:
        return Channel.APPRISE
    host = rest.partition("/")[0].rpartition("@")[2]
    return Channel.NTFY if host.startswith("ntfy.") else Channel.WEBHOOK


def _plain_addresses(host: str) -> list[Address]:
    if host.rpartition(".")[2] == "localhost":
        return [ip_address("127.0.0.1"), ip_address("::1")]
    with suppress(ValueError):
        return [ip_address(host)]
    # The resolver also takes `127.1`, `0x7f000001` and the like for addresses.
    with suppress(OSError, ValueError):
        return [IPv4Address(socket.inet_aton(host))]
    return []
