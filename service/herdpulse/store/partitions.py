"""How far each Kafka partition is stored, and when it last had no backlog."""

from collections.abc import Collection, Mapping
from datetime import datetime
from typing import TypeAlias

from sqlalchemy import ColumnElement, delete, exists, func, select, tuple_, update
from sqlalchemy.dialects.postgresql import insert

from herdpulse.pipeline.resuming import Bookmark
from herdpulse.store.database import Transaction
from herdpulse.store.tables import partitions

Partition: TypeAlias = tuple[str, int]
"""A topic and a number."""

_KEY = tuple_(partitions.c.topic, partitions.c.number)


def declare(transaction: Transaction, every: Collection[Partition]) -> None:
    """Say which (topic, partition) exist, so that one that nobody reads counts as backlog."""
    transaction.execute(delete(partitions).where(_KEY.not_in(every)))
    transaction.execute(
        insert(partitions).on_conflict_do_nothing(),
        [{"topic": topic, "number": number} for topic, number in sorted(every)],
    )


def mark_caught_up(transaction: Transaction, some: Collection[Partition], moment: datetime) -> None:
    """Record that all that these partitions held at `moment` is stored."""
    transaction.execute(
        update(partitions).where(_locked(some)).values(caught_up_at=moment, behind_since=None)
    )


def mark_behind(transaction: Transaction, some: Collection[Partition], moment: datetime) -> None:
    """Record that these partitions have a backlog, unless that is known."""
    since = func.coalesce(partitions.c.behind_since, moment)
    transaction.execute(update(partitions).where(_locked(some)).values(behind_since=since))


def fell_behind(transaction: Transaction, after: datetime) -> bool:
    """Whether any partition has a backlog that was first noticed after a moment."""
    return bool(transaction.scalar(select(exists().where(partitions.c.behind_since > after))))


def caught_up_at(transaction: Transaction) -> datetime | None:
    """The latest moment up to which all that was published is stored; None if there is none."""
    earliest, unread = transaction.execute(
        select(
            func.min(partitions.c.caught_up_at), func.bool_or(partitions.c.caught_up_at.is_(None))
        )
    ).one()
    return None if unread else earliest


def bookmarks(transaction: Transaction) -> dict[Partition, Bookmark]:
    """The bookmark of each partition that has been read."""
    rows = transaction.execute(select(partitions).where(partitions.c.next_offset.is_not(None)))
    return {(row.topic, row.number): Bookmark(row.topic_id, row.next_offset) for row in rows}


def set_bookmark(transaction: Transaction, partition: Partition, bookmark: Bookmark) -> None:
    """Start on a partition afresh, whatever was noted of it."""
    fresh = {"topic_id": bookmark.topic_id, "next_offset": bookmark.offset, "behind_since": None}
    row = insert(partitions).values(topic=partition[0], number=partition[1], **fresh)
    transaction.execute(row.on_conflict_do_update(constraint=partitions.primary_key, set_=fresh))


def advance_bookmarks(transaction: Transaction, reached: Mapping[Partition, Bookmark]) -> None:
    """Move bookmarks on: never back, and never by what was read from a topic since replaced."""
    for (topic, number), bookmark in sorted(reached.items()):
        transaction.execute(
            update(partitions)
            .filter_by(topic=topic, number=number, topic_id=bookmark.topic_id)
            .where(partitions.c.next_offset < bookmark.offset)
            .values(next_offset=bookmark.offset)
        )


def _locked(some: Collection[Partition]) -> ColumnElement[bool]:
    """Takes the rows in order, as two consumers may write the same ones during a rebalance."""
    chosen = select(*_KEY.clauses).where(_KEY.in_(some)).order_by(*_KEY.clauses)
    return _KEY.in_(chosen.with_for_update().correlate(None))
