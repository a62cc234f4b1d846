"""The process that sends one message through Apprise.

It reads its job from standard input and exits with 0 if the message was sent. Its only output is
the reason, if the address rule stood in the way.
"""

import json
import resource
import signal
import socket
import sys
from contextlib import redirect_stdout
from ipaddress import ip_address, ip_network
from typing import Any

from apprise import Apprise, AppriseAsset, NotifyFormat

from herdpulse.notify.addresses import Networks, may_reach, refusal

_MAX_MEMORY_BYTES = 512 * 2**20
_MAX_LIFE_S = 20


class _AddressRule:
    """An audit hook that lets a socket reach only what an endpoint may."""

    def __init__(self, allowed: Networks) -> None:
        self.refused: str | None = None
        self._allowed = allowed

    def __call__(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in {"socket.connect", "socket.sendto"}:
            return
        connection, target = arguments
        if connection.family not in {socket.AF_INET, socket.AF_INET6}:
            self.refused = "an endpoint may not use a local socket"
            raise PermissionError(self.refused)
        # Nearly always a number already, which stands for itself.
        for *_, (address, *_) in socket.getaddrinfo(target[0], None, connection.family):
            if not may_reach(ip_address(address), self._allowed):
                self.refused = refusal(address)
                raise PermissionError(self.refused)


def _main() -> int:
    # Bounds on an endless reply, and on outliving a parent that was killed.
    resource.setrlimit(resource.RLIMIT_DATA, (_MAX_MEMORY_BYTES, _MAX_MEMORY_BYTES))
    signal.alarm(_MAX_LIFE_S)
    job = json.load(sys.stdin)
    rule = _AddressRule([ip_network(network) for network in job["allowed"]])
    sys.addaudithook(rule)
    with redirect_stdout(sys.stderr):
        asset = AppriseAsset(app_id="herdpulse", async_mode=False, http_redirects=False)
        services = Apprise(Apprise.instantiate(job["url"], asset), asset)
        if services.notify(job["body"], job["title"], body_format=NotifyFormat.TEXT):
            return 0
    sys.stdout.write(rule.refused or "")
    return 1


if __name__ == "__main__":
    sys.exit(_main())
