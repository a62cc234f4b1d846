"""One membership of the consumer group: aiokafka's consumer, with no call that can wait for ever.

A partition is `unplaced`, and gives no records, from when it is assigned or its offset turns out
not to exist until `seek` says where to read.
"""

import asyncio
import time
from collections import defaultdict
from collections.abc import AsyncIterator, Collection, Mapping, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass, field

from aiokafka import AIOKafkaClient, AIOKafkaConsumer, ConsumerRebalanceListener, TopicPartition
from aiokafka.errors import CommitFailedError, IllegalStateError, OffsetOutOfRangeError

from herdpulse.errors import UnavailableError
from herdpulse.feeds.kafka import REQUEST_TIMEOUT_S, broker_errors, client_options, ensure_topic
from herdpulse.feeds.topic_ids import topic_ids
from herdpulse.pipeline.resuming import Extent
from herdpulse.settings import Settings

RECORDS_AT_ONCE = 1000
"""So few of aiokafka's record objects fit in the processor's cache, and are quick to make."""

_MAX_BATCH_BYTES = 40 << 20
_LARGE_BATCH_BYTES = 28 << 20
_MAX_BATCH_RECORDS = 500_000
_FETCH_WAIT_MS = 200
_FETCH_TOGETHER_S = 30
_REBALANCE_WAIT_S = 1
_LEAVE_WAIT_S = 5

# A killed member's partitions wait for the session to run out, and then for the next heartbeat.
_SESSION_MS = 10_000
_HEARTBEAT_MS = 1_000


class TopicDeletedError(UnavailableError):
    """A topic went away under its reader."""


@dataclass(slots=True)
class Batch:
    """Values by topic, the keys of those on the topic that all farms share, and where they end."""

    values: defaultdict[str, list[bytes | None]] = field(default_factory=lambda: defaultdict(list))
    keys: list[bytes | None] = field(default_factory=list)
    next_offsets: dict[TopicPartition, int] = field(default_factory=dict)
    size_bytes: int = 0

    @property
    def full(self) -> bool:
        """Whether it must be stored before more is read."""
        count = sum(map(len, self.values.values()))
        return self.size_bytes >= _MAX_BATCH_BYTES or count >= _MAX_BATCH_RECORDS


class Member(ConsumerRebalanceListener):  # type: ignore[misc]
    """Made by `membership`. `topic_ids` are those that the topics had when it joined."""

    def __init__(
        self,
        consumer: AIOKafkaConsumer,
        client: AIOKafkaClient,
        ids: Mapping[str, str],
        shared_topic: str,
    ) -> None:
        self.topic_ids = ids
        self._consumer = consumer
        self._client = client
        self._shared_topic = shared_topic

    def on_partitions_revoked(self, revoked: Collection[TopicPartition]) -> None:
        """Needs no handling: what is in hand is stored, and the next owner may read it again."""

    def on_partitions_assigned(self, assigned: Collection[TopicPartition]) -> None:
        """Hold the partitions back until they are placed."""
        for partition in assigned:
            self._consumer.pause(partition)
            self._consumer.seek(partition, 0)  # Any position keeps aiokafka from looking for one.

    @property
    def unplaced(self) -> set[TopicPartition]:
        """The partitions that wait for `seek`."""
        return set(self._consumer.paused())

    @property
    def every_partition(self) -> list[tuple[str, int]]:
        """Those of all the topics, whoever reads them."""
        numbers = self._consumer.partitions_for_topic
        return [(topic, number) for topic in self.topic_ids for number in numbers(topic) or ()]

    async def check_topics(self) -> None:
        """Raise `UnavailableError` unless the topics are still those that were joined."""
        ids = await topic_ids(self._client, self.topic_ids)
        for topic, joined in self.topic_ids.items():
            if topic not in ids:
                raise TopicDeletedError(f"Kafka topic {topic} has been deleted")
            if ids[topic] != joined:
                raise UnavailableError(f"Kafka topic {topic} has been deleted and created again")

    async def ends(self) -> dict[TopicPartition, int]:
        """Where this member's partitions end."""
        return dict(await self._consumer.end_offsets(list(self._consumer.assignment())))

    async def extents(self, some: Collection[TopicPartition]) -> dict[TopicPartition, Extent]:
        """What the brokers hold of these partitions."""
        firsts = await self._consumer.beginning_offsets(list(some))
        ends = await self._consumer.end_offsets(list(some))
        await self.check_topics()
        return {part: Extent(self.topic_ids[part.topic], firsts[part], ends[part]) for part in some}

    async def committed(self, some: Collection[TopicPartition]) -> dict[TopicPartition, int | None]:
        """The group's offsets."""
        async with asyncio.timeout(REQUEST_TIMEOUT_S):
            return {partition: await self._consumer.committed(partition) for partition in some}

    def seek(self, partition: TopicPartition, offset: int) -> None:
        """Read a partition from here on, unless it has been taken away meanwhile."""
        if partition in self.unplaced:
            self._consumer.seek(partition, offset)
            self._consumer.resume(partition)

    async def gather(self, seconds: float, stopping: asyncio.Event) -> Batch:
        """Read for so long, or until the batch is large enough or a partition is unplaced."""
        batch = Batch()
        deadline_s = time.monotonic() + seconds
        while not (batch.full or stopping.is_set() or self.unplaced):
            # A large batch waits for no further fetch, which can come while it is being stored.
            is_large = batch.size_bytes >= _LARGE_BATCH_BYTES
            found = await self._read_into(batch, 0 if is_large else _FETCH_WAIT_MS)
            if time.monotonic() >= deadline_s or (is_large and not found):
                break
        # A position is also past the markers of transactions, which are no records.
        for partition in self._consumer.assignment() - self.unplaced:
            batch.next_offsets[partition] = await self._consumer.position(partition)
        return batch

    async def commit(self, offsets: Mapping[TopicPartition, int]) -> None:
        """Commit the offsets of the partitions still held, unless the group is rebalancing."""
        mine = self._consumer.assignment()
        if held := {partition: at for partition, at in offsets.items() if partition in mine}:
            with suppress(CommitFailedError, IllegalStateError):
                async with asyncio.timeout(REQUEST_TIMEOUT_S):
                    await self._consumer.commit(held)

    async def _read_into(self, batch: Batch, wait_ms: int) -> bool:
        """Returns whether there was any record."""
        try:
            async with asyncio.timeout(_REBALANCE_WAIT_S):
                fetched = await self._consumer.getmany(
                    timeout_ms=wait_ms, max_records=RECORDS_AT_ONCE
                )
        except TimeoutError:
            return False
        except OffsetOutOfRangeError as error:
            self.on_partitions_assigned(error.args[0].keys() & self._consumer.assignment())
            return False
        for partition, records in fetched.items():
            values = [record.value for record in records]
            batch.values[partition.topic] += values
            if partition.topic == self._shared_topic:
                batch.keys += [record.key for record in records]
            batch.size_bytes += sum(map(len, filter(None, values)))
            batch.next_offsets[partition] = records[-1].offset + 1
        return bool(fetched)


@asynccontextmanager
async def membership(settings: Settings, topics: Sequence[str]) -> AsyncIterator[Member]:
    """Join the group on these topics, made if missing. Raises `UnavailableError`."""
    with broker_errors(settings):
        async with AsyncExitStack() as stack:
            for topic in topics:
                await ensure_topic(settings, topic)
            client = AIOKafkaClient(**client_options(settings))
            stack.push_async_callback(client.close)
            await client.bootstrap()
            ids = await topic_ids(client, topics)
            if missing := set(topics) - ids.keys():
                raise UnavailableError(f"Kafka topic {min(missing)} is not yet ready")
            consumer = AIOKafkaConsumer(
                **client_options(settings),
                group_id=settings.kafka_group,
                enable_auto_commit=False,
                auto_offset_reset="none",
                fetch_max_wait_ms=_FETCH_WAIT_MS,
                # A backlog comes in a few large fetches.
                max_partition_fetch_bytes=_MAX_BATCH_BYTES // 4,
                fetch_max_bytes=_MAX_BATCH_BYTES,
                metadata_max_age_ms=30_000,
                session_timeout_ms=_SESSION_MS,
                heartbeat_interval_ms=_HEARTBEAT_MS,
            )
            stack.push_async_callback(_leave, consumer)
            member = Member(consumer, client, ids, settings.kafka_topic)
            consumer.subscribe(topics, listener=member)
            async with asyncio.timeout(2 * REQUEST_TIMEOUT_S):
                await consumer.start()
            _fetch_together(consumer)
            yield member


def _fetch_together(consumer: AIOKafkaConsumer) -> None:
    """Have the next fetch wait until the last is used up. There is no public setting for it.

    Otherwise aiokafka asks for the idle partitions alone while a batch is being stored. The broker
    holds that request for `_FETCH_WAIT_MS`, and a backlog's next fetch queues behind it.
    """
    consumer._fetcher._prefetch_backoff = _FETCH_TOGETHER_S


async def _leave(consumer: AIOKafkaConsumer) -> None:
    """With the brokers away, stopping a consumer may hang, or raise `CancelledError` halfway."""
    stopping = asyncio.wait_for(consumer.stop(), _LEAVE_WAIT_S)
    await asyncio.gather(stopping, return_exceptions=True)
    # What a `stop` that ended early leaves running. There is no public way to reach them.
    for part in filter(None, (consumer._fetcher, consumer._client)):
        await asyncio.gather(part.close(), return_exceptions=True)
