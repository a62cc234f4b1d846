"""One consumer works off a backlog: of single fixes, beside its rivals, and of frames."""

import asyncio
import json
import math
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from zlib import crc32

import numpy as np
from aiokafka import AIOKafkaProducer

from benchmarks.speed import rig
from benchmarks.speed.feed import HOUR, ZONES, Feed, add_farms, verify_hour
from benchmarks.speed.results import Check, Results, Run
from herdpulse.pipeline.barn import Barn
from herdpulse.pipeline.times import HOUR_S
from herdpulse.settings import Settings
from herdpulse.simulator import SimulatedHerd
from herdpulse.store.farms import Farm
from herdpulse.workers.settle import settle
from tests.support.postgres import PostgresServer
from tests.support.program import Program

COWS, FARMS, ROUNDS = 500, 10, 5
BARE, SINGLES, FRAMES = "bare aiokafka", "herdpulse, single fixes", "herdpulse, frames"
PEERS = {
    "Quix Streams": ("quix_job.py",),
    "Bytewax": ("bytewax_job.py",),
    "Bytewax by hand, with no windows": ("bytewax_job.py", "--by-hand"),
}
_PEERS_FOLDER = Path(__file__).parents[1] / "peers"
_TIMEOUT_S = 600


@dataclass(frozen=True)
class _Backlog:
    """A topic that holds a feed of every farm."""

    topic: str
    feed: Feed
    messages: int


def measure(run: Run) -> Results:
    herd, start_s = SimulatedHerd(COWS), HOUR * HOUR_S
    # So long that either takes about the same time to store.
    short = Feed(herd, start_s, start_s + (400 if run.quick else 800))
    long = Feed(herd, start_s, start_s + (HOUR_S if run.quick else 2 * HOUR_S))
    with rig.broker() as kafka, rig.postgres() as postgres:
        with rig.new_database(postgres) as (_, database):
            farms = add_farms(database, herd, FARMS)
        singles, frames, shuffled = (
            _Backlog(topic, feed, asyncio.run(_publish(kafka.bootstrap, topic, records)))
            for topic, feed, records in (
                ("singles", short, _singles(short, farms)),
                ("frames", long, _frames(long, farms, shuffled=False)),
                ("shuffled", long, _frames(long, farms, shuffled=True)),
            )
        )
        peaks_mb = []
        own = partial(_own_rate, kafka.bootstrap, postgres, peaks_mb)
        bare = partial(_bare_rate, kafka.bootstrap, singles.messages)
        readers = {
            "bare aiokafka, tuned as the service tunes it": partial(bare, "--tuned"),
            BARE: bare,
            SINGLES: partial(own, singles),
            FRAMES: partial(own, frames),
            "herdpulse, frames with the tags in a new order each": partial(own, shuffled),
        }
        bare()  # The broker compiles its code on first use.
        # In turns, so that a machine whose speed drifts treats all alike.
        rounds = [
            {name: read() for name, read in readers.items()}
            for _ in range(1 if run.quick else ROUNDS)
        ]
        rates = {name: np.array([each[name] for each in rounds]) for name in readers}
        for name, rate in rates.items():
            relative = f", {_spread(rate / rates[SINGLES], '.2f')} × single fixes"
            yield f"{name}: {_spread(rate, ',.0f')} fixes/s{'' if name == SINGLES else relative}"
        yield f"herdpulse's peak memory: {max(peaks_mb):.0f} MB"
        ratio = np.median(rates[SINGLES] / rates[BARE])
        yield Check("single fixes, against bare aiokafka", ratio, "×", at_least=0.6)
        ratio = np.median(rates[FRAMES] / rates[SINGLES])
        yield Check("frames, against single fixes", ratio, "×", at_least=10)
        yield from _against_peers(run, kafka.bootstrap, short, np.median(rates[SINGLES]))


def _against_peers(run: Run, bootstrap: str, feed: Feed, own_rate: float) -> Results:
    if run.peers_python is None:
        yield "no --peers given, so Quix Streams and Bytewax are left out"
        return
    peers = _peer_rates(run, bootstrap, feed)
    for name, rate in peers.items():
        yield f"{name}: {rate:,.0f} fixes/s; herdpulse does {own_rate / rate:.2f}× that"
    ratio = own_rate / max(peers["Quix Streams"], peers["Bytewax"])
    yield Check("single fixes, against the faster peer's windows", ratio, "×", at_least=5)


def _spread(values: np.ndarray, form: str) -> str:
    return f"{np.median(values):{form}} ({values.min():{form}} to {values.max():{form}})"


def _singles(feed: Feed, farms: list[Farm]) -> Iterator[tuple[bytes, bytes]]:
    for second in range(feed.start_s, feed.end_s):
        for farm in farms:
            yield from feed.singles(farm, second)


def _frames(feed: Feed, farms: list[Farm], *, shuffled: bool) -> Iterator[tuple[bytes, bytes]]:
    keys = [farm.name.encode() for farm in farms]
    for second in range(feed.start_s, feed.end_s):
        yield from zip(keys, feed.frames(farms, second, shuffled=shuffled), strict=True)


async def _publish(bootstrap: str, topic: str, records: Iterable[tuple[bytes, bytes]]) -> int:
    """Fill a new topic, by whole batches as `send` is slow. Returns the number of messages."""
    settings, count = Settings(kafka_bootstrap=bootstrap), 0
    await rig.create_topic(settings, topic)
    async with AIOKafkaProducer(bootstrap_servers=bootstrap, max_batch_size=1 << 16) as producer:
        batches = [producer.create_batch() for _ in range(settings.kafka_partitions)]
        for key, value in records:
            count, number = count + 1, crc32(key) % len(batches)
            while batches[number].append(key=key, value=value, timestamp=None) is None:
                await producer.send_batch(batches[number], topic, partition=number)
                batches[number] = producer.create_batch()
        for number, batch in enumerate(batches):
            await producer.send_batch(batch, topic, partition=number)
    return count


def _bare_rate(bootstrap: str, messages: int, *options: str) -> float:
    command = [sys.executable, "-m", "benchmarks.speed.bare_loop", bootstrap, "singles"]
    return float(subprocess.check_output([*command, str(messages), *options], timeout=_TIMEOUT_S))


def _own_rate(
    bootstrap: str, postgres: PostgresServer, peaks_mb: list[float], backlog: _Backlog
) -> float:
    """The fixes that `serve --role ingest` commits a second. Its peak memory joins `peaks_mb`."""
    group, feed = uuid.uuid4().hex, backlog.feed
    kafka = {"kafka_bootstrap": bootstrap, "kafka_topic": backlog.topic, "kafka_group": group}
    with rig.new_database(postgres) as (url, database), tempfile.TemporaryDirectory() as folder:
        farms = add_farms(database, feed.herd, FARMS)
        with Program(Path(folder), database_url=url, **kafka) as program:
            process = program.start("serve", "--role", "ingest").ready().process
            commits = asyncio.run(_commit_times(bootstrap, group, backlog.messages))
            peaks_mb.append(rig.peak_mb(process.pid))
        _verify(database, farms, feed)
    # The first commit ends the start-up, and the last has waited for more that never came.
    first, *_, last = sorted(commits.keys() - {0, backlog.messages})
    fixes = (last - first) / backlog.messages * FARMS * len(feed.fixes)
    return fixes / (commits[last] - commits[first])


async def _commit_times(bootstrap: str, group: str, messages: int) -> dict[int, float]:
    """When each count of committed messages came about."""
    times = {}
    async with asyncio.timeout(_TIMEOUT_S), rig.commit_counter(bootstrap, group) as committed:
        before = count = await committed()
        while count < messages:
            await asyncio.sleep(0.05)
            if (count := await committed()) > before:
                times.setdefault(count, time.perf_counter())
    return times


def _verify(database, farms, feed: Feed) -> None:
    hours = range(HOUR, math.ceil(feed.end_s / HOUR_S))
    true_hours = list(map(feed.true_hour, hours))
    for farm in farms:
        settle(database, farm, hours.stop)
        for true in true_hours:
            verify_hour(database, farm, true)


def _peer_rates(run: Run, bootstrap: str, feed: Feed) -> dict[str, float]:
    """Each peer's messages a second over a part of the topic, with its sums checked."""
    zone, rates = feed.zone_by_second(HOUR), {}
    row = {name: number for number, name in enumerate(feed.herd.cows)}
    messages = 150_000 if run.quick else 600_000
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder) / "zones.npy", _zone_by_centimetre(feed.herd.barn))
        for name, (script, *options) in PEERS.items():
            with tempfile.TemporaryDirectory(dir=folder) as own:
                job = [_PEERS_FOLDER / script, bootstrap, "singles", own, str(messages), *options]
                command = [run.peers_python, *job]
                done = json.loads(subprocess.check_output(command, timeout=_TIMEOUT_S))
            assert len(done["sums"]) > 0.9 * FARMS * COWS, f"{name} has left out tags"
            for key, (first_s, last_s, _, seconds) in done["sums"].items():
                held = zone[row[key.partition("/")[2]], first_s % HOUR_S : last_s % HOUR_S]
                assert all(seconds[z] == (held == z).sum() for z in ZONES), f"{name} is wrong"
            rates[name] = done["rate"]
    return rates


def _zone_by_centimetre(barn: Barn) -> np.ndarray:
    """Spares the peers all geometry, as the simulator's positions are whole centimetres."""
    x, y = (np.arange(round(100 * side) + 1) / 100 for side in barn.bounds[2:])
    strips = [
        barn.zones(strip.repeat(len(y)), np.tile(y, len(strip))) for strip in np.array_split(x, 50)
    ]
    return np.concatenate(strips).reshape(len(x), len(y))
