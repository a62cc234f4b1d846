"""Time the way from an hour's closing to a webhook, a backlog of webhooks, and the change feed.

Usage: python -m benchmarks.delivery [--alerts N]
"""

import argparse
import asyncio
import tempfile
import time
from pathlib import Path

import httpx
import numpy as np
from sqlalchemy import text

from herdpulse.store.database import connect
from herdpulse.store.schema import migrate
from tests.support.alerting import episode, farm_on_the_brink, raise_alerts
from tests.support.api import bearer
from tests.support.postgres import PostgresServer
from tests.support.program import Program, eventually
from tests.support.receivers import LOOPBACK, Receiver
from tests.support.store import add_farm

CLOSINGS, BACKLOG, POLLERS, POLLS = 5, 1000, 50, 10
TARGET_CLOSING_S, TARGET_P95_MS = 10, 100

_COPY_AN_ALERT = """
    WITH added AS (
        INSERT INTO alerts (farm_id, kind, priority, summary, evidence, onset_at, raised_at,
                            resolved_at, signal_hours)
        SELECT farm_id, kind, priority, summary, evidence, onset_at, raised_at, raised_at,
               signal_hours
        FROM (SELECT * FROM alerts WHERE farm_id = :farm LIMIT 1) one, generate_series(1, :count)
        RETURNING id
    )
    INSERT INTO changes (farm_id, alert_id, type, alert)
    SELECT farm_id, added.id, type, alert
    FROM added, (SELECT * FROM changes WHERE farm_id = :farm LIMIT 1) one
"""


def add_webhook(client, farm_name, receiver):
    new = {"channel": "webhook", "url": receiver.url}
    client.post(f"/v1/farms/{farm_name}/endpoints", json=new).raise_for_status()


def closing_s(database, client, farm_name):
    """From the request that closes an hour until its alert has arrived."""
    eating, closing = farm_on_the_brink(database, farm_name)
    with Receiver() as receiver:
        add_webhook(client, farm_name, receiver)
        client.post(f"/v1/farms/{farm_name}/positions", json=eating).raise_for_status()
        start = time.perf_counter()
        client.post(f"/v1/farms/{farm_name}/positions", json=closing).raise_for_status()
        eventually(lambda: receiver.requests)
        return time.perf_counter() - start


def webhooks_per_s(database, client, farm):
    with Receiver() as receiver:
        add_webhook(client, farm.name, receiver)
        raise_alerts(database, farm, *(episode(str(cow)) for cow in range(BACKLOG)))
        start = time.perf_counter()
        eventually(lambda: len(receiver.requests) >= BACKLOG, timeout_s=600)
        return BACKLOG / (time.perf_counter() - start)


async def poll_ms(url, keys):
    """The latency of every poll, by pollers that are up to date and ask once a second."""

    async def poller(client, number, key):
        cursor = (await client.get(url, params={"start": "now"}, headers=key)).json()["next"]
        await asyncio.sleep(2 + number / len(keys))
        took_ms = []
        for _ in range(POLLS):
            start = time.perf_counter()
            (await client.get(url, params={"cursor": cursor}, headers=key)).raise_for_status()
            took_ms.append(1000 * (time.perf_counter() - start))
            await asyncio.sleep(1)
        return took_ms

    async with httpx.AsyncClient(trust_env=False, timeout=60) as client:
        return await asyncio.gather(*(poller(client, *each) for each in enumerate(keys)))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--alerts", type=int, default=1_000_000)
    count = parser.parse_args().alerts
    with (
        PostgresServer() as postgres,
        postgres.database() as url,
        connect(url) as database,
        tempfile.TemporaryDirectory() as folder,
        Program(Path(folder), database_url=url, webhook_allow=LOOPBACK) as program,
    ):
        migrate(database)
        server = program.start("serve").ready()
        with server.client(bearer(database, "admin")["Authorization"].split()[1]) as client:
            slowest_s = max(closing_s(database, client, f"farm{n}") for n in range(CLOSINGS))
            print(f"closing to webhook: at most {slowest_s:.1f} s; target {TARGET_CLOSING_S} s")
            farm = add_farm(database, "north")
            print(f"backlog: {webhooks_per_s(database, client, farm):.0f} webhooks/s")

        with database.begin() as transaction:
            transaction.execute(text(_COPY_AN_ALERT), {"farm": farm.id, "count": count})
        # Or the server would be tidying up after that insert while the polls are timed.
        with database.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            for statement in ("VACUUM ANALYZE", "CHECKPOINT"):
                connection.execute(text(statement))
        # The first farm has one old change, which a poor query plan would seek among all the rest.
        for name in ("north", "farm0"):
            keys = [bearer(database, "admin") for _ in range(POLLERS)]
            took_ms = asyncio.run(poll_ms(f"{server.url}/v1/farms/{name}/alerts/changes", keys))
            print(
                f"feed of {name}, {POLLERS} pollers, {count} alerts: p50 {np.median(took_ms):.0f}"
                f" ms, p95 {np.percentile(took_ms, 95):.0f} ms; target p95 < {TARGET_P95_MS} ms"
            )


if __name__ == "__main__":
    main()
