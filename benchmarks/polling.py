"""Poll a farm's open alerts with 50 clients on one key, and print the latency beside its target.

Usage: python -m benchmarks.polling [--seconds N], on Linux.
"""

import argparse
import asyncio
import os
import re
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np

from herdpulse.clock import utc_now
from herdpulse.pipeline.alerts import AlertKind, Episode, Priority
from herdpulse.store import alert_writes, hours, progress
from herdpulse.store.database import connect
from herdpulse.store.schema import migrate
from tests.support.api import NORTH, bearer
from tests.support.herds import MARCH_15, hours_of
from tests.support.postgres import PostgresServer
from tests.support.program import Program
from tests.support.store import add_farm

CLIENTS, COWS, ALERTS, OPEN = 50, 500, 5000, 20
TARGET_P95_MS = 100


def fill(url):
    """Store the farm and its alerts, and return the `Authorization` of a key to read them."""
    episodes = [
        Episode(
            cow=str(number % COWS),
            kind=AlertKind.RHYTHM,
            priority=Priority.NORMAL,
            summary=f"Cow {number % COWS} has changed her daily rhythm.",
            evidence={"fbat": 3100.5, "threshold": 2000.0},
            onset_hour=MARCH_15 + number,
            signal_hours=(MARCH_15 + number,),
            resolved_hour=MARCH_15 + number + 24 if number < ALERTS - OPEN else None,
        )
        for number in range(ALERTS)
    ]
    with connect(url) as database:
        migrate(database)
        farm = add_farm(database, "north")
        with database.begin() as transaction:
            hours.put_reported(transaction, farm, hours_of(**{str(c): [0] for c in range(COWS)}))
            progress.claim(transaction, farm.id, wait=True)
            alert_writes.save_replay(transaction, farm, [], episodes, utc_now())
        return bearer(database, "read", farm)["Authorization"]


async def poll(url, authorization, pause_s, seconds):
    """The latency of every poll, in ms. Bare sockets leave the cores to the server."""
    address = urlsplit(url)
    request = (
        f"GET {NORTH}/alerts?state=open HTTP/1.1\r\n"
        f"Host: {address.netloc}\r\nAuthorization: {authorization}\r\n\r\n"
    ).encode()
    latencies_ms = []
    end = time.perf_counter() + seconds

    async def client(number):
        reader, writer = await asyncio.open_connection(address.hostname, address.port)
        await asyncio.sleep(pause_s * number / CLIENTS)
        while (start := time.perf_counter()) < end:
            writer.write(request)
            head = await reader.readuntil(b"\r\n\r\n")
            assert head.startswith(b"HTTP/1.1 200"), head
            await reader.readexactly(int(re.search(rb"content-length: (\d+)", head)[1]))
            latencies_ms.append(1000 * (time.perf_counter() - start))
            await asyncio.sleep(pause_s)
        writer.close()

    await asyncio.gather(*map(client, range(CLIENTS)))
    return latencies_ms


def cpu_ms(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return 1000 * (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    seconds = parser.parse_args().seconds
    with (
        PostgresServer() as postgres,
        postgres.database() as url,
        tempfile.TemporaryDirectory() as folder,
        Program(Path(folder), database_url=url, requests_per_second=0) as program,
    ):
        authorization = fill(url)
        server = program.start("serve", "--role", "api").ready()
        asyncio.run(poll(server.url, authorization, 0, 1))
        print(f"{CLIENTS} clients, {OPEN} open alerts of {ALERTS}; target p95 < {TARGET_P95_MS} ms")
        for name, pause_s in (("once a second", 1), ("without pause", 0)):
            before_ms = cpu_ms(server.process.pid)
            took_ms = asyncio.run(poll(server.url, authorization, pause_s, seconds))
            each_ms = (cpu_ms(server.process.pid) - before_ms) / len(took_ms)
            print(
                f"{name}: {len(took_ms) / seconds:.0f} requests/s, p50 {np.median(took_ms):.0f} ms,"
                f" p95 {np.percentile(took_ms, 95):.0f} ms, {each_ms:.2f} ms of server CPU each"
            )


if __name__ == "__main__":
    main()
