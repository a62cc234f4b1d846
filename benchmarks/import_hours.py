"""Import and evaluate a simulated year of 300 cows, in the layout of the INRAE data sets.

Usage: python benchmarks/import_hours.py [--cows N] [--days N]
"""

import argparse
import tempfile
from pathlib import Path

import polars as pl
from commands import Commands

from herdpulse.pipeline.events import EventKind
from herdpulse.pipeline.hours import Weights
from herdpulse.pipeline.times import HOUR_S
from herdpulse.simulator import SimulatedHerd

FIRST_HOUR = 473_352  # 2024-01-01
MARKED = {"oestrus": EventKind.HEAT, "other_disease": EventKind.ILLNESS}
UNMARKED = (
    *("calving", "lameness", "mastitis", "LPS", "acidosis", "accidents", "disturbance", "mixing"),
    "management_changes",
)


def write_year(path: Path, cows: int, days: int) -> int:
    herd, span = SimulatedHerd(cows), (FIRST_HOUR, FIRST_HOUR + 24 * days)
    hours, events = herd.hours(*span), herd.events(*span)
    start = pl.Series(hours.hour * HOUR_S * 1000).cast(pl.Datetime("ms"))
    table = pl.DataFrame(
        {
            "cow": pl.Series(hours.cows).gather(hours.cow),
            "date": start.dt.date(),
            "hour": start.dt.hour() + 1,
            "IN_ALLEYS": hours.alley_s,
            "REST": hours.rest_s,
            "EAT": hours.eat_s,
            "ACTIVITY_LEVEL": hours.activity(Weights()),
        }
    ).filter(hours.usable)
    cow_day = pl.format("{} {}", "cow", "date")
    marks = {
        header: cow_day.is_in([f"{e.cow} {e.day}" for e in events if e.kind is kind]).cast(pl.Int8)
        for header, kind in MARKED.items()
    }
    table = table.with_columns(**marks, **dict.fromkeys(UNMARKED, 0))
    table = table.with_columns(OK=1 - pl.max_horizontal(*MARKED))
    table.sort("cow", "date", "hour").write_csv(path, float_precision=3)
    return len(table)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cows", type=int, default=300)
    parser.add_argument("--days", type=int, default=365)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        file, herdpulse = Path(name) / "hours.csv", Commands(Path(name))
        rows = write_year(file, given.cows, given.days)
        print(f"{rows:,} rows, {file.stat().st_size / 1e6:.0f} MB")
        herdpulse.run("farm", "add", "big")
        load = ("import", "hours", file, "--farm", "big")
        print(f"reading alone: {herdpulse.run(*load, '--dry-run')}")
        print(f"import, analysed: {herdpulse.run(*load)} (target: 180 s)")
        print(f"evaluate: {herdpulse.run('evaluate', file)} (target: 60 s)")


if __name__ == "__main__":
    main()
