"""The `ingest` role: one member of the Kafka consumer group.

Each round has five steps, in this order:

1. Check that the topics are the same ones, and find where to read any newly assigned partition.
2. Ask the brokers where the partitions end.
3. Gather records for a while, up to a bounded size.
4. Commit them to PostgreSQL; then how far each partition is stored, and which have reached the
   ends of step 2.
5. Commit their offsets to Kafka.

A crash or a rebalance before 5 has the records read again, which changes no hour. So partitions
may be revoked at any moment. Any failure ends the membership, and a new one resumes once the
database and the brokers both answer.
"""

import asyncio
import time
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from functools import partial

import structlog

from herdpulse import metrics
from herdpulse.clock import Clock, utc_now
from herdpulse.feeds.kafka import client_options
from herdpulse.feeds.membership import Batch, Member, TopicDeletedError, membership
from herdpulse.feeds.messages import decode_feed, decode_records
from herdpulse.feeds.topics import mapped_topics
from herdpulse.pipeline.closing import next_closing
from herdpulse.pipeline.resuming import Bookmark
from herdpulse.settings import Settings
from herdpulse.store import partitions
from herdpulse.store.database import Database, may_be_of_the_data, ping
from herdpulse.store.partitions import Partition
from herdpulse.workers.ingest import store_feed, store_records
from herdpulse.workers.loop import Pulse, pause, until_done
from herdpulse.workers.resuming import note_behind, place_partitions
from herdpulse.workers.salvage import salvage

# Storing costs something for each farm and tag however few their fixes, so a consumer with many
# gathers for longer: this many times as long as it last took to store.
_GATHER_TO_STORE = 4
_SHORTEST_GATHER_S = 2.0
_LONGEST_GATHER_S = 15.0

_RECREATE_AFTER_S = 10
"""Whoever deletes a topic gets this long to create it again with settings of their own."""

log = structlog.get_logger()


class Consumer:
    """Moves positions from Kafka to PostgreSQL, at least once."""

    def __init__(self, database: Database, settings: Settings, clock: Clock = utc_now) -> None:
        client_options(settings)  # Wrong settings are fatal now, rather than retried for ever.
        self.pulse = Pulse("ingest")
        self._database = database
        self._settings = settings
        self._feeds = mapped_topics(settings)
        self._topics = [settings.kafka_topic, *self._feeds]
        self._clock = clock
        self._gather_s = _SHORTEST_GATHER_S

    async def run(self, stopping: asyncio.Event) -> None:
        """Consume until `stopping` is set, then store and commit what is in hand."""
        await until_done(partial(self._session, stopping), self.pulse, stopping)

    async def _session(self, stopping: asyncio.Event) -> None:
        await asyncio.to_thread(ping, self._database)
        try:
            async with membership(self._settings, self._topics) as member:
                while not stopping.is_set():
                    await self._round(member, stopping)
                    self.pulse.beat()
        except TopicDeletedError as error:
            self.pulse.fail(str(error))
            await pause(stopping, _RECREATE_AFTER_S)
            raise
        finally:
            metrics.set_lag({})

    async def _round(self, member: Member, stopping: asyncio.Event) -> None:
        await member.check_topics()
        await place_partitions(self._database, member, self._feeds, self._clock())
        asked_at = self._clock()
        ends = await member.ends()
        # The fixes that close an hour do not wait for a long batch to fill.
        closing_s = (next_closing(asked_at) - asked_at).total_seconds() + _SHORTEST_GATHER_S
        batch = await member.gather(min(self._gather_s, closing_s), stopping)
        offsets = batch.next_offsets
        lag = {part: max(ends[part] - offsets[part], 0) for part in ends.keys() & offsets.keys()}
        bookmarks = {part: Bookmark(member.topic_ids[part[0]], at) for part, at in offsets.items()}

        # Before any is stored, or the fixes of one partition would close the hours of another's.
        behind = [part for part, messages in lag.items() if messages]
        await note_behind(self._database, behind, asked_at)
        began_s = time.monotonic()
        await asyncio.to_thread(self._store, batch)
        gather_s = _GATHER_TO_STORE * (time.monotonic() - began_s)
        self._gather_s = min(max(gather_s, _SHORTEST_GATHER_S), _LONGEST_GATHER_S)

        every, reached = member.every_partition, lag.keys() - behind
        await asyncio.to_thread(self._note_stored, bookmarks, every, reached, asked_at)
        await member.commit(offsets)
        metrics.set_lag(lag)

    def _store(self, batch: Batch) -> None:
        for topic, values in batch.values.items():
            try:
                if feed := self._feeds.get(topic):
                    store_feed(self._database, feed, values, self._clock())
                else:
                    store_records(self._database, values, self._clock(), batch.keys)
            except Exception as error:
                if not may_be_of_the_data(error):
                    raise
                log.exception("a batch failed, and is being stored piece by piece", topic=topic)
                self._salvage(topic, values, batch.keys)

    def _salvage(
        self, topic: str, values: Sequence[bytes | None], keys: Sequence[bytes | None]
    ) -> None:
        now = self._clock()
        if feed := self._feeds.get(topic):
            decoded = decode_feed(
                values, farm=feed.farm, message_format=feed.message_format, now_s=now.timestamp()
            )
            salvage(self._database, {feed.farm: decoded}, now)
        else:
            salvage(self._database, decode_records(values, now_s=now.timestamp(), keys=keys), now)

    def _note_stored(
        self,
        bookmarks: Mapping[Partition, Bookmark],
        every: Collection[Partition],
        reached: Collection[Partition],
        moment: datetime,
    ) -> None:
        with self._database.begin() as transaction:
            partitions.advance_bookmarks(transaction, bookmarks)
        if every:
            with self._database.begin() as transaction:
                partitions.declare(transaction, every)
                partitions.mark_caught_up(transaction, reached, moment)
