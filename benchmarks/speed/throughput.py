"""One consumer works off a backlog: of single fixes, beside its rivals, and of frames."""

import asyncio
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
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
from herdpulse.workers.settle import settle
from tests.support.postgres import PostgresServer
from tests.support.program import Program

COWS, FARMS = 500, 10
PEERS = {
    "Quix Streams": ("quix_job.py",),
    "Bytewax": ("bytewax_job.py",),
    "Bytewax by hand, with no windows": ("bytewax_job.py", "--by-hand"),
}
_PEERS_FOLDER = Path(__file__).parents[1] / "peers"
_TIMEOUT_S = 600


def measure(run: Run) -> Results:
    herd, start_s = SimulatedHerd(COWS), HOUR * HOUR_S
    singles = Feed(herd, start_s, start_s + (400 if run.quick else 800))
    frames = Feed(herd, start_s, start_s + (HOUR_S // 2 if run.quick else HOUR_S))
    with rig.broker() as kafka, rig.postgres() as postgres:
        with rig.new_database(postgres) as (url, database):
            farms = add_farms(database, herd, FARMS)
            records = (
                record
                for second in range(singles.start_s, singles.end_s)
                for farm in farms
                for record in singles.singles(farm, second)
            )
            messages = asyncio.run(_publish(kafka.bootstrap, "singles", records))
            _bare_rate(kafka.bootstrap, messages)  # The broker compiles its code on first use.
            bare = _bare_rate(kafka.bootstrap, messages)
            tuned = _bare_rate(kafka.bootstrap, messages, "--tuned")
            single, peak_mb = _own_rate(kafka.bootstrap, "singles", messages, url)
            _verify(database, farms, singles)
        yield f"herdpulse: {single:,.0f} messages/s, of {messages:,}, {peak_mb:.0f} MB"
        yield _beside("bare aiokafka", bare, single)
        yield _beside("bare aiokafka, tuned as the service tunes it", tuned, single)
        yield Check("single fixes, against bare aiokafka", single / bare, "×", at_least=0.6)

        if run.peers_python is None:
            yield "no --peers given, so Quix Streams and Bytewax are left out"
        else:
            peers = _peer_rates(run, kafka.bootstrap, singles)
            yield from (_beside(name, rate, single) for name, rate in peers.items())
            ratio = single / max(peers["Quix Streams"], peers["Bytewax"])
            yield Check("single fixes, against the faster peer's windows", ratio, "×", at_least=5)

        rate, peak_mb = _frame_rate(kafka.bootstrap, postgres, frames, shuffled=False)
        fixes = FARMS * len(frames.fixes)
        yield f"herdpulse, in frames: {rate:,.0f} fixes/s, of {fixes:,}, {peak_mb:.0f} MB"
        yield Check("frames, against single fixes", rate / single, "×", at_least=10)
        rate, peak_mb = _frame_rate(kafka.bootstrap, postgres, frames, shuffled=True)
        yield (
            f"in frames that each list the tags in a new order: {rate:,.0f} fixes/s,"
            f" {rate / single:.2f}× single fixes, {peak_mb:.0f} MB"
        )


def _frame_rate(
    bootstrap: str, postgres: PostgresServer, feed: Feed, *, shuffled: bool
) -> tuple[float, float]:
    """The fixes stored a second, and the peak memory."""
    topic = "shuffled" if shuffled else "frames"
    with rig.new_database(postgres) as (url, database):
        farms = add_farms(database, feed.herd, FARMS)
        records = (
            (farm.name.encode(), frame)
            for second in range(feed.start_s, feed.end_s)
            for farm, frame in zip(
                farms, feed.frames(farms, second, shuffled=shuffled), strict=True
            )
        )
        messages = asyncio.run(_publish(bootstrap, topic, records))
        rate, peak_mb = _own_rate(bootstrap, topic, messages, url)
        _verify(database, farms, feed)
    return rate * COWS, peak_mb


def _beside(name: str, rate: float, own_rate: float) -> str:
    return f"{name}: {rate:,.0f} messages/s; herdpulse does {own_rate / rate:.2f}× that"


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


def _own_rate(bootstrap: str, topic: str, messages: int, url: str) -> tuple[float, float]:
    """The messages that `serve --role ingest` commits a second, and its peak memory."""
    kafka = {"kafka_bootstrap": bootstrap, "kafka_topic": topic, "kafka_group": topic}
    with (
        tempfile.TemporaryDirectory() as folder,
        Program(Path(folder), database_url=url, **kafka) as program,
    ):
        process = program.start("serve", "--role", "ingest").ready().process
        commits = asyncio.run(_commit_times(bootstrap, topic, messages))
        # The first commit ends the start-up, and the last has waited for more that never came.
        first, *_, last = sorted(commits.keys() - {0, messages})
        return (last - first) / (commits[last] - commits[first]), rig.peak_mb(process.pid)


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
    true = feed.true_hour(HOUR)
    for farm in farms:
        settle(database, farm, HOUR + 1)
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
