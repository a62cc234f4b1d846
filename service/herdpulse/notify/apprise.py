"""The `apprise` channel: SMS, Telegram, e-mail and the many other services that Apprise knows.

Apprise opens its own connections and logs what it is given. So each message is sent by a child
process, in which the address rule binds every socket, whose log goes nowhere, and which can be
killed when its time is up.
"""

import asyncio
import json
import logging
import os
import re
import sys
from asyncio.subprocess import DEVNULL, PIPE
from contextlib import suppress

from herdpulse.errors import InputError
from herdpulse.notify.addresses import Networks
from herdpulse.notify.attempts import Outcome
from herdpulse.notify.notes import Note
from herdpulse.notify.urls import check_host

TIMEOUT_S = 18


def check(url: str, allowed: Networks) -> None:
    """Raise `InputError` unless Apprise understands the URL, and it is not plainly private."""
    from apprise import Apprise  # It takes long to load, and most processes never need it.

    logging.getLogger("apprise").disabled = True
    service = Apprise.instantiate(url) if re.match(r"[A-Za-z0-9]{1,32}://", url) else None
    if service is None:
        raise InputError("Apprise does not understand the URL: see its list of services")
    host = (service.host or "").strip("[]")
    # A bare number is some service's account, and no address.
    if not host.isdecimal():
        check_host(host, allowed)


async def send(url: str, note: Note, allowed: Networks) -> Outcome:
    """Send a note once. Returns within the time limit, and does not raise for a failure."""
    job = {
        "url": url,
        "title": note.title,
        "body": "\n".join(filter(None, (note.body, note.link))),
        "allowed": [str(network) for network in allowed],
    }
    child = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", f"{__name__}_child"),
        stdin=PIPE,
        stdout=PIPE,
        stderr=DEVNULL,
        env=_environment(),
        start_new_session=True,  # So that Ctrl-C lets it finish.
    )
    try:
        async with asyncio.timeout(TIMEOUT_S):
            refused, _ = await child.communicate(json.dumps(job).encode())
    except TimeoutError:
        return Outcome(f"no answer within {TIMEOUT_S} s")
    finally:
        with suppress(ProcessLookupError):
            child.kill()
        await child.wait()
    if child.returncode == 0:
        return Outcome()
    return Outcome(refused.decode() or "Apprise could not send it: `apprise -vv` can tell why")


def _environment() -> dict[str, str]:
    ours = {name: value for name, value in os.environ.items() if not name.startswith("HERDPULSE_")}
    return {name: value for name, value in ours.items() if not name.lower().endswith("_proxy")}
