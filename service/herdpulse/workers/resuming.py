"""Find where to read each newly assigned partition, and report what can no longer be read."""

import asyncio
from collections.abc import Collection, Mapping
from datetime import datetime

import structlog

from herdpulse import metrics
from herdpulse.feeds.membership import Member
from herdpulse.feeds.topics import Feed
from herdpulse.pipeline.rejects import Reason, Rejects, Sample
from herdpulse.pipeline.resuming import Bookmark, Extent, Resumption, resume
from herdpulse.store import partitions
from herdpulse.store.database import Database
from herdpulse.store.partitions import Partition
from herdpulse.workers.salvage import count_against

log = structlog.get_logger()


async def place_partitions(
    database: Database, member: Member, feeds: Mapping[str, Feed], now: datetime
) -> None:
    """Start on the member's unplaced partitions. Each loss is reported once."""
    unplaced = member.unplaced
    if not unplaced:
        return
    # The extents come last, so that no offset can be past an end merely by being newer.
    bookmarks = await asyncio.to_thread(_bookmarks, database)
    committed = await member.committed(unplaced)
    behind = []
    for partition, extent in (await member.extents(unplaced)).items():
        bookmark = bookmarks.get(partition)
        start = resume(extent, bookmark, committed[partition])
        if start.lost or start.replaced or not bookmark or bookmark.topic_id != extent.topic_id:
            feed = feeds.get(partition.topic)
            await asyncio.to_thread(_start_afresh, database, partition, extent, start, feed)
        member.seek(partition, start.offset)
        if start.offset < extent.end:
            behind.append(partition)
    # Before any is read, or the fixes of a quicker member would close the hours of this one's.
    await note_behind(database, behind, now)


async def note_behind(database: Database, behind: Collection[Partition], now: datetime) -> None:
    """Record that these partitions have a backlog, which holds back the closing of hours."""

    def mark() -> None:
        with database.begin() as transaction:
            partitions.mark_behind(transaction, behind, now)

    if behind:
        await asyncio.to_thread(mark)


def _bookmarks(database: Database) -> dict[Partition, Bookmark]:
    with database.begin() as transaction:
        return partitions.bookmarks(transaction)


def _start_afresh(
    database: Database, partition: Partition, extent: Extent, start: Resumption, feed: Feed | None
) -> None:
    topic, number = partition
    where = f"partition {number} of topic {topic}"
    losses = Rejects()
    if start.lost:
        why = f"offsets {start.offset - start.lost} to {start.offset - 1} were deleted unread"
        losses.add(Reason.OFFSET_GAP, start.lost, [Sample(f"{where}: {why}")])
        log.error("offset gap", topic=topic, partition=number, lost=start.lost, cause=why)
    if start.replaced:
        why = "it was created again or cut short, and whatever was unread is gone"
        losses.add(Reason.TOPIC_REPLACED, 1, [Sample(f"{where}: {why}")])
        log.error("topic replaced", topic=topic, partition=number, cause=why)
    with database.begin() as transaction:
        count_against(transaction, feed.farm if feed else None, losses)
        partitions.set_bookmark(transaction, partition, Bookmark(extent.topic_id, start.offset))
    metrics.KAFKA_LOST.inc(start.lost)
