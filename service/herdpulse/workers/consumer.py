"""The `ingest` role: one member of the Kafka consumer group.

Each round has four steps, in this order:

1. Ask the brokers where the partitions end.
2. Gather records for a while, up to a bounded size.
3. Commit them to PostgreSQL.
4. Commit their offsets to Kafka, and note the partitions that have reached the ends of step 1.

A crash or a rebalance between 3 and 4 has the records read again, which changes no hour. So
partitions may be revoked at any moment and need no handling. Any failure closes the consumer, and
a new one resumes from the committed offsets once the database and the brokers both answer.
"""

import asyncio
import time
from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.errors import CommitFailedError, IllegalStateError

from herdpulse.clock import Clock, utc_now
from herdpulse.feeds.kafka import broker_errors, client_options, ensure_topic
from herdpulse.feeds.topics import mapped_topics
from herdpulse.settings import Settings
from herdpulse.store import partitions
from herdpulse.store.database import Database, ping
from herdpulse.workers.ingest import store_feed, store_records
from herdpulse.workers.loop import Pulse, until_done

_MAX_BATCH_BYTES = 32 << 20
_MAX_BATCH_RECORDS = 250_000
_FETCH_WAIT_MS = 200

# Storing costs something for each farm and tag however few their fixes, so a consumer with many
# gathers for longer: this many times as long as it last took to store.
_GATHER_TO_STORE = 4
_SHORTEST_GATHER_S = 2.0
_LONGEST_GATHER_S = 15.0


@dataclass(slots=True)
class _Batch:
    """Values by topic, and the keys of those on the topic that all farms share."""

    values: defaultdict[str, list[bytes | None]] = field(default_factory=lambda: defaultdict(list))
    keys: list[bytes | None] = field(default_factory=list)
    next_offsets: dict[TopicPartition, int] = field(default_factory=dict)
    size_bytes: int = 0

    @property
    def full(self) -> bool:
        count = sum(map(len, self.values.values()))
        return self.size_bytes >= _MAX_BATCH_BYTES or count >= _MAX_BATCH_RECORDS


class Consumer:
    """Moves positions from Kafka to PostgreSQL, at least once."""

    def __init__(self, database: Database, settings: Settings, clock: Clock = utc_now) -> None:
        self.pulse = Pulse("ingest")
        self._database = database
        self._settings = settings
        self._options = client_options(settings)
        self._feeds = mapped_topics(settings)
        self._topics = [settings.kafka_topic, *self._feeds]
        self._clock = clock
        self._gather_s = _SHORTEST_GATHER_S

    async def run(self, stopping: asyncio.Event) -> None:
        """Consume until `stopping` is set, then store and commit what is in hand."""
        await until_done(partial(self._session, stopping), self.pulse, stopping)

    async def _session(self, stopping: asyncio.Event) -> None:
        await asyncio.to_thread(ping, self._database)
        with broker_errors(self._settings):
            for topic in self._topics:
                await ensure_topic(self._settings, topic)
            consumer = AIOKafkaConsumer(
                *self._topics,
                **self._options,
                group_id=self._settings.kafka_group,
                enable_auto_commit=False,
                auto_offset_reset="earliest",
                fetch_max_wait_ms=_FETCH_WAIT_MS,
                metadata_max_age_ms=30_000,
            )
            try:
                await consumer.start()
                while not stopping.is_set():
                    await self._round(consumer, stopping)
                    self.pulse.beat()
            finally:
                await consumer.stop()

    async def _round(self, consumer: AIOKafkaConsumer, stopping: asyncio.Event) -> None:
        asked_at = self._clock()
        ends = await consumer.end_offsets(list(consumer.assignment()))
        batch = await self._gather(consumer, stopping)

        began_s = time.monotonic()
        await asyncio.to_thread(self._store, batch)
        gather_s = _GATHER_TO_STORE * (time.monotonic() - began_s)
        self._gather_s = min(max(gather_s, _SHORTEST_GATHER_S), _LONGEST_GATHER_S)

        with suppress(CommitFailedError, IllegalStateError):  # The group is rebalancing.
            mine = consumer.assignment()
            if offsets := {part: at for part, at in batch.next_offsets.items() if part in mine}:
                await consumer.commit(offsets)
            async with asyncio.timeout(self._options["request_timeout_ms"] / 1000):
                reached = [part for part in ends if await consumer.position(part) >= ends[part]]
            every = [
                (topic, number)
                for topic in self._topics
                for number in consumer.partitions_for_topic(topic) or ()
            ]
            await asyncio.to_thread(self._note_caught_up, every, reached, asked_at)

    async def _gather(self, consumer: AIOKafkaConsumer, stopping: asyncio.Event) -> _Batch:
        batch = _Batch()
        deadline_s = time.monotonic() + self._gather_s
        while not (batch.full or stopping.is_set() or time.monotonic() >= deadline_s):
            fetched = await consumer.getmany(timeout_ms=_FETCH_WAIT_MS)
            for partition, records in fetched.items():
                values = [record.value for record in records]
                batch.values[partition.topic] += values
                if partition.topic not in self._feeds:
                    batch.keys += [record.key for record in records]
                batch.size_bytes += sum(map(len, filter(None, values)))
                batch.next_offsets[partition] = records[-1].offset + 1
        return batch

    def _store(self, batch: _Batch) -> None:
        for topic, values in batch.values.items():
            if feed := self._feeds.get(topic):
                store_feed(self._database, feed, values, self._clock())
            else:
                store_records(self._database, values, self._clock(), batch.keys)

    def _note_caught_up(
        self,
        every: Collection[tuple[str, int]],
        reached: Collection[tuple[str, int]],
        moment: datetime,
    ) -> None:
        if every:
            with self._database.begin() as transaction:
                partitions.declare(transaction, every)
                partitions.mark_caught_up(transaction, reached, moment)
