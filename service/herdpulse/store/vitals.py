"""What monitoring and `doctor` ask of the database as a whole. All of it only reads."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import func, literal_column, select
from sqlalchemy.dialects.postgresql import distinct_on

from herdpulse.store.database import Transaction
from herdpulse.store.deliveries import DeliveryState
from herdpulse.store.tables import farms, progress, rejects
from herdpulse.store.tables.of_notify import deliveries

_FAILING_FROM_ATTEMPT = 3


@dataclass(frozen=True, slots=True)
class Refusals:
    """Records refused for one reason. `farm` is None if they named none that exists."""

    farm: str | None
    reason: str
    count: int
    example: str


def size_bytes(transaction: Transaction) -> int:
    """The tables and indexes on disk, without the write-ahead log."""
    return int(transaction.scalar(select(func.pg_database_size(func.current_database()))) or 0)


def analysed_until(transaction: Transaction) -> dict[str, datetime]:
    """The end of the last analysed hour, for each farm that has one."""
    query = select(farms.c.name, progress.c.analysed_until).join_from(farms, progress)
    return {farm: until for farm, until in transaction.execute(query) if until}


def count_failing_endpoints(transaction: Transaction) -> int:
    """How many have a message that is being tried again and again. Reads the pending rows alone."""
    query = select(func.count(deliveries.c.endpoint_id.distinct())).where(
        deliveries.c.state == literal_column("'pending'"),
        deliveries.c.attempts >= _FAILING_FROM_ATTEMPT,
    )
    return transaction.scalar(query) or 0


def last_errors(transaction: Transaction) -> dict[int, str]:
    """Why the latest attempt failed, by the id of each endpoint where it did."""
    query = (
        select(deliveries.c.endpoint_id, deliveries.c.error)
        .where(deliveries.c.attempted_at.is_not(None), deliveries.c.state != DeliveryState.SKIPPED)
        .ext(distinct_on(deliveries.c.endpoint_id))
        .order_by(deliveries.c.endpoint_id, deliveries.c.attempted_at.desc())
    )
    return {endpoint_id: error for endpoint_id, error in transaction.execute(query) if error}


def refusals(transaction: Transaction, since: datetime) -> list[Refusals]:
    """The tallies of live feeds that have grown since a moment, largest first."""
    count = func.sum(rejects.c.records)
    example = func.max(rejects.c.samples[0]["detail"].astext)
    query = (
        select(farms.c.name, rejects.c.reason, count, example)
        .select_from(rejects.outerjoin(farms))
        .where(rejects.c.last_at >= since, rejects.c.source != "file")
        .group_by(farms.c.name, rejects.c.reason)
        .order_by(count.desc())
    )
    return [
        Refusals(farm, reason, int(records), detail or "")
        for farm, reason, records, detail in transaction.execute(query)
    ]
