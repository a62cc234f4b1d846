"""Print how long each page of the dashboard takes on a large farm, beside its target.

Usage: python -m benchmarks.pages [--cows N] [--requests N], from the repository's root.

The farm is simulated, with four weeks of analysed hours and a position for each cow. A request is
timed over loopback, until its last byte. The first of each page is shown apart. The CPU time is
the mean for the service and the client, without PostgreSQL.
"""

import argparse
import statistics
import time

import httpx
from sqlalchemy import text

from herdpulse.store import alerts
from herdpulse.store.alerts import TO_CHECK, Alert, AlertFilter
from herdpulse.store.database import connect
from herdpulse.store.schema import migrate
from herdpulse.workers.memory import tune_memory
from tests.support.browser import served
from tests.support.dashboard import dashboard, live_farm, new_key
from tests.support.postgres import PostgresServer

TARGET_MS = 300


def pages_about(alert: Alert) -> list[str]:
    cow = alert.episode.cow
    return [
        *("", "/alerts", f"/alerts/{alert.id}", f"/cows/{cow}", f"/cows/{cow}?days=14"),
        *("/barn", f"/barn?find={cow}", "/herd", "/herd?sort=eat", "/settings"),
        *(f"/settings/{tab}" for tab in ("barn", "tags", "phones", "refused")),
    ]


def time_page(client: httpx.Client, path: str, requests: int) -> float:
    taken_ms, cpu_before_s = [], time.process_time()
    for _ in range(1 + requests):
        began = time.perf_counter()
        page = client.get(path).raise_for_status()
        taken_ms.append(1000 * (time.perf_counter() - began))
    cpu_ms = 1000 * (time.process_time() - cpu_before_s) / len(taken_ms)
    first, *rest = taken_ms
    print(
        f"{path:36} first {first:4.0f} ms, median {statistics.median(rest):4.0f} ms, "
        f"most {max(rest):4.0f} ms, CPU {cpu_ms:4.0f} ms, {len(page.content) / 1000:4.0f} kB"
    )
    return statistics.median(rest)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cows", type=int, default=1000)
    parser.add_argument("--requests", type=int, default=20)
    size = parser.parse_args()
    with PostgresServer() as postgres, connect(postgres.url) as database:
        migrate(database)
        farm = live_farm(database, "large", size.cows)
        with database.begin() as transaction:
            transaction.execute(text("ANALYZE"))
            waiting = alerts.listed(transaction, farm, AlertFilter(states=TO_CHECK))
        print(f"{size.cows:,} cows, {len(waiting)} alerts to check")
        about_a_cow = next(alert for alert in waiting if alert.episode.cow)
        with (
            served(dashboard(database, with_api=True)) as address,
            httpx.Client(base_url=address, trust_env=False) as client,
        ):
            tune_memory()  # As `herdpulse serve` does.
            client.post("/sign-in", data={"key": new_key(database, "write", farm)})
            paths = [f"/farms/{farm.name}{page}" for page in pages_about(about_a_cow)]
            slowest_ms = max(time_page(client, path, size.requests) for path in paths)
    print(f"slowest median {slowest_ms:.0f} ms; target {TARGET_MS} ms")


if __name__ == "__main__":
    main()
