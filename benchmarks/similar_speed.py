"""Print how long the search for similar cases takes on a large farm, beside its target.

Usage: python -m benchmarks.similar_speed [--cows N] [--days N], from the repository's root.

The farm has three years of records. Its hours cover the last `--days`, and every case lies in them.
"""

import argparse
import time
from datetime import date, timedelta

import numpy as np
from sqlalchemy import text

from herdpulse.pipeline.events import Event, EventKind
from herdpulse.pipeline.hours import Hours
from herdpulse.pipeline.resemblance import Likeness
from herdpulse.pipeline.wall_clock import DAY_HOURS, midnight_of
from herdpulse.store import events, farms, hours
from herdpulse.store.database import Database, connect
from herdpulse.store.farms import Farm, FarmSettings
from herdpulse.store.schema import migrate
from herdpulse.workers.similar import find_similar
from tests.support.postgres import PostgresServer

TARGET_MS = 50
TODAY = date(2025, 6, 1)
RECORDED_DAYS, RECORDS_PER_COW, SEARCHES = 3 * 365, 40, 40


def fill(database: Database, cows: int, days: int) -> Farm:
    random, names, kinds = np.random.default_rng(0), list(map(str, range(cows))), list(EventKind)
    with database.begin() as transaction:
        farm = farms.add(transaction, "large", FarmSettings())
        hour, cow = np.divmod(np.arange(days * DAY_HOURS * cows), cows)
        hour += midnight_of(TODAY - timedelta(days))
        seconds = 3600 * random.dirichlet((2, 1, 1), len(cow)).T
        hours.put_reported(
            transaction, farm, Hours(names, cow, hour, *seconds, np.ones(len(cow), bool))
        )
        drawn = random.integers((cows, RECORDED_DAYS, len(kinds)), size=(cows * RECORDS_PER_COW, 3))
        records = {Event(names[c], TODAY - timedelta(d), kinds[k]) for c, d, k in drawn.tolist()}
        events.add_all(transaction, farm, records)
        transaction.execute(text("ANALYZE"))
    print(f"{cows:,} cows, {len(cow):,} hours, {len(records):,} records")
    return farm


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cows", type=int, default=1000)
    parser.add_argument("--days", type=int, default=60)
    size = parser.parse_args()
    with PostgresServer() as postgres, connect(postgres.url) as database:
        migrate(database)
        farm = fill(database, size.cows, size.days)
        for likeness in Likeness:
            taken_ms = []
            for search in range(SEARCHES):
                began = time.perf_counter()
                found = find_similar(database, farm, str(search % size.cows), likeness=likeness)
                taken_ms.append(1000 * (time.perf_counter() - began))
            print(
                f"{likeness}: {found.resemblance.compared} cases, median "
                f"{np.median(taken_ms):.0f} ms, least {min(taken_ms):.0f} ms; target {TARGET_MS} ms"
            )


if __name__ == "__main__":
    main()
