import asyncio
from contextlib import ExitStack
from datetime import timedelta

import pytest

from herdpulse.clock import utc_now
from herdpulse.settings import Settings
from herdpulse.workers.notifier import Notifier
from tests.support.api import NORTH, client_with
from tests.support.receivers import LOOPBACK, Receiver

SETTINGS = {"webhook_allow": LOOPBACK, "public_url": "http://testserver"}


@pytest.fixture
def client(database, farm):
    return client_with(database, **SETTINGS)


@pytest.fixture
def receiver():
    """Starts a `Receiver`."""
    with ExitStack() as stack:
        yield lambda *answers, **options: stack.enter_context(Receiver(*answers, **options))


@pytest.fixture
def endpoint(client, receiver):
    """Starts a receiver and adds it to `north`. It gains the endpoint's `id`, `path`, `secret`."""

    def add(*answers, channel="webhook", **fields):
        started = receiver(*answers)
        url = started.url.replace("http", "json") if channel == "apprise" else started.url
        response = client.post(f"{NORTH}/endpoints", json={"channel": channel, "url": url} | fields)
        assert response.status_code == 201, response.text
        started.id, started.secret = response.json()["id"], response.json()["secret"]
        started.path = f"{NORTH}/endpoints/{started.id}"
        return started

    return add


@pytest.fixture
def notify(database):
    """Has a new worker send all that is due `at` a moment, by default `after_s` from now."""

    def run(after_s=10, at=None, **settings):
        moment = at or utc_now() + timedelta(seconds=after_s)
        notifier = Notifier(database, Settings(**SETTINGS | settings), lambda: moment)

        async def work():
            await notifier.turn()
            await notifier.drained()

        asyncio.run(work())

    return run
