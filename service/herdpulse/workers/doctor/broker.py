"""The broker, its topics, and how far ingest is behind. Joins no group and creates no topic."""

import asyncio
from collections.abc import Collection, Iterator
from contextlib import AsyncExitStack, suppress
from dataclasses import dataclass
from datetime import datetime

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import CoordinatorNotAvailableError

from herdpulse.errors import HerdpulseError, UnavailableError
from herdpulse.feeds.kafka import broker_errors, client_options
from herdpulse.feeds.topics import mapped_topics
from herdpulse.settings import Settings
from herdpulse.workers.doctor.findings import PATIENCE, Finding, Verdict

_TIMEOUT_S = 30


@dataclass(frozen=True, slots=True)
class Reading:
    """What the database knows of ingest: whether it runs, and when it last had no backlog."""

    running: bool
    caught_up_at: datetime | None


def check_broker(settings: Settings, reading: Reading | None, now: datetime) -> Iterator[Finding]:
    """`reading` is None if the database could not be asked."""
    if settings.kafka_bootstrap is None:
        yield Finding(Verdict.OK, "broker", "none is set: positions come by HTTP and file")
        return
    try:
        topics = [settings.kafka_topic, *mapped_topics(settings)]
        with broker_errors(settings):
            lags = asyncio.run(asyncio.wait_for(_lags(settings, topics), _TIMEOUT_S))
    except HerdpulseError as error:
        away = isinstance(error, UnavailableError)
        advice = "; start it, or correct the HERDPULSE_KAFKA_* settings" if away else ""
        yield Finding(Verdict.MEND, "broker", f"{error}{advice}")
        return
    yield Finding(Verdict.OK, "broker", f"Kafka answers at {settings.kafka_bootstrap}")
    for topic in topics:
        if of_topic := [lag for partition, lag in lags.items() if partition.topic == topic]:
            message = f"{len(of_topic)} partition(s), {sum(of_topic):,} message(s) unread"
            yield Finding(Verdict.OK, f"topic {topic}", message)
        else:
            advice = "start ingest, which creates it, or let this Kafka user read it"
            yield Finding(Verdict.MEND, f"topic {topic}", f"missing: {advice}")
    if reading:
        yield _check_ingest(reading, sum(lags.values()), now)


def _check_ingest(reading: Reading, lag: int, now: datetime) -> Finding:
    if not reading.running:
        advice = "start `herdpulse serve`, or `herdpulse serve --role ingest`"
        return Finding(Verdict.MEND, "ingest", f"not running, so Kafka is not read: {advice}")
    if not lag or (reading.caught_up_at and now - reading.caught_up_at <= PATIENCE):
        return Finding(Verdict.OK, "ingest", "running, and keeping up")
    advice = "look at its log, and run more of it if the lag does not shrink"
    return Finding(Verdict.MEND, "ingest", f"{lag:,} message(s) behind: {advice}")


async def _lags(settings: Settings, topics: Collection[str]) -> dict[TopicPartition, int]:
    """The messages that the group has yet to read, in each partition of the topics that exist."""
    async with AsyncExitStack() as stack:
        admin = AIOKafkaAdminClient(**client_options(settings))
        stack.push_async_callback(admin.close)
        await admin.start()
        # Of all topics, since asking for one by name can make a broker create it.
        partitions = [
            TopicPartition(topic["topic"], partition["partition"])
            for topic in await admin.describe_topics()
            if topic["topic"] in topics
            for partition in topic["partitions"]
        ]
        if not partitions:
            return {}
        consumer = AIOKafkaConsumer(**client_options(settings))
        stack.push_async_callback(consumer.stop)
        await consumer.start()
        committed = {}
        with suppress(CoordinatorNotAvailableError):  # No group has used these brokers yet.
            committed = await admin.list_consumer_group_offsets(settings.kafka_group)
        starts = await consumer.beginning_offsets(partitions)
        ends = await consumer.end_offsets(partitions)
    read_to = {partition: done.offset for partition, done in committed.items()}
    return {part: max(ends[part] - max(read_to.get(part, 0), starts[part]), 0) for part in ends}
