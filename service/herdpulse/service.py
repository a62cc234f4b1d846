"""The running service: the one place where the roles are wired together."""

import asyncio
import socket
from collections.abc import Awaitable, Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from enum import StrEnum
from functools import partial
from typing import Protocol, TypeAlias

import structlog
import uvicorn

from herdpulse.api.app import create_app
from herdpulse.errors import InputError, UnavailableError
from herdpulse.settings import Settings
from herdpulse.store import presence
from herdpulse.store.database import Database
from herdpulse.store.schema import migrate
from herdpulse.web.app import mount_dashboard
from herdpulse.workers.analyser import Analyser
from herdpulse.workers.consumer import Consumer
from herdpulse.workers.loop import Pulse, stop_on_signals, until_done
from herdpulse.workers.notifier import Notifier

Task: TypeAlias = Callable[[asyncio.Event], Awaitable[None]]
"""Runs until the event is set, and then returns."""

_DRAIN_S = 20

log = structlog.get_logger()


class Role(StrEnum):
    """A part of the service that can run in processes of its own."""

    INGEST = "ingest"
    ANALYSE = "analyse"
    NOTIFY = "notify"
    API = "api"


class _Worker(Protocol):
    pulse: Pulse

    async def run(self, stopping: asyncio.Event) -> None: ...


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Leave signals to `serve`, which has more to stop than the web server."""
        yield


def listen(host: str, port: int) -> socket.socket:
    """Take the port, before anything slow is started. Raises `InputError`."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise InputError(
            f"cannot listen on {host}:{port} ({error.strerror}): choose another with --port"
        ) from error
    # Connections inherit it. asyncio does not set it on such a socket, and a response's body would
    # then wait 40 ms for the acknowledgement of its head.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


async def serve(
    database: Database,
    settings: Settings,
    listener: socket.socket,
    roles: Collection[Role],
    beside: Sequence[Task] = (),
) -> None:
    """Run the roles until Ctrl-C or SIGTERM, and then let them finish what is in hand.

    The health checks and metrics are served whatever the roles. A database or broker that is away
    makes the service unready until it is back; it never ends it.
    """
    stopping = stop_on_signals()
    workers = _workers(database, settings, roles)
    presence.announce(database, [worker.pulse.name for worker in workers])
    schema = Pulse("schema")
    pulses = [schema]
    app = create_app(database, settings, pulses, with_api=Role.API in roles)
    if Role.API in roles:
        mount_dashboard(app)
    server = _Server(
        uvicorn.Config(app, log_config=None, access_log=False, timeout_graceful_shutdown=_DRAIN_S)
    )

    async def work() -> None:
        await until_done(partial(asyncio.to_thread, migrate, database), schema, stopping)
        for worker in workers:
            worker.pulse.beat("starting")
        pulses[:] = [worker.pulse for worker in workers]
        await asyncio.gather(*(task(stopping) for task in [*(w.run for w in workers), *beside]))

    # Where the database is up, the first request finds its tables, and a wrong one is fatal.
    with suppress(UnavailableError):
        await asyncio.to_thread(migrate, database)
    host, port = listener.getsockname()[:2]
    log.info("serving", host=host, port=port, roles=sorted(role.value for role in roles))
    running = asyncio.gather(server.serve([listener]), work())
    running.add_done_callback(lambda _: stopping.set())
    await stopping.wait()
    server.should_exit = True
    with suppress(TimeoutError):
        await asyncio.wait_for(running, _DRAIN_S)
    log.info("stopped")


def _workers(database: Database, settings: Settings, roles: Collection[Role]) -> list[_Worker]:
    workers: list[_Worker] = []
    # Among other roles, ingest with no broker just means that positions come by HTTP.
    if Role.INGEST in roles and (settings.kafka_bootstrap or len(set(roles)) == 1):
        workers.append(Consumer(database, settings))
    if Role.ANALYSE in roles:
        workers.append(Analyser(database, settings))
    if Role.NOTIFY in roles:
        workers.append(Notifier(database, settings))
    return workers
