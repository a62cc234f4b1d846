"""When the consumer group last had no backlog, partition by partition."""

from collections.abc import Collection
from datetime import datetime

from sqlalchemy import delete, func, select, tuple_, update
from sqlalchemy.dialects.postgresql import insert

from herdpulse.store.database import Transaction
from herdpulse.store.tables import partitions

_KEY = tuple_(partitions.c.topic, partitions.c.number)


def declare(transaction: Transaction, every: Collection[tuple[str, int]]) -> None:
    """Say which (topic, partition) exist, so that one that nobody reads counts as backlog."""
    transaction.execute(delete(partitions).where(_KEY.not_in(every)))
    transaction.execute(
        insert(partitions).on_conflict_do_nothing(),
        [{"topic": topic, "number": number} for topic, number in sorted(every)],
    )


def mark_caught_up(
    transaction: Transaction, some: Collection[tuple[str, int]], moment: datetime
) -> None:
    """Record that all that these partitions held at `moment` is stored."""
    transaction.execute(update(partitions).where(_KEY.in_(some)).values(caught_up_at=moment))


def caught_up_at(transaction: Transaction) -> datetime | None:
    """The latest moment up to which all that was published is stored; None if there is none."""
    earliest, unread = transaction.execute(
        select(
            func.min(partitions.c.caught_up_at), func.bool_or(partitions.c.caught_up_at.is_(None))
        )
    ).one()
    return None if unread else earliest
