"""Fifty clients poll for alerts, with 100,000 stored and with a million."""

import asyncio
import json
import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
from sqlalchemy import text

from benchmarks.speed import rig
from benchmarks.speed.results import Check, Results, Run
from herdpulse.store import changes, names
from herdpulse.store.changes import Change
from herdpulse.store.tables import cows
from tests.support.api import bearer
from tests.support.program import Program, Running
from tests.support.store import add_farm

CLIENTS, FARMS, COWS, OPEN = 50, 10, 500, 20
ROUNDS = 3

_ALERTS = text("""
    INSERT INTO alerts (farm_id, cow_id, kind, priority, summary, evidence, signal_hours,
                        onset_at, raised_at, resolved_at)
    SELECT farm_id, id, 'rhythm', 'normal', 'Cow ' || name || ' has changed her daily rhythm.',
           '{"fbat": 3100.5, "threshold": 2000.0}', ARRAY[extract(epoch FROM at) / 3600 - 1],
           at - interval '1 hour', at,
           CASE WHEN age > 0 OR name::int >= :open THEN at + interval '1 day' END
    FROM cows, generate_series(0, :a_cow - 1) AS age,
         LATERAL (SELECT timestamptz '2025-01-01' - age * interval '7 days' AS at) AS raised
    ORDER BY at
""")
_CHANGES = text("""
    INSERT INTO changes (farm_id, alert_id, type, changed_at, alert)
    SELECT alerts.farm_id, alerts.id, 'alert.resolved', alerts.resolved_at, model.alert
    FROM alerts, (SELECT alert FROM changes LIMIT 1) AS model WHERE state = 'resolved'
""")


@dataclass(frozen=True)
class Crowd:
    """How the clients behave. Those on one key, asking for one URL, can share answers."""

    name: str
    keys: int
    pause_s: float
    path: str = "alerts?state=open"
    items: int = OPEN
    has_target: bool = True


CROWDS = (
    Crowd("a key each, once a second", CLIENTS, 1),
    Crowd("a key each, once a second, changes", CLIENTS, 1, "alerts/changes?start=now", 0),
    Crowd("one key, without pause", 1, 0),
    # Each waits for the other 49, so this measures what one process can serve.
    Crowd("a key each, without pause", CLIENTS, 0, has_target=False),
)


def measure(run: Run) -> Results:
    sizes = (10_000, 100_000) if run.quick else (100_000, 1_000_000)
    seconds = 2 if run.quick else 4
    with rig.postgres() as postgres, ExitStack() as stack:
        services = [stack.enter_context(_service(postgres, size)) for size in sizes]
        for crowd in CROWDS:
            # In turns, so that a disturbance of the machine meets both sizes.
            rounds = [
                [asyncio.run(_poll(*service, crowd, seconds)) for service in services]
                for _ in range(ROUNDS)
            ]
            few_ms, many_ms = (np.concatenate(each) for each in zip(*rounds, strict=True))
            few, many = np.percentile(few_ms, 95), np.percentile(many_ms, 95)
            yield (
                f"{crowd.name}: {len(many_ms) / seconds / ROUNDS:,.0f} requests/s; "
                f"p95 {few:.1f} ms with {sizes[0]:,} alerts"
            )
            what = f"p95 with {sizes[1]:,}"
            yield (
                Check(what, many, " ms", under=100)
                if crowd.has_target
                else f"{what}: {many:.0f} ms"
            )
            yield Check(f"against {sizes[0]:,}", many / few, "×", under=1.5)


@contextmanager
def _service(postgres, alerts: int) -> Iterator[tuple[Running, list[tuple[str, str]]]]:
    """A process that serves so many alerts, and each client's farm and `Authorization`."""
    with (
        rig.new_database(postgres) as (url, database),
        tempfile.TemporaryDirectory() as folder,
        Program(Path(folder), database_url=url, requests_per_second=0) as program,
    ):
        farms = [add_farm(database, f"farm-{number}") for number in range(FARMS)]
        with database.begin() as transaction:
            for farm in farms:
                names.ensure(transaction, cows, farm.id, list(map(str, range(COWS))))
            transaction.execute(_ALERTS, {"open": OPEN, "a_cow": alerts // FARMS // COWS})
            first = transaction.scalar(
                text(f"SELECT min(id) FROM alerts WHERE farm_id = {farm.id}")
            )
            changes.record(transaction, farm, {first: Change.OPENED})
            transaction.execute(_CHANGES)
        rig.come_to_rest(database)
        clients = [
            (farm.name, bearer(database, "read", farm)["Authorization"])
            for farm in farms * (CLIENTS // FARMS)
        ]
        server = program.start("serve", "--role", "api").ready()
        asyncio.run(_poll(server, clients, CROWDS[-1], 1))
        yield server, clients


async def _poll(
    server: Running, clients: list[tuple[str, str]], crowd: Crowd, seconds: float
) -> list[float]:
    """The latency of every poll, in ms. Bare sockets leave the cores to the server."""
    address, latencies_ms = urlsplit(server.url), []
    random, end_s = np.random.default_rng(0), time.perf_counter() + seconds

    async def client(farm: str, authorization: str) -> None:
        request = (
            f"GET /v1/farms/{farm}/{crowd.path} HTTP/1.1\r\n"
            f"Host: {address.netloc}\r\nAuthorization: {authorization}\r\n\r\n"
        ).encode()
        reader, writer = await asyncio.open_connection(address.hostname, address.port)
        await asyncio.sleep(crowd.pause_s * random.random())
        while (start_s := time.perf_counter()) < end_s:
            writer.write(request)
            head = await reader.readuntil(b"\r\n\r\n")
            assert head.startswith(b"HTTP/1.1 200"), head
            body = await reader.readexactly(int(re.search(rb"content-length: (\d+)", head)[1]))
            latencies_ms.append(1000 * (time.perf_counter() - start_s))
            await asyncio.sleep(crowd.pause_s)
        writer.close()
        assert len(json.loads(body)["items"]) == crowd.items

    await asyncio.gather(*(client(*clients[number % crowd.keys]) for number in range(CLIENTS)))
    return latencies_ms
