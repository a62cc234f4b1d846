"""What a fix and a live cow-hour cost, with ten times the cows and with ten times the history."""

import time
from contextlib import ExitStack

import numpy as np

from benchmarks.speed import rig
from benchmarks.speed.feed import HOUR, Feed, add_farms, verify_hour
from benchmarks.speed.history import true_scores, verify_scores
from benchmarks.speed.results import Check, Results, Run
from herdpulse.pipeline.times import HOUR_S, start_of
from herdpulse.simulator import SimulatedHerd
from herdpulse.store import hours
from herdpulse.store.database import Database
from herdpulse.workers.ingest import store_records
from herdpulse.workers.settle import settle

DAYS, LIVE_HOURS, BATCH_S = 14, 3, 60


class _Farm:
    """A farm with an analysed past, in a database of its own."""

    def __init__(self, database: Database, cows: int, days: int) -> None:
        self.name = f"{cows:,} cows, {days} days"
        self.fix_us, self.cow_hour_us = [], []
        self._database, self._herd = database, SimulatedHerd(cows)
        self._history = [self._herd.hours(HOUR - 24 * days, HOUR)]
        (self._farm,) = add_farms(database, self._herd, 1)
        with database.begin() as transaction:
            hours.put_reported(transaction, self._farm, self._history[0])
        settle(database, self._farm, HOUR)
        rig.come_to_rest(database)

    def live_through(self, hour: int) -> None:
        """Store an hour's frames, close and score it, and check the outcome."""
        database, farm = self._database, self._farm
        feed = Feed(self._herd, hour * HOUR_S, (hour + 1) * HOUR_S)
        frames = [feed.frames([farm], second)[0] for second in range(feed.start_s, feed.end_s)]

        began_s = time.perf_counter()
        for first in range(0, HOUR_S, BATCH_S):
            store_records(database, frames[first : first + BATCH_S], start_of(hour + 1))
        stored_s = time.perf_counter()
        settle(database, farm, hour + 1)
        self.cow_hour_us.append(1e6 * (time.perf_counter() - stored_s) / len(self._herd.cows))
        self.fix_us.append(1e6 * (stored_s - began_s) / len(feed.fixes))

        self._history.append(feed.true_hour(hour))
        verify_hour(database, farm, self._history[-1])
        verify_scores(database, farm, true_scores(*self._history))


def measure(run: Run) -> Results:
    cows = 40 if run.quick else 200
    with rig.postgres() as postgres, ExitStack() as stack:
        base, more_cows, more_days = farms = [
            _Farm(stack.enter_context(rig.new_database(postgres))[1], *size)
            for size in ((cows, DAYS), (10 * cows, DAYS), (cows, 10 * DAYS))
        ]
        # In turns, so that a disturbance of the machine meets all three.
        for hour in range(HOUR, HOUR + LIVE_HOURS):
            for farm in farms:
                farm.live_through(hour)
    for farm in farms:
        fix_us, cow_hour_us = np.median(farm.fix_us), np.median(farm.cow_hour_us)
        yield f"{farm.name}: {fix_us:.2f} µs a fix, {cow_hour_us:,.0f} µs a cow-hour"
    for what, farm in (("cows", more_cows), ("history", more_days)):
        ratio = np.median(farm.fix_us) / np.median(base.fix_us)
        yield Check(f"a fix, with ten times the {what}", ratio, "×", under=1.5)
        ratio = np.median(farm.cow_hour_us) / np.median(base.cow_hour_us)
        yield Check(f"a cow-hour, with ten times the {what}", ratio, "×", under=1.5)
