"""POST to a URL that a user chose, and so to a server that cannot be trusted."""

import asyncio
import base64
import socket
import ssl
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from ipaddress import ip_address

import httpx
from anyio import CapacityLimiter, to_thread

from herdpulse.clock import Clock, utc_now
from herdpulse.notify.addresses import Address, Networks, may_reach, refusal
from herdpulse.notify.attempts import Outcome

TIMEOUT_S = 10

_CONNECT_S = 4
_LONGEST_PAUSE_S = 24 * 3600
_HEADERS = {"Content-Type": "application/json", "User-Agent": f"herdpulse/{version('herdpulse')}"}


class Poster:
    """Resolves the host, checks its addresses, and connects to a checked one by number.

    It uses httpx's transport without a client, which leaves out redirects, proxies, cookies and
    the logging of URLs. Of a reply it reads only the head, which the transport caps at 100 KiB.
    """

    def __init__(
        self, allowed: Networks, clock: Clock = utc_now, timeout_s: float = TIMEOUT_S
    ) -> None:
        self._allowed = allowed
        self._clock = clock
        self._timeout_s = timeout_s
        self._tls = httpx.create_ssl_context()  # Blocks while it reads the authorities.

    async def post(self, url: httpx.URL, body: bytes, headers: Mapping[str, str]) -> Outcome:
        """Send JSON once. Returns within the time limit, and does not raise for a failure."""
        try:
            async with asyncio.timeout(self._timeout_s):
                return await self._post(url, body, _HEADERS | _login(url) | dict(headers))
        except TimeoutError:
            return Outcome(f"no answer within {self._timeout_s:g} s")
        except socket.gaierror as error:
            return Outcome(f"cannot find {url.host}: {error.strerror}")
        except (httpx.TransportError, ssl.SSLError):
            # Its own text may quote the reply.
            return Outcome("the connection ended without a valid HTTP answer")

    async def _post(self, url: httpx.URL, body: bytes, headers: dict[str, str]) -> Outcome:
        name = url.raw_host.decode()
        outcome = Outcome(refusal(url.host))
        for address in await _resolve(name):
            if not may_reach(address, self._allowed):
                continue
            request = httpx.Request(
                "POST",
                url.copy_with(host=str(address)),
                headers=headers | {"Host": url.netloc.decode()},
                content=body,
                # The certificate is checked against this name too.
                extensions={"sni_hostname": name, "timeout": {"connect": _CONNECT_S}},
            )
            try:
                async with httpx.AsyncHTTPTransport(verify=self._tls) as transport:
                    response = await transport.handle_async_request(request)
                    await response.aclose()
            except (httpx.ConnectError, httpx.ConnectTimeout) as error:
                outcome = Outcome(f"cannot connect to {url.host}: {str(error) or 'no answer'}")
            else:
                return self._outcome(response)
        return outcome

    def _outcome(self, response: httpx.Response) -> Outcome:
        status = response.status_code
        if response.is_success:
            return Outcome(status=status)
        error = f"answered {status} {httpx.codes.get_reason_phrase(status)}".rstrip()
        if response.is_redirect:
            error += ", and redirects are not followed"
        asked = retry_after(response.headers.get("Retry-After", ""), self._clock())
        return Outcome(error, status, asked)


def retry_after(header: str, now: datetime) -> timedelta | None:
    """The wait that a `Retry-After` header asks for, up to a day; None if it asks for none."""
    seconds = 0.0
    with suppress(ValueError, OverflowError):
        if header.isdecimal():
            seconds = float(header)
        else:
            moment = parsedate_to_datetime(header)
            seconds = (moment.replace(tzinfo=moment.tzinfo or UTC) - now).total_seconds()
    return timedelta(seconds=min(seconds, _LONGEST_PAUSE_S)) if seconds > 0 else None


async def _resolve(name: str) -> list[Address]:
    # In a thread outside the shared pools, which look-ups that hang would otherwise fill.
    found = await to_thread.run_sync(
        lambda: socket.getaddrinfo(name, None, type=socket.SOCK_STREAM),
        abandon_on_cancel=True,
        limiter=CapacityLimiter(1),
    )
    return [ip_address(socket_address[0]) for *_, socket_address in found]


def _login(url: httpx.URL) -> dict[str, str]:
    if not url.userinfo:
        return {}
    credentials = base64.b64encode(f"{url.username}:{url.password}".encode()).decode()
    return {"Authorization": f"Basic {credentials}"}
