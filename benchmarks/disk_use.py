"""Disk use for a cow-year, for what is kept only for days, and for a backup.

Usage: python benchmarks/disk_use.py [--cows N] [--days N]
"""

import argparse
import tempfile
import time
from pathlib import Path

from sqlalchemy import text

from herdpulse.clock import utc_now
from herdpulse.pipeline.rejects import Rejects
from herdpulse.pipeline.times import HOUR_S
from herdpulse.settings import Settings
from herdpulse.simulator import SimulatedHerd
from herdpulse.store import backups, barns, farms, hours
from herdpulse.store.database import Database, connect
from herdpulse.store.embedded import embedded_postgres
from herdpulse.store.farms import Farm, FarmSettings
from herdpulse.store.schema import migrate
from herdpulse.workers.ingest import store_fixes
from herdpulse.workers.settle import settle

FIRST_HOUR = 473_352  # 2024-01-01
FIX_HOURS = 24
RAW_FIX_BYTES = 20  # a tag, a time, x and y, packed
FOR_EVER = ("hours", "scores", "alerts")


def sizes(database: Database) -> dict[str, int]:
    """Each table's bytes, with its indexes."""
    query = "SELECT relname, pg_total_relation_size(relid) FROM pg_stat_user_tables"
    with database.begin() as transaction:
        return dict(transaction.execute(text(query)).all())


def add_history(database: Database, farm: Farm, herd: SimulatedHerd, days: int) -> None:
    """Hour after hour, so that the indexes fill as they do on a live farm."""
    for day in range(0, days, 30):
        span = FIRST_HOUR + 24 * day, FIRST_HOUR + 24 * min(day + 30, days)
        with database.begin() as transaction:
            hours.put_reported(transaction, farm, herd.hours(*span))
        settle(database, farm, 0)


def add_fixes(database: Database, farm: Farm, herd: SimulatedHerd, first_hour: int) -> None:
    """An hour at a time, so that the table holds little but closed hours."""
    for hour in range(first_hour, first_hour + FIX_HOURS):
        with database.begin() as transaction:
            fixes = herd.fixes(hour * HOUR_S, (hour + 1) * HOUR_S)
            store_fixes(transaction, farm, fixes, Rejects(), utc_now())
        settle(database, farm, hour + 1)
        with database.execution_options(isolation_level="AUTOCOMMIT").connect() as connection:
            connection.execute(text("VACUUM sightings"))  # As autovacuum would within the hour.


def time_backup(database: Database, file: Path, cow_years: float) -> None:
    began_s = time.monotonic()
    rows = sum(backups.back_up(database, file, utc_now()).rows.values())
    written_s = time.monotonic()
    backups.restore(database, file, utc_now(), replace=True)
    print(f"backup: {file.stat().st_size / 1e6 / cow_years:.2f} MB a cow-year")
    print(f"  {rows:,} rows written in {written_s - began_s:.0f} s", end=", ")
    print(f"restored in {time.monotonic() - written_s:.0f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cows", type=int, default=100)
    parser.add_argument("--days", type=int, default=365)
    given = parser.parse_args()
    herd, cow_years = SimulatedHerd(given.cows), given.cows * given.days / 365
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_postgres(Path(folder), durable=False) as url,
        connect(url) as database,
    ):
        migrate(database)
        with database.begin() as transaction:
            farm = farms.add(transaction, "north", FarmSettings())
            barns.put(transaction, farm, herd.barn)
        empty = sizes(database)
        add_history(database, farm, herd, given.days)
        grown = {table: size - empty[table] for table, size in sizes(database).items()}
        del grown["lookback"]  # It does not grow with the years.
        for table in (*FOR_EVER, "changes"):
            print(f"{table}: {grown[table] / 1e6 / cow_years:.3f} MB a cow-year")
        raw_mb = RAW_FIX_BYTES * 365 * 24 * HOUR_S / 1e6
        print(f"all: {sum(grown.values()) / 1e6 / cow_years:.2f} (raw fixes: {raw_mb:.0f})")
        time_backup(database, Path(folder, "backup.zip"), cow_years)

        add_fixes(database, farm, herd, FIRST_HOUR + 24 * given.days)
        day_mb = (sizes(database)["sightings"] - empty["sightings"]) / 1e6 / given.cows
        days = Settings.model_fields["keep_bits_days"].default
        print(f"bits: {day_mb:.3f} MB a cow-day, {day_mb * days:.2f} MB a cow over {days} days")
        with database.execution_options(isolation_level="AUTOCOMMIT").connect() as connection:
            connection.execute(text("VACUUM FULL lookback"))
        print(f"lookback: {sizes(database)['lookback'] / 1e6 / given.cows:.3f} MB a cow")


if __name__ == "__main__":
    main()
