"""The log of messages, sent and waiting. `enqueue` adds to it, and `outbox` works through it."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import Row, delete, exists, select

from herdpulse.errors import NotFoundError
from herdpulse.store.database import Transaction
from herdpulse.store.farms import Farm
from herdpulse.store.tables import alerts
from herdpulse.store.tables.of_notify import deliveries


class MessageType(StrEnum):
    """What a message tells."""

    OPENED = "alert.opened"
    UPDATED = "alert.updated"
    RESOLVED = "alert.resolved"
    DIGEST = "digest"
    TEST = "endpoint.test"


class DeliveryState(StrEnum):
    """How far a message has got. `skipped` means that it had lost its point when its turn came."""

    PENDING = "pending"
    DELIVERED = "delivered"
    FAILED = "failed"
    SKIPPED = "skipped"


@dataclass(frozen=True, slots=True)
class Delivery:
    """One message for one endpoint.

    Attributes:
        message_id: The same on every attempt, so that a receiver can tell a repeat.
        due_at: While it is pending, the earliest time of the next attempt.
        status: The HTTP status of the last attempt, if there was one.
    """

    id: int
    endpoint_id: int
    alert_id: int | None
    change_id: int | None
    message_id: str
    type: MessageType
    state: DeliveryState
    attempts: int
    due_at: datetime
    attempted_at: datetime | None
    status: int | None
    error: str | None
    created_at: datetime


@dataclass(frozen=True, slots=True)
class DeliveryFilter:
    """Which deliveries to list."""

    endpoint_id: int | None = None
    alert_id: int | None = None
    state: DeliveryState | None = None


def get(transaction: Transaction, farm: Farm, delivery_id: int) -> Delivery:
    """One delivery. Raises `NotFoundError`."""
    query = select(deliveries).filter_by(farm_id=farm.id, id=delivery_id)
    row = transaction.execute(query).first()
    if row is None:
        raise NotFoundError(f"farm {farm.name!r} has no delivery {delivery_id}")
    return delivery_in(row)


def listed(
    transaction: Transaction,
    farm: Farm,
    wanted: DeliveryFilter,
    *,
    after: int | None = None,
    limit: int | None = None,
) -> list[Delivery]:
    """Deliveries, newest first. `after` is the id of the last one already seen."""
    query = select(deliveries).filter_by(farm_id=farm.id)
    if wanted.endpoint_id is not None:
        query = query.filter_by(endpoint_id=wanted.endpoint_id)
    if wanted.alert_id is not None:
        query = query.filter_by(alert_id=wanted.alert_id)
    if wanted.state is not None:
        query = query.filter_by(state=wanted.state)
    if after is not None:
        query = query.where(deliveries.c.id < after)
    query = query.order_by(deliveries.c.id.desc()).limit(limit)
    return [delivery_in(row) for row in transaction.execute(query)]


def expire(transaction: Transaction, before: datetime) -> None:
    """Drop what was finished before then, unless it records who has heard of a current alert."""
    current = exists().where(
        alerts.c.id == deliveries.c.alert_id,
        alerts.c.resolved_at.is_(None) | (alerts.c.updated_at >= before),
    )
    finished = deliveries.c.state != DeliveryState.PENDING
    transaction.execute(delete(deliveries).where(finished, deliveries.c.due_at < before, ~current))


def delivery_in(row: Row[*tuple[Any, ...]]) -> Delivery:
    """The delivery in a row of its table."""
    return Delivery(
        id=row.id,
        endpoint_id=row.endpoint_id,
        alert_id=row.alert_id,
        change_id=row.change_id,
        message_id=f"msg_{row.message_id.hex}",
        type=MessageType(row.type),
        state=DeliveryState(row.state),
        attempts=row.attempts,
        due_at=row.due_at,
        attempted_at=row.attempted_at,
        status=row.status,
        error=row.error,
        created_at=row.created_at,
    )
