"""What watching a farm's equipment costs, and how near real cows come to its limits.

Usage: python -m benchmarks.equipment [POSITIONS BARN]
"""

import argparse
import time
from datetime import timedelta
from pathlib import Path

import numpy as np
import polars as pl

from herdpulse.clock import utc_now
from herdpulse.feeds.barn_file import read_barn
from herdpulse.feeds.options import ReadOptions
from herdpulse.feeds.positions_file import read_positions
from herdpulse.pipeline.equipment import AWAY_AT_MOST, STILL_HOURS, STILL_SPAN_M
from herdpulse.pipeline.fixes import Fixes
from herdpulse.pipeline.placing import place
from herdpulse.pipeline.rejects import Rejects
from herdpulse.pipeline.times import HOUR_S, hour_of
from herdpulse.store import farms
from herdpulse.store.database import connect
from herdpulse.store.schema import migrate
from herdpulse.workers.settle import settle
from herdpulse.workers.watch import LOOK_EVERY, watch
from tests.support.postgres import PostgresServer
from tests.support.store import add_farm, ingest

FARMS, COWS, REPEATS = 200, 500, 20


def median_s(step):
    def once():
        began = time.perf_counter()
        step()
        return time.perf_counter() - began

    return np.median([once() for _ in range(REPEATS)])


def cost():
    now = utc_now()
    times = np.arange(now.timestamp() - (STILL_HOURS + 2) * HOUR_S, now.timestamp(), 120)
    tag, t = (grid.ravel() for grid in np.meshgrid(np.arange(COWS), times))
    x, y = np.random.default_rng(0).uniform(0, (30, 10), (len(t), 2)).T
    with PostgresServer() as server, connect(server.url) as database:
        migrate(database)
        farm = add_farm(database, "north")
        ingest(database, farm, Fixes([str(number) for number in range(COWS)], tag, t, x, y), now)
        settle(database, farm, hour_of(now))
        look_s = median_s(lambda: watch(database, farm, now, now))
        with database.begin() as transaction:
            rules_s = median_s(lambda: farms.rules(transaction, farm))
    busy = FARMS * timedelta(seconds=look_s) / LOOK_EVERY
    print(f"A look at {COWS} cows: {1000 * look_s:.0f} ms")
    print(f"{FARMS} such farms: {busy:.1%} of one analyser's time (target: under 5%)")
    print(f"Reading a farm's rules: {1000 * rules_s:.0f} ms")


def margins(positions, barn):
    layout, rejects = read_barn(barn), Rejects()
    batches = read_positions(positions, ReadOptions(), rejects, now_s=utc_now().timestamp())
    fixes = pl.concat(
        pl.DataFrame({"tag": np.array(f.tags)[f.tag], "t": f.t, "x": f.x, "y": f.y})
        for f in (place(layout, batch, rejects).fixes for batch in batches)
    ).sort("t")
    limit_min = AWAY_AT_MOST / timedelta(minutes=1)
    for who, gaps in (("barn", pl.col("t").diff()), ("tag", pl.col("t").diff().over("tag"))):
        longest_min = fixes.select(gaps.max()).item() / 60
        print(f"Longest silence of a {who}: {longest_min:.0f} min (limit {limit_min:.0f})")
    width, depth = (pl.col(axis).max() - pl.col(axis).min() for axis in "xy")
    spans = (
        fixes.group_by("tag", hour=pl.col("t") // HOUR_S)
        .agg(span=(width**2 + depth**2).sqrt())
        .sort("tag", "hour")
    )
    for hours in (6, STILL_HOURS):
        least_m = spans.select(pl.col("span").rolling_max(hours).over("tag").min()).item()
        print(f"Stillest {hours} hours in a row: {least_m:.1f} m (limit {STILL_SPAN_M:g})")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="POSITIONS BARN")
    if files := parser.parse_args().files:
        margins(*files)
    cost()
