"""200 farms of 500 cows send frames live across an hour's end, to processes of their own."""

import asyncio
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace

import numpy as np
from aiokafka import AIOKafkaProducer
from sqlalchemy import func, select

from benchmarks.speed import rig
from benchmarks.speed.feed import HOUR, Feed, add_farms, verify_hour
from benchmarks.speed.history import copy_history, true_scores, verify_scores
from benchmarks.speed.results import Check, Results, Run
from herdpulse.pipeline.closing import GRACE
from herdpulse.pipeline.engine import LOOKBACK_HOURS
from herdpulse.pipeline.placing import place
from herdpulse.pipeline.rejects import Rejects
from herdpulse.pipeline.sightings import sight
from herdpulse.pipeline.times import HOUR_S, start_of
from herdpulse.settings import Settings
from herdpulse.simulator import SimulatedHerd
from herdpulse.store import sightings, tags
from herdpulse.store.database import Database
from herdpulse.store.farms import Farm
from herdpulse.store.tables import progress

COWS = 500
ROLES = ("ingest", "analyse", "analyse")
HOUR_END_S = (HOUR + 1) * HOUR_S
CLOSING_S = HOUR_END_S + int(GRACE.total_seconds())
_STARTING_S = 15
_TOPIC, _GROUP = "herdpulse.positions", "herdpulse"


@dataclass
class _Log:
    """Each second's lag in seconds of feed, and how many farms had been scored by then."""

    lag_s: list[float] = field(default_factory=list)
    scored: dict[float, int] = field(default_factory=dict)


def measure(run: Run) -> Results:
    count, before_s, after_s = (20, 135, 30) if run.quick else (200, 480, 120)
    start_s, end_s = CLOSING_S - before_s, CLOSING_S + after_s
    herd = SimulatedHerd(COWS)
    feed, history = Feed(herd, HOUR * HOUR_S, end_s), herd.hours(HOUR - LOOKBACK_HOURS, HOUR)
    with rig.postgres() as postgres, rig.new_database(postgres) as (url, database):
        farms = add_farms(database, herd, count)
        _store_hour_so_far(database, farms, feed, start_s)
        copy_history(database, farms, history)
        rig.come_to_rest(database)

        with rig.broker() as kafka, ExitStack() as stack:
            asyncio.run(rig.create_topic(Settings(kafka_bootstrap=kafka.bootstrap), _TOPIC))
            behind_s = time.time() + _STARTING_S - start_s
            pids = [stack.enter_context(_role(r, behind_s, url, kafka.bootstrap)) for r in ROLES]
            time.sleep(_STARTING_S - 1)
            spent_s = np.array([*map(rig.cpu_s, pids), rig.machine_cpu_s()])
            live = _run_live(kafka.bootstrap, database, farms, feed, start_s, behind_s)
            log = asyncio.run(live)
            spent_s = [*map(rig.cpu_s, pids), rig.machine_cpu_s()] - spent_s
            peaks_mb = list(map(rig.peak_mb, pids))

        *cores, machine = spent_s / (end_s - start_s)
        yield f"{count * COWS:,} cows in {count} farms for {end_s - start_s} s: {machine:.2f} cores"
        for role, used, peak_mb in zip(ROLES, cores, peaks_mb, strict=True):
            yield Check(f"{role}, on {used:.2f} cores: peak memory", peak_mb, " MB", under=1000)
        _, early, *_, late = (part.mean() for part in np.array_split(log.lag_s, 10))
        yield f"lag: {early:.1f} s early, {late:.1f} s late, {max(log.lag_s):.0f} s at most"
        yield Check("growth of the lag", late - early, " s", under=2)
        done_s = min((at for at, done in log.scored.items() if done == count), default=np.inf)
        first_s = min((at for at, done in log.scored.items() if done), default=np.inf)
        yield f"from closing until the first farm is scored: {first_s - CLOSING_S:.0f} s"
        yield Check("from closing until every farm is scored", done_s - CLOSING_S, " s", under=60)

        if done_s < np.inf:
            hour = feed.true_hour(HOUR)
            scores = true_scores(history, hour)
            for farm in farms:
                verify_hour(database, farm, hour)
                verify_scores(database, farm, scores)


def _store_hour_so_far(database: Database, farms: list[Farm], feed: Feed, until_s: int) -> None:
    placed = place(feed.herd.barn, feed.fixes.take(feed.fixes.t < until_s), Rejects())
    fixes = placed.fixes
    (seen,) = sight(fixes.tag, fixes.t, placed.zone, fixes.x, fixes.y)
    with database.begin() as transaction:
        for farm in farms:
            known = tags.register(transaction, farm, fixes.tags)
            tag_id = np.array([known[name] for name in fixes.tags])
            sightings.append(transaction, farm, [replace(seen, tag=tag_id[seen.tag])])


@contextmanager
def _role(role: str, behind_s: float, url: str, bootstrap: str) -> Iterator[int]:
    command = [sys.executable, "-m", "benchmarks.speed.shifted_role", role, str(behind_s)]
    settings = {"DATABASE_URL": url, "KAFKA_BOOTSTRAP": bootstrap, "LOG_LEVEL": "warning"}
    environment = {name: value for name, value in os.environ.items() if "HERDPULSE_" not in name}
    environment |= {f"HERDPULSE_{name}": value for name, value in settings.items()}
    with subprocess.Popen(command, env=environment) as process:
        try:
            yield process.pid
        finally:
            process.kill()


async def _run_live(
    bootstrap: str, database: Database, farms: list[Farm], feed: Feed, start_s: int, behind_s: float
) -> _Log:
    """Send each second's frames as that second begins on the roles' clock."""
    log = _Log()
    async with (
        AIOKafkaProducer(bootstrap_servers=bootstrap, max_batch_size=500_000) as producer,
        rig.commit_counter(bootstrap, _GROUP) as committed,
    ):
        for second in range(start_s, feed.end_s):
            await asyncio.sleep(second + behind_s - time.time())
            for farm, frame in zip(farms, feed.frames(farms, second), strict=True):
                await producer.send(_TOPIC, frame, key=farm.name.encode())
            await producer.flush()
            stored_s = await committed() / len(farms)
            scored, now_s = _scored_farms(database), time.time() - behind_s
            log.lag_s.append(now_s - start_s - stored_s)
            log.scored[now_s] = scored
    return log


def _scored_farms(database: Database) -> int:
    with database.begin() as transaction:
        scored = progress.c.analysed_until > start_of(HOUR)
        return transaction.scalar(select(func.count()).where(scored))
